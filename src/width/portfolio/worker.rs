//! One thread's turn-taking among its tasks.

use super::Context;
use super::hypertree::Hypertree;
use super::parts::Parts;
use super::tasks::{self, Assignment, Task};
use crate::decomposition::Measure;
use crate::width::Technique;
use crate::width::budget::{Budget, Timed};
use crate::width::cover::Cost;

/// The steps of a first turn, and of the longest. Turns grow, so that easy inputs end at once and
/// hard ones lose little to switching.
const SHORTEST_TURN: u64 = 30_000;
const LONGEST_TURN: u64 = 8_000_000;

/// Easy inputs are done with ghw and fhw before the search for hypertrees has earned this many steps.
const HEAD_START: u64 = 2_000_000;

/// A task, and the steps it has had, each divided by its share at the time.
struct Slot {
    task: Box<dyn Task>,
    used: f64,
}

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
        let mut hypertree = (measure == Measure::Hw || context.options.uses(Technique::Hypertrees))
            .then(|| Hypertree::new(self.number));
        let (start, mut on_hypertree) = (budget.spent(), 0);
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
            parts.publish(context, measure);
            let mut busy = !open.is_empty();
            if let Some(hypertree) = &mut hypertree {
                // While ghw is open its bounds come first, since hw can close only where they do.
                let share = if !busy {
                    1.0
                } else if measure == Measure::Hw {
                    0.2
                } else {
                    0.15
                };
                let head_start = if busy && measure != Measure::Hw { HEAD_START } else { 0 };
                if (on_hypertree + head_start) as f64 <= share * (budget.spent() - start) as f64
                    && !context.is_settled(measure)
                {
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
        let (held, cost) = (&mut self.parts[index], assignment.cost());
        if assignment.is_narrow_enough() {
            *held = None;
            return Ok(false);
        }
        if held.as_ref().is_none_or(|(used, _)| *used != cost) {
            let tasks = tasks::for_part(assignment, self.number as u64, budget)?;
            *held = Some((cost, tasks.into_iter().map(|task| Slot { task, used: 0.0 }).collect()));
        }
        let slots = &mut held.as_mut().expect("it was just filled").1;
        let Some(next) = (0..slots.len()).min_by(|&a, &b| slots[a].used.total_cmp(&slots[b].used))
        else {
            return Ok(false);
        };
        let before = budget.spent();
        match slots[next].task.run(assignment, steps.max(SHORTEST_TURN), budget)? {
            Some(share) => {
                slots[next].used += (budget.spent() - before).max(SHORTEST_TURN) as f64 / share
            }
            None => drop(slots.remove(next)),
        }
        Ok(true)
    }
}
