//! What the paper does not have: duplicates, open instances, and the shape of a workload.

use std::cmp::Reverse;

use super::population::{Counting, Population};
use super::table::{Cell, Table};
use super::{Panel, Section};
use crate::dataset::{Dataset, Row};
use crate::decomposition::Measure;
use crate::error::Result;
use crate::input::excerpt;

const TOP: usize = 15;

fn widths(row: &Row) -> [Cell; 3] {
    Measure::ALL.map(|measure| {
        Cell::number(row.width_text(measure)).styled(if row.exact(measure).is_some() {
            ""
        } else {
            "open"
        })
    })
}

fn hypergraphs<'a>(name: &str, title: &str, rows: impl Iterator<Item = &'a Row>) -> Table {
    let cells = |row: &Row| {
        let sizes = row.properties[..2].iter().map(|size| Cell::number(size.unwrap_or(0)));
        [Cell::text(row.id.to_string()), Cell::text(&row.name), Cell::number(row.occurrences)]
            .into_iter()
            .chain(sizes)
            .chain(widths(row))
            .collect()
    };
    Table::new(
        name,
        title,
        ["id", "name", "occurrences", "vertices", "edges", "hw", "ghw", "fhw"],
        rows.map(cells),
    )
}

pub(super) fn duplicates(population: &Population) -> Section {
    let rows = population.by_collection.iter().chain(&population.wholes).map(|group| {
        let [all, distinct] = [Counting::Occurrences, Counting::Distinct]
            .map(|counting| population.count(group, counting, |_| true));
        vec![
            Cell::text(&group.name),
            Cell::number(all),
            Cell::number(distinct),
            Cell::share(all.saturating_sub(distinct), all),
        ]
    });
    let mut repeated: Vec<&Row> =
        population.rows.iter().filter(|row| row.occurrences > 1).collect();
    repeated.sort_by_key(|row| Reverse(row.occurrences));

    let tables = [
        Table::new(
            "duplicates",
            "By collection",
            ["collection", "occurrences", "distinct", "duplicates"],
            rows,
        ),
        hypergraphs("most-repeated", "The most repeated", repeated.into_iter().take(TOP)),
    ];
    Section {
        id: "duplicates",
        title: "Duplicates",
        lead: "Two hypergraphs are the same if renaming turns one into the other.".to_owned(),
        panels: tables.map(|table| Panel::of(table).wide()).into(),
    }
}

pub(super) fn open(population: &Population) -> Section {
    let mut open: Vec<&Row> = population
        .rows
        .iter()
        .filter(|row| Measure::ALL.iter().any(|&measure| row.exact(measure).is_none()))
        .collect();
    open.sort_by_key(|row| row.properties[0].unwrap_or(0) + row.properties[1].unwrap_or(0));
    let lead = if open.is_empty() {
        "Every width is exact."
    } else {
        "Hypergraphs with a width that is not exact, the smallest first. The command analyze gives them more time."
    };
    let panel = (!open.is_empty())
        .then(|| Panel::of(hypergraphs("open", "Open bounds", open.into_iter())).wide());
    Section {
        id: "open",
        title: "Open instances",
        lead: lead.to_owned(),
        panels: panel.into_iter().collect(),
    }
}

/// `None` for a dataset with no queries.
pub(super) fn workload(dataset: &Dataset, population: &Population) -> Result<Option<Section>> {
    let share = |(collection, [all, cyclic, unknown]): (String, [u64; 3])| {
        let share = if unknown == 0 {
            Cell::share(cyclic, all)
        } else {
            Cell::number("open").styled("open")
        };
        vec![Cell::text(collection), Cell::number(all), Cell::number(cyclic), share]
    };
    let shares: Vec<Vec<Cell>> = dataset.executions()?.into_iter().map(share).collect();
    let mut frequent = Vec::new();
    for occurrence in dataset.frequent_cyclic_queries(TOP)? {
        let Ok(row) = population.rows.binary_search_by_key(&occurrence.hypergraph, |row| row.id)
        else {
            continue;
        };
        let query = excerpt(
            &occurrence.text.unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" "),
            240,
        );
        let place = format!(
            "{}:{}",
            occurrence.source.rsplit('/').next().unwrap_or_default(),
            occurrence.line
        );
        let start = [
            Cell::number(occurrence.count),
            Cell::text(query).styled("prose"),
            Cell::text(place),
            Cell::text(occurrence.hypergraph.to_string()),
        ];
        frequent.push(start.into_iter().chain(widths(&population.rows[row])).collect());
    }
    let frequent = (!frequent.is_empty()).then(|| {
        Table::new(
            "cyclic-queries",
            "The most frequent cyclic queries",
            ["executions", "query", "place", "id", "hw", "ghw", "fhw"],
            frequent,
        )
    });
    let lead = "The share of queries that are cyclic, by count of executions. A statement with subqueries counts once for each hypergraph that it gives.";
    Ok((!shares.is_empty()).then(|| {
        let tables = [Table::new(
            "workload",
            "Cyclic executions",
            ["collection", "executions", "cyclic", "share"],
            shares,
        )]
        .into_iter()
        .chain(frequent);
        Section {
            id: "workload",
            title: "Workload",
            lead: lead.to_owned(),
            panels: tables.map(|table| Panel::of(table).wide()).collect(),
        }
    }))
}
