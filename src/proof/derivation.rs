//! The steps of a derivation. Each turns any decomposition into one that is no wider.
//!
//! - **Deleting** v: take it out of each bag. This keeps the special condition, so it serves hw.
//! - **Contracting** v into a neighbour u, which takes its place in its edges: write u for v in
//!   each bag. The two met in a bag, so the bags with u stay connected, and what covered v covers u.
//! - **Merging** the edges of v into one: write the new edge's vertices for v in each bag. Each of
//!   them met v in a bag, so their bags stay connected. The old edges weighed at least 1 in such a
//!   bag's cover, and the new edge takes their weight.
//! - **Dropping** an edge inside another: the other takes its weight. This can raise hw.

use std::collections::BTreeSet;

use super::meter::{Checked, Meter, require};
use super::{Claim, Proof, Step, connectivity};
use crate::hypergraph::{Hypergraph, VertexId};

/// What is left of a hypergraph. A vertex that is gone has no edge, and an edge no vertex.
pub(super) struct Minor {
    pub edges: Vec<BTreeSet<usize>>,
    /// For each position in the proof's list of vertices, its edges.
    pub incident: Vec<BTreeSet<usize>>,
}

impl Minor {
    pub fn derive(graph: &Hypergraph, proof: &Proof, meter: &mut Meter<'_>) -> Checked<Self> {
        // Positions without a list would mean other vertices in a file with another order.
        let has_positions =
            !proof.steps.is_empty() || !matches!(proof.claim, Claim::Trivial | Claim::Cyclic);
        require(proof.vertices.is_some() || !has_positions, || {
            "this proof needs a list of vertices".to_owned()
        })?;
        let all = || (0..graph.vertex_count()).collect();
        let listed: Vec<usize> = proof.vertices.clone().unwrap_or_else(all);
        let distinct: BTreeSet<usize> = listed.iter().copied().collect();
        require(distinct.len() == listed.len(), || "a vertex is listed twice".to_owned())?;
        require(distinct.last().is_none_or(|&last| last < graph.vertex_count()), || {
            "a listed vertex is not one of this hypergraph".to_owned()
        })?;
        let mut minor = Self {
            edges: vec![BTreeSet::new(); graph.edge_count()],
            incident: vec![BTreeSet::new(); listed.len()],
        };
        for (position, &vertex) in listed.iter().enumerate() {
            meter.tick()?;
            for edge in graph.edges_of(VertexId::new(vertex)) {
                minor.add(position, edge.index());
            }
        }
        for step in &proof.steps {
            meter.tick()?;
            minor.apply(step, meter)?;
        }
        Ok(minor)
    }

    fn apply(&mut self, step: &Step, meter: &mut Meter<'_>) -> Checked<()> {
        match *step {
            Step::Keep(ref kept) => {
                kept.iter().try_for_each(|&vertex| self.require_vertex(vertex))?;
                let kept: BTreeSet<usize> = kept.iter().copied().collect();
                for vertex in (0..self.incident.len()).filter(|vertex| !kept.contains(vertex)) {
                    self.delete(vertex);
                }
            }
            Step::Delete(vertex) => {
                self.require_vertex(vertex)?;
                self.delete(vertex);
            }
            Step::Contract(vertex, into) => {
                self.require_vertex(vertex)?;
                self.require_vertex(into)?;
                require(vertex != into && self.are_adjacent(vertex, into), || {
                    format!("vertex {vertex} is contracted into {into}, which is no neighbour")
                })?;
                for edge in self.delete(vertex) {
                    self.add(into, edge);
                }
            }
            Step::Merge(vertex) => {
                self.require_vertex(vertex)?;
                let edges = Vec::from_iter(self.delete(vertex));
                for &edge in &edges[1..] {
                    for member in self.drop_edge(edge) {
                        self.add(member, edges[0]);
                    }
                }
            }
            Step::WholeCovers => {
                self.drop_inner_edges(meter)?;
                connectivity::check_bipartite(self)?;
            }
        }
        Ok(())
    }

    /// The vertices that are left, ascending.
    pub fn vertices(&self) -> impl Iterator<Item = usize> {
        (0..self.incident.len()).filter(|&vertex| !self.incident[vertex].is_empty())
    }

    pub fn require_vertex(&self, vertex: usize) -> Checked<()> {
        require(self.incident.get(vertex).is_some_and(|edges| !edges.is_empty()), || {
            format!("vertex {vertex} is not in the proof's list, or is gone")
        })
    }

    pub fn are_adjacent(&self, a: usize, b: usize) -> bool {
        !self.incident[a].is_disjoint(&self.incident[b])
    }

    pub fn drop_inner_edges(&mut self, meter: &mut Meter<'_>) -> Checked<()> {
        for edge in 0..self.edges.len() {
            meter.tick()?;
            if self.is_inner(edge) {
                self.drop_edge(edge);
            }
        }
        Ok(())
    }

    /// The GYO reduction: a hypergraph is acyclic just if nothing is left once vertices of one
    /// edge and edges inside others are gone. Only acyclic hypergraphs have ghw 1.
    pub fn leaves_a_cycle(mut self, meter: &mut Meter<'_>) -> Checked<bool> {
        let mut open: Vec<usize> = self.vertices().collect();
        while let Some(vertex) = open.pop() {
            meter.tick()?;
            if self.incident[vertex].len() == 1
                && let Some(edge) = self.delete(vertex).pop_first()
                && self.is_inner(edge)
            {
                open.extend(self.drop_edge(edge));
            }
        }
        Ok(self.vertices().next().is_some())
    }

    /// Whether another edge holds all of this one.
    fn is_inner(&self, edge: usize) -> bool {
        let members = &self.edges[edge];
        // The edges of any member would do. One with few is quicker.
        let others = members.iter().take(16).map(|&vertex| &self.incident[vertex]);
        others.min_by_key(|others| others.len()).is_some_and(|others| {
            others.iter().any(|&other| other != edge && members.is_subset(&self.edges[other]))
        })
    }

    fn add(&mut self, vertex: usize, edge: usize) {
        self.edges[edge].insert(vertex);
        self.incident[vertex].insert(edge);
    }

    /// Returns the edges that it lay in.
    fn delete(&mut self, vertex: usize) -> BTreeSet<usize> {
        let edges = std::mem::take(&mut self.incident[vertex]);
        for &edge in &edges {
            self.edges[edge].remove(&vertex);
        }
        edges
    }

    /// Returns the vertices that it held.
    fn drop_edge(&mut self, edge: usize) -> BTreeSet<usize> {
        let members = std::mem::take(&mut self.edges[edge]);
        for &vertex in &members {
            self.incident[vertex].remove(&edge);
        }
        members
    }
}
