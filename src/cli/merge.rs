//! The `merge` command.

use std::path::PathBuf;

use super::Console;
use super::summary::conclude;
use crate::dataset::Dataset;
use crate::error::Result;
use crate::pipeline::shards::{Merged, Run};
use crate::text::counted;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  hyperbench merge dataset")]
pub(super) struct Args {
    /// The dataset's folder
    #[arg(value_name = "DIR")]
    dataset: PathBuf,
}

pub(super) fn run(args: Args, console: &Console) -> Result<()> {
    let dataset = Dataset::edit(&args.dataset)?;
    let runs = Run::all(&dataset)?;
    if runs.is_empty() {
        console.say("no shard has results that are not merged");
    }
    for run in runs {
        let folder = run.folder.clone();
        let Merged { shards, missing, gains } = run.merge(&dataset, console)?;
        console.say(format_args!(
            "{:<10} {} of {shards} shards, which tightened {}",
            "merged",
            shards - missing.len(),
            counted(gains as u64, "bound")
        ));
        if !missing.is_empty() {
            let names: Vec<String> =
                missing.iter().map(|shard| format!("{shard}/{shards}")).collect();
            console.error(format_args!(
                "{}: missing shards: {}; run them and merge again, or delete that folder",
                folder.display(),
                names.join(", ")
            ));
        }
    }
    conclude(&dataset, None, console)
}
