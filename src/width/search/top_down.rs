//! Decides whether there is a hypertree decomposition of width at most k, from the root down. This
//! is det-k-decomp (Gottlob and Samer, 2008).
//!
//! A *move* on a component C is a label of at most k edges that covers the border of C and reaches
//! into C. Its bag is what it holds of the two. C is *won* if some move leaves only won components.
//! By the normal form of Gottlob, Leone and Scarcello (2002), hw <= k just if each component of the
//! hypergraph is won.
//!
//! # Why failing proves a "no"
//!
//! Let the move M win C, and let D be a connected part of C whose border M covers. Then D is won:
//! either M leaves it as a component, or M is a move on D that leaves some of the same components.
//! Two things follow. A move that takes less of C than a winning move also wins, so it is enough to
//! try the covers of the border, with one more edge if they do not reach into C. And once a part D
//! is lost, so is each move that covers its border.

use rustc_hash::{FxHashMap, FxHashSet};

use super::moves::{Covers, Piece};
use super::subedges;
use crate::hypergraph::bits::Bits;
use crate::width::budget::{Budget, Stop, Timed};
use crate::width::cover::{Fits, Oracle, SetCover};
use crate::width::dense::{Block, Dense};
use crate::width::tree::{Covered, Rooted};

/// A bag and its label.
type Win<const W: usize> = (Bits<W>, Box<[usize]>);

/// Moves that are listed and sorted before any is tried.
const BATCH: usize = 48;
/// Covers of a guide's bag that are tried.
const GUIDED: usize = 12;

/// The bags of a tree decomposition to follow where possible, parents first.
#[derive(Default)]
pub(in crate::width) struct Guide<const W: usize>(pub Vec<Bits<W>>);

struct Move<const W: usize> {
    bag: Bits<W>,
    edges: Vec<usize>,
    rest: Vec<Block<W>>,
}

/// What one component's search has learnt.
struct Attempt<const W: usize> {
    block: Block<W>,
    batch: Vec<Move<W>>,
    seen: FxHashSet<Bits<W>>,
    /// A move that holds all of one of these sets loses.
    doomed: Vec<Bits<W>>,
    /// The bytes that the attempts above this one hold.
    above: usize,
}

impl<const W: usize> Attempt<W> {
    /// What it holds while a part of its component is searched, with its share of the stack.
    fn bytes(&self) -> usize {
        let moves = self.batch.iter().map(|next| 2 * next.rest.capacity()).sum::<usize>();
        let sets = 2 * self.seen.capacity() + self.doomed.capacity() + self.batch.capacity();
        (moves + sets + 100) * size_of::<Bits<W>>() + self.batch.len() * 500
    }
}

pub(in crate::width) struct TopDown<const W: usize> {
    k: usize,
    /// Whether labels may hold parts of edges, which decides ghw in place of hw.
    pub local_subedges: bool,
    /// A further test that each bag must pass.
    pub filter: Option<Fits<W>>,
    pub guide: Guide<W>,
    /// Set when the search has stopped for want of memory.
    pub out_of_memory: bool,
    memory: usize,
    /// The bytes that the attempts under way hold.
    held: usize,
    /// The bag and label that win a component, or `None` if it is lost.
    decided: FxHashMap<Bits<W>, Option<Win<W>>>,
    cover: SetCover<W>,
}

impl<const W: usize> TopDown<W> {
    pub fn new(k: usize, memory: usize) -> Self {
        Self {
            k,
            local_subedges: false,
            filter: None,
            guide: Guide::default(),
            out_of_memory: false,
            memory,
            held: 0,
            decided: FxHashMap::default(),
            cover: SetCover::default(),
        }
    }

    pub fn k(&self) -> usize {
        self.k
    }

    /// A decomposition of width at most k, or `None` if there is none. What an interrupted call
    /// has decided is kept for the next.
    pub fn decompose(&mut self, graph: &Dense<W>, budget: &mut Budget) -> Timed<Option<Rooted>> {
        let mut nodes = Rooted::new();
        for block in graph.components(graph.all) {
            if !self.wins(graph, block, budget)? {
                return Ok(None);
            }
            let parent = (!nodes.is_empty()).then_some(0);
            self.append(graph, block.inside, parent, &mut nodes);
        }
        Ok(Some(nodes))
    }

