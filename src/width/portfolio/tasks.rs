//! The techniques for ghw and fhw, as tasks that work on one part a turn at a time.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::Context;
use super::anneal::Anneal;
use super::cliques::Cliques;
use super::exact::Exact;
use super::flows::Flows;
use super::improve::Improve;
use super::layouts::Layouts;
use super::minors::Minors;
use super::parts::{Part, Parts};
use super::regions::Regions;
use crate::decomposition::{Fraction, Measure};
use crate::hypergraph::bits::Bits;
use crate::proof::{Claim, Step};
use crate::threads::lock;
use crate::width::Technique;
use crate::width::argument::Argument;
use crate::width::budget::{Budget, Timed};
use crate::width::cover::{Cost, Whole, cover_tree};
use crate::width::dense::{Dense, with_words};
use crate::width::sparse::{Bag, Sparse};
use crate::width::tuning::*;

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

/// A task, and the steps it has had, each divided by its share at the time.
pub(super) struct Slot {
    pub task: Box<dyn Task>,
    pub used: f64,
}

/// The steps that a task has had, and when they last led to a gain.
#[derive(Default)]
pub(super) struct Progress {
    pub steps: u64,
    steps_at_gain: u64,
}

impl Progress {
    pub fn gain(&mut self) {
        self.steps_at_gain = self.steps;
    }

    /// 1, and less the longer it has gone without a gain, beyond `patience` steps.
    pub fn vigour(&self, patience: u64) -> f64 {
        let allowed = STALL_FACTOR * self.steps_at_gain + patience;
        (allowed as f64 / self.steps as f64).powi(2).clamp(STALLED, 1.0)
    }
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
    pub fn graph(&self) -> &Sparse {
        &self.part.derived.graph
    }

    pub fn cost(&self) -> Cost {
        self.part.cost(self.measure)
    }

    pub fn lower(&self) -> Fraction {
        self.context.board.lower(self.measure)
    }

    /// A width that is good enough for this part: a lower bound on the whole, or the width asked about.
    pub fn floor(&self) -> Fraction {
        self.lower().max(self.context.options.at_most.clone().unwrap_or_default())
    }

    pub fn is_narrow_enough(&self) -> bool {
        self.part.best(self.cost()).width <= self.floor()
    }

    /// The highest lower bound that is worth trying for.
    pub fn top(&self) -> Fraction {
        let width = self.part.best(self.cost()).width.clone();
        match (&self.context.options.at_most, self.cost()) {
            (None, _) => width,
            (Some(asked), Cost::Integral) => width.min(asked.floor().saturating_add(1).into()),
            (Some(asked), _) => width.min([asked, &Fraction::new(1, 64)].into_iter().sum()),
        }
    }

    /// The next lower bound to try for: `part` of the way to the top, and at least a step.
    pub fn limit(&self, part: f64) -> Fraction {
        let lower = self.lower().to_f64();
        let top = self.top();
        let stride = part * (top.to_f64() - lower);
        match self.cost() {
            Cost::Integral => top.min(((lower + stride.max(1.0)) as usize).into()),
            Cost::Fractional if top.to_f64() - lower < LAST_FRACTIONAL_STEP && part > 0.0 => top,
            Cost::Fractional => {
                top.min(Fraction::new((2.0 * (lower + stride.max(0.75))) as usize, 2))
            }
        }
    }

    pub fn are_bounds_far_apart(&self) -> bool {
        self.lower().to_f64() + 1.0 < FAR_APART * self.part.best(self.cost()).width.to_f64()
    }

    /// The share of a technique for large hypergraphs, which is `share` until exact ones are near.
    pub fn share_while_far(&self, share: f64) -> f64 {
        let is_in_reach = self.graph().vertex_count() <= LARGEST_SMALL;
        if is_in_reach && !self.are_bounds_far_apart() { NEAR_SHARE } else { share }
    }

