//! The `stats` command.

use std::io::Write;
use std::path::PathBuf;

use super::Console;
use super::input_flags::InputFlags;
use super::stages::EffortFlag;
use crate::error::{Error, Result};
use crate::properties::Properties;
use crate::text::{cell, printable};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hyperbench stats instances/\n  hyperbench stats query.sql --schema schema.sql --json"
)]
pub(super) struct Args {
    /// Files, folders or archives of any kind; - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Print one JSON object for each hypergraph
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    /// Print CSV
    #[arg(long)]
    csv: bool,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    effort: EffortFlag,
}

#[derive(serde::Serialize)]
struct Line<'a> {
    name: &'a str,
    source: &'a str,
    line: u64,
    #[serde(flatten)]
    properties: Properties,
}

pub(super) fn run(args: Args, console: &Console) -> Result<()> {
    let mut out = console.out();
    let write_row = |out: &mut dyn Write, name: &str, values: [String; 8]| -> Result<()> {
        if args.csv {
            return csv::Writer::from_writer(out)
                .write_record([cell(name).into_owned()].iter().chain(&values))
                .map_err(Error::new);
        }
        let cells: String = values
            .iter()
            .map(|value| format!("{:>9}", if value.is_empty() { "?" } else { value }))
            .collect();
        Ok(writeln!(out, "{cells}  {}", printable(name))?)
    };
    if !args.json {
        write_row(&mut out, "name", Properties::NAMES.map(str::to_owned))?;
    }
    console.each_hypergraph(&args.paths, &args.input.options(console), |extracted| {
        let (name, properties) =
            (&extracted.name, Properties::within(&extracted.hypergraph, args.effort.steps()));
        if properties.values().contains(&None) {
            console.say(format_args!(
                "{name}: a property is unknown; raise --max-effort to compute it"
            ));
        }
        if args.json {
            writeln!(
                out,
                "{}",
                serde_json::json!(Line {
                    name,
                    source: &extracted.source,
                    line: extracted.line,
                    properties
                })
            )?;
        } else {
            write_row(
                &mut out,
                name,
                properties
                    .values()
                    .map(|value| value.map(|value| value.to_string()).unwrap_or_default()),
            )?;
        }
        Ok(out.flush()?)
    })
}
