//! Writes a chosen part of a dataset as a folder or a zip archive.

use std::io::{Seek, Write};
use std::path::Path;

use crate::dataset::{Dataset, Filter, Table, witness_file};
use crate::error::{At, Result};
use crate::formats::{GraphFormat, gml, hg, htd};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum TableFormat {
    #[default]
    Csv,
    Parquet,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Formats {
    /// `None` for the tables alone.
    pub graphs: Option<GraphFormat>,
    pub tables: TableFormat,
}

/// Calls `each` with the path and the content of each file. Returns the number of hypergraphs.
///
/// Witnesses come in the format that goes with the hypergraphs': GML, PACE or JSON. Only JSON
/// holds a proof, so the others get files of their own for those.
fn each_file(
    dataset: &Dataset,
    filter: &Filter,
    formats: Formats,
    each: &mut dyn FnMut(&str, &[u8]) -> Result<()>,
) -> Result<usize> {
    dataset.atomically(|| {
        for table in Table::ALL {
            let mut content = Vec::new();
            match formats.tables {
                TableFormat::Csv => dataset.write_csv(table, filter, &mut content)?,
                TableFormat::Parquet => content = dataset.parquet(table, filter)?,
            }
            each(
                &format!("{}.{}", table.name(), ["csv", "parquet"][formats.tables as usize]),
                &content,
            )?;
        }
        dataset.card()?.iter().try_for_each(|(name, content)| each(name, content.as_bytes()))?;
        let ids = dataset.ids(filter)?;
        for (&id, format) in ids.iter().zip(formats.graphs.iter().cycle()) {
            let (mut graph, mut content) = (dataset.hypergraph(id)?, Vec::new());
            if *format == GraphFormat::Hg {
                graph = hg::with_portable_names(&graph);
            }
            format.write(&mut content, &id.to_string(), &graph)?;
            each(&format!("hypergraphs/{id}.{}", format.ending()), &content)?;
            for bounds in dataset.findings(id, &graph)?.into_iter().map(|finding| finding.bounds) {
                if bounds.proof().is_some() && *format != GraphFormat::Hif {
                    // A PACE file names its vertices by their numbers.
                    let named =
                        if *format == GraphFormat::Pace { numbered(&graph) } else { graph.clone() };
                    let line = bounds.to_json_with_proof(&id.to_string(), &named, None);
                    each(
                        &format!("proofs/{id}.{}.json", bounds.measure()),
                        format!("{line}\n").as_bytes(),
                    )?;
                }
                let Some(tree) = bounds.decomposition() else { continue };
                content.clear();
                match format {
                    GraphFormat::Hg => gml::write(&mut content, &graph, tree)?,
                    GraphFormat::Pace => htd::write(&mut content, &graph, tree, bounds.measure())?,
                    GraphFormat::Hif => writeln!(
                        content,
                        "{}",
                        bounds.to_json_with_proof(&id.to_string(), &graph, None)
                    )?,
                }
                each(
                    &witness_file(id, bounds.measure(), ["gml", "htd", "json"][*format as usize]),
                    &content,
                )?;
            }
        }
        Ok(ids.len())
    })
}

pub(crate) fn to_folder(
    dataset: &Dataset,
    filter: &Filter,
    formats: Formats,
    folder: &Path,
) -> Result<usize> {
    each_file(dataset, filter, formats, &mut |name, content| {
        let path = folder.join(name);
        std::fs::create_dir_all(path.parent().unwrap_or(folder)).at(folder.display())?;
        crate::files::write_atomically(&path, |out| out.write_all(content))
    })
}

pub(crate) trait Archive: Write + Seek {}
impl<T: Write + Seek> Archive for T {}

pub(crate) fn to_zip(
    dataset: &Dataset,
    filter: &Filter,
    formats: Formats,
    out: &mut dyn Archive,
) -> Result<usize> {
    let mut archive = zip::ZipWriter::new(out);
    let count = each_file(dataset, filter, formats, &mut |name, content| {
        let options = zip::write::SimpleFileOptions::default()
            .large_file(content.len() > u32::MAX as usize / 2);
        archive.start_file(name, options).at(name)?;
        archive.write_all(content).at(name)
    })?;
    archive.finish().at("the archive")?.flush()?;
    Ok(count)
}

/// The hypergraph as its PACE file reads back.
fn numbered(graph: &crate::Hypergraph) -> crate::Hypergraph {
    let mut text = Vec::new();
    crate::formats::pace::write(&mut text, graph).expect("memory takes all");
    crate::formats::pace::read(&String::from_utf8_lossy(&text))
        .expect("what was written reads back")
}
