//! The stages that `ingest` and `build` share, and the closing summary of a dataset.

use std::time::Duration;

use super::Console;
use super::search_flags::SearchFlags;
use crate::dataset::{Dataset, Filter, Row};
use crate::decomposition::Measure;
use crate::error::{Error, Result};
use crate::extract::Severity;
use crate::pipeline::analyze;
use crate::pipeline::ingest::Ingested;
use crate::report::publish;
use crate::text::{counted, grouped};

pub(super) const DEFAULT_TIMEOUT: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
pub(super) struct EffortFlag {
    /// Millions of steps for one property or one test for isomorphism
    #[arg(long, value_name = "N", default_value_t = crate::properties::DEFAULT_EFFORT / 1_000_000, help_heading = "Limits")]
    max_effort: u64,
}

impl EffortFlag {
    pub fn steps(&self) -> u64 {
        self.max_effort.saturating_mul(1_000_000).max(1)
    }
}

#[derive(clap::Args)]
pub(super) struct StageFlags {
    /// Leave the widths for `analyze`
    #[arg(long)]
    no_widths: bool,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    pub effort: EffortFlag,
}

impl StageFlags {
    /// Runs every stage after reading.
    pub fn finish(
        &self,
        dataset: &mut Dataset,
        ingested: &Ingested,
        console: &Console,
    ) -> Result<()> {
        let mut options = self.search.options(DEFAULT_TIMEOUT, console.threads());
        options.stop = Some(console.stop_on_interrupt());
        analyze::properties(dataset, self.effort.steps(), &options, console)?;
        if !self.no_widths {
            analyze::bounds(dataset, &Filter::default(), &options, console)?;
        }
        conclude(dataset, Some(ingested), console)
    }
}

/// Writes the dataset's files and prints its summary, after Ctrl-C too.
pub(super) fn conclude(
    dataset: &Dataset,
    ingested: Option<&Ingested>,
    console: &Console,
) -> Result<()> {
    publish(dataset, console)?;
    console.clear_bar();
    let say = |label: &str, text: String| console.say(format_args!("{label:<10} {text}"));
    let totals = ingested.map(|ingested| dataset.totals(Some(&ingested.files))).transpose()?;
    if let Some((totals, ingested)) = totals.as_ref().zip(ingested) {
        let unchanged = if ingested.unchanged > 0 {
            format!(" ({} unchanged)", grouped(ingested.unchanged))
        } else {
            String::new()
        };
        say(
            "read",
            format!(
                "{}{unchanged}, {}",
                counted(totals.files, "file"),
                counted(totals.statements, "statement")
            ),
        );
        say("extracted", counted(totals.extracted, "hypergraph"));
    }
    let rows = dataset.rows(&Filter::default())?;
    let count = |test: &dyn Fn(&Row) -> bool| rows.iter().filter(|row| test(row)).count() as u64;
    say(
        "distinct",
        format!(
            "{} in the dataset, of {}",
            grouped(rows.len() as u64),
            counted(rows.iter().map(|row| row.occurrences).sum::<u64>(), "occurrence")
        ),
    );
    let (unknown, open) = (
        count(&|row| row.is_cyclic().is_none()),
        count(&|row| Measure::ALL.iter().any(|&measure| row.exact(measure).is_none())),
    );
    let not_known = if unknown > 0 {
        format!(", and {} not analysed", grouped(unknown))
    } else {
        String::new()
    };
    say("cyclic", format!("{}{not_known}", grouped(count(&|row| row.is_cyclic() == Some(true)))));
    say(
        "exact",
        Measure::ALL
            .map(|measure| {
                format!("{measure} {}", grouped(count(&|row| row.exact(measure).is_some())))
            })
            .join(", "),
    );
    let incomplete = count(&|row| row.properties.contains(&None));
    if incomplete > 0 {
        say(
            "unknown",
            format!("a property of {}; raise --max-effort", counted(incomplete, "hypergraph")),
        );
    }
    let folder = dataset.folder().display();
    if let Some(totals) = totals {
        let all: u64 = totals.problems.values().sum();
        say(
            "problems",
            if all == 0 {
                "0".to_owned()
            } else {
                format!("{}, listed in {folder}/problems.csv", grouped(all))
            },
        );
        for ((severity, cause), count) in &totals.problems {
            console.say(format_args!("{:>14}  {severity}: {cause}", grouped(*count)));
            if severity == Severity::Fatal.name()
                || (console.strict() && severity != Severity::Skipped.name())
            {
                console.fail();
            }
        }
        if totals.helped > 0 {
            say(
                "schema",
                format!("one (--schema) would have helped {}", counted(totals.helped, "statement")),
            );
        }
    }
    say("next", format!("open {folder}/report/index.html, or run `hyperbench serve {folder}`"));
    if open > 0 {
        say(
            "",
            format!(
                "`hyperbench analyze {folder} --timeout 60` works on the {} with open bounds",
                grouped(open)
            ),
        );
    }
    console
        .check_interrupt()
        .map_err(|_| Error::new("interrupted; the same command finishes the job"))
}
