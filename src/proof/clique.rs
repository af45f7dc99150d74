//! The claim `clique`.
//!
//! Subtrees that meet pairwise share a node, so vertices that are pairwise adjacent lie in one bag.
//! If they carry weights and no edge holds more than L, any cover of them weighs at least their
//! total weight over L.

use std::collections::BTreeSet;

use num_bigint::BigInt;

use super::derivation::Minor;
use super::meter::{Checked, Meter, require};
use crate::decomposition::Fraction;

pub(super) fn check_adjacency(minor: &Minor, meter: &mut Meter<'_>) -> Checked<()> {
    let count = minor.vertices().count();
    for vertex in minor.vertices() {
        meter.tick()?;
        let near: BTreeSet<&usize> =
            minor.incident[vertex].iter().flat_map(|&edge| &minor.edges[edge]).collect();
        require(near.len() == count, || {
            format!("vertex {vertex} is not adjacent to all others of the clique")
        })?;
    }
    Ok(())
}

pub(super) fn check_packing(minor: &Minor, packing: &[u64], bound: &Fraction) -> Checked<()> {
    require(packing.len() == minor.vertices().count(), || {
        "the packing needs one weight for each vertex".to_owned()
    })?;
    let mut loads = vec![0_u128; minor.edges.len()];
    let mut total = 0;
    for (vertex, &weight) in minor.vertices().zip(packing) {
        total += u128::from(weight);
        for &edge in &minor.incident[vertex] {
            loads[edge] += u128::from(weight);
        }
    }
    let heaviest = loads.into_iter().max().unwrap_or(0);
    require(reaches(total, heaviest, bound), || {
        format!(
            "the packing weighs {total} and an edge holds {heaviest}, which does not show {bound}"
        )
    })
}

/// Whether `total / load` is a number, and at least `bound`.
pub(super) fn reaches(total: u128, load: u128, bound: &Fraction) -> bool {
    load > 0 && BigInt::from(total) * bound.0.denom() >= BigInt::from(load) * bound.0.numer()
}
