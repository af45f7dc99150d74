//! Collects edges as a source gives them and normalises them into a hypergraph.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{EdgeId, Hypergraph, Rows, VertexId};

/// A hypergraph under construction. Its vertex ids hold only until [`Builder::build`].
#[derive(Default)]
pub(crate) struct Builder {
    vertex_names: Vec<Box<str>>,
    by_name: FxHashMap<Box<str>, VertexId>,
    edge_names: Vec<Box<str>>,
    members: Rows<VertexId>,
    scratch: Vec<VertexId>,
}

impl Builder {
    /// The vertex of this name, made on first use.
    pub fn vertex(&mut self, name: &str) -> VertexId {
        if let Some(&known) = self.by_name.get(name) {
            return known;
        }
        let vertex = self.fresh_vertex(name);
        self.by_name.insert(name.into(), vertex);
        vertex
    }

    /// A new vertex, whatever its name. A name that is taken gets a suffix in the result.
    pub fn fresh_vertex(&mut self, name: impl Into<Box<str>>) -> VertexId {
        self.vertex_names.push(name.into());
        VertexId::new(self.vertex_names.len() - 1)
    }

    /// Adds an edge. Its vertices may repeat and come in any order.
    pub fn edge(
        &mut self,
        name: impl Into<Box<str>>,
        vertices: impl IntoIterator<Item = VertexId>,
    ) {
        self.scratch.clear();
        self.scratch.extend(vertices);
        self.scratch.sort_unstable();
        self.scratch.dedup();
        self.members.push(self.scratch.iter().copied());
        self.edge_names.push(name.into());
    }

    /// Drops empty and repeated edges and unused vertices, keeping the order of the rest.
    pub fn build(self) -> Hypergraph {
        let mut used = vec![false; self.vertex_names.len()];
        for vertex in &self.members.items {
            used[vertex.index()] = true;
        }
        let mut graph = Hypergraph::default();
        let mut renumbered = Vec::with_capacity(used.len());
        for (name, used) in self.vertex_names.into_iter().zip(used) {
            renumbered.push(VertexId::new(graph.vertex_names.len()));
            if used {
                graph.vertex_names.push(name);
            }
        }
        let mut seen: FxHashMap<&[VertexId], EdgeId> = FxHashMap::default();
        seen.reserve(self.edge_names.len());
        for (index, name) in self.edge_names.into_iter().enumerate() {
            let row = self.members.row(index);
            let next = EdgeId::new(graph.edge_names.len());
            match (!row.is_empty()).then(|| *seen.entry(row).or_insert(next)) {
                Some(edge) if edge == next => {
                    graph.edge_names.push(name);
                    graph.members.push(row.iter().map(|v| renumbered[v.index()]));
                }
                kept => graph.dropped.push((name, kept)),
            }
        }
        drop(seen);
        make_distinct(&mut graph.vertex_names);
        make_distinct(&mut graph.edge_names);
        graph.incidence = transpose(&graph.members, graph.vertex_names.len());
        graph
    }
}

/// Gives each repeat of a name the next suffix `_2`, `_3`, ... that no other name has.
pub(crate) fn make_distinct(names: &mut [Box<str>]) {
    let mut taken: FxHashSet<&str> = FxHashSet::default();
    taken.reserve(names.len());
    let repeats: Vec<usize> = (0..names.len()).filter(|&i| !taken.insert(&names[i])).collect();
    let mut last_suffix: FxHashMap<&str, usize> = FxHashMap::default();
    let mut renamed = Vec::with_capacity(repeats.len());
    for index in repeats {
        let suffix = last_suffix.entry(&names[index]).or_insert(1);
        let name = loop {
            *suffix += 1;
            let name = format!("{}_{suffix}", names[index]);
            if !taken.contains(name.as_str()) {
                break name;
            }
        };
        renamed.push((index, name));
    }
    for (index, name) in renamed {
        names[index] = name.into();
    }
}

fn transpose(members: &Rows<VertexId>, vertices: usize) -> Rows<EdgeId> {
    let mut starts = vec![0; vertices + 1];
    for vertex in &members.items {
        starts[vertex.index() + 1] += 1;
    }
    for index in 0..vertices {
        starts[index + 1] += starts[index];
    }
    let mut next = starts.clone();
    let mut items = vec![EdgeId::new(0); members.items.len()];
    for edge in 0..members.len() {
        for vertex in members.row(edge) {
            items[next[vertex.index()]] = EdgeId::new(edge);
            next[vertex.index()] += 1;
        }
    }
    Rows { starts, items }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn empty_and_repeated_edges_and_unused_vertices_go() {
        let mut builder = Builder::default();
        let [_, a, b] = ["unused", "a", "b"].map(|name| builder.vertex(name));
        builder.edge("r", [a, b, a]);
        builder.edge("empty", []);
        builder.edge("s", [b, a]);
        builder.edge("t", [b]);
        let graph = builder.build();
        assert_eq!(graph.vertices().map(|v| graph.vertex_name(v)).collect::<Vec<_>>(), ["a", "b"]);
        assert_eq!(graph.edges().map(|e| graph.edge_name(e)).collect::<Vec<_>>(), ["r", "t"]);
        assert_eq!(graph.edges_of(VertexId::new(1)), [EdgeId::new(0), EdgeId::new(1)]);
        let dropped: Vec<_> = graph.dropped_edges().collect();
        assert_eq!(dropped, [("empty", None), ("s", Some(EdgeId::new(0)))]);
    }

    #[test]
    fn a_suffix_never_takes_a_name_of_the_source() {
        let graph =
            Hypergraph::from_edges([("r", ["a"]), ("r", ["b"]), ("r_2", ["c"]), ("r", ["d"])]);
        let names: Vec<_> = graph.edges().map(|e| graph.edge_name(e)).collect();
        assert_eq!(names, ["r", "r_3", "r_2", "r_4"]);
    }
}
