//! Nested dissection: cuts a hypergraph in two at few vertices, and the halves in turn.
//!
//! Of a few cuts, the one with the cheapest cover is taken.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::bisection::bisect;
use crate::width::budget::{Budget, Timed};
use crate::width::cover::greedy_cover;
use crate::width::sparse::{Bag, Sparse};
use crate::width::tuning::{
    CUT_EFFORT, CUTS_TRIED, DISSECTED_PIECES, LESSER_SIDE, SMALLEST_DISSECTED,
};

/// For each vertex, its stage: those of a cut are to be eliminated after all that it parts. `None`
/// if a cut needs `below` edges to cover it.
pub(in crate::width) fn dissect(
    graph: &Sparse,
    below: usize,
    random: &mut ChaCha8Rng,
    budget: &mut Budget,
) -> Timed<Option<Vec<u32>>> {
    let mut stages = vec![0; graph.vertex_count()];
    let smallest = SMALLEST_DISSECTED.max(graph.vertex_count() / DISSECTED_PIECES);
    let mut open = vec![(Vec::from_iter(0..graph.vertex_count()), u32::MAX)];
    while let Some((vertices, stage)) = open.pop() {
        let piece = graph.restricted(&vertices, budget)?;
        let Some((price, cut)) = best_cut(&piece, random, budget)? else { continue };
        if price >= below {
            return Ok(None);
        }
        cut.iter().for_each(|&at| stages[vertices[at]] = stage);
        let rest: Bag = vertices.into_iter().filter(|&vertex| stages[vertex] == 0).collect();
        for component in graph.restricted(&rest, budget)?.components() {
            if component.len() >= smallest {
                open.push((component.iter().map(|&at| rest[at]).collect(), stage - 1));
            }
        }
    }
    Ok(Some(stages))
}

/// A cut, after the number of edges that cover it.
fn best_cut(
    graph: &Sparse,
    random: &mut ChaCha8Rng,
    budget: &mut Budget,
) -> Timed<Option<(usize, Bag)>> {
    let share = random.random_range(LESSER_SIDE);
    let mut best: Option<(usize, Bag)> = None;
    for _ in 0..(CUT_EFFORT / graph.size()).clamp(1, CUTS_TRIED) {
        let cut = bisect(graph, share, random, budget)?;
        let price = greedy_cover(&graph.traces(&cut), cut.len(), |_| 0).len();
        if price > 0 && best.as_ref().is_none_or(|(least, _)| price < *least) {
            best = Some((price, cut));
        }
    }
    Ok(best)
}
