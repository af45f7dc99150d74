//! The `convert` command.

use std::io::{self, Write};
use std::path::PathBuf;

use super::Console;
use super::folder::Folder;
use super::input_flags::InputFlags;
use crate::error::{Error, Result};
use crate::extract::{ExtractOptions, Extracted};
use crate::formats::json::Edges;
use crate::formats::{GraphFormat, dot};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hyperbench convert query.sql --schema schema.sql --to json\n  hyperbench convert instances/ --to hg --out hypergraphs"
)]
pub(super) struct Args {
    /// Files, folders or archives of any kind; - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The format to write [default: by the ending of --out, or hg]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Target>,
    /// A folder that gets a file for each hypergraph, or one file with its format's ending [default: standard output]
    #[arg(long, short, value_name = "PATH")]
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

const ENDINGS: [&str; 6] = ["json", "hg", "hgr", "hif.json", "dot", "svg"];

impl Target {
    /// The format that the name of a file asks for.
    fn of_file(path: &std::path::Path) -> Option<Self> {
        let name = path.to_string_lossy().to_lowercase().replace(".hif.json", ".hif") + ".";
        let endings = [
            ("json", Self::Json),
            ("jsonl", Self::Json),
            ("hg", Self::Hg),
            ("hgr", Self::Pace),
            ("hif", Self::Hif),
            ("dot", Self::Dot),
            ("svg", Self::Svg),
        ];
        let found = endings.into_iter().find(|(ending, _)| name.ends_with(&format!(".{ending}.")));
        found.map(|(_, target)| target).filter(|_| !path.is_dir())
    }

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
        let ending = ENDINGS[self.target as usize];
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
    let options = ExtractOptions { lists_repeats: true, ..args.input.options(console) };
    if let Some((file, by_name)) =
        args.out.as_deref().and_then(|out| Some((out, Target::of_file(out)?)))
    {
        return to_file(&args.paths, file, args.to.unwrap_or(by_name), &options, console);
    }
    let mut writer =
        Writer::new(args.to.unwrap_or(Target::Hg), args.out.as_deref(), console.out())?;
    console.each_hypergraph(&args.paths, &options, |extracted| {
        writer.write(&extracted)?;
        Ok(writer.out.flush()?)
    })?;
    writer.finish(console)
}

fn to_file(
    paths: &[PathBuf],
    file: &std::path::Path,
    target: Target,
    options: &ExtractOptions,
    console: &Console,
) -> Result<()> {
    let mut content = Vec::new();
    let mut written = 0;
    console.each_hypergraph(paths, options, |extracted| {
        written += 1;
        if written > 1 && !matches!(target, Target::Json | Target::Dot) {
            let advice = "the input gives several hypergraphs, and such a file holds one; give --out a folder";
            return Err(Error::new(format!("{}: {advice}", file.display())));
        }
        Ok(target.write(&mut content, &extracted)?)
    })?;
    if written == 0 {
        return Err(Error::new(format!(
            "{} was not written, since the input gives no hypergraph",
            file.display()
        )));
    }
    crate::files::write_atomically(file, |out| out.write_all(&content))
}
