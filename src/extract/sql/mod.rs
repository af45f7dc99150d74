//! SQL scripts and logs to hypergraphs. `docs/sql.md` has the rules.
//!
//! [`crate::logs`] finds the statements of a file, and a [`session`] follows them in order. Each new
//! one goes through [`tokens`], [`parse`], [`lower`] and [`resolve`].

mod action;
mod analysis;
mod catalog;
mod ddl;
mod dialect;
pub(crate) mod explanation;
mod form;
pub(crate) mod ledger;
mod lower;
mod name;
mod parse;
mod resolve;
pub(crate) mod script;
pub(crate) mod session;
pub(crate) mod tokens;

use std::path::Path;

pub(super) use crate::logs::recognise;
pub(super) use catalog::Schemas;
pub use dialect::Dialect;
pub(super) use resolve::Evidence;
pub(super) use script::is_script;

use super::{Format, Output, Settings};
use crate::input::Text;
use crate::threads::IdleThreads;
use session::Session;

/// Why a statement gives nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Fault {
    cause: &'static str,
    message: String,
}

impl Fault {
    fn syntax(message: impl Into<String>) -> Self {
        Self { cause: "syntax error", message: message.into() }
    }

    fn limit(message: impl Into<String>) -> Self {
        Self { cause: "past a limit", message: message.into() }
    }

    fn unsupported(message: impl Into<String>) -> Self {
        Self { cause: "unsupported statement", message: message.into() }
    }
}

/// What a file is read for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Extract,
    /// To learn which columns its tables are seen to have.
    Evidence,
    Schema,
    SchemaIfOnlyDdl,
}

impl Purpose {
    pub fn reads_only_ddl(self) -> bool {
        matches!(self, Self::Schema | Self::SchemaIfOnlyDdl)
    }
}

/// What a file's statements can see of the rest of the run.
#[derive(Clone, Copy)]
pub(super) struct Surroundings<'a> {
    pub settings: &'a Settings,
    pub schemas: &'a Schemas,
    /// The file's place in the folder tree.
    pub location: &'a Path,
    pub evidence: Option<&'a dyn resolve::Witness>,
    pub idle_threads: &'a IdleThreads,
}

pub(super) use resolve::Witness;

/// What a file showed of its tables.
#[derive(Default)]
pub(super) struct Learned {
    /// `None` if it is no schema file.
    catalog: Option<catalog::Catalog>,
    pub evidence: Evidence,
}

impl Learned {
    pub fn is_schema(&self) -> bool {
        self.catalog.is_some()
    }

    pub fn add_to(self, schemas: &mut Schemas, location: &Path, is_given: bool) {
        self.catalog.into_iter().for_each(|catalog| schemas.add(location, is_given, catalog));
    }
}

pub(super) fn read(
    format: Format,
    text: &mut Text<'_>,
    around: Surroundings<'_>,
    purpose: Purpose,
    output: &mut Output<'_>,
) -> Learned {
    let mut session = Session::new(around, purpose, output);
    if let Err(error) = crate::logs::read(format, text, &mut session) {
        session.output.unreadable(text.line(), error);
    }
    let is_refused = session.is_refused;
    let (catalog, evidence) = session.finish();
    Learned {
        catalog: (!is_refused && (catalog.version > 0 || catalog.has_alterations))
            .then_some(catalog),
        evidence,
    }
}
