//! The `check` command.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::Console;
use super::input_flags::InputFlags;
use super::search_flags::{parse_memory, parse_seconds};
use crate::decomposition::Measure;
use crate::error::{At, Error, Result};
use crate::extract::{ExtractOptions, Severity, extract};
use crate::formats::Claim;
use crate::formats::json::{Line, read_lines};
use crate::hypergraph::Hypergraph;
use crate::input::{find, read_whole};
use crate::proof::{CheckLimits, Proof, Verdict, check_proof};
use crate::text::printable;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hyperbench check grid.hgr grid.htd\n  hyperbench width grid.hg --json --proof > grid.json\n  hyperbench check grid.hg grid.json"
)]
pub(super) struct Args {
    /// Any input that gives one hypergraph
    hypergraph: PathBuf,
    /// A decomposition as PACE .htd, GML or JSON, or the lines of `width --json --proof`
    file: PathBuf,
    /// The kind of decomposition to check for [default: what the file states, else the strictest that holds]
    #[arg(long)]
    measure: Option<Measure>,
    /// Seconds for each proof [default: no limit]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// Memory for each proof; a bare number counts MiB
    #[arg(long, value_name = "SIZE", value_parser = parse_memory, default_value = "4G")]
    memory: usize,
    #[command(flatten)]
    input: InputFlags,
}

/// What to print: as `Ok` where all is valid.
type Finding = std::result::Result<String, String>;

pub(super) fn run(args: Args, console: &Console) -> Result<()> {
    let options = args.input.options(console);
    let (graph, lines) = read(&args.hypergraph, &args.file, &options).map_err(|error| {
        match read(&args.file, &args.hypergraph, &options) {
            Ok(_) => Error::wrong_call(format!(
                "the arguments seem to be swapped; the hypergraph comes first: hyperbench check {} {}",
                args.file.display(),
                args.hypergraph.display()
            )),
            Err(_) => error,
        }
    })?;
    let limits = CheckLimits {
        timeout: args.timeout.unwrap_or(Duration::MAX),
        memory: args.memory,
        stop: Some(console.stop_on_interrupt()),
    };
    let mut out = console.out();
    let mut print = |finding: Finding| {
        let text = finding.inspect_err(|_| console.fail()).unwrap_or_else(|text| text);
        writeln!(out, "{}", printable(&text)).and_then(|()| out.flush())
    };
    for line in &lines {
        if let Some(claim) = &line.decomposition {
            print(check_decomposition(&graph, claim, args.measure))?;
        }
        if let Some(proof) = &line.proof {
            print(check_lower_bound(&graph, line, proof, &limits))?;
        }
        console.check_interrupt()?;
    }
    Ok(())
}

fn read(
    hypergraph: &Path,
    file: &Path,
    options: &ExtractOptions,
) -> Result<(Arc<Hypergraph>, Vec<Line>)> {
    let graph = read_hypergraph(hypergraph, options)?;
    let path = file.display();
    let [file] = &find(&[file.to_owned()])[..] else {
        return Err(Error::wrong_call(format!("{path} is no single file")));
    };
    let text = read_whole(file, &options.limits).at(&path)?;
    let alone =
        |claim| Line { measure: None, lower: None, decomposition: Some(claim), proof: None };
    let lines = match text.trim_start().starts_with('{') {
        true => read_lines(&text, &graph),
        false => Claim::read_all(&text, &graph).map(|all| all.into_iter().map(alone).collect()),
    };
    Ok((graph, lines.map_err(|malformed| malformed.in_file(&path))?))
}

fn read_hypergraph(path: &Path, options: &ExtractOptions) -> Result<Arc<Hypergraph>> {
    let extraction = extract(&[path.to_owned()], options)?;
    if let Some(problem) = extraction
        .problems
        .iter()
        .find(|problem| problem.severity >= Severity::Error || extraction.hypergraphs.is_empty())
    {
        return Err(Error::new(format!("{}: {}", problem.place(), problem.message)));
    }
    match &extraction.hypergraphs[..] {
        [extracted] => Ok(extracted.hypergraph.clone()),
        all => {
            Err(Error::new(format!("{} gives {} hypergraphs, not one", path.display(), all.len())))
        }
    }
}

fn check_decomposition(graph: &Hypergraph, claim: &Claim, asked: Option<Measure>) -> Finding {
    const KINDS: [&str; 3] = ["hypertree", "generalized hypertree", "fractional hypertree"];
    let measures = asked.or(claim.measure).map_or(Measure::ALL.to_vec(), |wanted| vec![wanted]);
    let mut failure = String::new();
    for measure in measures {
        match claim.check(graph, measure) {
            Ok(width) => {
                let kind = KINDS[measure as usize];
                let mut text = format!("valid: a {kind} decomposition of width {width}");
                if measure == Measure::Ghw && !failure.is_empty() {
                    text += &format!(", but no hypertree decomposition: {failure}");
                }
                return Ok(text);
            }
            Err(why) => failure = why,
        }
    }
    Err(format!("invalid: {failure}"))
}

fn check_lower_bound(
    graph: &Hypergraph,
    line: &Line,
    proof: &Proof,
    limits: &CheckLimits,
) -> Finding {
    let measure = line.measure.unwrap_or(proof.measure());
    let Some(bound) = proof.bound_on(measure) else {
        let own = proof.measure();
        return Err(format!("invalid: the proof is about {own}, which says nothing of {measure}"));
    };
    if let Some(lower) = line.lower.as_ref().filter(|lower| **lower > bound) {
        return Err(format!(
            "invalid: the line states {measure} >= {lower}, but its proof is only for {bound}"
        ));
    }
    match check_proof(graph, proof, limits) {
        Verdict::Establishes { .. } => Ok(format!("valid: a proof that {measure} >= {bound}")),
        Verdict::NotChecked(why) => Err(format!("not checked: {measure} >= {bound}, as {why}")),
        Verdict::Invalid(why) => {
            Err(format!("invalid: the proof of {measure} >= {bound} fails: {why}"))
        }
    }
}
