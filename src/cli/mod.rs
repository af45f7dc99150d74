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

#[derive(Subcommand)]
enum Command {
    Ingest(ingest::Args),
    Remove(remove::Args),
    Build(build::Args),
    Analyze(analyze::Args),
    Convert(convert::Args),
    Explain(explain::Args),
    Stats(stats::Args),
    Width(width::Args),
    Plan(plan::Args),
    Check(check::Args),
    Generate(generate::Args),
    Export(export::Args),
    Report(report::Args),
    Serve(serve::Args),
    Merge(merge::Args),
    Verify(verify::Args),
    Import(import::Args),
    Completions(manual::Completions),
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