    /// Adds the subtree of a won component below `parent`.
    pub fn append(
        &self,
        graph: &Dense<W>,
        inside: Bits<W>,
        parent: Option<usize>,
        nodes: &mut Rooted,
    ) {
        let mut open = vec![(inside, parent)];
        while let Some((inside, parent)) = open.pop() {
            let (bag, edges) =
                self.decided[&inside].as_ref().expect("a winning move leaves won components");
            open.extend(
                graph.components(inside - *bag).map(|block| (block.inside, Some(nodes.len()))),
            );
            nodes.push((
                Covered::by_edges(bag.into_iter().collect(), edges.iter().copied()),
                parent,
            ));
        }
    }

    pub fn wins(&mut self, graph: &Dense<W>, block: Block<W>, budget: &mut Budget) -> Timed<bool> {
        if let Some(known) = self.decided.get(&block.inside) {
            return Ok(known.is_some());
        }
        // An entry's share of a table that may be half empty and in the middle of doubling.
        let held = self.held;
        self.reserve(held + self.decided.len() * (3 * (16 * W + 24) + 8 * self.k))?;
        let winner = self.find_move(graph, block, budget);
        self.held = held;
        let winner = winner?;
        let won = winner.is_some();
        self.decided.insert(block.inside, winner.map(|winner| (winner.bag, winner.edges.into())));
        Ok(won)
    }

    fn reserve(&mut self, bytes: usize) -> Timed<()> {
        self.out_of_memory |= bytes > self.memory / 2;
        if self.out_of_memory { Err(Stop) } else { Ok(()) }
    }

    fn find_move(
        &mut self,
        graph: &Dense<W>,
        block: Block<W>,
        budget: &mut Budget,
    ) -> Timed<Option<Move<W>>> {
        let whole = block.inside | block.border;
        if graph.scattered(whole) <= self.k
            && budget.within(50_000, |budget| self.cover.at_most(graph, whole, self.k, budget))?
                == Some(true)
            && self.passes(graph, whole, budget)?
        {
            let mut edges = self.cover.chosen.clone();
            edges.sort_unstable();
            edges.dedup();
            return Ok(Some(Move { bag: whole, edges, rest: Vec::new() }));
        }
        let mut pieces = pieces(graph, block, budget)?;
        let mut attempt = Attempt {
            block,
            batch: Vec::new(),
            seen: FxHashSet::default(),
            doomed: Vec::new(),
            above: self.held,
        };
        budget.spend(self.guide.0.len())?;
        if let Some(&bag) = self.guide.0.iter().find(|bag| bag.intersects(&block.inside)) {
            let mut covers =
                Covers::new(block.border | (bag & block.inside), block.inside, &pieces, self.k);
            while attempt.batch.len() < GUIDED
                && let Some(Some(union)) =
                    budget.within(200_000, |budget| covers.next(graph, &[], budget))?
            {
                self.consider(graph, &mut attempt, union, covers.edges(), budget)?;
            }
            // The guide mostly wins, and its path is long, so nothing large is kept along it.
            drop((covers, pieces));
            if let Some(winner) = self.try_batch(graph, &mut attempt, 0, budget)? {
                return Ok(Some(winner));
            }
            pieces = self::pieces(graph, block, budget)?;
        }
        let winner = self.try_all(graph, &mut attempt, &pieces, budget)?;
        if winner.is_some() || !self.local_subedges {
            return Ok(winner);
        }
        let most = self.memory / (64 * size_of::<Piece<W>>());
        let Some(parts) = subedges::within(&pieces, block.inside, self.k, most, budget)? else {
            return self.reserve(usize::MAX).map(|()| None);
        };
        pieces.extend(parts);
        self.try_all(graph, &mut attempt, &pieces, budget)
    }

    fn try_all(
        &mut self,
        graph: &Dense<W>,
        attempt: &mut Attempt<W>,
        pieces: &[Piece<W>],
        budget: &mut Budget,
    ) -> Timed<Option<Move<W>>> {
        let Block { inside, border } = attempt.block;
        let mut covers = Covers::new(border, inside, pieces, self.k);
        while let Some(union) = covers.next(graph, &attempt.doomed, budget)? {
            let reaches = union.intersects(&inside);
            if reaches {
                self.consider(graph, attempt, union, covers.edges(), budget)?;
            } else if covers.edges().count() < self.k {
                // Every move takes at least what one of these takes, so no other needs a try.
                for piece in pieces.iter().filter(|piece| piece.set.intersects(&inside)) {
                    self.consider(
                        graph,
                        attempt,
                        union | piece.set,
                        covers.edges().chain([piece.edge]),
                        budget,
                    )?;
                    if attempt.batch.len() * W >= 16 * BATCH
                        && let Some(winner) = self.try_batch(
                            graph,
                            attempt,
                            size_of_val(pieces) + covers.bytes(),
                            budget,
                        )?
                    {
                        return Ok(Some(winner));
                    }
                }
                break;
            }
            if attempt.batch.len() >= BATCH
                && let Some(winner) =
                    self.try_batch(graph, attempt, size_of_val(pieces) + covers.bytes(), budget)?
            {
                return Ok(Some(winner));
            }
        }
        self.try_batch(graph, attempt, size_of_val(pieces) + covers.bytes(), budget)
    }

