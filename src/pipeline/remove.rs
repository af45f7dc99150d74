//! Takes occurrences out of a dataset.

use std::path::{Path, PathBuf};

use super::ingest::lies_under;
use crate::dataset::{Dataset, Filter, Id, Ingestion, StoredFile};
use crate::error::{Error, Result};

/// Occurrences that meet all three. A list is met by any of its items, and an empty one by all.
pub(crate) struct Choice<'a> {
    pub sources: &'a [PathBuf],
    pub collections: &'a [String],
    pub ids: &'a [Id],
}

/// What went.
pub(crate) struct Removed {
    pub files: u64,
    pub occurrences: u64,
    /// Those that no occurrence is left of.
    pub hypergraphs: u64,
}

/// An item that matches nothing is an error, and then nothing goes.
pub(crate) fn run(dataset: &Dataset, choice: &Choice<'_>) -> Result<Removed> {
    let stored = dataset.stored_files()?;
    let home = dataset.folder().canonicalize()?;
    let is_from = |file: &StoredFile, source: &Path| {
        Path::new(&file.record.source).starts_with(source)
            || lies_under(&file.record, source, &home)
    };
    let is_in =
        |file: &StoredFile, collection: &String| file.record.labels.collection == *collection;
    if let Some(source) =
        choice.sources.iter().find(|source| !stored.iter().any(|file| is_from(file, source)))
    {
        return Err(Error::new(format!(
            "the dataset has no source at or below {}",
            source.display()
        )));
    }
    if let Some(name) =
        choice.collections.iter().find(|name| !stored.iter().any(|file| is_in(file, name)))
    {
        return Err(Error::new(format!("the dataset has no collection `{name}`")));
    }
    for &id in choice.ids {
        dataset
            .row(id)?
            .ok_or_else(|| Error::new(format!("the dataset has no hypergraph {id}")))?;
    }
    let is_chosen = |file: &&StoredFile| {
        (choice.sources.is_empty() || choice.sources.iter().any(|source| is_from(file, source)))
            && (choice.collections.is_empty()
                || choice.collections.iter().any(|name| is_in(file, name)))
    };
    let files: Vec<Id> = stored.iter().filter(is_chosen).map(|file| file.id).collect();
    let before = dataset.ids(&Filter::default())?.len();
    let mut removed = Removed { files: 0, occurrences: 0, hypergraphs: 0 };
    let mut ingestion = Ingestion::new(dataset, 0);
    if choice.ids.is_empty() {
        removed.files = files.len() as u64;
        removed.occurrences = dataset.totals(Some(&files))?.extracted;
        files.iter().try_for_each(|&file| ingestion.remove_file(file))?;
        dataset.forget_empty_collections(choice.collections)?;
    }
    for &id in choice.ids {
        removed.occurrences += ingestion.remove_hypergraph(id, &files)?;
    }
    ingestion.commit()?;
    removed.hypergraphs = (before - dataset.ids(&Filter::default())?.len()) as u64;
    Ok(removed)
}
