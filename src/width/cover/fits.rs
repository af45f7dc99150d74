//! Decides whether a bag costs less than a limit. Lower bounds rest on each refusal, so a refusal
//! is proved in whole numbers. An acceptance is checked later, with the witness.

use num_traits::ToPrimitive;

use super::cache::Cache;
use super::simplex::{Loader, Program, Simplex};
use super::{CLOSE, Cost, SetCover, exact};
use crate::decomposition::Fraction;
use crate::hypergraph::bits::Bits;
use crate::width::budget::{Budget, Timed};
use crate::width::dense::Dense;

/// The weight 1 in the packings that refuse supersets of a bag.
const UNIT: u32 = 720_720 << 8;

pub(in crate::width) struct Fits<const W: usize> {
    cost: Cost,
    limit: Fraction,
    approximate: f64,
    /// The limit's numerator and denominator, where they are small.
    ratio: Option<(u64, u64)>,
    /// The largest whole number below the limit.
    whole: usize,
    /// The limit in units of 1 / `UNIT`, rounded up.
    in_units: u64,
    cache: Cache<W, bool>,
    integral: SetCover<W>,
    loader: Loader<W>,
    program: Program,
    simplex: Simplex,
    focus: Focus<W>,
}

/// A packing of the bag last given to [`Fits::focus`], to be extended to its supersets.
struct Focus<const W: usize> {
    bag: Bits<W>,
    /// The weight of the packing, in units.
    weight: u64,
    /// The vertices in an edge that has no room left.
    blocked: Bits<W>,
    /// The room left in each edge, in units. Integral packings need none.
    room: Vec<u32>,
    scratch: Vec<u32>,
}

impl<const W: usize> Fits<W> {
    pub fn new(cost: Cost, limit: &Fraction, memory: usize) -> Self {
        Self {
            cost,
            limit: limit.clone(),
            approximate: limit.to_f64(),
            ratio: limit.0.numer().to_u64().zip(limit.0.denom().to_u64()),
            whole: limit.ceil().saturating_sub(1),
            in_units: limit.in_units(UNIT as usize) as u64,
            cache: Cache::new(memory),
            integral: SetCover::default(),
            loader: Loader::default(),
            program: Program::default(),
            simplex: Simplex::default(),
            focus: Focus {
                bag: Bits::EMPTY,
                weight: 0,
                blocked: Bits::EMPTY,
                room: Vec::new(),
                scratch: Vec::new(),
            },
        }
    }

    pub fn fits(&mut self, graph: &Dense<W>, bag: Bits<W>, budget: &mut Budget) -> Timed<bool> {
        budget.spend(15 * W)?;
        if bag.len() <= self.whole {
            return Ok(true);
        }
        if graph.scattered(bag) > self.whole {
            return Ok(false);
        }
        if let Some(known) = self.cache.get(&bag) {
            return Ok(known);
        }
        let fits = match self.cost {
            Cost::Integral => self.integral.at_most(graph, bag, self.whole, budget)?,
            Cost::Fractional => self.fits_fractionally(graph, bag, budget)?,
        };
        self.cache.insert(bag, fits);
        Ok(fits)
    }

    fn fits_fractionally(
        &mut self,
        graph: &Dense<W>,
        bag: Bits<W>,
        budget: &mut Budget,
    ) -> Timed<bool> {
        if self.integral.greedy(graph, bag, budget)? <= self.whole {
            return Ok(true);
        }
        self.loader.load(graph, bag, &mut self.program, budget)?;
        if self.simplex.solve(&self.program, self.approximate - CLOSE, budget)?
            < self.approximate - CLOSE
        {
            return Ok(true);
        }
        let packing = exact::Packing::of(&self.program, &self.simplex);
        let reaches = |(top, bottom): (u64, u64)| {
            u128::from(packing.total()) * u128::from(bottom)
                >= u128::from(top) * u128::from(packing.load)
        };
        if self.ratio.map_or_else(|| packing.value() >= self.limit, reaches) {
            return Ok(false);
        }
        Ok(exact::optimal_cover(&self.program, budget)?.iter().sum::<Fraction>() < self.limit)
    }

