//! The `report` command.

use std::path::PathBuf;

use super::Console;
use crate::dataset::Dataset;
use crate::error::Result;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  hyperbench report dataset")]
pub(super) struct Args {
    /// The dataset's folder
    #[arg(value_name = "DIR")]
    dataset: PathBuf,
    /// Write into this folder, and leave the dataset untouched [default: DIR/report]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub(super) fn run(args: Args, console: &Console) -> Result<()> {
    match &args.out {
        Some(folder) => crate::report::write(&Dataset::open(&args.dataset)?, folder)?,
        None => crate::report::publish(&Dataset::edit(&args.dataset)?, console)?,
    }
    console.clear_bar();
    console.say(format_args!(
        "wrote {}",
        args.out.unwrap_or(args.dataset.join("report")).join("index.html").display()
    ));
    Ok(())
}
