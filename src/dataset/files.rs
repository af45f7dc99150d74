//! The files that are written from the store.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::Path;

use super::{Dataset, Filter, Id, Table};
use crate::decomposition::Measure;
use crate::error::{At, Result};
use crate::files::{PARTIAL, write_atomically};
use crate::formats::hg;

/// What a dataset writes besides the store.
pub(super) const OWN: [&str; 9] = [
    "hypergraphs.csv",
    "occurrences.csv",
    "problems.csv",
    "statements.csv",
    "CARD.md",
    "card.json",
    "hypergraphs",
    "decompositions",
    "report",
];

pub(super) trait Content: Read + Seek {}
impl<T: Read + Seek> Content for T {}

/// Takes a file's path and its content.
type Visit<'a> = dyn FnMut(String, &mut dyn Content) -> Result<()> + 'a;

pub(crate) fn witness_file(id: Id, measure: Measure, ending: &str) -> String {
    format!("decompositions/{id}.{measure}.{ending}")
}

impl Dataset {
    /// The tables and the card, each with its path. A table may be larger than memory.
    pub(super) fn each_summary_file(&self, each: &mut Visit<'_>) -> Result<()> {
        for table in
            Table::ALL.into_iter().filter(|table| self.format > 1 || *table != Table::Statements)
        {
            let mut content = tempfile::spooled_tempfile(4 << 20);
            self.write_csv(table, &Filter::default(), &mut content)?;
            each(format!("{}.csv", table.name()), &mut content)?;
        }
        self.card()?
            .into_iter()
            .try_for_each(|(name, content)| each(name.to_owned(), &mut Cursor::new(content)))
    }

    /// A hypergraph's file and its witnesses, which use the names of that file.
    pub(super) fn each_file_of(&self, id: Id, each: &mut Visit<'_>) -> Result<()> {
        let (graph, mut content) = (hg::with_portable_names(&self.hypergraph(id)?), Vec::new());
        hg::write(&mut content, &graph)?;
        each(format!("hypergraphs/{id}.hg"), &mut Cursor::new(content))?;
        for bounds in self
            .findings(id, &graph)?
            .into_iter()
            .map(|finding| finding.bounds)
            .filter(|bounds| bounds.upper().is_some())
        {
            let name = id.to_string();
            let line = if self.format > 1 {
                bounds.to_json_with_proof(&name, &graph, None)
            } else {
                bounds.to_json(&name, &graph, None)
            };
            each(
                witness_file(id, bounds.measure(), "json"),
                &mut Cursor::new(format!("{line}\n")),
            )?;
        }
        Ok(())
    }

    /// The files that look like ours, by their paths, and are not among `wanted`.
    pub(super) fn strays(&self, wanted: &BTreeSet<String>) -> Result<Vec<String>> {
        let mut strays = Vec::new();
        for folder in ["", "hypergraphs/", "decompositions/", "report/"]
            .into_iter()
            .filter(|folder| self.folder.join(folder).is_dir())
        {
            for entry in std::fs::read_dir(self.folder.join(folder)).at(self.folder.display())? {
                let name = entry?.file_name().to_string_lossy().into_owned();
                let is_numbered = name.split_once('.').is_some_and(|(id, rest)| {
                    id.parse::<Id>().is_ok()
                        && ["hg", "hw.json", "ghw.json", "fhw.json"].contains(&rest)
                });
                let is_partial = name.ends_with(PARTIAL)
                    && (!folder.is_empty() || OWN.iter().any(|own| name.starts_with(own)));
                let path = format!("{folder}{name}");
                strays.extend(
                    ((is_numbered && !folder.is_empty() || is_partial) && !wanted.contains(&path))
                        .then_some(path),
                );
            }
        }
        Ok(strays)
    }

    /// Brings the files up to date. One that is right already is left alone.
    pub fn write_files(&self, progress: &dyn Fn()) -> Result<()> {
        for folder in ["hypergraphs", "decompositions"].map(|name| self.folder.join(name)) {
            std::fs::create_dir_all(&folder).at(folder.display())?;
        }
        let mut wanted = BTreeSet::new();
        let mut write = |name: String, content: &mut dyn Content| {
            update(&self.folder.join(&name), content)?;
            wanted.insert(name);
            Ok(())
        };
        self.atomically(|| {
            self.ids(&Filter::default())?
                .into_iter()
                .try_for_each(|id| self.each_file_of(id, &mut write).inspect(|()| progress()))?;
            self.each_summary_file(&mut write)
        })?;
        self.strays(&wanted)?
            .into_iter()
            .try_for_each(|stray| std::fs::remove_file(self.folder.join(&stray)).at(&stray))
    }
}

/// Whether the file at `path` has this content.
pub(super) fn holds(path: &Path, content: &mut dyn Content) -> io::Result<bool> {
    let mut file = File::open(path)?;
    let length = content.seek(SeekFrom::End(0))?;
    content.rewind()?;
    let block = |from: &mut dyn Read| {
        let mut block = Vec::with_capacity(length.min(1 << 16) as usize);
        from.take(1 << 16).read_to_end(&mut block).map(|_| block)
    };
    let mut is_same = file.metadata()?.len() == length;
    for _ in 0..length.div_ceil(1 << 16) {
        is_same = is_same && block(&mut file)? == block(content)?;
    }
    Ok(is_same)
}

fn update(path: &Path, content: &mut dyn Content) -> Result<()> {
    if holds(path, content).unwrap_or(false) {
        return Ok(());
    }
    content.rewind()?;
    write_atomically(path, |out| io::copy(content, out).map(drop))
}
