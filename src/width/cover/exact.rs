//! Fractional covers in exact arithmetic.
//!
//! Any whole numbers on the vertices, divided by the heaviest load on an edge, are a packing and so
//! a lower bound. Any on the edges, divided by the lightest load on a vertex, are a cover. Floats
//! only suggest the numbers. Where the two bounds fail to meet, a simplex on big integers decides.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::simplex::{Loader, Program, Simplex};
use crate::decomposition::Fraction;
use crate::hypergraph::bits::Bits;
use crate::width::budget::{Budget, Timed};
use crate::width::dense::Dense;

/// The scale for weights whose common denominator is too large for a float to show.
const FINE: f64 = (1u64 << 36) as f64;

fn scaled(weights: &[f64], determinant: f64) -> Vec<u64> {
    let scale = if (0.5..FINE).contains(&determinant) { determinant.round() } else { FINE };
    weights.iter().map(|weight| (weight.min(1.0) * scale).round() as u64).collect()
}

/// Whole weights on the columns of a program.
pub(in crate::width) struct Packing {
    pub weights: Vec<u64>,
    /// The most that a row holds.
    pub load: u64,
}

impl Packing {
    /// The packing of a simplex, in whole numbers.
    pub(super) fn of(program: &Program, simplex: &Simplex) -> Self {
        let weights = scaled(&simplex.packing(), simplex.determinant);
        let loads = program.rows().map(|row| row.iter().map(|&column| weights[column]).sum());
        let load = loads.max().unwrap_or(0).max(1);
        Self { weights, load }
    }

    pub fn total(&self) -> u64 {
        self.weights.iter().sum()
    }

    /// The lower bound that it proves on each cover.
    pub fn value(&self) -> Fraction {
        Fraction::of(BigRational::new(self.total().into(), self.load.into()))
    }
}

/// A packing of the vertices of `bag`, ascending, that is optimal or very nearly so.
pub(in crate::width) fn heaviest_packing<const W: usize>(
    graph: &Dense<W>,
    bag: Bits<W>,
    budget: &mut Budget,
) -> Timed<Packing> {
    let mut program = Program::default();
    let mut simplex = Simplex::default();
    Loader::default().load(graph, bag, &mut program, budget)?;
    simplex.solve(&program, f64::INFINITY, budget)?;
    Ok(Packing::of(&program, &simplex))
}

/// A cover near the one of a finished simplex, and whether it is proved to be optimal.
pub(super) fn rounded_cover(program: &Program, simplex: &Simplex) -> Option<(Vec<Fraction>, bool)> {
    let weights = scaled(&simplex.cover(), simplex.determinant);
    let mut loads = vec![0; program.columns];
    for (row, weight) in program.rows().zip(&weights) {
        row.iter().for_each(|&column| loads[column] += weight);
    }
    let lightest = loads.into_iter().min().filter(|&load| load > 0)?;
    let packing = Packing::of(program, simplex);
    let optimal = u128::from(weights.iter().sum::<u64>()) * u128::from(packing.load)
        == u128::from(packing.total()) * u128::from(lightest);
    let fraction = |&weight: &u64| match weight {
        0 => Fraction::default(),
        _ => Fraction::of(BigRational::new(weight.min(lightest).into(), lightest.into())),
    };
    Some((weights.iter().map(fraction).collect(), optimal))
}

/// An optimal cover, by integer pivoting: each cell is a numerator over `denominator`.
pub(super) fn optimal_cover(program: &Program, budget: &mut Budget) -> Timed<Vec<Fraction>> {
    let (rows, columns) = (program.rows().len(), program.columns);
    budget.spend(20 * rows * columns)?;
    let mut cells = vec![vec![BigInt::zero(); columns + 1]; rows + 1];
    for (cells, row) in cells.iter_mut().zip(program.rows()) {
        row.iter().chain([&columns]).for_each(|&column| cells[column] = 1.into());
    }
    cells[rows][..columns].fill((-1).into());
    let (mut nonbasic, mut basic): (Vec<usize>, Vec<usize>) =
        ((0..columns).collect(), (columns..columns + rows).collect());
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
        weights[variable - columns] = Fraction::of(BigRational::new(cost.clone(), denominator.clone()));
    }
    Ok(weights)
}
