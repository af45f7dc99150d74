//! The claim `no-blocks-fit`: a second computation, not a certificate.
//!
//! A *block* is a connected set C with its border N(C). It is *feasible* if the two have a
//! decomposition whose bags fit and whose root holds N(C). This lists feasible blocks until it
//! finds a bag that leaves only feasible ones, or no more follow.
//!
//! Suppose that some decomposition fits. Costs are monotone, so the maximal cliques of a minimal
//! triangulation do. Point each edge of their tree at the side that alone meets the clique `root`,
//! or else at the larger side, and hang the tree from a bag that all its edges point at. Each other
//! bag B heads a block, with a border S, that is on the *lesser* side in this sense.
//!
//! Two vertices of B are adjacent or border one component of the rest (Bouchitté and Todinca). So
//! for any v in B - S, the bag consists of the borders of the components next to v, which lie
//! below B, and of v and its other neighbours. If nothing lies below B, it is the neighbourhood of
//! v. Otherwise take the block below B that is listed last, and the first v on its border that is
//! not in S. Its turn tries each way to surround v with earlier blocks, so it meets B and lists
//! the block that B heads. By induction the top bag is met.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::cover::Prices;
use super::meter::{Checked, Meter};
use super::sets::{Block, Sets, union};
use crate::hypergraph::bits::Bits;

/// Whether some component has no tree decomposition whose bags all fit.
pub(super) fn refutes<const W: usize>(
    sets: &Sets<W>,
    prices: &mut Prices<'_, W>,
    root: Bits<W>,
    meter: &mut Meter<'_>,
) -> Checked<bool> {
    for component in sets.components(sets.all) {
        let mut closure = Closure {
            sets,
            prices,
            meter,
            all: component.inside,
            root,
            feasible: FxHashSet::default(),
            waiting: BinaryHeap::new(),
            is_decomposed: false,
        };
        closure.run()?;
        if !closure.is_decomposed {
            return Ok(true);
        }
    }
    Ok(false)
}

struct Closure<'a, 'b, 'c, const W: usize> {
    sets: &'a Sets<W>,
    prices: &'a mut Prices<'b, W>,
    meter: &'a mut Meter<'c>,
    all: Bits<W>,
    root: Bits<W>,
    /// The insides of the feasible blocks.
    feasible: FxHashSet<Bits<W>>,
    /// Feasible blocks that have not had their turn. Any order is right; short borders first is quick.
    waiting: BinaryHeap<(Reverse<usize>, Block<W>)>,
    is_decomposed: bool,
}

/// A bag in the making, around the vertex `pivot`.
#[derive(Clone, Copy)]
struct Draft<const W: usize> {
    pivot: usize,
    bag: Bits<W>,
    /// The insides of the blocks chosen so far.
    below: Bits<W>,
    /// The vertices that are in S, since the pivot is the first that is not.
    staying: Bits<W>,
}

impl<const W: usize> Closure<'_, '_, '_, W> {
    fn run(&mut self) -> Checked<()> {
        self.prices.start_afresh();
        for vertex in self.all {
            if self.prices.fits(self.sets.near[vertex], self.meter)? {
                self.conclude(self.sets.near[vertex], Bits::EMPTY)?;
            }
        }
        // Each block that has had its turn, with the vertices that a bag above it may hold.
        let mut earlier: Vec<(Block<W>, Bits<W>)> = Vec::new();
        while let Some((_, block)) = self.waiting.pop().filter(|_| !self.is_decomposed) {
            let reach = self.prices.start_from(block.border, self.meter)? - block.inside;
            let mut partners = Vec::new();
            for (other, its_reach) in &earlier {
                if ((other.border - reach) | (block.border - *its_reach)).is_empty()
                    && other.border.intersects(&block.border)
                    && !other.inside.intersects(&block.inside)
                    && self.prices.fits(block.border | other.border, self.meter)?
                {
                    partners.push(*other);
                }
            }
            let mut staying = Bits::EMPTY;
            for pivot in block.border {
                let mut candidates = partners.clone();
                candidates.retain(|other| other.border.contains(pivot));
                let draft = Draft { pivot, bag: block.border, below: block.inside, staying };
                self.surround(draft, candidates)?;
                staying.insert(pivot);
            }
            earlier.push((block, reach));
        }
        Ok(())
    }

    /// Puts each neighbour of the pivot into the bag or into one of `candidates`, in every way.
    fn surround(&mut self, mut draft: Draft<W>, mut candidates: Vec<Block<W>>) -> Checked<()> {
        let near = self.sets.near[draft.pivot];
        while !self.is_decomposed {
            draft.bag |= near - draft.below - union(candidates.iter().map(|other| other.inside));
            // Each vertex of S has a neighbour beyond the block that the bag heads.
            let beyond = self.all - draft.bag - draft.below - near;
            let can_stay = |vertex: usize| self.sets.near[vertex].intersects(&beyond);
            if !draft.staying.into_iter().all(can_stay)
                || !self.prices.fits(draft.bag, self.meter)?
            {
                break;
            }
            let Some(next) = (near - draft.bag - draft.below).first() else {
                return self.conclude(draft.bag, draft.below);
            };
            let holders: Vec<Block<W>> =
                candidates.extract_if(.., |other| other.inside.contains(next)).collect();
            for chosen in holders {
                let bag = draft.bag | chosen.border;
                if self.prices.fits(bag, self.meter)? {
                    let taken = chosen.inside | chosen.border;
                    let apart = candidates.iter().filter(|other| !other.inside.intersects(&taken));
                    let below = draft.below | chosen.inside;
                    self.surround(Draft { bag, below, ..draft }, apart.copied().collect())?;
                }
            }
        }
        Ok(())
    }

    /// Lists the blocks that `bag` heads. It fits, and the components in `below` are feasible.
    fn conclude(&mut self, bag: Bits<W>, below: Bits<W>) -> Checked<()> {
        let rest = self.sets.components(self.all - bag - below);
        let unknown = rest.iter().filter(|block| !self.feasible.contains(&block.inside));
        let needed = union(unknown.map(|block| block.border));
        self.is_decomposed |= needed.is_empty();
        for &Block { border, .. } in rest.iter().filter(|outer| needed.is_subset(&outer.border)) {
            let outside = rest.iter().filter(|block| block.border.is_subset(&border));
            let beyond = union(outside.map(|block| block.inside));
            let inside = self.all - border - beyond;
            let is_lesser = !inside.intersects(&self.root)
                && (beyond.intersects(&self.root) || inside.len() <= beyond.len());
            if is_lesser && self.feasible.insert(inside) {
                self.waiting.push((Reverse(border.len()), Block { inside, border }));
            }
        }
        self.meter.reserve(self.feasible.len() * 40 * W)
    }
}
