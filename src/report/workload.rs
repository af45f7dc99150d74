//! Where the executions and the time of a workload go: by width, by table, and over time.

use super::charts::{self, Axes, Series};
use super::population::Population;
use super::table::{Cell, Table};
use super::{Panel, Section, statements};
use crate::dataset::{Dataset, Share, Split, Workload};
use crate::error::Result;
use crate::extract::{Accounts, Load};
use crate::logs::time::{HOUR, Time};
use crate::text::{counted, duration, grouped};

const TABLES: usize = 15;
const MOST_PERIODS: i64 = 100;
const PERIODS: [(i64, &str); 6] =
    [(1, "hour"), (6, "6 hours"), (24, "day"), (168, "week"), (720, "30 days"), (8760, "365 days")];

/// What the report says of a dataset's queries.
pub(super) struct Findings {
    pub figures: Vec<(&'static str, String)>,
    pub sections: Vec<Section>,
}

/// The statements of one width, or of one reason to have none.
struct Part {
    name: String,
    /// `None` where they have no hypergraph.
    share: Option<Share>,
    load: Load,
}

/// `None` for a dataset with no queries.
pub(super) fn findings(dataset: &Dataset, population: &Population) -> Result<Option<Findings>> {
    let workload = dataset.workload()?;
    let accounts = dataset.totals(None)?.accounts;
    if workload.widths.is_empty() && accounts.unreadable + accounts.unrecognised == 0 {
        return Ok(None);
    }
    let parts = parts(&workload, &accounts);
    let whole = sum(parts.iter().map(|part| part.load));
    let cyclic = sum(workload
        .widths
        .iter()
        .filter(|((lower, _), _)| *lower > 1)
        .map(|(_, share)| share.load));
    let mut figures = vec![
        ("executions", grouped(whole.count)),
        ("of them cyclic", Cell::share(cyclic.count, whole.count).shown()),
    ];
    if whole.milliseconds > 0.0 {
        figures.push(("of time", duration(whole.milliseconds)));
        figures
            .push(("of it cyclic", Cell::ratio(cyclic.milliseconds, whole.milliseconds).shown()));
    }
    figures.push((
        "unreadable or not recognised",
        Cell::share(accounts.unreadable + accounts.unrecognised, whole.count).shown(),
    ));
    let panels = vec![by_width(&parts, whole), by_collection(dataset)?];
    let mut sections =
        vec![Section::new("workload", "Workload", advice(&accounts, &workload, whole), panels)];
    sections.extend(statements::sections(dataset, population, whole)?);
    sections.extend(tables(&workload, whole));
    sections.extend(course(&workload));
    Ok(Some(Findings { figures, sections }))
}

fn sum(loads: impl Iterator<Item = Load>) -> Load {
    let mut total = Load::default();
    loads.for_each(|load| total.add(load));
    total
}

fn parts(workload: &Workload, accounts: &Accounts) -> Vec<Part> {
    let of_width = |(bounds, share): (&(i64, Option<i64>), &Share)| {
        let name = match *bounds {
            (1, _) => "hw 1, acyclic".to_owned(),
            (lower, Some(upper)) if lower == upper => format!("hw {lower}"),
            (lower, Some(upper)) => format!("hw {lower}–{upper}"),
            (lower, None) => format!("hw ≥ {lower}"),
        };
        Part { name, share: Some(*share), load: share.load }
    };
    let mut parts: Vec<Part> = workload.widths.iter().map(of_width).collect();
    let explained =
        sum(parts.iter().map(|part| part.load)).milliseconds + accounts.unreadable_milliseconds;
    let others = [
        ("no table", accounts.with_no_table(), (accounts.milliseconds - explained).max(0.0)),
        ("unreadable", accounts.unreadable, accounts.unreadable_milliseconds),
        ("not recognised", accounts.unrecognised, 0.0),
    ];
    parts.extend(others.map(|(name, count, milliseconds)| Part {
        name: name.to_owned(),
        share: None,
        load: Load { count, milliseconds },
    }));
    parts
}

fn by_width(parts: &[Part], whole: Load) -> Panel {
    let is_timed = whole.milliseconds > 0.0;
    let row = |part: &Part| {
        let known = |count: fn(Share) -> u64| {
            part.share.map(|share| Cell::number(count(share))).unwrap_or_default()
        };
        let mut cells = vec![
            Cell::text(&part.name),
            known(|share| share.statements),
            Cell::number(part.load.count),
            Cell::share(part.load.count, whole.count),
        ];
        if is_timed {
            cells.extend([
                Cell::seconds(part.load.milliseconds),
                Cell::ratio(part.load.milliseconds, whole.milliseconds),
            ]);
        }
        cells.push(known(|share| share.incomplete.count));
        cells
    };
    let mut header = vec!["width", "statements", "executions", "share"];
    let values = |of: fn(Load) -> f64| parts.iter().map(|part| of(part.load)).collect();
    let mut series = vec![Series {
        name: "executions",
        class: "plus",
        values: values(|load| load.count as f64),
    }];
    if is_timed {
        header.extend(["seconds", "of time"]);
        series.push(Series {
            name: "time",
            class: "second",
            values: values(|load| load.milliseconds),
        });
    }
    header.push("incomplete");
    let title = if is_timed { "Executions and time by width" } else { "Executions by width" };
    let labels: Vec<String> = parts.iter().map(|part| part.name.clone()).collect();
    Panel::of(Table::new("widths-of-statements", title, header, parts.iter().map(row)))
        .with_chart(charts::bars(title, &labels, &series))
        .side_by_side()
}

/// What the shares leave out, and what would help.
fn advice(accounts: &Accounts, workload: &Workload, whole: Load) -> String {
    let part = |count: u64| {
        format!("{} ({})", counted(count, "execution"), Cell::share(count, whole.count).shown())
    };
    let is_open = workload.widths.keys().any(|(lower, upper)| Some(*lower) != *upper);
    let lines = [
        (true, "A statement counts under the largest hw of its hypergraphs. One with no table is a COMMIT, a SET or the like.".to_owned()),
        (accounts.unreadable > 0, format!("Unreadable: {}. `problems.csv` gives the place and the cause of each; `--dialect` may help.", part(accounts.unreadable))),
        (accounts.unrecognised > 0, format!("Not recognised: {}, which look like queries but stand in no known form. `problems.csv` says where; `--input-format` or `--query-column` may help.", part(accounts.unrecognised))),
        (accounts.incomplete > 0, format!("Incomplete: {}, in which a join could not be placed and was dropped, so the width may be another. `--schema` mends that.", part(accounts.incomplete))),
        (is_open, "A range is a width that is still open. `hyperbench analyze` narrows it.".to_owned()),
        (whole.milliseconds <= 0.0, "The input has no durations. A slow log has them, or PostgreSQL's with `log_min_duration_statement`.".to_owned()),
    ];
    lines
        .into_iter()
        .filter(|(holds, _)| *holds)
        .map(|(_, line)| line)
        .collect::<Vec<_>>()
        .join("\n")
}

fn by_collection(dataset: &Dataset) -> Result<Panel> {
    let row = |(collection, [all, cyclic, unknown]): (String, [u64; 3])| {
        let share = if unknown == 0 {
            Cell::share(cyclic, all)
        } else {
            Cell::number("open").styled("open")
        };
        vec![Cell::text(collection), Cell::number(all), Cell::number(cyclic), share]
    };
    let title = "By collection, counting a statement once for each of its hypergraphs";
    let rows = dataset.executions()?.into_iter().map(row);
    Ok(Panel::of(Table::new(
        "workload",
        title,
        ["collection", "executions", "cyclic", "share"],
        rows,
    ))
    .folded())
}

/// The executions, the cyclic ones, and the same for the time if there is any.
fn split_cells(first: Cell, split: &Split, is_timed: bool) -> Vec<Cell> {
    let mut cells = vec![first, Cell::number(split.all.count), Cell::number(split.cyclic.count)];
    if is_timed {
        cells.extend([
            Cell::seconds(split.all.milliseconds),
            Cell::seconds(split.cyclic.milliseconds),
        ]);
    }
    cells
}

fn split_header(first: &'static str, is_timed: bool) -> Vec<&'static str> {
    let header = [first, "executions", "cyclic", "seconds", "cyclic seconds"];
    header[..if is_timed { 5 } else { 3 }].to_vec()
}

fn tables(workload: &Workload, whole: Load) -> Option<Section> {
    let mut tables: Vec<(&String, &Split)> = workload.tables.iter().collect();
    tables.sort_by_key(|(name, split)| (std::cmp::Reverse(split.all.count), *name));
    tables.truncate(TABLES);
    let is_timed = whole.milliseconds > 0.0;
    let row = |(name, split): &(&String, &Split)| {
        let query = serde_urlencoded::to_string([("q", name)]).unwrap_or_default();
        split_cells(Cell::text(*name).linked(format!("/statements?{query}")), split, is_timed)
    };
    let table = Table::new(
        "joined-tables",
        "The tables that are joined most",
        split_header("table", is_timed),
        tables.iter().map(row),
    );
    let lead = "The executions of statements that have a join and name the table.";
    (!tables.is_empty())
        .then(|| Section::new("tables", "Tables", lead, vec![Panel::of(table).wide()]))
}

/// `None` unless the executions span some hours.
fn course(workload: &Workload) -> Option<Section> {
    let (first, last) = (*workload.hours.first_key_value()?.0, *workload.hours.last_key_value()?.0);
    let (hours, period) = PERIODS
        .into_iter()
        .find(|(hours, _)| (last - first) / hours < MOST_PERIODS)
        .filter(|_| first < last)?;
    let start = first - first.rem_euclid(hours.min(24));
    let mut periods = vec![Split::default(); ((last - start) / hours + 1) as usize];
    for (hour, split) in &workload.hours {
        let period = &mut periods[((hour - start) / hours) as usize];
        period.all.add(split.all);
        period.cyclic.add(split.cyclic);
    }
    let label = |at: usize| {
        let time = Time((start + at as i64 * hours) * HOUR).to_string().replace('T', " ");
        time.chars().take(if hours < 24 { 16 } else { 10 }).collect()
    };
    let labels: Vec<String> = (0..periods.len()).map(label).collect();
    let chart = |up: &str, of: fn(Load) -> f64| {
        let series = [
            Series {
                name: "cyclic",
                class: "minus",
                values: periods.iter().map(|split| of(split.cyclic)).collect(),
            },
            Series {
                name: "acyclic",
                class: "plus",
                values: periods.iter().map(|split| of(split.all) - of(split.cyclic)).collect(),
            },
        ];
        charts::columns(
            &format!("The {up} over time"),
            &Axes { across: &format!("a column for each {period}"), up },
            &labels,
            &series,
        )
    };
    let longest = periods.iter().map(|split| split.all.milliseconds).fold(0.0, f64::max);
    let mut charts = chart("executions", |load| load.count as f64);
    if longest >= 5000.0 {
        charts += &chart("seconds", |load| load.milliseconds / 1000.0);
    } else if longest > 0.0 {
        charts += &chart("milliseconds", |load| load.milliseconds);
    }
    let rows = labels
        .iter()
        .zip(&periods)
        .map(|(label, split)| split_cells(Cell::text(label), split, longest > 0.0));
    let table =
        Table::new("course", "The course over time", split_header("from", longest > 0.0), rows);
    let lead = "The executions with a hypergraph whose log gives their time. A time with an offset is shown in UTC, and any other as it was logged.";
    Some(Section::new(
        "course",
        "Over time",
        lead,
        vec![Panel::of(table).with_chart(charts).wide()],
    ))
}
