//! Finds the covers that go into a decomposition, for bags of any size.

use std::collections::BinaryHeap;

use super::simplex::Simplex;
use super::{Cost, Mender, SetCover, exact};
use crate::decomposition::Fraction;
use crate::width::budget::{Budget, Stop, Timed};
use crate::width::dense::{Dense, with_words};
use crate::width::sparse::{Bag, Sparse};
use crate::width::tree::{Cover, Covered, shape_of};
use crate::width::tuning::{
    COVER_PATIENCE, COVER_STEPS, LARGEST_PROGRAM, LARGEST_SEARCHED_COVER, TREE_COVER_STEPS,
    TREE_COVER_STEPS_PER_ENTRY,
};
use crate::width::vector::Level;

/// A bag and whole edges that cover it.
#[derive(Clone, Debug)]
pub(in crate::width) struct Whole {
    pub bag: Bag,
    pub edges: Vec<usize>,
}

/// Covers the bags of a tree decomposition by local search, each from its parent's cover. Only
/// those that would be above `floor` and the covers so far get much effort. `None` if a bag seems
/// to need `below` edges.
pub(in crate::width) fn cover_tree(
    graph: &Sparse,
    mut bags: Vec<Bag>,
    floor: usize,
    below: usize,
    budget: &mut Budget,
) -> Timed<Option<Vec<Whole>>> {
    let Some(root) = (0..bags.len()).max_by_key(|&index| bags[index].len()) else {
        return Ok(Some(Vec::new()));
    };
    let mut mender = Mender::new(graph, 0);
    let mut width = floor;
    let mut allowed = budget.spent() + TREE_COVER_STEPS;
    let mut cover = |bag: &[usize], hint: &[usize], budget: &mut Budget| {
        budget.spend(mender.mend(graph, bag, hint, |_| false))?;
        allowed += TREE_COVER_STEPS_PER_ENTRY * bag.len() as u64;
        // A search that is behind gives up soon, and the wider cover makes the next bags easy.
        let rounds = if budget.spent() < allowed { mender.chosen.len().min(200) } else { 1 };
        let patience = COVER_PATIENCE * mender.chosen.len().min(200) * rounds / 10;
        mender.shrink(graph, bag, width, patience, |_| false, budget)?;
        width = width.max(mender.chosen.len());
        Ok((mender.chosen.len() < below).then(|| mender.chosen.clone()))
    };
    let greedy = greedy_cover(&graph.traces(&bags[root]), bags[root].len(), |_| 0);
    let Some(first) = cover(&bags[root], &greedy, budget)? else { return Ok(None) };
    budget.spend(bags.iter().map(|bag| 40 * bag.len()).sum())?;
    let mut nodes: Vec<Whole> = Vec::with_capacity(bags.len());
    for (index, parent) in shape_of(graph.vertex_count(), bags.clone(), root) {
        let bag = std::mem::take(&mut bags[index]);
        let hint = parent.map_or(&first, |parent| &nodes[parent].edges);
        let Some(edges) = cover(&bag, hint, budget)? else { return Ok(None) };
        nodes.push(Whole { bag, edges });
    }
    Ok(Some(nodes))
}

/// Makes covers cheaper. Only the widest count, so a cover is made as good as it can be just where
/// it would otherwise be above `floor` and above the covers made so far.
///
/// With `thorough` those covers are optimal; without, each gets a bounded effort.
pub(in crate::width) fn tighten(
    graph: &Sparse,
    nodes: Vec<Whole>,
    cost: Cost,
    floor: &Fraction,
    thorough: bool,
    budget: &mut Budget,
) -> Timed<Vec<Covered>> {
    let mut nodes: Vec<Covered> =
        nodes.into_iter().map(|node| Covered::by_edges(node.bag, node.edges)).collect();
    nodes.sort_by_cached_key(|node| std::cmp::Reverse(node.cover.len()));
    let mut width = floor.clone();
    for node in &mut nodes {
        if node.cover.len() <= width.floor().max(1) {
            break;
        }
        if !thorough && cost == Cost::Integral && node.cover.len() > LARGEST_SEARCHED_COVER {
            break;
        }
        let local = graph.induced(&node.bag, true, budget)?;
        budget.spend(3000 + 200 * node.bag.len())?;
        let effort = if thorough { u64::MAX } else { COVER_STEPS };
        let better = if cost == Cost::Fractional
            && (thorough || local.graph.vertex_count() <= LARGEST_PROGRAM)
        {
            fractional(&local.graph, &width, effort.saturating_mul(100), budget)?
        } else {
            let below = node.cover.len();
            let floor = width.floor();
            let cover = with_words!(local.graph.vertex_count(), W => integral::<W>(&local.graph, below, floor, effort, budget)?; 1 2 4 16);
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

/// The least fractional cover of `bag`.
pub(in crate::width) fn optimal_fractional_cover(
    graph: &Sparse,
    bag: &[usize],
    budget: &mut Budget,
) -> Timed<Cover> {
    let local = graph.induced(bag, true, budget)?;
    let cover = fractional(&local.graph, &Fraction::default(), u64::MAX, budget)?.ok_or(Stop)?;
    Ok(cover.into_iter().map(|(edge, weight)| (local.origin[edge], weight)).collect())
}

/// The smallest cover of all of `graph` found with fewer than `below` edges; `floor` is enough.
fn integral<const W: usize>(
    graph: &Sparse,
    mut below: usize,
    floor: usize,
    effort: u64,
    budget: &mut Budget,
) -> Timed<Option<Cover>> {
    let graph = Dense::<W>::new(graph);
    let mut solver = SetCover::default();
    let mut best = None;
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
    let mut simplex = Simplex::new(&graph.incident, graph.edges.len(), Level::default());
    let bag = Vec::from_iter(0..graph.vertex_count());
    let solve = |budget: &mut Budget| simplex.solve(&graph.incident, &bag, f64::INFINITY, budget);
    if budget.within(effort, solve)?.is_none() {
        return Ok(None);
    }
    budget.spend(300 * graph.vertex_count())?;
    match exact::rounded_cover(&graph.incident, &bag, &simplex) {
        Some((cover, true)) => Ok(Some(cover)),
        Some((cover, _)) if cover.iter().map(|pair| &pair.1).sum::<Fraction>() <= *floor => {
            Ok(Some(cover))
        }
        rounded => {
            let solve = |budget: &mut Budget| exact::optimal_cover(&graph.incident, &bag, budget);
            Ok(budget.within(effort, solve)?.or(rounded.map(|(cover, _)| cover)))
        }
    }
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
    let mut holders = vec![0_usize; size];
    let mut chosen = Vec::new();
    let mut left = size;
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
