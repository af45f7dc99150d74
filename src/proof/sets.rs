//! A hypergraph as bit sets.

use super::derivation::Minor;
use super::meter::{Checked, require};
use crate::hypergraph::bits::Bits;

/// The vertices that a derivation leaves, numbered from 0, and the edges over them.
pub(super) struct Sets<const W: usize> {
    pub all: Bits<W>,
    pub edges: Vec<Bits<W>>,
    /// For each vertex, itself and its neighbours.
    pub near: Vec<Bits<W>>,
}

/// A connected set of vertices, and their other neighbours.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Block<const W: usize> {
    pub inside: Bits<W>,
    pub border: Bits<W>,
}

impl<const W: usize> Sets<W> {
    pub fn new(minor: &Minor) -> Self {
        let mut edges = vec![Bits::EMPTY; minor.edges.len()];
        for (number, vertex) in minor.vertices().enumerate() {
            for &edge in &minor.incident[vertex] {
                edges[edge].insert(number);
            }
        }
        let around = |vertex: usize| union(minor.incident[vertex].iter().map(|&edge| edges[edge]));
        let near: Vec<Bits<W>> = minor.vertices().map(around).collect();
        edges.retain(|edge| !edge.is_empty());
        Self { all: Bits::below(near.len()), edges, near }
    }

    /// A graph, from the neighbours of each node.
    pub fn of_graph(neighbours: impl Iterator<Item = Bits<W>>) -> Self {
        let near: Vec<Bits<W>> = neighbours.enumerate().map(|(node, set)| set.with(node)).collect();
        Self { all: Bits::below(near.len()), edges: Vec::new(), near }
    }

    /// The vertices at these positions of the proof's list, which must be pairwise adjacent.
    pub fn clique(&self, minor: &Minor, positions: &[usize]) -> Checked<Bits<W>> {
        positions.iter().try_for_each(|&vertex| minor.require_vertex(vertex))?;
        let numbered = minor.vertices().enumerate();
        let clique: Bits<W> =
            numbered.filter(|(_, vertex)| positions.contains(vertex)).map(|pair| pair.0).collect();
        require(clique.into_iter().all(|vertex| clique.is_subset(&self.near[vertex])), || {
            "the vertices of `root` are not pairwise adjacent".to_owned()
        })?;
        Ok(clique)
    }

    /// The components among the vertices of `free`.
    pub fn components(&self, mut free: Bits<W>) -> Vec<Block<W>> {
        let mut blocks = Vec::new();
        while let Some(start) = free.first() {
            let mut inside = Bits::EMPTY;
            let mut reached = Bits::single(start);
            while let Some(vertex) = ((reached & free) - inside).first() {
                inside.insert(vertex);
                reached |= self.near[vertex];
            }
            free -= inside;
            blocks.push(Block { inside, border: reached - inside });
        }
        blocks
    }

    /// A number of vertices of `set` of which no edge holds two. Each needs weight 1 of its own.
    pub fn scattered(&self, mut set: Bits<W>) -> usize {
        let mut count = 0;
        while let Some(vertex) = set.first() {
            set -= self.near[vertex];
            count += 1;
        }
        count
    }
}

pub(super) fn union<const W: usize>(sets: impl IntoIterator<Item = Bits<W>>) -> Bits<W> {
    sets.into_iter().fold(Bits::EMPTY, |all, set| all | set)
}
