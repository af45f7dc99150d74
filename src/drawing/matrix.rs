//! A larger hypergraph as its incidence matrix, with neighbours near each other. Beyond that, each
//! cell sums up a block of the matrix.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::{Picture, label};
use crate::hypergraph::{EdgeId, Hypergraph, VertexId};
use crate::text::grouped;

const MOST_LINES: usize = 320;
const BLOCKS: usize = 120;
const TOP: f64 = 26.0;

/// The place of each edge and of each vertex in a breadth-first walk.
fn places(graph: &Hypergraph) -> (Vec<usize>, Vec<usize>) {
    let (mut rows, mut columns) =
        (vec![usize::MAX; graph.edge_count()], vec![usize::MAX; graph.vertex_count()]);
    let (mut order, mut done, mut seen): (Vec<EdgeId>, _, _) = (Vec::new(), 0, 0);
    for start in graph.edges() {
        let mut visit = |edge: EdgeId, order: &mut Vec<EdgeId>| {
            if rows[edge.index()] == usize::MAX {
                rows[edge.index()] = order.len();
                order.push(edge);
            }
        };
        visit(start, &mut order);
        while let Some(&edge) = order.get(done) {
            done += 1;
            for &vertex in graph.vertices_of(edge) {
                if columns[vertex.index()] == usize::MAX {
                    (columns[vertex.index()], seen) = (seen, seen + 1);
                    graph.edges_of(vertex).iter().for_each(|&next| visit(next, &mut order));
                }
            }
        }
    }
    (rows, columns)
}

pub(super) fn draw(graph: &Hypergraph) -> Picture {
    let ((rows, columns), (edges, vertices)) =
        (places(graph), (graph.edge_count(), graph.vertex_count()));
    let is_summary = edges.max(vertices) > MOST_LINES;
    let what = if is_summary { "; darker blocks hold more" } else { "" };
    let mut body = format!(
        r#"<text class="caption" x="4" y="15">A row for each of {} edges, a column for each of {} vertices{what}</text>"#,
        grouped(edges as u64),
        grouped(vertices as u64)
    );
    let column = |vertex: &VertexId| columns[vertex.index()];
    if is_summary {
        let (across, down) = (vertices.min(BLOCKS), edges.min(BLOCKS));
        let mut blocks: BTreeMap<(usize, usize), usize> = BTreeMap::new();
        for edge in graph.edges() {
            graph.vertices_of(edge).iter().for_each(|vertex| {
                *blocks
                    .entry((rows[edge.index()] * down / edges, column(vertex) * across / vertices))
                    .or_default() += 1
            });
        }
        let (most, width, height) = (
            blocks.values().copied().max().unwrap_or(1) as f64,
            600.0 / across as f64,
            480.0 / down as f64,
        );
        let _ = write!(
            body,
            r#"<rect class="frame" x="4" y="{TOP}" width="600" height="480"/><g class="cells">"#
        );
        for ((row, column), count) in blocks {
            let (x, y, shade) = (
                4.0 + column as f64 * width,
                TOP + row as f64 * height,
                0.25 + 0.75 * (count as f64 / most).sqrt(),
            );
            let _ = write!(
                body,
                r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" opacity="{shade:.2}"/>"#
            );
        }
        return Picture { width: 608.0, height: TOP + 484.0, body: body + "</g>" };
    }
    let cell = (620 / vertices.max(edges).max(1)).clamp(2, 14);
    let left = if cell >= 9 { 84 } else { 4 };
    let (width, height) = (vertices * cell, edges * cell);
    let _ = write!(
        body,
        r#"<rect class="frame" x="{left}" y="{TOP}" width="{width}" height="{height}"/>"#
    );
    for vertex in graph.vertices() {
        let (x, name) = (left + column(&vertex) * cell, label(graph.vertex_name(vertex), 200));
        let _ = write!(
            body,
            r#"<rect class="column" data-v="{}" x="{x}" y="{TOP}" width="{cell}" height="{height}"><title>{name}</title></rect>"#,
            vertex.index()
        );
    }
    for edge in graph.edges() {
        let (y, name, side) = (
            TOP as usize + rows[edge.index()] * cell,
            graph.edge_name(edge),
            cell - usize::from(cell > 3),
        );
        let path: String = graph
            .vertices_of(edge)
            .iter()
            .map(|vertex| format!("M{} {y}h{side}v{side}h-{side}z", left + column(vertex) * cell))
            .collect();
        let text = if cell >= 9 {
            format!(r#"<text x="{}" y="{}">{}</text>"#, left - 4, y + cell / 2 + 3, label(name, 13))
        } else {
            String::new()
        };
        let _ = write!(
            body,
            r#"<g class="cells" data-e="{}"><title>{}</title><path d="{path}"/>{text}</g>"#,
            edge.index(),
            label(name, 200)
        );
    }
    Picture { width: (left + width + 4).max(460) as f64, height: TOP + height as f64 + 4.0, body }
}
