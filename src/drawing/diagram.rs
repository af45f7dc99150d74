//! A small hypergraph: each edge is a coloured label with an arm to each of its vertices.
//! Vertices that lie in the same edges share one dot.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::layout::{Point, frame, place};
use super::{Picture, label, label_width, numbers};
use crate::hypergraph::{EdgeId, Hypergraph, VertexId};

const MOST_NODES: usize = 110;
const MOST_ARMS: usize = 150;
const LONGEST_LABEL: usize = 20;
const COLOURS: usize = 8;

/// `None` where it would be a tangle.
pub(super) fn draw(graph: &Hypergraph) -> Option<Picture> {
    let mut twins: BTreeMap<&[EdgeId], Vec<VertexId>> = BTreeMap::new();
    graph
        .vertices()
        .take_while(|_| graph.edge_count() <= MOST_NODES)
        .for_each(|vertex| twins.entry(graph.edges_of(vertex)).or_default().push(vertex));
    let (edges, arms) = (graph.edge_count(), twins.keys().map(|edges| edges.len()).sum::<usize>());
    if edges + twins.len() > MOST_NODES || arms > MOST_ARMS || arms > 30 + edges + twins.len() {
        return None;
    }
    let mut neighbours = vec![Vec::new(); edges];
    for holders in twins.keys() {
        let node = neighbours.len();
        holders.iter().for_each(|edge| neighbours[edge.index()].push(node));
        neighbours.push(holders.iter().map(|edge| edge.index()).collect());
    }
    let caption = |members: &Vec<VertexId>| match members[..] {
        [only] => (graph.vertex_name(only), String::new()),
        _ => (graph.vertex_name(members[0]), format!(" +{}", members.len() - 1)),
    };
    let pills =
        graph.edges().map(|edge| [label_width(graph.edge_name(edge), LONGEST_LABEL) + 22.0, 24.0]);
    let dots = twins.values().map(caption).map(|(name, more)| {
        [(label_width(name, LONGEST_LABEL) + label_width(&more, 9)).max(16.0), 42.0]
    });
    let sizes: Vec<Point> = pills.chain(dots).collect();
    let mut points = place(&neighbours, &sizes);
    let extent = frame(&mut points, &sizes);
    let mut body = String::new();
    for (edge, [x, y]) in points[..edges].iter().enumerate() {
        let path: String = neighbours[edge]
            .iter()
            .map(|&dot| format!("M{x:.0} {y:.0}L{:.0} {:.0}", points[dot][0], points[dot][1]))
            .collect();
        let _ =
            write!(body, r#"<path class="arm c{}" data-e="{edge}" d="{path}"/>"#, edge % COLOURS);
    }
    for (edge, ([x, y], [width, _])) in graph.edges().zip(points.iter().zip(&sizes)) {
        let (name, left, top) = (graph.edge_name(edge), x - width / 2.0, y - 11.0);
        let _ = write!(
            body,
            r#"<g class="edge c{}" data-e="{}"><title>{}</title>"#,
            edge.index() % COLOURS,
            edge.index(),
            label(name, 200)
        );
        let _ = write!(
            body,
            r#"<rect x="{left:.0}" y="{top:.0}" width="{width:.0}" height="22" rx="11"/><text x="{x:.0}" y="{:.0}">{}</text></g>"#,
            y + 4.0,
            label(name, LONGEST_LABEL)
        );
    }
    for ((holders, members), [x, y]) in twins.iter().zip(&points[edges..]) {
        let ((name, more), all) = (
            caption(members),
            members.iter().map(|&vertex| graph.vertex_name(vertex)).collect::<Vec<_>>().join(", "),
        );
        let (class, ids) = (
            if holders.len() == 1 { "vertex own" } else { "vertex" },
            numbers(members.iter().map(|vertex| vertex.index())),
        );
        let _ = write!(
            body,
            r#"<g class="{class}" data-v="{ids}"><title>{}</title><circle cx="{x:.0}" cy="{y:.0}" r="5"/>"#,
            label(&all, 600)
        );
        let _ = write!(
            body,
            r#"<text x="{x:.0}" y="{:.0}">{}{more}</text></g>"#,
            y + 19.0,
            label(name, LONGEST_LABEL)
        );
    }
    Some(Picture { width: extent[0], height: extent[1], body })
}
