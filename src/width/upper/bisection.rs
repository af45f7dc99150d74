//! Splits the edges of a hypergraph in two sides that share few vertices, by the multilevel method.
//!
//! Edges that share vertices are joined in pairs until few are left. Those are split, and the split
//! is carried back and improved at each level by the moves of Fiduccia and Mattheyses.

use std::collections::BinaryHeap;

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::width::budget::{Budget, Timed};
use crate::width::sparse::{Bag, Sparse};
use crate::width::tuning::{BISECTION_PATIENCE, COARSEST, COARSEST_TRIES};

/// Vertices in more edges than this say little about which belong together.
const CROWDED: usize = 40;

/// The vertices on both sides of a split in which each side has about `share` of the edges or more.
pub(super) fn bisect(
    graph: &Sparse,
    share: f64,
    random: &mut ChaCha8Rng,
    budget: &mut Budget,
) -> Timed<Bag> {
    let weights = vec![1; graph.edges.len()];
    let least = (share * weights.len() as f64).ceil() as usize;
    let split = Split::find(graph, &weights, least, random, budget)?;
    Ok((0..graph.vertex_count()).filter(|&vertex| !split.counts[vertex].contains(&0)).collect())
}

struct Split {
    /// For each edge, 0 or 1.
    sides: Vec<usize>,
    /// For each vertex, its edges on each side.
    counts: Vec<[usize; 2]>,
    weights: [usize; 2],
    cut: usize,
}

impl Split {
    /// `weights` says how many of the first edges each stands for, and `least` how many a side needs.
    fn find(
        graph: &Sparse,
        weights: &[usize],
        least: usize,
        random: &mut ChaCha8Rng,
        budget: &mut Budget,
    ) -> Timed<Self> {
        budget.spend(80 * graph.size())?;
        let (groups, group_weights) = pair_up(graph, weights, least / 4, random);
        if weights.len() > COARSEST && 20 * group_weights.len() < 19 * weights.len() {
            let coarse = join(graph, &groups, group_weights.len());
            let sides = Self::find(&coarse, &group_weights, least, random, budget)?.sides;
            let split =
                Self::new(graph, weights, groups.iter().map(|&group| sides[group]).collect());
            return split.improved(graph, weights, least, random, budget);
        }
        let mut grow = |budget: &mut Budget| {
            let mut sides = vec![0; weights.len()];
            sides[random.random_range(0..weights.len())] = 1;
            Self::new(graph, weights, sides).improved(graph, weights, least, random, budget)
        };
        let mut best = grow(budget)?;
        for _ in 1..COARSEST_TRIES {
            best = std::cmp::min_by_key(best, grow(budget)?, |split| split.rank(least));
        }
        Ok(best)
    }

    fn new(graph: &Sparse, weights: &[usize], sides: Vec<usize>) -> Self {
        let counts = vec![[0; 2]; graph.vertex_count()];
        let mut split = Self { sides, counts, weights: [0; 2], cut: 0 };
        for (edge, &side) in split.sides.iter().enumerate() {
            split.weights[side] += weights[edge];
            graph.edges[edge].iter().for_each(|&vertex| split.counts[vertex][side] += 1);
        }
        split.cut = split.counts.iter().filter(|counts| !counts.contains(&0)).count();
        split
    }

    /// What a side lacks, then the cut, then the imbalance.
    fn rank(&self, least: usize) -> [usize; 3] {
        let [a, b] = self.weights;
        [least.saturating_sub(a.min(b)), self.cut, a.abs_diff(b)]
    }

    /// By how much the cut falls if `edge` changes sides.
    fn gain(&self, graph: &Sparse, edge: usize) -> isize {
        let side = self.sides[edge];
        let counts = graph.edges[edge].iter().map(|&vertex| self.counts[vertex]);
        counts
            .map(|counts| isize::from(counts[side] == 1) - isize::from(counts[1 - side] == 0))
            .sum()
    }

    fn flip(&mut self, graph: &Sparse, weights: &[usize], edge: usize) {
        self.cut = self.cut.wrapping_add_signed(-self.gain(graph, edge));
        let side = self.sides[edge];
        self.sides[edge] = 1 - side;
        self.weights[side] -= weights[edge];
        self.weights[1 - side] += weights[edge];
        for &vertex in &graph.edges[edge] {
            self.counts[vertex][side] -= 1;
            self.counts[vertex][1 - side] += 1;
        }
    }

    fn improved(
        mut self,
        graph: &Sparse,
        weights: &[usize],
        least: usize,
        random: &mut ChaCha8Rng,
        budget: &mut Budget,
    ) -> Timed<Self> {
        while self.pass(graph, weights, least, random, budget)? {}
        Ok(self)
    }

