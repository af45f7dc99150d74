//! Decides whether a connected hypergraph has a tree decomposition whose bags all fit.
//!
//! This is a positive-instance-driven search after Tamaki (2017): it builds only on blocks that are
//! known to be feasible, so a "no" is cheap. A *block* is a connected set C with its border N(C).
//! It is *feasible* if C and N(C) have a decomposition whose bags fit and whose top holds N(C).
//! Of the two sides of a border, the *lesser* is the one that alone misses a fixed clique, the
//! *root*, or else the one with fewer vertices. Only lesser blocks are listed.
//!
//! # Why running out of blocks proves a "no"
//!
//! Costs are monotone, so if any decomposition fits, the maximal cliques of some minimal
//! triangulation do. Point each edge of their tree away from its lesser side; a bag that all its edges
//! point at leaves only lesser blocks. Take that as the top. Each bag B is a potential maximal
//! clique (Bouchitté and Todinca): two of its vertices are adjacent or border one component of
//! G - B. So if v is a vertex of B outside the border S of the block that B heads, B consists of v,
//! the borders of the components next to v, and the other neighbours of v. Those components lie
//! below B. If nothing lies below B, it is the neighbourhood of v, which the first job tries.
//! Otherwise take the block below B whose job comes last, and the first v on its border that is
//! not in S. That job tries each way to surround v with earlier blocks, so it meets B while all
//! else below B is known, and records the block that B heads. By induction it reaches the top.
//!
//! Jobs are independent, so any number of threads share one [`Ledger`], each with its own [`Search`].

use std::sync::{Arc, Mutex, MutexGuard};

use super::Outcome;
use super::index::Index;
use super::ledger::{Job, Ledger};
use super::waiting::Pace;
use crate::decomposition::Fraction;
use crate::hypergraph::bits::Bits;
use crate::threads::lock;
use crate::width::budget::{Budget, Stop, Timed};
use crate::width::cover::{Cache, Oracle};
use crate::width::dense::{Block, Dense};
use crate::width::sparse::Bag;

/// Bags that a job may find before it hands them to the ledger.
const MOST_HELD: usize = 256;

/// One thread's share of a search.
pub(in crate::width) struct Search<const W: usize, O> {
    ledger: Arc<Mutex<Ledger<W>>>,
    root: Bits<W>,
    oracle: O,
    index: Index<W>,
    pace: Pace,
    /// Steps for one job. It doubles when a job needs more, so that other work gets its turn.
    patience: u64,
    /// The candidates of each level of [`Self::surround`], one level after another.
    candidates: Vec<Block<W>>,
    /// The bags that the ledger has not seen, each with where its components end in `rest`.
    found: Vec<(Bits<W>, usize)>,
    rest: Vec<Block<W>>,
    /// The ledger's level when this job began, if it has a backlog, and the bags that were above it.
    level: Option<Fraction>,
    dear: Vec<(Bits<W>, Fraction)>,
    /// What some bags have left that was connected and met the root, and so never turns feasible.
    /// Another bag that leaves the same gives no news.
    seen: Cache<W, bool>,
    wants_all_bags: bool,
}

/// The vertex to surround.
struct Pivot<const W: usize> {
    vertex: usize,
    /// The vertices that must stay on the new block's border.
    earlier: Bits<W>,
    /// The vertices that cannot be in the bag.
    refused: Bits<W>,
}

impl<const W: usize> Pivot<W> {
    /// Whether each earlier vertex has a neighbour beyond the pivot's own and those of `taken`.
    #[inline]
    fn can_keep_earlier(&self, graph: &Dense<W>, taken: Bits<W>) -> bool {
        let beyond = graph.all - taken - graph.near[self.vertex];
        if beyond.len() < self.earlier.len() {
            return self.earlier.is_subset(&graph.around(beyond));
        }
        self.earlier.into_iter().all(|vertex| graph.near[vertex].intersects(&beyond))
    }
}

impl<const W: usize, O: Oracle<W>> Search<W, O> {
    /// All threads on one ledger must have oracles that give the same answers.
    pub fn new(graph: &Dense<W>, ledger: Arc<Mutex<Ledger<W>>>, oracle: O) -> Self {
        let root = lock(&ledger).root;
        let wants_all_bags = lock(&ledger).collects();
        Self {
            ledger,
            pace: Pace::default(),
            root,
            oracle,
            index: Index::new(graph.vertex_count()),
            patience: 1 << 22,
            candidates: Vec::new(),
            found: Vec::new(),
            rest: Vec::new(),
            level: None,
            dear: Vec::new(),
            seen: Cache::new(1 << 18),
            wants_all_bags,
        }
    }

