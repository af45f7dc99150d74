//! Counts the distinct statements of a file, in any language, and turns them into its extraction.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::sql::explanation::{Block, Explanation};
use super::statement::{Runs, Statement, Tally};
use super::{Origin, Output, Severity};
use crate::hypergraph::Hypergraph;
use crate::input::excerpt;

/// The bytes, roughly, past which a ledger should be written and started anew.
const CAPACITY: usize = 24 << 20;

pub(crate) const NOT_EXECUTED: &str = "the log shows no execution of it, so it counts once";

/// Why a statement gives nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Fault {
    pub cause: &'static str,
    pub message: String,
}

impl Fault {
    pub fn syntax(message: impl Into<String>) -> Self {
        Self { cause: "syntax error", message: message.into() }
    }

    pub fn limit(message: impl Into<String>) -> Self {
        Self { cause: "past a limit", message: message.into() }
    }

    pub fn unsupported(message: impl Into<String>) -> Self {
        Self { cause: "unsupported statement", message: message.into() }
    }
}

/// All that a statement gives, wherever it stands.
#[derive(Default)]
pub(super) struct Finding {
    /// See [`Statement::key`].
    pub key: u128,
    /// For a statement with a fault, only as much of it as is safe to show.
    pub text: Option<Arc<str>>,
    /// Each with its notes.
    pub hypergraphs: Vec<(Arc<Hypergraph>, Vec<String>)>,
    pub tables: Vec<String>,
    /// Each with its cause.
    pub warnings: Vec<(&'static str, String)>,
    pub fault: Option<Fault>,
    pub is_incomplete: bool,
    pub schema_would_help: bool,
    /// For `explain`: the dialect, and what became of each block.
    pub explanation: Option<(String, Vec<Block>)>,
}

/// The sum of some tallies, and the executed ones among them if they are to be listed.
pub(super) struct Tallies {
    line: u64,
    runs: Runs,
    listed: Option<Vec<(u64, u64)>>,
}

struct Row {
    tallies: Tallies,
    finding: Finding,
}

#[derive(Default)]
pub(super) struct Ledger {
    rows: Vec<Row>,
    by_key: FxHashMap<u128, Vec<usize>>,
    bytes: usize,
}

impl Finding {
    fn gives_the_same_as(&self, other: &Self) -> bool {
        self.hypergraphs == other.hypergraphs
            && self.warnings == other.warnings
            && self.fault == other.fault
    }

    fn bytes(&self) -> usize {
        let graphs = self.hypergraphs.iter().map(|(graph, _)| 600 + 80 * graph.incidences());
        600 + self.text.as_ref().map_or(0, |text| text.len()) + graphs.sum::<usize>()
    }
}

impl Ledger {
    /// Returns the statement's row, which it shares with those that read and resolve alike.
    pub fn add(&mut self, tallies: Tallies, finding: Finding) -> usize {
        self.bytes += 16 * tallies.listed.as_ref().map_or(0, Vec::len);
        let alike = self.by_key.entry(finding.key).or_default();
        let is_same = |row: &&usize| self.rows[**row].finding.gives_the_same_as(&finding);
        if let Some(&row) = alike.iter().rev().take(64).find(is_same) {
            self.rows[row].tallies.merge(tallies);
            return row;
        }
        alike.push(self.rows.len());
        self.bytes += finding.bytes();
        self.rows.push(Row { tallies, finding });
        self.rows.len() - 1
    }

    pub fn count(&mut self, row: usize, more: &Tally) {
        let tallies = &mut self.rows[row].tallies;
        let hours = tallies.runs.hours.len();
        tallies.add(more);
        self.bytes += 32 * (tallies.runs.hours.len() - hours)
            + if tallies.listed.is_some() { 300 } else { 0 };
    }

    /// Counts what the caller keeps for each row against the ledger's size.
    pub fn charge(&mut self, bytes: usize) {
        self.bytes += bytes;
    }

    pub fn is_full(&self, output: &Output<'_>) -> bool {
        (output.settings.streams && self.bytes > CAPACITY) || output.is_full()
    }

