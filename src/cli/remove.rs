//! The `remove` command.

use std::path::PathBuf;

use super::Console;
use super::summary::conclude;
use crate::dataset::{Dataset, Id};
use crate::error::Result;
use crate::pipeline::remove::{self, Choice};
use crate::text::counted;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hyperbench remove dataset --source logs/staging\n  hyperbench remove dataset --collection uploads --id 12"
)]
#[command(group = clap::ArgGroup::new("choice").required(true).multiple(true))]
pub(super) struct Args {
    /// The dataset's folder
    #[arg(value_name = "DIR")]
    dataset: PathBuf,
    /// What came from this file or folder, as `occurrences.csv` names it or as it lies on disk; may be repeated
    #[arg(long, value_name = "PATH", group = "choice")]
    source: Vec<PathBuf>,
    /// What is in this collection; may be repeated
    #[arg(long, value_name = "NAME", group = "choice")]
    collection: Vec<String>,
    /// The occurrences of this hypergraph; may be repeated
    #[arg(long, value_name = "ID", group = "choice", value_delimiter = ',')]
    id: Vec<Id>,
}

pub(super) fn run(args: Args, console: &Console) -> Result<()> {
    let dataset = Dataset::edit(&args.dataset)?;
    let removed = remove::run(
        &dataset,
        &Choice { sources: &args.source, collections: &args.collection, ids: &args.id },
    )?;
    let files = if args.id.is_empty() {
        format!("{} with ", counted(removed.files, "file"))
    } else {
        String::new()
    };
    console.say(format_args!(
        "{:<10} {files}{}; {} had no other",
        "removed",
        counted(removed.occurrences, "occurrence"),
        counted(removed.hypergraphs, "hypergraph")
    ));
    conclude(&dataset, None, console)
}
