//! A lower bound on all three widths from paths that spread evenly, at any size.
//!
//! If no edge touches more than L of the t² paths between t terminals, then fhw >= t²/(2L);
//! `proof/flow.rs` says why. Each round routes each terminal's paths anew along a tree of shortest
//! paths, where an edge's length grows exponentially with its load. Between rounds, terminals that
//! are far from the others move to where their paths are cheap.

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::paths::{ShortestPaths, Tree};
use crate::width::budget::{Budget, Timed};
use crate::width::sparse::Sparse;
use crate::width::tuning::{FLOW_STEEPNESS, MOVED_TERMINALS, PLACES_TRIED, SETTLING_STEEPNESS};

/// Paths in a connected hypergraph.
pub(in crate::width) struct Routing {
    terminals: Vec<usize>,
    trees: Vec<Tree>,
    /// For each vertex, how often it is a terminal.
    demands: Vec<u32>,
    loads: Vec<u32>,
    lengths: Vec<f32>,
    /// For each vertex, the sum of its distances from the terminals in this round.
    remoteness: Vec<f32>,
    /// The logarithm of the factor by which one more path lengthens an edge.
    steepness: f32,
    /// The load at which an edge has length 1.
    reference: f32,
    /// The terminals that have been routed in this round.
    routed: usize,
    rounds: usize,
    search: ShortestPaths,
}

impl Routing {
    pub fn new(graph: &Sparse, terminals: usize, random: &mut ChaCha8Rng) -> Self {
        let count = graph.vertex_count();
        let mut order = Vec::from_iter(0..count);
        order.shuffle(random);
        let mut routing = Self {
            terminals: Vec::new(),
            trees: (0..terminals).map(|_| Tree::default()).collect(),
            demands: vec![0; count],
            loads: vec![0; graph.edges.len()],
            lengths: vec![1.0; graph.edges.len()],
            remoteness: vec![0.0; count],
            steepness: 0.0,
            reference: 0.0,
            routed: 0,
            rounds: 0,
            search: ShortestPaths::new(graph),
        };
        for &vertex in &order {
            if routing.terminals.len() < terminals && routing.is_clear(graph, vertex) {
                routing.terminals.push(vertex);
                routing.demands[vertex] += 1;
            }
        }
        order.sort_by_cached_key(|&vertex| routing.demands[vertex]);
        for &vertex in order.iter().cycle().take(terminals - routing.terminals.len()) {
            routing.terminals.push(vertex);
            routing.demands[vertex] += 1;
        }
        routing
    }

    /// Whether no edge at `vertex` holds a terminal. An edge with two has all the paths of both.
    fn is_clear(&self, graph: &Sparse, vertex: usize) -> bool {
        let mut near = graph.incident[vertex].iter().flat_map(|&edge| &graph.edges[edge]);
        near.all(|&other| self.demands[other] == 0)
    }

    /// Routes for about `steps`. Says if a round is complete, so that the trees are a proof.
    pub fn run(&mut self, graph: &Sparse, steps: u64, budget: &mut Budget) -> Timed<bool> {
        let until = budget.spent() + steps;
        while self.routed < self.terminals.len() && budget.spent() < until {
            budget.spend(12 * graph.size() + 50 * graph.vertex_count())?;
            if self.rounds == 0 && self.routed % 8 == 1 {
                self.set_lengths(FLOW_STEEPNESS);
            }
            self.reroute(self.routed);
            self.routed += 1;
        }
        Ok(self.routed == self.terminals.len())
    }

    /// After a complete round, the bound as a numerator and a denominator.
    pub fn bound(&self) -> (usize, usize) {
        let heaviest = self.loads.iter().max().map_or(1, |&load| load as usize);
        (self.terminals.len().pow(2), 2 * heaviest)
    }

    pub fn trees(&self) -> impl Iterator<Item = &[u32]> {
        self.trees.iter().map(|tree| &tree.walk[..])
    }

    /// Starts a round. Unless it `is_settling`, some terminals move first.
    pub fn next_round(&mut self, graph: &Sparse, is_settling: bool, random: &mut ChaCha8Rng) {
        let moved = if is_settling { 0.0 } else { MOVED_TERMINALS };
        let mut worst = Vec::from_iter(0..self.terminals.len());
        worst.sort_by(|&a, &b| self.trees[b].length.total_cmp(&self.trees[a].length));
        for &index in &worst[..(moved * worst.len() as f64) as usize] {
            self.demands[self.terminals[index]] -= 1;
            let drawn = (0..PLACES_TRIED).map(|_| random.random_range(0..self.demands.len()));
            let rank =
                |&place: &usize| (!self.is_clear(graph, place), self.remoteness[place].to_bits());
            let place = drawn.min_by_key(rank).unwrap_or(self.terminals[index]);
            self.demands[place] += 1;
            self.terminals[index] = place;
        }
        self.remoteness.fill(0.0);
        self.set_lengths(if is_settling { SETTLING_STEEPNESS } else { FLOW_STEEPNESS });
        self.routed = 0;
        self.rounds += 1;
    }

    /// `steepness` is what all the paths of one tree would add to the logarithm of a length.
    fn set_lengths(&mut self, steepness: f32) {
        self.reference = self.loads.iter().max().map_or(1.0, |&load| load.max(1) as f32);
        self.steepness = steepness / self.terminals.len() as f32;
        (0..self.loads.len()).for_each(|edge| self.set_length(edge));
    }

    fn set_length(&mut self, edge: usize) {
        let exponent = self.steepness * (self.loads[edge] as f32 - self.reference);
        self.lengths[edge] = rough_exp(exponent.clamp(-30.0, 20.0));
    }

    fn reroute(&mut self, index: usize) {
        let mut tree = std::mem::take(&mut self.trees[index]);
        for &(edge, load) in &tree.loads {
            self.loads[edge as usize] -= load;
            self.set_length(edge as usize);
        }
        self.search.run(&self.lengths, self.terminals[index]);
        tree.length = self.terminals.iter().map(|&v| f64::from(self.search.distances[v])).sum();
        for (sum, distance) in self.remoteness.iter_mut().zip(&self.search.distances) {
            *sum += distance;
        }
        self.search.trace(&self.demands, &mut tree);
        for &(edge, load) in &tree.loads {
            self.loads[edge as usize] += load;
            self.set_length(edge as usize);
        }
        self.trees[index] = tree;
    }
}
/// Within 6% of e to this power: the bits of a float are nearly its logarithm.
fn rough_exp(exponent: f32) -> f32 {
    let octave = (1 << (f32::MANTISSA_DIGITS - 1)) as f32;
    f32::from_bits((1.0_f32.to_bits() as f32 + exponent * std::f32::consts::LOG2_E * octave) as u32)
}
