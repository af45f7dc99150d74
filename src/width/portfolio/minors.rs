//! Raises the lower bound by running the block search on minors of a part.
//!
//! A minor that turns out narrow was too small, so the next is larger. One that takes too long is
//! followed by a smaller one, with more patience.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::tasks::{Assignment, Progress, Task};
use crate::decomposition::Fraction;
use crate::proof::{Claim, Step};
use crate::width::argument::Argument;
use crate::width::budget::{Budget, Timed};
use crate::width::cover::{CLOSE, Fits};
use crate::width::dense::{Dense, with_words};
use crate::width::lower::minor;
use crate::width::reduce::split;
use crate::width::search::blocks::Search;
use crate::width::search::{Ledger, Outcome};
use crate::width::sparse::{Bag, Sparse};
use crate::width::tuning::*;
use crate::width::upper::LocalSearch;

/// Works on one minor for about some steps.
type Run = Box<dyn FnMut(u64, &mut Budget) -> Timed<Outcome<Vec<Bag>>> + Send>;

/// The search on one minor.
struct Attempt {
    run: Run,
    limit: Fraction,
    steps: u64,
    /// What leads to the minor from the base or the part, and the clique at which the search roots it.
    derivation: Vec<Step>,
    root: Vec<usize>,
}

/// A minor of a large part, from which smaller ones are made quickly.
struct Base {
    graph: Sparse,
    steps: Vec<Step>,
    uses: usize,
}

pub(super) struct Minors {
    base: Option<Base>,
    random: ChaCha8Rng,
    /// The vertices of the next minor.
    size: usize,
    /// The steps that a minor may take.
    patience: u64,
    attempt: Option<Attempt>,
    /// Falls each time that only a minor of nearly the part's size could be wide enough.
    share: f64,
    progress: Progress,
}

impl Minors {
    pub fn new(seed: u64, graph: &Sparse) -> Self {
        Self {
            base: None,
            random: ChaCha8Rng::seed_from_u64(seed),
            size: (graph.vertex_count() / 2).min(FIRST_MINOR),
            patience: MINOR_PATIENCE + 10_000 * graph.size() as u64,
            attempt: None,
            share: match graph.vertex_count() {
                vertices if vertices > LARGEST_SMALL => LARGE_MINOR_SHARE,
                vertices if vertices >= SMALLEST_LARGE => MINOR_SHARE,
                _ => SMALL_MINOR_SHARE,
            },
            progress: Progress::default(),
        }
    }

    /// The search on the largest part of a new minor, unless that is acyclic.
    fn start(
        &mut self,
        assignment: &Assignment<'_>,
        limit: Fraction,
        budget: &mut Budget,
    ) -> Timed<Option<Attempt>> {
        let records = assignment.context.board.records_proofs;
        let mut graph = assignment.graph();
        let mut derivation = Vec::new();
        if graph.vertex_count() > BASE_MINOR {
            let mut base = match self.base.take().filter(|base| base.uses < BASE_MINOR_USES) {
                Some(base) => base,
                None => {
                    let mut steps = Vec::new();
                    let record = records.then_some(&mut steps);
                    let graph = minor(graph, BASE_MINOR, &mut self.random, record, budget)?;
                    Base { graph, steps, uses: 0 }
                }
            };
            base.uses += 1;
            graph = &self.base.insert(base).graph;
        }
        let record = records.then_some(&mut derivation);
        let small = minor(graph, self.size, &mut self.random, record, budget)?;
        budget.spend(300 * small.size() + 50 * small.vertex_count())?;
        let parts = split(&small, true, budget)?.parts;
        let Some(part) = parts.into_iter().max_by_key(|part| part.graph.vertex_count()) else {
            return Ok(None);
        };
        let kept = part.representatives();
        let graph = &part.graph;
        let started = with_words!(graph.vertex_count(), W => self.search::<W>(assignment, graph, &limit); 1 2 4 16);
        Ok(started.map(|(run, root)| {
            let root = root.into_iter().map(|vertex| kept[vertex]).collect();
            derivation.push(Step::Keep(kept));
            Attempt { run, limit, steps: 0, derivation, root }
        }))
    }

