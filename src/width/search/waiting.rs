//! The order in which feasible blocks get their jobs.
//!
//! A job pays for its meetings with all earlier blocks, and most where its own border has many
//! covers. So short borders go first. But a part of the work goes to *dives*, which take the largest
//! block and find a decomposition early where there is one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::width::dense::Block;
use crate::width::tuning::DIVE_PART;

#[derive(Default)]
pub(super) struct Waiting<const W: usize> {
    blocks: Vec<Option<Block<W>>>,
    by_border: BinaryHeap<(Reverse<u32>, u32)>,
    by_size: BinaryHeap<(u32, u32)>,
}

impl<const W: usize> Waiting<W> {
    pub fn push(&mut self, block: Block<W>) {
        let number = self.blocks.len() as u32;
        self.by_border.push((Reverse(block.border.len() as u32), number));
        self.by_size.push((block.inside.len() as u32, number));
        self.blocks.push(Some(block));
    }

    pub fn pop(&mut self, pace: Pace) -> Option<Block<W>> {
        loop {
            let number = match pace.dives() {
                true => self.by_size.pop()?.1,
                false => self.by_border.pop()?.1,
            };
            if let Some(block) = self.blocks[number as usize].take() {
                return Some(block);
            }
        }
    }
}

/// Shares one thread's steps between dives and other jobs.
#[derive(Clone, Copy, Default)]
pub(super) struct Pace {
    /// The steps that dives are owed.
    credit: f64,
}

impl Pace {
    fn dives(self) -> bool {
        self.credit >= 0.0
    }

    /// Counts the steps of the job that it chose last.
    pub fn count(&mut self, steps: u64) {
        let taken = if self.dives() { 1.0 } else { 0.0 };
        self.credit += (DIVE_PART - taken) * steps as f64;
    }
}
