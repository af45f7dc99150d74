//! The index that finds hypergraphs by their names and by the words of their queries.

use std::collections::BTreeSet;

use rusqlite::params;
use rustc_hash::FxHashSet;

use super::{Dataset, Id};
use crate::error::Result;

/// The words that a word of a search stands for, as their start.
pub(super) const COMPLETIONS: usize = 40;

/// As the index of statements cuts and folds them.
pub(super) fn words(text: &str) -> impl Iterator<Item = String> {
    unfolded_words(text).map(str::to_ascii_lowercase)
}

fn unfolded_words(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|c: char| c.is_ascii() && !c.is_ascii_alphanumeric() && c != '_');
    words.filter(|word| (1..200).contains(&word.len()))
}

/// `log-38` without its number.
fn stem(name: &str) -> &str {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    if stem.ends_with('-') { stem } else { name }
}

/// Whether a text can only be part of a name by being part of its stem.
pub(super) fn lies_in_stem(text: &str) -> bool {
    stem(text) == text && !text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Adds to the index, and remembers for a while what it has added.
#[derive(Default)]
pub(super) struct Indexer(FxHashSet<u64>);

impl Indexer {
    fn is_new(&mut self, seed: Id, text: &str) -> bool {
        if self.0.len() > 500_000 {
            self.0.clear();
        }
        self.0.insert(xxhash_rust::xxh3::xxh3_64_with_seed(text.as_bytes(), seed as u64))
    }

    pub fn name(&mut self, dataset: &Dataset, hypergraph: Id, name: &str) -> Result<()> {
        if self.is_new(-hypergraph, stem(name)) {
            dataset.execute(
                "INSERT OR IGNORE INTO stems VALUES (?, ?)",
                params![hypergraph, stem(name)],
            )?;
        }
        Ok(())
    }

    /// A statement with no hypergraph is filed under 0.
    pub fn text(&mut self, dataset: &Dataset, hypergraph: Id, text: &str) -> Result<()> {
        let folded = text.to_ascii_lowercase();
        for word in unfolded_words(&folded).filter(|word| self.is_new(hypergraph, word)) {
            dataset
                .execute("INSERT OR IGNORE INTO words VALUES (?, ?)", params![word, hypergraph])?;
        }
        Ok(())
    }
}

/// Makes the entries of hypergraphs that have lost occurrences anew.
pub(super) fn reindex(dataset: &Dataset, hypergraphs: &BTreeSet<Id>) -> Result<()> {
    if hypergraphs.is_empty() {
        return Ok(());
    }
    for table in ["words", "stems"] {
        let sql =
            format!("DELETE FROM {table} WHERE hypergraph IN (SELECT value FROM json_each(?))");
        dataset.execute(&sql, [super::encoding::json(hypergraphs)])?;
    }
    let mut indexer = Indexer::default();
    for &id in hypergraphs {
        let sql = match id {
            0 => {
                "SELECT NULL, text FROM texts WHERE id > ? AND NOT EXISTS (SELECT 1 FROM occurrences WHERE statement = texts.id)"
            }
            _ => "SELECT name, text FROM occurrences WHERE hypergraph = ?",
        };
        dataset.each(sql, [id], |row| {
            if let Some(name) = row.get::<_, Option<String>>(0)? {
                indexer.name(dataset, id, &name)?;
            }
            indexer.text(dataset, id, &row.get::<_, Option<String>>(1)?.unwrap_or_default())
        })?;
    }
    Ok(())
}
