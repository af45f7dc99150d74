//! Trees of shortest paths, for flows.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::width::sparse::{Marks, Sparse};

/// The paths from one terminal.
#[derive(Default)]
pub(super) struct Tree {
    /// As a proof lists it.
    pub walk: Vec<u32>,
    /// The edges that its paths touch, each with their number.
    pub loads: Vec<(u32, u32)>,
    /// The sum of their lengths.
    pub length: f64,
}

/// Dijkstra's search, in which a path pays for each edge that it touches.
pub(super) struct ShortestPaths {
    pub distances: Vec<f32>,
    parents: Vec<usize>,
    /// The vertices by their distance.
    order: Vec<usize>,
    /// For each vertex, the lengths of its edges.
    tolls: Vec<f32>,
    /// A distance in the high bits, and a vertex in the low ones.
    queue: BinaryHeap<Reverse<u64>>,
    settled: Marks,
    crossed: Marks,
    /// For each vertex, the paths that pass it or end at it.
    paths: Vec<u32>,
    /// Zero for each edge, between calls.
    loads: Vec<u32>,
}

impl ShortestPaths {
    pub fn new(graph: &Sparse) -> Self {
        let count = graph.vertex_count();
        Self {
            distances: vec![0.0; count],
            parents: vec![0; count],
            order: Vec::new(),
            tolls: vec![0.0; count],
            queue: BinaryHeap::new(),
            settled: Marks::new(count),
            crossed: Marks::new(graph.edges.len()),
            paths: vec![0; count],
            loads: vec![0; graph.edges.len()],
        }
    }

    pub fn run(&mut self, graph: &Sparse, lengths: &[f32], root: usize) {
        for (toll, edges) in self.tolls.iter_mut().zip(&graph.incident) {
            *toll = edges.iter().map(|&edge| lengths[edge]).sum();
        }
        self.distances.fill(f32::INFINITY);
        self.distances[root] = self.tolls[root];
        self.order.clear();
        self.settled.clear();
        self.crossed.clear();
        self.queue.push(Reverse(root as u64));
        while let Some(Reverse(entry)) = self.queue.pop() {
            let vertex = entry as u32 as usize;
            if !self.settled.insert(vertex) {
                continue;
            }
            self.order.push(vertex);
            for &edge in graph.incident[vertex].iter().filter(|&&edge| self.crossed.insert(edge)) {
                for &next in &graph.edges[edge] {
                    let toll = (self.tolls[next] - lengths[edge]).max(0.0);
                    let distance = self.distances[vertex] + toll;
                    if distance < self.distances[next] {
                        self.distances[next] = distance;
                        self.parents[next] = vertex;
                        self.queue.push(Reverse(u64::from(distance.to_bits()) << 32 | next as u64));
                    }
                }
            }
        }
    }

    /// Writes the shortest paths to the terminals into `tree`.
    pub fn trace(&mut self, graph: &Sparse, demands: &[u32], tree: &mut Tree) {
        let root = self.order[0];
        self.paths.copy_from_slice(demands);
        tree.loads.clear();
        for &vertex in self.order.iter().rev() {
            let paths = self.paths[vertex];
            if paths == 0 {
                continue;
            }
            self.crossed.clear();
            if vertex != root {
                self.paths[self.parents[vertex]] += paths;
                graph.incident[self.parents[vertex]]
                    .iter()
                    .for_each(|&e| _ = self.crossed.insert(e));
            }
            for &edge in graph.incident[vertex].iter().filter(|&&edge| !self.crossed.contains(edge))
            {
                if self.loads[edge] == 0 {
                    tree.loads.push((edge as u32, 0));
                }
                self.loads[edge] += paths;
            }
        }
        for (edge, load) in &mut tree.loads {
            *load = std::mem::take(&mut self.loads[*edge as usize]);
        }
        tree.walk.clear();
        tree.walk.push(root as u32);
        self.paths[root] = 0;
        // Each branch is written from its far end, up to a vertex that is written, and turned round.
        for &end in self.order.iter().rev() {
            let start = tree.walk.len();
            let mut vertex = end;
            while std::mem::take(&mut self.paths[vertex]) > 0 {
                tree.walk.push(vertex as u32);
                vertex = self.parents[vertex];
            }
            if vertex != end {
                tree.walk.push(vertex as u32);
                tree.walk[start..].reverse();
            }
        }
    }
}