    /// Offers the bags of a tree decomposition. With `thorough`, their covers are the best.
    pub fn offer_bags(&self, bags: Vec<Bag>, thorough: bool, budget: &mut Budget) -> Timed<()> {
        let nodes = cover_tree(self.graph(), bags, self.floor().floor(), usize::MAX, budget)?;
        self.offer_at(self.cost(), nodes.unwrap_or_default(), thorough, budget)
    }

    /// Offers a decomposition with whole covers, for ghw and for the measure that is wanted.
    pub fn offer_whole(&self, nodes: Vec<Whole>, budget: &mut Budget) -> Timed<()> {
        if self.cost() == Cost::Fractional {
            self.offer_at(Cost::Fractional, nodes.clone(), false, budget)?;
        }
        self.offer_at(Cost::Integral, nodes, false, budget)
    }

    fn offer_at(
        &self,
        cost: Cost,
        nodes: Vec<Whole>,
        thorough: bool,
        budget: &mut Budget,
    ) -> Timed<()> {
        if self.part.offer(cost, nodes, &self.floor(), thorough, budget)? {
            lock(&self.part.recent).clear();
            self.parts.changed.store(true, Relaxed);
        }
        Ok(())
    }

    /// `proof` gives the steps from this part, and the claim about what they leave.
    pub fn raise(
        &self,
        lower: &Fraction,
        argument: Argument,
        proof: impl FnOnce() -> (Vec<Step>, Claim),
    ) {
        self.part.raise(self.context, self.cost(), lower, argument, proof);
    }

    /// The memory for this part, on all threads.
    pub fn memory(&self) -> usize {
        self.context.options.memory / self.open_parts
    }

    /// The most vertices that the bags of a heuristic decomposition of this part may hold in all.
    pub fn most_entries(&self) -> usize {
        self.context.most_entries_for(self.graph())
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
) -> Timed<Vec<Slot>> {
    let graph = assignment.graph();
    budget.spend(10 * graph.size())?;
    let mut slots = Vec::new();
    let mut add = |technique, delay: f64, make: &dyn Fn() -> Box<dyn Task>| {
        if assignment.context.options.uses(technique) {
            slots.push(Slot { task: make(), used: delay });
        }
    };
    with_words!(graph.vertex_count(), W => {
        // The edges as bit sets, and as many traces of them.
        let bytes = 8 * size_of::<Bits<W>>() * graph.edges.len() * assignment.context.threads();
        if bytes < assignment.memory() {
            let dense = Arc::new(Dense::<W>::new(graph));
            if seed == 0 {
                add(Technique::Cliques, 0.0, &|| Box::new(Cliques::new(dense.clone())));
            }
            add(Technique::LocalSearch, 0.0, &|| Box::new(Improve::new(dense.clone(), assignment, seed)));
            add(Technique::BlockSearch, 0.0, &|| Box::new(Exact::new(dense.clone(), seed)));
        }
    }; 1 2 4 16);
    if seed == 0 && assignment.part.has_graph_as_dual && assignment.cost() == Cost::Integral {
        with_words!(graph.edges.len(), W => {
            add(Technique::Regions, 0.0, &|| Box::new(Regions::<W>::default()));
        }; 2 4 16);
    }
    // On a large part, flows give a first lower bound sooner than the others take one turn.
    let delay = DELAY_PER_ENTRY * graph.size() as f64;
    add(Technique::Minors, MINOR_DELAY + MINOR_WAIT * delay, &|| {
        Box::new(Minors::new(seed, graph))
    });
    if graph.vertex_count() >= SMALLEST_LARGE {
        add(Technique::Layouts, LARGE_DELAY + delay / 2.0, &|| Box::new(Layouts::new(seed)));
        add(Technique::Flows, LARGE_DELAY, &|| Box::new(Flows::new(seed)));
        add(Technique::Annealing, LARGE_DELAY + 4.0 * delay, &|| Box::new(Anneal::new(seed)));
    }
    Ok(slots)
}
