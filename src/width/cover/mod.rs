//! Edge covers of bags: the inner loop of every search.

mod cache;
mod cost;
mod exact;
mod fits;
mod integral;
mod simplex;
mod witness;

pub(super) use cost::Costs;
pub(super) use exact::heaviest_packing;
pub(super) use fits::Fits;
pub(super) use integral::SetCover;
pub(super) use witness::{cover_bags, greedy_cover};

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
