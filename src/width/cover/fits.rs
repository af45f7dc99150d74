//! Decides whether a bag costs less than a limit. Lower bounds rest on each refusal, so a refusal
//! is proved in whole numbers. An acceptance is checked later, with the witness.

use num_traits::ToPrimitive;

use super::cache::Cache;
use super::exact::{self, Packing};
use super::listing::CoverList;
use super::shelf::{Packings, Supersets};
use super::simplex::Simplex;
use super::{CLOSE, Cost, SetCover};
use crate::decomposition::Fraction;
use crate::hypergraph::bits::Bits;
use crate::width::budget::{Budget, Timed};
use crate::width::dense::Dense;
use crate::width::tuning::{PACKING_SURPLUS, SHELVED_COVERS, SHELVED_PACKINGS};

/// What the block search asks of the costs of bags. They must not fall as a bag grows.
pub(in crate::width) trait Oracle<const W: usize> {
    fn fits(&mut self, graph: &Dense<W>, bag: Bits<W>, budget: &mut Budget) -> Timed<bool>;

    /// Prepares for supersets of `bag`, and returns a set that holds each superset that fits.
    fn focus(&mut self, graph: &Dense<W>, _bag: Bits<W>, _: &mut Budget) -> Timed<Bits<W>> {
        Ok(graph.all)
    }

    /// A quick test of a superset of the bag in focus. Only `false` is certain.
    fn may_fit(&mut self, _: &Dense<W>, _bag: Bits<W>) -> bool {
        true
    }

    /// A number that is not above the cost of `bag`, and nearly always equal to it.
    fn price(&mut self, _: &Dense<W>, _bag: Bits<W>, _: &mut Budget) -> Timed<Fraction> {
        Ok(Fraction::default())
    }

    /// Whether a superset of the bag in focus fits.
    fn still_fits(&mut self, graph: &Dense<W>, bag: Bits<W>, budget: &mut Budget) -> Timed<bool> {
        self.fits(graph, bag, budget)
    }
}

pub(in crate::width) struct Fits<const W: usize> {
    cost: Cost,
    limit: Fraction,
    approximate: f64,
    /// The limit's numerator and denominator, where they are small.
    ratio: Option<(u64, u64)>,
    /// The largest whole number below the limit.
    whole: usize,
    cache: Cache<W, bool>,
    integral: SetCover<W>,
    simplex: Simplex,
    packing: Packing,
    vertices: Vec<usize>,
    /// Packings that have refused a bag, and sets that are known to fit.
    refusals: Packings,
    admissions: Supersets<W>,
    focus: Bits<W>,
    /// The neighbours of some scattered vertices in focus, and the edges that those do not need.
    blocked: Bits<W>,
    unblocked: usize,
    covers: CoverList<W>,
    /// Whether `covers` has all those of the bag in focus.
    is_listed: bool,
}

impl<const W: usize> Fits<W> {
    pub fn new(graph: &Dense<W>, cost: Cost, limit: &Fraction, memory: usize) -> Self {
        Self {
            cost,
            limit: limit.clone(),
            approximate: limit.to_f64(),
            ratio: limit.0.numer().to_u64().zip(limit.0.denom().to_u64()),
            whole: limit.ceil().saturating_sub(1),
            cache: Cache::new(memory),
            integral: SetCover::default(),
            simplex: Simplex::new(&graph.incident, graph.edges.len(), graph.level),
            packing: Packing::default(),
            vertices: Vec::new(),
            refusals: Packings::new(
                graph.vertex_count(),
                limit,
                SHELVED_PACKINGS.min(memory / graph.vertex_count().max(1)),
            ),
            admissions: Supersets::default(),
            focus: Bits::EMPTY,
            blocked: Bits::EMPTY,
            unblocked: 0,
            covers: CoverList::default(),
            is_listed: false,
        }
    }

    /// Takes over what a test of the same hypergraph against another limit has learnt.
    pub fn inherit(&mut self, other: Self) {
        self.refusals.inherit(other.refusals);
    }

    /// The answer, where it is plain or remembered.
    #[inline]
    fn known(&self, graph: &Dense<W>, bag: Bits<W>) -> Option<bool> {
        if bag.len() <= self.whole {
            return Some(true);
        }
        if graph.scattered(bag) > self.whole {
            return Some(false);
        }
        self.cache.get(&bag)
    }

    fn solve(
        &mut self,
        graph: &Dense<W>,
        bag: Bits<W>,
        enough: f64,
        budget: &mut Budget,
    ) -> Timed<f64> {
        self.vertices.clear();
        self.vertices.extend(bag);
        self.simplex.solve(&graph.incident, &self.vertices, enough, budget)
    }

