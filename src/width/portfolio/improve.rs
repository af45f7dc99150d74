//! Lowers the upper bound by the local search on bit sets.

use std::sync::Arc;

use super::tasks::{Assignment, Progress, Task};
use crate::decomposition::Measure;
use crate::threads::lock;
use crate::width::budget::{Budget, Timed};
use crate::width::cover::CLOSE;
use crate::width::dense::Dense;
use crate::width::tuning::{LARGE_LOCAL_SHARE, LARGEST_SMALL, LOCAL_PATIENCE, LOCAL_SHARE};
use crate::width::upper::LocalSearch;

pub(super) struct Improve<const W: usize> {
    graph: Arc<Dense<W>>,
    search: LocalSearch<W>,
    /// The least width that the search has had or been given.
    record: f64,
    progress: Progress,
}

impl<const W: usize> Improve<W> {
    pub fn new(graph: Arc<Dense<W>>, assignment: &Assignment<'_>, seed: u64) -> Self {
        let search = LocalSearch::new(&graph, assignment.cost(), seed, assignment.cache_memory());
        Self { graph, search, record: f64::INFINITY, progress: Progress::default() }
    }
}

impl<const W: usize> Task for Improve<W> {
    fn run(
        &mut self,
        assignment: &Assignment<'_>,
        steps: u64,
        budget: &mut Budget,
    ) -> Timed<Option<f64>> {
        let best = assignment.part.best(assignment.cost());
        let width = best.width.to_f64();
        let before = budget.spent();
        if width < self.record - CLOSE {
            self.search.adopt(&self.graph, &best.bags(), width, budget)?;
            self.record = width;
            self.progress.gain();
        }
        self.search.run(&self.graph, self.record, assignment.floor().to_f64(), steps, budget)?;
        self.progress.steps += budget.spent() - before;
        if self.search.width() < self.record - CLOSE {
            self.record = self.search.width();
            self.progress.gain();
            assignment.offer_bags(self.search.bags(), false, budget)?;
        } else if assignment.measure == Measure::Hw && self.search.width() < width + CLOSE {
            *lock(&assignment.part.recent) = self.search.bags();
        }
        let is_small = self.graph.vertex_count() <= LARGEST_SMALL;
        let share = if is_small { LOCAL_SHARE } else { LARGE_LOCAL_SHARE };
        Ok(Some(share * self.progress.vigour(LOCAL_PATIENCE)))
    }
}
