//! The `width` command.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use super::Console;
use super::folder::Folder;
use super::input_flags::InputFlags;
use super::search_flags::SearchFlags;
use crate::decomposition::Fraction;
use crate::error::{Error, Result};
use crate::extract::Extracted;
use crate::formats::{TreeFormat, gml, htd};
use crate::text::printable;
use crate::threads::{contain, lock};
use crate::width::{Algorithm, Bounds, Technique, WidthOptions, widths_observed};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hyperbench width query.sql\n  hyperbench width grid.hg --measure ghw --at-most 4 --timeout 60\n  hyperbench width grid.hgr --measure hw --out grid.htd\n  hyperbench width grid.hg --json --proof > grid.json"
)]
pub(super) struct Args {
    /// Files, folders or archives of any kind; - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Run one of the paper's algorithms in place of the portfolio
    #[arg(long, value_name = "NAME")]
    algorithm: Option<Algorithm>,
    /// Only decide whether the width is at most K, such as 3 or 5/2
    #[arg(long, value_name = "K", value_parser = parse_width)]
    at_most: Option<Fraction>,
    /// Print one JSON object for each hypergraph and measure
    #[arg(long, conflicts_with = "to")]
    json: bool,
    /// Add the proof of each lower bound to the JSON, for `check`
    #[arg(long)]
    proof: bool,
    /// Print the decompositions in this format, or write them in it with --out
    #[arg(long, value_name = "FORMAT")]
    to: Option<TreeFormat>,
    /// Write the decomposition to a .htd, .gml or .json file, or all of them into a folder
    #[arg(long, short, value_name = "PATH")]
    out: Option<PathBuf>,
    /// Switch a technique of the portfolio off, to measure what it is worth
    #[arg(
        long,
        value_name = "TECHNIQUE",
        value_delimiter = ',',
        env = "HYPERBENCH_WITHOUT",
        hide = true
    )]
    without: Vec<Technique>,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    input: InputFlags,
}

fn parse_width(text: &str) -> Result<Fraction, String> {
    text.parse::<Fraction>()
        .ok()
        .filter(|width| !width.is_negative())
        .ok_or_else(|| "write a width such as 3, 2.5 or 5/2".to_owned())
}

fn format_of(path: &Path) -> Option<TreeFormat> {
    clap::ValueEnum::from_str(path.extension()?.to_str()?, true).ok().filter(|_| !path.is_dir())
}

pub(super) fn run(args: Args, console: &Console) -> Result<()> {
    let mut options = args.search.options(Duration::from_secs(10), console.threads());
    options.algorithm = args.algorithm;
    options.at_most.clone_from(&args.at_most);
    options.without.clone_from(&args.without);
    if let Some(own) = args.algorithm.map(Algorithm::measure) {
        if args.search.measure.iter().any(|measure| *measure != own) {
            return Err(Error::wrong_call(format!(
                "this algorithm computes {own}; leave --measure out"
            )));
        }
        options.measures = vec![own];
    }
    let file = args.out.as_deref().filter(|path| format_of(path).is_some());
    let format = args.to.or(file.and_then(format_of)).unwrap_or(TreeFormat::Json);
    if file.is_some() && options.measures.len() > 1 && format != TreeFormat::Json {
        return Err(Error::wrong_call(
            "a file of this format holds one decomposition; choose one with --measure, or give --out a folder",
        ));
    }
    let writes_json = format == TreeFormat::Json && (args.to.is_some() || args.out.is_some());
    if args.proof && !args.json && !writes_json {
        return Err(Error::wrong_call("only JSON holds a proof; add --json"));
    }
    let mut folder =
        args.out.as_deref().filter(|_| file.is_none()).map(Folder::create).transpose()?;
    let mut out = console.out();
    let mut has_written = false;
    console.each_hypergraph(&args.paths, &args.input.options(console), |extracted| {
        options.stop = Some(console.stop_on_interrupt());
        let mut content = Vec::new();
        for bounds in search(&extracted, &options, console) {
            let write = |out: &mut dyn Write, format| {
                write_decomposition(out, format, &extracted, &bounds, &args)
            };
            if bounds.decomposition().is_none() && format != TreeFormat::Json {
                console.say(format_args!(
                    "{}: no {} decomposition was found",
                    extracted.name,
                    bounds.measure()
                ));
            } else if let Some(folder) = &mut folder {
                folder.write(
                    &extracted.name,
                    &format!("{}.{}", bounds.measure(), ["htd", "gml", "json"][format as usize]),
                    |out| write(out, format),
                )?;
            } else if file.is_some() {
                write(&mut content, format)?;
            }
            match args.to.filter(|_| args.out.is_none()).or(args.json.then_some(TreeFormat::Json)) {
                Some(format) => write(&mut out, format)?,
                None => writeln!(
                    out,
                    "{}  {}",
                    printable(&extracted.name),
                    describe(&bounds, args.at_most.as_ref())
                )?,
            }
        }
        out.flush()?;
        if let Some(path) = file.filter(|_| !content.is_empty()) {
            if std::mem::replace(&mut has_written, true) {
                return Err(Error::wrong_call(format!(
                    "{} holds the first hypergraph's decomposition; for all, give --out a folder",
                    path.display()
                )));
            }
            crate::files::write_atomically(path, |out| out.write_all(&content))?;
        }
        console.check_interrupt()
    })
}

/// The bounds, which the progress line shows while they move. A panic costs only this hypergraph.
fn search(extracted: &Extracted, options: &WidthOptions, console: &Console) -> Vec<Bounds> {
    if let Some(why) = options.algorithm.and_then(|named| named.refusal(&extracted.hypergraph)) {
        console.error(format!("{}: {why}; leave --algorithm out", extracted.source));
        return Vec::new();
    }
    let latest = Mutex::new(BTreeMap::new());
    let show = |bounds: &Bounds| {
        let mut latest = lock(&latest);
        latest.insert(bounds.measure(), bounds.to_string());
        let all: Vec<&str> = latest.values().map(String::as_str).collect();
        console.status(format!("{}  {}", all.join(", "), printable(&extracted.name)));
    };
    let found = contain(|| widths_observed(&extracted.hypergraph, options, &show));
    console.status(String::new());
    found
        .inspect_err(|panic| console.error(format!("{}: {panic}", extracted.source)))
        .unwrap_or_default()
}

fn write_decomposition(
    out: &mut dyn Write,
    format: TreeFormat,
    extracted: &Extracted,
    bounds: &Bounds,
    args: &Args,
) -> std::io::Result<()> {
    match (format, bounds.decomposition()) {
        (TreeFormat::Json, _) => {
            let to_json = if args.proof { Bounds::to_json_with_proof } else { Bounds::to_json };
            let line =
                to_json(bounds, &extracted.name, &extracted.hypergraph, args.at_most.as_ref());
            writeln!(out, "{line}")
        }
        (TreeFormat::Htd, Some(tree)) => {
            htd::write(out, &extracted.hypergraph, tree, bounds.measure())
        }
        (TreeFormat::Gml, Some(tree)) => gml::write(out, &extracted.hypergraph, tree),
        (_, None) => Ok(()),
    }
}

/// `ghw = 2 (lower bound: clique)`
fn describe(bounds: &Bounds, at_most: Option<&Fraction>) -> String {
    let answer =
        at_most.map(|k| format!("at most {k}: {}; ", bounds.answer(k))).unwrap_or_default();
    format!("{answer}{bounds}  (lower bound: {})", bounds.lower_by())
}
