//! The list of a dataset's distinct statements, and the page of one.

use askama::Template;
use axum::extract::{Path, State};

use super::{Page, Pager, render};
use crate::dataset::{Cost, Dataset, Id, Row, Selection, StatementRow};
use crate::decomposition::Measure;
use crate::report::Card;
use crate::text::{counted, duration, grouped};
use crate::web::listing::Parameters;
use crate::web::{Refusal, Shared};

const PLACES: usize = 50;

#[derive(Template)]
#[template(path = "statements.html")]
struct List {
    selection: Selection,
    total: String,
    rows: Vec<StatementRow>,
    is_timed: bool,
    pager: Pager,
}

pub(in crate::web) async fn list(State(workbench): Shared, parameters: Parameters) -> Page {
    let (offset, limit) = parameters.stretch()?;
    let show = move |dataset: &Dataset| {
        let selection = parameters.selection(dataset)?;
        let found = dataset.statements(&selection, offset, limit)?;
        let mut pager = Pager::new(&parameters, found.total + usize::from(found.has_more))?;
        let mut total = counted(found.total as u64, "statement");
        if found.has_more {
            (total, pager.text) =
                ("Many statements".to_owned(), format!("from {}", grouped(offset as u64 + 1)));
        }
        render(List {
            selection,
            total,
            rows: found.rows,
            is_timed: dataset.usual_cost()? == Cost::Time,
            pager,
        })
    };
    workbench.read(show).await
}

#[derive(Template)]
#[template(path = "statement.html")]
struct Detail {
    card: Card,
    is_served: bool,
    hypergraphs: Vec<Row>,
    notes: Vec<String>,
    /// The file, the first line, and the executions.
    places: Vec<(String, i64, u64)>,
}

pub(in crate::web) async fn detail(State(workbench): Shared, Path(id): Path<Id>) -> Page {
    let show = move |dataset: &Dataset| {
        let row = dataset.statement(id)?.ok_or_else(|| Refusal::missing("statement"))?;
        let hypergraphs = row.hypergraphs.iter().filter_map(|&id| dataset.row(id).transpose());
        render(Detail {
            hypergraphs: hypergraphs.collect::<crate::error::Result<_>>()?,
            card: Card::of(dataset, row)?,
            is_served: true,
            notes: dataset.notes_of_statement(id)?,
            places: dataset.places_of_statement(id, PLACES)?,
        })
    };
    workbench.read(show).await
}