    /// Moves each edge at most once, the best first, and goes back to the best split on the way.
    /// Says if that has a smaller cut, or lacks less.
    fn pass(
        &mut self,
        graph: &Sparse,
        weights: &[usize],
        least: usize,
        random: &mut ChaCha8Rng,
        budget: &mut Budget,
    ) -> Timed<bool> {
        budget.spend(12 * graph.size())?;
        let mut gains: Vec<isize> = (0..weights.len()).map(|edge| self.gain(graph, edge)).collect();
        // For each side, its edges by gain. Among equals the latest goes first.
        let mut queues = [BinaryHeap::new(), BinaryHeap::new()];
        for (edge, members) in graph.edges.iter().enumerate() {
            if members.iter().any(|&vertex| !self.counts[vertex].contains(&0)) {
                queues[self.sides[edge]].push((gains[edge], random.random::<u16>().into(), edge));
            }
        }
        let first = self.rank(least);
        let mut best = (first, 0);
        let mut moved = Vec::new();
        let mut is_locked = vec![false; weights.len()];
        while moved.len() < best.1 + BISECTION_PATIENCE {
            let tops =
                [0, 1].map(|side| queues[side].peek().filter(|_| self.weights[side] > least));
            let side = usize::from(tops[1] > tops[0]);
            let Some((gain, _, edge)) = tops[side].is_some().then(|| queues[side].pop()).flatten()
            else {
                break;
            };
            if gain != gains[edge] || std::mem::replace(&mut is_locked[edge], true) {
                continue;
            }
            self.flip(graph, weights, edge);
            moved.push(edge);
            for &vertex in &graph.edges[edge] {
                let left = self.counts[vertex][side];
                let arrived = self.counts[vertex][1 - side];
                if left > 1 && arrived > 2 {
                    continue;
                }
                budget.spend(20 + 30 * graph.incident[vertex].len())?;
                for &other in graph.incident[vertex].iter().filter(|&&other| !is_locked[other]) {
                    let change = match self.sides[other] == side {
                        true => isize::from(arrived == 1) + isize::from(left == 1),
                        false => -isize::from(left == 0) - isize::from(arrived == 2),
                    };
                    if change != 0 {
                        gains[other] += change;
                        queues[self.sides[other]].push((gains[other], moved.len() << 16, other));
                    }
                }
            }
            best = best.min((self.rank(least), moved.len()));
        }
        moved[best.1..].iter().for_each(|&edge| self.flip(graph, weights, edge));
        Ok(best.0[..2] < first[..2])
    }
}

/// Pairs edges that share much and weigh little, up to `heaviest` together. Returns the group of
/// each edge and the weight of each group.
fn pair_up(
    graph: &Sparse,
    weights: &[usize],
    heaviest: usize,
    random: &mut ChaCha8Rng,
) -> (Vec<usize>, Vec<usize>) {
    let mut order = Vec::from_iter(0..weights.len());
    order.shuffle(random);
    let mut groups = vec![usize::MAX; weights.len()];
    let mut group_weights = Vec::new();
    let mut ties = vec![0.0; weights.len()];
    for edge in order {
        if groups[edge] != usize::MAX {
            continue;
        }
        groups[edge] = group_weights.len();
        let shared = graph.edges[edge].iter().map(|&vertex| &graph.incident[vertex]);
        let shared = shared.filter(|others| others.len() <= CROWDED);
        for others in shared.clone() {
            others.iter().for_each(|&other| ties[other] += 1.0 / others.len() as f64);
        }
        let mut best = (0.0, None);
        for &other in shared.flatten() {
            let tie = std::mem::take(&mut ties[other]) / weights[other] as f64;
            if tie > best.0
                && groups[other] == usize::MAX
                && weights[edge] + weights[other] <= heaviest
            {
                best = (tie, Some(other));
            }
        }
        group_weights.push(weights[edge]);
        if let Some(partner) = best.1 {
            groups[partner] = groups[edge];
            group_weights[groups[edge]] += weights[partner];
        }
    }
    (groups, group_weights)
}

/// The hypergraph with one edge for each group, without the vertices that lie in only one.
fn join(graph: &Sparse, groups: &[usize], count: usize) -> Sparse {
    let mut coarse = Sparse { edges: vec![Bag::new(); count], incident: Vec::new() };
    for edges in &graph.incident {
        let mut own: Vec<usize> = edges.iter().map(|&edge| groups[edge]).collect();
        own.sort_unstable();
        own.dedup();
        if own.len() > 1 {
            own.iter().for_each(|&group| coarse.edges[group].push(coarse.incident.len()));
            coarse.incident.push(own);
        }
    }
    coarse
}
