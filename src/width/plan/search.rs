//! Finds the least cost of a plan, and then the best plans.

use rustc_hash::FxHashMap;

use super::PlanOptions;
use super::prices::{Price, Prices, SAME};
use super::ranking::{Candidate, best_triangulations};
use crate::decomposition::Measure;
use crate::hypergraph::Hypergraph;
use crate::hypergraph::bits::Bits;
use crate::threads::lock;
use crate::width::budget::{Budget, Stop, Timed};
use crate::width::cover::Oracle;
use crate::width::dense::{Dense, with_words};
use crate::width::search::blocks::Search;
use crate::width::search::{Ledger, Outcome};
use crate::width::sparse::{Bag, Derived, Sparse, is_subset};
use crate::width::tree::{Covered, bags_of, join_tree, shape_of};
use crate::width::tuning::{LARGEST_QUERY, TOTAL_STEPS};
use crate::width::upper::{Greed, Room, eliminate};
use crate::width::{WidthOptions, on_deep_stack, widths};

pub(super) struct Found {
    pub plans: Vec<Vec<Covered>>,
    pub is_optimal: bool,
}

/// Bags with their prices.
type Priced = Vec<(Bag, Price)>;

fn dearest(nodes: &Priced) -> f64 {
    nodes.iter().map(|(_, price)| price.cost).fold(0.0, f64::max)
}

pub(super) fn cheapest(
    hypergraph: &Hypergraph,
    graph: &Sparse,
    prices: &mut Prices<'_>,
    options: &PlanOptions,
    budget: &mut Budget,
) -> Found {
    let join_tree = join_tree(graph, 0);
    let bags = match &join_tree {
        Some(_) => maximal(graph.vertex_count(), graph.edges.clone()),
        None => first_bags(hypergraph, graph, options, budget),
    };
    let first: Vec<Price> = bags.iter().map(|bag| prices.any(bag)).collect();
    let first = bags.into_iter().zip(first).collect();
    let mut planner = Planner { graph, prices, options, plans: vec![first] };
    // An acyclic hypergraph has no other plan than its join tree.
    let mut work = || {
        planner.lower_prices(budget).and_then(|()| match join_tree {
            Some(_) => Ok(()),
            None => planner.search(budget),
        })
    };
    let ended = if graph.edges.len() > LARGEST_QUERY { on_deep_stack(work) } else { work() };
    let Planner { prices, plans, .. } = planner;
    let mut cover = |(bag, price): (Bag, Price)| Covered { bag, cover: prices.cover(&price) };
    let plans = plans.into_iter().map(|nodes| nodes.into_iter().map(&mut cover).collect());
    Found { plans: plans.collect(), is_optimal: ended.is_ok() }
}

/// The bags of some decomposition, each within a component. For more than a query's worth of
/// edges, the portfolio gets a third of the time to find a narrow one.
fn first_bags(
    hypergraph: &Hypergraph,
    graph: &Sparse,
    options: &PlanOptions,
    budget: &mut Budget,
) -> Vec<Bag> {
    let mut bags = if graph.edges.len() <= LARGEST_QUERY {
        eliminate(graph, Greed::default(), Room::of(usize::MAX), &mut Budget::unlimited())
    } else {
        let narrow = WidthOptions {
            measures: vec![Measure::Ghw],
            timeout: options.timeout / 3,
            memory: options.memory,
            stop: options.stop.clone(),
            steps: options.steps / 3,
            ..WidthOptions::default()
        };
        widths(hypergraph, &narrow)[0].decomposition().map(bags_of).unwrap_or_default()
    };
    // The limit is looked at before the first step, since that may have used up the time.
    let _: Timed<()> = budget.check();
    let mut component_of = vec![0; graph.vertex_count()];
    for (number, component) in graph.components().into_iter().enumerate() {
        component.into_iter().for_each(|vertex| component_of[vertex] = number);
    }
    bags.iter_mut().for_each(|bag| bag.sort_by_cached_key(|&vertex| component_of[vertex]));
    let pieces =
        bags.iter().flat_map(|bag| bag.chunk_by(|&a, &b| component_of[a] == component_of[b]));
    maximal(graph.vertex_count(), pieces.map(<[usize]>::to_vec).collect())
}

/// The bags of a tree decomposition that lie in no other.
fn maximal(vertices: usize, mut bags: Vec<Bag>) -> Vec<Bag> {
    let root = (0..bags.len()).max_by_key(|&index| bags[index].len()).unwrap_or(0);
    let shape = shape_of(vertices, bags.clone(), root);
    let mut is_kept = vec![true; shape.len()];
    for &(bag, parent) in &shape {
        if let Some(parent) = parent {
            is_kept[parent] &= !is_subset(&bags[shape[parent].0], &bags[bag]);
        }
    }
    let kept = shape.iter().zip(is_kept).filter(|(_, is_kept)| *is_kept);
    kept.map(|(&(bag, _), _)| std::mem::take(&mut bags[bag])).collect()
}

