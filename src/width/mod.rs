//! Lower and upper bounds on hw, ghw and fhw.

mod bounds;
mod options;

pub use bounds::Bounds;
pub(crate) use bounds::explain_argument;
pub use options::WidthOptions;

use crate::decomposition::{Decomposition, Node};
use crate::hypergraph::Hypergraph;

/// Bounds on each width that `options` asks for, in that order.
pub fn widths(graph: &Hypergraph, options: &WidthOptions) -> Vec<Bounds> {
    widths_observed(graph, options, &|_| {})
}

/// As [`widths`], and calls `observer` whenever a bound on a wanted measure improves.
pub(crate) fn widths_observed(
    graph: &Hypergraph,
    options: &WidthOptions,
    observer: &(dyn Fn(&Bounds) + Sync),
) -> Vec<Bounds> {
    let cover = graph.edges().map(|edge| (edge, 1.into())).collect();
    let tree = Decomposition {
        nodes: vec![Node { parent: None, bag: graph.vertices().collect(), cover }],
    };
    let bound = |&measure| {
        let mut bounds = Bounds::at_least(measure, graph.edge_count().min(1).into(), "trivial");
        bounds.offer(graph, tree.clone()).expect("one bag of all vertices is a decomposition");
        observer(&bounds);
        bounds
    };
    options.measures.iter().map(bound).collect()
}
