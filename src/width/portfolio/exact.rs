//! Decides the next limit by the block search, together with the other threads.
//!
//! The limits take long strides, since those on the way are wasted once the last is decided. While
//! one takes long, a little time goes to short steps, so that a timeout finds the bound near.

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

impl Shared {
    /// Its ledger and the limit to go on with, if it is still of use.
    fn resumed<const W: usize>(
        &self,
        assignment: &Assignment<'_>,
    ) -> Option<(Fraction, Arc<Mutex<Ledger<W>>>)> {
        let ledger: Arc<Mutex<Ledger<W>>> = self.ledger.clone().downcast().ok()?;
        let limit = assignment.top().min(self.limit.clone());
        let is_open = self.cost == assignment.cost() && assignment.lower() < limit;
        let can_go_on = is_open && (limit == self.limit || lock(&ledger).lower_limit(&limit));
        can_go_on.then_some((limit, ledger))
    }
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
    /// A search of this thread alone at a lower limit, and the steps that all such have had.
    modest: Option<Attempt<W>>,
    modest_steps: u64,
    share: f64,
}

impl<const W: usize> Attempt<W> {
    /// Works for about `steps`, and reports a result if there is one.
    fn run(
        &mut self,
        graph: &Dense<W>,
        assignment: &Assignment<'_>,
        steps: u64,
        budget: &mut Budget,
    ) -> Timed<Outcome<()>> {
        let before = budget.spent();
        let outcome = self.search.run(graph, steps, budget)?;
        self.steps += budget.spent() - before;
        let has_ended = matches!(outcome, Outcome::Found(_) | Outcome::Refuted);
        let proved = match self.search.proved() {
            Some(proved) if has_ended => proved,
            // Tenths are easier to read.
            Some(proved) => proved.rounded_down(10),
            None if outcome == Outcome::Refuted => self.limit.clone(),
            None => Fraction::default(),
        };
        let claim = || Claim::NoBlocksFit { root: Vec::from_iter(self.search.root()) };
        assignment.raise(&proved, Argument::Blocks, || (Vec::new(), claim()));
        Ok(match outcome {
            Outcome::Found(bags) => Outcome::Found(assignment.offer_bags(bags, true, budget)?),
            Outcome::Refuted => Outcome::Refuted,
            Outcome::Unknown => Outcome::Unknown,
            Outcome::OutOfMemory => Outcome::OutOfMemory,
        })
    }
}

impl<const W: usize> Exact<W> {
    /// `thread` counts from 0.
    pub fn new(graph: Arc<Dense<W>>, thread: u64) -> Self {
        let share = if thread == 0 { EXACT_SHARE } else { FURTHER_EXACT_SHARE };
        Self { graph, attempt: None, modest: None, modest_steps: 0, share }
    }

    /// The threads' search, if it is still of use, and else a new one for the next limit.
    fn join(&mut self, assignment: &Assignment<'_>) -> Attempt<W> {
        let cost = assignment.cost();
        let mut shared = lock(&assignment.part.search);
        let (limit, ledger) = shared
            .as_ref()
            .and_then(|shared| shared.resumed(assignment))
            .unwrap_or_else(|| self.start(assignment));
        if let Some(own) =
            self.attempt.take_if(|own| own.limit == limit && own.search.is_on(&ledger))
        {
            return own;
        }
        *shared = Some(Shared { cost, limit: limit.clone(), ledger: ledger.clone() });
        let mut fits = Fits::new(&self.graph, cost, &limit, assignment.cache_memory());
        if let Some(last) = self.attempt.take() {
            fits.inherit(last.search.into_oracle());
        }
        self.modest_steps = 0;
        Attempt { limit, search: Search::new(&self.graph, ledger, fits), steps: 0 }
    }

    fn start(&self, assignment: &Assignment<'_>) -> (Fraction, Arc<Mutex<Ledger<W>>>) {
        let cost = assignment.cost();
        let is_small = self.graph.vertex_count() <= LARGEST_SMALL;
        let limit = assignment.limit(if is_small { EXACT_STRIDE } else { LARGE_EXACT_STRIDE });
        let threads = assignment.context.threads();
        let ledger = Ledger::new(&self.graph, assignment.memory() / 3, threads);
        if cost == Cost::Fractional && limit == assignment.part.best(cost).width {
            let hundredths = (100.0 * (limit.to_f64() - DEFERRED_RANGE)) as usize;
            lock(&ledger).defer_bags(Fraction::new(hundredths, 100), limit.clone());
        }
        (limit, ledger)
    }

    /// The search at the next lower limit, if it is its turn.
    fn modest(&mut self, assignment: &Assignment<'_>) -> Option<Attempt<W>> {
        let main = self.attempt.as_ref()?;
        let allowed = MODEST_PART * main.steps.saturating_sub(MODEST_DELAY) as f64;
        let limit = assignment.limit(0.0);
        if self.modest_steps as f64 >= allowed || limit >= main.limit {
            return None;
        }
        self.modest.take().filter(|held| held.limit == limit).or_else(|| {
            let cost = assignment.cost();
            let ledger = Ledger::new(&self.graph, 4 * assignment.cache_memory(), 1);
            let fits = Fits::new(&self.graph, cost, &limit, assignment.cache_memory());
            Some(Attempt { limit, search: Search::new(&self.graph, ledger, fits), steps: 0 })
        })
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
        if let Some(mut modest) = self.modest(assignment) {
            self.modest_steps += steps;
            modest.run(&self.graph, assignment, steps, budget)?;
            self.modest = Some(modest);
        }
        while budget.spent() < until && !assignment.is_narrow_enough() {
            let attempt = self.join(assignment);
            let attempt = self.attempt.insert(attempt);
            match attempt.run(&self.graph, assignment, until - budget.spent(), budget)? {
                Outcome::Refuted => {}
                Outcome::Found(()) | Outcome::Unknown => break,
                Outcome::OutOfMemory => return Ok(Some(HOPELESS_EXACT_SHARE)),
            }
        }
        let is_small = self.graph.vertex_count() <= LARGEST_SMALL;
        let patience = if is_small { EXACT_PATIENCE } else { LARGE_EXACT_PATIENCE };
        let is_slow = self.attempt.as_ref().is_some_and(|attempt| attempt.steps > patience);
        let is_hopeless = is_slow && assignment.are_bounds_far_apart();
        Ok(Some(if is_hopeless { HOPELESS_EXACT_SHARE } else { self.share }))
    }
}