struct Planner<'a, 'b> {
    graph: &'a Sparse,
    prices: &'a mut Prices<'b>,
    options: &'a PlanOptions,
    /// The best so far, cheapest first.
    plans: Vec<Priced>,
}

impl Planner<'_, '_> {
    /// Gives the bags of the first plan their least prices, dearest first.
    fn lower_prices(&mut self, budget: &mut Budget) -> Timed<()> {
        self.plans[0].sort_by(|a, b| b.1.cost.total_cmp(&a.1.cost));
        for (bag, price) in &mut self.plans[0] {
            if let Some(cheaper) = self.prices.cheapest(bag, price.cost, budget)? {
                *price = cheaper;
            }
        }
        Ok(())
    }

    fn search(&mut self, budget: &mut Budget) -> Timed<()> {
        let whole =
            self.graph.induced(&Vec::from_iter(0..self.graph.vertex_count()), false, budget)?;
        let components = whole.graph.components().into_iter();
        let parts =
            components.map(|component| self.graph.induced(&whole.lift(&component), false, budget));
        let parts: Vec<Derived> = parts.collect::<Timed<_>>()?;
        let largest = parts.iter().map(|part| part.graph.vertex_count()).max().unwrap_or(0);
        with_words!(largest, W => self.search_parts::<W>(&parts, budget); 1 4 16)
            .unwrap_or(Err(Stop))
    }

    fn search_parts<const W: usize>(
        &mut self,
        parts: &[Derived],
        budget: &mut Budget,
    ) -> Timed<()> {
        let memory = self.options.memory / parts.len();
        let mut parts: Vec<Part<'_, W>> =
            parts.iter().map(|part| Part::new(part, memory)).collect();
        while self.lower_dearest(&mut parts, budget)? {}
        let least = dearest(&self.plans[0]);
        if self.options.count <= 1 {
            // The cost is settled, so a lower total is worth only a little time.
            let _: Timed<_> =
                budget.within(TOTAL_STEPS, |budget| self.rank(&mut parts, least, least, budget));
            return Ok(());
        }
        let most: f64 = self.prices.weights.iter().sum();
        let mut limit = least;
        let mut step = (least / 8.0).max(0.25);
        self.rank(&mut parts, least, limit, budget)?;
        while self.plans.len() < self.options.count && limit < most {
            limit += step;
            step *= 1.5;
            self.rank(&mut parts, least, limit, budget)?;
        }
        Ok(())
    }

    /// Looks for cheaper bags in the component with the dearest. Says if it found any.
    fn lower_dearest<const W: usize>(
        &mut self,
        parts: &mut [Part<'_, W>],
        budget: &mut Budget,
    ) -> Timed<bool> {
        let best = &mut self.plans[0];
        let cost = dearest(best);
        let is_dearest = |part: &&mut Part<'_, W>| {
            best.iter().any(|(bag, price)| price.cost == cost && part.holds(bag))
        };
        let Some(part) = parts.iter_mut().find(is_dearest) else { return Ok(false) };
        let Some(bags) = part.decompose(self.prices, cost, budget)? else { return Ok(false) };
        let mut cheaper = Priced::new();
        for bag in maximal(part.dense.vertex_count(), bags) {
            cheaper.push(part.priced(self.prices, bag.into_iter().collect(), budget)?);
        }
        best.retain(|(bag, _)| !part.holds(bag));
        best.extend(cheaper);
        Ok(true)
    }

    /// Takes the best plans among those that cost at most `limit`. None costs less than `least`.
    fn rank<const W: usize>(
        &mut self,
        parts: &mut [Part<'_, W>],
        least: f64,
        limit: f64,
        budget: &mut Budget,
    ) -> Timed<()> {
        let mut candidates = Vec::new();
        let mut nodes = Priced::new();
        for part in parts.iter_mut() {
            let mut own = Vec::new();
            for bag in part.all_bags(self.prices, limit + 2.0 * SAME, budget)? {
                let node = part.priced(self.prices, bag, budget)?;
                let cost = node.1.cost;
                let addend = if self.options.sizes.is_some() { (cost - limit).exp() } else { cost };
                let rank = if cost < least + SAME { least } else { cost };
                own.push(Candidate { bag, number: nodes.len(), rank, addend });
                nodes.push(node);
            }
            candidates.push(own);
        }
        let graphs = parts.iter().map(|part| &part.dense).zip(candidates);
        let best = best_triangulations(
            graphs,
            self.options.count.max(1),
            self.options.memory / 2,
            budget,
        )?;
        let priced =
            |numbers: Vec<usize>| numbers.into_iter().map(|at| nodes[at].clone()).collect();
        if !best.is_empty() {
            self.plans = best.into_iter().map(priced).collect();
        }
        Ok(())
    }
}

/// A component, and what is known of its bags' prices.
struct Part<'a, const W: usize> {
    derived: &'a Derived,
    dense: Dense<W>,
    vertices: Bag,
    memory: usize,
    known: FxHashMap<Bits<W>, Known>,
}

