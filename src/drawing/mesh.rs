//! A sparse hypergraph of some hundred vertices: a dot for each vertex, and for each edge a star
//! between its dots. Names show on pointing.

use std::fmt::Write;

use super::layout::{frame, scatter};
use super::{Picture, label};
use crate::hypergraph::Hypergraph;

const MOST_VERTICES: usize = 900;
/// The neighbours that a vertex may have on average.
const MOST_NEIGHBOURS: usize = 14;
const UNIT: f64 = 38.0;
const COLOURS: usize = 8;

/// `None` where it would be a tangle.
pub(super) fn draw(graph: &Hypergraph) -> Option<Picture> {
    let arities = graph.edges().map(|edge| graph.vertices_of(edge).len());
    let links: usize = arities.map(|arity| arity * arity.saturating_sub(1).max(1)).sum();
    if graph.vertex_count() > MOST_VERTICES || links > MOST_NEIGHBOURS * graph.vertex_count() {
        return None;
    }
    let around = |vertex| {
        let edges = graph.edges_of(vertex).iter();
        edges.flat_map(|&edge| graph.vertices_of(edge)).map(|other| other.index()).collect()
    };
    let neighbours: Vec<Vec<usize>> = graph.vertices().map(around).collect();
    let mut points = scatter(&neighbours, UNIT);
    let [width, height] = frame(&mut points, &vec![[0.0; 2]; neighbours.len()]);
    let mut body = String::from(r#"<g class="mesh">"#);
    for edge in graph.edges() {
        let dots = || graph.vertices_of(edge).iter().map(|vertex| points[vertex.index()]);
        let [x, y] =
            [0, 1].map(|axis| dots().map(|dot| dot[axis]).sum::<f64>() / dots().len() as f64);
        let path: String =
            dots().map(|[left, top]| format!("M{x:.0} {y:.0}L{left:.0} {top:.0}")).collect();
        let (id, name) = (edge.index(), label(graph.edge_name(edge), 200));
        let _ = write!(
            body,
            r#"<path class="arm c{}" data-e="{id}" d="{path}"><title>{name}</title></path>"#,
            id % COLOURS
        );
    }
    for (vertex, [x, y]) in graph.vertices().zip(points) {
        let (id, name) = (vertex.index(), label(graph.vertex_name(vertex), 200));
        let _ = write!(
            body,
            r#"<g class="vertex" data-v="{id}"><title>{name}</title><circle cx="{x:.0}" cy="{y:.0}" r="3.5"/></g>"#
        );
    }
    Some(Picture { width, height, body: body + "</g>" })
}
