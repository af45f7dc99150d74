//! Lists the labels that cover a set of vertices, one at a time and without recursion.

use crate::hypergraph::bits::Bits;
use crate::width::budget::{Budget, Timed};
use crate::width::dense::Dense;

/// An edge, or a part of one, cut down to a component and its border.
#[derive(Clone, Copy)]
pub(in crate::width) struct Piece<const W: usize> {
    pub set: Bits<W>,
    pub edge: usize,
}

/// One uncovered vertex, and the pieces that are still to be tried for it.
struct Level<const W: usize> {
    uncovered: Bits<W>,
    union: Bits<W>,
    /// In `pool`, this level's pieces are `start..end`, and those at its vertex `next..split`.
    start: usize,
    next: usize,
    split: usize,
    end: usize,
}

/// Every cover of at most k pieces holds one of those that this lists.
pub(super) struct Covers<const W: usize> {
    k: usize,
    inside: Bits<W>,
    pool: Vec<Piece<W>>,
    levels: Vec<Level<W>>,
    empty_cover_is_due: bool,
}

impl<const W: usize> Covers<W> {
    /// Among pieces that cover as much, those that take less of `inside` come first.
    pub fn new(need: Bits<W>, inside: Bits<W>, pieces: &[Piece<W>], k: usize) -> Self {
        let pool = pieces.iter().filter(|piece| piece.set.intersects(&need)).copied().collect();
        let mut covers = Self {
            k,
            inside: inside - need,
            pool,
            levels: Vec::new(),
            empty_cover_is_due: need.is_empty(),
        };
        covers.open(need, Bits::EMPTY, 0);
        covers
    }

    pub fn bytes(&self) -> usize {
        self.pool.capacity() * size_of::<Piece<W>>()
            + self.levels.capacity() * size_of::<Level<W>>()
    }

    /// The edges of the cover given last.
    pub fn edges(&self) -> impl Iterator<Item = usize> {
        self.levels.iter().map(|level| self.pool[level.next - 1].edge)
    }

    /// The vertices of the next cover. It passes over each cover that holds all of a `doomed` set.
    pub fn next(
        &mut self,
        graph: &Dense<W>,
        doomed: &[Bits<W>],
        budget: &mut Budget,
    ) -> Timed<Option<Bits<W>>> {
        if std::mem::take(&mut self.empty_cover_is_due) {
            return Ok(Some(Bits::EMPTY));
        }
        loop {
            let spare = self.k.saturating_sub(self.levels.len());
            let Some(level) = self.levels.last_mut() else { return Ok(None) };
            if level.next == level.split {
                self.pool.truncate(level.start);
                self.levels.pop();
                continue;
            }
            let piece = self.pool[level.next];
            level.next += 1;
            let uncovered = level.uncovered - piece.set;
            let union = level.union | piece.set;
            budget.spend(40 + 12 * W)?;
            if graph.scattered(uncovered) > spare {
                continue;
            }
            // The pieces tried before this one are left out below: covers with them were listed.
            let later = level.next..level.end;
            if piece.set.intersects(&self.inside) {
                budget.spend(doomed.len() * W)?;
                if doomed.iter().any(|set| set.is_subset(&union)) {
                    continue;
                }
            }
            if uncovered.is_empty() {
                return Ok(Some(union));
            }
            budget.spend(100 + 12 * later.len() * W)?;
            let start = self.pool.len();
            for index in later {
                if self.pool[index].set.intersects(&uncovered) {
                    self.pool.push(self.pool[index]);
                }
            }
            self.open(uncovered, union, start);
        }
    }

    /// Starts a level on the pieces from `start`, unless they plainly cannot cover enough.
    fn open(&mut self, uncovered: Bits<W>, union: Bits<W>, start: usize) {
        let spare = self.k - self.levels.len();
        let mut once = Bits::EMPTY;
        let mut twice = Bits::EMPTY;
        let mut thrice = Bits::EMPTY;
        // The vertices with a piece that covers more than 1, 2, ... uncovered ones; the last is "many".
        let mut larger = [Bits::<W>::EMPTY; 8];
        let mut largest = 1;
        for piece in &self.pool[start..] {
            let trace = piece.set & uncovered;
            thrice |= twice & trace;
            twice |= once & trace;
            once |= trace;
            largest = largest.max(trace.len());
            larger[(trace.len() - 1).min(7)] |= trace;
        }
        let mut seen = Bits::EMPTY;
        let mut shares = 0;
        for (index, set) in larger.into_iter().enumerate().rev() {
            shares += (set - seen).len()
                * if index == 7 { 720_720 / largest } else { 720_720 / (index + 1) };
            seen |= set;
        }
        let rarest = [once - twice, twice - thrice, once].into_iter().find_map(|set| set.first());
        let Some(vertex) = rarest.filter(|_| once == uncovered && shares <= 720_720 * spare) else {
            return self.pool.truncate(start);
        };
        let end = self.pool.len();
        let mut split = start;
        for index in start..end {
            if self.pool[index].set.contains(vertex) {
                self.pool.swap(split, index);
                split += 1;
            }
        }
        let fresh = self.inside - union;
        let rank = |piece: &Piece<W>| {
            (std::cmp::Reverse((piece.set & uncovered).len()), (piece.set & fresh).len())
        };
        self.pool[start..split].sort_unstable_by_key(rank);
        self.levels.push(Level { uncovered, union, start, next: start, split, end });
    }
}
