//! The form for an analysis, and the pages of its results.

use std::cmp::Reverse;
use std::sync::Arc;

use askama::Template;
use axum::extract::{Path, State};
use axum::http::HeaderMap;
use axum::response::Redirect;

use super::shape::{Shape, Subject, range};
use super::{Page, Pager, render, without_flags};
use crate::extract::sql::explanation::{Explanation, Fate};
use crate::extract::{Dialect, Extracted, Extraction, Format};
use crate::pipeline::upload::Outcome;
use crate::text::{counted, grouped};
use crate::threads::lock;
use crate::web::analyses::{self, Analysis};
use crate::web::listing::{Parameters, names_of};
use crate::web::submission::{Draft, Submission};
use crate::web::{Refusal, Shared, Workbench, off_thread};

/// The statements that a summary explains, and the problems that it shows.
const EXPLAINED: usize = 3;
const PROBLEMS: usize = 20;

#[derive(Template)]
#[template(path = "fields.html")]
struct Fields {
    draft: Draft,
    needs_token: bool,
}

impl Fields {
    fn new(workbench: &Workbench, draft: Draft) -> Self {
        Self { draft, needs_token: workbench.settings.token.is_some() }
    }

    /// Each list's label, its field, its choices and the chosen one.
    fn lists(&self) -> [(&str, &str, Vec<String>, &String); 2] {
        [
            ("Kind", "format", names_of::<Format>(), &self.draft.format),
            ("Dialect", "dialect", names_of::<Dialect>(), &self.draft.dialect),
        ]
    }
}

#[derive(Template)]
#[template(path = "form.html")]
struct Form {
    takes_uploads: bool,
    max_upload: String,
    fields: Fields,
}

pub(in crate::web) async fn form(State(workbench): Shared) -> Page {
    render(Form {
        takes_uploads: workbench.takes_changes(),
        max_upload: indicatif::HumanBytes(workbench.settings.max_upload as u64).to_string(),
        fields: Fields::new(&workbench, Draft::default()),
    })
}

pub(in crate::web) async fn submit(
    State(workbench): Shared,
    submission: Submission,
) -> Result<Redirect, Refusal> {
    Ok(Redirect::to(&format!("/analyses/{}", workbench.enqueue(submission)?)))
}

#[derive(Template)]
#[template(path = "explanation.html")]
struct Explained<'a> {
    explanation: &'a Explanation,
    extraction: &'a Extraction,
}

impl Explained<'_> {
    fn fate(&self, fate: &Fate) -> String {
        match fate {
            Fate::Hypergraph(at) => format!(
                "gives {}",
                self.extraction.hypergraphs[self.explanation.first_hypergraph + at].name
            ),
            other => other.describe().to_owned(),
        }
    }
}

/// An analysed hypergraph in a summary.
struct Line<'a> {
    number: usize,
    extracted: &'a Extracted,
    outcome: &'a Outcome,
    title: String,
}

/// All about one analysed hypergraph.
#[derive(Template)]
#[template(path = "result.html")]
struct Single {
    extracted: Extracted,
    same_as: Option<crate::dataset::Id>,
    is_added: bool,
    shape: Shape,
}

impl Single {
    fn of(analysis: &Analysis, number: usize, parameters: &Parameters) -> Result<Self, Refusal> {
        let (extracted, outcome) = analysis.result(number)?;
        let subject = Subject {
            name: &extracted.name,
            graph: &extracted.hypergraph,
            properties: outcome.properties.values().map(|value| value.map(|value| value as u64)),
            bounds: outcome.bounds.into_iter().flatten().collect(),
            checked: [false; 3],
            is_query: extracted.text.is_some(),
            files: format!("/api/analyses/{}/hypergraphs/{number}", analysis.id),
        };
        let shape = Shape::of(subject, parameters)?;
        Ok(Self {
            extracted,
            same_as: outcome.same_as,
            is_added: analysis.state().added.is_some(),
            shape,
        })
    }
}

