//! Finds the blocks that can stand beside a given one, 64 blocks at a time.

use crate::hypergraph::bits::Bits;
use crate::width::dense::Block;

/// Words of blocks that are tested together.
const LANES: usize = 4;

/// The blocks in the order of their arrival, and for each vertex bitmaps over them.
pub(super) struct Index<const W: usize> {
    vertices: usize,
    pub blocks: Vec<Block<W>>,
    /// For each group of `64 * LANES` blocks and each vertex, the blocks with the vertex on their border.
    borders: Vec<[u64; LANES]>,
    /// Likewise, the blocks that cannot share a bag with the vertex.
    refusals: Vec<[u64; LANES]>,
}

impl<const W: usize> Index<W> {
    pub fn new(vertices: usize) -> Self {
        Self { vertices, blocks: Vec::new(), borders: Vec::new(), refusals: Vec::new() }
    }

    /// Adds a block that no bag with a vertex of `refused` can have below it.
    pub fn push(&mut self, block: Block<W>, refused: Bits<W>) {
        let (group, slot) = (self.blocks.len() / (64 * LANES), self.blocks.len() % (64 * LANES));
        for (table, set) in [(&mut self.borders, block.border), (&mut self.refusals, refused)] {
            table.resize((group + 1) * self.vertices, [0; LANES]);
            set.into_iter().for_each(|vertex| {
                table[group * self.vertices + vertex][slot / 64] |= 1 << (slot % 64)
            });
        }
        self.blocks.push(block);
    }

    /// Calls `visit` with each block whose border meets that of `block`, where neither refuses the
    /// other's border. Returns the steps taken.
    pub fn partners(
        &self,
        block: &Block<W>,
        refused: Bits<W>,
        mut visit: impl FnMut(&Block<W>),
    ) -> usize {
        let (border, refused): (Vec<usize>, Vec<usize>) =
            (block.border.into_iter().collect(), refused.into_iter().collect());
        let mut steps = 0;
        let groups =
            self.borders.chunks_exact(self.vertices).zip(self.refusals.chunks_exact(self.vertices));
        for (group, (borders, refusals)) in groups.enumerate() {
            let (mut meets, mut out) = (Bits::<LANES>::EMPTY, Bits::EMPTY);
            for &vertex in &border {
                meets |= Bits(borders[vertex]);
                out |= Bits(refusals[vertex]);
            }
            meets -= out;
            steps += 2 * border.len();
            for vertices in refused.chunks(8) {
                if meets.is_empty() {
                    break;
                }
                vertices.iter().for_each(|&vertex| meets -= Bits(borders[vertex]));
                steps += 8;
            }
            for slot in meets {
                visit(&self.blocks[group * 64 * LANES + slot]);
                steps += 12 * W;
            }
        }
        steps
    }
}
