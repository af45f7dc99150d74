//! Runs one of the paper's algorithms alone: for k = 1, 2, ..., or for the k of `--at-most`.

use super::argument::Argument;
use super::board::Board;
use super::budget::{Budget, Stop, Timed};
use super::cover::{Cost, Fits, optimal_fractional_cover};
use super::dense::{Dense, LARGEST_DENSE, with_words};
use super::reduce::Kernel;
use super::search::{BalancedSearch, TopDown, subedges};
use super::sparse::{Bag, Derived, Sparse};
use super::tree::{Covered, Rooted, bags_of, decomposition};
use super::{Algorithm, WidthOptions};
use crate::decomposition::{Decomposition, Fraction, Measure, Node};
use crate::hypergraph::Hypergraph;
use crate::hypergraph::bits::Bits;
use crate::proof::Claim;

impl Algorithm {
    /// Why it cannot take `graph`, if it cannot. [`widths`](super::widths) then gives trivial bounds.
    pub fn refusal(self, graph: &Hypergraph) -> Option<String> {
        if graph.vertex_count() <= LARGEST_DENSE {
            return None;
        }
        let graph = Sparse::of(graph);
        let reduced = match self {
            Self::FracImproveHd => without_twins(&graph, &mut Budget::unlimited()),
            _ => Kernel::new(&graph, &mut Budget::unlimited()).map(|kernel| kernel.0),
        };
        let vertices = reduced.ok()?.graph.vertex_count();
        (vertices > LARGEST_DENSE).then(|| {
            format!("this algorithm takes at most {LARGEST_DENSE} vertices, and {vertices} are left after reductions")
        })
    }
}

fn without_twins(graph: &Sparse, budget: &mut Budget) -> Timed<Derived> {
    graph.induced(&Vec::from_iter(0..graph.vertex_count()), false, budget)
}

pub(super) fn run(
    algorithm: Algorithm,
    graph: &Sparse,
    board: &Board<'_>,
    options: &WidthOptions,
    mut budget: Budget,
) {
    let Ok(kernel) = Kernel::new(graph, &mut budget) else { return };
    let run = Run { algorithm, graph, kernel: &kernel, board, options };
    let reduced = &kernel.0.graph;
    // However it stops, the board holds what it has proved.
    let _: Option<Timed<()>> =
        with_words!(reduced.vertex_count(), W => run.all(&Dense::<W>::new(reduced), &mut budget));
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
            let tree = self.kernel.lift(self.graph, nodes);
            self.board.offer(measure, tree.clone());
            return if improves { self.improve(k, tree, budget) } else { Ok(()) };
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

    /// Covers the bags of a hypertree decomposition of width `k` fractionally. frac-improve-hd then
    /// looks for better ones, among all vertices: one of a single edge adds to a bag's cost too.
    fn improve(&self, k: usize, tree: Decomposition, budget: &mut Budget) -> Timed<()> {
        let width = self.cover_fractionally(tree, budget)?;
        if self.algorithm == Algorithm::ImproveHd {
            return Ok(());
        }
        let whole = without_twins(self.graph, budget)?;
        with_words!(whole.graph.vertex_count(), W => self.descend::<W>(&whole, k, width, budget))
            .unwrap_or(Ok(()))
    }

    /// Asks for a hypertree decomposition whose bags cost less than `width`, until there is none.
    fn descend<const W: usize>(
        &self,
        whole: &Derived,
        k: usize,
        mut width: Fraction,
        budget: &mut Budget,
    ) -> Timed<()> {
        let dense = Dense::<W>::new(&whole.graph);
        let memory = self.options.memory;
        while !self.options.settled_by(&self.board.get(Measure::Fhw)) {
            let mut top_down = TopDown::new(k, memory / 2);
            top_down.filter = Some(Fits::new(&dense, Cost::Fractional, &width, memory / 4));
            let Some(nodes) = top_down.decompose(&dense, budget)? else { break };
            let lifted = nodes.into_iter().map(|(node, parent)| (node.lifted(whole), parent));
            width = self.cover_fractionally(decomposition(lifted.collect()), budget)?;
        }
        Ok(())
    }

    /// Offers the same tree and bags with the least fractional covers, and returns that width.
    fn cover_fractionally(&self, tree: Decomposition, budget: &mut Budget) -> Timed<Fraction> {
        let cover = |(bag, node): (Bag, &Node)| {
            let cover = optimal_fractional_cover(self.graph, &bag, budget)?;
            Ok((Covered { bag, cover }, node.parent))
        };
        let nodes: Timed<Rooted> =
            bags_of(&tree).into_iter().zip(tree.nodes()).map(cover).collect();
        let tree = decomposition(nodes?);
        let width = tree.width();
        self.board.offer(Measure::Fhw, tree);
        Ok(width)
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
