//! The Hypergraph Interchange Format of XGI and HyperNetX. Reading enforces its schema.

use std::io::{self, Write};

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::Parsed;
use crate::hypergraph::{Builder, Hypergraph, VertexId};

type Attributes = Option<Map<String, Value>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "network-type")]
    _kind: Option<Kind>,
    #[serde(rename = "metadata")]
    _metadata: Attributes,
    incidences: Vec<Incidence>,
    #[serde(rename = "nodes", default)]
    _nodes: Vec<Node>,
    #[serde(rename = "edges", default)]
    _edges: Vec<Edge>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Undirected,
    Directed,
    Asc,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Direction {
    Head,
    Tail,
}

#[derive(Clone, Deserialize, PartialEq, Eq, Hash)]
#[serde(untagged, expecting = "an id must be a string or a whole number")]
enum Id {
    Text(String),
    Number(#[serde(deserialize_with = "whole_number")] i64),
}

/// The schema counts `1.0` as a whole number.
fn whole_number<'de, D: serde::Deserializer<'de>>(from: D) -> Result<i64, D::Error> {
    let number = serde_json::Number::deserialize(from)?;
    let is_whole = |real: &f64| real.fract() == 0.0 && real.abs() < 9e15;
    let whole = number.as_i64().or(number.as_f64().filter(is_whole).map(|real| real as i64));
    whole.ok_or_else(|| serde::de::Error::custom("no whole number"))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Incidence {
    edge: Id,
    node: Id,
    weight: Option<f64>,
    direction: Option<Direction>,
    #[serde(rename = "attrs")]
    _attributes: Attributes,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Node {
    #[serde(rename = "node")]
    _id: Id,
    #[serde(rename = "weight")]
    _weight: Option<f64>,
    #[serde(rename = "attrs")]
    _attributes: Attributes,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Edge {
    #[serde(rename = "edge")]
    _id: Id,
    #[serde(rename = "weight")]
    _weight: Option<f64>,
    #[serde(rename = "attrs")]
    _attributes: Attributes,
}

impl Id {
    fn name(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Number(number) => number.to_string(),
        }
    }
}

/// The hypergraph, and whether directions or weights were dropped from it.
pub(crate) fn read(text: &str) -> Parsed<(Hypergraph, bool)> {
    let file: File = serde_json::from_str(text)?;
    let mut builder = Builder::default();
    let (mut vertices, mut positions) = (FxHashMap::default(), FxHashMap::default());
    let mut edges: Vec<(&Id, Vec<VertexId>)> = Vec::new();
    for Incidence { edge, node, .. } in &file.incidences {
        let vertex = *vertices.entry(node).or_insert_with(|| builder.fresh_vertex(node.name()));
        let at = *positions.entry(edge).or_insert(edges.len());
        if at == edges.len() {
            edges.push((edge, Vec::new()));
        }
        edges[at].1.push(vertex);
    }
    for (edge, vertices) in edges {
        builder.edge(edge.name(), vertices);
    }
    Ok((
        builder.build(),
        file.incidences
            .iter()
            .any(|incidence| incidence.weight.is_some() || incidence.direction.is_some()),
    ))
}

pub(crate) fn write(out: &mut dyn Write, name: &str, graph: &Hypergraph) -> io::Result<()> {
    write!(
        out,
        r#"{{"network-type":"undirected","metadata":{},"incidences":["#,
        json!({"name": name})
    )?;
    let pairs = graph
        .edges()
        .flat_map(|edge| graph.vertices_of(edge).iter().map(move |&vertex| (edge, vertex)));
    for (index, (edge, vertex)) in pairs.enumerate() {
        write!(
            out,
            "{}{}",
            if index == 0 { "" } else { "," },
            json!({"edge": graph.edge_name(edge), "node": graph.vertex_name(vertex)})
        )?;
    }
    writeln!(out, "]}}")
}
