//! Lets one block search decide all limits up to its own, for fractional costs.
//!
//! A bag whose price is above the *level* waits here. When no job is left, the closure of the
//! cheaper bags is complete, so the least price that waits is a lower bound. The level then rises to
//! it. So the decomposition that turns up is a narrowest one, and a lower limit needs no new start.
//!
//! A price is a packing in whole numbers, and so never above the bag's cost.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::decomposition::Fraction;
use crate::hypergraph::bits::Bits;

pub(super) struct Backlog<const W: usize> {
    pub level: Fraction,
    /// The lowest limit that a thread has held bags against.
    limit: Fraction,
    /// No decomposition has bags that all cost less than this.
    pub proved: Fraction,
    bags: BinaryHeap<Reverse<(Fraction, Bits<W>)>>,
}

impl<const W: usize> Backlog<W> {
    pub fn new(level: Fraction, limit: Fraction) -> Self {
        Self { level, limit, proved: Fraction::default(), bags: BinaryHeap::new() }
    }

    pub fn len(&self) -> usize {
        self.bags.len()
    }

    pub fn push(&mut self, bag: Bits<W>, price: Fraction) {
        self.bags.push(Reverse((price, bag)));
    }

    /// Says if the search can go on with this limit.
    pub fn lower_limit(&mut self, limit: &Fraction) -> bool {
        self.limit = limit.min(&self.limit).clone();
        self.level < *limit
    }

    /// Raises the level, once no job is left, and gives the bags that it lets in. If there is none,
    /// the limit is refuted.
    pub fn rise(&mut self) -> Vec<Bits<W>> {
        let least = self.bags.peek().map_or(&self.limit, |Reverse((price, _))| price);
        self.proved = least.min(&self.limit).clone();
        let mut admitted = Vec::new();
        if self.proved < self.limit {
            self.level = self.proved.clone();
            while self.bags.peek().is_some_and(|Reverse((price, _))| *price <= self.level) {
                admitted.extend(self.bags.pop().map(|Reverse((_, bag))| bag));
            }
        }
        admitted
    }
}
