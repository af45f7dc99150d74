//! What extraction gives: hypergraphs with their origins, and problems.

use std::fmt;
use std::sync::Arc;

use crate::hypergraph::Hypergraph;

/// A hypergraph and the place it came from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Extracted {
    /// A short name, from the file's name and the position in the file.
    pub name: String,
    /// The file as the caller named it; `logs.zip/a.log` inside an archive, `-` for standard input.
    pub source: Arc<str>,
    /// The line on which its statement or instance first stands, counted from 1.
    pub line: u64,
    /// How often the file holds the statement, or says that it was run.
    pub count: u64,
    /// Each simplification or guess that shaped the hypergraph.
    pub notes: Vec<String>,
    /// The query, with its literals masked unless they were asked for. Instances have none.
    pub text: Option<Arc<str>>,
    /// The hypergraph.
    pub hypergraph: Arc<Hypergraph>,
    pub(crate) origin: Origin,
}

/// What a hypergraph was before. It decides the default class in a dataset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Query,
    Constraints,
    Hypergraph,
}

/// How much a [`Problem`] cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// A file that is no input, or that a filter left out.
    Skipped,
    /// Something was guessed or dropped, and the statement still gave its hypergraphs.
    Warning,
    /// A statement could not be read.
    Error,
    /// A file, or the rest of it, could not be read.
    Fatal,
}

impl Severity {
    /// The word for it in `problems.csv`.
    pub fn name(self) -> &'static str {
        ["skipped", "warning", "error", "fatal"][self as usize]
    }
}

/// Something that was skipped or guessed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// The file, named as in [`Extracted::source`].
    pub source: Arc<str>,
    /// The line, counted from 1, where there is one.
    pub line: Option<u64>,
    /// How much it cost.
    pub severity: Severity,
    /// The cause in a few fixed words, such as `syntax error`. Summaries group by it.
    pub cause: &'static str,
    /// The cause in full.
    pub message: String,
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        write!(formatter, "{}{line}: {}: {}", self.source, self.severity.name(), self.message)
    }
}

/// Everything that some input gave.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Extraction {
    /// The hypergraphs, in the order of the input.
    pub hypergraphs: Vec<Extracted>,
    /// The problems, in the order of the input.
    pub problems: Vec<Problem>,
    /// Statements, queries and instances that were met, repeats and broken ones too.
    pub(crate) statements: u64,
    /// Those statements for which a schema would have settled an ambiguous column.
    pub(crate) schema_would_help: u64,
}
