//! The cheapest cover of a bag, where each edge has a weight.
//!
//! A whole cover is found by branch and bound. Once it holds the bag, a connected one goes on to
//! branch on the edges next to its first piece. A fractional cover can be tied together by edges of
//! weight 0, which alone would save no work. So a connected one must cover a connected set of
//! vertices around the bag, and the search branches on the vertices to add.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::PlanOptions;
use crate::width::budget::{Budget, Timed};
use crate::width::cover::WeightedProgram;
use crate::width::sparse::{Bag, Marks, Sparse};
use crate::width::tree::Cover;

/// Costs that differ by less than this are the same.
pub(super) const SAME: f64 = 1e-9;

/// What a bag costs, and how.
#[derive(Clone)]
pub(super) struct Price {
    pub cost: f64,
    means: Means,
}

#[derive(Clone)]
enum Means {
    Edges(Vec<usize>),
    /// The best fractional cover of these vertices.
    Vertices(Bag),
}

pub(super) struct Prices<'a> {
    graph: &'a Sparse,
    pub weights: Vec<f64>,
    is_connected: bool,
    program: Option<WeightedProgram>,
    /// For each vertex, its edges by rising weight.
    choices: Vec<Vec<usize>>,
    /// For each vertex, the chosen edges at it.
    holders: Vec<u32>,
    chosen: Vec<usize>,
    /// The edges, and the vertices, that the present branch has chosen or ruled out.
    is_edge_tried: Vec<bool>,
    is_vertex_tried: Vec<bool>,
    vertices: Marks,
    edges: Marks,
    /// The best so far, and what a better one must cost less than.
    best: Option<Means>,
    below: f64,
}

impl<'a> Prices<'a> {
    pub fn new(graph: &'a Sparse, weights: Vec<f64>, options: &PlanOptions) -> Self {
        let mut choices = graph.incident.clone();
        for edges in &mut choices {
            let size = |edge: usize| graph.edges[edge].len();
            edges.sort_by(|&a, &b| weights[a].total_cmp(&weights[b]).then(size(b).cmp(&size(a))));
        }
        Self {
            graph,
            is_connected: options.connected,
            program: options.fractional.then(|| WeightedProgram::new(graph, &weights)),
            weights,
            choices,
            holders: vec![0; graph.vertex_count()],
            chosen: Vec::new(),
            is_edge_tried: vec![false; graph.edges.len()],
            is_vertex_tried: vec![false; graph.vertex_count()],
            vertices: Marks::new(graph.vertex_count()),
            edges: Marks::new(graph.edges.len()),
            best: None,
            below: 0.0,
        }
    }

    /// A cover by whole edges, found at once. The bag lies in one component.
    pub fn any(&mut self, bag: &[usize]) -> Price {
        for &vertex in bag {
            if self.holders[vertex] == 0 {
                let worth = |edge: usize| {
                    let members = self.graph.edges[edge].iter();
                    let gain =
                        members.filter(|&&v| self.holders[v] == 0 && bag.binary_search(&v).is_ok());
                    gain.count() as f64 / (self.weights[edge] + SAME)
                };
                let edges = self.choices[vertex].iter().copied();
                self.choose(edges.max_by(|&a, &b| worth(a).total_cmp(&worth(b))).unwrap_or(0));
            }
        }
        if self.is_connected {
            for edge in self.ties(&self.chosen) {
                self.choose(edge);
            }
        }
        let edges = self.chosen.clone();
        (0..edges.len()).for_each(|_| self.unchoose());
        Price {
            cost: edges.iter().map(|&edge| self.weights[edge]).sum(),
            means: Means::Edges(edges),
        }
    }

    /// The cheapest cover, if it costs less than `below`.
    pub fn cheapest(
        &mut self,
        bag: &[usize],
        below: f64,
        budget: &mut Budget,
    ) -> Timed<Option<Price>> {
        self.below = below;
        let ended = match self.program {
            Some(_) => self.widen(&mut bag.to_vec(), budget),
            None => self.branch(bag, 0.0, budget),
        };
        let best = self.best.take();
        ended.map(|()| best.map(|means| Price { cost: self.below, means }))
    }

    /// The edges of a price, with their weights.
    pub fn cover(&mut self, price: &Price) -> Cover {
        let whole = |edges: &[usize]| edges.iter().map(|&edge| (edge, 1.into())).collect();
        let vertices = match &price.means {
            Means::Edges(edges) => return whole(edges),
            Means::Vertices(vertices) => vertices,
        };
        let Some(mut cover) = self.program.as_mut().and_then(|p| p.cover(self.graph, vertices))
        else {
            let price = self.any(vertices);
            return self.cover(&price);
        };
        if self.is_connected {
            let used: Vec<usize> = cover.iter().map(|(edge, _)| *edge).collect();
            cover.extend(self.ties(&used).into_iter().map(|edge| (edge, 0.into())));
        }
        cover
    }

    /// Edges that join `edges` into one piece, along a tree of shortest paths from the first.
    fn ties(&self, edges: &[usize]) -> Vec<usize> {
        let mut wanted: FxHashSet<usize> = edges.iter().copied().collect();
        let mut came_from: FxHashMap<usize, usize> = FxHashMap::default();
        let mut crossed = FxHashSet::default();
        let mut queue = VecDeque::from_iter(edges.first().map(|&first| (first, first)));
        let mut joined = FxHashSet::default();
        let mut ties = Vec::new();
        while let Some((edge, before)) = queue.pop_front().filter(|_| !wanted.is_empty()) {
            let Entry::Vacant(entry) = came_from.entry(edge) else { continue };
            entry.insert(before);
            if wanted.remove(&edge) {
                joined.insert(edge);
                let mut tie = before;
                while joined.insert(tie) {
                    ties.push(tie);
                    tie = came_from[&tie];
                }
            }
            let fresh = self.graph.edges[edge].iter().filter(|&&vertex| crossed.insert(vertex));
            for &next in fresh.flat_map(|&vertex| &self.choices[vertex]) {
                match wanted.contains(&next) {
                    true => queue.push_front((next, edge)),
                    false => queue.push_back((next, edge)),
                }
            }
        }
        ties
    }

