//! Raises the lower bound to what some cliques cost.

use std::sync::Arc;

use super::tasks::{Assignment, Task};
use crate::hypergraph::bits::Bits;
use crate::proof::{Claim, Step};
use crate::width::argument::Argument;
use crate::width::budget::{Budget, Timed};
use crate::width::cover::{Cost, SetCover, heaviest_packing};
use crate::width::dense::Dense;
use crate::width::lower::cliques;
use crate::width::tuning::{CLIQUE_PATIENCE, CLIQUE_SHARE};

pub(super) struct Cliques<const W: usize> {
    graph: Arc<Dense<W>>,
    /// Those that are still to be priced, once they are found.
    cliques: Option<Vec<Bits<W>>>,
    /// Steps for one clique. It doubles when one needs more.
    patience: u64,
}

impl<const W: usize> Cliques<W> {
    pub fn new(graph: Arc<Dense<W>>) -> Self {
        Self { graph, cliques: None, patience: CLIQUE_PATIENCE }
    }

    fn price(
        &self,
        assignment: &Assignment<'_>,
        clique: Bits<W>,
        budget: &mut Budget,
    ) -> Timed<()> {
        let vertices = Vec::from_iter(clique);
        let proof = |packing| (vec![Step::Keep(vertices.clone())], Claim::Clique { packing });
        let mut cover = SetCover::default();
        if cover.greedy(&self.graph, clique, budget)? <= assignment.lower().floor() {
            return Ok(());
        }
        if assignment.cost() == Cost::Fractional {
            let packing = heaviest_packing(assignment.graph(), &vertices, budget)?;
            let weights = vertices.iter().map(|&vertex| packing.weight_of(vertex));
            assignment.raise(&packing.value(), Argument::Clique, || proof(Some(weights.collect())));
            return Ok(());
        }
        while !assignment.is_narrow_enough() {
            let lower = assignment.lower().floor();
            if cover.at_most(&self.graph, clique, lower, budget)? {
                break;
            }
            assignment.raise(&(lower + 1).into(), Argument::Clique, || proof(None));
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
        let mut left = self.cliques.take().map_or_else(|| cliques(&self.graph, budget), Ok)?;
        while let Some(&clique) = left.last().filter(|_| !assignment.is_narrow_enough()) {
            let price = |budget: &mut Budget| self.price(assignment, clique, budget);
            if budget.within(self.patience, price)?.is_none() {
                self.patience *= 2;
                self.cliques = Some(left);
                return Ok(Some(CLIQUE_SHARE));
            }
            left.pop();
        }
        Ok(None)
    }
}
