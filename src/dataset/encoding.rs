//! Hypergraphs and decompositions as the JSON that the store holds.

use serde::{Deserialize, Serialize};

use crate::decomposition::{Decomposition, Node};
use crate::error::{At, Error, Result};
use crate::hypergraph::{Builder, EdgeId, Hypergraph, VertexId};

/// `{"vertices": ["a", "b"], "edges": [["r", [0, 1]]]}`
#[derive(Serialize, Deserialize)]
struct Structure<N> {
    vertices: Vec<N>,
    edges: Vec<(N, Vec<usize>)>,
}

/// `[parent, [vertex, ...], [[edge, "weight"], ...]]`
type StoredNode = (Option<usize>, Vec<u32>, Vec<(u32, String)>);

pub(super) fn encode_graph(graph: &Hypergraph) -> String {
    let edge = |edge: EdgeId| {
        (
            graph.edge_name(edge),
            graph.vertices_of(edge).iter().map(|vertex| vertex.index()).collect(),
        )
    };
    let structure = Structure {
        vertices: graph.vertices().map(|vertex| graph.vertex_name(vertex)).collect(),
        edges: graph.edges().map(edge).collect(),
    };
    serde_json::to_string(&structure).expect("names and numbers serialise")
}

pub(super) fn decode_graph(text: &str) -> Result<Hypergraph> {
    let Structure::<String> { vertices, edges } =
        serde_json::from_str(text).at("the stored hypergraph is damaged")?;
    let mut builder = Builder::default();
    let ids: Vec<VertexId> = vertices.into_iter().map(|name| builder.fresh_vertex(name)).collect();
    for (name, members) in edges {
        let members: Option<Vec<VertexId>> =
            members.iter().map(|&vertex| ids.get(vertex).copied()).collect();
        builder.edge(
            name,
            members.ok_or_else(|| {
                Error::new("the stored hypergraph is damaged: an edge names no vertex")
            })?,
        );
    }
    Ok(builder.build())
}

pub(crate) fn encode_tree(tree: &Decomposition) -> String {
    let node = |node: &Node| -> StoredNode {
        let cover =
            node.cover.iter().map(|(edge, weight)| (edge.index() as u32, weight.to_string()));
        (
            node.parent,
            node.bag.iter().map(|vertex| vertex.index() as u32).collect(),
            cover.collect(),
        )
    };
    serde_json::to_string(&tree.nodes.iter().map(node).collect::<Vec<_>>())
        .expect("numbers serialise")
}

/// The result is a claim until it is checked.
pub(crate) fn decode_tree(text: &str) -> Result<Decomposition> {
    let node = |(parent, bag, cover): StoredNode| -> Result<Node> {
        let cover = cover.into_iter().map(|(edge, weight)| {
            Ok((EdgeId::new(edge as usize), if weight == "1" { 1.into() } else { weight.parse()? }))
        });
        Ok(Node {
            parent,
            bag: bag.into_iter().map(|vertex| VertexId::new(vertex as usize)).collect(),
            cover: cover.collect::<Result<_>>()?,
        })
    };
    let stored: Vec<StoredNode> =
        serde_json::from_str(text).at("the stored decomposition is damaged")?;
    Ok(Decomposition { nodes: stored.into_iter().map(node).collect::<Result<_>>()? })
}

pub(super) fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("what the store holds serialises")
}

/// `None` also for damage, where what is lost can be made again.
pub(super) fn from_json<T: serde::de::DeserializeOwned>(text: Option<String>) -> Option<T> {
    serde_json::from_str(&text?).ok()
}
