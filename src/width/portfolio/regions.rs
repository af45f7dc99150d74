//! Decides the lower bound by the search over regions, on a part whose dual is a graph.

use super::tasks::{Assignment, Task};
use crate::proof::Claim;
use crate::width::argument::Argument;
use crate::width::budget::{Budget, Timed};
use crate::width::search::{Outcome, RegionSearch};
use crate::width::tuning::{FAR_REGION_SHARE, REGION_PATIENCE, REGION_SHARE};

struct Attempt<const W: usize> {
    k: usize,
    search: RegionSearch<W>,
    steps: u64,
}

#[derive(Default)]
pub(super) struct Regions<const W: usize> {
    attempt: Option<Attempt<W>>,
}

impl<const W: usize> Task for Regions<W> {
    fn run(
        &mut self,
        assignment: &Assignment<'_>,
        steps: u64,
        budget: &mut Budget,
    ) -> Timed<Option<f64>> {
        let graph = assignment.graph();
        // Each width costs many times the one before, so there is no gain in skipping one.
        let k = assignment.lower().floor();
        self.attempt.take_if(|attempt| attempt.k != k);
        let attempt = self.attempt.get_or_insert_with(|| Attempt {
            k,
            search: RegionSearch::new(graph, k, assignment.memory() / 4),
            steps: 0,
        });
        let before = budget.spent();
        let outcome = attempt.search.run(graph, steps, budget)?;
        attempt.steps += budget.spent() - before;
        match outcome {
            Outcome::Found(nodes) => assignment.offer_whole(nodes, budget)?,
            Outcome::Refuted => {
                let proof = || (Vec::new(), Claim::NoMovesWin);
                assignment.raise(&(k + 1).into(), Argument::Regions, proof);
            }
            Outcome::Unknown => {}
            Outcome::OutOfMemory => return Ok(None),
        }
        let is_hopeless = attempt.steps > REGION_PATIENCE && assignment.are_bounds_far_apart();
        Ok(Some(if is_hopeless { FAR_REGION_SHARE } else { REGION_SHARE }))
    }
}
