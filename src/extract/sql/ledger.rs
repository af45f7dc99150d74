//! Counts the distinct statements of a file, and turns them into its extraction.

use rustc_hash::FxHashMap;

use super::Dialect;
use super::analysis::Analysis;
use super::explanation::Explanation;
use crate::extract::{Extraction, Origin, Output, Severity};
use crate::input::excerpt;

/// What a log says about a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Run {
    Executed,
    /// auto_explain shows its plan, which may repeat another record of the same execution.
    Planned,
    /// It was parsed, bound or named beside another message.
    Mentioned,
}

/// Where a statement first stands, and how often it is met, by [`Run`].
#[derive(Clone, Copy)]
pub(super) struct Tally {
    pub line: u64,
    pub counts: [u64; 3],
}

/// The sum of some tallies, and the executed ones among them if they are to be listed.
pub(super) struct Tallies {
    sum: Tally,
    listed: Option<Vec<Tally>>,
}

struct Row {
    tallies: Tallies,
    dialect: Dialect,
    analysis: Analysis,
}

#[derive(Default)]
pub(super) struct Ledger {
    rows: Vec<Row>,
    /// By a hash of the masked tokens.
    by_shape: FxHashMap<u64, Vec<usize>>,
}

impl Ledger {
    /// Returns the statement's row, which it shares with those that read and resolve alike.
    pub fn add(
        &mut self,
        shape: u64,
        tallies: Tallies,
        dialect: Dialect,
        analysis: Analysis,
    ) -> usize {
        let alike = self.by_shape.entry(shape).or_default();
        let Some(&row) = alike
            .iter()
            .rev()
            .take(64)
            .find(|&&row| self.rows[row].analysis.gives_the_same_as(&analysis))
        else {
            alike.push(self.rows.len());
            self.rows.push(Row { tallies, dialect, analysis });
            return self.rows.len() - 1;
        };
        let own = &mut self.rows[row].tallies;
        own.sum.add(tallies.sum);
        own.listed.iter_mut().zip(tallies.listed).for_each(|(own, more)| own.extend(more));
        row
    }

    pub fn count(&mut self, row: usize, more: Tally) {
        self.rows[row].tallies.add(more);
    }

    pub fn write(mut self, output: &mut Output<'_>, explain: bool) {
        self.rows.sort_by_key(|row| row.tallies.sum.line);
        for Row {
            tallies: Tallies { sum: Tally { line, counts }, listed },
            dialect,
            analysis: Analysis { resolved, fault, text },
        } in self.rows
        {
            let ran = [counts[Run::Executed as usize], counts[Run::Planned as usize]]
                .into_iter()
                .find(|count| *count > 0);
            let count = ran.unwrap_or(1);
            let times = if count > 1 { format!(" ({count} times)") } else { String::new() };
            output.all.schema_would_help += if resolved.schema_would_help { count } else { 0 };
            if let Some(fault) = fault {
                let start = |text: &str| {
                    format!(
                        "; the statement is: {}",
                        excerpt(
                            &text.split_whitespace().take(40).collect::<Vec<_>>().join(" "),
                            100
                        )
                    )
                };
                output.problem(
                    line,
                    Severity::Error,
                    fault.cause,
                    format!(
                        "{}{times}{}",
                        fault.message,
                        text.as_deref().map(start).unwrap_or_default()
                    ),
                );
            }
            for (cause, message) in resolved.warnings {
                output.problem(line, Severity::Warning, cause, format!("{message}{times}"));
            }
            if let Some(text) = text.clone().filter(|_| explain && !resolved.blocks.is_empty()) {
                let Extraction { hypergraphs, explanations, .. } = &mut *output.all;
                let source = output.source.clone();
                explanations.push(Explanation {
                    source,
                    line,
                    dialect: dialect.name(),
                    text,
                    blocks: resolved.blocks,
                    first_hypergraph: hypergraphs.len(),
                });
            }
            for (hypergraph, mut notes) in resolved.hypergraphs {
                notes.extend(
                    ran.is_none()
                        .then(|| "the log shows no execution of it, so it counts once".to_owned()),
                );
                let whole = [Tally::new(line, Run::Executed, count)];
                for tally in listed.as_deref().filter(|listed| !listed.is_empty()).unwrap_or(&whole)
                {
                    let extracted =
                        output.hypergraph(tally.line, Origin::Query, hypergraph.clone());
                    (extracted.count, extracted.notes, extracted.text) =
                        (tally.executions(), notes.clone(), text.clone());
                }
            }
        }
    }
}

impl Tally {
    pub fn new(line: u64, run: Run, count: u64) -> Self {
        let mut counts = [0; 3];
        counts[run as usize] = count;
        Self { line, counts }
    }

    pub fn executions(&self) -> u64 {
        self.counts[Run::Executed as usize]
    }

    fn add(&mut self, more: Self) {
        self.line = self.line.min(more.line);
        self.counts = [0, 1, 2].map(|run| self.counts[run].saturating_add(more.counts[run]));
    }
}

impl Tallies {
    pub fn new(first: Tally, lists_repeats: bool) -> Self {
        Self {
            sum: first,
            listed: lists_repeats
                .then(|| Vec::from_iter((first.executions() > 0).then_some(first))),
        }
    }

    pub fn add(&mut self, more: Tally) {
        self.sum.add(more);
        self.listed
            .iter_mut()
            .filter(|_| more.executions() > 0)
            .for_each(|listed| listed.push(more));
    }
}
