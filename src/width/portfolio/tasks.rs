//! The techniques for ghw and fhw, as tasks that work on one part a turn at a time.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use super::Context;
use super::minors::Minors;
use super::parts::{Part, Parts};
use crate::decomposition::{Fraction, Measure};
use crate::hypergraph::bits::Bits;
use crate::proof::{Claim, Step};
use crate::threads::lock;
use crate::width::Technique;
use crate::width::argument::Argument;
use crate::width::budget::{Budget, Timed};
use crate::width::cover::{CLOSE, Cost, Fits, heaviest_packing};
use crate::width::dense::{Dense, with_words};
use crate::width::lower::cliques;
use crate::width::search::Outcome;
use crate::width::search::blocks::{Ledger, Search};
use crate::width::sparse::Bag;
use crate::width::upper::LocalSearch;

pub(super) trait Task: Send {
    /// Works for about `steps`. Returns the share of the time that it wants from now on, or `None`
    /// if it has nothing more to give.
    fn run(
        &mut self,
        assignment: &Assignment<'_>,
        steps: u64,
        budget: &mut Budget,
    ) -> Timed<Option<f64>>;
}

/// A part, and the measure that is wanted.
pub(super) struct Assignment<'a> {
    pub context: Context<'a>,
    pub parts: &'a Parts,
    pub part: &'a Part,
    pub measure: Measure,
    pub open_parts: usize,
}

impl Assignment<'_> {
    pub fn cost(&self) -> Cost {
        self.part.cost(self.measure)
    }

    /// A width that is good enough for this part: a lower bound on the whole, or the width asked about.
    fn floor(&self) -> Fraction {
        let lower = self.context.board.get(self.measure).lower().clone();
        self.context.options.at_most.clone().map_or(lower.clone(), |k| k.max(lower))
    }

    pub fn is_narrow_enough(&self) -> bool {
        self.part.best(self.cost()).width <= self.floor()
    }

    /// The next lower bound to try for: a step above the floor, and at most the part's width.
    pub fn limit(&self) -> Fraction {
        let (floor, width) = (self.floor(), self.part.best(self.cost()).width.clone());
        let next = match (self.cost(), &self.context.options.at_most) {
            (Cost::Integral, _) => (floor.floor() + 1).into(),
            (Cost::Fractional, Some(_)) => [floor, Fraction::new(1, 64)].iter().sum(),
            (Cost::Fractional, None) if width.to_f64() - floor.to_f64() < 0.8 => return width,
            (Cost::Fractional, None) => Fraction::new((2.0 * floor.to_f64()) as usize + 1, 2),
        };
        next.min(width)
    }

    fn offer(&self, bags: Vec<Bag>, thorough: bool, budget: &mut Budget) -> Timed<()> {
        if self.part.offer(self.cost(), bags, &self.floor(), thorough, budget)? {
            lock(&self.part.recent).clear();
            self.parts.changed.store(true, Relaxed);
        }
        Ok(())
    }

    pub fn raise(
        &self,
        lower: &Fraction,
        argument: Argument,
        proof: impl FnOnce() -> (Vec<Step>, Claim),
    ) {
        self.part.raise(self.context, self.cost(), lower, argument, proof);
    }

    /// The memory for this part, on all threads.
    fn memory(&self) -> usize {
        self.context.options.memory / self.open_parts
    }

    /// The memory for one task's cache.
    pub fn cache_memory(&self) -> usize {
        self.memory() / (32 * self.context.threads())
    }
}

/// The tasks for a part, in the order of their first turns.
pub(super) fn for_part(
    assignment: &Assignment<'_>,
    seed: u64,
    budget: &mut Budget,
) -> Timed<Vec<Box<dyn Task>>> {
    let (graph, uses) =
        (&assignment.part.derived.graph, |technique| assignment.context.options.uses(technique));
    budget.spend(10 * graph.size())?;
    let mut tasks: Vec<Box<dyn Task>> = Vec::new();
    if uses(Technique::Minors) {
        tasks.push(Box::new(Minors::new(seed, graph)));
    }
    with_words!(graph.vertex_count(), W => {
        // The edges as bit sets, and as many traces of them.
        if 8 * size_of::<Bits<W>>() * graph.edges.len() * assignment.context.threads() < assignment.memory() {
            let dense = Arc::new(Dense::<W>::new(graph));
            if uses(Technique::Cliques) && seed == 0 {
                tasks.push(Box::new(Cliques { graph: dense.clone(), cliques: cliques(&dense, budget)?, patience: 100_000 }));
            }
            if uses(Technique::LocalSearch) {
                let search = LocalSearch::new(&dense, assignment.cost(), seed, assignment.cache_memory());
                tasks.push(Box::new(Improve { graph: dense.clone(), search, record: f64::INFINITY, steps: 0, steps_at_gain: 0 }));
            }
            if uses(Technique::BlockSearch) {
                tasks.push(Box::new(Exact { graph: dense, search: None }));
            }
        }
    });
    Ok(tasks)
}

