//! Turns each node that stays into a hypergraph.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Resolved, Walk};
use crate::extract::sql::explanation::Fate;
use crate::hypergraph::{Hypergraph, Merger};

impl Walk<'_> {
    pub(super) fn finish(mut self) -> Resolved {
        let mut edges: Vec<Vec<usize>> = vec![Vec::new(); self.nodes.len()];
        for (index, edge) in self.edges.iter().enumerate() {
            if let Some(node) = edge.node {
                edges[node].push(index);
            }
        }
        for node in (1..self.nodes.len()).rev() {
            let Some(host) = self.nodes[node].host else { continue };
            let ([from, to], own) = (
                self.nodes.get_disjoint_mut([node, host]).expect("a host is another node"),
                std::mem::take(&mut edges[node]),
            );
            edges[host].extend(own);
            to.joins.append(&mut from.joins);
            to.constants.append(&mut from.constants);
            from.notes.retain(|note| !to.notes.contains(note));
            to.notes.append(&mut from.notes);
        }
        // Nodes that stay share no vertex, so one merger serves them all.
        let mut merger = Merger::new(self.vertices.len());
        for (index, edges) in edges.iter().enumerate().skip(1) {
            let node = &self.nodes[index];
            let fate = if node.host.is_some() {
                Fate::Folded
            } else if node.reach < node.depth {
                Fate::Correlated
            } else if node.is_repeat {
                Fate::Repeated
            } else {
                node.joins.iter().for_each(|&(left, right)| merger.merge(left, right));
                node.constants.iter().for_each(|&vertex| merger.remove(vertex));
                let graph = self.hypergraph(edges, &mut merger);
                let vanished = |&edge: &usize| {
                    self.edges[edge].vertices.is_empty()
                        && !self.edges[edge].name.text.eq_ignore_ascii_case("dual")
                };
                self.out.schema_would_help |=
                    edges.iter().any(|edge| self.edges[*edge].table.is_some() && vanished(edge));
                self.keep(index, graph)
            };
            self.nodes[index].block.fate = fate;
        }
        if self.environment.settings.explain {
            self.out.blocks = self.nodes.into_iter().skip(1).map(|node| node.block).collect();
        }
        self.out.tables.sort_unstable();
        self.out.tables.dedup();
        self.out
    }

    fn keep(&mut self, node: usize, graph: Hypergraph) -> Fate {
        if graph.edge_count() == 0 {
            return Fate::Empty;
        }
        if graph.edge_count() < self.environment.settings.min_edges {
            return Fate::TooSmall;
        }
        if self.environment.style.is_template {
            self.note(
                node,
                "it is a template, of which one way through the conditions and loops was read",
            );
        }
        self.out.hypergraphs.push((Arc::new(graph), std::mem::take(&mut self.nodes[node].notes)));
        Fate::Hypergraph(self.out.hypergraphs.len() - 1)
    }

    /// A vertex is named by its column, and by its table too where that is needed.
    fn hypergraph(&self, edges: &[usize], merger: &mut Merger) -> Hypergraph {
        let mut owners: FxHashMap<u64, Option<usize>> = FxHashMap::default();
        for &vertex in edges.iter().flat_map(|&edge| &self.edges[edge].vertices) {
            if let (Some(name), Some(class)) = (self.vertices[vertex].name, merger.class(vertex)) {
                owners
                    .entry(name.key)
                    .and_modify(|owner| *owner = owner.filter(|owner| *owner == class))
                    .or_insert(Some(class));
            }
        }
        let name = |vertex: usize| -> Box<str> {
            let table =
                self.vertices[vertex].edge.map_or("", |edge| self.edges[edge].name.shown("file"));
            match self.vertices[vertex].name {
                Some(name) if owners[&name.key].is_some() && !name.is_doubtful => name.text.clone(),
                name => {
                    [table, ".", name.map_or("column", |name| name.shown("column"))].concat().into()
                }
            }
        };
        let members = || edges.iter().map(|&edge| &self.edges[edge].vertices[..]);
        let names = edges.iter().map(|&edge| self.edges[edge].name.shown("file"));
        let graph = merger.hypergraph(names.zip(members()), name);
        if !self.environment.settings.explain {
            return graph;
        }
        // The same with numbers for names shows where each edge went.
        let atom = |(edge, vertices): (&usize, &[usize])| {
            let classes = vertices.iter().filter_map(|&vertex| merger.class(vertex));
            (edge.to_string(), classes.map(|class| class.to_string()).collect::<Vec<_>>())
        };
        let numbered = Hypergraph::from_edges(edges.iter().zip(members()).map(atom));
        let table = |number: &str| {
            Some(self.edges[number.parse::<usize>().ok()?].source?.shown("file").into())
        };
        graph.with_tables(numbered.source_names().map(table).collect())
    }
}
