//! What the threads of one block search share: the feasible blocks, and the jobs that they make.

use std::collections::hash_map::Entry;
use std::sync::{Arc, Mutex};

use rustc_hash::{FxHashMap, FxHashSet};

use super::backlog::Backlog;
use super::root::choose_root;
use super::waiting::{Pace, Waiting};
use crate::decomposition::Fraction;
use crate::hypergraph::bits::Bits;
use crate::width::dense::{Block, Dense};
use crate::width::sparse::Bag;

#[derive(Clone, Copy)]
pub(super) enum Job<const W: usize> {
    /// Try the neighbourhood of each vertex as a bag.
    Start,
    /// Enter this block into the log, then combine it.
    Enter(Block<W>),
    /// Combine this entry of the log with those before it.
    Combine(usize),
}

pub(in crate::width) struct Ledger<const W: usize> {
    /// A clique. No block meets it, so it lies in the top bag.
    pub(super) root: Bits<W>,
    most_blocks: usize,
    /// The bag that heads each feasible block, by its inside.
    feasible: FxHashMap<Bits<W>, Bits<W>>,
    waiting: Waiting<W>,
    pub(super) interrupted: Vec<Job<W>>,
    pub(super) running: usize,
    /// Each block that has had a job, and the vertices that a bag above it may hold.
    pub(super) log: Vec<(Block<W>, Bits<W>)>,
    /// A bag that leaves only feasible blocks.
    top: Option<Bits<W>>,
    /// With this, the search goes on past a decomposition, and all its bags are gathered here.
    collected: Option<FxHashSet<Bits<W>>>,
    pub(super) backlog: Option<Backlog<W>>,
}

impl<const W: usize> Ledger<W> {
    /// A search within `memory` bytes on all `threads`.
    pub fn new(graph: &Dense<W>, memory: usize, threads: usize) -> Arc<Mutex<Self>> {
        // A block's share of the tables, which may all be half empty and in the middle of doubling.
        let most_blocks = memory / (3 * (size_of::<Bits<W>>() * (8 + 5 * threads) + 24));
        Arc::new(Mutex::new(Self {
            root: choose_root(graph),
            most_blocks,
            feasible: FxHashMap::default(),
            waiting: Waiting::default(),
            interrupted: vec![Job::Start],
            running: 0,
            log: Vec::new(),
            top: None,
            collected: None,
            backlog: None,
        }))
    }

    /// Makes the search list the bags of all decompositions, and end as if there were none.
    pub fn collect_bags(&mut self) {
        self.collected = Some(FxHashSet::default());
    }

    pub(super) fn collects(&self) -> bool {
        self.collected.is_some()
    }

    pub fn collected(&self) -> Vec<Bits<W>> {
        self.collected.iter().flatten().copied().collect()
    }

    /// Makes the search take the bags above `level` by rising price, up to the oracles' `limit`.
    pub fn defer_bags(&mut self, level: Fraction, limit: Fraction) {
        self.backlog = Some(Backlog::new(level, limit));
    }

    /// Says if the search can go on with oracles that have this lower limit.
    pub fn lower_limit(&mut self, limit: &Fraction) -> bool {
        self.top.is_none() && self.backlog.as_mut().is_some_and(|held| held.lower_limit(limit))
    }

    /// Records the cheapest bags that wait, once no job is left. Says if there were any.
    pub(super) fn rise(&mut self, graph: &Dense<W>) -> bool {
        let bags = self.backlog.as_mut().map(Backlog::rise).unwrap_or_default();
        for &bag in &bags {
            self.record(graph.all, bag, &Vec::from_iter(graph.components(graph.all - bag)));
        }
        !bags.is_empty()
    }

    pub(super) fn is_full(&self) -> bool {
        let collected = self.collected.as_ref().map_or(0, FxHashSet::len);
        let deferred = self.backlog.as_ref().map_or(0, Backlog::len);
        self.feasible.len() + collected + deferred > self.most_blocks
    }

    pub(super) fn is_decomposed(&self) -> bool {
        self.top.is_some()
    }

    pub(super) fn next_job(&mut self, pace: Pace) -> Option<Job<W>> {
        let job = self.interrupted.pop().or_else(|| Some(Job::Enter(self.waiting.pop(pace)?)))?;
        self.running += 1;
        Some(job)
    }

    /// Records what follows from `bag`, which fits and leaves `rest` besides some feasible blocks.
    pub(super) fn record(&mut self, all: Bits<W>, bag: Bits<W>, rest: &[Block<W>]) {
        let is_unknown = |block: &&Block<W>| {
            block.inside.intersects(&self.root) || !self.feasible.contains_key(&block.inside)
        };
        let unknown = rest.iter().filter(is_unknown).map(|block| block.border);
        let needed = unknown.fold(Bits::EMPTY, |all, border| all | border);
        if let Some(collected) = &mut self.collected {
            collected.insert(bag);
        } else if needed.is_empty() {
            self.top = Some(bag);
            return;
        }
        for outer in rest.iter().filter(|outer| needed.is_subset(&outer.border)) {
            let beyond = rest.iter().filter(|block| block.border.is_subset(&outer.border));
            let beyond = beyond.fold(Bits::EMPTY, |all, block| all | block.inside);
            let inside = all - outer.border - beyond;
            let is_lesser = !inside.intersects(&self.root)
                && (beyond.intersects(&self.root) || inside.len() <= beyond.len());
            if is_lesser && let Entry::Vacant(entry) = self.feasible.entry(inside) {
                entry.insert(bag);
                self.waiting.push(Block { inside, border: outer.border });
            }
        }
    }

    /// The bags of a decomposition, once there is one.
    pub(super) fn bags(&self, graph: &Dense<W>) -> Option<Vec<Bag>> {
        let mut bags = Vec::new();
        let mut open = vec![(graph.all, self.top?)];
        while let Some((inside, bag)) = open.pop() {
            bags.push(bag.into_iter().collect());
            let below = graph.components(inside - bag);
            open.extend(below.map(|block| (block.inside, self.feasible[&block.inside])));
        }
        Some(bags)
    }
}
