//! The `verify` command.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Duration;

use super::Console;
use super::search_flags::{parse_memory, parse_seconds};
use crate::dataset::{Dataset, Filter};
use crate::error::Result;
use crate::pipeline::proofs::Run;
use crate::progress::Progress;
use crate::proof::CheckLimits;
use crate::text::{counted, grouped, printable};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hyperbench verify dataset\n  hyperbench verify dataset --proofs"
)]
pub(super) struct Args {
    /// The dataset's folder
    #[arg(value_name = "DIR")]
    dataset: PathBuf,
    /// Check the proof of each lower bound too, but for those that have passed before
    #[arg(long)]
    proofs: bool,
    /// Seconds for one proof [default: no limit]
    #[arg(long, value_name = "SECONDS", requires = "proofs", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// Memory for all proofs that are checked at once
    #[arg(long, value_name = "SIZE", requires = "proofs", default_value = "4G", value_parser = parse_memory)]
    memory: usize,
}

pub(super) fn run(args: Args, console: &Console) -> Result<()> {
    let dataset = Dataset::open(&args.dataset)?;
    let mut faults = Vec::new();
    console.stage("verifying", dataset.ids(&Filter::default())?.len() as u64, false);
    let (hypergraphs, witnesses) =
        dataset.verify(&|| console.advance(1), &mut |fault| faults.push(fault))?;
    console.clear_bar();
    let mut out = console.out();
    for fault in &faults {
        console.fail();
        writeln!(out, "{}", printable(fault))?;
    }
    let checked = format!(
        "{} and {}",
        counted(hypergraphs, "hypergraph"),
        counted(witnesses, "decomposition")
    );
    writeln!(out, "checked {checked}: {}", counted(faults.len() as u64, "fault"))?;
    out.flush()?;
    if faults.iter().any(|fault| {
        !["hypergraph ", "statement ", "dataset.sqlite"]
            .iter()
            .any(|start| fault.starts_with(start))
    }) {
        console.say(format_args!(
            "`hyperbench report {}` writes the files again from the store",
            args.dataset.display()
        ));
    }
    if args.proofs { proofs(dataset, &args, console) } else { Ok(()) }
}

fn proofs(read_only: Dataset, args: &Args, console: &Console) -> Result<()> {
    let folder = args.dataset.display();
    let has_work = !read_only.with_unchecked_proofs()?.is_empty();
    let writer = has_work.then(|| Dataset::edit(&args.dataset)).transpose();
    if let Err(why) = &writer {
        console.say(format_args!("note: the verdicts are not kept: {why}"));
    }
    let writer = writer.ok().flatten();
    let records = writer.is_some();
    let mut dataset = writer.unwrap_or(read_only);
    let defaults = CheckLimits::default();
    let limits = CheckLimits {
        timeout: args.timeout.unwrap_or(defaults.timeout),
        memory: args.memory / console.threads(),
        stop: Some(console.stop_on_interrupt()),
    };
    let checked =
        Run { dataset: Mutex::new(&mut dataset), limits, threads: console.threads(), records }
            .check_all(console)?;
    if records {
        dataset.sync()?;
        crate::report::write(&dataset, &args.dataset.join("report"))?;
    }
    console.clear_bar();
    let mut out = console.out();
    for bound in &checked.unconfirmed {
        console.fail();
        let verdict = if bound.is_invalid { "the proof is invalid" } else { "not checked" };
        writeln!(
            out,
            "hypergraph {}, {}: {verdict}: {}",
            bound.id,
            bound.measure,
            printable(&bound.why)
        )?;
    }
    let counts = dataset.proof_counts()?;
    let recorded: u64 = counts.iter().map(|counts| counts.checked).sum();
    let unproved: u64 = counts.iter().map(|counts| counts.unproved).sum();
    let invalid = checked.unconfirmed.iter().filter(|bound| bound.is_invalid).count() as u64;
    let before = if records { recorded.saturating_sub(checked.passed) } else { recorded };
    let [passed, before, invalid, open] =
        [checked.passed, before, invalid, checked.unconfirmed.len() as u64 - invalid].map(grouped);
    writeln!(
        out,
        "proofs: {passed} passed, {before} had passed before, {invalid} invalid, {open} not checked"
    )?;
    if unproved > 0 {
        writeln!(
            out,
            "unproved: {}; `hyperbench analyze {folder}` proves them",
            counted(unproved, "lower bound")
        )?;
    }
    out.flush()?;
    console.check_interrupt()
}
