//! The command line. Not a stable interface of the library.

mod analyze;
mod build;
mod check;
mod console;
mod convert;
mod explain;
mod export;
mod filter_flags;
mod folder;
mod generate;
mod import;
mod ingest;
mod input_flags;
mod manual;
mod merge;
mod plan;
mod remove;
mod report;
mod search_flags;
mod serve;
mod stages;
mod stats;
mod summary;
mod verify;
mod width;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::error::Result;
use console::Console;

/// Hypergraphs and hypertree widths of SQL logs, XCSP3 instances and other conjunctive queries
#[derive(Parser)]
#[command(name = "hyperbench", version, max_term_width = 100)]
#[command(
    after_help = "Example:\n  hyperbench ingest logs/ --out dataset && hyperbench serve dataset"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: console::Flags,
}

// Only the flags of the command that is called are set up.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Read any input into a new or existing dataset, with properties and widths
    ///
    /// A file is known by its content: one that has moved or was packed counts once, and of a log that has
    /// grown only the new part is read.
    Ingest(ingest::Args),
    /// Take occurrences out of a dataset
    ///
    /// What goes meets each kind of flag that is given. A hypergraph that loses all its occurrences
    /// leaves the files, and gets its id and bounds back if it returns.
    Remove(remove::Args),
    /// Build a dataset from the collections of a manifest
    ///
    /// Each source is downloaded once into a cache. What cannot be had is left out and named.
    Build(build::Args),
    /// Spend more time on the bounds that are still open
    ///
    /// It starts from the stored bounds, and skips what has had as much time before.
    Analyze(analyze::Args),
    /// Extract the hypergraphs of any input, with no deduplication
    Convert(convert::Args),
    /// Show how each SQL statement becomes hypergraphs
    ///
    /// For each: its subqueries, the views expanded, each condition kept or dropped and why, and the
    /// hypergraphs with their widths.
    Explain(explain::Args),
    /// Print the properties of each hypergraph
    Stats(stats::Args),
    /// Compute hw, ghw and fhw, each with a lower bound and a checked decomposition
    ///
    /// A timeout or Ctrl-C gives the best bounds so far.
    Width(width::Args),
    /// Find the decomposition that is cheapest to evaluate a query along
    ///
    /// That is the one whose dearest node costs least. A node costs the number of edges in its cover,
    /// or with --sizes the product of their rows. A timeout or Ctrl-C gives the best plan so far.
    Plan(plan::Args),
    /// Check a decomposition, or the proof of a lower bound, against the definitions
    ///
    /// Exits with 0 if all is valid, and else with 1 and the condition that fails. A proof that needs
    /// more time or memory than it may have is "not checked", which also gives 1.
    Check(check::Args),
    /// Make seeded random queries, or hypergraphs of a known family
    Generate(generate::Args),
    /// Write a part of a dataset as a folder or a zip archive, with its decompositions and tables
    Export(export::Args),
    /// Write the findings of a dataset as one HTML page, with its tables as CSV and LaTeX
    ///
    /// Without --out, it also writes any other file of the dataset that differs from the store.
    Report(report::Args),
    /// Run the workbench: browse a dataset, analyse what you paste, and add it
    Serve(serve::Args),
    /// Check the results of `analyze --shard` and fold them into the dataset
    ///
    /// It is safe to repeat. It names the shards that are missing, and then exits with 1.
    Merge(merge::Args),
    /// Check each stored decomposition, property and bound, and each file against the store
    Verify(verify::Args),
    /// Check decompositions from other solvers, and tighten upper bounds with them
    ///
    /// A file belongs to the .hgr or .hg file of the same name beside it, or else to the hypergraph
    /// whose id or name its own name starts with, as in 12.htd.
    Import(import::Args),
    /// Print the completion script for a shell
    Completions(manual::Completions),
    /// Print the man page, or write one for each command
    Man(manual::Man),
}

impl Command {
    fn run(self, console: &Console) -> Result<()> {
        match self {
            Self::Ingest(args) => ingest::run(args, console),
            Self::Remove(args) => remove::run(args, console),
            Self::Build(args) => build::run(args, console),
            Self::Analyze(args) => analyze::run(args, console),
            Self::Convert(args) => convert::run(args, console),
            Self::Explain(args) => explain::run(args, console),
            Self::Stats(args) => stats::run(args, console),
            Self::Width(args) => width::run(args, console),
            Self::Plan(args) => plan::run(args, console),
            Self::Check(args) => check::run(args, console),
            Self::Generate(args) => generate::run(args, console),
            Self::Export(args) => export::run(args, console),
            Self::Report(args) => report::run(args, console),
            Self::Serve(args) => serve::run(args, console),
            Self::Merge(args) => merge::run(args, console),
            Self::Verify(args) => verify::run(args, console),
            Self::Import(args) => import::run(args, console),
            Self::Completions(args) => manual::completions(args, console),
            Self::Man(args) => manual::man(args, console),
        }
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    ExitCode::from(run(Cli::parse(), None))
}

/// The same for a script of another language, whose path is the first argument. Returns the exit code.
pub fn main_of_script(arguments: Vec<std::ffi::OsString>) -> u8 {
    let script = arguments.first().map(PathBuf::from);
    run(Cli::parse_from(arguments), script)
}

fn run(cli: Cli, script: Option<PathBuf>) -> u8 {
    // Past a limit on file sizes, a write then fails as on a full disk, and the process lives.
    // SAFETY: ignoring a signal runs no code of ours.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    let console = Console::new(cli.global, script);
    match cli.command.run(&console) {
        Ok(()) => u8::from(console.failed()),
        Err(_) if console.output_closed() => u8::from(console.failed()),
        Err(error) if console.is_interrupted() => {
            console.say(error);
            console::INTERRUPTED
        }
        Err(error) => {
            console.error(&error);
            if error.is_wrong_call() { 2 } else { 1 }
        }
    }
}