    fn fits_fractionally(
        &mut self,
        graph: &Dense<W>,
        bag: Bits<W>,
        budget: &mut Budget,
    ) -> Timed<bool> {
        let enough = self.approximate - CLOSE;
        let value = self.solve(graph, bag, enough + PACKING_SURPLUS, budget)?;
        if value < enough {
            // The cover, scaled up to just below the limit, may hold more than the bag.
            let least = value / enough + CLOSE;
            let held = |vertex: &usize| self.simplex.held(&graph.incident[*vertex]) > least;
            let more: Bits<W> = (graph.all - bag).into_iter().filter(held).collect();
            self.admissions.push(bag | more, SHELVED_COVERS);
            return Ok(true);
        }
        budget.spend(20 * graph.vertex_count())?;
        self.refusals.push(graph, self.simplex.packing(), bag, self.focus);
        if self.refusals.newest_refuses(bag) {
            return Ok(false);
        }
        self.packing.round(&graph.incident, &self.simplex);
        let packing = &self.packing;
        let reaches = |(top, bottom): (u64, u64)| {
            u128::from(packing.total) * u128::from(bottom)
                >= u128::from(top) * u128::from(packing.load)
        };
        if self.ratio.map_or_else(|| packing.value() >= self.limit, reaches) {
            return Ok(false);
        }
        // A packing that is merely close to the limit says little of the best one.
        if self.solve(graph, bag, self.approximate + 1e-5, budget)? > self.approximate + CLOSE {
            self.packing.round(&graph.incident, &self.simplex);
            if self.packing.value() >= self.limit {
                return Ok(false);
            }
        }
        let cover = exact::optimal_cover(&graph.incident, &self.vertices, budget)?;
        Ok(cover.iter().map(|(_, weight)| weight).sum::<Fraction>() < self.limit)
    }

    fn fits_integrally(
        &mut self,
        graph: &Dense<W>,
        bag: Bits<W>,
        budget: &mut Budget,
    ) -> Timed<bool> {
        let fits = self.integral.at_most(graph, bag, self.whole, budget)?;
        if fits {
            let union = self.integral.chosen.iter().fold(bag, |all, &edge| all | graph.edges[edge]);
            self.admissions.push(union, SHELVED_COVERS);
        }
        Ok(fits)
    }
}

impl<const W: usize> Oracle<W> for Fits<W> {
    fn fits(&mut self, graph: &Dense<W>, bag: Bits<W>, budget: &mut Budget) -> Timed<bool> {
        budget.spend(30 * W + self.admissions.steps())?;
        if let Some(known) = self.known(graph, bag) {
            return Ok(known);
        }
        if self.admissions.hold(graph.level, bag) {
            return Ok(true);
        }
        let fits = match self.cost {
            Cost::Integral => self.fits_integrally(graph, bag, budget)?,
            Cost::Fractional => self.fits_fractionally(graph, bag, budget)?,
        };
        self.cache.insert(bag, fits);
        Ok(fits)
    }

    fn focus(&mut self, graph: &Dense<W>, bag: Bits<W>, budget: &mut Budget) -> Timed<Bits<W>> {
        self.focus = bag;
        self.blocked = Bits::EMPTY;
        self.unblocked = self.whole;
        while let Some(vertex) = (bag - self.blocked).first() {
            self.blocked |= graph.near[vertex];
            self.unblocked = self.unblocked.saturating_sub(1);
        }
        if self.cost == Cost::Fractional {
            budget.spend(2 * graph.vertex_count() * self.refusals.steps())?;
            return Ok(graph.all - self.refusals.focus(graph.level, bag, graph.all - bag));
        }
        self.is_listed = self.covers.fill(graph, bag, self.whole, budget)?;
        if self.is_listed {
            return Ok(self.covers.reach);
        }
        // A bag that needs every edge allowed grows only within edges that meet it.
        let has_room =
            self.whole > 0 && self.integral.at_most(graph, bag, self.whole - 1, budget)?;
        Ok(if has_room { graph.all } else { graph.around(bag) })
    }

    fn price(&mut self, graph: &Dense<W>, bag: Bits<W>, budget: &mut Budget) -> Timed<Fraction> {
        self.solve(graph, bag, f64::INFINITY, budget)?;
        self.packing.round(&graph.incident, &self.simplex);
        budget.spend(500)?;
        Ok(self.packing.value())
    }

    #[inline]
    fn may_fit(&mut self, graph: &Dense<W>, bag: Bits<W>) -> bool {
        graph.scattered(bag - self.blocked) <= self.unblocked
    }

    #[inline]
    fn still_fits(&mut self, graph: &Dense<W>, bag: Bits<W>, budget: &mut Budget) -> Timed<bool> {
        budget.spend(30 + 10 * self.refusals.steps())?;
        if !self.may_fit(graph, bag) {
            return Ok(false);
        }
        if self.is_listed {
            return self.covers.covers(graph, bag, budget);
        }
        Ok(!self.refusals.refuse(graph.level, bag - self.focus) && self.fits(graph, bag, budget)?)
    }
}
