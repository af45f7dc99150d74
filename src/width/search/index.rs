//! Finds the blocks that can stand beside a given one, 512 blocks at a time.

use crate::hypergraph::bits::Bits;
use crate::width::dense::Block;
use crate::width::vector::{LANES, Level};

/// A bit for each block of a group.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Bitmap([u64; LANES]);

const GROUP: usize = 64 * LANES;

/// The blocks in the order of their arrival, and for each vertex bitmaps over them.
pub(super) struct Index<const W: usize> {
    vertices: usize,
    pub blocks: Vec<Block<W>>,
    /// For each group and each vertex, the blocks with the vertex on their border.
    borders: Vec<Bitmap>,
    /// Likewise, the blocks that can share a bag with the vertex.
    admissions: Vec<Bitmap>,
    /// The vertices of a query's border, and the others that it refuses.
    border: Vec<usize>,
    refused: Vec<usize>,
}

impl<const W: usize> Index<W> {
    pub fn new(vertices: usize) -> Self {
        Self {
            vertices,
            blocks: Vec::new(),
            borders: Vec::new(),
            admissions: Vec::new(),
            border: Vec::new(),
            refused: Vec::new(),
        }
    }

    /// Adds a block that only bags within `reach` can have below them.
    pub fn push(&mut self, block: Block<W>, reach: Bits<W>) {
        let start = self.blocks.len() / GROUP * self.vertices;
        let slot = self.blocks.len() % GROUP;
        for (table, set) in [(&mut self.borders, block.border), (&mut self.admissions, reach)] {
            table.resize(start + self.vertices, Bitmap::default());
            for vertex in set {
                table[start + vertex].0[slot / 64] |= 1 << (slot % 64);
            }
        }
        self.blocks.push(block);
    }

    /// Lists the blocks whose border meets that of `block`, where each border is within the
    /// other's reach. Returns the steps taken.
    pub fn partners(
        &mut self,
        level: Level,
        block: &Block<W>,
        refused: Bits<W>,
        found: &mut Vec<Block<W>>,
    ) -> usize {
        self.border.clear();
        self.border.extend(block.border);
        self.refused.clear();
        self.refused.extend(refused);
        level.run(
            #[inline(always)]
            || {
                let mut steps = 0;
                let borders = self.borders.chunks_exact(self.vertices);
                let admissions = self.admissions.chunks_exact(self.vertices);
                for (group, (borders, admissions)) in borders.zip(admissions).enumerate() {
                    for slot in self.sift(borders, admissions, &mut steps) {
                        let other = self.blocks[group * GROUP + slot];
                        if other.border.intersects(&block.border)
                            && !other.inside.intersects(&block.inside)
                        {
                            found.push(other);
                        }
                        steps += 6 * W;
                    }
                }
                steps
            },
        )
    }

    #[inline(always)]
    fn sift(&self, borders: &[Bitmap], admissions: &[Bitmap], steps: &mut usize) -> Bits<LANES> {
        let mut left = Bits([u64::MAX; LANES]);
        for vertices in self.border.chunks(4) {
            vertices.iter().for_each(|&vertex| left &= Bits(admissions[vertex].0));
            *steps += 16;
            if left.is_empty() {
                return left;
            }
        }
        for vertices in self.refused.chunks(8) {
            vertices.iter().for_each(|&vertex| left -= Bits(borders[vertex].0));
            *steps += 32;
            if left.is_empty() {
                return left;
            }
        }
        left
    }
}
