//! Lowers the upper bound by new decompositions of a whole part, of three kinds in turn.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::tasks::{Assignment, Task};
use crate::width::Technique;
use crate::width::budget::{Budget, Timed};
use crate::width::cover::{Cost, cover_tree, greedy_cover};
use crate::width::sparse::{Bag, Sparse};
use crate::width::tuning::*;
use crate::width::upper::{EliminationTree, Fronts, Greed, Landmarks, Room, dissect, eliminate};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Sweep,
    Dissection,
    Greedy,
}

/// About what the largest of some bags costs. Where many are as large, it prices a few.
fn estimate(graph: &Sparse, bags: &[Bag]) -> usize {
    let size = bags.iter().map(Vec::len).max().unwrap_or(0);
    let largest: Vec<&Bag> = bags.iter().filter(|bag| bag.len() == size).collect();
    let cover = |bag: &&Bag| greedy_cover(&graph.traces(bag), bag.len(), |_| 0).len();
    largest.iter().step_by(1 + largest.len() / PRICED_BAGS).map(cover).max().unwrap_or(0)
}

/// The steps for all early attempts.
fn early_steps(graph: &Sparse) -> u64 {
    EARLY_LAYOUT_STEPS + EARLY_LAYOUT_STEPS_PER_ENTRY * graph.size() as u64
}

fn room(assignment: &Assignment<'_>) -> Room {
    let held = assignment.part.best(Cost::Integral);
    let largest = held.nodes.iter().map(|node| node.bag.len()).max().unwrap_or(0);
    Room { largest_bag: HOPELESS_BAG * largest, entries: assignment.most_entries() }
}

/// The bags of an order: those of its elimination, or slabs where these would be too many.
fn bags_along(
    graph: &Sparse,
    order: &[usize],
    room: Room,
    budget: &mut Budget,
) -> Timed<Option<Vec<Bag>>> {
    let fronts = Fronts::new(graph, order, budget)?;
    let entries = room.entries.min(SLAB_ENTRIES + graph.size());
    if fronts.largest <= room.largest_bag && fronts.entries > entries {
        return fronts.slabs(entries, budget).map(Some);
    }
    Ok(EliminationTree::new(graph, order, room, budget)?.map(EliminationTree::into_bags))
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
        let room = room(assignment);
        let (pairs, smoothing) = match self.attempts % 2 {
            0 => (&[[0, 2], [1, 2], [0, 1]][..], 0),
            _ => (&[[0, 1]][..], SMOOTHING_STEPS),
        };
        let mut best: Option<(usize, Vec<Bag>)> = None;
        for &pair in pairs {
            let order = landmarks.sweep(graph, pair, smoothing, budget)?;
            let Some(bags) = bags_along(graph, &order, room, budget)? else { continue };
            let cost = estimate(graph, &bags);
            if best.as_ref().is_none_or(|(least, _)| cost < *least) {
                best = Some((cost, bags));
            }
        }
        Ok(best.map(|(_, bags)| bags))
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
        budget.within(early_steps(graph) / LEAST_ELIMINATIONS, |budget| {
            let bags = eliminate(graph, greed, room(assignment), budget);
            budget.check().map(|()| bags)
        })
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
        let is_huge = assignment.graph().size() > HUGE;
        // On a huge part one dissection takes as long as several of the others.
        let puts_off_dissection = is_huge && self.attempts < 3;
        let kind = match self.attempts % 3 {
            0 if uses(Technique::Sweeps) => Kind::Sweep,
            1 if uses(Technique::Dissection) && !puts_off_dissection => Kind::Dissection,
            _ => Kind::Greedy,
        };
        let is_early =
            self.attempts < EARLY_LAYOUTS && self.steps < early_steps(assignment.graph());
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
        let share = match (is_early, is_huge) {
            (true, false) => LAYOUT_SHARE,
            (true, true) => HUGE_LAYOUT_SHARE,
            (false, _) => LATE_LAYOUT_SHARE,
        };
        Ok(Some(assignment.share_while_far(share)))
    }
}
