//! The `import` command.

use std::io::Write;
use std::path::PathBuf;

use super::Console;
use super::summary::conclude;
use crate::dataset::Dataset;
use crate::error::Result;
use crate::input::{find, has_ending};
use crate::pipeline::import::{self, Imported};
use crate::text::printable;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hyperbench import dataset results/\n  hyperbench import dataset best.gml --hypergraph 12"
)]
pub(super) struct Args {
    /// The dataset's folder
    #[arg(value_name = "DIR")]
    dataset: PathBuf,
    /// PACE, GML or JSON decompositions, or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The hypergraph that they decompose: an id, or a file that is isomorphic to one of the dataset
    #[arg(long, value_name = "ID|FILE")]
    hypergraph: Option<String>,
}

pub(super) fn run(args: Args, console: &Console) -> Result<()> {
    let (dataset, mut out) = (Dataset::edit(&args.dataset)?, console.out());
    for file in find(&args.paths) {
        let has = |endings: &[&str]| endings.iter().any(|ending| has_ending(&file.source, ending));
        let is_named = args.paths.iter().any(|path| path.ends_with(&file.source));
        if !is_named
            && (!has(&["htd", "gml", "json"])
                || file.source.ends_with("card.json")
                || file.source.ends_with(".hif.json"))
        {
            if !has(&["hg", "hgr", "dtl"]) {
                console.say(format_args!(
                    "{}: skipped: it is not named as a decomposition",
                    file.source
                ));
            }
            continue;
        }
        for Imported { hypergraph, bounds, is_gain } in
            import::run(&dataset, &file, args.hypergraph.as_deref())
                .inspect_err(|error| console.error(error))
                .unwrap_or_default()
        {
            let (width, verdict) = (
                bounds.upper().unwrap_or(bounds.lower()),
                if is_gain { "a gain" } else { "no gain" },
            );
            writeln!(
                out,
                "{}: hypergraph {hypergraph} has {} <= {width}: {verdict}",
                printable(&file.source),
                bounds.measure()
            )?;
        }
    }
    let printed = out.flush();
    conclude(&dataset, None, console)?;
    Ok(printed?)
}
