//! Suggests packings, by the simplex method in floats. Nothing depends on this being right.

use super::meter::{Checked, Meter};
use super::sets::{Sets, union};
use crate::hypergraph::bits::Bits;

/// For each vertex a whole weight, if those of `bag` seem to show that it costs `bound` or more.
pub(super) fn suggest<const W: usize>(
    sets: &Sets<W>,
    bag: Bits<W>,
    bound: f64,
    meter: &mut Meter<'_>,
) -> Checked<Option<Vec<u64>>> {
    const TINY: f64 = 1e-9;
    const FINEST: f64 = (1_u64 << 40) as f64;
    let vertices = Vec::from_iter(bag);
    let last = vertices.len();
    let traces = sets.edges.iter().map(|&edge| edge & bag);
    let mut traces: Vec<Bits<W>> = traces.filter(|trace| trace.len() > 1).collect();
    traces.extend((bag - union(traces.iter().copied())).into_iter().map(Bits::single));
    meter.reserve(8 * traces.len() * last)?;
    let row = |trace: &Bits<W>| -> Vec<f64> {
        vertices.iter().map(|&v| f64::from(trace.contains(v))).chain([1.0]).collect()
    };
    let mut rows: Vec<Vec<f64>> = traces.iter().map(row).collect();
    let mut objective = vec![-1.0_f64; last];
    objective.push(0.0);
    let mut of_column: Vec<Option<usize>> = vertices.iter().copied().map(Some).collect();
    let mut of_row: Vec<Option<usize>> = vec![None; rows.len()];
    let mut determinant = 1.0;
    for _ in 0..20 * (last + rows.len()) {
        meter.tick()?;
        let lowest = objective[..last].iter().copied().fold(-TINY, f64::min);
        let Some(column) = objective[..last].iter().position(|&cost| cost == lowest) else { break };
        let ratio = |row: &usize| (rows[*row][last] + TINY) / rows[*row][column];
        let limiting = (0..rows.len()).filter(|&row| rows[row][column] > 1e-7);
        let Some(row) = limiting.min_by(|a, b| ratio(a).total_cmp(&ratio(b))) else { break };
        let mut pivot_row = std::mem::take(&mut rows[row]);
        let pivot = std::mem::replace(&mut pivot_row[column], 1.0);
        determinant *= pivot;
        pivot_row.iter_mut().for_each(|cell| *cell /= pivot);
        for cells in rows.iter_mut().chain([&mut objective]).filter(|cells| !cells.is_empty()) {
            let factor = std::mem::take(&mut cells[column]);
            if factor != 0.0 {
                cells.iter_mut().zip(&pivot_row).for_each(|(cell, by)| *cell -= factor * by);
            }
        }
        rows[row] = pivot_row;
        std::mem::swap(&mut of_row[row], &mut of_column[column]);
        if objective[last] > bound + 0.2 {
            break;
        }
    }
    // The determinant of the basis is a common denominator of the weights.
    let scale = if (0.5..FINEST).contains(&determinant) { determinant.round() } else { FINEST };
    let mut weights = vec![0; sets.near.len()];
    for (vertex, cells) in of_row.iter().zip(&rows) {
        if let Some(vertex) = *vertex {
            weights[vertex] = (cells[last] * scale).round() as u64;
        }
    }
    Ok((objective[last] > bound - TINY).then_some(weights))
}
