//! The benchmarks of the width engine. `docs/figures.md` has their results.

#[path = "../common/mod.rs"]
mod common;
mod dataset;
mod peers;
mod ratios;
mod table;

use clap::Parser;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// With no command, it runs a sample through this engine and through other solvers
#[derive(Parser)]
#[command(args_conflicts_with_subcommands = true)]
struct Args {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    peers: peers::Args,
    #[arg(long, hide = true, global = true)]
    bench: bool,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Count the files of a dataset whose widths are found, and those where hw is above ghw
    Table(table::Args),
    /// The time with proofs over the time without
    Proofs(ratios::Args),
    /// The time on one thread over the time on two
    Threads(ratios::Args),
    /// The time to plan a query of up to 20 tables
    Plans(ratios::Args),
}

fn main() -> Result<()> {
    let args = Args::parse();
    match args.command {
        None => peers::run(&args.peers),
        Some(Command::Table(args)) => table::run(&args),
        Some(Command::Proofs(args)) => ratios::proofs(&args),
        Some(Command::Threads(args)) => ratios::threads(&args),
        Some(Command::Plans(args)) => ratios::plans(&args),
    }
}
