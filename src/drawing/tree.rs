//! A decomposition as a tree of boxes, each with its cover above its bag.
//!
//! Children stand side by side below their parent. Three or more leaves stand in one column, so that
//! a star does not get wide.

use std::fmt::Write;

use super::{PITCH, Picture, cells_of, label, numbers, svg};
use crate::decomposition::{Decomposition, Node};
use crate::hypergraph::{EdgeId, Hypergraph};

const MOST_NODES: usize = 400;
const LINE_CELLS: usize = 30;
const MOST_LINES: usize = 3;
const LINE_HEIGHT: f64 = 15.0;
const PADDING: f64 = 8.0;
/// Between siblings, and between a parent and its children.
const GAP: f64 = 12.0;
const DROP: f64 = 24.0;
/// The room for the line that runs down a column of leaves.
const SPINE: f64 = 14.0;

/// What a node's box says.
struct Text {
    cover: Vec<String>,
    bag: Vec<String>,
}

#[derive(Clone, Default)]
struct Slot {
    width: f64,
    height: f64,
    /// The width of its subtree, and where that starts.
    span: f64,
    left: f64,
    top: f64,
    beside: Vec<usize>,
    stacked: Vec<usize>,
}

impl Slot {
    fn middle(&self) -> f64 {
        self.left + self.span / 2.0
    }
}

/// `None` if there are too many nodes to read.
pub(crate) fn tree(graph: &Hypergraph, tree: &Decomposition) -> Option<String> {
    let members: usize = tree.nodes.iter().map(|node| node.bag.len()).sum();
    if tree.nodes.len() > MOST_NODES || members > 50_000 {
        return None;
    }
    let texts: Vec<Text> = tree.nodes.iter().map(|node| Text::of(graph, node)).collect();
    let mut slots = measure(tree, &texts);
    let mut body = format!(r#"<path class="link" d="{}"/>"#, arrange(tree, &mut slots));
    for index in tree.preorder() {
        body += &node_box(&tree.nodes[index], &texts[index], &slots[index]);
    }
    let width = slots.iter().map(|slot| slot.left + slot.span).fold(0.0, f64::max) + 4.0;
    let height = slots.iter().map(|slot| slot.top + slot.height).fold(0.0, f64::max) + 4.0;
    Some(svg("The decomposition", Picture { width, height, body }, ""))
}

/// The width of all children of a slot together.
fn row_width(slots: &[Slot], slot: &Slot) -> f64 {
    let column =
        slot.stacked.iter().map(|&leaf| slots[leaf].width + SPINE + GAP).fold(0.0, f64::max);
    slot.beside.iter().map(|&child| slots[child].span + GAP).sum::<f64>() + column - GAP
}

fn measure(tree: &Decomposition, texts: &[Text]) -> Vec<Slot> {
    let children = tree.children();
    let mut slots = vec![Slot::default(); texts.len()];
    for index in tree.preorder().into_iter().rev() {
        let lines = [wrapped(&texts[index].cover), wrapped(&texts[index].bag)].concat();
        let longest = lines.iter().map(|line| cells_of(line).min(LINE_CELLS)).max().unwrap_or(0);
        let (mut stacked, mut beside): (Vec<usize>, Vec<usize>) =
            children[index].iter().partition(|&&child| children[child].is_empty());
        if stacked.len() < 3 {
            beside.append(&mut stacked);
        }
        let mut slot = Slot {
            width: PITCH * longest as f64 + 2.0 * PADDING,
            height: LINE_HEIGHT * lines.len() as f64 + PADDING + 2.0,
            beside,
            stacked,
            ..Slot::default()
        };
        slot.span = slot.width.max(row_width(&slots, &slot));
        slots[index] = slot;
    }
    slots
}

/// Gives each slot its place, and returns the path of all links.
fn arrange(tree: &Decomposition, slots: &mut [Slot]) -> String {
    let mut links = String::new();
    for index in tree.preorder() {
        if tree.nodes[index].parent.is_none() {
            (slots[index].left, slots[index].top) = (4.0, 4.0);
        }
        let parent = slots[index].clone();
        let bottom = parent.top + parent.height;
        let fork = format!("M{:.0} {bottom:.0}v{:.0}", parent.middle(), DROP / 2.0);
        let mut left = parent.middle() - row_width(slots, &parent) / 2.0;
        let mut top = bottom + DROP;
        for &child in &parent.beside {
            (slots[child].left, slots[child].top) = (left, top);
            let _ = write!(links, "{fork}H{:.0}V{top:.0}", slots[child].middle());
            left += slots[child].span + GAP;
        }
        for &leaf in &parent.stacked {
            (slots[leaf].left, slots[leaf].top) = (left + SPINE, top);
            let _ = write!(links, "{fork}H{left:.0}V{:.0}h{SPINE}", top + slots[leaf].height / 2.0);
            top += slots[leaf].height + GAP / 2.0;
        }
    }
    links
}

impl Text {
    fn of(graph: &Hypergraph, node: &Node) -> Self {
        let weighted = |(edge, weight): &(EdgeId, crate::Fraction)| {
            let name = graph.edge_name(*edge);
            if weight.is_one() { name.to_owned() } else { format!("{weight} {name}") }
        };
        Self {
            cover: node.cover.iter().map(weighted).collect(),
            bag: node.bag.iter().map(|&vertex| graph.vertex_name(vertex).to_owned()).collect(),
        }
    }
}

/// Names on a few lines, with a count of those that found no room.
fn wrapped(names: &[String]) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for (at, name) in names.iter().enumerate() {
        let is_full = lines.len() == MOST_LINES;
        match lines.last_mut() {
            Some(line) if cells_of(line) + 2 + cells_of(name) <= LINE_CELLS => {
                *line += &format!(", {name}")
            }
            _ if is_full && at + 1 < names.len() => {
                lines.push(format!("and {} more", names.len() - at));
                break;
            }
            _ => lines.push(name.clone()),
        }
    }
    lines
}