/// A query goes by its tables, and anything else by its name.
fn title(extraction: &Extraction, position: usize) -> String {
    let statement =
        extraction.statements.iter().find(|statement| statement.hypergraphs.contains(&position));
    let tables =
        statement.map(|statement| statement.tables.join(", ")).filter(|tables| !tables.is_empty());
    crate::input::excerpt(
        &tables.unwrap_or_else(|| extraction.hypergraphs[position].name.clone()),
        90,
    )
}

#[derive(Template)]
#[template(path = "analysis.html")]
struct Summary<'a> {
    analysis: &'a Analysis,
    state: analyses::State,
    extraction: &'a Extraction,
    analysed: usize,
    cyclic: usize,
    /// Instead of the lines, if the input gave one hypergraph.
    single: Option<Single>,
    lines: Vec<Line<'a>>,
    pager: Pager,
    explanations: Vec<Explained<'a>>,
    fields: Fields,
}

pub(in crate::web) async fn summary(
    State(workbench): Shared,
    Path(id): Path<String>,
    parameters: Parameters,
) -> Page {
    let analysis = workbench.analyses.find(&id)?;
    let (offset, limit) = parameters.stretch()?;
    off_thread(move || {
        let state = analysis.state();
        let progress = lock(&analysis.upload.progress).clone();
        let extraction = &progress.extraction;
        let line = |(number, (extracted, outcome))| -> Line<'_> {
            let outcome: &Outcome = outcome;
            Line { number, extracted, outcome, title: title(extraction, outcome.position) }
        };
        let mut lines: Vec<Line<'_>> = (1..).zip(progress.analysed()).map(line).collect();
        lines.sort_by_key(|line| Reverse((line.outcome.is_cyclic, line.extracted.count)));
        let is_single = extraction.hypergraphs.len() == 1 && lines.len() == 1;
        let explanations =
            extraction.explanations.iter().filter(|_| extraction.explanations.len() <= EXPLAINED);
        render(Summary {
            analysis: &analysis,
            state,
            extraction,
            analysed: lines.len(),
            cyclic: lines.iter().filter(|line| line.outcome.is_cyclic).count(),
            single: is_single.then(|| Single::of(&analysis, 1, &parameters)).transpose()?,
            pager: Pager::new(&parameters, lines.len())?,
            lines: lines.into_iter().skip(offset).take(limit).collect(),
            explanations: explanations
                .map(|explanation| Explained { explanation, extraction })
                .collect(),
            fields: Fields::new(&workbench, analysis.draft.clone()),
        })
    })
    .await
}

#[derive(Template)]
#[template(path = "analysed.html")]
struct Detail<'a> {
    analysis: Arc<Analysis>,
    title: String,
    single: Single,
    explanation: Option<Explained<'a>>,
}

pub(in crate::web) async fn detail(
    State(workbench): Shared,
    Path((id, number)): Path<(String, usize)>,
    parameters: Parameters,
) -> Page {
    let analysis = workbench.analyses.find(&id)?;
    off_thread(move || {
        let single = Single::of(&analysis, number, &parameters)?;
        let progress = lock(&analysis.upload.progress).clone();
        let (extraction, position) = (&progress.extraction, progress.results[number - 1].position);
        let explanation = extraction.explanations.iter().rfind(|explanation| {
            explanation.first_hypergraph <= position
                && single.extracted.text.as_ref() == Some(&explanation.text)
        });
        let explanation = explanation.map(|explanation| Explained { explanation, extraction });
        render(Detail { analysis, title: title(extraction, position), single, explanation })
    })
    .await
}

#[derive(Default, serde::Deserialize)]
#[serde(default)]
pub(in crate::web) struct Addition {
    collection: String,
    token: String,
}

pub(in crate::web) async fn add(
    State(workbench): Shared,
    Path(id): Path<String>,
    headers: HeaderMap,
    axum::Form(form): axum::Form<Addition>,
) -> Result<Redirect, Refusal> {
    workbench.check_token(&headers, &form.token)?;
    Ok(Redirect::to(&match workbench.add(&id, &form.collection).await?[..] {
        [only] => format!("/hypergraphs/{only}"),
        _ => format!("/analyses/{id}"),
    }))
}
