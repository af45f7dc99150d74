//! Our own JSON for hypergraphs, decompositions and proofs.

use rustc_hash::FxHashMap;
use serde::ser::{SerializeMap, Serializer};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::names::{Lookup, Portable, merge_repeats, weight};
use super::{Claim, Malformed, Parsed};
use crate::decomposition::{Decomposition, Fraction, Measure, Node};
use crate::hypergraph::{EdgeId, Hypergraph, VertexId};
use crate::input::{excerpt, line_at};
use crate::proof::Proof;

/// Serialises as `[{"name": "r", "vertices": ["a", "b"]}]`.
pub(crate) struct Edges<'a>(pub &'a Hypergraph);

struct Edge<'a>(&'a Hypergraph, EdgeId);

impl Serialize for Edges<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.edges().map(|edge| Edge(self.0, edge)))
    }
}

impl Serialize for Edge<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(graph, edge) = *self;
        let mut object = serializer.serialize_map(Some(2))?;
        object.serialize_entry("name", graph.edge_name(edge))?;
        object.serialize_entry(
            "vertices",
            &graph.vertices_of(edge).iter().map(|&v| graph.vertex_name(v)).collect::<Vec<_>>(),
        )?;
        object.end()
    }
}

#[derive(Deserialize)]
pub(crate) struct NamedGraph {
    pub name: Option<String>,
    edges: Vec<NamedEdge>,
}

#[derive(Deserialize)]
struct NamedEdge {
    name: String,
    vertices: Vec<String>,
}

impl NamedGraph {
    pub fn hypergraph(&self) -> Hypergraph {
        Hypergraph::from_edges(self.edges.iter().map(|edge| (&edge.name, &edge.vertices)))
    }
}

/// Reads JSON values that follow each other, each with the line on which it starts.
pub(crate) fn values<'a, T: Deserialize<'a>>(text: &'a str) -> Parsed<Vec<(u64, T)>> {
    let mut stream = serde_json::Deserializer::from_str(text).into_iter::<T>();
    let mut found = Vec::new();
    let mut line = 1;
    let mut counted = 0;
    loop {
        let start = text.len() - text[stream.byte_offset()..].trim_start().len();
        line += line_at(&text[counted..], start - counted) - 1;
        counted = start;
        match stream.next() {
            Some(value) => found.push((line, value?)),
            None => return Ok(found),
        }
    }
}

/// The nodes of a decomposition, under the hypergraph's own names.
pub(crate) fn nodes(graph: &Hypergraph, tree: &Decomposition) -> Value {
    let node = |(id, node): (usize, &Node)| {
        let bag: Vec<&str> = node.bag.iter().map(|&vertex| graph.vertex_name(vertex)).collect();
        let cover = node.cover.iter().map(|(edge, weight)| {
            (
                graph.edge_name(*edge).to_owned(),
                weight.to_whole().map_or_else(|| weight.to_string().into(), Value::from),
            )
        });
        json!({"id": id, "parent": node.parent, "bag": bag, "cover": cover.collect::<Map<_, _>>()})
    };
    tree.nodes.iter().enumerate().map(node).collect()
}

#[derive(Deserialize)]
struct NamedNode {
    id: Value,
    #[serde(default)]
    parent: Value,
    bag: Vec<String>,
    cover: Map<String, Value>,
}

/// Reads the lines of `width --json`, or a bare list of nodes.
pub(super) fn read_decompositions(text: &str, graph: &Hypergraph) -> Parsed<Vec<Claim>> {
    let portable = Portable::of(graph);
    let lookup = Lookup::new(graph, &portable);
    let read = |(line, value): (u64, Value)| {
        claim(&value, &lookup).map_err(|message| Malformed::at(line, message))
    };
    values(text)?.into_iter().map(read).collect()
}

