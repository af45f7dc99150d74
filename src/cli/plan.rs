//! The `plan` command.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::Console;
use super::input_flags::InputFlags;
use super::search_flags::{parse_memory, parse_seconds};
use crate::error::{At, Error, Result};
use crate::extract::ExtractOptions;
use crate::input::{InputFile, read_whole};
use crate::planning::{Plans, Sizes};
use crate::text::printable;
use crate::threads::contain;
use crate::width::PlanOptions;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hyperbench plan query.sql --connected\n  hyperbench plan query.sql --connected --sizes rows.csv --count 3 --json"
)]
pub(super) struct Args {
    /// Files, folders or archives of any kind; - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A CSV file of `name,rows`, by edge or by table
    #[arg(long, value_name = "FILE")]
    sizes: Option<PathBuf>,
    /// Allow fractional covers; with --sizes a node then costs its AGM bound
    #[arg(long)]
    fractional: bool,
    /// Allow only covers whose edges hang together, so that none is a cross product
    #[arg(long)]
    connected: bool,
    /// Give the N cheapest different plans
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    count: u32,
    /// Print one JSON object for each plan
    #[arg(long)]
    json: bool,
    /// Seconds for each hypergraph
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = parse_seconds)]
    timeout: Duration,
    /// Memory for the search; a bare number counts MiB
    #[arg(long, value_name = "SIZE", default_value = "4G", value_parser = parse_memory)]
    memory: usize,
    #[command(flatten)]
    input: InputFlags,
}

/// The header is optional.
fn read_sizes(path: &Path, options: &ExtractOptions) -> Result<Sizes> {
    let file = path.display().to_string();
    let text = read_whole(&InputFile::on_disk(file.clone(), path), &options.limits).at(&file)?;
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    let mut sizes = Sizes::default();
    for (index, record) in reader.records().enumerate() {
        let record = record.at(&file)?;
        let line = record.position().map_or(0, csv::Position::line);
        let fault = |why: &str| Error::new(format!("{file}:{line}: {why}"));
        let [name, rows] = record.iter().collect::<Vec<_>>()[..] else {
            return Err(fault("a line must hold a name, a comma and a number of rows"));
        };
        if index == 0 && rows.starts_with(char::is_alphabetic) && rows.parse::<f64>().is_err() {
            continue;
        }
        let count = rows.parse::<f64>().ok().filter(|count| count.is_finite() && *count >= 0.0);
        let count = count.ok_or_else(|| fault(&format!("`{rows}` is no number of rows")))?;
        if sizes.0.insert(name.to_owned(), count).is_some_and(|earlier| earlier != count) {
            return Err(fault(&format!("{name} has another size above")));
        }
    }
    Ok(sizes)
}

/// `1200`, `1.5`, `3.162e20`
fn cost(value: f64) -> String {
    if value < 1e15 {
        ((value * 1000.0).round() / 1000.0).to_string()
    } else {
        format!("{value:.3e}")
    }
}

pub(super) fn run(args: Args, console: &Console) -> Result<()> {
    // Explaining also records the table of each edge.
    let input = ExtractOptions { explain: args.sizes.is_some(), ..args.input.options(console) };
    let sizes = args.sizes.as_deref().map(|path| read_sizes(path, &input)).transpose()?;
    let mut options = PlanOptions {
        fractional: args.fractional,
        connected: args.connected,
        count: args.count as usize,
        timeout: args.timeout,
        memory: args.memory,
        ..PlanOptions::default()
    };
    let mut out = console.out();
    console.each_hypergraph(&args.paths, &input, |extracted| {
        options.stop = Some(console.stop_on_interrupt());
        let found = match contain(|| Plans::of(&extracted.hypergraph, sizes.as_ref(), &options))
            .map_err(Error::new)
            .flatten()
        {
            Ok(found) => found,
            Err(error) => {
                console.error(format_args!("{}:{}: {error}", extracted.source, extracted.line));
                return Ok(());
            }
        };
        for plan in &found.plans {
            if args.json {
                writeln!(out, "{}", found.to_json(&extracted.name, plan))?;
                continue;
            }
            let doubt = if plan.optimal { "" } else { "; there may be a cheaper plan" };
            writeln!(
                out,
                "{}  cost {}, and {} for all nodes{doubt}",
                printable(&extracted.name),
                cost(plan.cost),
                cost(plan.total)
            )?;
            found
                .outline(plan)
                .iter()
                .try_for_each(|line| writeln!(out, "  {}", printable(line)))?;
        }
        out.flush()?;
        console.check_interrupt()
    })
}
