//! Text to hypergraphs, each with its origin.

mod datalog;
mod dbt;
mod files;
mod flatzinc;
mod foreign;
mod format;
mod ledger;
mod likeness;
mod member;
mod options;
mod output;
mod portion;
mod reader;
mod records;
mod schemas;
mod sparql;
pub(crate) mod sql;
mod statement;
mod xcsp;

pub(crate) use format::Format;
pub(crate) use ledger::NOT_EXECUTED;
pub(crate) use member::{Batch, is_log};
pub use options::ExtractOptions;
pub(crate) use options::Settings;
pub use output::{Extracted, Extraction, Problem, Severity};
pub(crate) use output::{Origin, Output};
pub(crate) use portion::{Assignment, Portion, Resume};
pub(crate) use reader::Reader;
pub use sql::Dialect;
pub(crate) use statement::{Accounts, Load, Statement};

use std::ops::ControlFlow;
use std::path::PathBuf;

use crate::error::Result;
use crate::input::{InputFile, find};

/// Extracts the hypergraphs of files, folders and archives of any supported kind.
///
/// A bad statement or file becomes a [`Problem`]. Only a schema that cannot be read is an error.
pub fn extract(paths: &[PathBuf], options: &ExtractOptions) -> Result<Extraction> {
    Ok(Reader::new(find(paths), options)?.read_all())
}

/// As [`extract`], for a text that is called `name`.
pub fn extract_text(name: &str, text: &str, options: &ExtractOptions) -> Result<Extraction> {
    Ok(Reader::new(vec![InputFile::in_memory(name, text.as_bytes())], options)?.read_all())
}

impl Reader {
    pub(crate) fn read_all(&self) -> Extraction {
        let mut all = Extraction::default();
        self.read_each(&self.everything(), &|_| {}, &mut |_, next| {
            all.append(next.extraction);
            ControlFlow::Continue(())
        });
        all
    }
}
