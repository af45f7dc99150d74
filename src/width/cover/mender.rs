//! Covers bags of any size by local search, starting from the cover of a similar bag.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::width::budget::{Budget, Timed};
use crate::width::sparse::Sparse;
use crate::width::tuning::{MOST_SHRINKING_STEPS, REMOVAL_WINDOW};

/// Room in a cell for the number of chosen edges at its vertex.
const SPAN: u64 = 1 << 24;

/// Scratch space for covering bags of one hypergraph.
pub(in crate::width) struct Mender {
    /// For a vertex of the bag, `base` plus the chosen edges at it. For others, less than `base`.
    cells: Vec<u64>,
    base: u64,
    /// The cover of the bag given last.
    pub chosen: Vec<usize>,
    pub random: ChaCha8Rng,
    /// For each vertex of the bag, how much it matters to cover it, and its chosen edges, by xor.
    weights: Vec<u32>,
    owners: Vec<usize>,
    /// For each chosen edge, the weight of what it alone covers.
    losses: Vec<u32>,
    /// For each edge, the move at which it last came or went.
    ages: Vec<u64>,
    moves: u64,
    uncovered: Vec<usize>,
}

impl Mender {
    pub fn new(graph: &Sparse, seed: u64) -> Self {
        Self {
            cells: vec![0; graph.vertex_count()],
            base: 0,
            chosen: Vec::new(),
            random: ChaCha8Rng::seed_from_u64(seed),
            weights: vec![0; graph.vertex_count()],
            owners: vec![0; graph.vertex_count()],
            losses: vec![0; graph.edges.len()],
            ages: vec![0; graph.edges.len()],
            moves: 0,
            uncovered: Vec::new(),
        }
    }

    /// Covers `bag` with the edges of `hint` that it needs, and more where those do not suffice.
    /// Among edges that do as well, it takes one that `shun` does not name. Returns the steps taken.
    pub fn mend(
        &mut self,
        graph: &Sparse,
        bag: &[usize],
        hint: &[usize],
        shun: impl Fn(usize) -> bool,
    ) -> usize {
        self.base += SPAN;
        for &vertex in bag {
            self.cells[vertex] = self.base;
        }
        // The cover of a far larger bag is no help.
        let hint = if hint.len() > 4 * bag.len() { &[] } else { hint };
        self.chosen.clear();
        self.chosen.extend_from_slice(hint);
        let mut steps = 50 + 4 * bag.len();
        for &edge in hint {
            self.hold(graph, edge);
            steps += 10 + 5 * graph.edges[edge].len();
        }
        for &vertex in bag {
            if self.cells[vertex] == self.base {
                let edge = self.best_edge(graph, vertex, &shun, &mut steps);
                self.hold(graph, edge);
                self.chosen.push(edge);
            }
        }
        self.prune(graph);
        steps
    }

    #[inline]
    fn hold(&mut self, graph: &Sparse, edge: usize) {
        graph.edges[edge].iter().for_each(|&vertex| self.cells[vertex] += 1);
    }

    /// The edge at `vertex` with most uncovered vertices, and then with most that have only one
    /// edge, which it may make needless.
    fn best_edge(
        &mut self,
        graph: &Sparse,
        vertex: usize,
        shun: impl Fn(usize) -> bool,
        steps: &mut usize,
    ) -> usize {
        let salt: usize = self.random.random::<u32>() as usize | 1;
        let rank = |&&edge: &&usize| {
            *steps += 15 + 4 * graph.edges[edge].len();
            let mut uncovered = 0;
            let mut once = 0;
            for &member in &graph.edges[edge] {
                uncovered += usize::from(self.cells[member] == self.base);
                once += usize::from(self.cells[member] == self.base + 1);
            }
            (uncovered, !shun(edge), once, (edge + 1).wrapping_mul(salt) as u16)
        };
        *graph.incident[vertex].iter().max_by_key(rank).expect("a bag's vertex lies in an edge")
    }

    /// Drops each edge that the others make needless.
    fn prune(&mut self, graph: &Sparse) {
        self.chosen.retain(|&edge| {
            let members = &graph.edges[edge];
            let is_needed = members.iter().any(|&vertex| self.cells[vertex] == self.base + 1);
            if !is_needed {
                members.iter().for_each(|&vertex| self.cells[vertex] -= 1);
            }
            is_needed
        });
    }

