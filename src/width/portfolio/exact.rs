//! Decides the next limit by the block search, together with the other threads.

use std::any::Any;
use std::sync::{Arc, Mutex};

use super::tasks::{Assignment, Task};
use crate::decomposition::Fraction;
use crate::proof::Claim;
use crate::threads::lock;
use crate::width::argument::Argument;
use crate::width::budget::{Budget, Timed};
use crate::width::cover::{Cost, Fits};
use crate::width::dense::Dense;
use crate::width::search::blocks::Search;
use crate::width::search::{Ledger, Outcome};
use crate::width::tuning::*;

/// The search on a part that the threads share.
pub(super) struct Shared {
    cost: Cost,
    limit: Fraction,
    /// Its type depends on the size of the part.
    ledger: Arc<dyn Any + Send + Sync>,
}

/// This thread's side of it.
struct Attempt<const W: usize> {
    limit: Fraction,
    search: Search<W, Fits<W>>,
    steps: u64,
}

pub(super) struct Exact<const W: usize> {
    graph: Arc<Dense<W>>,
    attempt: Option<Attempt<W>>,
}

impl<const W: usize> Exact<W> {
    pub fn new(graph: Arc<Dense<W>>) -> Self {
        Self { graph, attempt: None }
    }

    /// The threads' search, if it is still of use, and else a new one for the next limit.
    fn join(&mut self, assignment: &Assignment<'_>) -> Attempt<W> {
        let cost = assignment.cost();
        let mut shared = lock(&assignment.part.search);
        let held = shared.as_ref().filter(|shared| {
            shared.cost == cost
                && assignment.lower() < shared.limit
                && shared.limit <= assignment.top()
        });
        let held =
            held.and_then(|held| Some((held.limit.clone(), held.ledger.clone().downcast().ok()?)));
        let own = self.attempt.take();
        if let Some(own) = own.filter(|own| held.as_ref().is_some_and(|held| held.0 == own.limit)) {
            return own;
        }
        let (limit, ledger): (Fraction, Arc<Mutex<Ledger<W>>>) = held.unwrap_or_else(|| {
            let is_small = self.graph.vertex_count() <= LARGEST_SMALL;
            let limit = assignment.limit(if is_small { EXACT_STRIDE } else { LARGE_EXACT_STRIDE });
            let threads = assignment.context.threads();
            (limit, Ledger::new(&self.graph, cost, assignment.memory() / 2, threads))
        });
        *shared = Some(Shared { cost, limit: limit.clone(), ledger: ledger.clone() });
        let fits = Fits::new(&self.graph, cost, &limit, assignment.cache_memory());
        Attempt { limit, search: Search::new(&self.graph, ledger, fits), steps: 0 }
    }
}

impl<const W: usize> Task for Exact<W> {
    fn run(
        &mut self,
        assignment: &Assignment<'_>,
        steps: u64,
        budget: &mut Budget,
    ) -> Timed<Option<f64>> {
        let until = budget.spent() + steps;
        while budget.spent() < until && !assignment.is_narrow_enough() {
            let attempt = self.join(assignment);
            let attempt = self.attempt.insert(attempt);
            let before = budget.spent();
            let outcome = attempt.search.run(&self.graph, until - before, budget)?;
            attempt.steps += budget.spent() - before;
            match outcome {
                Outcome::Found(bags) => {
                    assignment.offer_bags(bags, true, budget)?;
                    break;
                }
                Outcome::Refuted => {
                    let claim = Claim::NoBlocksFit { root: Vec::from_iter(attempt.search.root()) };
                    assignment.raise(&attempt.limit, Argument::Blocks, || (Vec::new(), claim));
                }
                Outcome::Unknown => break,
                Outcome::OutOfMemory => return Ok(Some(HOPELESS_EXACT_SHARE)),
            }
        }
        let is_small = self.graph.vertex_count() <= LARGEST_SMALL;
        let patience = if is_small { EXACT_PATIENCE } else { LARGE_EXACT_PATIENCE };
        let is_slow = self.attempt.as_ref().is_some_and(|attempt| attempt.steps > patience);
        let is_hopeless = is_slow && assignment.are_bounds_far_apart();
        Ok(Some(if is_hopeless { HOPELESS_EXACT_SHARE } else { EXACT_SHARE }))
    }
}
