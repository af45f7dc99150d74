//! The arguments that prove lower bounds.

use crate::proof::{Claim, Step};

/// A proof without its bound: the vertices that it starts from, its steps and its claim.
pub(super) struct Grounds {
    pub vertices: Option<Vec<usize>>,
    pub steps: Vec<Step>,
    pub claim: Claim,
}

/// Why a lower bound holds. The module that makes an argument states its proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Argument {
    Trivial,
    Cyclic,
    Clique,
    Connectivity,
    Flow,
    Blocks,
    Regions,
    Minor,
    TopDown,
    Subedges,
    Separators,
}

const ARGUMENTS: [(&str, &str); 11] = [
    ("trivial", "A hypergraph with an edge needs a node of weight 1."),
    ("cyclic", "The hypergraph has no join tree, and only acyclic hypergraphs have width 1."),
    (
        "clique",
        "Some vertices are pairwise adjacent, so one bag holds them all, and they have no cheaper cover.",
    ),
    (
        "connectivity",
        "Deleting some vertices and dropping edges inside others, which never raises ghw, leaves a hypergraph in which each vertex lies in at most two edges. There, fewer edges cannot cut the rest into halves, as some node must.",
    ),
    (
        "flow",
        "Some bag meets half of the paths between chosen vertices, and each edge touches so few of them that the bag has no cheaper cover.",
    ),
    (
        "block-search",
        "An exhaustive bottom-up search over potential maximal cliques found no narrower decomposition of a part of the hypergraph.",
    ),
    (
        "region-search",
        "In a part of the hypergraph each vertex lies in at most two edges, and an exhaustive bottom-up search over sets of edges found no narrower decomposition of it.",
    ),
    (
        "minor",
        "Deleting or contracting vertices and merging edges never raises the width, and an exhaustive search found no narrower decomposition of what was left.",
    ),
    ("top-down-search", "An exhaustive top-down search found no narrower hypertree decomposition."),
    (
        "subedge-search",
        "An exhaustive top-down search found no narrower hypertree decomposition, even with parts of edges added.",
    ),
    (
        "separator-search",
        "An exhaustive search over balanced separators found no narrower decomposition.",
    ),
];

impl Argument {
    pub fn name(self) -> &'static str {
        ARGUMENTS[self as usize].0
    }
}

/// One sentence on why the argument of this name proves a lower bound.
pub(crate) fn explain_argument(lower_by: &str) -> Option<&'static str> {
    let known = ARGUMENTS.iter().find(|(name, _)| *name == lower_by);
    known.map(|(_, why)| *why)
}
