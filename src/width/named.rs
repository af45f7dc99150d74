//! Runs one of the paper's algorithms alone: for k = 1, 2, ..., or for the k of `--at-most`.

use super::argument::Argument;
use super::board::Board;
use super::budget::{Budget, Stop, Timed};
use super::cover::{Cost, Fits, cover_bags};
use super::dense::{Dense, with_words};
use super::reduce::Kernel;
use super::search::{BalancedSearch, TopDown, subedges};
use super::sparse::Sparse;
use super::tree::{Covered, Rooted, assemble, decomposition};
use super::{Algorithm, WidthOptions};
use crate::decomposition::{Fraction, Measure};
use crate::hypergraph::bits::Bits;
use crate::proof::Claim;

pub(super) fn run(
    algorithm: Algorithm,
    graph: &Sparse,
    board: &Board<'_>,
    options: &WidthOptions,
    mut budget: Budget,
) {
    let Ok(kernel) = Kernel::new(graph, &mut budget) else { return };
    let run = Run { algorithm, graph, kernel: &kernel, board, options };
    // However it stops, the board holds what it has proved.
    let _: Option<Timed<()>> = with_words!(kernel.0.graph.vertex_count(), W => run.all(&Dense::<W>::new(&kernel.0.graph), &mut budget));
}

struct Run<'a> {
    algorithm: Algorithm,
    graph: &'a Sparse,
    kernel: &'a Kernel,
    board: &'a Board<'a>,
    options: &'a WidthOptions,
}

impl Run<'_> {
    fn all<const W: usize>(&self, dense: &Dense<W>, budget: &mut Budget) -> Timed<()> {
        let (measure, argument) = match self.algorithm {
            Algorithm::DetK | Algorithm::ImproveHd | Algorithm::FracImproveHd => {
                (Measure::Hw, Argument::TopDown)
            }
            Algorithm::GlobalBip | Algorithm::LocalBip => (Measure::Ghw, Argument::Subedges),
            Algorithm::BalSep | Algorithm::BalDet => (Measure::Ghw, Argument::Separators),
        };
        let improves = self.algorithm.measure() != measure;
        let asked = self.options.at_most.as_ref().filter(|_| !improves);
        let most = self.graph.edges.len().max(1);
        for k in asked.map_or(1..=most, |k| k.floor().clamp(1, most)..=k.floor().min(most)) {
            let Some(nodes) = self.decide(dense, k, budget)? else {
                let claim = match measure {
                    Measure::Hw => Claim::NoHypertree,
                    _ => Claim::NoBlocksFit { root: Vec::new() },
                };
                self.board.raise(measure, &(k + 1).into(), argument, || self.kernel.grounds(claim));
                continue;
            };
            self.board.offer(measure, self.kernel.lift(self.graph, nodes.clone()));
            return if improves { self.improve(dense, k, nodes, budget) } else { Ok(()) };
        }
        Ok(())
    }

    fn decide<const W: usize>(
        &self,
        dense: &Dense<W>,
        k: usize,
        budget: &mut Budget,
    ) -> Timed<Option<Rooted>> {
        let memory = self.options.memory;
        let mut top_down = TopDown::new(k, memory);
        match self.algorithm {
            Algorithm::BalSep => {
                return BalancedSearch::new(k, false, memory).decompose(dense, budget);
            }
            Algorithm::BalDet => {
                return BalancedSearch::new(k, true, memory).decompose(dense, budget);
            }
            Algorithm::GlobalBip => return global_bip(dense, k, memory, budget),
            Algorithm::LocalBip => top_down.local_subedges = true,
            Algorithm::DetK | Algorithm::ImproveHd | Algorithm::FracImproveHd => {}
        }
        top_down.decompose(dense, budget)
    }

    /// Covers the bags of `nodes` fractionally. frac-improve-hd then asks for a hypertree
    /// decomposition of width `k` whose bags cost less, until there is none.
    fn improve<const W: usize>(
        &self,
        dense: &Dense<W>,
        k: usize,
        mut nodes: Rooted,
        budget: &mut Budget,
    ) -> Timed<()> {
        loop {
            // Each edge with a vertex of its own, which the kernel lacks, becomes a leaf.
            let bags = nodes.iter().map(|(node, _)| self.kernel.0.lift(&node.bag));
            let leaves = self
                .graph
                .edges
                .iter()
                .filter(|edge| edge.iter().any(|&v| self.graph.incident[v].len() == 1));
            let bags = bags.chain(leaves.cloned()).collect();
            let covered =
                cover_bags(self.graph, bags, Cost::Fractional, &Fraction::default(), true, budget)?;
            let width = covered.iter().map(Covered::weight).max().unwrap_or_default();
            self.board
                .offer(Measure::Fhw, decomposition(assemble(self.graph.vertex_count(), covered)));
            if self.algorithm == Algorithm::ImproveHd
                || self.options.settled_by(&self.board.get(Measure::Fhw))
            {
                return Ok(());
            }
            let mut top_down = TopDown::new(k, self.options.memory / 2);
            top_down.filter = Some(Fits::new(Cost::Fractional, &width, self.options.memory / 4));
            let Some(better) = top_down.decompose(dense, budget)? else { return Ok(()) };
            nodes = better;
        }
    }
}

fn global_bip<const W: usize>(
    dense: &Dense<W>,
    k: usize,
    memory: usize,
    budget: &mut Budget,
) -> Timed<Option<Rooted>> {
    let parts =
        subedges::global(dense, k, memory / (256 * size_of::<Bits<W>>()), budget)?.ok_or(Stop)?;
    let edges = dense.edges.iter().copied().chain(parts.iter().map(|part| part.set));
    let extended = Dense::from_edges(dense.vertex_count(), edges.collect());
    let whole =
        |edge: usize| edge.checked_sub(dense.edges.len()).map_or(edge, |part| parts[part].edge);
    let restore = |(node, parent): (Covered, Option<usize>)| {
        let mut edges: Vec<usize> = node.cover.iter().map(|(edge, _)| whole(*edge)).collect();
        edges.sort_unstable();
        edges.dedup();
        (Covered::by_edges(node.bag, edges), parent)
    };
    Ok(TopDown::new(k, memory / 2)
        .decompose(&extended, budget)?
        .map(|nodes| nodes.into_iter().map(restore).collect()))
}
