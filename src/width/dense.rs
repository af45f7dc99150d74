//! A hypergraph as bit sets, for the searches.

use super::sparse::Sparse;
use super::vector::Level;
use crate::hypergraph::bits::Bits;

/// The most vertices that bit sets are made for.
pub(super) const LARGEST_DENSE: usize = 64 * 64;

/// Evaluates `$body` with the constant `$w` set to a word count that holds `$vertices`.
/// `None` above [`LARGEST_DENSE`] vertices, or above the last count that is given.
macro_rules! with_words {
    ($vertices:expr, $w:ident => $body:expr) => {
        with_words!($vertices, $w => $body; 1 2 4 16 64)
    };
    ($vertices:expr, $w:ident => $body:expr; $($words:literal)*) => {
        match $vertices {
            $(vertices if vertices <= 64 * $words => {
                const $w: usize = $words;
                Some($body)
            })*
            _ => None,
        }
    };
}
pub(super) use with_words;

pub(super) struct Dense<const W: usize> {
    pub all: Bits<W>,
    pub edges: Vec<Bits<W>>,
    pub incident: Vec<Vec<usize>>,
    /// For each vertex, itself and the vertices that share an edge with it.
    pub near: Vec<Bits<W>>,
    /// The vector instructions that work on it uses.
    pub level: Level,
}

/// A connected set of vertices and its neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Block<const W: usize> {
    pub inside: Bits<W>,
    pub border: Bits<W>,
}

impl<const W: usize> Dense<W> {
    pub fn new(graph: &Sparse) -> Self {
        let edges = graph.edges.iter().map(|edge| edge.iter().copied().collect());
        Self::from_edges(graph.vertex_count(), edges.collect())
    }

    pub fn from_edges(vertices: usize, edges: Vec<Bits<W>>) -> Self {
        let mut near: Vec<Bits<W>> = (0..vertices).map(Bits::single).collect();
        let mut incident = vec![Vec::new(); vertices];
        for (index, &edge) in edges.iter().enumerate() {
            for vertex in edge {
                near[vertex] |= edge;
                incident[vertex].push(index);
            }
        }
        Self { all: Bits::below(vertices), edges, incident, near, level: Level::default() }
    }

    pub fn vertex_count(&self) -> usize {
        self.near.len()
    }

    /// `set` and its neighbours.
    #[inline]
    pub fn around(&self, set: Bits<W>) -> Bits<W> {
        set.into_iter().fold(Bits::EMPTY, |all, vertex| all | self.near[vertex])
    }

    /// The component of `start` among the vertices of `free`.
    #[inline]
    pub fn component(&self, start: usize, free: Bits<W>) -> Block<W> {
        let mut inside = Bits::single(start);
        let mut reach = self.near[start];
        loop {
            let fresh = (reach & free) - inside;
            if fresh.is_empty() {
                return Block { inside, border: reach - inside };
            }
            inside |= fresh;
            reach |= self.around(fresh);
        }
    }

    /// The components among the vertices of `free`.
    pub fn components(&self, mut free: Bits<W>) -> impl Iterator<Item = Block<W>> {
        std::iter::from_fn(move || {
            let block = self.component(free.first()?, free);
            free -= block.inside;
            Some(block)
        })
    }

    /// The size of a greedy set within `set` of which no edge holds two: a lower bound on its covers.
    #[inline]
    pub fn scattered(&self, mut set: Bits<W>) -> usize {
        let mut count = 0;
        while let Some(vertex) = set.first() {
            set -= self.near[vertex];
            count += 1;
        }
        count
    }

    /// Calls `visit` once with each edge that meets `set`, and its part in `set`. Returns the steps taken.
    #[inline]
    pub fn each_trace(&self, set: Bits<W>, mut visit: impl FnMut(usize, Bits<W>)) -> usize {
        if self.edges.len() * W <= 256 {
            for (index, &edge) in self.edges.iter().enumerate() {
                if edge.intersects(&set) {
                    visit(index, edge & set);
                }
            }
            return self.edges.len() * W;
        }
        let mut steps = 0;
        for vertex in set {
            steps += 2 * W * self.incident[vertex].len();
            for &index in &self.incident[vertex] {
                let trace = self.edges[index] & set;
                if trace.first() == Some(vertex) {
                    visit(index, trace);
                }
            }
        }
        steps
    }
}
