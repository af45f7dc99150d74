//! The claim `no-moves-win`, where each vertex lies in at most two edges: a second computation, not
//! a certificate.
//!
//! The *dual* is a graph, with a node for each edge and an arc for each shared vertex. A *region* is
//! a connected set C of its nodes. A *move* in C is a set of at most k nodes that meets C and touches
//! each arc that leaves C. A region is *won* if some move leaves of it only won regions. This lists
//! the won regions, from the smallest up.
//!
//! # Why each component of the dual is won if ghw <= k
//!
//! The *cost* of a partition of the nodes is the fewest nodes that touch all arcs between its parts,
//! and f(A) is that of A and the rest. A set is *good* if it is one node, or the union of two good
//! sets that make a partition of cost at most k with the rest. Hang each edge on a bag that holds it,
//! and copy bags until the tree is binary. An arc between two branches of a bag lies in the bag, so
//! the set of all nodes is good.
//!
//! *Lemma.* Moving the nodes of any set Z into the part A raises the cost by at most f(Z) - f(A ∩ Z).
//! For take least covers of the partition and of Z. Give to a cover of A ∩ Z their nodes in A ∩ Z,
//! those of the first in Z - A, and those of the second in A - Z. Give their other nodes to a cover
//! of the new partition, and a node that is in both to both. Each arc is then touched as it must be.
//!
//! So a subset K of a good set A is good if f(K) <= f(Z) for each Z between them: cut each set of the
//! tree of A down to K, and by the lemma no cost rises. In particular each component is good.
//!
//! Now let C be a good region of several nodes. Partition it so that each part lies in a good proper
//! subset of C, and the cost with the rest is least. A least cover X is then a move. Make each
//! component K of C - X a part of its own, and each node of X in C. If some Z between K and its good
//! set had f(Z) < f(K), moving Z into K would lower the cost. So K is good, and by induction won.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::connectivity::dual;
use super::derivation::Minor;
use super::meter::{Checked, Failure, Meter, require};
use super::sets::{Block, Sets};
use crate::hypergraph::bits::Bits;

pub(super) fn check(minor: &Minor, bound: usize, meter: &mut Meter<'_>) -> Checked<()> {
    let dual = dual(minor)?;
    let nodes: Vec<usize> = (0..dual.len()).filter(|&edge| !minor.edges[edge].is_empty()).collect();
    let number = |edge: &usize| nodes.partition_point(|other| other < edge);
    let neighbours: Vec<Vec<usize>> =
        nodes.iter().map(|&edge| dual[edge].iter().map(number).collect()).collect();
    let Some(k) = bound.checked_sub(1) else { return Ok(()) };
    let is_won = match nodes.len() {
        0..=128 => wins::<2>(&neighbours, k, meter)?,
        129..=1024 => wins::<16>(&neighbours, k, meter)?,
        _ => return Err(Failure::NotChecked("the claim is about more than 1,024 edges")),
    };
    require(!is_won, || format!("what the steps leave has a decomposition of width below {bound}"))
}

/// Whether moves of `k` nodes win each component.
fn wins<const W: usize>(
    neighbours: &[Vec<usize>],
    k: usize,
    meter: &mut Meter<'_>,
) -> Checked<bool> {
    let dual = Sets::<W>::of_graph(neighbours.iter().map(|list| list.iter().copied().collect()));
    let mut closure =
        Closure { dual: &dual, k, meter, won: FxHashSet::default(), waiting: BinaryHeap::new() };
    closure.run()?;
    Ok(dual.components(dual.all).iter().all(|whole| closure.won.contains(&whole.inside)))
}

struct Closure<'a, 'b, const W: usize> {
    dual: &'a Sets<W>,
    k: usize,
    meter: &'a mut Meter<'b>,
    won: FxHashSet<Bits<W>>,
    /// Won regions that have not had their turn. Any order is right; short borders first is quick.
    waiting: BinaryHeap<(Reverse<usize>, Block<W>)>,
}

/// A region in the making, with the neighbours that stay outside it and the nodes of its move.
#[derive(Clone, Copy)]
struct Draft<const W: usize> {
    region: Block<W>,
    outside: Bits<W>,
    taken: Bits<W>,
}

impl<const W: usize> Draft<W> {
    fn with(self, more: Block<W>, taken: Bits<W>) -> Self {
        let inside = self.region.inside | more.inside;
        let border = (self.region.border | more.border) - inside;
        Self { region: Block { inside, border }, outside: self.outside, taken: self.taken | taken }
    }
}

impl<const W: usize> Closure<'_, '_, W> {
    fn run(&mut self) -> Checked<()> {
        for node in self.dual.all {
            let region = self.single(node);
            self.grow(Draft { region, outside: Bits::EMPTY, taken: region.inside }, &[])?;
        }
        let mut earlier: Vec<Block<W>> = Vec::new();
        while let Some((_, region)) = self.waiting.pop() {
            let draft = Draft { region, outside: Bits::EMPTY, taken: region.border };
            if region.border.len() < self.k {
                self.grow(draft, &earlier)?;
            } else {
                // The move is the border, so only its components can lie beside the region.
                let mut others = self.dual.components(self.dual.all - region.border);
                others.retain(|other| self.won.contains(&other.inside));
                self.grow(draft, &others)?;
            }
            earlier.push(region);
        }
        Ok(())
    }

    fn single(&self, node: usize) -> Block<W> {
        Block { inside: Bits::single(node), border: self.dual.near[node].without(node) }
    }

    /// Puts each neighbour into the move, into one of `others`, or outside, in every way.
    fn grow(&mut self, mut draft: Draft<W>, others: &[Block<W>]) -> Checked<()> {
        self.meter.tick()?;
        if draft.taken.len() > self.k {
            return Ok(());
        }
        let settled = draft.region.inside | draft.outside | draft.taken;
        let suits = |other: &&Block<W>| {
            (other.border | draft.taken).len() <= self.k && !other.inside.intersects(&settled)
        };
        let others: Vec<Block<W>> = others.iter().filter(suits).copied().collect();
        for next in draft.region.border - draft.outside {
            self.grow(draft.with(self.single(next), Bits::single(next)), &others)?;
            for &other in &others {
                if other.inside.contains(next) && !other.inside.intersects(&draft.outside) {
                    self.grow(draft.with(other, other.border), &others)?;
                }
            }
            draft.outside.insert(next);
            if draft.outside.len() > self.k {
                return Ok(());
            }
        }
        if self.won.insert(draft.region.inside) {
            self.waiting.push((Reverse(draft.region.border.len()), draft.region));
        }
        self.meter.reserve(self.won.len() * 40 * W)
    }
}
