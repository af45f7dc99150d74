//! The pages. Their templates escape all but the drawings, which escape their own text.

use askama::Template;
use axum::Form;
use axum::extract::{Path, State};
use axum::http::HeaderMap;
use axum::response::{Html, Redirect};

use super::analyses;
use super::listing::{Parameters, names_of};
use super::submission::Submission;
use super::{Refusal, Shared, off_thread};
use crate::dataset::{Dataset, Id, Occurrence, Order, RANGES, Row};
use crate::decomposition::Measure;
use crate::drawing;
use crate::error::At;
use crate::extract::sql::explanation::{Explanation, Fate};
use crate::extract::{Dialect, Extracted, Format, Problem};
use crate::pipeline::upload::{Outcome, Progress};
use crate::properties::Properties;
use crate::text::grouped;
use crate::threads::lock;
use crate::width::{Bounds, explain_argument};

type Page = Result<Html<String>, Refusal>;

/// The hypergraphs of an analysis that get a drawing, and the statements and problems that are shown.
const DRAWN: usize = 12;
const SHOWN: usize = 100;

fn render(page: impl Template) -> Page {
    Ok(Html(page.render().at("the page")?))
}

/// Where a stretch stands in a list, and the addresses of its neighbours.
struct Pager {
    text: String,
    previous: Option<String>,
    next: Option<String>,
}

impl Pager {
    fn new(parameters: &Parameters, total: usize) -> Result<Self, Refusal> {
        let (offset, limit) = parameters.stretch()?;
        let end = total.min(offset + limit);
        let text = format!(
            "{}–{} of {}",
            grouped(end.min(offset + 1) as u64),
            grouped(end as u64),
            grouped(total as u64)
        );
        let previous = (offset > 0)
            .then(|| parameters.with("offset", offset.min(total).saturating_sub(limit)));
        Ok(Self { text, previous, next: (end < total).then(|| parameters.with("offset", end)) })
    }
}

#[derive(Template)]
#[template(path = "list.html")]
struct List {
    parameters: Parameters,
    order: Order,
    labels: [Vec<String>; 2],
    total: usize,
    rows: Vec<Row>,
    pager: Pager,
}

impl List {
    /// Each column's name, the address that sorts by it, and how it is sorted now.
    fn columns(&self) -> Vec<(&'static str, String, Option<&'static str>)> {
        let column = |name: &'static str| {
            let sorted = (self.order.0 == name).then_some(if self.order.1 {
                "descending"
            } else {
                "ascending"
            });
            let descends = sorted.map_or(!matches!(name, "id" | "name"), |_| !self.order.1);
            (
                name,
                self.parameters.with("sort", format!("{}{name}", if descends { "-" } else { "" })),
                sorted,
            )
        };
        ["id", "name"].into_iter().chain(RANGES[1..].iter().copied()).map(column).collect()
    }
}

pub(super) async fn list(State(workbench): Shared, parameters: Parameters) -> Page {
    let (filter, order, (offset, limit)) =
        (parameters.filter()?, parameters.order()?, parameters.stretch()?);
    let (labels, page) = tokio::join!(
        workbench.read(|dataset| Ok(dataset.labels()?)),
        workbench.read(move |dataset| Ok(dataset.page(&filter, order, offset, limit)?))
    );
    let (total, rows) = page?;
    render(List {
        pager: Pager::new(&parameters, total)?,
        parameters,
        order,
        labels: labels?,
        total,
        rows,
    })
}

#[derive(Template)]
#[template(path = "hypergraph.html")]
struct Detail {
    row: Row,
    bounds: Vec<Bounds>,
    measure: Measure,
    picture: String,
    /// The number of nodes, and their drawing unless they are too many.
    tree: Option<(usize, Option<String>)>,
    occurrences: Vec<Occurrence>,
    pager: Pager,
}