    /// Empties the ledger.
    pub fn write(&mut self, output: &mut Output<'_>) {
        let mut rows = std::mem::take(self).rows;
        rows.sort_by_cached_key(|row| row.tallies.line);
        for row in rows {
            row.account(output);
            row.write_problems(output);
            row.write_hypergraphs(output);
        }
    }
}

impl Row {
    /// The executions were counted as they came, but not what became of them.
    fn account(&self, output: &mut Output<'_>) {
        let Self { tallies: Tallies { runs, .. }, finding } = self;
        let share = |holds: bool| if holds { runs.count } else { 0 };
        let milliseconds = runs.timing.map_or(0.0, |timing| timing.total);
        output.all.accounts.add(&super::Accounts {
            with_hypergraphs: share(!finding.hypergraphs.is_empty()),
            unreadable: share(finding.fault.is_some()),
            incomplete: share(finding.is_incomplete),
            schema_would_help: share(finding.schema_would_help),
            unreadable_milliseconds: if finding.fault.is_some() { milliseconds } else { 0.0 },
            ..super::Accounts::default()
        });
    }

    fn write_problems(&self, output: &mut Output<'_>) {
        let Self { tallies: Tallies { line, runs, .. }, finding } = self;
        let times = if runs.count > 1 { format!(" ({} times)", runs.count) } else { String::new() };
        if let Some(fault) = &finding.fault {
            let start = finding.text.as_deref().map_or_else(String::new, |text| {
                let words: Vec<&str> = text.split_whitespace().take(40).collect();
                format!("; the statement is: {}", excerpt(&words.join(" "), 100))
            });
            output.problem(
                *line,
                Severity::Error,
                fault.cause,
                format!("{}{times}{start}", fault.message),
            );
        }
        for (cause, message) in &finding.warnings {
            output.problem(*line, Severity::Warning, cause, format!("{message}{times}"));
        }
    }

    fn write_hypergraphs(self, output: &mut Output<'_>) {
        let Self { tallies: Tallies { line, runs, listed }, finding } = self;
        let Some(text) = finding.text.filter(|_| finding.fault.is_none()) else { return };
        let first = output.all.hypergraphs.len();
        if let Some((dialect, blocks)) = finding.explanation {
            let source = output.source.clone();
            let explanation = Explanation {
                source,
                line,
                dialect,
                text: text.clone(),
                blocks,
                first_hypergraph: first,
            };
            output.all.explanations.push(explanation);
        }
        let places = listed
            .filter(|listed| !listed.is_empty())
            .unwrap_or_else(|| vec![(line, runs.count.max(1))]);
        for (hypergraph, mut notes) in finding.hypergraphs {
            notes.extend((runs.count == 0).then(|| NOT_EXECUTED.to_owned()));
            for &(line, count) in &places {
                let extracted = output.hypergraph(line, Origin::Query, hypergraph.clone());
                extracted.count = count;
                extracted.notes.clone_from(&notes);
                extracted.text = Some(text.clone());
            }
        }
        let Finding { key, tables, is_incomplete, .. } = finding;
        let hypergraphs = first..output.all.hypergraphs.len();
        output.all.statements.push(Statement {
            key,
            text,
            tables,
            line,
            runs,
            is_incomplete,
            hypergraphs,
        });
    }
}

impl Tallies {
    pub fn new(first: &Tally, lists_repeats: bool) -> Self {
        let mut tallies =
            Self { line: first.line, runs: Runs::default(), listed: lists_repeats.then(Vec::new) };
        tallies.add(first);
        tallies
    }

    pub fn add(&mut self, more: &Tally) {
        self.line = self.line.min(more.line);
        self.runs.add(more);
        if let Some(listed) = self.listed.as_mut().filter(|_| more.count > 0) {
            listed.push((more.line, more.count));
        }
    }

    fn merge(&mut self, other: Self) {
        self.line = self.line.min(other.line);
        self.runs.merge(&other.runs);
        if let (Some(listed), Some(more)) = (&mut self.listed, other.listed) {
            listed.extend(more);
        }
    }
}

/// A [`Statement::key`] for a masked text whose layout does not matter.
pub(super) fn key_of(masked: &str) -> u128 {
    xxhash_rust::xxh3::xxh3_128(masked.split_whitespace().collect::<String>().as_bytes())
}
