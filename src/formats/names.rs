//! Names that other tools can read, and finding vertices and edges by name.

use rustc_hash::FxHashMap;

use crate::decomposition::{Fraction, Node};
use crate::hypergraph::{EdgeId, Hypergraph, VertexId, make_distinct};
use crate::input::excerpt;

/// Names of `A-Za-z0-9_:`, at most 128 long, distinct among vertices and edges together.
pub(super) struct Portable {
    names: Vec<Box<str>>,
    vertices: usize,
}

impl Portable {
    pub fn of(graph: &Hypergraph) -> Self {
        let vertices = graph.vertices().map(|vertex| graph.vertex_name(vertex));
        let mut names: Vec<Box<str>> =
            vertices.chain(graph.edges().map(|edge| graph.edge_name(edge))).map(portable).collect();
        make_distinct(&mut names);
        Self { names, vertices: graph.vertex_count() }
    }

    pub fn vertex(&self, vertex: VertexId) -> &str {
        &self.names[vertex.index()]
    }

    pub fn edge(&self, edge: EdgeId) -> &str {
        &self.names[self.vertices + edge.index()]
    }
}

fn portable(name: &str) -> Box<str> {
    let replace = |c: char| match c {
        '[' => 'L',
        ']' => 'J',
        _ if c.is_ascii_alphanumeric() || c == ':' => c,
        _ => '_',
    };
    // The rest of the 128 is room for a suffix.
    if name.is_empty() { "_".into() } else { name.chars().take(116).map(replace).collect() }
}

/// Finds vertices and edges by their own names, or else by their portable ones.
pub(super) struct Lookup<'a> {
    vertices: FxHashMap<&'a str, VertexId>,
    /// `None` for an empty edge, which covers nothing.
    edges: FxHashMap<&'a str, Option<EdgeId>>,
}

impl<'a> Lookup<'a> {
    pub fn new(graph: &'a Hypergraph, portable: &'a Portable) -> Self {
        let (vertices, edges) = (graph.vertices(), graph.edges());
        Self {
            vertices: vertices
                .clone()
                .map(|v| (portable.vertex(v), v))
                .chain(vertices.map(|v| (graph.vertex_name(v), v)))
                .collect(),
            edges: (edges
                .clone()
                .map(|e| (portable.edge(e), Some(e)))
                .chain(graph.dropped_edges()))
            .chain(edges.map(|e| (graph.edge_name(e), Some(e))))
            .collect(),
        }
    }

    pub fn vertex(&self, name: &str) -> Result<VertexId, String> {
        self.vertices
            .get(name)
            .copied()
            .ok_or_else(|| format!("the hypergraph has no vertex {}", excerpt(name, 60)))
    }

    /// Puts the edge of this name into a cover.
    pub fn cover(&self, node: &mut Node, name: &str, weight: Fraction) -> Result<(), String> {
        let edge = self
            .edges
            .get(name)
            .ok_or_else(|| format!("the hypergraph has no edge {}", excerpt(name, 60)))?;
        node.cover.extend(edge.filter(|_| !weight.is_zero()).map(|edge| (edge, weight)));
        Ok(())
    }
}

/// Two names of a file may mean one edge, since repeated edges go. Their weights add up, to at most 1.
pub(super) fn merge_repeats(node: &mut Node) {
    node.cover.sort_by_cached_key(|(edge, _)| *edge);
    node.cover.dedup_by(|(edge, weight), (kept, total)| {
        let in_range = |weight: &Fraction| !weight.is_negative() && *weight <= 1.into();
        let merge = edge == kept && in_range(weight) && in_range(total);
        if merge {
            *total = [&*total, &*weight].into_iter().sum::<Fraction>().min(1.into());
        }
        merge
    });
}

/// Reads a weight. Other tools print floats, so a decimal of four or more places that is a simple
/// fraction rounded, such as 0.333333, is taken as that fraction. The checker still has to pass it.
pub(super) fn weight(text: &str) -> Result<Fraction, String> {
    let exact: Fraction =
        text.parse().map_err(|error: crate::Error| excerpt(&error.to_string(), 120))?;
    let places = text.split_once('.').map_or(0, |(_, tail)| tail.len());
    let (value, slack) = (exact.to_f64(), 0.1f64.powi(places.min(9) as i32));
    if places < 4 || !(0.0..=1.0 + slack).contains(&value) {
        return Ok(exact);
    }
    let near = |below: usize| {
        let above = (value * below as f64).round();
        ((above / below as f64 - value).abs() < slack).then(|| Fraction::new(above as usize, below))
    };
    Ok((1..=(0.5 / slack).sqrt() as usize).find_map(near).unwrap_or(exact))
}
