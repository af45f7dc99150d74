//! SQL to hypergraphs. `docs/sql.md` has the rules.
//!
//! A [`script`] or a log gives the statements of a file, and a [`session`] follows them in order. Each
//! new one goes through [`tokens`], [`parse`], [`lower`] and [`resolve`].

mod action;
mod analysis;
mod catalog;
mod ddl;
mod definitions;
mod dialect;
mod embedded;
mod evidence;
pub(crate) mod explanation;
mod form;
mod lower;
mod name;
mod parse;
mod procedure;
mod queue;
mod resolve;
pub(super) mod script;
mod session;
mod template;
mod tokens;

use std::path::PathBuf;

pub(super) use catalog::Schemas;
pub(super) use definitions::Definitions;
pub use dialect::Dialect;
pub(crate) use evidence::Evidence;
pub(super) use evidence::Owners;
pub(super) use session::Session;

use super::Settings;
use super::ledger::Fault;
use tokens::{Kind, Tokens, lex};

/// What a file is read for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Extract,
    /// To learn which columns its tables are seen to have.
    Survey,
    Schema,
    SchemaIfOnlyDdl,
}

impl Purpose {
    pub fn reads_only_ddl(self) -> bool {
        matches!(self, Self::Schema | Self::SchemaIfOnlyDdl)
    }
}

/// What a file defined.
#[derive(Default)]
pub(super) struct Learned {
    /// `None` if it is no schema file.
    catalog: Option<catalog::Catalog>,
    source: String,
    location: PathBuf,
    /// Whether reading ended early, since a statement needs to know what the whole input shows.
    pub needs_survey: bool,
}

impl Learned {
    pub fn is_schema(&self) -> bool {
        self.catalog.is_some()
    }

    pub fn add_to(self, schemas: &mut Schemas, is_given: bool) {
        if let Some(catalog) = self.catalog {
            schemas.add(
                catalog::SchemaFile { source: self.source, location: self.location, is_given },
                catalog,
            );
        }
    }
}

fn lexed(text: &str, dialect: Dialect) -> Vec<tokens::Token> {
    let mut list = Vec::new();
    lex(text, dialect, &mut list);
    list
}

/// Whether one of these lines of `text` lies outside the comments and strings of what is before it.
pub(super) fn has_code_at(text: &str, lines: impl Iterator<Item = usize>) -> bool {
    let is_script = script::starts_with_statement(text);
    lines.take(20).any(|start| {
        let is_comment =
            text[start..].trim_start().starts_with("--") || text[start..].starts_with("/*");
        !is_comment
            && (!is_script
                || !is_quoting(&text[..start]) && !text[start..].starts_with([' ', '\t']))
    })
}

/// Whether a text ends inside quotes or a comment, with backslash escapes and without.
pub(super) fn is_quoting(text: &str) -> bool {
    let is_open =
        |dialect| lexed(text, dialect).last().is_some_and(|last| last.kind == Kind::Unclosed);
    text.len() < 1 << 16 && is_open(Dialect::Mysql) && is_open(Dialect::Postgresql)
        || is_in_dollars(text)
}

fn is_in_dollars(text: &str) -> bool {
    text.len() < 1 << 16 && text.matches("$$").count() % 2 == 1
}

/// Whether a text ends inside quotes or brackets.
pub(super) fn is_unbalanced(text: &str) -> bool {
    let opens = |text: &str| {
        let list = lexed(text, Dialect::Generic);
        let tokens = Tokens::new(text, &list);
        let count = |kind: Kind| (0..tokens.len()).filter(|&at| tokens.kind(at) == kind).count();
        count(Kind::Open) > count(Kind::Close)
    };
    text.len() < 1 << 16 && (opens(text) || is_quoting(text))
}

/// The key and the tables of a statement of which only the stored text is left.
pub(crate) fn identify(text: &str) -> (u128, Vec<String>) {
    let style = dialect::Style { dialect: Dialect::Postgresql, is_known: true, is_template: false };
    let list = lexed(text, style.dialect);
    let tokens = Tokens::new(text, &list);
    let mut tables: Vec<String> = Vec::new();
    let mut is_in_from = false;
    for at in 0..tokens.len() {
        is_in_from = tokens.is_any(at, &["from", "join", "update"])
            || (is_in_from
                && !tokens
                    .is_any(at, &["select", "where", "on", "set", "group", "order", "(", ")"]));
        let name =
            (at + 1..).step_by(2).find(|&part| tokens.kind(part + 1) != Kind::Dot).unwrap_or(at);
        let table = tokens.unquoted(name).to_lowercase();
        if is_in_from
            && tokens.is_any(at, &["from", "join", "update", ","])
            && tokens.is_name(name)
            && !tables.contains(&table)
        {
            tables.push(table);
        }
    }
    (tokens::masked(tokens, tokens::Certain { style, names: &[] }).key, tables)
}
