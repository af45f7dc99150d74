//! Lower bounds that need no exhaustive search of the whole hypergraph.

mod clique;
mod dual;
mod minor;

pub(super) use clique::cliques;
pub(super) use dual::Dual;
pub(super) use minor::minor;