    pub fn into_oracle(self) -> O {
        self.oracle
    }

    pub fn is_on(&self, ledger: &Arc<Mutex<Ledger<W>>>) -> bool {
        Arc::ptr_eq(&self.ledger, ledger)
    }

    /// The clique that the top bag holds.
    pub fn root(&self) -> Bits<W> {
        self.root
    }

    /// The lower bound that a search with a backlog has shown so far.
    pub fn proved(&self) -> Option<Fraction> {
        lock(&self.ledger).backlog.as_ref().map(|backlog| backlog.proved.clone())
    }

    /// Works for about `steps`. A later call goes on from there.
    pub fn run(
        &mut self,
        graph: &Dense<W>,
        steps: u64,
        budget: &mut Budget,
    ) -> Timed<Outcome<Vec<Bag>>> {
        let until = budget.spent().saturating_add(steps);
        let shared = Arc::clone(&self.ledger);
        let mut ledger = acquire(&shared);
        loop {
            if let Some(bags) = ledger.bags(graph) {
                return Ok(Outcome::Found(bags));
            }
            if ledger.is_full() {
                return Ok(Outcome::OutOfMemory);
            }
            if budget.spent() >= until {
                return Ok(Outcome::Unknown);
            }
            let Some(mut job) = ledger.next_job(self.pace) else {
                if ledger.running > 0 {
                    return Ok(Outcome::Unknown);
                }
                if !ledger.rise(graph) {
                    return Ok(Outcome::Refuted);
                }
                budget.spend(1000)?;
                continue;
            };
            self.level = ledger.backlog.as_ref().map(|backlog| backlog.level.clone());
            drop(ledger);
            let before = budget.spent();
            let finished =
                budget.within(self.patience, |budget| self.work(graph, &mut job, budget));
            self.pace.count(budget.spent() - before);
            ledger = acquire(&shared);
            self.hand_over(graph, &mut ledger);
            ledger.running -= 1;
            if finished != Ok(Some(())) {
                ledger.interrupted.push(job);
                finished?;
                self.patience = self.patience.saturating_mul(2);
            }
        }
    }

    fn work(&mut self, graph: &Dense<W>, job: &mut Job<W>, budget: &mut Budget) -> Timed<()> {
        let block = match *job {
            Job::Start => return self.start(graph, budget),
            Job::Enter(block) => block,
            Job::Combine(position) => acquire(&self.ledger).log[position].0,
        };
        let reach = self.oracle.focus(graph, block.border, budget)? - block.inside;
        let mut ledger = acquire(&self.ledger);
        let position = match *job {
            Job::Combine(position) => position,
            _ => {
                ledger.log.push((block, reach));
                ledger.log.len() - 1
            }
        };
        *job = Job::Combine(position);
        let unseen = ledger.log.get(self.index.count()..position).unwrap_or_default().to_vec();
        drop(ledger);
        for (earlier, reach) in unseen {
            self.index.push(earlier, reach);
        }
        self.combine(graph, block, graph.all - reach, budget)
    }

