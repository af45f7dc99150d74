//! The `generate` command.

use std::path::PathBuf;
use std::sync::Arc;

use super::Console;
use super::convert::{Target, Writer};
use crate::error::Result;
use crate::extract::{Extracted, Origin};
use crate::generate::Recipe;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hyperbench generate random --count 500 --seed 1 --out random/\n  hyperbench generate grid --rows 4 --columns 6 | hyperbench width -"
)]
pub(super) struct Args {
    #[command(flatten)]
    recipe: Recipe,
    /// The format to write
    #[arg(long, value_name = "FORMAT", default_value = "hg")]
    to: Target,
    /// Write a file for each hypergraph into this folder [default: standard output]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub(super) fn run(args: Args, console: &Console) -> Result<()> {
    let (mut writer, source) = (
        Writer::new(args.to, args.out.as_deref(), console.out())?,
        Arc::<str>::from(args.recipe.describe()),
    );
    for made in args.recipe.generate() {
        let ((name, graph), source) = (made?, source.clone());
        writer.write(&Extracted {
            name,
            source,
            line: 1,
            count: 1,
            notes: Vec::new(),
            text: None,
            hypergraph: Arc::new(graph),
            origin: Origin::Hypergraph,
        })?;
    }
    writer.finish(console)
}
