//! Lowers the upper bound by new decompositions of a whole part, of three kinds in turn.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::tasks::{Assignment, Task};
use crate::width::Technique;
use crate::width::budget::{Budget, Timed};
use crate::width::cover::{Cost, cover_tree, greedy_cover};
use crate::width::sparse::{Bag, Sparse};
use crate::width::tuning::*;
use crate::width::upper::{EliminationTree, Greed, Landmarks, Room, dissect, eliminate};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Sweep,
    Dissection,
    Greedy,
}

/// About what the largest of some bags costs.
fn estimate(graph: &Sparse, bags: &[Vec<usize>]) -> usize {
    let cover = |bag: &Vec<usize>| greedy_cover(&graph.traces(bag), bag.len(), |_| 0).len();
    bags.iter().max_by_key(|bag| bag.len()).map_or(0, cover)
}

pub(super) struct Layouts {
    random: ChaCha8Rng,
    attempts: usize,
    steps: u64,
    /// The kinds that get no more early attempts.
    spent: Vec<Kind>,
}

impl Layouts {
    pub fn new(seed: u64) -> Self {
        Self { random: ChaCha8Rng::seed_from_u64(seed), attempts: 0, steps: 0, spent: Vec::new() }
    }

    /// The best of the sweeps between each two landmarks, or in every other attempt a smoothed one.
    /// `None` if each has far too large a bag.
    fn sweep(
        &mut self,
        assignment: &Assignment<'_>,
        budget: &mut Budget,
    ) -> Timed<Option<Vec<Bag>>> {
        let graph = assignment.graph();
        let landmarks = Landmarks::new(graph, &mut self.random, budget)?;
        let held = assignment.part.best(Cost::Integral);
        let largest = held.nodes.iter().map(|node| node.bag.len()).max().unwrap_or(0);
        let room = Room { largest_bag: 2 * largest, entries: assignment.most_entries() };
        let (pairs, smoothing) = match self.attempts % 2 {
            0 => (&[[0, 2], [1, 2], [0, 1]][..], 0),
            _ => (&[[0, 1]][..], SMOOTHING_STEPS),
        };
        let mut best: Option<(usize, EliminationTree)> = None;
        for &pair in pairs {
            let order = landmarks.sweep(graph, pair, smoothing, budget)?;
            let Some(tree) = EliminationTree::new(graph, &order, room, budget)? else { continue };
            let cost = estimate(graph, &tree.bags);
            if best.as_ref().is_none_or(|(least, _)| cost < *least) {
                best = Some((cost, tree));
            }
        }
        Ok(best.map(|(_, tree)| tree.into_bags()))
    }

    fn attempt(
        &mut self,
        kind: Kind,
        assignment: &Assignment<'_>,
        budget: &mut Budget,
    ) -> Timed<Option<Vec<Bag>>> {
        let graph = assignment.graph();
        let stages = match kind {
            Kind::Sweep => return self.sweep(assignment, budget),
            Kind::Dissection => {
                let below = DEAREST_CUT * assignment.part.best(Cost::Integral).width.to_f64();
                match dissect(graph, below as usize, &mut self.random, budget)? {
                    None => return Ok(None),
                    stages => stages,
                }
            }
            Kind::Greedy => None,
        };
        let counts_fill = kind == Kind::Greedy && self.attempts % 4 != 3;
        let greed =
            Greed { stages: stages.as_deref(), counts_fill, seed: Some(self.random.random()) };
        Ok(Some(eliminate(graph, greed, assignment.most_entries(), budget)))
    }
}

impl Task for Layouts {
    fn run(
        &mut self,
        assignment: &Assignment<'_>,
        _steps: u64,
        budget: &mut Budget,
    ) -> Timed<Option<f64>> {
        let uses = |technique| assignment.context.options.uses(technique);
        let kind = match self.attempts % 3 {
            0 if uses(Technique::Sweeps) => Kind::Sweep,
            1 if uses(Technique::Dissection) => Kind::Dissection,
            _ => Kind::Greedy,
        };
        let is_early = self.attempts < EARLY_LAYOUTS && self.steps < EARLY_LAYOUT_STEPS;
        let before = budget.spent();
        if !is_early || !self.spent.contains(&kind) {
            let below = assignment.part.best(Cost::Integral).width.floor();
            let layout = self.attempt(kind, assignment, budget)?;
            let layout = layout.filter(|bags| {
                (estimate(assignment.graph(), bags) as f64) < HOPELESS_LAYOUT * below as f64
            });
            if layout.is_none() || (kind == Kind::Sweep && self.attempts > 0) {
                self.spent.push(kind);
            }
            let floor = assignment.floor().floor();
            if let Some(layout) = layout
                && let Some(nodes) = cover_tree(assignment.graph(), layout, floor, below, budget)?
            {
                assignment.offer_whole(nodes, budget)?;
            }
        }
        self.attempts += 1;
        self.steps += budget.spent() - before;
        Ok(Some(assignment.share_while_far(if is_early {
            LAYOUT_SHARE
        } else {
            LATE_LAYOUT_SHARE
        })))
    }
}
