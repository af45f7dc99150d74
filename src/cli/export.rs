//! The `export` command.

use std::path::PathBuf;

use super::Console;
use super::filter_flags::FilterFlags;
use crate::dataset::Dataset;
use crate::error::{At, Error, Result};
use crate::export::{Formats, TableFormat, to_folder, to_zip};
use crate::formats::GraphFormat;
use crate::text::counted;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hyperbench export dataset --class 'CQ Application' --where 'hw>=2' --out cyclic.zip\n  hyperbench export dataset --to parquet --out tables"
)]
pub(super) struct Args {
    /// The dataset's folder
    #[arg(value_name = "DIR")]
    dataset: PathBuf,
    /// A new or empty folder, or a file that ends in .zip
    #[arg(long, short, value_name = "PATH")]
    out: PathBuf,
    /// The format of the hypergraphs, or of the tables for those alone
    #[arg(long, value_name = "FORMAT", default_value = "hg", alias = "format")]
    to: Target,
    /// The format of the tables that go with the hypergraphs
    #[arg(long, value_name = "FORMAT", default_value = "csv")]
    tables: TableFormat,
    #[command(flatten)]
    filter: FilterFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    /// With decompositions as GML
    Hg,
    /// With decompositions as .htd
    Pace,
    /// With decompositions as JSON
    Hif,
    Csv,
    Parquet,
}

pub(super) fn run(args: Args, console: &Console) -> Result<()> {
    let (dataset, out) = (Dataset::open(&args.dataset)?, args.out.display());
    let with = |format| Formats { graphs: Some(format), tables: args.tables };
    let formats = match args.to {
        Target::Hg => with(GraphFormat::Hg),
        Target::Pace => with(GraphFormat::Pace),
        Target::Hif => with(GraphFormat::Hif),
        Target::Csv => Formats { graphs: None, tables: TableFormat::Csv },
        Target::Parquet => Formats { graphs: None, tables: TableFormat::Parquet },
    };
    let filter = args.filter.filter(&dataset)?;
    let count = if args.out.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("zip")) {
        let mut archive = tempfile::tempfile()?;
        let count =
            to_zip(&dataset, &filter, formats, &mut std::io::BufWriter::new(&archive)).at(&out)?;
        std::io::Seek::rewind(&mut archive)?;
        crate::files::write_atomically(&args.out, |out| {
            std::io::copy(&mut archive, out).map(drop)
        })?;
        count
    } else if args.out.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(Error::new(format!(
            "{out} is not empty, and the export would mix with what is there; choose another folder"
        )));
    } else {
        to_folder(&dataset, &filter, formats, &args.out)?
    };
    console.say(format_args!("exported {} to {out}", counted(count as u64, "hypergraph")));
    Ok(())
}
