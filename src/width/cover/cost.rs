//! Estimates of what bags cost, for the heuristics. An estimate may be too high, and proves nothing.

use super::cache::Cache;
use super::simplex::Simplex;
use super::{CLOSE, Cost, SetCover};
use crate::hypergraph::bits::Bits;
use crate::width::budget::{Budget, Timed};
use crate::width::dense::Dense;
use crate::width::tuning::{COVER_STEPS, LARGEST_PROGRAM};

pub(in crate::width) struct Costs<const W: usize> {
    cost: Cost,
    /// The range that each bag's cost is known to lie in.
    cache: Cache<W, (f64, f64)>,
    integral: SetCover<W>,
    simplex: Simplex,
    vertices: Vec<usize>,
}

impl<const W: usize> Costs<W> {
    pub fn new(graph: &Dense<W>, cost: Cost, memory: usize) -> Self {
        Self {
            cost,
            cache: Cache::new(memory),
            integral: SetCover::default(),
            simplex: Simplex::new(&graph.incident, graph.edges.len(), graph.level),
            vertices: Vec::new(),
        }
    }

    /// The cost of `bag` if that lies within `low..=high`; else any number on the same side.
    pub fn between(
        &mut self,
        graph: &Dense<W>,
        bag: Bits<W>,
        low: f64,
        high: f64,
        budget: &mut Budget,
    ) -> Timed<f64> {
        budget.spend(15 * W)?;
        let settled = |(lower, upper): (f64, f64)| {
            upper < low - CLOSE || lower > high + CLOSE || upper - lower < CLOSE
        };
        let mut range =
            self.cache.get(&bag).unwrap_or_else(|| (graph.scattered(bag) as f64, bag.len() as f64));
        if !settled(range) {
            range.1 = range.1.min(self.integral.greedy(graph, bag, budget)? as f64);
            if !settled(range) && self.cost == Cost::Fractional && bag.len() <= LARGEST_PROGRAM {
                self.vertices.clear();
                self.vertices.extend(bag);
                let value =
                    self.simplex.solve(&graph.incident, &self.vertices, high + CLOSE, budget)?;
                range = (value, if value > high + CLOSE { range.1 } else { value });
            }
            while !settled(range) {
                let k = (range.1 - 1.0).min((high + CLOSE).floor());
                match budget.within(COVER_STEPS, |budget| {
                    self.integral.at_most(graph, bag, k as usize, budget)
                })? {
                    Some(true) => range.1 = self.integral.chosen.len() as f64,
                    _ => range.0 = k + 1.0,
                }
            }
            self.cache.insert(bag, range);
        }
        Ok(range.1)
    }
}
