//! The parts of a hypergraph, each with the best decomposition found for it.

use std::cell::LazyCell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use super::Context;
use super::exact::Shared;
use crate::decomposition::{Fraction, Measure};
use crate::proof::{Claim, Step};
use crate::threads::lock;
use crate::width::Technique;
use crate::width::argument::{Argument, Grounds};
use crate::width::budget::{Budget, Timed};
use crate::width::cover::{Cost, Whole, cover_tree, tighten};
use crate::width::lower::Dual;
use crate::width::reduce::{Kernel, split};
use crate::width::sparse::{Bag, Derived};
use crate::width::tree::{Covered, assemble, bags_of, decomposition};
use crate::width::tuning::{GREAT_GAIN, LARGEST_UNORDERED};
use crate::width::upper::{Greed, Room, eliminate};

/// A decomposition of one part.
pub(super) struct Solution {
    pub width: Fraction,
    pub nodes: Vec<Covered>,
    /// The vertices in all its bags.
    entries: u64,
}

impl Solution {
    pub fn bags(&self) -> Vec<Bag> {
        self.nodes.iter().map(|node| node.bag.clone()).collect()
    }

    /// Its nodes, each with the edges that have any weight.
    pub fn wholes(&self) -> Vec<Whole> {
        let edges = |node: &Covered| node.cover.iter().map(|(edge, _)| *edge).collect();
        self.nodes.iter().map(|node| Whole { bag: node.bag.clone(), edges: edges(node) }).collect()
    }
}

pub(super) struct Part {
    pub derived: Derived,
    /// Whether each vertex lies in at most two edges.
    pub has_graph_as_dual: bool,
    /// Whether each bag costs the same with fractions as without.
    has_whole_covers: bool,
    /// By cost.
    best: Mutex<[Option<Arc<Solution>>; 2]>,
    /// The latest bags that are as narrow as the best, which vary as the local search moves.
    pub recent: Mutex<Vec<Bag>>,
    pub search: Mutex<Option<Shared>>,
}

pub(super) struct Parts {
    ears: Vec<Covered>,
    pub all: Vec<Part>,
    /// Whether a part has a decomposition that the board has not seen.
    pub changed: AtomicBool,
    pub kernel: OnceLock<Kernel>,
}

impl Part {
    /// How to cover its bags for a measure.
    pub fn cost(&self, measure: Measure) -> Cost {
        if measure == Measure::Fhw && !self.has_whole_covers {
            Cost::Fractional
        } else {
            Cost::Integral
        }
    }

    /// Reports that no decomposition of this part has bags that all cost less than `lower`.
    /// `proof` gives the steps from this part, and the claim about what they leave.
    pub fn raise(
        &self,
        context: Context<'_>,
        cost: Cost,
        lower: &Fraction,
        argument: Argument,
        proof: impl FnOnce() -> (Vec<Step>, Claim),
    ) {
        let is_about_fhw = cost == Cost::Fractional || self.has_whole_covers;
        let measure = if is_about_fhw { Measure::Fhw } else { Measure::Ghw };
        context.board.raise(measure, lower, argument, || {
            let (mut steps, claim) = proof();
            if measure == Measure::Fhw && cost == Cost::Integral {
                steps.insert(0, Step::WholeCovers);
            }
            Grounds { vertices: Some(self.derived.representatives()), steps, claim }
        });
    }

    pub fn best(&self, cost: Cost) -> Arc<Solution> {
        self.known(cost).expect("each part gets a decomposition before the tasks start")
    }

    fn known(&self, cost: Cost) -> Option<Arc<Solution>> {
        lock(&self.best)[cost as usize].clone()
    }

    /// Makes the covers cheaper, and keeps the nodes if they are narrower than the best. Says if they were.
    pub fn offer(
        &self,
        cost: Cost,
        nodes: Vec<Whole>,
        floor: &Fraction,
        thorough: bool,
        budget: &mut Budget,
    ) -> Timed<bool> {
        let nodes = tighten(&self.derived.graph, nodes, cost, floor, thorough, budget)?;
        let width = nodes.iter().map(Covered::weight).max().unwrap_or_default();
        let best = &mut lock(&self.best)[cost as usize];
        let better = best.as_ref().is_none_or(|best| width < best.width);
        if better {
            let entries = nodes.iter().map(|node| node.bag.len() as u64).sum();
            *best = Some(Arc::new(Solution { width, nodes, entries }));
        }
        Ok(better)
    }

    fn offer_bags(
        &self,
        cost: Cost,
        bags: Vec<Bag>,
        floor: &Fraction,
        budget: &mut Budget,
    ) -> Timed<bool> {
        let nodes = cover_tree(&self.derived.graph, bags, floor.floor(), usize::MAX, budget)?;
        self.offer(cost, nodes.unwrap_or_default(), floor, false, budget)
    }
}

