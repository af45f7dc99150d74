//! Exhaustive searches.

mod backlog;
mod balanced;
pub(super) mod blocks;
mod index;
mod ledger;
mod moves;
mod regions;
mod root;
pub(super) mod subedges;
mod top_down;
mod waiting;

pub(super) use balanced::BalancedSearch;
pub(super) use ledger::Ledger;
pub(super) use regions::RegionSearch;
pub(super) use top_down::{Guide, TopDown};

/// How a search for a decomposition stands.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Outcome<T> {
    Found(T),
    /// There is none.
    Refuted,
    /// It needs more time.
    Unknown,
    /// It cannot go on, and proves nothing.
    OutOfMemory,
}
