//! Fractional covers in floats, by the simplex method on the dual.
//!
//! The dual of a cover is a packing: put as much weight on the bag's vertices as leaves each edge
//! with at most 1. It starts feasible at zero and only grows, so it can stop once it passes a limit.
//! Nothing here is a proof; [`super::exact`] turns these numbers into one.

use crate::hypergraph::bits::Bits;
use crate::width::budget::{Budget, Timed};
use crate::width::dense::Dense;

const TINY: f64 = 1e-9;

/// A packing problem: a row for each edge, with the columns (vertices) that it holds.
#[derive(Default)]
pub(super) struct Program {
    pub columns: usize,
    entries: Vec<usize>,
    ends: Vec<usize>,
}

impl Program {
    pub fn reset(&mut self, columns: usize) {
        self.columns = columns;
        self.entries.clear();
        self.ends.clear();
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = usize>) {
        self.entries.extend(row);
        self.ends.push(self.entries.len());
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[usize]> {
        let start = |row: usize| row.checked_sub(1).map_or(0, |before| self.ends[before]);
        (0..self.ends.len()).map(move |row| &self.entries[start(row)..self.ends[row]])
    }
}

/// Builds the programs of bags of a [`Dense`] hypergraph. Column i is the bag's i-th vertex.
#[derive(Default)]
pub(super) struct Loader<const W: usize> {
    traces: Vec<(u32, Bits<W>)>,
    column: Vec<usize>,
}

impl<const W: usize> Loader<W> {
    /// Leaves out each row that lies inside another.
    pub fn load(
        &mut self,
        graph: &Dense<W>,
        bag: Bits<W>,
        program: &mut Program,
        budget: &mut Budget,
    ) -> Timed<()> {
        self.column.resize(graph.vertex_count(), 0);
        bag.into_iter().enumerate().for_each(|(column, vertex)| self.column[vertex] = column);
        self.traces.clear();
        let steps = graph.each_trace(bag, |_, trace| {
            let size = trace.len() as u32;
            if size > 1 {
                self.traces.push((size, trace));
            }
        });
        self.traces.sort_unstable_by_key(|(size, _)| std::cmp::Reverse(*size));
        program.reset(bag.len());
        let (mut alone, mut larger) = (bag, 0);
        budget.spend(steps)?;
        for &(size, trace) in &self.traces {
            larger += self.traces[larger..].iter().take_while(|(other, _)| *other > size).count();
            budget.spend((10 + larger) * W)?;
            if !self.traces[..larger].iter().any(|(_, other)| trace.is_subset(other)) {
                program.push(trace.into_iter().map(|vertex| self.column[vertex]));
                alone -= trace;
            }
        }
        alone.into_iter().for_each(|vertex| program.push([self.column[vertex]]));
        Ok(())
    }
}

/// A condensed tableau. Variables below `columns` are vertices, the others slacks of rows.
#[derive(Default)]
pub(super) struct Simplex {
    columns: usize,
    /// Each row, then the objective. The last entry of each is its value.
    cells: Vec<f64>,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
    pivot_row: Vec<f64>,
    /// Of the basis, and so a common denominator of the solution.
    pub determinant: f64,
}

impl Simplex {
    /// Raises the packing until it is optimal or above `enough`, and returns its value.
    pub fn solve(&mut self, program: &Program, enough: f64, budget: &mut Budget) -> Timed<f64> {
        let (rows, columns) = (program.rows().len(), program.columns);
        let stride = columns + 1;
        budget.spend(30 + rows * stride / 4)?;
        self.columns = columns;
        self.determinant = 1.0;
        self.cells.clear();
        self.cells.resize((rows + 1) * stride, 0.0);
        for (cells, row) in self.cells.chunks_exact_mut(stride).zip(program.rows()) {
            row.iter().for_each(|&column| cells[column] = 1.0);
            cells[columns] = 1.0;
        }
        self.cells[rows * stride..][..columns].fill(-1.0);
        self.nonbasic.clear();
        self.nonbasic.extend(0..columns);
        self.basic.clear();
        self.basic.extend(columns..columns + rows);
        for pivots in 0.. {
            // Bland's rule is slow, but cannot cycle.
            let careful = pivots > 4 * (rows + columns);
            let Some(column) = self.entering(careful).filter(|_| self.value() <= enough) else {
                break;
            };
            let Some(row) = self.leaving(column, careful) else { break };
            let touched = self.pivot(row, column);
            budget.spend(2 * rows + columns + touched * (4 + stride / 4))?;
        }
        Ok(self.value())
    }

    fn value(&self) -> f64 {
        self.cells[self.cells.len() - 1]
    }

    fn objective(&self) -> &[f64] {
        &self.cells[self.basic.len() * (self.columns + 1)..][..self.columns]
    }

    fn entering(&self, careful: bool) -> Option<usize> {
        let objective = self.objective();
        if careful {
            return (0..self.columns)
                .filter(|&c| objective[c] < -TINY)
                .min_by_key(|&c| self.nonbasic[c]);
        }
        let (mut best, mut lowest) = (None, -TINY);
        for (column, &cost) in objective.iter().enumerate() {
            if cost < lowest {
                (best, lowest) = (Some(column), cost);
            }
        }
        best
    }

    fn leaving(&self, column: usize, careful: bool) -> Option<usize> {
        let (mut best, mut least, mut largest): (Option<usize>, f64, f64) =
            (None, f64::INFINITY, 0.0);
        for (row, cells) in
            self.cells.chunks_exact(self.columns + 1).take(self.basic.len()).enumerate()
        {
            let (entry, value) = (cells[column], cells[self.columns]);
            if entry <= TINY || value > (least + TINY) * entry {
                continue;
            }
            let wins_tie = if careful {
                best.is_none_or(|b| self.basic[row] < self.basic[b])
            } else {
                entry > largest
            };
            if wins_tie || value < (least - TINY) * entry {
                (best, least, largest) = (Some(row), value / entry, entry);
            }
        }
        best
    }

    /// Returns the number of rows that it changed.
    fn pivot(&mut self, row: usize, column: usize) -> usize {
        let stride = self.columns + 1;
        let cells = &mut self.cells[row * stride..][..stride];
        self.determinant *= cells[column];
        let inverse = 1.0 / cells[column];
        cells[column] = 1.0;
        self.pivot_row.clear();
        self.pivot_row.extend(cells.iter().map(|cell| cell * inverse));
        cells[column] = 0.0;
        let mut touched = 0;
        for cells in self.cells.chunks_exact_mut(stride) {
            let factor = std::mem::take(&mut cells[column]);
            if factor.abs() > 1e-13 {
                cells
                    .iter_mut()
                    .zip(&self.pivot_row)
                    .for_each(|(cell, pivot)| *cell -= factor * pivot);
                touched += 1;
            }
        }
        self.cells[row * stride..][..stride].copy_from_slice(&self.pivot_row);
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
        touched
    }

    /// The weight of each column.
    pub fn packing(&self) -> Vec<f64> {
        let mut weights = vec![0.0; self.columns];
        for (cells, &variable) in self.cells.chunks_exact(self.columns + 1).zip(&self.basic) {
            if variable < self.columns {
                weights[variable] = cells[self.columns].max(0.0);
            }
        }
        weights
    }

    /// The weight of each row; a cover once the packing is optimal.
    pub fn cover(&self) -> Vec<f64> {
        let mut weights = vec![0.0; self.basic.len()];
        for (&cost, &variable) in self.objective().iter().zip(&self.nonbasic) {
            if variable >= self.columns {
                weights[variable - self.columns] = cost.max(0.0);
            }
        }
        weights
    }
}
