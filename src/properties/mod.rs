//! The structural properties of the HyperBench paper. Each is exact or unknown.

mod acyclic;
mod intersection;
mod shattering;

pub(crate) use acyclic::is_cyclic;

use crate::hypergraph::Hypergraph;

/// The steps that one property, or one test for isomorphism, may take by default.
pub(crate) const DEFAULT_EFFORT: u64 = 1_000_000_000;

/// The properties of a hypergraph. `None` stands for one that would take more than a few seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Properties {
    /// The number of vertices.
    pub vertices: usize,
    /// The number of edges.
    pub edges: usize,
    /// The size of the largest edge.
    pub arity: usize,
    /// The most edges that hold one vertex.
    pub degree: usize,
    /// The most vertices that two edges share.
    pub bip: Option<usize>,
    /// The most vertices that three edges share.
    pub bmip3: Option<usize>,
    /// The most vertices that four edges share.
    pub bmip4: Option<usize>,
    /// The size of the largest set of vertices of which the edges cut out every subset.
    pub vc_dim: Option<usize>,
}

impl Properties {
    pub(crate) const NAMES: [&str; 8] =
        ["vertices", "edges", "arity", "degree", "bip", "bmip3", "bmip4", "vc_dim"];

    /// Computes them all.
    pub fn of(graph: &Hypergraph) -> Self {
        Self::within(graph, DEFAULT_EFFORT)
    }

    pub(crate) fn within(graph: &Hypergraph, steps: u64) -> Self {
        let [bip, bmip3, bmip4] =
            [2, 3, 4].map(|edges| intersection::largest(graph, edges, &mut Steps(steps)));
        Self {
            vertices: graph.vertex_count(),
            edges: graph.edge_count(),
            arity: graph.edges().map(|edge| graph.vertices_of(edge).len()).max().unwrap_or(0),
            degree: graph.vertices().map(|vertex| graph.edges_of(vertex).len()).max().unwrap_or(0),
            bip,
            bmip3,
            bmip4,
            vc_dim: shattering::dimension(graph, &mut Steps(steps)),
        }
    }

    /// In the order of [`Self::NAMES`].
    pub(crate) fn values(&self) -> [Option<usize>; 8] {
        [
            Some(self.vertices),
            Some(self.edges),
            Some(self.arity),
            Some(self.degree),
            self.bip,
            self.bmip3,
            self.bmip4,
            self.vc_dim,
        ]
    }
}

/// The steps that are left.
struct Steps(u64);

impl Steps {
    #[inline]
    fn spend(&mut self, steps: usize) -> Option<()> {
        self.0 = self.0.checked_sub(steps as u64)?;
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{masks, random_hypergraph, seeded};

    fn shared(edges: &[u32], count: usize, common: u32) -> Option<u32> {
        if count == 0 {
            return Some(common.count_ones());
        }
        (0..edges.len())
            .filter_map(|at| shared(&edges[at + 1..], count - 1, common & edges[at]))
            .max()
    }

    #[test]
    fn they_agree_with_brute_force() {
        let mut random = seeded(3);
        for round in 0..400 {
            let graph =
                random_hypergraph(&mut random, 3 + round % 6, 1 + round % 29, 2 + round % 7);
            let (edges, found) = (masks(&graph), Properties::of(&graph));
            let is_shattered = |set: &u32| {
                edges.iter().map(|edge| edge & set).collect::<std::collections::HashSet<_>>().len()
                    == 1 << set.count_ones()
            };
            let dimension =
                (0..1u32 << graph.vertex_count()).filter(is_shattered).map(u32::count_ones).max();
            let expected = [2, 3, 4].map(|count| shared(&edges, count, u32::MAX).or(Some(0)));
            assert_eq!(
                [found.bip, found.bmip3, found.bmip4].map(|size| size.map(|size| size as u32)),
                expected,
                "{graph:?}"
            );
            assert_eq!(found.vc_dim.map(|size| size as u32), dimension, "{graph:?}");
        }
    }

    #[test]
    fn a_spent_budget_gives_no_value() {
        let found = Properties::within(&random_hypergraph(&mut seeded(4), 30, 60, 8), 20);
        assert_eq!([found.bip, found.bmip3, found.bmip4, found.vc_dim], [None; 4]);
    }
}
