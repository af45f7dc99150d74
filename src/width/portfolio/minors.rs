//! Raises the lower bound by running the block search on minors of a part.
//!
//! A minor that turns out narrow was too small, so the next is larger. One that takes too long is
//! followed by a smaller one, with more patience.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::tasks::{Assignment, Task};
use crate::decomposition::Fraction;
use crate::proof::{Claim, Step};
use crate::width::argument::Argument;
use crate::width::budget::{Budget, Timed};
use crate::width::cover::CLOSE;
use crate::width::dense::{Dense, with_words};
use crate::width::lower::minor;
use crate::width::reduce::split;
use crate::width::search::Outcome;
use crate::width::search::blocks::{Ledger, Search};
use crate::width::sparse::{Bag, Sparse};
use crate::width::upper::LocalSearch;

/// Steps that the other tasks have to themselves, which is all that an easy part needs.
const HEAD_START: u64 = 300_000;

/// The vertices of the largest minor. On a larger part this task starts first, because the first
/// move of another one may take all the time that there is.
const LARGEST: usize = 1024;

/// Works on one minor for about some steps.
type Run = Box<dyn FnMut(u64, &mut Budget) -> Timed<Outcome<Vec<Bag>>> + Send>;

pub(super) struct Minors {
    random: ChaCha8Rng,
    /// The vertices of the next minor.
    size: usize,
    /// The steps that a minor may take.
    patience: u64,
    /// The search that is under way, its limit, and its steps so far.
    current: Option<(Run, Fraction, u64)>,
    /// The steps that lead to its minor.
    derivation: Vec<Step>,
    /// Falls each time that only a minor of nearly the part's size could be wide enough.
    share: f64,
    has_started: bool,
}

impl Minors {
    pub fn new(seed: u64, graph: &Sparse) -> Self {
        Self {
            random: ChaCha8Rng::seed_from_u64(seed),
            size: (graph.vertex_count() / 2).min(32),
            patience: 30_000_000,
            current: None,
            derivation: Vec::new(),
            share: 1.5,
            has_started: false,
        }
    }

    /// The search on the largest part of a new minor, unless that is acyclic. A short local search
    /// comes first, since most minors are narrow.
    fn start(
        &mut self,
        assignment: &Assignment<'_>,
        limit: &Fraction,
        budget: &mut Budget,
    ) -> Timed<Option<Run>> {
        self.derivation.clear();
        let record = assignment.context.board.records_proofs.then_some(&mut self.derivation);
        let whole = &assignment.part.derived.graph;
        let small = minor(whole, self.size, &mut self.random, record, budget)?;
        let parts = split(&small, true, budget)?.parts;
        let Some(part) = parts.into_iter().max_by_key(|part| part.graph.vertex_count()) else {
            return Ok(None);
        };
        self.derivation.push(Step::Keep(part.representatives()));
        let graph = part.graph;
        let (cost, memory, width) = (assignment.cost(), assignment.cache_memory(), limit.to_f64());
        let mut for_local = 3 * (self.size as u64).pow(3);
        Ok(with_words!(graph.vertex_count(), W => {
            let dense = Dense::<W>::new(&graph);
            let mut local = LocalSearch::new(&dense, cost, self.random.random(), memory);
            let ledger = Ledger::new(cost, limit.clone(), 4 * memory, 1);
            let mut search = Search::new(&dense, ledger, memory);
            Box::new(move |steps: u64, budget: &mut Budget| {
                if for_local == 0 {
                    return search.run(&dense, steps, budget);
                }
                let before = budget.spent();
                local.run(&dense, width, width - 3.0 * CLOSE, steps.min(for_local), budget)?;
                for_local = for_local.saturating_sub(budget.spent() - before);
                let is_narrow = local.width() < width - CLOSE;
                Ok(if is_narrow { Outcome::Found(local.bags()) } else { Outcome::Unknown })
            }) as Run
        }; 1 2 4 16))
    }

    fn grow(&mut self, vertices: usize) {
        self.size += 1 + self.size / 20;
        if self.size > (vertices * 7 / 10).min(LARGEST) {
            self.size = self.size * 6 / 10;
            self.share = (self.share * 0.3).max(0.02);
        }
    }
}

impl Task for Minors {
    fn run(
        &mut self,
        assignment: &Assignment<'_>,
        steps: u64,
        budget: &mut Budget,
    ) -> Timed<Option<f64>> {
        let vertices = assignment.part.derived.graph.vertex_count();
        let steps = match std::mem::replace(&mut self.has_started, true) {
            true => steps,
            false if vertices > LARGEST => self.patience,
            false => return Ok(Some(steps as f64 / HEAD_START as f64)),
        };
        let until = budget.spent() + steps;
        while budget.spent() < until && !assignment.is_narrow_enough() {
            let (limit, before) = (assignment.limit(), budget.spent());
            let current = self.current.take().filter(|(_, held, _)| *held == limit);
            let Some((mut run, _, used)) = current else {
                let start =
                    budget.within(self.patience, |budget| self.start(assignment, &limit, budget));
                match start? {
                    Some(Some(run)) => self.current = Some((run, limit, 0)),
                    Some(None) => self.grow(vertices),
                    None => self.patience = self.patience.saturating_mul(2),
                }
                continue;
            };
            let outcome = run(until - before, budget)?;
            let used = used + budget.spent() - before;
            match outcome {
                Outcome::Refuted => {
                    let steps = std::mem::take(&mut self.derivation);
                    let proof = || (steps, Claim::NoBlocksFit { root: Vec::new() });
                    assignment.raise(&limit, Argument::Minor, proof);
                }
                Outcome::Found(_) => self.grow(vertices),
                Outcome::Unknown if used < self.patience => self.current = Some((run, limit, used)),
                Outcome::Unknown | Outcome::OutOfMemory => {
                    self.size = self.size * 9 / 10;
                    self.patience = self.patience.saturating_mul(2);
                }
            }
        }
        Ok(Some(self.share))
    }
}