/// Raises the lower bound while a clique costs too much.
struct Cliques<const W: usize> {
    graph: Arc<Dense<W>>,
    cliques: Vec<Bits<W>>,
    patience: u64,
}

impl<const W: usize> Cliques<W> {
    /// Raises the lower bound to what `clique` costs.
    fn price(
        &self,
        assignment: &Assignment<'_>,
        clique: Bits<W>,
        budget: &mut Budget,
    ) -> Timed<()> {
        let proof = |packing| (vec![Step::Keep(Vec::from_iter(clique))], Claim::Clique { packing });
        if assignment.cost() == Cost::Fractional {
            let packing = heaviest_packing(&self.graph, clique, budget)?;
            assignment.raise(&packing.value(), Argument::Clique, || proof(Some(packing.weights)));
            return Ok(());
        }
        while !assignment.is_narrow_enough() {
            let limit = assignment.limit();
            if Fits::new(Cost::Integral, &limit, 0).fits(&self.graph, clique, budget)? {
                break;
            }
            assignment.raise(&limit, Argument::Clique, || proof(None));
        }
        Ok(())
    }
}

impl<const W: usize> Task for Cliques<W> {
    fn run(
        &mut self,
        assignment: &Assignment<'_>,
        _steps: u64,
        budget: &mut Budget,
    ) -> Timed<Option<f64>> {
        while let Some(&clique) = self.cliques.last().filter(|_| !assignment.is_narrow_enough()) {
            let attempt = |budget: &mut Budget| self.price(assignment, clique, budget);
            if budget.within(self.patience, attempt)?.is_none() {
                self.patience *= 2;
                return Ok(Some(0.1));
            }
            self.cliques.pop();
        }
        Ok(None)
    }
}

/// Lowers the upper bound by local search.
struct Improve<const W: usize> {
    graph: Arc<Dense<W>>,
    search: LocalSearch<W>,
    /// The least width that the search has had or been given.
    record: f64,
    steps: u64,
    steps_at_gain: u64,
}

impl<const W: usize> Task for Improve<W> {
    fn run(
        &mut self,
        assignment: &Assignment<'_>,
        steps: u64,
        budget: &mut Budget,
    ) -> Timed<Option<f64>> {
        let (best, before) = (assignment.part.best(assignment.cost()), budget.spent());
        if best.width.to_f64() < self.record - CLOSE {
            self.search.adopt(&self.graph, &best.bags(), best.width.to_f64(), budget)?;
            self.record = best.width.to_f64();
        }
        self.search.run(&self.graph, self.record, assignment.floor().to_f64(), steps, budget)?;
        self.steps += budget.spent() - before;
        if self.search.width() < self.record - CLOSE {
            (self.record, self.steps_at_gain) = (self.search.width(), self.steps);
            assignment.offer(self.search.bags(), false, budget)?;
        } else if assignment.measure == Measure::Hw
            && self.search.width() < best.width.to_f64() + CLOSE
        {
            *lock(&assignment.part.recent) = self.search.bags();
        }
        Ok(Some(if self.steps < 3 * self.steps_at_gain + 300_000 { 1.5 } else { 0.25 }))
    }
}

/// Decides the next limit by the block search, together with the other threads.
struct Exact<const W: usize> {
    graph: Arc<Dense<W>>,
    search: Option<(Fraction, Search<W>)>,
}

impl<const W: usize> Exact<W> {
    /// The ledger for `limit` that the threads share, made anew if they have another.
    fn ledger(assignment: &Assignment<'_>, limit: &Fraction) -> Arc<Mutex<Ledger<W>>> {
        let mut shared = lock(&assignment.part.ledger);
        let held = shared.clone().and_then(|any| any.downcast::<Mutex<Ledger<W>>>().ok());
        held.filter(|ledger| lock(ledger).is_for(assignment.cost(), limit)).unwrap_or_else(|| {
            let ledger = Ledger::new(
                assignment.cost(),
                limit.clone(),
                assignment.memory() / 2,
                assignment.context.threads(),
            );
            *shared = Some(ledger.clone());
            ledger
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
        while budget.spent() < until && !assignment.is_narrow_enough() {
            let limit = assignment.limit();
            let search = match &mut self.search {
                Some((held, search)) if *held == limit => search,
                other => {
                    let search = Search::new(
                        &self.graph,
                        Self::ledger(assignment, &limit),
                        assignment.cache_memory(),
                    );
                    &mut other.insert((limit.clone(), search)).1
                }
            };
            match search.run(&self.graph, until - budget.spent(), budget)? {
                Outcome::Found(bags) => {
                    assignment.offer(bags, true, budget)?;
                    break;
                }
                Outcome::Refuted => {
                    let proof = || (Vec::new(), Claim::NoBlocksFit { root: Vec::new() });
                    assignment.raise(&limit, Argument::Blocks, proof);
                }
                Outcome::Unknown => break,
                Outcome::OutOfMemory => return Ok(Some(0.01)),
            }
        }
        Ok(Some(1.0))
    }
}