fn claim(value: &Value, lookup: &Lookup<'_>) -> Result<Claim, String> {
    let list = if value.is_array() { value } else { &value["decomposition"] };
    let named = Vec::<NamedNode>::deserialize(list)
        .map_err(|error| format!("`decomposition` must be a list of nodes: {error}"))?;
    let plain = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let node_names: Vec<String> = named.iter().map(|node| plain(&node.id)).collect();
    let positions: FxHashMap<&String, usize> = node_names.iter().zip(0..).collect();
    if positions.len() < named.len() {
        return Err("two nodes have the same id".to_owned());
    }
    let mut nodes = Vec::new();
    for named in &named {
        let parent =
            (!named.parent.is_null()).then(|| positions.get(&plain(&named.parent)).copied());
        let parent = parent
            .map(|found| found.ok_or_else(|| format!("there is no node {}", named.parent)))
            .transpose()?;
        let mut node = Node {
            parent,
            bag: named.bag.iter().map(|name| lookup.vertex(name)).collect::<Result<_, _>>()?,
            cover: Vec::new(),
        };
        for (edge, value) in &named.cover {
            lookup.cover(&mut node, edge, weight(&plain(value))?)?;
        }
        nodes.push(node);
    }
    let width = value["upper"].as_number().and_then(|number| number.to_string().parse().ok());
    Ok(Claim {
        tree: Decomposition { nodes },
        node_names,
        measure: value["measure"].as_str().and_then(Measure::from_name),
        width,
    })
}

/// A proof, under the hypergraph's own names.
pub(crate) fn proof(graph: &Hypergraph, proof: &Proof) -> Value {
    let name = |&vertex: &usize| match vertex < graph.vertex_count() {
        true => Ok(graph.vertex_name(VertexId::new(vertex))),
        false => Err(()),
    };
    proof.with_vertices(name).map_or(Value::Null, |named| json!(named))
}

/// What a line of `width --json` states and gives, not yet checked.
pub(crate) struct Line {
    pub measure: Option<Measure>,
    /// The higher of `lower` and `lower_fraction`.
    pub lower: Option<Fraction>,
    pub decomposition: Option<Claim>,
    pub proof: Option<Proof>,
}

/// Reads the lines of `width --json`. Each has a decomposition, a proof or both.
pub(crate) fn read_lines(text: &str, graph: &Hypergraph) -> Parsed<Vec<Line>> {
    let portable = Portable::of(graph);
    let lookup = Lookup::new(graph, &portable);
    let read = |(number, value): (u64, Value)| {
        line(&value, &lookup).map_err(|message| Malformed::at(number, excerpt(&message, 300)))
    };
    values(text)?.into_iter().map(read).collect()
}

fn line(value: &Value, lookup: &Lookup<'_>) -> Result<Line, String> {
    let mut line = Line { measure: None, lower: None, decomposition: None, proof: None };
    if value["proof"].is_null() || !value["decomposition"].is_null() {
        let mut claim = claim(value, lookup)?;
        claim.tree.nodes.iter_mut().for_each(merge_repeats);
        line.decomposition = Some(claim);
    }
    if !value["proof"].is_null() {
        let named = Proof::<String>::deserialize(&value["proof"])
            .map_err(|error| format!("`proof` is malformed: {error}"))?;
        line.proof = Some(named.with_vertices(|name| lookup.vertex(name).map(VertexId::index))?);
        line.measure = Option::deserialize(&value["measure"])
            .map_err(|_| "`measure` must be hw, ghw or fhw".to_owned())?;
        line.lower = stated_lower(value)?;
    }
    Ok(line)
}

fn stated_lower(value: &Value) -> Result<Option<Fraction>, String> {
    let exact = Option::<Fraction>::deserialize(&value["lower_fraction"])
        .map_err(|error| format!("`lower_fraction` is malformed: {error}"))?;
    if value["lower"].is_null() {
        return Ok(exact);
    }
    let number = value["lower"].as_f64().ok_or("`lower` must be a number")?;
    // `lower` is mostly the fraction, rounded to a float, and then says nothing more.
    let is_rounded = |exact: &Fraction| (exact.to_f64() - number).abs() <= number * 1e-15;
    if exact.as_ref().is_some_and(is_rounded) {
        return Ok(exact);
    }
    let rounded = value["lower"].to_string().parse().map_err(|_| "`lower` must be a number")?;
    Ok(exact.max(Some(rounded)))
}
