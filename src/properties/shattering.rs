//! The VC dimension.
//!
//! A set of d vertices sorts the edges into 2^d classes by their traces on it. To grow into a
//! shattered set of `size` vertices, it needs at least 2^(size - d) edges in each class.

use super::Steps;
use crate::hypergraph::{Hypergraph, VertexId};

pub(super) fn dimension(graph: &Hypergraph, steps: &mut Steps) -> Option<usize> {
    let mut search =
        Search { graph, steps, classes: vec![0; graph.edge_count()], counts: Vec::new() };
    let mut size = 1;
    while graph.edge_count() >> size > 0 && search.shatters_some(size)? {
        size += 1;
    }
    Some(size - 1)
}

struct Search<'a> {
    graph: &'a Hypergraph,
    steps: &'a mut Steps,
    /// For each edge, a bit for each chosen vertex that it holds.
    classes: Vec<usize>,
    counts: Vec<usize>,
}

impl Search<'_> {
    fn shatters_some(&mut self, size: usize) -> Option<bool> {
        let (graph, all) = (self.graph, [self.graph.edge_count()]);
        let mut is_open = vec![false; graph.vertex_count()];
        for vertex in graph.vertices() {
            is_open[vertex.index()] = self.splits(vertex, &all, size)?;
        }
        let mut order: Vec<VertexId> =
            graph.vertices().filter(|vertex| is_open[vertex.index()]).collect();
        order.sort_by_cached_key(|&vertex| graph.edges_of(vertex).len());
        let mut hits = vec![0usize; graph.vertex_count()];
        for first in order {
            is_open[first.index()] = false;
            // Each other vertex of the set shares a quarter of its classes with this one.
            let mut neighbours = Vec::new();
            for members in graph
                .edges_of(first)
                .iter()
                .map(|&edge| graph.vertices_of(edge))
                .filter(|_| size > 1)
            {
                self.steps.spend(members.len())?;
                for &other in members.iter().filter(|other| is_open[other.index()]) {
                    neighbours.extend((hits[other.index()] == 0).then_some(other));
                    hits[other.index()] += 1;
                }
            }
            neighbours.retain(|other| std::mem::take(&mut hits[other.index()]) >= 1 << (size - 2));
            if self.choose(first, &neighbours, &all, size)? {
                return Some(true);
            }
        }
        Some(false)
    }

    /// Whether the vertex cuts each class into halves large enough for `missing` more, itself among
    /// them. Leaves the sizes of the halves that hold it in `counts`.
    fn splits(&mut self, vertex: VertexId, sizes: &[usize], missing: usize) -> Option<bool> {
        let (edges, least) = (self.graph.edges_of(vertex), 1 << (missing - 1));
        self.steps.spend(4 + edges.len() + sizes.len())?;
        self.counts.clear();
        self.counts.resize(sizes.len(), 0);
        edges.iter().for_each(|edge| self.counts[self.classes[edge.index()]] += 1);
        Some(
            self.counts
                .iter()
                .zip(sizes)
                .all(|(&inside, &size)| inside >= least && size - inside >= least),
        )
    }

    /// Adds a vertex that splits the classes, and looks for the rest among `candidates`.
    fn choose(
        &mut self,
        vertex: VertexId,
        candidates: &[VertexId],
        sizes: &[usize],
        missing: usize,
    ) -> Option<bool> {
        if missing == 1 || candidates.len() + 1 < missing {
            return Some(missing == 1);
        }
        self.splits(vertex, sizes, missing)?;
        let finer: Vec<usize> = sizes
            .iter()
            .zip(&self.counts)
            .map(|(size, inside)| size - inside)
            .chain(self.counts.iter().copied())
            .collect();
        self.graph
            .edges_of(vertex)
            .iter()
            .for_each(|edge| self.classes[edge.index()] += sizes.len());
        let (mut kept, mut found) = (Vec::new(), false);
        for &next in candidates {
            if !found && self.splits(next, &finer, missing - 1)? {
                found = self.choose(next, &kept, &finer, missing - 1)?;
                kept.push(next);
            }
        }
        self.graph
            .edges_of(vertex)
            .iter()
            .for_each(|edge| self.classes[edge.index()] -= sizes.len());
        Some(found)
    }
}
