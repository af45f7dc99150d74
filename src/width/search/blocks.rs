//! Decides whether a connected hypergraph has a tree decomposition whose bags all fit.
//!
//! This is a positive-instance-driven search after Tamaki (2017): it builds only on blocks that are
//! known to be feasible, so a "no" is cheap. A *block* is a connected set C with its border N(C).
//! It is *feasible* if C and N(C) have a decomposition whose bags fit and whose root holds N(C), and
//! *small* if it has no more vertices than lie beyond its border.
//!
//! # Why running out of blocks proves a "no"
//!
//! Costs are monotone, so if any decomposition fits, the maximal cliques of some minimal
//! triangulation do. Point each edge of their tree at its larger side; a bag that all its edges
//! point at leaves only small components. Take that as the root. Each bag B is a potential maximal
//! clique (Bouchitté and Todinca): two of its vertices are adjacent or border one component of
//! G - B. So if v is a vertex of B outside the border S of the block that B heads, B consists of v,
//! the borders of the components next to v, and the other neighbours of v. Those components lie
//! below B. If nothing lies below B, it is the neighbourhood of v, which the first job tries.
//! Otherwise take the block below B whose job comes last, and the first v on its border that is
//! not in S. That job tries each way to surround v with earlier blocks, so it meets B while all
//! else below B is known, and records the block that B heads. By induction it reaches the root.
//!
//! Jobs are independent, so any number of threads share one [`Ledger`], each with its own [`Search`].

use std::collections::BinaryHeap;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::Outcome;
use super::index::Index;
use crate::decomposition::Fraction;
use crate::hypergraph::bits::Bits;
use crate::threads::lock;
use crate::width::budget::{Budget, Stop, Timed};
use crate::width::cover::{Cost, Fits};
use crate::width::dense::{Block, Dense};
use crate::width::sparse::Bag;

/// A block, and the vertices that cannot be in a bag that has the block below it.
type Entry<const W: usize> = (Block<W>, Bits<W>);

#[derive(Clone, Copy)]
enum Job<const W: usize> {
    /// Try the neighbourhood of each vertex as a bag.
    Start,
    /// Enter the block that has this inside, then combine it.
    Enter(Bits<W>),
    /// Combine this entry of the log with the others.
    Combine(usize),
}

/// What the threads of one search share.
pub(in crate::width) struct Ledger<const W: usize> {
    limit: Fraction,
    cost: Cost,
    most_blocks: usize,
    /// The root bag of each feasible block, by its inside.
    feasible: FxHashMap<Bits<W>, Bits<W>>,
    /// Feasible blocks that wait for their job, largest first, which finds a "yes" early.
    waiting: BinaryHeap<(usize, Bits<W>)>,
    interrupted: Vec<Job<W>>,
    running: usize,
    log: Vec<Entry<W>>,
    root: Option<Bits<W>>,
}

impl<const W: usize> Ledger<W> {
    /// A search for bags that cost less than `limit`, within `memory` bytes on all `threads`.
    pub fn new(cost: Cost, limit: Fraction, memory: usize, threads: usize) -> Arc<Mutex<Self>> {
        // A block's share of the tables, which may all be half empty and in the middle of doubling.
        let most_blocks = memory / (3 * (size_of::<Bits<W>>() * (6 + 5 * threads) + 16));
        let (feasible, waiting, log) = Default::default();
        let interrupted = vec![Job::Start];
        Arc::new(Mutex::new(Self {
            limit,
            cost,
            most_blocks,
            feasible,
            waiting,
            interrupted,
            running: 0,
            log,
            root: None,
        }))
    }

    pub fn is_for(&self, cost: Cost, limit: &Fraction) -> bool {
        self.cost == cost && self.limit == *limit
    }

    fn next_job(&mut self) -> Option<Job<W>> {
        let job = self.interrupted.pop().or_else(|| Some(Job::Enter(self.waiting.pop()?.1)))?;
        self.running += 1;
        Some(job)
    }

