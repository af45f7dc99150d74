//! The distinct hypergraphs of a dataset.

use std::path::{Path, PathBuf};

use crate::Result;

#[derive(Clone, serde::Deserialize)]
pub struct Entry {
    id: u64,
    pub name: String,
    /// The files that hold it.
    pub occurrences: usize,
    pub edges: usize,
    #[serde(skip)]
    pub file: PathBuf,
}

pub fn entries(dataset: &Path) -> Result<Vec<Entry>> {
    let table = dataset.join("hypergraphs.csv");
    let mut reader = csv::Reader::from_path(&table)
        .map_err(|error| format!("{}: {error}; run `make published` first", table.display()))?;
    let mut entries: Vec<Entry> = reader.deserialize().collect::<std::result::Result<_, _>>()?;
    for entry in &mut entries {
        entry.file = dataset.join(format!("hypergraphs/{}.hg", entry.id));
    }
    Ok(entries)
}