    fn start(&mut self, graph: &Dense<W>, budget: &mut Budget) -> Timed<()> {
        for &bag in &graph.near {
            if self.oracle.fits(graph, bag, budget)? {
                self.conclude(graph, bag, Bits::EMPTY, budget)?;
            }
        }
        Ok(())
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
        let steps = self.index.partners(graph.level, &block, refused, &mut self.candidates);
        budget.spend(steps + 200 * W + 15 * W * self.candidates.len())?;
        let mut partners = 0;
        for index in 0..self.candidates.len() {
            let bag = block.border | self.candidates[index].border;
            if self.oracle.still_fits(graph, bag, budget)? {
                self.candidates.swap(partners, index);
                partners += 1;
            }
        }
        self.candidates.truncate(partners);
        let mut earlier = Bits::EMPTY;
        for vertex in block.border {
            // A vertex of the root leaves the border only at the top bag, as the first one does.
            let pivot = Pivot { vertex, earlier, refused };
            if (earlier.is_empty() || !self.root.contains(vertex))
                && pivot.can_keep_earlier(graph, block.border | block.inside)
            {
                self.keep(0..partners, |other| other.border.contains(vertex));
                budget.spend(3 * partners)?;
                self.surround(graph, &pivot, block.border, block.inside, partners, budget)?;
                self.candidates.truncate(partners);
            }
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

    /// Moves those candidates from `from` on that pass `test` to the front, and gives their end.
    #[inline]
    fn move_forward(&mut self, from: usize, test: impl Fn(&Block<W>) -> bool) -> usize {
        let mut end = from;
        for index in from..self.candidates.len() {
            if test(&self.candidates[index]) {
                self.candidates.swap(end, index);
                end += 1;
            }
        }
        end
    }

    /// Puts each neighbour of the pivot either in `bag` or in one of the candidates that start at
    /// `from`. The blocks chosen so far make up `below`.
    fn surround(
        &mut self,
        graph: &Dense<W>,
        pivot: &Pivot<W>,
        mut bag: Bits<W>,
        mut below: Bits<W>,
        from: usize,
        budget: &mut Budget,
    ) -> Timed<()> {
        let near = graph.near[pivot.vertex];
        let mut checked = None;
        loop {
            let end = self.candidates.len();
            budget.spend((10 + 3 * (end - from)) * W)?;
            let mut once = Bits::EMPTY;
            let mut twice = Bits::EMPTY;
            for other in &self.candidates[from..] {
                twice |= once & other.inside;
                once |= other.inside;
            }
            bag |= near - below - once;
            if bag.intersects(&pivot.refused) {
                return Ok(());
            }
            if checked != Some(bag) && !self.oracle.still_fits(graph, bag, budget)? {
                return Ok(());
            }
            checked = Some(bag);
            // No potential maximal clique reaches into a block whose border it has, and more.
            let is_forced = |other: &&Block<W>| other.border.is_subset(&bag) && other.border != bag;
            if let Some(&forced) = self.candidates[from..].iter().find(is_forced) {
                below |= forced.inside;
                let kept =
                    self.move_forward(from, |other| !other.inside.intersects(&forced.inside));
                self.candidates.truncate(kept);
                continue;
            }
            let open = near - bag - below;
            let Some(next) =
                [open & pivot.refused, open - twice, open].into_iter().find_map(|set| set.first())
            else {
                return self.conclude(graph, bag, below, budget);
            };
            let kept = self.move_forward(from, |other| !other.inside.contains(next));
            for index in kept..end {
                let chosen = self.candidates[index];
                let taken = chosen.inside | chosen.border;
                if self.oracle.may_fit(graph, bag | chosen.border)
                    && pivot.can_keep_earlier(graph, bag | below | taken)
                {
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
        let free = graph.all - bag - below;
        if self.seen.get(&free).is_some() {
            return Ok(());
        }
        if let Some(level) = &self.level {
            let price = self.oracle.price(graph, bag, budget)?;
            if price > *level {
                self.dear.push((bag, price));
                return Ok(());
            }
        }
        let before = self.rest.len();
        self.rest.extend(graph.components(free));
        if self.rest.len() == before + 1 && free.intersects(&self.root) && !self.wants_all_bags {
            self.seen.insert(free, true);
        }
        self.found.push((bag, self.rest.len()));
        if self.found.len() >= MOST_HELD {
            let shared = Arc::clone(&self.ledger);
            let mut ledger = acquire(&shared);
            self.hand_over(graph, &mut ledger);
            if ledger.is_decomposed() || ledger.is_full() {
                // Cuts the job short; `run` sees why.
                return Err(Stop);
            }
        }
        budget.spend((50 + graph.vertex_count()) * W)
    }

    fn hand_over(&mut self, graph: &Dense<W>, ledger: &mut Ledger<W>) {
        let mut start = 0;
        for (bag, end) in self.found.drain(..) {
            ledger.record(graph.all, bag, &self.rest[start..end]);
            start = end;
        }
        self.rest.clear();
        if let Some(backlog) = &mut ledger.backlog {
            for (bag, price) in self.dear.drain(..) {
                backlog.push(bag, price);
            }
        }
    }
}

/// Locks the ledger. It is held for a microsecond at a time, which is less than a sleep would cost.
fn acquire<T>(ledger: &Mutex<T>) -> MutexGuard<'_, T> {
    for _ in 0..200 {
        if let Ok(guard) = ledger.try_lock() {
            return guard;
        }
        std::hint::spin_loop();
    }
    lock(ledger)
}
