//! What the Python package calls, as JSON in both directions. Not a stable interface of the library.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use rusqlite::types::Value as Cell;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::dataset::{Dataset, Filter, Table};
use crate::decomposition::Measure;
use crate::drawing;
use crate::error::{At, Error, Result};
use crate::extract::{Dialect, ExtractOptions, extract, extract_text};
use crate::formats::json::{Edges, Line, read_lines};
use crate::hypergraph::Hypergraph;
use crate::planning::{Plans, Sizes};
use crate::proof::{CheckLimits, Verdict, check_proof};
use crate::properties::Properties;
use crate::width::{PlanOptions, WidthOptions, widths};

/// Why a call gave nothing, by the exception that it becomes.
pub enum Failure {
    /// The arguments are wrong.
    Value(String),
    /// A file is missing or cannot be read.
    File(String),
    /// A limit ended a check.
    Timeout(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Value(error.to_string())
    }
}

type EdgeList = Vec<(String, Vec<String>)>;

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Call {
    Widths {
        edges: EdgeList,
        measures: Vec<String>,
        timeout: f64,
        threads: usize,
    },
    Properties {
        edges: EdgeList,
    },
    Plan {
        edges: EdgeList,
        sizes: Option<BTreeMap<String, f64>>,
        connected: bool,
        fractional: bool,
        count: usize,
        timeout: f64,
    },
    Check {
        edges: EdgeList,
        line: Value,
        measure: String,
        timeout: Option<f64>,
    },
    Draw {
        edges: EdgeList,
        line: Option<Value>,
    },
    Extract(Input),
    Table {
        folder: PathBuf,
        name: String,
    },
}

#[derive(Deserialize)]
struct Input {
    paths: Vec<PathBuf>,
    text: Option<String>,
    schemas: Vec<PathBuf>,
    dialect: Option<String>,
    keep_literals: bool,
}

/// Answers one request. Setting `stop` ends the work early.
pub fn call(request: &str, stop: Arc<AtomicBool>) -> Result<String, Failure> {
    let stop = Some(stop);
    let answer = match serde_json::from_str(request).at("an argument is wrong")? {
        Call::Widths { edges, measures, timeout, threads } => {
            let graph = Hypergraph::from_edges(edges);
            let measures = measures.iter().map(|name| measure(name)).collect::<Result<_>>()?;
            let options = WidthOptions {
                measures,
                timeout: seconds(timeout)?,
                threads,
                stop,
                ..WidthOptions::default()
            };
            widths(&graph, &options)
                .iter()
                .map(|bounds| bounds.to_json_with_proof("", &graph, None))
                .collect()
        }
        Call::Properties { edges } => json!(Properties::of(&Hypergraph::from_edges(edges))),
        Call::Plan { edges, sizes, connected, fractional, count, timeout } => {
            let options = PlanOptions {
                connected,
                fractional,
                count,
                timeout: seconds(timeout)?,
                stop,
                ..PlanOptions::default()
            };
            let found =
                Plans::of(&Hypergraph::from_edges(edges), sizes.map(Sizes).as_ref(), &options)?;
            found.plans.iter().map(|plan| found.to_json("", plan)).collect()
        }
        Call::Check { edges, line, measure: name, timeout } => {
            let limits = CheckLimits {
                timeout: timeout.map_or(Ok(Duration::MAX), seconds)?,
                stop,
                ..CheckLimits::default()
            };
            check(&Hypergraph::from_edges(edges), &line, measure(&name)?, &limits)?.into()
        }
        Call::Draw { edges, line } => draw(&Hypergraph::from_edges(edges), line.as_ref())?.into(),
        Call::Extract(input) => read(input, stop)?,
        Call::Table { folder, name } => table(
            &Dataset::open(&folder).map_err(|error| Failure::File(error.to_string()))?,
            &name,
        )?,
    };
    Ok(answer.to_string())
}

fn measure(name: &str) -> Result<Measure> {
    Measure::from_name(name)
        .ok_or_else(|| Error::new(format!("the measure must be hw, ghw or fhw, not {name}")))
}

fn seconds(seconds: f64) -> Result<Duration> {
    Duration::try_from_secs_f64(seconds).at("timeout")
}

