//! The list of a dataset's hypergraphs, and the page of one.

use askama::Template;
use axum::extract::{Path, State};

use super::shape::{Shape, Subject};
use super::{Page, Pager, render};
use crate::dataset::{Dataset, Id, Occurrence, Order, RANGES, Row};
use crate::decomposition::Measure;
use crate::text::grouped;
use crate::web::listing::Parameters;
use crate::web::{Refusal, Shared};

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

pub(in crate::web) async fn list(State(workbench): Shared, parameters: Parameters) -> Page {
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
    shape: Shape,
    /// Each text once, with its occurrences.
    texts: Vec<(Option<String>, Vec<Occurrence>)>,
    pager: Pager,
}

fn by_text(occurrences: Vec<Occurrence>) -> Vec<(Option<String>, Vec<Occurrence>)> {
    let mut groups: Vec<(Option<String>, Vec<Occurrence>)> = Vec::new();
    for mut occurrence in occurrences {
        let text = occurrence.text.take();
        match groups.iter_mut().find(|(known, _)| *known == text) {
            Some((_, members)) => members.push(occurrence),
            None => groups.push((text, vec![occurrence])),
        }
    }
    groups
}

pub(in crate::web) async fn detail(
    State(workbench): Shared,
    Path(id): Path<Id>,
    parameters: Parameters,
) -> Page {
    let (offset, limit) = parameters.stretch()?;
    let show = move |dataset: &Dataset| {
        let row = dataset.row(id)?.ok_or_else(|| Refusal::missing("hypergraph"))?;
        let graph = dataset.hypergraph(id)?;
        let mut checked = [false; 3];
        for measure in Measure::ALL {
            checked[measure as usize] = dataset.is_checked(id, measure)?;
        }
        let (total, occurrences) = dataset.occurrences_of(id, offset, limit)?;
        let subject = Subject {
            name: &row.name,
            graph: &graph,
            properties: row.properties,
            bounds: dataset
                .findings(id, &graph)?
                .into_iter()
                .map(|finding| finding.bounds)
                .collect(),
            checked,
            is_query: occurrences.iter().any(|occurrence| occurrence.text.is_some()),
            files: format!("/api/hypergraphs/{id}"),
        };
        let shape = Shape::of(subject, &parameters)?;
        render(Detail {
            row,
            shape,
            texts: by_text(occurrences),
            pager: Pager::new(&parameters, total)?,
        })
    };
    workbench.read(show).await
}
