//! Heuristics that find decompositions and prove nothing.

mod elimination;
mod local;
mod min_degree;
mod special;

pub(super) use local::LocalSearch;
pub(super) use min_degree::min_degree;
pub(super) use special::{repair_special_condition, single_bag};
