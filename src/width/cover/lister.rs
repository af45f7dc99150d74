//! The branch and bound behind a list of covers.

use std::ops::Range;

use crate::hypergraph::bits::Bits;
use crate::width::budget::{Budget, Timed};
use crate::width::vector::Level;

/// The shares of the bound are rounded down to multiples of 1 / `UNIT`.
const UNIT: u32 = 720_720;

/// An edge's part in the bag, whose vertices are numbered from 0.
#[derive(Clone, Copy, Default)]
struct Trace<const L: usize> {
    set: Bits<L>,
    edge: u32,
    size: u32,
}

/// A cover in the making.
#[derive(Clone, Copy)]
struct State<const L: usize> {
    /// The uncovered vertices.
    rest: Bits<L>,
    /// The vertices that are left to an edge of their own.
    singles: Bits<L>,
    /// The vertices with an edge that covers no other uncovered one.
    lonely: Bits<L>,
    /// The number of chosen edges.
    chosen: usize,
    spare: usize,
}

/// One uncovered vertex. In the pool, the traces at it that are still to be tried are
/// `next..split`, and the others `split..end`.
#[derive(Clone, Copy)]
struct Branch<const L: usize> {
    vertex: usize,
    state: State<L>,
    next: usize,
    split: usize,
    end: usize,
}

#[derive(Default)]
pub(super) struct Lister<const L: usize> {
    pool: Vec<Trace<L>>,
    branches: Vec<Branch<L>>,
    chosen: Vec<u32>,
    /// For each vertex, those that share a trace with it.
    near: Vec<Bits<L>>,
}

/// Takes the edges and the singles of an outline, and says whether it has room for more.
pub(super) type Record<'a> = dyn FnMut(&[u32], Bits<2>) -> bool + 'a;

