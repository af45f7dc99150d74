//! The pages about a dataset as a whole: its problems, its card and its API.

use std::collections::BTreeMap;

use askama::Template;
use axum::extract::State;

use super::{Page, Pager, render};
use crate::dataset::{Collection, Dataset, ProblemRow, RANGES, Totals};
use crate::text::{counted, grouped};
use crate::web::Shared;
use crate::web::listing::Parameters;

#[derive(Template)]
#[template(path = "problems.html")]
struct Problems {
    parameters: Parameters,
    totals: Totals,
    rows: Vec<ProblemRow>,
    pager: Pager,
}

pub(in crate::web) async fn problems(State(workbench): Shared, parameters: Parameters) -> Page {
    let (offset, limit) = parameters.stretch()?;
    let show = move |dataset: &Dataset| {
        let (total, rows) = dataset.problems(parameters.get("cause"), offset, limit)?;
        render(Problems {
            totals: dataset.totals(None)?,
            rows,
            pager: Pager::new(&parameters, total)?,
            parameters,
        })
    };
    workbench.read(show).await
}

#[derive(Template)]
#[template(path = "card.html")]
struct Card {
    totals: Totals,
    collections: Vec<Collection>,
    settings: BTreeMap<String, String>,
}

impl Card {
    fn figures(&self) -> [(&'static str, u64); 4] {
        [
            ("collections", self.collections.len() as u64),
            ("files", self.totals.files),
            ("statements", self.totals.accounts.statements),
            ("occurrences of hypergraphs", self.totals.extracted),
        ]
    }
}

pub(in crate::web) async fn card(State(workbench): Shared) -> Page {
    let show = |dataset: &Dataset| {
        render(Card {
            totals: dataset.totals(None)?,
            collections: dataset.all_collections()?,
            settings: dataset.settings()?,
        })
    };
    workbench.read(show).await
}

#[derive(Template)]
#[template(path = "api.html")]
struct Api;

pub(in crate::web) async fn api() -> Page {
    render(Api)
}
