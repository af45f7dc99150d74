//! Cliques of the primal graph.
//!
//! Subtrees that meet pairwise share a node, so vertices that are pairwise adjacent lie in one bag
//! of every tree decomposition. What they cost is a lower bound on the width.

use crate::hypergraph::bits::Bits;
use crate::width::budget::{Budget, Timed};
use crate::width::dense::Dense;

/// Cliques are grown from at most this many vertices.
const STARTS: usize = 48;

/// Some maximal cliques, grown greedily from the vertices with most neighbours.
pub(in crate::width) fn cliques<const W: usize>(
    graph: &Dense<W>,
    budget: &mut Budget,
) -> Timed<Vec<Bits<W>>> {
    let mut starts: Vec<usize> = (0..graph.vertex_count()).collect();
    starts.sort_by_cached_key(|&vertex| std::cmp::Reverse(graph.near[vertex].len()));
    let mut cliques: Vec<Bits<W>> = Vec::new();
    for &start in starts.iter().take(STARTS) {
        if cliques.iter().any(|clique| clique.contains(start)) {
            continue;
        }
        let mut clique = Bits::single(start);
        let mut open = graph.near[start].without(start);
        while let Some(next) =
            open.into_iter().max_by_key(|&vertex| (graph.near[vertex] & open).len())
        {
            budget.spend(3 * W * open.len())?;
            clique.insert(next);
            open = (open & graph.near[next]).without(next);
        }
        cliques.push(clique);
    }
    Ok(cliques)
}
