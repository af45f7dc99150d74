//! Hypergraphs and decompositions as SVG.
//!
//! A part that stands for vertices or an edge lists their numbers in `data-v` or `data-e`, so that a
//! page can light it up. Labels are set in a font of fixed pitch, so that their room is known.

mod diagram;
mod layout;
mod matrix;
mod mesh;
mod tree;

pub(crate) use tree::tree;

use crate::hypergraph::Hypergraph;
use crate::text::markup;

/// The style of all drawings, in light and dark.
pub(crate) const STYLE: &str = include_str!("../../assets/drawing.css");

/// The width of a character at the size that [`STYLE`] sets.
const PITCH: f64 = 7.0;

struct Picture {
    width: f64,
    height: f64,
    body: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum View {
    /// A matrix all the same where a drawing would be a tangle.
    #[default]
    Drawing,
    Matrix,
}

fn picture(graph: &Hypergraph, view: View) -> (Picture, View) {
    let drawing = match view {
        View::Drawing => diagram::draw(graph).or_else(|| mesh::draw(graph)),
        View::Matrix => None,
    };
    drawing.map_or_else(|| (matrix::draw(graph), View::Matrix), |drawing| (drawing, View::Drawing))
}

fn svg(label: &str, Picture { width, height, body }: Picture, head: &str) -> String {
    let size =
        format!(r#"width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}""#);
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" class="drawing" role="group" aria-label="{}" {size}>{head}{body}</svg>"#,
        markup(label)
    )
}

/// For a page that has [`STYLE`], with the view that it turned out to be.
pub(crate) fn inline(name: &str, graph: &Hypergraph, view: View) -> (String, View) {
    let (picture, view) = picture(graph, view);
    (svg(&format!("The hypergraph {name}"), picture, ""), view)
}

pub(crate) fn standalone(name: &str, graph: &Hypergraph) -> String {
    let head = format!(
        r#"<title>{}</title><style>{STYLE}</style><rect class="paper" width="100%" height="100%"/>"#,
        markup(name)
    );
    svg(&format!("The hypergraph {name}"), picture(graph, View::Drawing).0, &head) + "\n"
}

/// `None` if there are too many nodes to read.
pub(crate) fn standalone_tree(
    graph: &Hypergraph,
    decomposition: &crate::Decomposition,
) -> Option<String> {
    let head =
        format!(r#"><style>{STYLE}</style><rect class="paper" width="100%" height="100%"/>"#);
    Some(tree(graph, decomposition)?.replacen('>', &head, 1))
}

/// East Asian characters and emoji take two cells.
fn cells(c: char) -> usize {
    if c >= '\u{2e80}' { 2 } else { 1 }
}

fn cells_of(text: &str) -> usize {
    text.chars().map(cells).sum()
}

/// At most `most` cells, ready for markup.
fn label(text: &str, most: usize) -> String {
    if cells_of(text) <= most {
        return markup(text).into_owned();
    }
    let mut used = 0;
    let fits = |c: &char| {
        used += cells(*c);
        used < most
    };
    markup(&text.chars().take_while(fits).chain(['…']).collect::<String>()).into_owned()
}

/// The room that a label takes.
fn label_width(text: &str, most: usize) -> f64 {
    PITCH * cells_of(text).min(most) as f64
}

fn numbers(items: impl Iterator<Item = usize>) -> String {
    items.map(|item| item.to_string()).collect::<Vec<_>>().join(" ")
}
