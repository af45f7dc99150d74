//! The `ingest` command.

use std::path::PathBuf;

use super::Console;
use super::input_flags::InputFlags;
use super::stages::StageFlags;
use crate::dataset::Dataset;
use crate::error::{Error, Result};
use crate::extract::ExtractOptions;
use crate::input::find;
use crate::pipeline::ingest::{self, Identity, Job};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hyperbench ingest logs/ --out dataset\n  hyperbench ingest queries/ --schema schema.sql --collection shop --out dataset"
)]
pub(super) struct Args {
    /// Files, folders or archives of any kind; - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The dataset's folder
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// The collection of what is read [default: the name of its folder]
    #[arg(long, value_name = "NAME")]
    collection: Option<String>,
    /// Its class [default: CQ Application for queries, CSP Application for instances]
    #[arg(long, value_name = "NAME")]
    class: Option<String>,
    /// Drop what was read from files under these paths that are now found nowhere
    #[arg(long)]
    prune: bool,
    #[command(flatten)]
    stages: StageFlags,
    #[command(flatten)]
    input: InputFlags,
}

pub(super) fn run(args: Args, console: &Console) -> Result<()> {
    // A typo must leave no empty dataset behind.
    let is_missing = |path: &&PathBuf| path.as_os_str() != "-" && !path.exists();
    let missing_schema =
        args.input.options(console).schemas.into_iter().find(|schema| is_missing(&schema));
    if let Some(schema) = missing_schema {
        return Err(Error::new(format!("the schema {}: no such file or folder", schema.display())));
    }
    if args.paths.iter().all(|path| is_missing(&path)) && !args.out.join("dataset.sqlite").exists()
    {
        return Err(Error::new(format!(
            "{}: no such file or folder; no dataset was made",
            args.paths[0].display()
        )));
    }
    // The dataset may lie among the input, and then it is skipped from the first run on.
    let mut dataset = Dataset::create(&args.out)?;
    let files = find(&args.paths);
    let options =
        ExtractOptions { stop: Some(console.stop_on_interrupt()), ..args.input.options(console) };
    dataset
        .set("correlated subqueries", if options.join_correlated { "join" } else { "remove" })?;
    dataset.set("least edges", options.min_edges)?;
    if options.keep_literals || !dataset.settings()?.contains_key("literals") {
        dataset.set(
            "literals",
            if options.keep_literals { "kept in some or all queries" } else { "masked" },
        )?;
    }
    let identity = Identity::Place { roots: &args.paths, collection: args.collection.as_deref() };
    let job = Job {
        files,
        options: &options,
        identity,
        class: args.class.as_deref(),
        effort: args.stages.effort.steps(),
        prunes: args.prune,
    };
    let ingested = ingest::run(&dataset, job, console)?;
    args.stages.finish(&mut dataset, &ingested, console)
}
