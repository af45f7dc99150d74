//! A hypergraph as bit sets, and the test of whether a bag *fits*: costs less than the bound.
//!
//! Only a refusal can lead to a bound, and each refusal is shown in whole numbers: by trying all
//! covers, or by a packing. Floats merely suggest the packing.

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::derivation::Minor;
use super::meter::{Checked, Failure, Meter, require};
use crate::decomposition::Fraction;
use crate::hypergraph::bits::Bits;

/// The vertices that a derivation leaves, numbered from 0, and the edges over them.
pub(super) struct Sets<const W: usize> {
    pub all: Bits<W>,
    pub edges: Vec<Bits<W>>,
    /// For each vertex, itself and its neighbours.
    pub near: Vec<Bits<W>>,
}

/// A connected set of vertices, and their other neighbours.
#[derive(Clone, Copy)]
pub(super) struct Block<const W: usize> {
    pub inside: Bits<W>,
    pub border: Bits<W>,
}

impl<const W: usize> Sets<W> {
    pub fn new(minor: &Minor) -> Self {
        let mut edges = vec![Bits::EMPTY; minor.edges.len()];
        for (number, vertex) in minor.vertices().enumerate() {
            for &edge in &minor.incident[vertex] {
                edges[edge].insert(number);
            }
        }
        let around = |vertex: usize| union(minor.incident[vertex].iter().map(|&edge| edges[edge]));
        let near: Vec<Bits<W>> = minor.vertices().map(around).collect();
        edges.retain(|edge| !edge.is_empty());
        Self { all: Bits::below(near.len()), edges, near }
    }

    /// The vertices at these positions of the proof's list, which must be pairwise adjacent.
    pub fn clique(&self, minor: &Minor, positions: &[usize]) -> Checked<Bits<W>> {
        positions.iter().try_for_each(|&vertex| minor.require_vertex(vertex))?;
        let numbered = minor.vertices().enumerate();
        let clique: Bits<W> =
            numbered.filter(|(_, vertex)| positions.contains(vertex)).map(|pair| pair.0).collect();
        require(clique.into_iter().all(|vertex| clique.is_subset(&self.near[vertex])), || {
            "the vertices of `root` are not pairwise adjacent".to_owned()
        })?;
        Ok(clique)
    }

    /// The components among the vertices of `free`.
    pub fn components(&self, mut free: Bits<W>) -> Vec<Block<W>> {
        let mut blocks = Vec::new();
        while let Some(start) = free.first() {
            let mut inside = Bits::EMPTY;
            let mut reached = Bits::single(start);
            while let Some(vertex) = ((reached & free) - inside).first() {
                inside.insert(vertex);
                reached |= self.near[vertex];
            }
            free -= inside;
            blocks.push(Block { inside, border: reached - inside });
        }
        blocks
    }

    /// A number of vertices of `set` of which no edge holds two. Each needs weight 1 of its own.
    fn scattered(&self, mut set: Bits<W>) -> usize {
        let mut count = 0;
        while let Some(vertex) = set.first() {
            set -= self.near[vertex];
            count += 1;
        }
        count
    }
}

pub(super) fn union<const W: usize>(sets: impl IntoIterator<Item = Bits<W>>) -> Bits<W> {
    sets.into_iter().fold(Bits::EMPTY, |all, set| all | set)
}

pub(super) struct Prices<'a, const W: usize> {
    sets: &'a Sets<W>,
    bound: &'a Fraction,
    is_fractional: bool,
    /// The most whole edges that cost less than the bound.
    pub most_edges: usize,
    known: FxHashMap<Bits<W>, bool>,
    /// Whether a bag was let through only because no packing was found to refuse it.
    pub was_unsure: bool,
}

impl<'a, const W: usize> Prices<'a, W> {
    pub fn new(sets: &'a Sets<W>, bound: &'a Fraction, is_fractional: bool) -> Self {
        let most_edges = bound.ceil().saturating_sub(1);
        let known = FxHashMap::default();
        Self { sets, bound, is_fractional, most_edges, known, was_unsure: false }
    }