    /// Records what follows from `bag`, which fits and leaves `rest` besides some feasible blocks
    /// that, with `pivot`, connect all of it.
    fn record(&mut self, graph: &Dense<W>, bag: Bits<W>, rest: &[Block<W>]) {
        let unknown = rest.iter().filter(|block| !self.feasible.contains_key(&block.inside));
        let Some(needed) = unknown.map(|block| block.border).reduce(|all, border| all | border)
        else {
            self.root = Some(bag);
            return;
        };
        for outer in rest.iter().filter(|outer| needed.is_subset(&outer.border)) {
            let beyond = rest.iter().filter(|block| block.border.is_subset(&outer.border));
            let beyond = beyond.fold(Bits::EMPTY, |all, block| all | block.inside);
            let inside = graph.all - outer.border - beyond;
            if inside.len() <= beyond.len() && !self.feasible.contains_key(&inside) {
                self.feasible.insert(inside, bag);
                self.waiting.push((inside.len(), inside));
            }
        }
    }

    fn bags(&self, graph: &Dense<W>, root: Bits<W>) -> Vec<Bag> {
        let (mut bags, mut open) = (Vec::new(), vec![(graph.all, root)]);
        while let Some((inside, bag)) = open.pop() {
            bags.push(bag.into_iter().collect());
            open.extend(
                graph
                    .components(inside - bag)
                    .map(|block| (block.inside, self.feasible[&block.inside])),
            );
        }
        bags
    }
}

/// One thread's share of a search.
pub(in crate::width) struct Search<const W: usize> {
    ledger: Arc<Mutex<Ledger<W>>>,
    fits: Fits<W>,
    index: Index<W>,
    /// Steps for one job. It doubles when a job needs more, so that other work gets its turn.
    patience: u64,
    /// The candidates of each level of [`Self::surround`], one level after another.
    candidates: Vec<Block<W>>,
    rest: Vec<Block<W>>,
}

/// The vertex to surround.
struct Pivot<const W: usize> {
    vertex: usize,
    /// The vertices that must stay on the new block's border.
    earlier: Bits<W>,
    /// The vertices that cannot be in the bag.
    refused: Bits<W>,
}

impl<const W: usize> Search<W> {
    pub fn new(graph: &Dense<W>, ledger: Arc<Mutex<Ledger<W>>>, cache_memory: usize) -> Self {
        let shared = lock(&ledger);
        let fits = Fits::new(shared.cost, &shared.limit, cache_memory);
        drop(shared);
        let index = Index::new(graph.vertex_count());
        Self { ledger, fits, index, patience: 1 << 22, candidates: Vec::new(), rest: Vec::new() }
    }

    /// Works for about `steps`. A later call goes on from there.
    pub fn run(
        &mut self,
        graph: &Dense<W>,
        steps: u64,
        budget: &mut Budget,
    ) -> Timed<Outcome<Vec<Bag>>> {
        let until = budget.spent().saturating_add(steps);
        loop {
            let mut ledger = lock(&self.ledger);
            if let Some(root) = ledger.root {
                return Ok(Outcome::Found(ledger.bags(graph, root)));
            }
            if ledger.feasible.len() > ledger.most_blocks {
                return Ok(Outcome::OutOfMemory);
            }
            if budget.spent() >= until {
                return Ok(Outcome::Unknown);
            }
            let Some(mut job) = ledger.next_job() else {
                return Ok(if ledger.running == 0 { Outcome::Refuted } else { Outcome::Unknown });
            };
            drop(ledger);
            let finished =
                budget.within(self.patience, |budget| self.work(graph, &mut job, budget));
            let mut ledger = lock(&self.ledger);
            ledger.running -= 1;
            if finished != Ok(Some(())) {
                ledger.interrupted.push(job);
                self.patience =
                    self.patience.saturating_mul(if finished?.is_none() { 2 } else { 1 });
            }
        }
    }

    fn work(&mut self, graph: &Dense<W>, job: &mut Job<W>, budget: &mut Budget) -> Timed<()> {
        let (position, block, refused) = match *job {
            Job::Start => {
                for &bag in &graph.near {
                    if self.fits.fits(graph, bag, budget)? {
                        self.conclude(graph, bag, Bits::EMPTY, budget)?;
                    }
                }
                return Ok(());
            }
            Job::Enter(inside) => {
                let block = Block { inside, border: graph.around(inside) - inside };
                let refused = (graph.all - self.fits.focus(graph, block.border, budget)?) | inside;
                let mut ledger = lock(&self.ledger);
                ledger.log.push((block, refused));
                (ledger.log.len() - 1, block, refused)
            }
            Job::Combine(position) => {
                let (block, refused) = lock(&self.ledger).log[position];
                self.fits.focus(graph, block.border, budget)?;
                (position, block, refused)
            }
        };
        *job = Job::Combine(position);
        let ledger = lock(&self.ledger);
        for &(earlier, refused) in
            ledger.log.get(self.index.blocks.len()..position).unwrap_or_default()
        {
            self.index.push(earlier, refused);
        }
        drop(ledger);
        self.combine(graph, block, refused, budget)
    }