pub(super) async fn hypergraph(
    State(workbench): Shared,
    Path(id): Path<Id>,
    parameters: Parameters,
) -> Page {
    let (measure, (offset, limit)) =
        (parameters.choice("measure")?.unwrap_or(Measure::Hw), parameters.stretch()?);
    let show = move |dataset: &Dataset| {
        let (row, graph) = (
            dataset.row(id)?.ok_or_else(|| Refusal::missing("hypergraph"))?,
            dataset.hypergraph(id)?,
        );
        let bounds: Vec<Bounds> =
            dataset.findings(id, &graph)?.into_iter().map(|finding| finding.bounds).collect();
        let tree = bounds
            .iter()
            .find(|bounds| bounds.measure() == measure)
            .and_then(Bounds::decomposition);
        let tree = tree.map(|tree| (tree.nodes().len(), drawing::tree(&graph, tree)));
        let (total, occurrences) = dataset.occurrences_of(id, offset, limit)?;
        render(Detail {
            picture: drawing::inline(&row.name, &graph),
            row,
            bounds,
            measure,
            tree,
            occurrences,
            pager: Pager::new(&parameters, total)?,
        })
    };
    workbench.read(show).await
}

#[derive(Template)]
#[template(path = "form.html")]
struct Paste {
    takes_uploads: bool,
    needs_token: bool,
    max_upload: String,
    dialects: Vec<String>,
    formats: Vec<String>,
}

pub(super) async fn form(State(workbench): Shared) -> Page {
    let (takes_uploads, needs_token) =
        (workbench.takes_changes(), workbench.settings.token.is_some());
    let max_upload = indicatif::HumanBytes(workbench.settings.max_upload as u64).to_string();
    render(Paste {
        takes_uploads,
        needs_token,
        max_upload,
        dialects: names_of::<Dialect>(),
        formats: names_of::<Format>(),
    })
}

pub(super) async fn submit(
    State(workbench): Shared,
    Submission(upload): Submission,
) -> Result<Redirect, Refusal> {
    Ok(Redirect::to(&format!("/analyses/{}", workbench.enqueue(upload)?)))
}

#[derive(Template)]
#[template(path = "analysis.html")]
struct Results<'a> {
    id: &'a str,
    name: &'a str,
    state: analyses::State,
    needs_token: bool,
    extracted: &'a [Extracted],
    /// Each hypergraph with what is known of it, and perhaps its drawing.
    results: Vec<(&'a Extracted, &'a Outcome, Option<String>)>,
    explanations: &'a [Explanation],
    problems: &'a [Problem],
}

impl Results<'_> {
    fn fate(&self, explanation: &Explanation, fate: &Fate) -> String {
        match fate {
            Fate::Hypergraph(position) => {
                format!("gives {}", self.extracted[explanation.first_hypergraph + position].name)
            }
            other => other.describe().to_owned(),
        }
    }
}

pub(super) async fn analysis(State(workbench): Shared, Path(id): Path<String>) -> Page {
    let (analysis, needs_token) =
        (workbench.analyses.find(&id)?, workbench.settings.token.is_some());
    off_thread(move || {
        let (state, Progress { extraction, results }) =
            (analysis.state(), lock(&analysis.upload.progress).clone());
        let picture = |position: usize, extracted: &Extracted| {
            (position < DRAWN).then(|| drawing::inline(&extracted.name, &extracted.hypergraph))
        };
        let results = extraction
            .hypergraphs
            .iter()
            .zip(&results)
            .enumerate()
            .map(|(at, (extracted, outcome))| (extracted, outcome, picture(at, extracted)))
            .collect();
        let (extracted, explanations, problems) =
            (&extraction.hypergraphs, &extraction.explanations, &extraction.problems);
        render(Results {
            id: &id,
            name: &analysis.upload.file.source,
            state,
            needs_token,
            extracted,
            results,
            explanations,
            problems,
        })
    })
    .await
}

#[derive(Default, serde::Deserialize)]
#[serde(default)]
pub(super) struct Addition {
    collection: String,
    token: String,
}

pub(super) async fn add(
    State(workbench): Shared,
    Path(id): Path<String>,
    headers: HeaderMap,
    Form(form): Form<Addition>,
) -> Result<Redirect, Refusal> {
    workbench.check_token(&headers, &form.token)?;
    Ok(Redirect::to(&match workbench.add(&id, &form.collection).await?[..] {
        [only] => format!("/hypergraphs/{only}"),
        _ => format!("/analyses/{id}"),
    }))
}

#[derive(Template)]
#[template(path = "api.html")]
struct Api;

pub(super) async fn api() -> Page {
    render(Api)
}

#[derive(Template)]
#[template(path = "refusal.html")]
struct Refused<'a> {
    refusal: &'a Refusal,
}

pub(super) fn refusal(refusal: &Refusal) -> Html<String> {
    Html(Refused { refusal }.render().unwrap_or_default())
}