fn read_line(graph: &Hypergraph, line: &Value) -> Result<Line> {
    let lines =
        read_lines(&line.to_string(), graph).map_err(|malformed| Error::new(malformed.message))?;
    lines.into_iter().next().ok_or_else(|| Error::new("there is nothing to check"))
}

/// The width of a decomposition, or the bound of a proof.
fn check(
    graph: &Hypergraph,
    line: &Value,
    measure: Measure,
    limits: &CheckLimits,
) -> Result<String, Failure> {
    let Line { decomposition, proof, .. } = read_line(graph, line)?;
    let bound = match (decomposition, proof) {
        (Some(claim), _) => claim.check(graph, measure).map_err(Failure::Value)?,
        (None, Some(proof)) => match check_proof(graph, &proof, limits) {
            Verdict::Establishes { .. } => proof
                .bound_on(measure)
                .ok_or_else(|| Failure::Value(format!("the proof says nothing of {measure}")))?,
            Verdict::NotChecked(why) => {
                return Err(Failure::Timeout(format!("the proof is not checked, as {why}")));
            }
            Verdict::Invalid(why) => return Err(Failure::Value(format!("the proof fails: {why}"))),
        },
        (None, None) => return Err(Failure::Value("there is nothing to check".to_owned())),
    };
    Ok(bound.to_string())
}

/// `None` for a tree that is too large.
fn draw(graph: &Hypergraph, line: Option<&Value>) -> Result<Option<String>> {
    let Some(line) = line else { return Ok(Some(drawing::standalone("hypergraph", graph))) };
    let claim = read_line(graph, line)?
        .decomposition
        .ok_or_else(|| Error::new("there is no decomposition"))?;
    claim.check(graph, Measure::Fhw).map_err(Error::new)?;
    Ok(drawing::standalone_tree(graph, &claim.tree))
}

fn read(input: Input, stop: Option<Arc<AtomicBool>>) -> Result<Value, Failure> {
    for path in input.paths.iter().chain(&input.schemas) {
        std::fs::metadata(path)
            .map_err(|error| Failure::File(format!("{}: {error}", path.display())))?;
    }
    let dialect = input
        .dialect
        .map(|name| <Dialect as clap::ValueEnum>::from_str(&name, true))
        .transpose()
        .at("dialect")?;
    let options = ExtractOptions {
        schemas: input.schemas,
        dialect,
        keep_literals: input.keep_literals,
        stop,
        ..ExtractOptions::default()
    };
    let found = match input.text {
        Some(text) => extract_text("text", &format!("{text}\n"), &options)?,
        None => extract(&input.paths, &options)?,
    };
    let hypergraphs = found.hypergraphs.iter().map(|each| {
        json!({"name": each.name, "source": each.source, "line": each.line, "count": each.count, "notes": each.notes, "text": each.text, "edges": Edges(&each.hypergraph)})
    });
    let problems = found.problems.iter().map(|each| json!({"source": each.source, "line": each.line, "severity": each.severity.name(), "message": each.message}));
    Ok(
        json!({"hypergraphs": hypergraphs.collect::<Value>(), "problems": problems.collect::<Value>()}),
    )
}

fn table(dataset: &Dataset, name: &str) -> Result<Value> {
    let table = Table::ALL.into_iter().find(|table| table.name() == name);
    let table = table.ok_or_else(|| {
        Error::new(format!("the table must be one of {}", Table::ALL.map(Table::name).join(", ")))
    })?;
    let mut columns: Vec<(&str, Vec<Value>)> =
        dataset.columns(table).into_iter().map(|name| (name, Vec::new())).collect();
    let add = |row: Vec<Cell>| {
        for ((_, column), cell) in columns.iter_mut().zip(row) {
            column.push(match cell {
                Cell::Integer(whole) => whole.into(),
                Cell::Real(real) => real.into(),
                Cell::Text(text) => text.into(),
                Cell::Null | Cell::Blob(_) => Value::Null,
            });
        }
        Ok(())
    };
    dataset.atomically(|| dataset.each_row(table, &Filter::default(), add))?;
    Ok(columns.into_iter().collect())
}
