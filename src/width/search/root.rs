//! Chooses the clique at which the block search roots its decompositions.
//!
//! Any clique is right, and the search then lists no block that meets it. So the best is the one
//! that most blocks would meet, and blocks are mostly made of vertices with few neighbours.

use crate::hypergraph::bits::Bits;
use crate::width::dense::Dense;
use crate::width::tuning::ROOT_STARTS;

/// A clique of many vertices with few neighbours, grown from one of the best edges.
pub(super) fn choose_root<const W: usize>(graph: &Dense<W>) -> Bits<W> {
    let weights: Vec<usize> = graph.near.iter().map(|near| (1 << 20) / near.len()).collect();
    let weigh = |set: &Bits<W>| set.into_iter().map(|vertex| weights[vertex]).sum::<usize>();
    let grow = |mut clique: Bits<W>| {
        let mut open = clique.into_iter().fold(graph.all, |all, v| all & graph.near[v]) - clique;
        while let Some(next) = open.into_iter().max_by_key(|&vertex| weights[vertex]) {
            clique.insert(next);
            open = (open & graph.near[next]).without(next);
        }
        clique
    };
    let mut edges = graph.edges.clone();
    edges.sort_by_cached_key(|edge| std::cmp::Reverse(weigh(edge)));
    edges.into_iter().take(ROOT_STARTS).map(grow).max_by_key(weigh).unwrap_or_default()
}
