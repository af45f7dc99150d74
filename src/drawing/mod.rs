//! Hypergraphs and decompositions as SVG.
//!
//! A part that stands for vertices or an edge lists their numbers in `data-v` or `data-e`, so that a
//! page can light it up.

mod diagram;
mod layout;
mod matrix;
mod tree;

pub(crate) use tree::tree;

use crate::hypergraph::Hypergraph;
use crate::text::markup;

/// The style of all drawings, in light and dark.
pub(crate) const STYLE: &str = include_str!("../../assets/drawing.css");

/// The width and the height of a drawing, and its elements.
struct Picture(f64, f64, String);

fn picture(graph: &Hypergraph) -> Picture {
    diagram::draw(graph).unwrap_or_else(|| matrix::draw(graph))
}

fn svg(label: &str, Picture(width, height, body): Picture, head: &str) -> String {
    let size =
        format!(r#"width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}""#);
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" class="drawing" role="group" aria-label="{}" {size}>{head}{body}</svg>"#,
        markup(label)
    )
}

/// For a page that has [`STYLE`].
pub(crate) fn inline(name: &str, graph: &Hypergraph) -> String {
    svg(&format!("The hypergraph {name}"), picture(graph), "")
}

pub(crate) fn standalone(name: &str, graph: &Hypergraph) -> String {
    let head = format!(
        r#"<title>{}</title><style>{STYLE}</style><rect class="paper" width="100%" height="100%"/>"#,
        markup(name)
    );
    svg(&format!("The hypergraph {name}"), picture(graph), &head) + "\n"
}

/// At most `most` characters, ready for markup.
fn label(text: &str, most: usize) -> String {
    let cut = text
        .char_indices()
        .nth(most)
        .map(|_| text.chars().take(most - 1).chain(['…']).collect::<String>());
    markup(cut.as_deref().unwrap_or(text)).into_owned()
}

/// The room that a label takes.
fn label_width(text: &str, most: usize) -> f64 {
    6.7 * text.chars().take(most).count() as f64
}

fn numbers(items: impl Iterator<Item = usize>) -> String {
    items.map(|item| item.to_string()).collect::<Vec<_>>().join(" ")
}