impl<const L: usize> Lister<L> {
    pub fn run<'a>(
        &mut self,
        incident: impl Iterator<Item = &'a [usize]> + Clone,
        places: &mut [u32],
        k: usize,
        level: Level,
        record: &mut Record<'_>,
        budget: &mut Budget,
    ) -> Timed<bool> {
        self.pool.clear();
        for (vertex, edges) in incident.clone().enumerate() {
            for &edge in edges {
                if places[edge] == u32::MAX {
                    places[edge] = self.pool.len() as u32;
                    self.pool.push(Trace { set: Bits::EMPTY, edge: edge as u32, size: 0 });
                }
                self.pool[places[edge] as usize].set.insert(vertex);
            }
        }
        self.near.clear();
        self.near.extend(incident.map(|edges| {
            edges.iter().fold(Bits::EMPTY, |all, &edge| all | self.pool[places[edge] as usize].set)
        }));
        for trace in &self.pool {
            places[trace.edge as usize] = u32::MAX;
        }
        self.search(k, level, record, budget)
    }

    fn search(
        &mut self,
        k: usize,
        level: Level,
        record: &mut Record<'_>,
        budget: &mut Budget,
    ) -> Timed<bool> {
        self.branches.clear();
        self.chosen.clear();
        let traces = self.pool.len();
        self.pool.resize(traces * (k + 2), Trace::default());
        let rest = Bits::below(self.near.len());
        let mut state =
            State { rest, singles: Bits::EMPTY, lonely: Bits::EMPTY, chosen: 0, spare: k };
        let mut later = 0..traces;
        level.run(
            #[inline(always)]
            || loop {
                budget.spend(60 + 8 * L * later.len())?;
                if self.scattered(state.rest) <= state.spare
                    && let Some(singles) = self.open(state, later)
                    && !record(
                        &self.chosen,
                        Bits(std::array::from_fn(|i| *singles.0.get(i).unwrap_or(&0))),
                    )
                {
                    return Ok(false);
                }
                let Some(next) = self.advance() else { return Ok(true) };
                (state, later) = next;
            },
        )
    }

    /// Takes the next option of the last branch that has one. Gives the traces that remain: those
    /// tried before it are left out, as the covers with them are listed.
    #[inline(always)]
    fn advance(&mut self) -> Option<(State<L>, Range<usize>)> {
        loop {
            let branch = self.branches.last_mut()?;
            let mut state = branch.state;
            state.spare -= 1;
            self.chosen.truncate(state.chosen);
            if branch.next < branch.split {
                let taken = self.pool[branch.next];
                branch.next += 1;
                self.chosen.push(taken.edge);
                state.chosen += 1;
                state.rest -= taken.set;
                return Some((state, branch.next..branch.end));
            }
            let Branch { vertex, split, end, .. } = self.branches.pop()?;
            if state.lonely.contains(vertex) {
                state.rest.remove(vertex);
                state.singles.insert(vertex);
                return Some((state, split..end));
            }
        }
    }

    #[inline(always)]
    fn scattered(&self, mut set: Bits<L>) -> usize {
        let mut count = 0;
        while let Some(vertex) = set.first() {
            set -= self.near[vertex];
            count += 1;
        }
        count
    }

    /// Branches on an uncovered vertex, unless the traces of `later` plainly cannot cover them all.
    /// Where only singles are left, the outline is whole, and it returns all its singles.
    ///
    /// If the largest trace through a vertex has s vertices, giving the vertex 1/s loads no edge
    /// above 1, so the sum of these shares is a lower bound.
    #[inline(always)]
    fn open(&mut self, mut state: State<L>, later: Range<usize>) -> Option<Bits<L>> {
        const SIZES: usize = SHARES.len();
        if state.rest.is_empty() {
            return Some(state.singles);
        }
        let start = later.end;
        let (before, after) = self.pool.split_at_mut(start);
        let mut by_size = [Bits::<L>::EMPTY; SIZES];
        let mut largest = 1;
        let mut count = 0;
        for trace in &before[later] {
            let set = trace.set & state.rest;
            let size = set.len_inline();
            by_size[size.min(SIZES - 1)] |= set;
            largest = largest.max(size);
            after[count] = Trace { set, edge: trace.edge, size: size as u32 };
            count += usize::from(size > 1);
        }
        let mut seen = Bits::EMPTY;
        let mut shares = 0;
        for size in (2..=largest.min(SIZES - 1)).rev() {
            let share = if size == SIZES - 1 { UNIT / largest as u32 } else { SHARES[size] };
            shares += (by_size[size] - seen).len_inline() as u32 * share;
            seen |= by_size[size];
        }
        let alone = state.rest - seen;
        state.lonely |= by_size[1];
        state.singles |= alone;
        state.rest = seen;
        state.spare = state.spare.checked_sub(alone.len_inline())?;
        if !alone.is_subset(&state.lonely) || shares as usize > state.spare * UNIT as usize {
            return None;
        }
        if seen.is_empty() {
            return Some(state.singles);
        }
        // An edge that leaves more than the others can hold is in no cover.
        let least = seen.len_inline().saturating_sub((state.spare - 1) * largest) as u32;
        if least > 1 {
            state.lonely = Bits::EMPTY;
        }
        let traces = &mut after[..count];
        let mut holders = [state.lonely, Bits::EMPTY, Bits::EMPTY, Bits::EMPTY];
        let mut kept = 0;
        for index in 0..count {
            let trace = traces[index];
            let set = if trace.size >= least { trace.set } else { Bits::EMPTY };
            holders = [
                holders[0] | set,
                holders[1] | (holders[0] & set),
                holders[2] | (holders[1] & set),
                holders[3] | (holders[2] & set),
            ];
            traces[kept] = trace;
            kept += usize::from(trace.size >= least);
        }
        let vertex = holders.iter().find_map(|&more| (seen - more).first()).or(seen.first())?;
        let mut split = 0;
        for index in 0..kept {
            if traces[index].set.contains(vertex) {
                traces.swap(split, index);
                let mut at = split;
                while at > 0 && traces[at].size > traces[at - 1].size {
                    traces.swap(at, at - 1);
                    at -= 1;
                }
                split += 1;
            }
        }
        self.branches.push(Branch {
            vertex,
            state,
            next: start,
            split: start + split,
            end: start + kept,
        });
        None
    }
}

/// `UNIT` over each small number.
const SHARES: [u32; 16] = {
    let mut shares = [0; 16];
    let mut size = 1;
    while size < shares.len() {
        shares[size] = UNIT / size as u32;
        size += 1;
    }
    shares
};
