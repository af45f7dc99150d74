//! Covers a bag with at most k edges, by branch and bound.
//!
//! It branches on a vertex in fewest edges and skips an edge whose part in the bag lies inside that
//! of a sibling. Two bounds cut the search. Vertices of which no edge holds two need an edge each.
//! And if the largest trace through a vertex has s vertices, giving the vertex 1/s loads no edge
//! above 1, so the sum of these shares is a lower bound.

use crate::hypergraph::bits::Bits;
use crate::width::budget::{Budget, Timed};
use crate::width::dense::Dense;

#[derive(Clone, Copy)]
struct Trace<const W: usize> {
    set: Bits<W>,
    edge: u32,
    size: u32,
}

/// Scratch space for covering bags of one hypergraph.
#[derive(Default)]
pub(in crate::width) struct SetCover<const W: usize> {
    /// The traces of each level of the search, one level after another.
    traces: Vec<Trace<W>>,
    by_size: Vec<Bits<W>>,
    /// The cover that the last successful call found.
    pub chosen: Vec<usize>,
}

impl<const W: usize> SetCover<W> {
    /// Whether at most `k` edges hold all of `bag`.
    pub fn at_most(
        &mut self,
        graph: &Dense<W>,
        bag: Bits<W>,
        k: usize,
        budget: &mut Budget,
    ) -> Timed<bool> {
        self.load(graph, bag, budget)?;
        self.branch(graph, bag, k, 0, budget)
    }

    /// The size of the cover that always takes the edge with the most uncovered vertices.
    pub fn greedy(&mut self, graph: &Dense<W>, bag: Bits<W>, budget: &mut Budget) -> Timed<usize> {
        self.load(graph, bag, budget)?;
        let mut rest = bag;
        while let Some(best) = self.traces.iter().max_by_key(|trace| trace.size).copied() {
            budget.spend(3 * W * self.traces.len())?;
            self.chosen.push(best.edge as usize);
            rest -= best.set;
            self.traces.retain_mut(|trace| {
                trace.size = (trace.set & rest).len() as u32;
                trace.size > 1
            });
        }
        self.chosen.extend(rest.into_iter().map(|vertex| graph.incident[vertex][0]));
        Ok(self.chosen.len())
    }

    /// Traces of one vertex are left out: any edge at that vertex serves as well.
    fn load(&mut self, graph: &Dense<W>, bag: Bits<W>, budget: &mut Budget) -> Timed<()> {
        self.chosen.clear();
        self.traces.clear();
        let steps = graph.each_trace(bag, |edge, set| {
            let size = set.len() as u32;
            if size > 1 {
                self.traces.push(Trace { set, edge: edge as u32, size });
            }
        });
        budget.spend(steps + 10)
    }

    /// Covers `rest` from the traces that start at `from`, which are already cut down to it.
    fn branch(
        &mut self,
        graph: &Dense<W>,
        mut rest: Bits<W>,
        k: usize,
        from: usize,
        budget: &mut Budget,
    ) -> Timed<bool> {
        let end = self.traces.len();
        budget.spend((15 + 5 * (end - from)) * W)?;
        let mut once = Bits::EMPTY;
        let mut twice = Bits::EMPTY;
        let mut thrice = Bits::EMPTY;
        let mut largest = 0;
        for trace in &self.traces[from..] {
            thrice |= twice & trace.set;
            twice |= once & trace.set;
            once |= trace.set;
            largest = largest.max(trace.size as usize);
        }
        let alone = rest - once;
        rest = once;
        let Some(k) = k.checked_sub(alone.len()) else { return Ok(false) };
        let rarest = [once - twice, twice - thrice, rest].into_iter().find_map(|set| set.first());
        let found = match rarest {
            None => true,
            Some(_) if rest.len() > k * largest || graph.scattered(rest) > k => false,
            Some(_) if largest > 2 && self.shares_exceed(from, largest, k) => false,
            Some(vertex) => self.cover_vertex(graph, vertex, rest, k, from, budget)?,
        };
        if found {
            self.chosen.extend(alone.into_iter().map(|vertex| graph.incident[vertex][0]));
        }
        Ok(found)
    }

    fn cover_vertex(
        &mut self,
        graph: &Dense<W>,
        vertex: usize,
        rest: Bits<W>,
        k: usize,
        from: usize,
        budget: &mut Budget,
    ) -> Timed<bool> {
        // The traces through `vertex` go to the front, largest first. Once one has failed, no
        // cover holds it, so the later branches leave it out.
        let end = self.traces.len();
        let mut split = from;
        for index in from..end {
            if self.traces[index].set.contains(vertex) {
                self.traces.swap(split, index);
                split += 1;
            }
        }
        self.traces[from..split].sort_unstable_by_key(|trace| std::cmp::Reverse(trace.size));
        for index in from..split {
            let taken = self.traces[index];
            if self.traces[from..index].iter().any(|earlier| taken.set.is_subset(&earlier.set)) {
                continue;
            }
            let left = rest - taken.set;
            let mut found = left.is_empty();
            if !found && k > 1 && graph.scattered(left) < k {
                for other in index + 1..end {
                    let Trace { set, edge, .. } = self.traces[other];
                    let size = (set & left).len() as u32;
                    let set = set & left;
                    if size > 1 {
                        self.traces.push(Trace { set, edge, size });
                    }
                }
                found = self.branch(graph, left, k - 1, end, budget)?;
                self.traces.truncate(end);
            }
            if found {
                self.chosen.push(taken.edge as usize);
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn shares_exceed(&mut self, from: usize, largest: usize, k: usize) -> bool {
        /// Shares are rounded down to multiples of 1 / `UNIT`.
        const UNIT: u32 = 720_720;
        self.by_size.clear();
        self.by_size.resize(largest + 1, Bits::EMPTY);
        for trace in &self.traces[from..] {
            self.by_size[trace.size as usize] |= trace.set;
        }
        let mut seen = Bits::EMPTY;
        let mut sum = 0;
        for size in (2..=largest).rev() {
            sum += (self.by_size[size] - seen).len() as u64 * u64::from(UNIT / size as u32);
            seen |= self.by_size[size];
        }
        sum > k as u64 * u64::from(UNIT)
    }
}
