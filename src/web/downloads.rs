//! Files to download, and the report.

use axum::extract::{Path, State};
use axum::http::header;
use axum::response::{IntoResponse, Response};

use super::listing::Parameters;
use super::{Refusal, Shared, off_thread};
use crate::dataset::{Dataset, Filter, Id, Table};
use crate::decomposition::Measure;
use crate::export::{Formats, TableFormat, to_zip};
use crate::formats::{GraphFormat, dot, gml, htd};
use crate::hypergraph::Hypergraph;
use crate::width::Bounds;

/// `name` is never users' text.
fn attachment(name: &str, content: Vec<u8>) -> Response {
    let kind = match name.rsplit('.').next() {
        Some("zip") => "application/zip",
        Some("csv") => "text/csv; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some("json") => "application/json",
        _ => "text/plain; charset=utf-8",
    };
    (
        [
            (header::CONTENT_TYPE, kind.to_owned()),
            (header::CONTENT_DISPOSITION, format!("attachment; filename=\"{name}\"")),
        ],
        content,
    )
        .into_response()
}

pub(super) async fn zip(
    State(workbench): Shared,
    parameters: Parameters,
) -> Result<Response, Refusal> {
    let (filter, formats) = (
        parameters.filter()?,
        Formats {
            graphs: Some(parameters.choice("format")?.unwrap_or_default()),
            tables: TableFormat::Csv,
        },
    );
    let _turn = workbench.heavy_work.acquire().await;
    let pack = move |dataset: &_| {
        let mut archive = std::io::Cursor::new(Vec::new());
        to_zip(dataset, &filter, formats, &mut archive)?;
        Ok(attachment("hypergraphs.zip", archive.into_inner()))
    };
    workbench.read(pack).await
}

pub(super) async fn csv(
    State(workbench): Shared,
    parameters: Parameters,
) -> Result<Response, Refusal> {
    let (filter, _turn) = (parameters.filter()?, workbench.heavy_work.acquire().await);
    let write = move |dataset: &Dataset| {
        let mut table = Vec::new();
        dataset.atomically(|| dataset.write_csv(Table::Hypergraphs, &filter, &mut table))?;
        Ok(attachment("hypergraphs.csv", table))
    };
    workbench.read(write).await
}

pub(super) async fn statements(State(workbench): Shared) -> Result<Response, Refusal> {
    let _turn = workbench.heavy_work.acquire().await;
    let write = |dataset: &Dataset| {
        let mut table = Vec::new();
        dataset
            .atomically(|| dataset.write_csv(Table::Statements, &Filter::default(), &mut table))?;
        Ok(attachment("statements.csv", table))
    };
    workbench.read(write).await
}

/// `hypergraph.hg`, a witness such as `ghw.htd`, or `ghw.proof.json`. The download's name starts with `stem`.
fn file_of(
    name: &str,
    graph: &Hypergraph,
    bounds: &[Bounds],
    stem: Id,
    file: &str,
) -> Result<Response, Refusal> {
    let (what, ending) = file.split_once('.').unwrap_or_default();
    let mut out = Vec::new();
    if let Some(measure) = Measure::from_name(what) {
        let bounds = bounds
            .iter()
            .find(|bounds| bounds.measure() == measure)
            .ok_or_else(|| Refusal::missing("decomposition"))?;
        match (ending, bounds.decomposition()) {
            ("htd", Some(tree)) => htd::write(&mut out, graph, tree, measure)?,
            ("gml", Some(tree)) => gml::write(&mut out, graph, tree)?,
            ("json", Some(_)) => out = bounds.to_json(name, graph, None).to_string().into(),
            ("proof.json", _) if bounds.proof().is_some() => {
                out = bounds.to_json_with_proof(name, graph, None).to_string().into()
            }
            ("proof.json", _) => return Err(Refusal::missing("proof")),
            _ => return Err(Refusal::missing("decomposition")),
        }
        return Ok(attachment(&format!("{stem}.{file}"), out));
    }
    let format = [GraphFormat::Hg, GraphFormat::Pace, GraphFormat::Hif]
        .into_iter()
        .find(|format| format.ending() == ending);
    match (what, ending, format) {
        ("hypergraph", _, Some(format)) => format.write(&mut out, name, graph)?,
        ("hypergraph", "dot", _) => dot::write(&mut out, name, graph)?,
        ("hypergraph", "svg", _) => out = crate::drawing::standalone(name, graph).into(),
        _ => return Err(Refusal::missing("file")),
    }
    Ok(attachment(&format!("{stem}.{ending}"), out))
}

pub(super) async fn file(
    State(workbench): Shared,
    Path((id, file)): Path<(Id, String)>,
) -> Result<Response, Refusal> {
    let write = move |dataset: &Dataset| {
        let row = dataset.row(id)?.ok_or_else(|| Refusal::missing("hypergraph"))?;
        let graph = dataset.hypergraph(id)?;
        let bounds: Vec<Bounds> =
            dataset.findings(id, &graph)?.into_iter().map(|finding| finding.bounds).collect();
        file_of(&row.name, &graph, &bounds, id, &file)
    };
    workbench.read(write).await
}

pub(super) async fn analysed_file(
    State(workbench): Shared,
    Path((id, number, file)): Path<(String, usize, String)>,
) -> Result<Response, Refusal> {
    let (extracted, outcome) = workbench.analyses.find(&id)?.result(number)?;
    let bounds: Vec<Bounds> = outcome.bounds.into_iter().flatten().collect();
    off_thread(move || {
        file_of(&extracted.name, &extracted.hypergraph, &bounds, number as Id, &file)
    })
    .await
}

pub(super) async fn report(
    State(workbench): Shared,
    Path(file): Path<String>,
) -> Result<Response, Refusal> {
    let _turn = workbench.heavy_work.acquire().await;
    let files = workbench.read(|dataset| Ok(crate::report::files(dataset, true)?)).await?;
    let (name, content) = files
        .into_iter()
        .find(|(name, _)| *name == file)
        .ok_or_else(|| Refusal::missing("table"))?;
    Ok(if name == "index.html" {
        axum::response::Html(content).into_response()
    } else {
        attachment(&name, content.into())
    })
}