fn node_box(node: &Node, text: &Text, slot: &Slot) -> String {
    let vertices = numbers(node.bag.iter().map(|vertex| vertex.index()));
    let edges = numbers(node.cover.iter().map(|(edge, _)| edge.index()));
    let (x, mut y) = (slot.middle() - slot.width / 2.0, slot.top);
    let mut body = format!(
        r#"<g class="node" tabindex="0" data-bag="{vertices}" data-cover="{edges}"><title>Weight {}. Cover: {}. Bag: {}.</title>"#,
        node.weight(),
        label(&text.cover.join(", "), 1000),
        label(&text.bag.join(", "), 2000)
    );
    let _ = write!(
        body,
        r#"<rect x="{x:.0}" y="{y:.0}" width="{:.0}" height="{:.0}" rx="7"/>"#,
        slot.width, slot.height
    );
    for (class, names) in [("cover", &text.cover), ("bag", &text.bag)] {
        for line in wrapped(names) {
            y += LINE_HEIGHT;
            let _ = write!(
                body,
                r#"<text class="{class}" x="{:.0}" y="{:.0}">{}</text>"#,
                x + PADDING,
                y + 1.0,
                label(&line, LINE_CELLS)
            );
        }
    }
    body + "</g>"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn children_stand_below_their_parent_and_no_boxes_overlap() {
        use rand::{RngExt, SeedableRng};
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for size in 1..60 {
            let node = |at: usize| Node {
                parent: (at > 0).then(|| random.random_range(0..at).min(size / 3)),
                bag: Vec::new(),
                cover: Vec::new(),
            };
            let tree = Decomposition { nodes: (0..size).map(node).collect() };
            let text = |at: usize| Text {
                cover: vec!["r".repeat(1 + at % 40)],
                bag: vec!["name".to_owned(); at % 30],
            };
            let mut slots = measure(&tree, &(0..size).map(text).collect::<Vec<_>>());
            arrange(&tree, &mut slots);
            for (at, slot) in slots.iter().enumerate().skip(1) {
                let parent = &slots[tree.nodes[at].parent.unwrap()];
                assert!(slot.top > parent.top + parent.height);
                for other in &slots[..at] {
                    let is_beside =
                        (slot.middle() - other.middle()).abs() >= (slot.width + other.width) / 2.0;
                    assert!(
                        is_beside
                            || slot.top >= other.top + other.height
                            || other.top >= slot.top + slot.height
                    );
                }
            }
        }
    }
}