    /// Tries each bag that has `block` and earlier blocks below it.
    fn combine(
        &mut self,
        graph: &Dense<W>,
        block: Block<W>,
        refused: Bits<W>,
        budget: &mut Budget,
    ) -> Timed<()> {
        self.candidates.clear();
        let steps = self.index.partners(&block, refused, |other| {
            if !other.inside.intersects(&block.inside)
                && self.fits.may_fit(graph, block.border | other.border)
            {
                self.candidates.push(*other);
            }
        });
        budget.spend(steps + 100 * W)?;
        let (partners, mut earlier) = (self.candidates.len(), Bits::EMPTY);
        for vertex in block.border {
            self.keep(0..partners, |other| other.border.contains(vertex));
            budget.spend(partners)?;
            self.surround(
                graph,
                &Pivot { vertex, earlier, refused },
                block.border,
                block.inside,
                partners,
                budget,
            )?;
            self.candidates.truncate(partners);
            earlier.insert(vertex);
        }
        Ok(())
    }

    /// Starts a level of candidates with those of `range` that pass `test`.
    #[inline]
    fn keep(&mut self, range: std::ops::Range<usize>, test: impl Fn(&Block<W>) -> bool) {
        for index in range {
            if test(&self.candidates[index]) {
                self.candidates.push(self.candidates[index]);
            }
        }
    }

    /// Puts each neighbour of the pivot either in `bag` or in one of the candidates that start at
    /// `from`. The blocks chosen so far make up `below`.
    fn surround(
        &mut self,
        graph: &Dense<W>,
        pivot: &Pivot<W>,
        mut bag: Bits<W>,
        below: Bits<W>,
        from: usize,
        budget: &mut Budget,
    ) -> Timed<()> {
        let near = graph.near[pivot.vertex];
        let mut checked = None;
        loop {
            let end = self.candidates.len();
            budget.spend((10 + 3 * (end - from)) * W)?;
            let (mut once, mut twice) = (Bits::EMPTY, Bits::EMPTY);
            for other in &self.candidates[from..] {
                twice |= once & other.inside;
                once |= other.inside;
            }
            bag |= near - below - once;
            if bag.intersects(&pivot.refused) || !self.fits.may_fit(graph, bag) {
                return Ok(());
            }
            let beyond = graph.all - bag - below - near;
            if pivot.earlier.into_iter().any(|vertex| !graph.near[vertex].intersects(&beyond)) {
                return Ok(());
            }
            if checked != Some(bag) && !self.fits.fits(graph, bag, budget)? {
                return Ok(());
            }
            checked = Some(bag);
            let open = near - bag - below;
            let Some(next) =
                [open & pivot.refused, open - twice, open].into_iter().find_map(|set| set.first())
            else {
                return self.conclude(graph, bag, below, budget);
            };
            let mut kept = from;
            for index in from..end {
                if !self.candidates[index].inside.contains(next) {
                    self.candidates.swap(kept, index);
                    kept += 1;
                }
            }
            for index in kept..end {
                let chosen = self.candidates[index];
                let taken = chosen.inside | chosen.border;
                if self.fits.may_fit(graph, bag | chosen.border) {
                    budget.spend((kept - from) * W)?;
                    self.keep(from..kept, |other| !other.inside.intersects(&taken));
                    self.surround(
                        graph,
                        pivot,
                        bag | chosen.border,
                        below | chosen.inside,
                        end,
                        budget,
                    )?;
                    self.candidates.truncate(end);
                }
            }
            self.candidates.truncate(kept);
        }
    }

    fn conclude(
        &mut self,
        graph: &Dense<W>,
        bag: Bits<W>,
        below: Bits<W>,
        budget: &mut Budget,
    ) -> Timed<()> {
        self.rest.clear();
        self.rest.extend(graph.components(graph.all - bag - below));
        let mut ledger = lock(&self.ledger);
        ledger.record(graph, bag, &self.rest);
        if ledger.root.is_some() || ledger.feasible.len() > ledger.most_blocks {
            // Cuts the job short; `run` sees why.
            return Err(Stop);
        }
        budget.spend((50 + graph.vertex_count()) * W)
    }
}
