//! One thread's turn-taking among its tasks.

use std::sync::atomic::Ordering::Relaxed;

use super::Context;
use super::hypertree::Hypertree;
use super::parts::Parts;
use super::tasks::{self, Assignment, Slot};
use crate::decomposition::Measure;
use crate::width::Technique;
use crate::width::budget::{Budget, Timed};
use crate::width::cover::Cost;
use crate::width::dense::LARGEST_DENSE;
use crate::width::tuning::*;

pub(super) struct Worker {
    number: usize,
    /// For each part that is being worked on, the cost in use and the tasks.
    parts: Vec<Option<(Cost, Vec<Slot>)>>,
}

impl Worker {
    pub fn new(number: usize) -> Self {
        Self { number, parts: Vec::new() }
    }

    /// Works until `measure` is settled, the budget ends, or no task can go on.
    pub fn run(
        &mut self,
        context: Context<'_>,
        parts: &Parts,
        measure: Measure,
        budget: &mut Budget,
    ) -> Timed<()> {
        self.parts.resize_with(parts.all.len(), || None);
        let helps = self.number == 0
            && context.options.uses(Technique::Hypertrees)
            && parts.all.iter().all(|part| part.derived.graph.vertex_count() <= LARGEST_DENSE);
        let mut hypertree = (measure == Measure::Hw || helps).then(|| Hypertree::new(self.number));
        let start = budget.spent();
        let mut on_hypertree = 1;
        let mut published_at = 0;
        let mut open: Vec<usize> = (0..parts.all.len()).collect();
        open.rotate_left(self.number * parts.all.len() / context.threads());
        while !context.is_settled(measure) {
            budget.check()?;
            let turn = ((budget.spent() - start) / 16).clamp(SHORTEST_TURN, LONGEST_TURN);
            let mut still_open = Vec::with_capacity(open.len());
            for &index in &open {
                let assignment = Assignment {
                    context,
                    parts,
                    part: &parts.all[index],
                    measure,
                    open_parts: open.len(),
                };
                if self.take_turn(index, &assignment, turn / open.len() as u64, budget)? {
                    still_open.push(index);
                }
            }
            open = still_open;
            // Joining and checking a large decomposition takes long, so it is done seldom.
            let is_due = |at: u64| {
                budget.spent() - at > STEPS_PER_ENTRY * parts.entries(measure)
                    || parts.have_gained_much(context, measure)
            };
            if open.is_empty() || (parts.changed.load(Relaxed) && is_due(published_at)) {
                parts.publish(context, measure);
                published_at = budget.spent();
            }
            let mut busy = !open.is_empty();
            if let Some(hypertree) = &mut hypertree {
                let is_due = !busy
                    || on_hypertree <= hypertree_steps(measure, budget.spent() - start)
                    || (measure == Measure::Hw && hypertree.is_behind(parts));
                if is_due && !context.is_settled(measure) {
                    let before = budget.spent();
                    busy |= hypertree.run(context, parts, measure, turn, budget)?;
                    on_hypertree += budget.spent() - before;
                }
            }
            if !busy {
                break;
            }
        }
        Ok(())
    }

    /// Gives a turn to the task on one part that is furthest behind. Says if the part needs more.
    fn take_turn(
        &mut self,
        index: usize,
        assignment: &Assignment<'_>,
        steps: u64,
        budget: &mut Budget,
    ) -> Timed<bool> {
        let held = &mut self.parts[index];
        let cost = assignment.cost();
        if assignment.is_narrow_enough() {
            *held = None;
            return Ok(false);
        }
        if held.as_ref().is_none_or(|(used, _)| *used != cost) {
            *held = Some((cost, tasks::for_part(assignment, self.number as u64, budget)?));
        }
        let slots = &mut held.as_mut().expect("it was just filled").1;
        let Some(next) = (0..slots.len()).min_by(|&a, &b| slots[a].used.total_cmp(&slots[b].used))
        else {
            return Ok(false);
        };
        let before = budget.spent();
        let outcome = slots[next].task.run(assignment, steps.max(SHORTEST_TURN), budget);
        match outcome? {
            Some(share) => {
                slots[next].used += (budget.spent() - before).max(SHORTEST_TURN) as f64 / share
            }
            None => drop(slots.remove(next)),
        }
        Ok(true)
    }
}

/// How many of the steps so far the search for hw may have had. While ghw is open its bounds come
/// first, since hw can close only where they do. But what this search finds, it finds early.
fn hypertree_steps(measure: Measure, steps: u64) -> u64 {
    let (part, delay) = match measure {
        Measure::Hw => (HYPERTREE_PART, 0),
        _ => (HELPING_HYPERTREE_PART, HYPERTREE_DELAY),
    };
    let steps = steps.saturating_sub(delay) as f64;
    (part * steps + (EARLY_HYPERTREE_PART * steps).min(EARLY_HYPERTREE_STEPS)) as u64
}
