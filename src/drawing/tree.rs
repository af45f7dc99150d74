//! A decomposition as a tree of boxes, each with its cover above its bag.

use std::fmt::Write;

use super::{Picture, label, numbers, svg};
use crate::decomposition::{Decomposition, Node};
use crate::hypergraph::Hypergraph;

const MOST_NODES: usize = 400;
const INDENT: f64 = 20.0;
const ROW: f64 = 50.0;
const WIDTH: f64 = 320.0;
const CHARACTERS: usize = 46;

/// An outline that grows downwards. The largest child of a node goes on straight below it, so that
/// no tree gets wide. `None` if there are too many nodes to read.
pub(crate) fn tree(graph: &Hypergraph, tree: &Decomposition) -> Option<String> {
    if tree.nodes.len() > MOST_NODES
        || tree.nodes.iter().map(|node| node.bag.len()).sum::<usize>() > 50_000
    {
        return None;
    }
    let (mut children, mut sizes, order) =
        (tree.children(), vec![1; tree.nodes.len()], tree.preorder());
    order.iter().rev().for_each(|&node| {
        tree.nodes[node].parent.into_iter().for_each(|parent| sizes[parent] += sizes[node])
    });
    let (mut places, mut links, mut boxes) =
        (vec![(0.0, 0.0); tree.nodes.len()], String::new(), String::new());
    let (mut pending, mut y, mut widest) =
        (Vec::from_iter(order.first().map(|&root| (root, 4.0))), 4.0, 0.0f64);
    while let Some((index, x)) = pending.pop() {
        let node = &tree.nodes[index];
        places[index] = (x, y);
        if let Some((left, top)) = node.parent.map(|parent| places[parent]) {
            let end = if left == x { format!("V{y}") } else { format!("V{}H{x}", y + 20.0) };
            let _ = write!(links, "M{} {}{end}", left + 10.0, top + 40.0);
        }
        boxes += &node_box(graph, node, x, y);
        children[index].sort_by_key(|&child| std::cmp::Reverse(sizes[child]));
        pending.extend(children[index].iter().enumerate().map(|(rank, &child)| {
            (child, if rank == 0 && sizes[child] > 1 { x } else { x + INDENT })
        }));
        (y, widest) = (y + ROW, widest.max(x));
    }
    Some(svg(
        "The decomposition",
        Picture(
            widest + WIDTH + 4.0,
            y - 6.0,
            format!(r#"<path class="link" d="{links}"/>{boxes}"#),
        ),
        "",
    ))
}

fn node_box(graph: &Hypergraph, node: &Node, x: f64, y: f64) -> String {
    let weighted = |(edge, weight): &(crate::EdgeId, crate::Fraction)| {
        if weight.is_one() {
            graph.edge_name(*edge).to_owned()
        } else {
            format!("{weight} {}", graph.edge_name(*edge))
        }
    };
    let cover = node.cover.iter().map(weighted).collect::<Vec<_>>().join(", ");
    let bag =
        node.bag.iter().map(|&vertex| graph.vertex_name(vertex)).collect::<Vec<_>>().join(", ");
    let (vertices, edges) = (
        numbers(node.bag.iter().map(|vertex| vertex.index())),
        numbers(node.cover.iter().map(|(edge, _)| edge.index())),
    );
    let (weight, left) = (node.weight(), x + 10.0);
    let mut text = format!(
        r#"<g class="node" tabindex="0" data-bag="{vertices}" data-cover="{edges}"><title>Cover: {}. Bag: {}.</title>"#,
        label(&cover, 1000),
        label(&bag, 2000)
    );
    let _ = write!(
        text,
        r#"<rect x="{x}" y="{y}" width="{WIDTH}" height="40" rx="7"/><text class="cover" x="{left}" y="{}">{}</text>"#,
        y + 17.0,
        label(&cover, CHARACTERS - 8)
    );
    let _ = write!(
        text,
        r#"<text class="weight" x="{}" y="{}">{weight}</text>"#,
        x + WIDTH - 8.0,
        y + 17.0
    );
    text + &format!(
        r#"<text class="bag" x="{left}" y="{}">{}</text></g>"#,
        y + 32.0,
        label(&bag, CHARACTERS)
    )
}
