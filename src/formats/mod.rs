//! Hypergraph and decomposition files.

pub(crate) mod dimacs;
pub(crate) mod dot;
pub(crate) mod gml;
pub(crate) mod hg;
pub(crate) mod hif;
pub(crate) mod hmetis;
pub(crate) mod htd;
pub(crate) mod json;
mod names;
pub(crate) mod pace;

use std::io::{self, Write};

use crate::decomposition::{Decomposition, Fraction, Measure, check};
use crate::hypergraph::Hypergraph;

/// Why a file could not be read, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Malformed {
    pub line: Option<u64>,
    pub message: String,
}

pub(crate) type Parsed<T> = Result<T, Malformed>;

impl Malformed {
    pub fn at(line: impl Into<Option<u64>>, message: impl Into<String>) -> Self {
        Self { line: line.into(), message: message.into() }
    }

    /// A grammar's complaint, with `describe` for the names of its rules.
    pub fn from_grammar<R: pest::RuleType>(
        error: pest::error::Error<R>,
        describe: impl Fn(&R) -> &'static str,
    ) -> Self {
        let (pest::error::LineColLocation::Pos((line, column))
        | pest::error::LineColLocation::Span((line, column), _)) = error.line_col;
        let mut expected: Vec<&str> = match &error.variant {
            pest::error::ErrorVariant::ParsingError { positives, .. } => {
                positives.iter().map(describe).collect()
            }
            pest::error::ErrorVariant::CustomError { .. } => Vec::new(),
        };
        expected.sort_unstable();
        expected.dedup();
        Self::at(line as u64, format!("expected {} at column {column}", expected.join(" or ")))
    }

    /// `path:line: message`.
    pub fn in_file(&self, path: impl std::fmt::Display) -> crate::Error {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        crate::Error::new(format!("{path}{line}: {}", self.message))
    }
}

impl From<serde_json::Error> for Malformed {
    #[cold]
    fn from(error: serde_json::Error) -> Self {
        Self::at((error.line() > 0).then_some(error.line() as u64), error.to_string())
    }
}

impl From<io::Error> for Malformed {
    #[cold]
    fn from(error: io::Error) -> Self {
        Self::at(None, error.to_string())
    }
}

/// A decomposition as a file gives it, not yet checked.
pub(crate) struct Claim {
    pub tree: Decomposition,
    /// What the file calls each node.
    pub node_names: Vec<String>,
    /// The kind of decomposition and the width that the file states.
    pub measure: Option<Measure>,
    pub width: Option<Fraction>,
}

impl Claim {
    /// Reads the decompositions of `graph` in a PACE, GML or JSON file, told apart by content.
    pub fn read_all(text: &str, graph: &Hypergraph) -> Parsed<Vec<Self>> {
        let mut claims = if text.trim_start().starts_with(['{', '[']) {
            json::read_decompositions(text, graph)?
        } else if text.lines().any(|line| line.trim_start().starts_with("graph")) {
            vec![gml::read(text, graph)?]
        } else {
            vec![htd::read(text, graph)?]
        };
        claims.iter_mut().flat_map(|claim| &mut claim.tree.nodes).for_each(names::merge_repeats);
        Ok(claims)
    }

    /// The width, if this is a decomposition in the sense of `measure` and as wide as it says.
    pub fn check(&self, graph: &Hypergraph, measure: Measure) -> Result<Fraction, String> {
        let width = check(graph, &self.tree, measure)
            .map_err(|violation| violation.describe(|node| self.node_names[node].clone()))?;
        // Repeated edges count once here, and perhaps twice in the file.
        let has_repeats = graph.dropped_edges().next().is_some();
        match self.width.as_ref().filter(|stated| !has_repeats || **stated < width) {
            Some(stated) if (stated.to_f64() - width.to_f64()).abs() > 1e-3 => {
                Err(format!("the file states width {stated}, but the width is {width}"))
            }
            _ => Ok(width),
        }
    }
}

/// A file format for decompositions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum TreeFormat {
    #[value(alias = "pace")]
    Htd,
    Gml,
    Json,
}

/// A file format for hypergraphs that holds one and can be read back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum GraphFormat {
    #[default]
    Hg,
    Pace,
    Hif,
}

impl GraphFormat {
    pub fn ending(self) -> &'static str {
        ["hg", "hgr", "hif.json"][self as usize]
    }

    pub fn write(self, out: &mut dyn Write, name: &str, graph: &Hypergraph) -> io::Result<()> {
        match self {
            Self::Hg => hg::write(out, graph),
            Self::Pace => pace::write(out, graph),
            Self::Hif => hif::write(out, name, graph),
        }
    }
}