    /// The search and its root. A short local search comes first, since most minors are narrow.
    fn search<const W: usize>(
        &mut self,
        assignment: &Assignment<'_>,
        graph: &Sparse,
        limit: &Fraction,
    ) -> (Run, Vec<usize>) {
        let cost = assignment.cost();
        let memory = assignment.cache_memory();
        let width = limit.to_f64();
        let dense = Dense::<W>::new(graph);
        let mut local = LocalSearch::new(&dense, cost, self.random.random(), memory);
        let mut for_local = MINOR_LOCAL_STEPS * (self.size as u64).pow(3);
        let ledger = Ledger::new(&dense, 4 * memory, 1);
        let mut search = Search::new(&dense, ledger, Fits::new(&dense, cost, limit, memory));
        let root = Vec::from_iter(search.root());
        let run = move |steps: u64, budget: &mut Budget| {
            if for_local == 0 {
                return search.run(&dense, steps, budget);
            }
            let before = budget.spent();
            local.run(&dense, width, width - 3.0 * CLOSE, steps.min(for_local), budget)?;
            for_local = for_local.saturating_sub(budget.spent() - before);
            let is_narrow = local.width() < width - CLOSE;
            Ok(if is_narrow { Outcome::Found(local.bags()) } else { Outcome::Unknown })
        };
        (Box::new(run), root)
    }

    fn grow(&mut self, vertices: usize) {
        self.size += 1 + (self.size as f64 * MINOR_GROWTH) as usize;
        if self.size > ((vertices as f64 * LARGEST_MINOR_PART) as usize).min(LARGEST_MINOR) {
            self.size = (self.size as f64 * MINOR_SETBACK) as usize;
            self.share = (self.share * MINOR_DECAY).max(LEAST_MINOR_SHARE);
        }
    }

    /// Works on the present minor for about `steps`, or makes the next.
    fn advance(
        &mut self,
        assignment: &Assignment<'_>,
        steps: u64,
        budget: &mut Budget,
    ) -> Timed<()> {
        let vertices = assignment.graph().vertex_count();
        let limit = assignment.limit(0.0);
        let Some(mut attempt) = self.attempt.take().filter(|attempt| attempt.limit == limit) else {
            match budget
                .within(self.patience, |budget| self.start(assignment, limit.clone(), budget))?
            {
                Some(None) => self.grow(vertices),
                Some(attempt) => self.attempt = attempt,
                None => self.patience = self.patience.saturating_mul(2),
            }
            return Ok(());
        };
        let before = budget.spent();
        let outcome = (attempt.run)(steps, budget)?;
        attempt.steps += budget.spent() - before;
        match outcome {
            Outcome::Refuted => {
                let claim = Claim::NoBlocksFit { root: attempt.root };
                let first = self.base.iter().flat_map(|base| base.steps.iter().cloned());
                let proof = || (first.chain(attempt.derivation).collect(), claim);
                assignment.raise(&limit, Argument::Minor, proof);
                self.progress.gain();
            }
            Outcome::Found(_) => self.grow(vertices),
            Outcome::Unknown if attempt.steps < self.patience => self.attempt = Some(attempt),
            Outcome::Unknown | Outcome::OutOfMemory => {
                self.size = (self.size as f64 / (1.0 + 2.0 * MINOR_GROWTH)) as usize;
                self.patience = self.patience.saturating_mul(2);
            }
        }
        Ok(())
    }
}

impl Task for Minors {
    fn run(
        &mut self,
        assignment: &Assignment<'_>,
        steps: u64,
        budget: &mut Budget,
    ) -> Timed<Option<f64>> {
        let start = budget.spent();
        while budget.spent() < start + steps && !assignment.is_narrow_enough() {
            self.advance(assignment, start + steps - budget.spent(), budget)?;
        }
        self.progress.steps += budget.spent() - start;
        let is_far = assignment.are_bounds_far_apart();
        Ok(Some(self.share * if is_far { self.progress.vigour(FAR_MINOR_STEPS) } else { 1.0 }))
    }
}
