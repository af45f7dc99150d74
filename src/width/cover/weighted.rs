//! Fractional covers where each edge has a weight of its own.

use super::exact;
use super::simplex::Simplex;
use crate::width::budget::{Budget, Timed};
use crate::width::sparse::Sparse;
use crate::width::tree::Cover;
use crate::width::vector::Level;

pub(in crate::width) struct WeightedProgram(Simplex);

impl WeightedProgram {
    pub fn new(graph: &Sparse, weights: &[f64]) -> Self {
        let simplex = Simplex::new(&graph.incident, graph.edges.len(), Level::default());
        Self(simplex.with_capacities(weights))
    }

    /// The least weight of a cover of `bag`, or any number above `enough` if it is.
    pub fn cost(
        &mut self,
        graph: &Sparse,
        bag: &[usize],
        enough: f64,
        budget: &mut Budget,
    ) -> Timed<f64> {
        self.0.solve(&graph.incident, bag, enough, budget)
    }

    /// A cover of that weight, in exact fractions.
    pub fn cover(&mut self, graph: &Sparse, bag: &[usize]) -> Option<Cover> {
        self.cost(graph, bag, f64::INFINITY, &mut Budget::unlimited()).ok()?;
        exact::rounded_cover(&graph.incident, bag, &self.0).map(|(cover, _)| cover)
    }
}
