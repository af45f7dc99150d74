//! What became of a statement, step by step.

use std::sync::Arc;

use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Explanation {
    pub source: Arc<str>,
    pub line: u64,
    pub dialect: String,
    pub text: Arc<str>,
    pub blocks: Vec<Block>,
    /// The position of its first hypergraph among those of its file.
    pub first_hypergraph: usize,
}

/// A node of the dependency graph.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Block {
    pub parent: Option<usize>,
    /// `query`, `subquery`, `view v, branch 2`.
    pub role: String,
    pub tables: Vec<String>,
    /// The views that were expanded in it.
    pub views: Vec<String>,
    pub conditions: Vec<Condition>,
    pub fate: Fate,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Condition {
    pub text: String,
    pub kept: bool,
    pub why: &'static str,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Fate {
    /// Its position among the statement's hypergraphs.
    Hypergraph(usize),
    Correlated,
    Folded,
    Repeated,
    TooSmall,
    #[default]
    Empty,
}

impl Fate {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Hypergraph(_) => "gives a hypergraph",
            Self::Correlated => "removed: it names a column of an enclosing query",
            Self::Folded => "folded into its parent as a semi-join",
            Self::Repeated => "extracted at the view's first use",
            Self::TooSmall => "left out: fewer edges than --min-edges",
            Self::Empty => "gives nothing: no edge is left",
        }
    }
}
