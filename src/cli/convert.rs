//! The `convert` command.

use std::io::{self, Write};
use std::path::PathBuf;

use super::Console;
use super::folder::Folder;
use super::input_flags::InputFlags;
use crate::error::Result;
use crate::extract::{ExtractOptions, Extracted};
use crate::formats::json::Edges;
use crate::formats::{GraphFormat, dot};

/// Extract the hypergraphs of any input, with no deduplication
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hyperbench convert query.sql --schema schema.sql --to json\n  hyperbench convert instances/ --to hg --out hypergraphs"
)]
pub(super) struct Args {
    /// Files, folders or archives of any kind; - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The format to write
    #[arg(long, value_name = "FORMAT", default_value = "hg")]
    to: Target,
    /// Write a file for each hypergraph into this folder [default: standard output]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    input: InputFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Target {
    Json,
    Hg,
    #[value(alias = "hgr")]
    Pace,
    Hif,
    Dot,
    Svg,
}

#[derive(serde::Serialize)]
struct Line<'a> {
    name: &'a str,
    source: &'a str,
    line: u64,
    count: u64,
    notes: &'a [String],
    edges: Edges<'a>,
}

impl Target {
    fn write(self, out: &mut dyn Write, extracted: &Extracted) -> io::Result<()> {
        let Extracted { name, source, line, count, notes, hypergraph, .. } = extracted;
        match self {
            Self::Json => {
                let mut text = serde_json::to_vec(&Line {
                    name,
                    source,
                    line: *line,
                    count: *count,
                    notes,
                    edges: Edges(hypergraph),
                })?;
                text.push(b'\n');
                out.write_all(&text)
            }
            Self::Hg => GraphFormat::Hg.write(out, name, hypergraph),
            Self::Pace => GraphFormat::Pace.write(out, name, hypergraph),
            Self::Hif => GraphFormat::Hif.write(out, name, hypergraph),
            Self::Dot => dot::write(out, name, hypergraph),
            Self::Svg => out.write_all(crate::drawing::standalone(name, hypergraph).as_bytes()),
        }
    }
}

/// Writes hypergraphs to standard output, or each to a file of its own.
pub(super) struct Writer<W> {
    target: Target,
    folder: Option<Folder>,
    out: W,
    written: u64,
}

impl<W: Write> Writer<W> {
    pub fn new(target: Target, folder: Option<&std::path::Path>, out: W) -> Result<Self> {
        Ok(Self { target, folder: folder.map(Folder::create).transpose()?, out, written: 0 })
    }

    pub fn write(&mut self, extracted: &Extracted) -> Result<()> {
        let ending = ["json", "hg", "hgr", "hif.json", "dot", "svg"][self.target as usize];
        self.written += 1;
        match &mut self.folder {
            Some(folder) => {
                folder.write(&extracted.name, ending, |out| self.target.write(out, extracted))
            }
            None => Ok(self.target.write(&mut self.out, extracted)?),
        }
    }

    pub fn finish(mut self, console: &Console) -> Result<()> {
        self.out.flush()?;
        if self.written > 1
            && self.folder.is_none()
            && !matches!(self.target, Target::Json | Target::Dot)
        {
            console.say("note: a file of this format holds one hypergraph; --out DIR writes a file for each");
        }
        Ok(())
    }
}

pub(super) fn run(args: Args, console: &Console) -> Result<()> {
    let mut writer = Writer::new(args.to, args.out.as_deref(), console.out())?;
    let options = ExtractOptions { lists_repeats: true, ..args.input.options(console) };
    console.each_hypergraph(&args.paths, &options, |extracted| {
        writer.write(&extracted)?;
        Ok(writer.out.flush()?)
    })?;
    writer.finish(console)
}
