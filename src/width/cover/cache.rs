//! Remembers a value for each bag, within a fixed amount of memory.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::hypergraph::bits::Bits;

/// A table with one slot for each hash. It grows up to its limit, and a collision evicts.
pub(in crate::width) struct Cache<const W: usize, T> {
    slots: Vec<(Bits<W>, T)>,
    inserted: usize,
    most_slots: usize,
}

impl<const W: usize, T: Copy + Default> Cache<W, T> {
    pub fn new(bytes: usize) -> Self {
        // A larger table costs more in cache misses than it saves.
        let most_slots = bytes.min(32 << 20) / size_of::<(Bits<W>, T)>();
        Self { slots: vec![(Bits::EMPTY, T::default()); 64], inserted: 0, most_slots }
    }

    #[inline]
    fn slot(&self, bag: &Bits<W>) -> usize {
        FxBuildHasher.hash_one(bag) as usize & (self.slots.len() - 1)
    }

    /// The empty bag is never found.
    #[inline]
    pub fn get(&self, bag: &Bits<W>) -> Option<T> {
        let (held, value) = &self.slots[self.slot(bag)];
        (held == bag && !bag.is_empty()).then_some(*value)
    }

    pub fn insert(&mut self, bag: Bits<W>, value: T) {
        self.inserted += 1;
        if self.inserted > self.slots.len() / 2 && 4 * self.slots.len() <= self.most_slots {
            let larger = vec![(Bits::EMPTY, T::default()); 4 * self.slots.len()];
            for entry in std::mem::replace(&mut self.slots, larger) {
                let slot = self.slot(&entry.0);
                self.slots[slot] = entry;
            }
        }
        let slot = self.slot(&bag);
        self.slots[slot] = (bag, value);
    }
}