    pub fn fits(&mut self, bag: Bits<W>, meter: &mut Meter<'_>) -> Checked<bool> {
        meter.tick()?;
        if self.sets.scattered(bag) > self.most_edges {
            return Ok(false);
        }
        if let Some(&known) = self.known.get(&bag) {
            return Ok(known);
        }
        let fits = match self.is_fractional {
            true => self.fits_fractionally(bag, meter)?,
            false => self.has_cover(bag, &self.sets.edges, self.most_edges, meter)?,
        };
        if !meter.has_room(self.known.len() * 8 * (W + 1)) {
            self.known.clear();
        }
        self.known.insert(bag, fits);
        Ok(fits)
    }

    /// Whether `k` of `edges` hold all of `set`.
    fn has_cover(
        &self,
        set: Bits<W>,
        edges: &[Bits<W>],
        k: usize,
        meter: &mut Meter<'_>,
    ) -> Checked<bool> {
        meter.tick()?;
        if set.len() <= k {
            return Ok(true);
        }
        if self.sets.scattered(set) > k {
            return Ok(false);
        }
        let traces = edges.iter().map(|&edge| edge & set);
        let mut traces: Vec<Bits<W>> = traces.filter(|trace| trace.len() > 1).collect();
        traces.sort_unstable_by_key(|trace| std::cmp::Reverse(trace.len()));
        // A packing: each vertex gets 1 over the size of its largest trace.
        const UNIT: usize = 720_720;
        let mut once = Bits::EMPTY;
        let mut twice = Bits::EMPTY;
        let mut weight = 0;
        for &trace in &traces {
            weight += (trace - once).len() * (UNIT / trace.len());
            twice |= once & trace;
            once |= trace;
        }
        let alone = (set - once).len();
        if weight + alone * UNIT > k * UNIT {
            return Ok(false);
        }
        let Some(vertex) = (once - twice).first().or(once.first()) else { return Ok(true) };
        // A cover holds a trace through `vertex`. Once one has failed, it is in no cover.
        while let Some(at) = traces.iter().position(|trace| trace.contains(vertex)) {
            let taken = traces[at];
            traces.retain(|trace| !trace.is_subset(&taken));
            if self.has_cover(once - taken, &traces, k - alone - 1, meter)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn fits_fractionally(&mut self, bag: Bits<W>, meter: &mut Meter<'_>) -> Checked<bool> {
        let Some(weights) = self.suggest_packing(bag, meter)? else { return Ok(true) };
        let weigh = |set: Bits<W>| set.into_iter().map(|v| u128::from(weights[v])).sum::<u128>();
        let heaviest = self.sets.edges.iter().map(|&edge| weigh(edge & bag)).max().unwrap_or(0);
        let is_refused = super::clique::reaches(weigh(bag), heaviest, self.bound);
        self.was_unsure |= !is_refused;
        Ok(!is_refused)
    }

    /// Weights for the vertices of `bag` that seem to refuse it, by the simplex method. Nothing
    /// depends on this being right.
    fn suggest_packing(&self, bag: Bits<W>, meter: &mut Meter<'_>) -> Checked<Option<Vec<u64>>> {
        const TINY: f64 = 1e-9;
        const FINEST: f64 = (1_u64 << 40) as f64;
        let bound = self.bound.0.to_f64().ok_or(Failure::NotChecked("the bound is too long"))?;
        let vertices = Vec::from_iter(bag);
        let last = vertices.len();
        let traces = self.sets.edges.iter().map(|&edge| edge & bag);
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
            let column = (0..last).min_by(|&a, &b| objective[a].total_cmp(&objective[b]));
            let Some(column) = column.filter(|&column| objective[column] < -TINY) else { break };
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
            if objective[last] > bound + 1e-6 {
                break;
            }
        }
        // The determinant of the basis is a common denominator of the weights.
        let scale = if (0.5..FINEST).contains(&determinant) { determinant.round() } else { FINEST };
        let mut weights = vec![0; self.sets.near.len()];
        for (vertex, cells) in of_row.iter().zip(&rows) {
            if let Some(vertex) = *vertex {
                weights[vertex] = (cells[last] * scale).round() as u64;
            }
        }
        Ok((objective[last] > bound - TINY).then_some(weights))
    }
}
