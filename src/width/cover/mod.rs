//! Edge covers of bags: the inner loop of every search.

mod cache;
mod cost;
mod exact;
mod fits;
mod integral;
mod lister;
mod listing;
mod mender;
mod shelf;
mod simplex;
mod weighted;
mod witness;

pub(super) use cache::Cache;
pub(super) use cost::Costs;
pub(super) use exact::heaviest_packing;
pub(super) use fits::{Fits, Oracle};
pub(super) use integral::SetCover;
pub(super) use mender::Mender;
pub(super) use weighted::WeightedProgram;
pub(super) use witness::{Whole, cover_tree, greedy_cover, optimal_fractional_cover, tighten};

/// What covering a bag costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cost {
    /// The fewest edges that hold it.
    Integral,
    /// The least weight on edges that gives each of its vertices weight 1.
    Fractional,
}

/// Floats that differ by less than this may be the same number.
pub(super) const CLOSE: f64 = 1e-7;
