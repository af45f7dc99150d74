//! Decides whether ghw <= k where each vertex lies in at most two edges, by a search over sets of
//! edges. Many separators share one cover there, and the block search would list them all.
//!
//! The *dual* is a graph, with a node for each edge and an arc for each shared vertex. A *region* is
//! a connected set C of its nodes. A *move* in C is a set X of at most k nodes that meets C and
//! touches each arc that leaves C. A region is *won* if some move leaves of it only won regions.
//! The moves that win the whole dual are the covers of a decomposition. Conversely, if ghw <= k then
//! the whole dual is won; `proof/regions.rs` shows that.
//!
//! A *hole* is a neighbour of a region with no neighbour beyond the region and its border. A won
//! region is still won with its holes *filled*, by the move of its border. Only such are listed.
//!
//! # Why each won region is listed, once filled
//!
//! Use induction on the region with its border. Among the regions that fill to the same, some has a
//! winning move that leaves only smaller ones in this sense. Filling those takes their holes out of
//! the move, so it leaves only listed ones. Take such a C and X with the fewest nodes in both.
//!
//! Start from the region that X leaves whose job comes last, or from the least node of C if there is
//! none. Each further neighbour lies outside C, in X, or in another of those regions, and the job
//! tries all three. It stops early only at a part of C that has swapped some of X for no more nodes
//! outside C. Unless that part fills to the same, its border in their place would be a better move.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::Outcome;
use super::waiting::{Pace, Waiting};
use crate::hypergraph::bits::Bits;
use crate::width::budget::{Budget, Timed};
use crate::width::cover::Whole;
use crate::width::dense::{Block, Dense};
use crate::width::sparse::{Bag, Sparse};

pub(in crate::width) struct RegionSearch<const W: usize> {
    /// Its vertices are the hypergraph's edges.
    dual: Dense<W>,
    k: usize,
    most_regions: usize,
    /// For each region that is listed, how it was won before it was filled.
    wins: FxHashMap<Bits<W>, Win<W>>,
    /// The nodes that have not been a start.
    starts: Bits<W>,
    waiting: Waiting<W>,
    pace: Pace,
    /// A job that was cut short, and the steps that the next may take.
    interrupted: Option<Job<W>>,
    patience: u64,
    /// The regions that have had their job: those with a border below k, and for each node those
    /// with a border of k that holds it.
    roomy: Vec<Block<W>>,
    tight: Vec<Vec<Block<W>>>,
    /// The regions that each level of [`Self::grow`] may add, one level after another.
    candidates: Vec<Block<W>>,
}

#[derive(Clone, Copy)]
enum Job<const W: usize> {
    Start(usize),
    Extend(Block<W>),
}

#[derive(Clone, Copy)]
struct Win<const W: usize> {
    region: Bits<W>,
    taken: Bits<W>,
}

/// A region in the making.
#[derive(Clone, Copy)]
struct Draft<const W: usize> {
    inside: Bits<W>,
    /// The inside and its neighbours.
    reach: Bits<W>,
    /// The neighbours that stay outside.
    outside: Bits<W>,
    /// The nodes of the move.
    taken: Bits<W>,
}

impl<const W: usize> RegionSearch<W> {
    /// `graph` is connected, and has no empty edge and no vertex in more than two.
    pub fn new(graph: &Sparse, k: usize, memory: usize) -> Self {
        let dual = Dense::new(&Sparse::new(graph.edges.len(), graph.incident.clone()));
        Self {
            k,
            most_regions: memory / (size_of::<Block<W>>() * (2 * k + 8)),
            wins: FxHashMap::default(),
            starts: dual.all,
            waiting: Waiting::default(),
            pace: Pace::default(),
            interrupted: None,
            patience: 1 << 22,
            roomy: Vec::new(),
            tight: vec![Vec::new(); dual.vertex_count()],
            candidates: Vec::new(),
            dual,
        }
    }

    /// Works for about `steps`. A later call goes on from there.
    pub fn run(
        &mut self,
        graph: &Sparse,
        steps: u64,
        budget: &mut Budget,
    ) -> Timed<Outcome<Vec<Whole>>> {
        let until = budget.spent().saturating_add(steps);
        loop {
            if self.wins.contains_key(&self.dual.all) {
                return Ok(Outcome::Found(self.decomposition(graph)));
            }
            if self.is_full() {
                return Ok(Outcome::OutOfMemory);
            }
            if budget.spent() >= until {
                return Ok(Outcome::Unknown);
            }
            let Some(job) = self.next_job() else { return Ok(Outcome::Refuted) };
            self.interrupted = Some(job);
            let before = budget.spent();
            let finished = budget.within(self.patience, |budget| self.work(job, budget))?;
            self.pace.count(budget.spent() - before);
            match finished {
                Some(()) => self.interrupted = None,
                None => self.patience = self.patience.saturating_mul(2),
            }
        }
    }

    fn is_full(&self) -> bool {
        self.wins.len() > self.most_regions
    }

    fn next_job(&mut self) -> Option<Job<W>> {
        self.interrupted
            .or_else(|| self.starts.pop().map(Job::Start))
            .or_else(|| self.waiting.pop(self.pace).map(Job::Extend))
    }

