//! Lowers the upper bound by annealing, in cycles that grow and are hot and mild in turn.

use super::tasks::{Assignment, Task};
use crate::width::budget::{Budget, Timed};
use crate::width::cover::{Cost, Whole};
use crate::width::tuning::*;
use crate::width::upper::Annealing;

pub(super) struct Anneal {
    seed: u64,
    search: Option<Annealing>,
    /// The least width that the search has had or been given.
    record: usize,
    /// A decomposition of that width that has not been offered.
    held: Option<Vec<Whole>>,
    /// The vertices in all its bags, by which its steps are measured.
    entries: u64,
    cycles: usize,
    /// The steps of this cycle, those that it has had, and those since the last offer.
    length: u64,
    in_cycle: u64,
    since_offer: u64,
}

impl Anneal {
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            search: None,
            record: usize::MAX,
            held: None,
            entries: 0,
            cycles: 0,
            length: 0,
            in_cycle: 0,
            since_offer: 0,
        }
    }

    /// Starts from the part's best decomposition, or from its own if that is as narrow.
    fn restart(&mut self, assignment: &Assignment<'_>, budget: &mut Budget) -> Timed<()> {
        self.offer(assignment, budget)?;
        let best = assignment.part.best(Cost::Integral);
        self.record = best.width.floor();
        let own = self.search.take().filter(|search| search.width() <= self.record);
        let start = own.map_or_else(|| best.wholes(), |search| search.decomposition());
        let seed = self.seed << 32 | self.cycles as u64;
        self.entries = start.iter().map(|node| node.bag.len() as u64).sum();
        self.length = self.length.max(FIRST_CYCLE_PER_ENTRY * self.entries);
        self.in_cycle = 0;
        let room = 3 * assignment.most_entries() / assignment.context.threads().div_ceil(2);
        self.search = Annealing::new(assignment.graph(), &start, room, seed, budget)?;
        Ok(())
    }

    fn offer(&mut self, assignment: &Assignment<'_>, budget: &mut Budget) -> Timed<()> {
        let Some(nodes) = self.held.take() else { return Ok(()) };
        self.since_offer = 0;
        assignment.offer_whole(nodes, budget)
    }
}

impl Task for Anneal {
    fn run(
        &mut self,
        assignment: &Assignment<'_>,
        steps: u64,
        budget: &mut Budget,
    ) -> Timed<Option<f64>> {
        if self.search.is_some() && self.in_cycle >= self.length {
            self.cycles += 1;
            self.length = (self.length as f64 * CYCLE_GROWTH) as u64;
            self.restart(assignment, budget)?;
        } else if assignment.part.best(Cost::Integral).width.floor() < self.record {
            self.restart(assignment, budget)?;
        }
        let share = Some(assignment.share_while_far(ANNEALING_SHARE));
        // A tree that is too large waits for a narrower one.
        let Some(search) = &mut self.search else { return Ok(share.map(|share| share / 100.0)) };
        let left = 1.0 - self.in_cycle as f64 / self.length as f64;
        search.temperature =
            FINAL_TEMPERATURE + left * [MILD_TEMPERATURE, HOT_TEMPERATURE][self.cycles % 2];
        let before = budget.spent();
        search.run(assignment.graph(), self.record, steps.min(self.length / 16), budget)?;
        self.in_cycle += budget.spent() - before;
        self.since_offer += budget.spent() - before;
        if search.width() < self.record {
            self.record = search.width();
            self.held = Some(search.decomposition());
            budget.spend(20 * self.entries as usize)?;
        }
        if self.since_offer > STEPS_PER_ENTRY * self.entries
            || self.record <= assignment.floor().floor()
        {
            self.offer(assignment, budget)?;
        }
        Ok(share)
    }
}
