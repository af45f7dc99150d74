//! Lower bounds that need no exhaustive search of the whole hypergraph.

mod clique;
mod dual;
mod flow;
mod minor;
mod paths;

pub(super) use clique::cliques;
pub(super) use dual::Dual;
pub(super) use flow::Routing;
pub(super) use minor::minor;
