//! Finds the blocks that can stand beside a given one, 512 blocks at a time.

use crate::hypergraph::bits::Bits;
use crate::width::dense::Block;
use crate::width::tuning::UNSORTED_BLOCKS_PER_VERTEX;
use crate::width::vector::{LANES, Level};

/// A bit for each block of a group.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Bitmap([u64; LANES]);

/// Up to `64 * LANES` blocks, and for each vertex bitmaps over them.
struct Group<const W: usize> {
    blocks: Vec<Block<W>>,
    /// The vertices on all their borders. A query that refuses one passes over the group.
    common: Bits<W>,
    /// The blocks with the vertex on their border, and those that can share a bag with it.
    borders: Vec<Bitmap>,
    admissions: Vec<Bitmap>,
}

pub(super) struct Index<const W: usize> {
    vertices: usize,
    count: usize,
    groups: Vec<Group<W>>,
    /// For each vertex, the latest group of the blocks whose border starts with it. The first
    /// blocks all go where vertex 0 does, since many groups that are nearly empty would not pay.
    latest: Vec<Option<usize>>,
    /// The vertices of a query's border, and the others that it refuses.
    border: Vec<usize>,
    refused: Vec<usize>,
}

impl<const W: usize> Index<W> {
    pub fn new(vertices: usize) -> Self {
        Self {
            vertices,
            count: 0,
            groups: Vec::new(),
            latest: vec![None; vertices],
            border: Vec::new(),
            refused: Vec::new(),
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// Adds a block that only bags within `reach` can have below them.
    pub fn push(&mut self, block: Block<W>, reach: Bits<W>) {
        let is_sorted = self.count > UNSORTED_BLOCKS_PER_VERTEX * self.vertices;
        let latest = &mut self.latest[block.border.first().filter(|_| is_sorted).unwrap_or(0)];
        let open = latest.filter(|&group| self.groups[group].blocks.len() < 64 * LANES);
        let group = *latest.insert(open.unwrap_or(self.groups.len()));
        if open.is_none() {
            let empty = vec![Bitmap::default(); self.vertices];
            let common = block.border;
            self.groups.push(Group {
                blocks: Vec::new(),
                common,
                borders: empty.clone(),
                admissions: empty,
            });
        }
        let group = &mut self.groups[group];
        let slot = group.blocks.len();
        for (table, set) in [(&mut group.borders, block.border), (&mut group.admissions, reach)] {
            for vertex in set {
                table[vertex].0[slot / 64] |= 1 << (slot % 64);
            }
        }
        group.common &= block.border;
        group.blocks.push(block);
        self.count += 1;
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
                let mut steps = 4 * self.groups.len();
                for group in self.groups.iter().filter(|group| !group.common.intersects(&refused)) {
                    for slot in self.sift(group, &mut steps) {
                        let other = &group.blocks[slot];
                        if !other.inside.intersects(&block.inside) {
                            found.push(*other);
                        }
                        steps += 6 * W;
                    }
                }
                steps
            },
        )
    }

    #[inline(always)]
    fn sift(&self, group: &Group<W>, steps: &mut usize) -> Bits<LANES> {
        let mut left = Bits([u64::MAX; LANES]);
        for vertices in self.border.chunks(4) {
            for &vertex in vertices {
                left &= Bits(group.admissions[vertex].0);
            }
            *steps += 16;
            if left.is_empty() {
                return left;
            }
        }
        let mut meeting = Bits::EMPTY;
        for &vertex in &self.border {
            meeting |= Bits(group.borders[vertex].0);
        }
        left &= meeting;
        *steps += 4 * self.border.len();
        for vertices in self.refused.chunks(8) {
            if left.is_empty() {
                break;
            }
            for &vertex in vertices {
                left -= Bits(group.borders[vertex].0);
            }
            *steps += 32;
        }
        left
    }
}
