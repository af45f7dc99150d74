//! Files to download, and the report.

use axum::extract::{Path, State};
use axum::http::header;
use axum::response::{IntoResponse, Response};

use super::listing::Parameters;
use super::{Refusal, Shared};
use crate::dataset::{Id, Table};
use crate::decomposition::Measure;
use crate::export::{Formats, TableFormat, to_zip};
use crate::formats::{GraphFormat, dot, gml, htd};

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
    let write = move |dataset: &crate::dataset::Dataset| {
        let mut table = Vec::new();
        dataset.atomically(|| dataset.write_csv(Table::Hypergraphs, &filter, &mut table))?;
        Ok(attachment("hypergraphs.csv", table))
    };
    workbench.read(write).await
}

/// `hypergraph.hg`, or a witness such as `ghw.htd`.
pub(super) async fn file(
    State(workbench): Shared,
    Path((id, file)): Path<(Id, String)>,
) -> Result<Response, Refusal> {
    let write = move |dataset: &crate::dataset::Dataset| {
        let row = dataset.row(id)?.ok_or_else(|| Refusal::missing("hypergraph"))?;
        let (graph, mut out, (what, ending)) =
            (dataset.hypergraph(id)?, Vec::new(), file.split_once('.').unwrap_or_default());
        if let Some(measure) = Measure::from_name(what) {
            let bounds = dataset
                .findings(id, &graph)?
                .into_iter()
                .map(|finding| finding.bounds)
                .find(|bounds| bounds.measure() == measure);
            match (
                ending,
                bounds.as_ref().and_then(|bounds| Some((bounds, bounds.decomposition()?))),
            ) {
                ("htd", Some((_, tree))) => htd::write(&mut out, &graph, tree, measure)?,
                ("gml", Some((_, tree))) => gml::write(&mut out, &graph, tree)?,
                ("json", Some((bounds, _))) => {
                    out = bounds.to_json(&row.name, &graph, None).to_string().into()
                }
                _ => return Err(Refusal::missing("decomposition")),
            }
            return Ok(attachment(&format!("{id}.{file}"), out));
        }
        match (
            what,
            ending,
            [GraphFormat::Hg, GraphFormat::Pace, GraphFormat::Hif]
                .into_iter()
                .find(|format| format.ending() == ending),
        ) {
            ("hypergraph", _, Some(format)) => format.write(&mut out, &row.name, &graph)?,
            ("hypergraph", "dot", _) => dot::write(&mut out, &row.name, &graph)?,
            ("hypergraph", "svg", _) => out = crate::drawing::standalone(&row.name, &graph).into(),
            _ => return Err(Refusal::missing("file")),
        }
        Ok(attachment(&format!("{id}.{ending}"), out))
    };
    workbench.read(write).await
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
