//! The dearest statements and the cyclic ones, each whole and with a drawing.

use std::sync::Arc;

use super::population::Population;
use super::table::{Cell, Table};
use super::{Panel, Section, beyond};
use crate::dataset::{Cost, Dataset, Id, Selection, StatementRow};
use crate::drawing::{self, View};
use crate::error::Result;
use crate::extract::{ExtractOptions, Load, extract_text};
use crate::input::excerpt;

const DEAREST: usize = 5;
const CYCLIC: usize = 10;
const LISTED: usize = 15;
/// The steps for a test for isomorphism.
const EFFORT: u64 = crate::properties::DEFAULT_EFFORT / 100;
/// A text with no longer line keeps its own layout.
const LONGEST_LINE: usize = 90;
const LONGEST_FORMATTED: usize = 50_000;

/// A statement as a page shows it.
pub(crate) struct Card {
    pub row: StatementRow,
    pub text: String,
    /// Of its widest hypergraph.
    pub picture: Option<Sketch>,
    /// Its share of the time, or of the executions.
    pub share: Option<String>,
}

pub(crate) struct Sketch {
    pub hypergraph: Id,
    pub svg: String,
    /// If not, it has those of the hypergraph's first occurrence.
    pub has_own_names: bool,
}

impl Sketch {
    /// The store keeps one set of names for each hypergraph, so the statement is read again for its own.
    fn of(dataset: &Dataset, statement: &StatementRow, hypergraph: Id) -> Result<Self> {
        let text = format!("{}\n", statement.text);
        let options = ExtractOptions { threads: 1, ..ExtractOptions::default() };
        let mut own = None;
        for extracted in extract_text("statement", &text, &options)?.hypergraphs {
            if dataset
                .find_isomorphic(&extracted.hypergraph, EFFORT)?
                .is_some_and(|(id, _)| id == hypergraph)
            {
                own = Some(extracted.hypergraph);
                break;
            }
        }
        let has_own_names = own.is_some();
        let graph = own.map_or_else(|| dataset.hypergraph(hypergraph).map(Arc::new), Ok)?;
        let (svg, _) =
            drawing::inline(&format!("of statement {}", statement.id), &graph, View::Drawing);
        Ok(Self { hypergraph, svg, has_own_names })
    }
}

impl Card {
    pub fn of(dataset: &Dataset, row: StatementRow) -> Result<Self> {
        let mut graphs = Vec::new();
        for &id in row.hypergraphs.iter().take(50) {
            graphs.extend(dataset.row(id)?);
        }
        let widest = graphs.iter().max_by_key(|graph| {
            (graph.cyclic, graph.widths[0].0.map(|lower| lower as u64), graph.properties[1])
        });
        let picture = widest.map(|graph| Sketch::of(dataset, &row, graph.id)).transpose()?;
        Ok(Self { text: formatted(&row.text), row, picture, share: None })
    }
}

/// SQL with long lines, laid out by its clauses. Only white space ever changes.
pub(crate) fn formatted(text: &str) -> String {
    let is_laid_out = text.lines().all(|line| line.len() <= LONGEST_LINE);
    let is_other_language = text.contains('{') || text.contains(":-");
    if is_laid_out || is_other_language || text.len() > LONGEST_FORMATTED {
        return text.to_owned();
    }
    let options = sqlformat::FormatOptions {
        max_inline_block: 60,
        max_inline_arguments: Some(70),
        max_inline_top_level: Some(70),
        joins_as_top_level: true,
        ..Default::default()
    };
    let bare = |text: &str| text.split_whitespace().collect::<String>();
    let result = crate::threads::contain(|| {
        sqlformat::format(text, &sqlformat::QueryParams::None, &options)
    });
    result.ok().filter(|result| bare(result) == bare(text)).unwrap_or_else(|| text.to_owned())
}

pub(super) fn sections(
    dataset: &Dataset,
    population: &Population,
    whole: Load,
) -> Result<Vec<Section>> {
    let by = dataset.usual_cost()?;
    let card = |row: StatementRow| -> Result<Card> {
        let share = match by {
            Cost::Time => format!(
                "{} of the time",
                Cell::ratio(row.total_ms.unwrap_or(0.0), whole.milliseconds).shown()
            ),
            Cost::Count => {
                format!("{} of the executions", Cell::share(row.count, whole.count).shown())
            }
        };
        Ok(Card { share: Some(share), ..Card::of(dataset, row)? })
    };
    let top = |only_cyclic: bool, limit: usize| -> Result<(usize, Vec<Card>)> {
        let found =
            dataset.statements(&Selection { only_cyclic, by, ..Selection::default() }, 0, limit)?;
        Ok((found.total, found.rows.into_iter().map(card).collect::<Result<_>>()?))
    };
    let order = if by == Cost::Time { "by their total time" } else { "by their executions" };
    let lead = |total: usize, cards: &[Card]| match total {
        0 => "There are none.".to_owned(),
        _ if total == cards.len() => format!("All that there are, {order}."),
        _ => format!(
            "The first {} of {}, {order}. `statements.csv` has all.",
            cards.len(),
            crate::text::grouped(total as u64)
        ),
    };
    let (all, dearest) = top(false, DEAREST)?;
    let (all_cyclic, cyclic) = top(true, CYCLIC)?;
    let leads = [lead(all, &dearest), lead(all_cyclic, &cyclic)];
    let frequent = Vec::from_iter(most_frequent_cyclic(dataset, population)?);
    Ok(vec![
        Section {
            statements: dearest,
            ..Section::new("dearest", "Dearest statements", &leads[0], Vec::new())
        },
        Section {
            statements: cyclic,
            ..Section::new("cyclic", "Cyclic statements", &leads[1], frequent)
        },
    ])
}

fn most_frequent_cyclic(dataset: &Dataset, population: &Population) -> Result<Option<Panel>> {
    let mut rows = Vec::new();
    for occurrence in dataset.frequent_cyclic_queries(LISTED)? {
        let Ok(row) = population.rows.binary_search_by_key(&occurrence.hypergraph, |row| row.id)
        else {
            continue;
        };
        let words = occurrence.text.as_deref().unwrap_or_default().split_whitespace();
        let file = occurrence.source.rsplit('/').next().unwrap_or_default();
        let mut cells = vec![
            Cell::number(occurrence.count),
            Cell::text(excerpt(&words.collect::<Vec<_>>().join(" "), 240)).styled("prose"),
            Cell::text(format!("{file}:{}", occurrence.line)),
            Cell::hypergraph(occurrence.hypergraph),
        ];
        cells.extend(beyond::widths(&population.rows[row]));
        rows.push(cells);
    }
    let header = ["executions", "query", "place", "id", "hw", "ghw", "fhw"];
    Ok((!rows.is_empty()).then(|| {
        Panel::of(Table::new("cyclic-queries", "The most frequent cyclic queries", header, rows))
            .folded()
    }))
}
