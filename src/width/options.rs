//! What to compute, and within which limits.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::Bounds;
use super::budget::Budget;
use crate::decomposition::{Fraction, Measure};

/// The settings of [`widths`](super::widths).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WidthOptions {
    /// The widths to compute; by default all three.
    pub measures: Vec<Measure>,
    /// The time for each measure; by default one second.
    pub timeout: Duration,
    /// Threads to use on the hypergraph; by default one.
    pub threads: usize,
    /// The bytes that the searches may hold; by default 2 GiB.
    pub memory: usize,
    /// Stops as soon as [`Bounds::at_most`] has an answer for this number.
    pub at_most: Option<Fraction>,
    /// Runs this algorithm alone, on one thread, in place of the portfolio.
    pub algorithm: Option<Algorithm>,
    /// Setting this flag ends the work as a timeout does.
    pub stop: Option<Arc<AtomicBool>>,
    /// Bounds on this hypergraph from an earlier run, to start from.
    pub(crate) known: Vec<Bounds>,
    /// Techniques to leave out of the portfolio, to measure what they are worth.
    pub(crate) without: Vec<Technique>,
    /// The steps for each measure and thread, which lets tests stop the work with no clock.
    pub(crate) steps: u64,
}

impl Default for WidthOptions {
    fn default() -> Self {
        Self {
            measures: Measure::ALL.to_vec(),
            timeout: Duration::from_secs(1),
            threads: 1,
            memory: 2 << 30,
            at_most: None,
            algorithm: None,
            stop: None,
            known: Vec::new(),
            without: Vec::new(),
            steps: u64::MAX,
        }
    }
}

impl WidthOptions {
    /// The budget of one measure, from now.
    pub(super) fn budget(&self) -> Budget {
        Budget::new(self.timeout, self.steps).or_until(self.stop.as_ref())
    }

    pub(super) fn uses(&self, technique: Technique) -> bool {
        !self.without.contains(&technique)
    }

    /// Whether these bounds say all that was asked.
    pub(super) fn settled_by(&self, bounds: &Bounds) -> bool {
        bounds.is_exact() || self.at_most.as_ref().is_some_and(|k| bounds.at_most(k).is_some())
    }
}

/// An algorithm of the HyperBench paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "extract", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Algorithm {
    /// hw, by top-down search.
    DetK,
    /// ghw, by top-down search with all relevant parts of edges added first.
    GlobalBip,
    /// ghw, by top-down search that adds parts of edges where a component fails.
    LocalBip,
    /// ghw, by splitting at balanced separators.
    BalSep,
    /// ghw, by one balanced separator and then local-bip.
    BalDet,
    /// An upper bound on fhw, by covering the bags of det-k's decomposition fractionally.
    ImproveHd,
    /// An upper bound on fhw, the best that any narrowest hypertree decomposition gives.
    FracImproveHd,
}

impl Algorithm {
    /// The width that it is made for.
    pub fn measure(self) -> Measure {
        match self {
            Self::DetK => Measure::Hw,
            Self::GlobalBip | Self::LocalBip | Self::BalSep | Self::BalDet => Measure::Ghw,
            Self::ImproveHd | Self::FracImproveHd => Measure::Fhw,
        }
    }
}

/// A part of the portfolio that can be switched off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "extract", derive(clap::ValueEnum))]
pub(crate) enum Technique {
    /// Splitting at clique separators
    Splitting,
    /// Lower bounds from cliques
    Cliques,
    /// Connectivity of the dual, and fhw = ghw where it is bipartite
    Duals,
    /// The search for hw as a source of upper bounds on ghw and fhw
    Hypertrees,
    /// Local search for upper bounds
    LocalSearch,
    /// New decompositions of large parts: by sweeps, nested dissection and greedy elimination
    Layouts,
    /// The sweeps among those
    Sweeps,
    /// The nested dissection among those
    Dissection,
    /// Local search on the elimination trees of large parts
    Annealing,
    /// Lower bounds from flows
    Flows,
    /// The exact search for ghw and fhw
    BlockSearch,
    /// The exact search where each vertex lies in at most two edges
    Regions,
    /// Lower bounds from the exact search on minors
    Minors,
    /// Following a generalized decomposition in the search for hw
    Guidance,
    /// Recording the proofs of lower bounds
    Proofs,
}
