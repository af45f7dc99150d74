//! Tests whether a bag *fits*: costs less than the bound.
//!
//! Only a refusal can lead to a bound, and each refusal is shown in whole numbers: by trying all
//! covers, or by a packing. Floats merely suggest the packing.

use rustc_hash::FxHashMap;

use super::meter::{Checked, Meter};
use super::sets::Sets;
use super::{clique, packing};
use crate::decomposition::Fraction;
use crate::hypergraph::bits::Bits;

/// The covers of a border that are listed, at most, and the packings that are kept.
const KEPT: usize = 512;
/// A weight of 1 in whole numbers. That of 4,096 vertices still fits in 32 bits.
const UNIT: usize = 720_720;

pub(super) struct Prices<'a, const W: usize> {
    sets: &'a Sets<W>,
    bound: &'a Fraction,
    is_fractional: bool,
    /// The most whole edges that cost less than the bound.
    pub most_edges: usize,
    /// The bound in units, rounded up.
    in_units: u32,
    known: FxHashMap<Bits<W>, bool>,
    /// A set within all bags that are asked about, and the beginnings of all its covers, unless
    /// they are too many: each as its vertices and the edges that it may still take.
    border: Bits<W>,
    covers: Option<Vec<(Bits<W>, usize)>>,
    /// For each vertex its weight in each of the latest packings, and those of the border. No edge
    /// holds more than `UNIT` of any.
    packings: Vec<[u32; KEPT]>,
    of_border: [u32; KEPT],
    packed: usize,
    /// Whether a bag was let through only because no packing was found to refuse it.
    pub was_unsure: bool,
}

impl<'a, const W: usize> Prices<'a, W> {
    pub fn new(sets: &'a Sets<W>, bound: &'a Fraction, is_fractional: bool) -> Self {
        Self {
            sets,
            bound,
            is_fractional,
            most_edges: bound.ceil().saturating_sub(1),
            in_units: u32::try_from(bound.in_units(UNIT)).unwrap_or(u32::MAX),
            known: FxHashMap::default(),
            border: Bits::EMPTY,
            covers: None,
            packings: vec![[0; KEPT]; if is_fractional { sets.near.len() } else { 0 }],
            of_border: [0; KEPT],
            packed: 0,
            was_unsure: false,
        }
    }

    /// From now on a bag need hold no particular vertices.
    pub fn start_afresh(&mut self) {
        self.border = Bits::EMPTY;
        self.covers = None;
        self.of_border = [0; KEPT];
    }

    /// From now on each bag holds `border`. Returns a set that holds each such bag that fits.
    pub fn start_from(&mut self, border: Bits<W>, meter: &mut Meter<'_>) -> Checked<Bits<W>> {
        self.border = border;
        if self.is_fractional {
            self.of_border = self.weigh([0; KEPT], border);
            let may_join = |vertex: &usize| !self.is_outweighed(Bits::single(*vertex) - border);
            return Ok(self.sets.all.into_iter().filter(may_join).collect());
        }
        self.covers = None;
        let mut covers = Vec::new();
        let mut reach = Bits::EMPTY;
        let mut list = |taken: Bits<W>, spare: usize| {
            // Each uncovered vertex needs an edge of its own. One more edge may reach anywhere.
            let left = border - taken;
            reach |= match left.len() < spare {
                true => self.sets.all,
                false => left.into_iter().fold(taken, |all, vertex| all | self.sets.near[vertex]),
            };
            covers.push((taken, spare));
            covers.len() > KEPT
        };
        if self.any_cover(
            border,
            Bits::EMPTY,
            &self.sets.edges,
            self.most_edges,
            &mut list,
            meter,
        )? {
            return Ok(self.sets.all);
        }
        self.covers = Some(covers);
        Ok(reach)
    }

    pub fn fits(&mut self, bag: Bits<W>, meter: &mut Meter<'_>) -> Checked<bool> {
        meter.tick()?;
        if let Some(covers) = &self.covers {
            for &(taken, spare) in covers {
                if self.has_cover(bag - taken, spare, meter)? {
                    return Ok(true);
                }
            }
            return Ok(false);
        }
        if self.sets.scattered(bag) > self.most_edges {
            return Ok(false);
        }
        if let Some(&known) = self.known.get(&bag) {
            return Ok(known);
        }
        let fits = match self.is_fractional {
            true => !self.is_outweighed(bag - self.border) && self.fits_fractionally(bag, meter)?,
            false => self.has_cover(bag, self.most_edges, meter)?,
        };
        if self.known.len() > 1 << 16 || !meter.has_room(self.known.len() * 8 * (W + 1)) {
            self.known.clear();
        }
        self.known.insert(bag, fits);
        Ok(fits)
    }

