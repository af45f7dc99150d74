//! The most vertices that some number of edges share, by branch and bound.

use super::Steps;
use crate::hypergraph::{EdgeId, Hypergraph, VertexId};

pub(super) fn largest(graph: &Hypergraph, edges: usize, steps: &mut Steps) -> Option<usize> {
    let is_shared = |vertex: &VertexId| graph.edges_of(*vertex).len() >= edges;
    let mut search = Search {
        graph,
        steps,
        best: usize::from(graph.vertices().any(|vertex| is_shared(&vertex))),
    };
    for edge in graph.edges() {
        let mut common: Vec<VertexId> =
            graph.vertices_of(edge).iter().copied().filter(is_shared).collect();
        common.sort_by_key(|&vertex| graph.edges_of(vertex).len());
        search.extend(&common, edge, edges - 1)?;
    }
    Some(search.best)
}

struct Search<'a> {
    graph: &'a Hypergraph,
    steps: &'a mut Steps,
    best: usize,
}

impl Search<'_> {
    /// Cuts `common`, whose rarest vertices come first, by `more` edges that come after `last`.
    fn extend(&mut self, common: &[VertexId], last: EdgeId, more: usize) -> Option<()> {
        if more == 0 {
            self.best = self.best.max(common.len());
        }
        // An edge that keeps more than `best` of them holds one of these.
        let rarest = &common[..common.len().saturating_sub(self.best)];
        let mut candidates: Vec<EdgeId> = Vec::new();
        for edges in rarest.iter().map(|&vertex| self.graph.edges_of(vertex)) {
            candidates.extend(&edges[edges.partition_point(|edge| *edge <= last)..]);
        }
        self.steps.spend(10 + 8 * candidates.len())?;
        candidates.sort_unstable();
        candidates.dedup();
        let mut kept = Vec::new();
        for edge in candidates {
            let members = self.graph.vertices_of(edge);
            if members.len().min(common.len()) > self.best {
                self.steps.spend(4 * common.len())?;
                kept.clear();
                kept.extend(common.iter().filter(|vertex| members.binary_search(vertex).is_ok()));
                if kept.len() > self.best {
                    self.extend(&kept, edge, more - 1)?;
                }
            }
        }
        Some(())
    }
}
