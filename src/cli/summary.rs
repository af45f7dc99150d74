//! The closing summary of a dataset.

use super::Console;
use crate::dataset::{Dataset, Filter, Row, Totals};
use crate::decomposition::Measure;
use crate::error::{Error, Result};
use crate::extract::Severity;
use crate::pipeline::ingest::{Changes, Ingested};
use crate::report::publish;
use crate::text::{counted, grouped};

struct Summary<'a> {
    dataset: &'a Dataset,
    console: &'a Console,
}

/// Writes the dataset's files and prints its summary, after Ctrl-C too.
pub(super) fn conclude(
    dataset: &Dataset,
    ingested: Option<&Ingested>,
    console: &Console,
) -> Result<()> {
    publish(dataset, console)?;
    console.clear_bar();
    let summary = Summary { dataset, console };
    let totals = ingested.map(|ingested| dataset.totals(Some(&ingested.files))).transpose()?;
    if let Some((totals, ingested)) = totals.as_ref().zip(ingested) {
        summary.input(totals, ingested.changes);
    }
    let rows = dataset.rows(&Filter::default())?;
    summary.hypergraphs(&rows);
    if let Some((totals, ingested)) = totals.as_ref().zip(ingested) {
        summary.problems(totals, dataset.evidence(&ingested.files)?.unused_views());
    }
    summary.next_steps(&rows)?;
    console
        .check_interrupt()
        .map_err(|_| Error::new("interrupted; the same command finishes the job"))
}

fn count(rows: &[Row], test: impl Fn(&Row) -> bool) -> u64 {
    rows.iter().filter(|row| test(row)).count() as u64
}

impl Summary<'_> {
    fn say(&self, label: &str, text: impl std::fmt::Display) {
        self.console.say(format_args!("{label:<10} {text}"));
    }

    fn input(&self, totals: &Totals, changes: Changes) {
        let kinds = [
            (changes.unchanged, "unchanged"),
            (changes.moved, "moved"),
            (changes.grown, "grew"),
            (changes.replaced, "replaced"),
            (changes.copies, if changes.copies == 1 { "a copy" } else { "copies" }),
        ];
        let kinds: Vec<String> = kinds
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, kind)| format!("{} {kind}", grouped(count)))
            .collect();
        let kinds =
            if kinds.is_empty() { String::new() } else { format!(" ({})", kinds.join(", ")) };
        self.say(
            "read",
            format_args!(
                "{}{kinds}, {}",
                counted(totals.files, "file"),
                counted(totals.accounts.statements, "statement")
            ),
        );
        self.say("", totals.accounts.shares());
        if changes.gone > 0 {
            self.say(
                "gone",
                format_args!(
                    "{}, whose counts stay; --prune drops them",
                    counted(changes.gone, "file")
                ),
            );
        }
        if changes.pruned > 0 {
            self.say("pruned", format_args!("{} that went", counted(changes.pruned, "file")));
        }
        self.say("extracted", counted(totals.extracted, "hypergraph"));
    }

    fn hypergraphs(&self, rows: &[Row]) {
        let occurrences: u64 = rows.iter().map(|row| row.occurrences).sum();
        self.say(
            "distinct",
            format_args!(
                "{} in the dataset, of {}",
                grouped(rows.len() as u64),
                counted(occurrences, "occurrence")
            ),
        );
        self.say("cyclic", grouped(count(rows, |row| row.is_cyclic() == Some(true))));
        let exact = |measure: Measure| {
            format!("{measure} {}", grouped(count(rows, |row| row.exact(measure).is_some())))
        };
        self.say("exact", Measure::ALL.map(exact).join(", "));
        let lacking = count(rows, |row| row.properties.contains(&None));
        if lacking > 0 && !self.console.is_interrupted() {
            self.say(
                "unknown",
                format_args!(
                    "a property of {}; raise --max-effort",
                    counted(lacking, "hypergraph")
                ),
            );
        }
    }

    fn problems(&self, totals: &Totals, unused_views: u64) {
        match totals.problems.values().sum::<u64>() {
            0 => self.say("problems", 0),
            all => self.say(
                "problems",
                format_args!(
                    "{}, listed in {}/problems.csv",
                    grouped(all),
                    self.dataset.folder().display()
                ),
            ),
        }
        for ((severity, cause), count) in &totals.problems {
            self.console.say(format_args!("{:>14}  {severity}: {cause}", grouped(count)));
            if severity == Severity::Fatal.name()
                || (self.console.strict() && severity != Severity::Skipped.name())
            {
                self.console.fail();
            }
        }
        let accounts = &totals.accounts;
        if accounts.incomplete > 0 {
            self.say(
                "incomplete",
                format_args!(
                    "{}, in which a join was dropped",
                    counted(accounts.incomplete, "statement")
                ),
            );
        }
        if accounts.schema_would_help > 0 {
            self.say(
                "schema",
                format_args!(
                    "one (--schema) would have helped {}",
                    counted(accounts.schema_would_help, "statement")
                ),
            );
        }
        if unused_views > 0 {
            self.say(
                "views",
                format_args!(
                    "nothing uses {}; --views extracts such views",
                    counted(unused_views, "view")
                ),
            );
        }
    }

    fn next_steps(&self, rows: &[Row]) -> Result<()> {
        let folder = self.dataset.folder().display();
        self.say(
            "next",
            format_args!("open {folder}/report/index.html, or run `hyperbench serve {folder}`"),
        );
        let open =
            count(rows, |row| Measure::ALL.iter().any(|&measure| row.exact(measure).is_none()));
        if open > 0 {
            self.say(
                "",
                format_args!(
                    "`hyperbench analyze {folder} --timeout 60` works on the {} with open bounds",
                    grouped(open)
                ),
            );
        }
        let unproved: u64 = self.dataset.proof_counts()?.iter().map(|counts| counts.unproved).sum();
        if unproved > 0 {
            self.say(
                "",
                format_args!(
                    "`hyperbench analyze {folder}` proves the {} with no proof",
                    counted(unproved, "lower bound")
                ),
            );
        }
        Ok(())
    }
}