    /// Whether `k` edges hold all of `set`.
    #[inline]
    fn has_cover(&self, set: Bits<W>, k: usize, meter: &mut Meter<'_>) -> Checked<bool> {
        match self.sets.scattered(set) {
            least if least > k => Ok(false),
            _ if set.len() <= k => Ok(true),
            _ => self.any_cover(set, Bits::EMPTY, &self.sets.edges, k, &mut |_, _| true, meter),
        }
    }

    /// Adds edges to `taken` until the rest of `set` is best covered by an edge for each vertex,
    /// and shows `visit` the result and the edges to spare, until that returns true. Each cover of
    /// `set - taken` by `k` of `edges` begins in one of these ways.
    fn any_cover(
        &self,
        set: Bits<W>,
        taken: Bits<W>,
        edges: &[Bits<W>],
        k: usize,
        visit: &mut dyn FnMut(Bits<W>, usize) -> bool,
        meter: &mut Meter<'_>,
    ) -> Checked<bool> {
        meter.tick()?;
        let rest = set - taken;
        if self.sets.scattered(rest) > k {
            return Ok(false);
        }
        let size = |edge: &Bits<W>| (*edge & rest).len();
        let mut edges: Vec<Bits<W>> = edges.iter().copied().filter(|edge| size(edge) > 1).collect();
        edges.sort_by_cached_key(|edge| std::cmp::Reverse(size(edge)));
        // A packing: each vertex gets 1 over the most that one of its edges holds.
        let mut holders = [Bits::EMPTY; 3];
        let mut weight = 0;
        for edge in &edges {
            let trace = *edge & rest;
            weight += (trace - holders[0]).len() as u32 * (UNIT as u32 / size(edge) as u32);
            holders = [
                holders[0] | trace,
                holders[1] | holders[0] & trace,
                holders[2] | holders[1] & trace,
            ];
        }
        if weight as usize + (rest - holders[0]).len() * UNIT > k * UNIT {
            return Ok(false);
        }
        let rarest = [holders[1], holders[2], Bits::EMPTY].map(|more| (holders[0] - more).first());
        let Some(vertex) = rarest.into_iter().flatten().next() else { return Ok(visit(taken, k)) };
        // A cover has one of these edges at `vertex`, or else one that holds nothing more of `rest`.
        while let Some(position) = edges.iter().position(|edge| edge.contains(vertex)) {
            let edge = edges.remove(position);
            if self.any_cover(set, taken | edge, &edges, k - 1, visit, meter)? {
                return Ok(true);
            }
        }
        self.any_cover(set, taken, &edges, k, visit, meter)
    }

    /// `sums` and the weights of `set`, in each packing that is kept.
    fn weigh(&self, mut sums: [u32; KEPT], set: Bits<W>) -> [u32; KEPT] {
        for vertex in set {
            sums.iter_mut().zip(&self.packings[vertex]).for_each(|(sum, weight)| *sum += weight);
        }
        sums
    }

    /// Whether a kept packing refuses the border with the other vertices `more`.
    fn is_outweighed(&self, more: Bits<W>) -> bool {
        let sums = self.weigh(self.of_border, more);
        sums.iter().fold(false, |any, &sum| any | (sum >= self.in_units))
    }

    fn fits_fractionally(&mut self, bag: Bits<W>, meter: &mut Meter<'_>) -> Checked<bool> {
        let suggestion = packing::suggest(self.sets, bag, self.bound.to_f64(), meter)?;
        let Some(weights) = suggestion else { return Ok(true) };
        let weigh = |set: Bits<W>| set.into_iter().map(|v| u128::from(weights[v])).sum::<u128>();
        let heaviest = self.sets.edges.iter().map(|&edge| weigh(edge)).max().unwrap_or(0);
        if !clique::reaches(weigh(bag), heaviest, self.bound) {
            self.was_unsure = true;
            return Ok(true);
        }
        let slot = self.packed % KEPT;
        self.packed += 1;
        for (kept, &weight) in self.packings.iter_mut().zip(&weights) {
            kept[slot] = (u128::from(weight) * UNIT as u128 / heaviest) as u32;
        }
        self.of_border[slot] = self.border.into_iter().map(|v| self.packings[v][slot]).sum();
        Ok(false)
    }
}