    /// Makes the cover of the bag just mended smaller, until it has `enough` edges or `patience`
    /// moves have gained nothing.
    ///
    /// A move swaps the edge that would be missed least for one at an uncovered vertex. Vertices
    /// that stay uncovered gain weight, which leads out of local optima (Gao and others, 2015).
    pub fn shrink(
        &mut self,
        graph: &Sparse,
        bag: &[usize],
        enough: usize,
        patience: usize,
        shun: impl Fn(usize) -> bool,
        budget: &mut Budget,
    ) -> Timed<()> {
        if self.chosen.len() <= enough.max(1) {
            return Ok(());
        }
        let mut best = std::mem::take(&mut self.chosen);
        for &vertex in bag {
            self.cells[vertex] = self.base;
            self.weights[vertex] = 4;
            self.owners[vertex] = 0;
        }
        self.uncovered.clear();
        best.iter().for_each(|&edge| self.add(graph, edge));
        let mut idle = 0;
        let until = budget.spent() + MOST_SHRINKING_STEPS;
        while idle < patience && budget.spent() < until {
            idle += 1;
            self.uncovered.retain(|&vertex| self.cells[vertex] == self.base);
            if self.uncovered.is_empty() {
                best.clone_from(&self.chosen);
                if best.len() <= enough.max(1) {
                    break;
                }
                idle = 0;
                budget.spend(best.len() / 4)?;
                self.remove_cheapest(graph, &shun);
                continue;
            }
            self.uncovered.iter().for_each(|&vertex| self.weights[vertex] += 4);
            self.remove_cheapest(graph, &shun);
            let vertex = self.uncovered[self.random.random_range(0..self.uncovered.len())];
            let edge = self.most_gainful(graph, vertex, &shun);
            self.add(graph, edge);
            let tried = graph.incident[vertex].len() * (10 + 4 * graph.edges[edge].len());
            budget.spend(150 + 5 * self.chosen.len().min(REMOVAL_WINDOW) + tried)?;
        }
        self.chosen = best;
        Ok(())
    }

    fn most_gainful(&self, graph: &Sparse, vertex: usize, shun: impl Fn(usize) -> bool) -> usize {
        let rank = |&&edge: &&usize| {
            let open = graph.edges[edge].iter().filter(|&&member| self.cells[member] == self.base);
            let gain: u32 = open.map(|&member| self.weights[member]).sum();
            (self.ages[edge] < self.moves, gain, !shun(edge), std::cmp::Reverse(self.ages[edge]))
        };
        *graph.incident[vertex].iter().max_by_key(rank).expect("a bag's vertex lies in an edge")
    }

    fn add(&mut self, graph: &Sparse, edge: usize) {
        self.moves += 1;
        self.ages[edge] = self.moves;
        self.losses[edge] = 0;
        self.chosen.push(edge);
        for &vertex in &graph.edges[edge] {
            match self.cells[vertex].checked_sub(self.base) {
                None => continue,
                Some(0) => self.losses[edge] += self.weights[vertex],
                Some(1) => self.losses[self.owners[vertex]] -= self.weights[vertex],
                Some(_) => {}
            }
            self.cells[vertex] += 1;
            self.owners[vertex] ^= edge;
        }
    }

    /// Removes the edge whose loss is least. The one added last goes only if it is needless.
    fn remove_cheapest(&mut self, graph: &Sparse, shun: impl Fn(usize) -> bool) {
        let mut best = (u32::MAX, true, u64::MAX);
        let spare = self.chosen.len().saturating_sub(REMOVAL_WINDOW);
        let mut position = if spare == 0 { 0 } else { self.random.random_range(0..=spare) };
        for (at, &edge) in self.chosen.iter().enumerate().skip(position).take(REMOVAL_WINDOW) {
            let loss = self.losses[edge];
            if loss <= best.0 && (self.ages[edge] < self.moves || loss == 0) {
                let rank = (loss, !shun(edge), self.ages[edge]);
                if rank < best {
                    best = rank;
                    position = at;
                }
            }
        }
        let edge = self.chosen.swap_remove(position);
        self.moves += 1;
        self.ages[edge] = self.moves;
        for &vertex in &graph.edges[edge] {
            match self.cells[vertex].checked_sub(self.base) {
                None => continue,
                Some(1) => self.uncovered.push(vertex),
                Some(2) => self.losses[self.owners[vertex] ^ edge] += self.weights[vertex],
                Some(_) => {}
            }
            self.cells[vertex] -= 1;
            self.owners[vertex] ^= edge;
        }
    }
}
