//! The `check` command.

use std::io::Write;
use std::path::PathBuf;

use super::Console;
use super::input_flags::InputFlags;
use crate::decomposition::Measure;
use crate::error::{At, Error, Result};
use crate::extract::{Severity, extract};
use crate::formats::Claim;
use crate::input::{find, read_whole};
use crate::text::printable;

/// Check a decomposition against the definitions
///
/// Exits with 0 if it is valid, and else with 1 and the condition that fails.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hyperbench check grid.hgr grid.htd")]
pub(super) struct Args {
    /// Any input that gives one hypergraph
    hypergraph: PathBuf,
    /// A decomposition as PACE .htd, GML or JSON
    decomposition: PathBuf,
    /// The kind of decomposition to check for [default: what the file states, else the strictest that holds]
    #[arg(long)]
    measure: Option<Measure>,
    #[command(flatten)]
    input: InputFlags,
}

const KINDS: [&str; 3] = ["hypertree", "generalized hypertree", "fractional hypertree"];

pub(super) fn run(args: Args, console: &Console) -> Result<()> {
    let options = args.input.options(console);
    let extraction = extract(std::slice::from_ref(&args.hypergraph), &options)?;
    if let Some(problem) = extraction
        .problems
        .iter()
        .find(|problem| problem.severity >= Severity::Error || extraction.hypergraphs.is_empty())
    {
        return Err(Error::new(format!("{}: {}", problem.place(), problem.message)));
    }
    let [extracted] = &extraction.hypergraphs[..] else {
        return Err(Error::new(format!(
            "{} gives {} hypergraphs, not one",
            args.hypergraph.display(),
            extraction.hypergraphs.len()
        )));
    };
    let (graph, path) = (&extracted.hypergraph, args.decomposition.display());
    let [file] = &find(std::slice::from_ref(&args.decomposition))[..] else {
        return Err(Error::wrong_call(format!("{path} is no single file")));
    };
    let claims = Claim::read_all(&read_whole(file, &options.limits).at(&path)?, graph)
        .map_err(|malformed| malformed.in_file(&path))?;
    let mut out = console.out();
    for claim in claims {
        let mut failures = Vec::new();
        let wanted = args.measure.or(claim.measure);
        let passed = Measure::ALL
            .into_iter()
            .filter(|measure| wanted.is_none_or(|wanted| wanted == *measure))
            .find_map(|measure| {
                claim
                    .check(graph, measure)
                    .map(|width| (measure, width))
                    .map_err(|why| failures.push(why))
                    .ok()
            });
        let why = printable(failures.last().map_or("", String::as_str));
        match passed {
            Some((Measure::Ghw, width)) if !why.is_empty() => writeln!(
                out,
                "valid: a {} decomposition of width {width}, but no hypertree decomposition: {why}",
                KINDS[1]
            )?,
            Some((measure, width)) => writeln!(
                out,
                "valid: a {} decomposition of width {width}",
                KINDS[measure as usize]
            )?,
            None => {
                console.fail();
                writeln!(out, "invalid: {why}")?;
            }
        }
    }
    Ok(out.flush()?)
}
