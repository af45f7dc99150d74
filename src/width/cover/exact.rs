//! Fractional covers in exact arithmetic.
//!
//! Any whole numbers on the vertices, divided by the heaviest load on an edge, are a packing and so
//! a lower bound. Any on the edges, divided by the lightest load on a vertex, are a cover. Floats
//! only suggest the numbers. Where the two bounds fail to meet, a simplex on big integers decides.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::simplex::Simplex;
use crate::decomposition::Fraction;
use crate::width::budget::{Budget, Timed};
use crate::width::sparse::Sparse;
use crate::width::tree::Cover;
use crate::width::vector::Level;

/// Makes whole numbers of the weights of a simplex.
fn scaler(simplex: &Simplex) -> impl Fn(f64) -> u64 {
    /// The scale for weights whose common denominator is too large for a float to show.
    const FINE: f64 = (1u64 << 36) as f64;
    let determinant = simplex.determinant();
    let scale =
        if (0.5..FINE).contains(&determinant) { (determinant + 0.5) as u64 as f64 } else { FINE };
    move |weight| (weight.min(1.0) * scale + 0.5) as u64
}

fn ratio(numerator: u64, denominator: u64) -> Fraction {
    Fraction::reduced(numerator.into(), denominator.into())
}

/// Whole weights on some vertices.
#[derive(Default)]
pub(in crate::width) struct Packing {
    weights: Vec<(usize, u64)>,
    pub total: u64,
    /// The most that an edge holds.
    pub load: u64,
    /// Zero for each edge, between calls.
    loads: Vec<u64>,
}

impl Packing {
    /// Becomes the packing of a simplex, in whole numbers.
    pub(super) fn round(&mut self, incident: &[Vec<usize>], simplex: &Simplex) {
        let scaled = scaler(simplex);
        self.weights.clear();
        self.weights.extend(simplex.packing().map(|(vertex, weight)| (vertex, scaled(weight))));
        self.loads.resize(simplex.edge_count(), 0);
        self.total = 0;
        self.load = 1;
        for &(vertex, weight) in &self.weights {
            self.total += weight;
            for &edge in &incident[vertex] {
                self.loads[edge] += weight;
                self.load = self.load.max(self.loads[edge]);
            }
        }
        for &(vertex, _) in &self.weights {
            incident[vertex].iter().for_each(|&edge| self.loads[edge] = 0);
        }
    }

    pub fn weight_of(&self, vertex: usize) -> u64 {
        self.weights.iter().find(|pair| pair.0 == vertex).map_or(0, |pair| pair.1)
    }

    /// The lower bound that it proves on each cover.
    pub fn value(&self) -> Fraction {
        ratio(self.total, self.load)
    }
}

/// A packing of `bag` that is optimal or very nearly so.
pub(in crate::width) fn heaviest_packing(
    graph: &Sparse,
    bag: &[usize],
    budget: &mut Budget,
) -> Timed<Packing> {
    let mut simplex = Simplex::new(&graph.incident, graph.edges.len(), Level::default());
    simplex.solve(&graph.incident, bag, f64::INFINITY, budget)?;
    let mut packing = Packing::default();
    packing.round(&graph.incident, &simplex);
    Ok(packing)
}

/// A cover of `bag` near that of a finished simplex, and whether it is proved to be optimal.
pub(super) fn rounded_cover(
    incident: &[Vec<usize>],
    bag: &[usize],
    simplex: &Simplex,
) -> Option<(Cover, bool)> {
    let scaled = scaler(simplex);
    let weights: BTreeMap<usize, u64> =
        simplex.cover().map(|(edge, weight)| (edge, scaled(weight))).collect();
    let held = |&vertex: &usize| incident[vertex].iter().filter_map(|edge| weights.get(edge)).sum();
    let lightest: u64 = bag.iter().map(held).min().filter(|&load| load > 0)?;
    let mut packing = Packing::default();
    packing.round(incident, simplex);
    let optimal = u128::from(weights.values().sum::<u64>()) * u128::from(packing.load)
        == u128::from(packing.total) * u128::from(lightest);
    let used = weights.into_iter().filter(|&(_, weight)| weight > 0);
    let cover = used.map(|(edge, weight)| (edge, ratio(weight.min(lightest), lightest)));
    Some((cover.collect(), optimal))
}

/// An optimal cover of `bag`, by integer pivoting: each cell is a numerator over `denominator`.
pub(super) fn optimal_cover(
    incident: &[Vec<usize>],
    bag: &[usize],
    budget: &mut Budget,
) -> Timed<Cover> {
    let mut traces: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (column, &vertex) in bag.iter().enumerate() {
        incident[vertex].iter().for_each(|&edge| traces.entry(edge).or_default().push(column));
    }
    let rows = traces.len();
    let columns = bag.len();
    budget.spend(20 * rows * columns)?;
    let mut cells = vec![vec![BigInt::zero(); columns + 1]; rows + 1];
    for (cells, row) in cells.iter_mut().zip(traces.values()) {
        row.iter().chain([&columns]).for_each(|&column| cells[column] = 1.into());
    }
    cells[rows][..columns].fill((-1).into());
    let mut nonbasic = Vec::from_iter(0..columns);
    let mut basic = Vec::from_iter(columns..columns + rows);
    let mut denominator = BigInt::from(1);
    for pivots in 0.. {
        let improving = (0..columns).filter(|&c| cells[rows][c].is_negative());
        let careful = pivots > 4 * (rows + columns);
        let column = if careful {
            improving.min_by_key(|&c| nonbasic[c])
        } else {
            improving.min_by_key(|&c| &cells[rows][c])
        };
        let Some(column) = column else { break };
        let by_ratio = |&a: &usize, &b: &usize| {
            (&cells[a][columns] * &cells[b][column], basic[a])
                .cmp(&(&cells[b][columns] * &cells[a][column], basic[b]))
        };
        let row = (0..rows).filter(|&r| cells[r][column].is_positive()).min_by(by_ratio);
        let row = row.expect("each vertex lies in an edge, so a packing is bounded");
        let pivot_row = cells[row].clone();
        for (_, cells) in cells.iter_mut().enumerate().filter(|(index, _)| *index != row) {
            budget.spend(150 * columns)?;
            let factor = cells[column].clone();
            for (cell, above) in cells.iter_mut().zip(&pivot_row) {
                *cell = (&*cell * &pivot_row[column] - &factor * above) / &denominator;
            }
            cells[column] = -factor;
        }
        std::mem::swap(&mut cells[row][column], &mut denominator);
        std::mem::swap(&mut basic[row], &mut nonbasic[column]);
    }
    let mut weights = vec![Fraction::default(); rows];
    for (cost, &variable) in cells[rows].iter().zip(&nonbasic).filter(|(_, v)| **v >= columns) {
        weights[variable - columns] =
            Fraction::of(BigRational::new(cost.clone(), denominator.clone()));
    }
    Ok(traces.into_keys().zip(weights).filter(|(_, weight)| !weight.is_zero()).collect())
}
