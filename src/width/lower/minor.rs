//! Smaller hypergraphs whose ghw and fhw are at most those of a given one.
//!
//! Each step deletes a vertex, contracts it into a neighbour or merges its edges (a dilution of
//! Lanzinger, 2022). `proof/derivation.rs` says why none raises the width, so a lower bound on the
//! result is one on the whole.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::proof::Step;
use crate::width::budget::{Budget, Timed};
use crate::width::sparse::{Bag, Marks, Sparse};

/// Takes vertices with few neighbours away until at most `size` are left. Those that are gone keep
/// their numbers and lie in no edge. The steps are written to `record`.
pub(in crate::width) fn minor(
    graph: &Sparse,
    size: usize,
    random: &mut ChaCha8Rng,
    mut record: Option<&mut Vec<Step>>,
    budget: &mut Budget,
) -> Timed<Sparse> {
    budget.spend(100 * graph.size() + 50 * graph.vertex_count())?;
    let count = graph.vertex_count();
    let merges = random.random_bool(0.5);
    let mut work = Shrinking { graph: graph.clone(), marks: Marks::new(count) };
    // For each vertex, at most its rank; `None` once it is gone.
    let mut least: Vec<Option<usize>> =
        graph.incident.iter().map(|edges| (!edges.is_empty()).then_some(0)).collect();
    let present = (0..count).filter(|&vertex| least[vertex].is_some());
    let mut queue: BinaryHeap<Reverse<(usize, u32, usize)>> =
        present.map(|vertex| Reverse((0, random.random(), vertex))).collect();
    let mut left = queue.len();
    while let Some(Reverse((promised, tie, vertex))) = queue.pop().filter(|_| left > size) {
        if least[vertex] != Some(promised) {
            continue;
        }
        let near = work.neighbours(vertex, budget)?;
        let rank = work.rank(vertex, &near);
        if rank > promised {
            least[vertex] = Some(rank);
            queue.push(Reverse((rank, tie, vertex)));
            continue;
        }
        least[vertex] = None;
        left -= 1;
        for &other in near.iter().filter(|&&other| least[other].replace(0) != Some(0)) {
            queue.push(Reverse((0, random.random(), other)));
        }
        let mut partners = Vec::with_capacity(near.len());
        for &other in &near {
            work.neighbours(other, budget)?;
            let shared = near.iter().filter(|&&third| work.marks.contains(third)).count();
            partners.push((shared, random.random::<u32>(), other));
        }
        // Where a neighbour sees all the others, a contraction would only make covers cheaper.
        let is_dominated = partners.iter().any(|&(shared, ..)| shared == near.len());
        let edges = work.delete(vertex);
        let step = match partners.into_iter().min().filter(|_| !is_dominated) {
            Some(_) if merges && edges.len() == 2 => {
                work.merge(edges[1], edges[0]);
                Step::Merge(vertex)
            }
            Some((.., partner)) => {
                edges.into_iter().for_each(|edge| work.add(partner, edge));
                Step::Contract(vertex, partner)
            }
            None => Step::Delete(vertex),
        };
        if let Some(record) = &mut record {
            record.push(step);
        }
    }
    work.graph.edges.iter_mut().for_each(|edge| edge.sort_unstable());
    Ok(Sparse::new(count, work.graph.edges))
}

/// A hypergraph whose lists are in no order while it changes.
struct Shrinking {
    graph: Sparse,
    marks: Marks,
}

impl Shrinking {
    /// The other vertices of the edges of `vertex`. They and the vertex stay marked.
    fn neighbours(&mut self, vertex: usize, budget: &mut Budget) -> Timed<Bag> {
        self.marks.clear();
        self.marks.insert(vertex);
        let edges = self.graph.incident[vertex].iter().map(|&edge| &self.graph.edges[edge]);
        budget.spend(300 + edges.clone().map(|edge| 10 + 8 * edge.len()).sum::<usize>())?;
        Ok(edges.flatten().copied().filter(|&other| self.marks.insert(other)).collect())
    }

    /// The least goes first: a vertex with one edge over all its neighbours or with a twin, which
    /// makes no difference, and then the one with fewest neighbours.
    fn rank(&self, vertex: usize, near: &[usize]) -> usize {
        let edges = &self.graph.incident[vertex];
        let is_twin = |&other: &usize| {
            let others = &self.graph.incident[other];
            others.len() == edges.len() && others.iter().all(|edge| edges.contains(edge))
        };
        let is_ear = edges.iter().any(|&edge| self.graph.edges[edge].len() > near.len());
        if is_ear || (edges.len() == 2 && near.iter().any(is_twin)) { 0 } else { near.len() }
    }

    /// Returns the edges that it lay in.
    fn delete(&mut self, vertex: usize) -> Vec<usize> {
        let mut edges = std::mem::take(&mut self.graph.incident[vertex]);
        edges.retain(|&edge| {
            self.graph.edges[edge].retain(|&other| other != vertex);
            !self.graph.edges[edge].is_empty()
        });
        edges
    }

    fn add(&mut self, vertex: usize, edge: usize) {
        if !self.graph.edges[edge].contains(&vertex) {
            self.graph.edges[edge].push(vertex);
            self.graph.incident[vertex].push(edge);
        }
    }

    fn merge(&mut self, edge: usize, into: usize) {
        for vertex in std::mem::take(&mut self.graph.edges[edge]) {
            self.graph.incident[vertex].retain(|&other| other != edge);
            self.add(vertex, into);
        }
    }
}
