//! The `analyze` command.

use std::path::PathBuf;

use super::Console;
use super::filter_flags::FilterFlags;
use super::search_flags::SearchFlags;
use super::stages::{DEFAULT_TIMEOUT, EffortFlag};
use super::summary::conclude;
use crate::dataset::Dataset;
use crate::error::Result;
use crate::pipeline::analyze;
use crate::pipeline::shards::Run;
use crate::pipeline::slurm::{self, Request, ranges};
use crate::text::counted;
use crate::width::WidthOptions;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hyperbench analyze dataset --timeout 60\n  hyperbench analyze dataset --timeout 600 --shard 3/10\n  hyperbench analyze dataset --timeout 3600 --slurm 100 --partition long --time 24:00:00 --mem 8G"
)]
pub(super) struct Args {
    /// The dataset's folder
    #[arg(value_name = "DIR")]
    dataset: PathBuf,
    /// Do share I of N, counted from 1, into a file of its own; `merge` folds the shares in
    #[arg(long, value_name = "I/N", value_parser = parse_shard, help_heading = "Cluster")]
    shard: Option<(usize, usize)>,
    /// Submit N shards as a Slurm job array, and their merge; again, only what is missing
    #[arg(long, value_name = "N", conflicts_with = "shard", value_parser = clap::value_parser!(u32).range(1..=100_000), help_heading = "Cluster")]
    slurm: Option<u32>,
    /// Slurm's partition
    #[arg(long, value_name = "NAME", requires = "slurm", help_heading = "Cluster")]
    partition: Option<String>,
    /// Slurm's time limit for each job
    #[arg(long, value_name = "TIME", requires = "slurm", help_heading = "Cluster")]
    time: Option<String>,
    /// Slurm's memory for each job, of which the searches get three quarters [default: --memory and a third more, if given]
    #[arg(long, value_name = "SIZE", requires = "slurm", value_parser = super::search_flags::parse_memory, help_heading = "Cluster")]
    mem: Option<usize>,
    /// Any other option of sbatch, such as --sbatch=--account=lab; may be repeated
    #[arg(
        long,
        value_name = "OPTION",
        requires = "slurm",
        allow_hyphen_values = true,
        help_heading = "Cluster"
    )]
    sbatch: Vec<String>,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    filter: FilterFlags,
    #[command(flatten)]
    effort: EffortFlag,
}

fn parse_shard(text: &str) -> Result<(usize, usize), String> {
    let numbers = text
        .split_once('/')
        .and_then(|(shard, shards)| shard.parse().ok().zip(shards.parse().ok()));
    numbers
        .filter(|&(shard, shards)| 1 <= shard && shard <= shards && shards <= 100_000)
        .ok_or_else(|| "write I/N, with I from 1 to N".to_owned())
}

pub(super) fn run(args: Args, console: &Console) -> Result<()> {
    let mut options = args.search.options(DEFAULT_TIMEOUT, console.threads());
    if let Some(shards) = args.slurm {
        return submit(&args, shards as usize, &options, console);
    }
    options.stop = Some(console.stop_on_interrupt());
    if let Some((shard, shards)) = args.shard {
        let mut dataset = Dataset::open(&args.dataset)?;
        let run = Run::find_or_plan(&dataset, shards, &args.filter.filter(&dataset)?, &options)?;
        let count = run.work(&mut dataset, shard, &options, console)?;
        console.clear_bar();
        console.check_interrupt()?;
        console.say(format_args!(
            "shard {shard}/{shards} worked on {}; its results are in {}",
            counted(count as u64, "hypergraph"),
            run.result_file(shard).display()
        ));
        console.say(format_args!("`hyperbench merge {}` folds them in", args.dataset.display()));
        return Ok(());
    }
    let mut dataset = Dataset::edit(&args.dataset)?;
    let filter = args.filter.filter(&dataset)?;
    analyze::properties(&mut dataset, args.effort.steps(), &options, console)?;
    let count = analyze::bounds(&mut dataset, &filter, &options, console)?;
    let seconds = options.timeout.as_secs_f64();
    console.say(format_args!(
        "{:<10} {} with a bound that was open and had had less than {seconds} s",
        "analysed",
        counted(count as u64, "hypergraph")
    ));
    conclude(&dataset, None, console)
}

fn submit(args: &Args, shards: usize, options: &WidthOptions, console: &Console) -> Result<()> {
    let dataset = Dataset::open(&args.dataset)?;
    let run = Run::find_or_plan(&dataset, shards, &args.filter.filter(&dataset)?, options)?;
    if run.is_empty() {
        console.say("nothing to submit: each chosen bound is exact or has had this much time");
        return run.remove();
    }
    let memory = args.search.memory.or(args.mem.map(|job| job / 4 * 3)).unwrap_or(options.memory);
    let mut flags =
        vec![format!("--timeout={}", options.timeout.as_secs_f64()), format!("--memory={memory}B")];
    flags.extend(
        options
            .measures
            .iter()
            .map(|measure| format!("--measure={measure}"))
            .chain(args.filter.arguments()),
    );
    let job_memory = args
        .mem
        .or(args.search.memory.map(|searches| searches / 3 * 4))
        .map(|bytes| format!("{}M", bytes.div_ceil(1 << 20)));
    let named = [("partition", &args.partition), ("time", &args.time), ("mem", &job_memory)];
    let passed = named
        .into_iter()
        .filter_map(|(name, value)| Some(format!("--{name}={}", value.as_ref()?)))
        .chain(args.sbatch.iter().cloned());
    let request = Request {
        program: &console.program()?,
        dataset: &args.dataset,
        shards,
        flags,
        options: passed.collect(),
        threads: console.given_threads().unwrap_or(1),
    };
    let submitted = slurm::submit(&run, &request)?;
    if !submitted.under_way.is_empty() {
        console.say(format_args!(
            "shards {} are queued or running already",
            ranges(&submitted.under_way)
        ));
    }
    submitted.array.into_iter().for_each(|(job, missing)| {
        console.say(format_args!("submitted shards {} of {shards} as job {job}", ranges(&missing)))
    });
    submitted.merge.into_iter().for_each(|job| {
        console.say(format_args!(
            "submitted the merge as job {job}; it writes to {}/shards/merge.out",
            args.dataset.display()
        ))
    });
    Ok(())
}