enum Known {
    Price(Price),
    AtLeast(f64),
}

impl<'a, const W: usize> Part<'a, W> {
    fn new(derived: &'a Derived, memory: usize) -> Self {
        let dense = Dense::new(&derived.graph);
        let vertices = derived.lift(&Vec::from_iter(dense.all));
        Self { derived, dense, vertices, memory, known: FxHashMap::default() }
    }

    fn holds(&self, bag: &[usize]) -> bool {
        self.vertices.binary_search(&bag[0]).is_ok()
    }

    fn oracle<'b, 'c>(
        &'b mut self,
        prices: &'b mut Prices<'c>,
        below: f64,
    ) -> (&'b Dense<W>, Below<'b, 'c, W>) {
        let most_known = self.memory / (4 * (3 * size_of::<(Bits<W>, Known)>() + 100));
        (
            &self.dense,
            Below { derived: self.derived, known: &mut self.known, most_known, prices, below },
        )
    }

    fn priced(
        &mut self,
        prices: &mut Prices<'_>,
        bag: Bits<W>,
        budget: &mut Budget,
    ) -> Timed<(Bag, Price)> {
        let lifted = self.derived.lift(&Vec::from_iter(bag));
        let price = self.oracle(prices, f64::INFINITY).1.price(bag, budget)?.cloned();
        Ok((lifted, price.expect("each bag within a component has a cover")))
    }

    /// The bags of a decomposition that all cost less than `below`, if there is one.
    fn decompose(
        &mut self,
        prices: &mut Prices<'_>,
        below: f64,
        budget: &mut Budget,
    ) -> Timed<Option<Vec<Bag>>> {
        let ledger = Ledger::new(&self.dense, self.memory / 4, 1);
        let (dense, oracle) = self.oracle(prices, below);
        match Search::new(dense, ledger, oracle).run(dense, u64::MAX, budget)? {
            Outcome::Found(bags) => Ok(Some(bags)),
            Outcome::Refuted => Ok(None),
            Outcome::Unknown | Outcome::OutOfMemory => Err(Stop),
        }
    }

    /// A list that holds each bag of each minimal triangulation whose bags cost less than `below`.
    fn all_bags(
        &mut self,
        prices: &mut Prices<'_>,
        below: f64,
        budget: &mut Budget,
    ) -> Timed<Vec<Bits<W>>> {
        let ledger = Ledger::new(&self.dense, self.memory / 4, 1);
        lock(&ledger).collect_bags();
        let (dense, oracle) = self.oracle(prices, below);
        match Search::new(dense, ledger.clone(), oracle).run(dense, u64::MAX, budget)? {
            Outcome::Refuted => Ok(lock(&ledger).collected()),
            _ => Err(Stop),
        }
    }
}

/// Lets through the bags that cost less than `below`.
struct Below<'a, 'b, const W: usize> {
    derived: &'a Derived,
    known: &'a mut FxHashMap<Bits<W>, Known>,
    most_known: usize,
    prices: &'a mut Prices<'b>,
    below: f64,
}

impl<const W: usize> Below<'_, '_, W> {
    /// The price of `bag`, or `None` if that is known only to be too high.
    fn price(&mut self, bag: Bits<W>, budget: &mut Budget) -> Timed<Option<&Price>> {
        budget.spend(40 * W)?;
        let is_open = |known: &Known| matches!(known, Known::AtLeast(least) if *least < self.below);
        if self.known.get(&bag).is_none_or(is_open) {
            if self.known.len() > self.most_known {
                self.known.clear();
            }
            // Twins lie in the same edges, so one stands for all.
            let vertices: Bag =
                bag.into_iter().map(|vertex| self.derived.twins[vertex][0]).collect();
            let price = self.prices.cheapest(&vertices, self.below, budget)?;
            self.known.insert(bag, price.map_or(Known::AtLeast(self.below), Known::Price));
        }
        Ok(match &self.known[&bag] {
            Known::Price(price) => Some(price),
            Known::AtLeast(_) => None,
        })
    }
}

impl<const W: usize> Oracle<W> for Below<'_, '_, W> {
    fn fits(&mut self, _: &Dense<W>, bag: Bits<W>, budget: &mut Budget) -> Timed<bool> {
        let below = self.below - SAME;
        Ok(self.price(bag, budget)?.is_some_and(|price| price.cost < below))
    }
}
