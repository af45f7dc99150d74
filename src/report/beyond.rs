//! What the paper does not have: duplicates, open instances and proofs.

use std::cmp::Reverse;

use super::population::{Counting, Population};
use super::table::{Cell, Table};
use super::{Panel, Section};
use crate::dataset::{Dataset, ProofCounts, Row};
use crate::decomposition::Measure;
use crate::error::Result;

const TOP: usize = 15;

pub(super) fn widths(row: &Row) -> [Cell; 3] {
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
        [Cell::hypergraph(row.id), Cell::text(&row.name), Cell::number(row.occurrences)]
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
    repeated.sort_by_cached_key(|row| Reverse(row.occurrences));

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
        statements: Vec::new(),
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
    open.sort_by_cached_key(|row| row.properties[0].unwrap_or(0) + row.properties[1].unwrap_or(0));
    let lead = if open.is_empty() {
        "Every width is exact."
    } else {
        "Hypergraphs with a width that is not exact, the smallest first. The command analyze gives them more time."
    };
    let panel = (!open.is_empty())
        .then(|| Panel::of(hypergraphs("open", "Open bounds", open.into_iter())).wide());
    Section {
        statements: Vec::new(),
        id: "open",
        title: "Open instances",
        lead: lead.to_owned(),
        panels: panel.into_iter().collect(),
    }
}

pub(super) fn proofs(dataset: &Dataset) -> Result<Section> {
    let row = |(measure, counts): (Measure, ProofCounts)| {
        let counts = [counts.checked, counts.unchecked, counts.unproved].map(Cell::number);
        [Cell::text(measure.name())].into_iter().chain(counts).collect()
    };
    let rows = Measure::ALL.into_iter().zip(dataset.proof_counts()?).map(row);
    let table = Table::new(
        "proofs",
        "Lower bounds",
        ["width", "checked", "not checked yet", "unproved"],
        rows,
    );
    let lead = "Each upper bound has a decomposition that was checked. A lower bound has a proof, which `hyperbench verify --proofs` checks. \
        One from an older dataset is unproved until `hyperbench analyze` proves it.";
    Ok(Section::new("proofs", "Proofs", lead, vec![Panel::of(table)]))
}
