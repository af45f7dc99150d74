//! Lower bounds that need no exhaustive search of the whole hypergraph.

mod clique;
mod dual;

pub(super) use clique::cliques;
pub(super) use dual::Dual;
