//! Heuristics that find decompositions and prove nothing.

mod annealing;
mod bisection;
mod dissection;
mod elimination;
mod greedy;
mod local;
mod order;
mod slabs;
mod special;
mod sweep;

pub(super) use annealing::Annealing;
pub(super) use dissection::dissect;
pub(super) use greedy::{Greed, eliminate};
pub(super) use local::LocalSearch;
pub(super) use order::{EliminationTree, Room};
pub(super) use slabs::Fronts;
pub(super) use special::{repair_special_condition, single_bag};
pub(super) use sweep::Landmarks;
