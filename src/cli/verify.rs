//! The `verify` command.

use std::io::Write;
use std::path::PathBuf;

use super::Console;
use crate::dataset::{Dataset, Filter};
use crate::error::Result;
use crate::progress::Progress;
use crate::text::{counted, printable};

/// Check each stored decomposition, property and bound, and each file against the store
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hyperbench verify dataset")]
pub(super) struct Args {
    /// The dataset's folder
    #[arg(value_name = "DIR")]
    dataset: PathBuf,
}

pub(super) fn run(args: Args, console: &Console) -> Result<()> {
    let (dataset, mut faults) = (Dataset::open(&args.dataset)?, Vec::new());
    console.stage("verifying", dataset.ids(&Filter::default())?.len() as u64, false);
    let (hypergraphs, witnesses) =
        dataset.verify(&|| console.advance(1), &mut |fault| faults.push(fault))?;
    console.clear_bar();
    if !faults.is_empty() {
        console.fail();
    }
    let mut out = console.out();
    faults.iter().try_for_each(|fault| writeln!(out, "{}", printable(fault)))?;
    writeln!(
        out,
        "checked {} and {}: {}",
        counted(hypergraphs, "hypergraph"),
        counted(witnesses, "decomposition"),
        counted(faults.len() as u64, "fault")
    )?;
    out.flush()?;
    if faults.iter().any(|fault| !fault.starts_with("hypergraph ")) {
        console.say(format_args!(
            "`hyperbench report {}` writes the files again from the store",
            args.dataset.display()
        ));
    }
    Ok(())
}
