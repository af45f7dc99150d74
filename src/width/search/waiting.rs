//! The order in which feasible blocks get their jobs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::width::dense::Block;

/// A job pays for its meetings with all earlier blocks, and most where its own border has many
/// covers. So short borders go first. But now and then the largest block does, which finds a
/// decomposition early where there is one.
pub(super) struct Waiting<const W: usize> {
    blocks: Vec<Option<Block<W>>>,
    by_border: BinaryHeap<(Reverse<u32>, u32)>,
    by_size: BinaryHeap<(u32, u32)>,
    turns: usize,
    dive_every: usize,
}

impl<const W: usize> Waiting<W> {
    /// Every so many turns go to the largest block.
    pub fn new(dive_every: usize) -> Self {
        Self {
            blocks: Vec::new(),
            by_border: BinaryHeap::new(),
            by_size: BinaryHeap::new(),
            turns: 0,
            dive_every,
        }
    }

    pub fn push(&mut self, block: Block<W>) {
        let number = self.blocks.len() as u32;
        self.by_border.push((Reverse(block.border.len() as u32), number));
        self.by_size.push((block.inside.len() as u32, number));
        self.blocks.push(Some(block));
    }

    pub fn pop(&mut self) -> Option<Block<W>> {
        self.turns += 1;
        loop {
            let number = match self.turns % self.dive_every {
                0 => self.by_size.pop()?.1,
                _ => self.by_border.pop()?.1,
            };
            if let Some(block) = self.blocks[number as usize].take() {
                return Some(block);
            }
        }
    }
}
