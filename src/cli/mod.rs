//! The command line. Not a stable interface of the library.

mod build;
mod check;
mod console;
mod convert;
mod explain;
mod export;
mod folder;
mod generate;
mod input_flags;
mod report;
mod search_flags;
mod serve;
mod width;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::error::Result;
use console::Console;

/// Hypergraphs and hypertree widths of SQL logs, XCSP3 instances and other conjunctive queries
#[derive(Parser)]
#[command(name = "hyperbench", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: console::Flags,
}

#[derive(Subcommand)]
enum Command {
    Build(build::Args),
    Convert(convert::Args),
    Explain(explain::Args),
    Generate(generate::Args),
    Export(export::Args),
    Serve(serve::Args),
    Report(report::Args),
    Width(width::Args),
    Check(check::Args),
}

impl Command {
    fn run(self, console: &Console) -> Result<()> {
        match self {
            Self::Build(args) => build::run(args, console),
            Self::Convert(args) => convert::run(args, console),
            Self::Explain(args) => explain::run(args, console),
            Self::Generate(args) => generate::run(args, console),
            Self::Export(args) => export::run(args, console),
            Self::Serve(args) => serve::run(args, console),
            Self::Report(args) => report::run(args, console),
            Self::Width(args) => width::run(args, console),
            Self::Check(args) => check::run(args, console),
        }
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let console = Console::new(cli.global);
    match cli.command.run(&console) {
        Ok(()) => ExitCode::from(u8::from(console.failed())),
        Err(_) if console.output_closed() => ExitCode::SUCCESS,
        Err(error) if console.is_interrupted() => {
            console.say(error);
            ExitCode::from(console::INTERRUPTED)
        }
        Err(error) => {
            console.error(&error);
            ExitCode::from(if error.is_wrong_call() { 2 } else { 1 })
        }
    }
}
