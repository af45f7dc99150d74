//! Trees of nearly shortest paths, for flows. Any tree makes a proof, so speed comes before exactness.

use crate::width::sparse::{Marks, Sparse};
use crate::width::tuning::DISTANCE_BITS;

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

/// Lists of numbers, side by side in memory.
struct Lists {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    fn new(lists: &[Vec<usize>]) -> Self {
        let mut flat = Self { starts: vec![0], items: Vec::new() };
        for list in lists {
            flat.items.extend(list.iter().map(|&item| item as u32));
            flat.starts.push(flat.items.len() as u32);
        }
        flat
    }

    #[inline]
    fn of(&self, index: usize) -> impl Iterator<Item = usize> {
        let range = self.starts[index] as usize..self.starts[index + 1] as usize;
        self.items[range].iter().map(|&item| item as usize)
    }
}

/// A queue of vertices in which distances that agree in their leading bits count as equal.
#[derive(Default)]
struct Buckets {
    /// For each bucket, its last entry, counted from 1.
    heads: Vec<u32>,
    /// Each vertex, and the entry before it in its bucket.
    entries: Vec<(u32, u32)>,
    /// The key of the first bucket, and the bucket that is being emptied.
    base: u32,
    current: usize,
}

impl Buckets {
    fn key(distance: f32) -> u32 {
        distance.to_bits() >> (f32::MANTISSA_DIGITS - 1 - DISTANCE_BITS)
    }

    fn start(&mut self, vertex: usize, distance: f32) {
        self.heads.clear();
        self.entries.clear();
        self.base = Self::key(distance);
        self.current = 0;
        self.push(vertex, distance);
    }

    #[inline]
    fn push(&mut self, vertex: usize, distance: f32) {
        let bucket = (Self::key(distance).saturating_sub(self.base) as usize).max(self.current);
        if bucket >= self.heads.len() {
            self.heads.resize(bucket + 64, 0);
        }
        self.entries.push((vertex as u32, self.heads[bucket]));
        self.heads[bucket] = self.entries.len() as u32;
    }

    #[inline]
    fn pop(&mut self) -> Option<usize> {
        self.current += self.heads[self.current..].iter().position(|&head| head != 0)?;
        let (vertex, before) = self.entries[self.heads[self.current] as usize - 1];
        self.heads[self.current] = before;
        Some(vertex as usize)
    }
}

/// Dijkstra's search, in which a path pays for each edge that it touches.
pub(super) struct ShortestPaths {
    edges: Lists,
    incident: Lists,
    pub distances: Vec<f32>,
    parents: Vec<usize>,
    /// The vertices in the order that they were settled, so each after its parent.
    order: Vec<usize>,
    /// For each vertex that is not settled, the lengths of its edges. For the others, infinity.
    tolls: Vec<f32>,
    queue: Buckets,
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
            edges: Lists::new(&graph.edges),
            incident: Lists::new(&graph.incident),
            distances: vec![0.0; count],
            parents: vec![0; count],
            order: Vec::new(),
            tolls: vec![0.0; count],
            queue: Buckets::default(),
            crossed: Marks::new(graph.edges.len()),
            paths: vec![0; count],
            loads: vec![0; graph.edges.len()],
        }
    }

    pub fn run(&mut self, lengths: &[f32], root: usize) {
        for (vertex, toll) in self.tolls.iter_mut().enumerate() {
            *toll = self.incident.of(vertex).map(|edge| lengths[edge]).sum();
        }
        self.distances.fill(f32::INFINITY);
        self.distances[root] = self.tolls[root];
        self.order.clear();
        self.crossed.clear();
        self.queue.start(root, self.tolls[root]);
        while let Some(vertex) = self.queue.pop() {
            if std::mem::replace(&mut self.tolls[vertex], f32::INFINITY).is_infinite() {
                continue;
            }
            self.order.push(vertex);
            let own = self.distances[vertex];
            for edge in self.incident.of(vertex).filter(|&edge| self.crossed.insert(edge)) {
                for next in self.edges.of(edge) {
                    let distance = own + (self.tolls[next] - lengths[edge]).abs();
                    if distance < self.distances[next] {
                        self.distances[next] = distance;
                        self.parents[next] = vertex;
                        self.queue.push(next, distance);
                    }
                }
            }
        }
    }

    /// Writes the shortest paths to the terminals into `tree`.
    pub fn trace(&mut self, demands: &[u32], tree: &mut Tree) {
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
                for edge in self.incident.of(self.parents[vertex]) {
                    self.crossed.insert(edge);
                }
            }
            for edge in self.incident.of(vertex).filter(|&edge| !self.crossed.contains(edge)) {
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
