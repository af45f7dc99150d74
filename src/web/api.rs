//! The JSON API. `templates/api.html` documents it.

use axum::Json;
use axum::extract::{Path, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::IntoResponse;
use serde_json::{Value, json};

use super::listing::Parameters;
use super::submission::Submission;
use super::{Refusal, Shared, off_thread};
use crate::dataset::{Dataset, Filter, Id, Row};
use crate::decomposition::Measure;
use crate::formats::json::Edges;
use crate::properties::Properties;
use crate::threads::lock;

type Answer = Result<Json<Value>, Refusal>;

/// The columns of `hypergraphs.csv`, with the collections and classes.
fn summary(row: &Row) -> Value {
    let mut object = json!({"id": row.id, "name": row.name, "occurrences": row.occurrences});
    Properties::NAMES
        .iter()
        .zip(row.properties)
        .for_each(|(name, value)| object[*name] = json!(value));
    let number = |width: Option<f64>| {
        width.map(|width| if width.fract() == 0.0 { json!(width as u64) } else { json!(width) })
    };
    for (measure, (lower, upper)) in Measure::ALL.into_iter().zip(row.widths) {
        object[format!("{measure}_lower")] = json!(number(lower));
        object[format!("{measure}_upper")] = json!(number(upper));
    }
    object["collections"] = json!(row.collections);
    object["classes"] = json!(row.classes);
    object["cyclic"] = json!(row.cyclic);
    object
}

pub(super) async fn dataset(State(workbench): Shared) -> Answer {
    let takes_uploads = workbench.takes_changes();
    let describe = move |dataset: &Dataset| {
        let ([collections, classes], count) =
            (dataset.labels()?, dataset.ids(&Filter::default())?.len());
        Ok(Json(
            json!({"hypergraphs": count, "collections": collections, "classes": classes, "settings": dataset.settings()?, "takes_uploads": takes_uploads}),
        ))
    };
    workbench.read(describe).await
}

pub(super) async fn list(State(workbench): Shared, parameters: Parameters) -> Answer {
    let (filter, order, (offset, limit)) =
        (parameters.filter()?, parameters.order()?, parameters.stretch()?);
    let (total, rows) =
        workbench.read(move |dataset| Ok(dataset.page(&filter, order, offset, limit)?)).await?;
    Ok(Json(
        json!({"total": total, "offset": offset, "hypergraphs": rows.iter().map(summary).collect::<Vec<_>>()}),
    ))
}

pub(super) async fn hypergraph(State(workbench): Shared, Path(id): Path<Id>) -> Answer {
    let describe = move |dataset: &Dataset| {
        let (row, graph) = (
            dataset.row(id)?.ok_or_else(|| Refusal::missing("hypergraph"))?,
            dataset.hypergraph(id)?,
        );
        let mut object = summary(&row);
        object["structure"] = json!(Edges(&graph));
        object["widths"] = dataset
            .findings(id, &graph)?
            .iter()
            .map(|finding| finding.bounds.to_json(&row.name, &graph, None))
            .collect();
        Ok(Json(object))
    };
    workbench.read(describe).await
}

pub(super) async fn occurrences(
    State(workbench): Shared,
    Path(id): Path<Id>,
    parameters: Parameters,
) -> Answer {
    let (offset, limit) = parameters.stretch()?;
    match workbench.read(move |dataset| Ok(dataset.occurrences_of(id, offset, limit)?)).await? {
        (0, _) => Err(Refusal::missing("hypergraph")),
        (total, occurrences) => {
            Ok(Json(json!({"total": total, "offset": offset, "occurrences": occurrences})))
        }
    }
}

pub(super) async fn statements(State(workbench): Shared, parameters: Parameters) -> Answer {
    let (offset, limit) = parameters.stretch()?;
    let find = move |dataset: &Dataset| {
        Ok(dataset.statements(&parameters.selection(dataset)?, offset, limit)?)
    };
    let found = workbench.read(find).await?;
    Ok(Json(
        json!({"total": found.total, "has_more": found.has_more, "offset": offset, "statements": found.rows}),
    ))
}

pub(super) async fn statement(State(workbench): Shared, Path(id): Path<Id>) -> Answer {
    let row = workbench.read(move |dataset| Ok(dataset.statement(id)?)).await?;
    Ok(Json(json!(row.ok_or_else(|| Refusal::missing("statement"))?)))
}

pub(super) async fn problems(State(workbench): Shared, parameters: Parameters) -> Answer {
    let (offset, limit) = parameters.stretch()?;
    let find =
        move |dataset: &Dataset| Ok(dataset.problems(parameters.get("cause"), offset, limit)?);
    let (total, problems) = workbench.read(find).await?;
    Ok(Json(json!({"total": total, "offset": offset, "problems": problems})))
}

pub(super) async fn submit(
    State(workbench): Shared,
    submission: Submission,
) -> Result<impl IntoResponse, Refusal> {
    let id = workbench.enqueue(submission)?;
    let url = format!("/api/analyses/{id}");
    Ok((
        StatusCode::ACCEPTED,
        [(header::LOCATION, url.clone())],
        Json(json!({"id": id, "url": url})),
    ))
}

pub(super) async fn analysis(State(workbench): Shared, Path(id): Path<String>) -> Answer {
    let analysis = workbench.analyses.find(&id)?;
    off_thread(move || {
        let state = analysis.state();
        let progress = lock(&analysis.upload.progress).clone();
        let extraction = &progress.extraction;
        let hypergraphs = progress.analysed().map(|(extracted, outcome)| {
            let (name, graph) = (&extracted.name, &extracted.hypergraph);
            let widths: Vec<Value> = outcome.bounds.iter().flatten().map(|bounds| bounds.to_json(name, graph, None)).collect();
            json!({"name": name, "line": extracted.line, "count": extracted.count, "notes": extracted.notes, "structure": Edges(graph),
                "properties": outcome.properties, "widths": widths, "same_as": outcome.same_as})
        });
        let problems = extraction.problems.iter().map(|problem| json!({"source": problem.source, "line": problem.line, "severity": problem.severity.name(), "message": problem.message}));
        Ok(Json(json!({"id": id, "state": state.name(), "message": state.message, "added": state.added, "extracted": extraction.hypergraphs.len(),
            "hypergraphs": hypergraphs.collect::<Vec<_>>(), "explanations": extraction.explanations, "problems": problems.collect::<Vec<_>>()})))
    })
    .await
}

pub(super) async fn add(
    State(workbench): Shared,
    Path(id): Path<String>,
    parameters: Parameters,
    headers: HeaderMap,
) -> Answer {
    workbench.check_token(&headers, "")?;
    Ok(Json(json!({"added": workbench.add(&id, parameters.get("collection")).await?})))
}
