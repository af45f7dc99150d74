//! What the pages show of one hypergraph, in the dataset or in an analysis: its figures, its
//! drawing, a decomposition, a plan, and why its bounds hold.

use std::time::Duration;

use askama::Template;

use crate::decomposition::{Decomposition, Measure};
use crate::drawing::{self, View};
use crate::hypergraph::Hypergraph;
use crate::planning::Plans;
use crate::properties::Properties;
use crate::text::grouped;
use crate::web::Refusal;
use crate::web::listing::Parameters;
use crate::width::{Bounds, PlanOptions};

pub(super) struct Subject<'a> {
    pub name: &'a str,
    pub graph: &'a Hypergraph,
    pub properties: [Option<u64>; 8],
    pub bounds: Vec<Bounds>,
    /// Whether the proof has passed the checker, by measure.
    pub checked: [bool; 3],
    pub is_query: bool,
    /// The address that its downloads start with.
    pub files: String,
}

#[derive(Template)]
#[template(path = "shape.html")]
pub(super) struct Shape {
    parameters: Parameters,
    files: String,
    properties: [Option<u64>; 8],
    widths: Vec<Width>,
    picture: String,
    view: View,
    /// Whether there is another view than the matrix.
    offers_drawing: bool,
    measure: Measure,
    tree: Option<Tree>,
    /// For a query.
    plan: Option<ConnectedPlan>,
}

struct Width {
    bounds: Bounds,
    /// The proof in words.
    reasons: Option<String>,
    is_checked: bool,
}

struct ConnectedPlan {
    cost: f64,
    is_optimal: bool,
    outline: String,
}

impl ConnectedPlan {
    fn of(graph: &Hypergraph) -> Option<Self> {
        let options = PlanOptions {
            connected: true,
            timeout: Duration::from_millis(300),
            memory: 128 << 20,
            ..PlanOptions::default()
        };
        let found = Plans::of(graph, None, &options).ok()?;
        let plan = found.plans.first()?;
        Some(Self {
            cost: plan.cost,
            is_optimal: plan.optimal,
            outline: found.outline(plan).join("\n"),
        })
    }
}

struct Tree {
    nodes: usize,
    /// `None` if the nodes are too many.
    svg: Option<String>,
}

impl Tree {
    fn of(graph: &Hypergraph, tree: &Decomposition) -> Self {
        Self { nodes: tree.nodes().len(), svg: drawing::tree(graph, tree) }
    }
}

/// `2`, `3/2`, `3–4` or `≥ 3`
pub(super) fn range(bounds: &Bounds) -> String {
    match bounds.upper() {
        _ if bounds.is_exact() => bounds.lower().to_string(),
        Some(upper) => format!("{}–{upper}", bounds.lower()),
        None => format!("≥ {}", bounds.lower()),
    }
}

impl Shape {
    pub fn of(subject: Subject<'_>, parameters: &Parameters) -> Result<Self, Refusal> {
        let Subject { name, graph, properties, bounds, checked, is_query, files } = subject;
        let measure = parameters.choice("measure")?.unwrap_or(Measure::Hw);
        let wanted = parameters.choice("view")?.unwrap_or_default();
        let (picture, view) = drawing::inline(name, graph, wanted);
        let shown = bounds.iter().find(|bounds| bounds.measure() == measure);
        let tree = shown.and_then(Bounds::decomposition).map(|tree| Tree::of(graph, tree));
        let plan = is_query.then(|| ConnectedPlan::of(graph)).flatten();
        let width = |bounds: Bounds| Width {
            reasons: bounds.proof().map(|proof| proof.explain(graph).join(" ")),
            is_checked: checked[bounds.measure() as usize],
            bounds,
        };
        let widths = bounds.into_iter().map(width).collect();
        Ok(Self {
            parameters: parameters.clone(),
            files,
            properties,
            widths,
            picture,
            view,
            offers_drawing: view == wanted,
            measure,
            tree,
            plan,
        })
    }
}