    fn passes(&mut self, graph: &Dense<W>, bag: Bits<W>, budget: &mut Budget) -> Timed<bool> {
        self.filter.as_mut().map_or(Ok(true), |filter| filter.fits(graph, bag, budget))
    }

    /// Adds a move to the batch, unless it was there before.
    fn consider(
        &mut self,
        graph: &Dense<W>,
        attempt: &mut Attempt<W>,
        bag: Bits<W>,
        edges: impl Iterator<Item = usize>,
        budget: &mut Budget,
    ) -> Timed<()> {
        budget.spend(20 * W)?;
        if attempt.seen.len() * W > 1 << 14 {
            attempt.seen.clear();
        }
        if attempt.seen.insert(bag) && self.passes(graph, bag, budget)? {
            budget.spend(100 + 2 * W * attempt.block.inside.len())?;
            let mut rest: Vec<Block<W>> = graph.components(attempt.block.inside - bag).collect();
            rest.sort_unstable_by_key(|block| std::cmp::Reverse(block.inside.len()));
            let mut edges: Vec<usize> = edges.collect();
            edges.sort_unstable();
            edges.dedup();
            attempt.batch.push(Move { bag, edges, rest });
        }
        Ok(())
    }

    /// Tries the moves of the batch, those that leave least first. The caller holds `bytes` meanwhile.
    fn try_batch(
        &mut self,
        graph: &Dense<W>,
        attempt: &mut Attempt<W>,
        bytes: usize,
        budget: &mut Budget,
    ) -> Timed<Option<Move<W>>> {
        self.held = attempt.above + attempt.bytes() + bytes;
        let mut batch = std::mem::take(&mut attempt.batch);
        batch.sort_by_cached_key(|next| {
            next.rest.first().map(|block| block.inside.len() + 2 * block.border.len())
        });
        'moves: for next in batch {
            budget.spend((20 + attempt.doomed.len()) * W)?;
            if attempt.doomed.iter().any(|set| set.is_subset(&next.bag)) {
                continue;
            }
            let mut lost = next
                .rest
                .iter()
                .find(|block| matches!(self.decided.get(&block.inside), Some(None)));
            for block in next.rest.iter().rev() {
                if lost.is_none() && !self.wins(graph, *block, budget)? {
                    lost = Some(block);
                }
                if let Some(lost) = lost {
                    let set = lost.border & attempt.block.inside;
                    attempt.doomed.retain(|other| !set.is_subset(other));
                    if attempt.doomed.len() < 512 {
                        attempt.doomed.push(set);
                    }
                    continue 'moves;
                }
            }
            return Ok(Some(next));
        }
        Ok(None)
    }
}

/// The distinct edges at a block, cut down to it. One that stays on the border and inside another
/// that does is left out.
fn pieces<const W: usize>(
    graph: &Dense<W>,
    block: Block<W>,
    budget: &mut Budget,
) -> Timed<Vec<Piece<W>>> {
    let mut inner: Vec<Piece<W>> = Vec::new();
    let mut outer: Vec<Piece<W>> = Vec::new();
    let steps = graph.each_trace(block.inside | block.border, |edge, set| {
        if set.intersects(&block.inside) { &mut inner } else { &mut outer }
            .push(Piece { set, edge });
    });
    budget.spend(200 + steps)?;
    outer.sort_unstable_by_key(|piece| std::cmp::Reverse(piece.set.len()));
    let reaching = inner.len();
    for piece in outer {
        budget.spend((5 + inner.len() - reaching) * W)?;
        if !inner[reaching..].iter().any(|other| piece.set.is_subset(&other.set)) {
            inner.push(piece);
        }
    }
    Ok(inner)
}
