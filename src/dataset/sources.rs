//! What the store knows of the files that it has read.

use rusqlite::params;
use serde::{Deserialize, Serialize};

use super::encoding::{from_json, json};
use super::{Dataset, Id};
use crate::error::Result;
use crate::extract::Resume;
use crate::extract::sql::Evidence;
use crate::logs::sketch::Sketch;

/// A file, or a member of an archive.
#[derive(Clone, Debug, Default)]
pub(crate) struct FileRecord {
    pub place: Place,
    pub source: String,
    /// Of the bytes of the file that it lies in; empty if they could not be read.
    pub digest: String,
    /// `None` if it was not unpacked, and in format 1.
    pub content: Option<Content>,
    pub is_log: bool,
    /// Whether it only repeats another log, and so gives nothing.
    pub is_copy: bool,
    pub settings: String,
    pub labels: Labels,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place {
    /// Digests of its absolute path, and of its path from the dataset.
    pub location: String,
    pub relative: String,
    /// The path from the dataset to the file on disk.
    pub path: Option<String>,
    /// Its name within that file, with a slash in front; empty unless that is an archive.
    pub member: String,
}

/// Hashes of unpacked bytes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Content {
    pub length: u64,
    pub hash: u128,
    /// Of the first 256, 512, 1024, ... bytes.
    pub starts: Vec<u64>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Labels {
    pub collection: String,
    /// By default it follows from the kind of input.
    pub class: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct StoredFile {
    pub id: Id,
    pub record: FileRecord,
    /// Whether another file has moved to its place.
    pub has_left: bool,
}

/// What is remembered of a file's text, so that it need not be read again.
#[derive(Default)]
pub(crate) struct Memory {
    pub sketch: Sketch,
    pub resume: Option<Resume>,
    pub evidence: Evidence,
}

impl Dataset {
    pub fn stored_files(&self) -> Result<Vec<StoredFile>> {
        self.all("SELECT * FROM files ORDER BY id", [], |row| {
            let place = Place {
                location: row.get("location")?,
                relative: row.get("relative")?,
                path: row.get("path")?,
                member: row.get("member")?,
            };
            let record = FileRecord {
                place,
                source: row.get("source")?,
                digest: row.get("digest")?,
                content: from_json(row.get("content")?),
                is_log: row.get("is_log")?,
                is_copy: row.get("is_copy")?,
                settings: row.get("settings")?,
                labels: Labels { collection: row.get("collection")?, class: None },
            };
            Ok(StoredFile { id: row.get("id")?, record, has_left: row.get("has_left")? })
        })
    }

    pub fn memory(&self, file: Id) -> Result<Memory> {
        let read = |row: &rusqlite::Row<'_>| {
            Ok(Memory {
                sketch: from_json(row.get(0)?).unwrap_or_default(),
                resume: from_json(row.get(1)?),
                evidence: from_json(row.get(2)?).unwrap_or_default(),
            })
        };
        Ok(self
            .first("SELECT sketch, resume, evidence FROM memories WHERE file = ?", [file], read)?
            .unwrap_or_default())
    }

    pub(super) fn remember(&self, file: Id, memory: &Memory) -> Result<()> {
        let sketch = memory.sketch.span().map(|_| json(&memory.sketch));
        let values =
            params![file, sketch, memory.resume.as_ref().map(json), json(&memory.evidence)];
        self.execute("INSERT OR REPLACE INTO memories VALUES (?, ?, ?, ?)", values).map(drop)
    }

    /// The PostgreSQL logs whose times meet these, each with its path.
    pub fn sketches(
        &self,
        (first, last): crate::logs::sketch::Span,
    ) -> Result<Vec<(Id, String, Sketch)>> {
        let sql = "SELECT id, coalesce(path, ''), sketch FROM memories JOIN files ON id = file
            WHERE sketch ->> '$.span[0]' <= ? AND sketch ->> '$.span[1]' >= ?";
        self.all(sql, [last, first], |row| {
            Ok((row.get(0)?, row.get(1)?, from_json(row.get(2)?).unwrap_or_default()))
        })
    }

    /// What these files show of their tables.
    pub fn evidence(&self, files: &[Id]) -> Result<Evidence> {
        let mut all = Evidence::default();
        self.each(
            "SELECT evidence FROM memories WHERE file IN (SELECT value FROM json_each(?))",
            [json(&files)],
            |row| {
                all.merge(&from_json(row.get(0)?).unwrap_or_default());
                Ok(())
            },
        )?;
        Ok(all)
    }
}