impl Parts {
    pub fn new(context: Context<'_>, budget: &mut Budget) -> Timed<Self> {
        let split = split(context.graph, context.options.uses(Technique::Splitting), budget)?;
        let mut all = Vec::new();
        for mut derived in split.parts {
            if derived.graph.vertex_count() > LARGEST_UNORDERED {
                derived = derived.breadth_first(budget)?;
            }
            let dual = Dual::of(&derived.graph);
            let has_graph_as_dual = dual.is_some();
            let dual = dual.filter(|_| context.options.uses(Technique::Duals));
            let has_whole_covers = dual.as_ref().is_some_and(Dual::is_bipartite);
            let part = Part {
                derived,
                has_graph_as_dual,
                has_whole_covers,
                best: Mutex::default(),
                recent: Mutex::default(),
                search: Mutex::default(),
            };
            if let Some(dual) = dual {
                let bound = dual.connectivity_bound(1, &mut budget.third()).unwrap_or(0);
                let proof = || (Vec::new(), Claim::Connectivity);
                part.raise(context, Cost::Integral, &bound.into(), Argument::Connectivity, proof);
            }
            all.push(part);
        }
        all.sort_by_cached_key(|part| std::cmp::Reverse(part.derived.graph.vertex_count()));
        Ok(Self { ears: split.ears, all, changed: AtomicBool::new(false), kernel: OnceLock::new() })
    }

    /// Gives each part a decomposition for `measure`: from the board's witness, or greedily.
    pub fn start(&self, context: Context<'_>, measure: Measure, budget: &mut Budget) -> Timed<()> {
        let bounds = context.board.get(measure.max(Measure::Ghw));
        if context.options.settled_by(&bounds) && measure != Measure::Hw {
            return Ok(());
        }
        let mut for_elimination = budget.third();
        for part in &self.all {
            if part.known(Cost::Integral).is_none() {
                let graph = &part.derived.graph;
                let room = Room::of(context.most_entries_for(graph));
                let bags = eliminate(graph, Greed::default(), room, &mut for_elimination);
                part.offer_bags(Cost::Integral, bags, bounds.lower(), budget)?;
            }
            if part.known(part.cost(measure)).is_none() {
                let nodes = part.best(Cost::Integral).wholes();
                part.offer(Cost::Fractional, nodes, bounds.lower(), false, budget)?;
            }
        }
        self.adopt_witness(context, measure, budget)
    }

    /// Lets each part that is wider than the board's witness take its share of that, and publishes.
    pub fn adopt_witness(
        &self,
        context: Context<'_>,
        measure: Measure,
        budget: &mut Budget,
    ) -> Timed<()> {
        let bounds = context.board.get(measure.max(Measure::Ghw));
        let witness = LazyCell::new(|| bounds.decomposition().map(bags_of).unwrap_or_default());
        for part in &self.all {
            let cost = part.cost(measure);
            if bounds.upper().is_some_and(|upper| *upper < part.best(cost).width) {
                budget.spend(witness.iter().map(|bag| 10 * bag.len()).sum())?;
                part.offer_bags(cost, part.derived.project(&witness), bounds.lower(), budget)?;
            }
        }
        self.changed.store(true, Relaxed);
        self.publish(context, measure);
        Ok(())
    }

    /// Joins the best decompositions of the parts, and puts that on the board if it is a gain.
    pub fn publish(&self, context: Context<'_>, measure: Measure) {
        if !self.changed.swap(false, Relaxed) {
            return;
        }
        let measure = measure.max(Measure::Ghw);
        let solutions: Vec<Arc<Solution>> =
            self.all.iter().map(|part| part.best(part.cost(measure))).collect();
        if solutions.iter().map(|solution| &solution.width).max()
            >= context.board.get(measure).upper()
        {
            return;
        }
        let mut nodes = self.ears.clone();
        for (part, solution) in self.all.iter().zip(&solutions) {
            nodes.extend(solution.nodes.iter().map(|node| node.lifted(&part.derived)));
        }
        let whole = self.all.iter().all(|part| part.cost(measure) == Cost::Integral);
        let tree = decomposition(assemble(context.graph.vertex_count(), nodes));
        context.board.offer(if whole { Measure::Ghw } else { measure }, tree);
    }

    /// The width of the parts' best decompositions with whole covers.
    pub fn width(&self) -> usize {
        self.all.iter().map(|part| part.best(Cost::Integral).width.floor()).max().unwrap_or(1)
    }

    /// Whether all parts are far narrower than the board's upper bound.
    pub fn have_gained_much(&self, context: Context<'_>, measure: Measure) -> bool {
        let bounds = context.board.get(measure.max(Measure::Ghw));
        let aim = GREAT_GAIN * bounds.upper().map_or(0.0, Fraction::to_f64);
        self.all.iter().all(|part| part.best(part.cost(measure)).width.to_f64() <= aim)
    }

    /// The vertices in all bags of the parts' best decompositions.
    pub fn entries(&self, measure: Measure) -> u64 {
        self.all.iter().map(|part| part.best(part.cost(measure)).entries).sum()
    }

    /// The bags of a recent narrow tree decomposition of the whole hypergraph.
    pub fn recent_bags(&self, measure: Measure) -> Vec<Bag> {
        let mut bags: Vec<Bag> = self.ears.iter().map(|ear| ear.bag.clone()).collect();
        for part in &self.all {
            let recent = lock(&part.recent).clone();
            let own = if recent.is_empty() { part.best(part.cost(measure)).bags() } else { recent };
            bags.extend(own.iter().map(|bag| part.derived.lift(bag)));
        }
        bags
    }
}