    /// Prepares [`Self::may_fit`] for supersets of `bag`, and returns a set that holds each
    /// superset that fits.
    pub fn focus(&mut self, graph: &Dense<W>, bag: Bits<W>, budget: &mut Budget) -> Timed<Bits<W>> {
        self.focus.bag = bag;
        self.focus.blocked = Bits::EMPTY;
        self.focus.weight = 0;
        if self.cost == Cost::Fractional {
            return self.focus_fractionally(graph, bag, budget);
        }
        while let Some(vertex) = (bag - self.focus.blocked).first() {
            self.focus.blocked |= graph.near[vertex];
            self.focus.weight += u64::from(UNIT);
        }
        let Some(fewer) = self.whole.checked_sub(1) else { return Ok(bag) };
        if self.integral.at_most(graph, bag, fewer, budget)? {
            return Ok(graph.all);
        }
        // The bag needs every edge allowed, so it grows only within the edges of its best covers.
        let mut traces: Vec<(usize, Bits<W>)> = Vec::new();
        budget.spend(graph.each_trace(bag, |edge, trace| traces.push((edge, trace))))?;
        traces.sort_by_cached_key(|(_, trace)| std::cmp::Reverse(trace.len()));
        let (mut reach, mut useless): (Bits<W>, Vec<Bits<W>>) = (bag, Vec::new());
        for &(edge, trace) in &traces {
            if graph.edges[edge].is_subset(&reach)
                || useless.iter().any(|other| trace.is_subset(other))
            {
                continue;
            }
            if graph.scattered(bag - trace) > fewer
                || !self.integral.at_most(graph, bag - trace, fewer, budget)?
            {
                useless.push(trace);
                continue;
            }
            // Each edge that can stand in for one of this cover is in a best cover too.
            self.integral.chosen.push(edge);
            let (mut once, mut twice) = (Bits::EMPTY, Bits::EMPTY);
            for &member in &self.integral.chosen {
                twice |= once & graph.edges[member];
                once |= graph.edges[member];
            }
            for &member in &self.integral.chosen {
                budget.spend(traces.len() * W)?;
                let own = (graph.edges[member] & bag) - twice;
                let stand_ins = traces.iter().filter(|(_, trace)| own.is_subset(trace));
                stand_ins.for_each(|&(other, _)| reach |= graph.edges[other]);
            }
        }
        Ok(reach)
    }

    fn focus_fractionally(
        &mut self,
        graph: &Dense<W>,
        bag: Bits<W>,
        budget: &mut Budget,
    ) -> Timed<Bits<W>> {
        self.loader.load(graph, bag, &mut self.program, budget)?;
        self.simplex.solve(&self.program, f64::INFINITY, budget)?;
        let focus = &mut self.focus;
        focus.room.clear();
        focus.room.resize(graph.edges.len(), UNIT);
        for (vertex, weight) in bag.into_iter().zip(self.simplex.packing()) {
            let wish = (weight * f64::from(UNIT)).round() as u32;
            focus.weight += u64::from(pack(&mut focus.room, &graph.incident[vertex], wish));
        }
        let mut reach = bag;
        for vertex in graph.all - bag {
            budget.spend(graph.incident[vertex].len())?;
            let room =
                graph.incident[vertex].iter().map(|&edge| focus.room[edge]).min().unwrap_or(0);
            if room < UNIT / 1024 {
                focus.blocked.insert(vertex);
            }
            if focus.weight + u64::from(room) < self.in_units {
                reach.insert(vertex);
            }
        }
        Ok(reach)
    }

    /// A quick test of a superset of the bag in focus. Only `false` is certain.
    #[inline]
    pub fn may_fit(&mut self, graph: &Dense<W>, bag: Bits<W>) -> bool {
        let focus = &mut self.focus;
        let open = bag - focus.bag - focus.blocked;
        if self.cost == Cost::Integral {
            return focus.weight + graph.scattered(open) as u64 * u64::from(UNIT) < self.in_units;
        }
        focus.scratch.clone_from(&focus.room);
        let mut weight = focus.weight;
        open.into_iter().all(|vertex| {
            weight += u64::from(pack(&mut focus.scratch, &graph.incident[vertex], UNIT));
            weight < self.in_units
        })
    }
}

/// Gives the vertex in `edges` as much of `wish` as they have room for, and returns that.
#[inline]
fn pack(room: &mut [u32], edges: &[usize], wish: u32) -> u32 {
    let weight = edges.iter().map(|&edge| room[edge]).fold(wish, u32::min);
    edges.iter().for_each(|&edge| room[edge] -= weight);
    weight
}
