//! Finds the covers that go into a decomposition, for bags of any size.

use std::collections::BinaryHeap;

use super::cost::{EFFORT, LARGEST_PROGRAM};
use super::simplex::{Program, Simplex};
use super::{Cost, SetCover, exact};
use crate::decomposition::Fraction;
use crate::width::budget::{Budget, Timed};
use crate::width::dense::{Dense, with_words};
use crate::width::sparse::{Bag, Sparse};
use crate::width::tree::{Cover, Covered};

/// Covers each bag. Only the widest count, so a cover is made as good as it can be just where it
/// would otherwise be above `floor` and above the covers made so far.
///
/// With `thorough` those covers are optimal; without, each gets a bounded effort.
pub(in crate::width) fn cover_bags(
    graph: &Sparse,
    bags: Vec<Bag>,
    cost: Cost,
    floor: &Fraction,
    thorough: bool,
    budget: &mut Budget,
) -> Timed<Vec<Covered>> {
    let mut nodes = Vec::with_capacity(bags.len());
    for bag in bags {
        budget.spend(bag.iter().map(|&vertex| 60 + 30 * graph.incident[vertex].len()).sum())?;
        let edges = greedy_cover(&graph.traces(&bag), bag.len(), |_| 0);
        nodes.push(Covered::by_edges(bag, edges));
    }
    nodes.sort_by_key(|node| std::cmp::Reverse(node.cover.len()));
    let mut width = floor.clone();
    for node in &mut nodes {
        if node.cover.len() <= width.floor().max(1) {
            break;
        }
        let local = graph.induced(&node.bag, true, budget)?;
        let effort = if thorough { u64::MAX } else { EFFORT };
        let better = if cost == Cost::Fractional
            && (thorough || local.graph.vertex_count() <= LARGEST_PROGRAM)
        {
            fractional(&local.graph, &width, effort.saturating_mul(100), budget)?
        } else {
            let (below, floor) = (node.cover.len(), width.floor());
            let cover = with_words!(local.graph.vertex_count(), W => integral::<W>(&local.graph, below, floor, effort, budget)?);
            cover.flatten()
        };
        if let Some(cover) = better {
            node.cover =
                cover.into_iter().map(|(edge, weight)| (local.origin[edge], weight)).collect();
        }
        width = width.max(node.weight());
    }
    Ok(nodes)
}

/// The smallest cover of all of `graph` found with fewer than `below` edges; `floor` is enough.
fn integral<const W: usize>(
    graph: &Sparse,
    mut below: usize,
    floor: usize,
    effort: u64,
    budget: &mut Budget,
) -> Timed<Option<Cover>> {
    let (graph, mut solver, mut best) = (Dense::<W>::new(graph), SetCover::default(), None);
    while below > floor.max(1)
        && budget.within(effort, |budget| solver.at_most(&graph, graph.all, below - 1, budget))?
            == Some(true)
    {
        below = solver.chosen.len();
        best = Some(solver.chosen.iter().map(|&edge| (edge, 1.into())).collect());
    }
    Ok(best)
}

/// A fractional cover of all of `graph`: optimal, or within `floor`, or as near as `effort` gets.
fn fractional(
    graph: &Sparse,
    floor: &Fraction,
    effort: u64,
    budget: &mut Budget,
) -> Timed<Option<Cover>> {
    /// A tableau with more cells is not tried.
    const MOST_CELLS: usize = 1 << 21;
    if graph.edges.len() * graph.vertex_count() > MOST_CELLS {
        return Ok(None);
    }
    let (mut program, mut simplex) = (Program::default(), Simplex::default());
    program.reset(graph.vertex_count());
    graph.edges.iter().for_each(|edge| program.push(edge.iter().copied()));
    if budget.within(effort, |budget| simplex.solve(&program, f64::INFINITY, budget))?.is_none() {
        return Ok(None);
    }
    budget.spend(300 * graph.vertex_count())?;
    let weights = match exact::rounded_cover(&program, &simplex) {
        Some((weights, optimal)) if optimal || weights.iter().sum::<Fraction>() <= *floor => {
            Some(weights)
        }
        rounded => budget
            .within(effort, |budget| exact::optimal_cover(&program, budget))?
            .or(rounded.map(|r| r.0)),
    };
    Ok(weights.map(|weights| {
        weights.into_iter().enumerate().filter(|(_, weight)| !weight.is_zero()).collect()
    }))
}

/// Covers the positions `0..size` with some of `traces`, and returns their edges. It takes the
/// trace with the most uncovered positions, among those the one whose edge has the least `penalty`,
/// and in the end drops each that the others make needless.
pub(in crate::width) fn greedy_cover<T: AsRef<[usize]>>(
    traces: &[(usize, T)],
    size: usize,
    penalty: impl Fn(usize) -> usize,
) -> Vec<usize> {
    let set = |index: usize| traces[index].1.as_ref();
    let entry =
        |index: usize| (set(index).len(), std::cmp::Reverse((penalty(traces[index].0), index)));
    let mut queue: BinaryHeap<_> = (0..traces.len()).map(entry).collect();
    let (mut holders, mut chosen, mut left) = (vec![0_usize; size], Vec::new(), size);
    while let Some((promised, rank)) = queue.pop().filter(|_| left > 0) {
        let index = rank.0.1;
        let gain = set(index).iter().filter(|&&at| holders[at] == 0).count();
        if gain == promised {
            set(index).iter().for_each(|&at| holders[at] += 1);
            chosen.push(index);
            left -= gain;
        } else if gain > 0 {
            queue.push((gain, rank));
        }
    }
    chosen.retain(|&index| {
        let needed = set(index).iter().any(|&at| holders[at] == 1);
        if !needed {
            set(index).iter().for_each(|&at| holders[at] -= 1);
        }
        needed
    });
    chosen.into_iter().map(|index| traces[index].0).collect()
}