    fn work(&mut self, job: Job<W>, budget: &mut Budget) -> Timed<()> {
        self.candidates.clear();
        match job {
            Job::Start(_) if self.k == 0 => Ok(()),
            Job::Start(node) => {
                let inside = Bits::single(node);
                let reach = self.dual.near[node];
                let outside = reach & Bits::below(node);
                self.grow(Draft { inside, reach, outside, taken: inside }, 0, budget)
            }
            Job::Extend(region) => {
                budget.spend(self.find_partners(region))?;
                let Block { inside, border } = region;
                let draft =
                    Draft { inside, reach: inside | border, outside: Bits::EMPTY, taken: border };
                self.grow(draft, 0, budget)?;
                self.file(region);
                Ok(())
            }
        }
    }

    fn file(&mut self, region: Block<W>) {
        if region.border.len() < self.k {
            self.roomy.push(region);
            return;
        }
        for node in region.border {
            self.tight[node].push(region);
        }
    }

    /// Makes candidates of the earlier regions that one move can leave beside `region`. Returns the
    /// steps taken.
    fn find_partners(&mut self, region: Block<W>) -> usize {
        let reach = region.inside | region.border;
        if region.border.len() == self.k {
            let others = self.dual.components(self.dual.all - reach);
            self.candidates.extend(others.filter(|other| self.wins.contains_key(&other.inside)));
            return 400 + 4 * W * self.dual.vertex_count();
        }
        // A partner with a border of k has all of this one's.
        let tight = region.border.into_iter().map(|node| &self.tight[node][..]);
        let tight = tight.min_by_key(|regions| regions.len()).unwrap_or_default();
        let is_partner = |other: &&Block<W>| {
            (other.border | region.border).len() <= self.k && !other.inside.intersects(&reach)
        };
        self.candidates.extend(self.roomy.iter().chain(tight).filter(is_partner));
        400 + 2 * W * (self.roomy.len() + tight.len())
    }

    /// Puts each neighbour outside, into the move, or into one of the candidates from `from` on.
    fn grow(&mut self, mut draft: Draft<W>, from: usize, budget: &mut Budget) -> Timed<()> {
        let end = self.candidates.len();
        while draft.outside.len() <= self.k {
            budget.spend((20 + end - from) * W)?;
            let open = draft.reach - draft.inside - draft.outside;
            let free = open - draft.taken;
            let swapped = (draft.taken & draft.inside).len();
            let is_no_worse = free.is_empty() && (draft.outside - draft.taken).len() <= swapped;
            if swapped > 0 && (is_no_worse || open.is_empty()) {
                return self.list(draft, budget);
            }
            let Some(next) = free.first().or(open.first()) else { break };
            let taken = draft.taken.with(next);
            if taken.len() <= self.k {
                let inside = draft.inside.with(next);
                let reach = draft.reach | self.dual.near[next];
                self.descend(Draft { inside, reach, taken, ..draft }, from, budget)?;
            }
            for index in from..end {
                let Block { inside, border } = self.candidates[index];
                if inside.contains(next) && !inside.intersects(&draft.outside) {
                    let larger = Draft {
                        inside: draft.inside | inside,
                        reach: draft.reach | inside | border,
                        outside: draft.outside,
                        taken: draft.taken | border,
                    };
                    self.descend(larger, from, budget)?;
                }
            }
            draft.outside.insert(next);
        }
        Ok(())
    }

    /// Grows `draft` with those candidates from `from` on that still suit it.
    fn descend(&mut self, draft: Draft<W>, from: usize, budget: &mut Budget) -> Timed<()> {
        let end = self.candidates.len();
        budget.spend(2 * W * (end - from))?;
        let settled = draft.inside | draft.outside | draft.taken;
        for index in from..end {
            let other = self.candidates[index];
            if (other.border | draft.taken).len() <= self.k && !other.inside.intersects(&settled) {
                self.candidates.push(other);
            }
        }
        self.grow(draft, end, budget)?;
        self.candidates.truncate(end);
        Ok(())
    }

    fn list(&mut self, draft: Draft<W>, budget: &mut Budget) -> Timed<()> {
        let border = draft.reach - draft.inside;
        let is_hole = |node: &usize| self.dual.near[*node].is_subset(&draft.reach);
        let inside = draft.inside | border.into_iter().filter(is_hole).collect();
        // Once it is full, `run` gives up before it could take a missing region for a "no".
        if !self.is_full()
            && let Entry::Vacant(entry) = self.wins.entry(inside)
        {
            entry.insert(Win { region: draft.inside, taken: draft.taken });
            self.waiting.push(Block { inside, border: border - inside });
        }
        budget.spend(40 * W)
    }

    fn decomposition(&self, graph: &Sparse) -> Vec<Whole> {
        let mut nodes = Vec::new();
        let mut open = vec![self.dual.all];
        while let Some(filled) = open.pop() {
            let Win { region, taken } = self.wins[&filled];
            if region != filled {
                nodes.push(node(graph, filled, self.dual.around(region) - region));
            }
            nodes.push(node(graph, region, taken));
            open.extend(self.dual.components(region - taken).map(|left| left.inside));
        }
        nodes
    }
}

/// A move covers the vertices that it shares with its region.
fn node<const W: usize>(graph: &Sparse, region: Bits<W>, taken: Bits<W>) -> Whole {
    let is_in_region =
        |vertex: &usize| graph.incident[*vertex].iter().any(|&edge| region.contains(edge));
    let covered = taken.into_iter().flat_map(|edge| &graph.edges[edge]);
    let mut bag: Bag = covered.copied().filter(is_in_region).collect();
    bag.sort_unstable();
    bag.dedup();
    Whole { bag, edges: Vec::from_iter(taken) }
}