    fn choose(&mut self, edge: usize) {
        self.chosen.push(edge);
        self.graph.edges[edge].iter().for_each(|&vertex| self.holders[vertex] += 1);
    }

    fn unchoose(&mut self) {
        if let Some(edge) = self.chosen.pop() {
            self.graph.edges[edge].iter().for_each(|&vertex| self.holders[vertex] -= 1);
        }
    }

    /// Goes on from the chosen edges, which cost `cost`.
    fn branch(&mut self, bag: &[usize], cost: f64, budget: &mut Budget) -> Timed<()> {
        budget.spend(100 + 30 * bag.len())?;
        let (least, rarest) = self.still_needed(bag);
        if cost + least >= self.below - SAME {
            return Ok(());
        }
        let options = match rarest {
            Some(vertex) => Some(self.choices[vertex].clone()),
            None if self.is_connected => self.beside_first_piece(),
            None => None,
        };
        let Some(mut options) = options else {
            self.below = cost;
            self.best = Some(Means::Edges(self.chosen.clone()));
            return Ok(());
        };
        options.retain(|&edge| !self.is_edge_tried[edge]);
        // An edge that has been tried stays out of the later branches, as they would repeat it.
        let ended = options.iter().try_for_each(|&edge| {
            self.is_edge_tried[edge] = true;
            self.choose(edge);
            let ended = self.branch(bag, cost + self.weights[edge], budget);
            self.unchoose();
            ended
        });
        options.iter().for_each(|&edge| self.is_edge_tried[edge] = false);
        ended
    }

    /// What uncovered vertices that share no edge cost at least, and one with fewest edges.
    fn still_needed(&mut self, bag: &[usize]) -> (f64, Option<usize>) {
        self.edges.clear();
        let mut least = 0.0;
        let mut rarest: Option<(usize, usize)> = None;
        for &vertex in bag.iter().filter(|&&vertex| self.holders[vertex] == 0) {
            let open = || self.choices[vertex].iter().filter(|&&edge| !self.is_edge_tried[edge]);
            if !open().any(|&edge| self.edges.contains(edge)) {
                least += open().next().map_or(f64::INFINITY, |&edge| self.weights[edge]);
                open().for_each(|&edge| _ = self.edges.insert(edge));
            }
            let own = (open().count(), vertex);
            rarest = Some(rarest.map_or(own, |held| held.min(own)));
        }
        (least, rarest.map(|(_, vertex)| vertex))
    }

    /// The edges next to the first piece of the chosen ones, unless they are one piece.
    fn beside_first_piece(&mut self) -> Option<Vec<usize>> {
        self.edges.clear();
        let mut piece = Vec::from_iter(self.chosen.first().copied());
        piece.iter().for_each(|&edge| _ = self.edges.insert(edge));
        let mut beside = Vec::new();
        let mut done = 0;
        while let Some(&edge) = piece.get(done) {
            done += 1;
            for &next in self.graph.edges[edge].iter().flat_map(|&vertex| &self.choices[vertex]) {
                if self.edges.insert(next) {
                    if self.chosen.contains(&next) { &mut piece } else { &mut beside }.push(next);
                }
            }
        }
        (piece.len() < self.chosen.len()).then_some(beside)
    }

    /// Finds the cheapest set of vertices that holds `set` and, if need be, is connected.
    fn widen(&mut self, set: &mut Bag, budget: &mut Budget) -> Timed<()> {
        let Some(program) = &mut self.program else { return Ok(()) };
        let cost = program.cost(self.graph, set, self.below, budget)?;
        if cost >= self.below - SAME {
            return Ok(());
        }
        let options = if self.is_connected { self.beside_first_component(set) } else { None };
        let Some(mut options) = options else {
            self.below = cost;
            let mut vertices = set.clone();
            vertices.sort_unstable();
            self.best = Some(Means::Vertices(vertices));
            return Ok(());
        };
        options.retain(|&vertex| !self.is_vertex_tried[vertex]);
        let ended = options.iter().try_for_each(|&vertex| {
            self.is_vertex_tried[vertex] = true;
            set.push(vertex);
            let ended = self.widen(set, budget);
            set.pop();
            ended
        });
        options.iter().for_each(|&vertex| self.is_vertex_tried[vertex] = false);
        ended
    }

    /// The neighbours of the first component of `set`, unless it is connected.
    fn beside_first_component(&mut self, set: &[usize]) -> Option<Vec<usize>> {
        self.vertices.clear();
        let mut component = Vec::from_iter(set.first().copied());
        component.iter().for_each(|&vertex| _ = self.vertices.insert(vertex));
        let mut beside = Vec::new();
        let mut done = 0;
        while let Some(&vertex) = component.get(done) {
            done += 1;
            for &next in self.choices[vertex].iter().flat_map(|&edge| &self.graph.edges[edge]) {
                if self.vertices.insert(next) {
                    if set.contains(&next) { &mut component } else { &mut beside }.push(next);
                }
            }
        }
        // A vertex of one edge joins nothing.
        beside.retain(|&vertex| self.choices[vertex].len() > 1);
        (component.len() < set.len()).then_some(beside)
    }
}
