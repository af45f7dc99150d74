//! Stores what files gave, merging hypergraphs up to isomorphism.

use std::collections::BTreeSet;
use std::sync::Arc;

use rusqlite::params;
use rustc_hash::FxHashMap;

use super::encoding::encode_graph;
use super::{Dataset, Id};
use crate::error::Result;
use crate::extract::{Extracted, Extraction, Origin, Problem, Severity};
use crate::hypergraph::Hypergraph;
use crate::isomorphism::{Comparison, Mapping, compare, invariant};

/// The incidences of the hypergraphs that are kept at hand for comparison.
const CACHED: usize = 2_000_000;

/// Counts are cut here, so that sums of them stay within SQLite's integers.
const MOST: u64 = 1 << 48;

/// A file as the store knows it. It is the same file again if one of its places is the same, or
/// else its name and its content.
pub(crate) struct FileRecord {
    /// Digests of its absolute path, and of its path from the dataset.
    pub location: String,
    pub relative: String,
    pub source: String,
    /// Of its bytes; empty if they could not be read.
    pub digest: String,
    pub settings: String,
    pub labels: Labels,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Labels {
    pub collection: String,
    /// By default it follows from the kind of input.
    pub class: Option<String>,
}

impl Dataset {
    /// The id of a stored file, and whether what it gave is up to date.
    pub fn find_file(&self, file: &FileRecord) -> Result<Option<(Id, bool)>> {
        let sql = "SELECT id, digest = ?4 AND settings = ?5 AND digest <> '' FROM files
            WHERE location = ?1 OR relative = ?2 OR (digest = ?4 AND source = ?3 AND digest <> '' AND ?1 <> ?2) ORDER BY location <> ?1 LIMIT 1";
        self.first(
            sql,
            [&file.location, &file.relative, &file.source, &file.digest, &file.settings],
            |row| Ok((row.get(0)?, row.get(1)?)),
        )
    }

    /// The hypergraph that is isomorphic to `graph`, with the mapping from `graph` to it.
    pub fn find_isomorphic(&self, graph: &Hypergraph, steps: u64) -> Result<Option<(Id, Mapping)>> {
        for id in self.all(
            "SELECT id FROM hypergraphs WHERE invariant = ? AND occurrences > 0",
            [invariant(graph) as i64],
            |row| row.get(0),
        )? {
            if let Comparison::Same(mapping) = compare(graph, &self.hypergraph(id)?, steps) {
                return Ok(Some((id, mapping)));
            }
        }
        Ok(None)
    }
}

pub(crate) struct Ingestion<'a> {
    dataset: &'a Dataset,
    steps: u64,
    cache: FxHashMap<Id, Arc<Hypergraph>>,
    cached: usize,
    /// The hypergraphs whose occurrences have changed since the last commit.
    touched: BTreeSet<Id>,
}

impl<'a> Ingestion<'a> {
    /// `steps` are for each test for isomorphism. What is not committed is dropped.
    pub fn new(dataset: &'a Dataset, steps: u64) -> Self {
        Self { dataset, steps, cache: FxHashMap::default(), cached: 0, touched: BTreeSet::new() }
    }

    fn begin(&self) -> Result<()> {
        if self.dataset.connection.is_autocommit() {
            self.dataset.connection.execute_batch("BEGIN IMMEDIATE")?;
        }
        Ok(())
    }

    /// Replaces what a file gave before, unless it could not be opened. Returns its id.
    pub fn store(&mut self, file: &FileRecord, mut extraction: Extraction) -> Result<Id> {
        self.begin()?;
        let dataset = self.dataset;
        let known = dataset.find_file(file)?.map(|(id, _)| id);
        let FileRecord { location, relative, source, digest, settings, labels } = file;
        let counts = [extraction.accounts.statements, extraction.accounts.schema_would_help]
            .map(|count| count.min(MOST) as i64);
        let sql = "INSERT INTO files VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9) ON CONFLICT DO UPDATE SET location = ?2, relative = ?3,
            source = ?4, collection = ?5, digest = ?6, settings = ?7, statements = ?8, helped = ?9 RETURNING id";
        let values = params![
            known,
            location,
            relative,
            source,
            labels.collection,
            digest,
            settings,
            counts[0],
            counts[1]
        ];
        let id: Id = dataset.connection.prepare_cached(sql)?.query_row(values, |row| row.get(0))?;
        dataset.execute("DELETE FROM problems WHERE file = ?", [id])?;
        if !digest.is_empty() {
            self.touched.extend(dataset.all(
                "DELETE FROM occurrences WHERE file = ? RETURNING hypergraph",
                [id],
                |row| row.get::<_, Id>(0),
            )?);
        }
        for extracted in &extraction.hypergraphs {
            let Extracted { name, source, line, count, notes, text, origin, .. } = extracted;
            let hypergraph = self.class_of(extracted, &mut extraction.problems)?;
            let class = labels.class.as_deref().unwrap_or(match origin {
                Origin::Query => "CQ Application",
                Origin::Constraints => "CSP Application",
                Origin::Hypergraph => "",
            });
            let values = params![
                id,
                hypergraph,
                name,
                labels.collection,
                class,
                &**source,
                *line as i64,
                (*count).min(MOST) as i64,
                notes.join("; "),
                text.as_deref()
            ];
            dataset.execute(
                "INSERT INTO occurrences VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                values,
            )?;
            self.touched.insert(hypergraph);
        }
        for Problem { source, line, severity, cause, message } in &extraction.problems {
            dataset.execute(
                "INSERT INTO problems VALUES (?, ?, ?, ?, ?, ?)",
                params![
                    id,
                    &**source,
                    line.map(|line| line as i64),
                    severity.name(),
                    cause,
                    message
                ],
            )?;
        }
        Ok(id)
    }

    /// Removes the files of a manifest's collection that are not among `kept`.
    pub fn retain(&mut self, collection: &str, kept: &BTreeSet<Id>) -> Result<()> {
        self.begin()?;
        for file in self.dataset.all(
            "SELECT id FROM files WHERE collection = ? AND location LIKE 'manifest:%'",
            [collection],
            |row| row.get::<_, Id>(0),
        )? {
            if !kept.contains(&file) {
                self.touched.extend(self.dataset.all(
                    "DELETE FROM occurrences WHERE file = ? RETURNING hypergraph",
                    [file],
                    |row| row.get::<_, Id>(0),
                )?);
                self.dataset.execute("DELETE FROM problems WHERE file = ?", [file])?;
                self.dataset.execute("DELETE FROM files WHERE id = ?", [file])?;
            }
        }
        Ok(())
    }

    fn class_of(&mut self, extracted: &Extracted, problems: &mut Vec<Problem>) -> Result<Id> {
        let (graph, dataset) = (&extracted.hypergraph, self.dataset);
        let hash = invariant(graph) as i64;
        let mut undecided = None;
        for id in dataset.all(
            "SELECT id FROM hypergraphs WHERE invariant = ? ORDER BY id",
            [hash],
            |row| row.get(0),
        )? {
            match compare(graph, &*self.stored(id)?, self.steps) {
                Comparison::Same(_) => return Ok(id),
                Comparison::Different => {}
                Comparison::Undecided => undecided = Some(id),
            }
        }
        problems.extend(undecided.map(|other| Problem {
            source: extracted.source.clone(),
            line: Some(extracted.line),
            severity: Severity::Warning,
            cause: "isomorphism undecided",
            message: format!("{} may be isomorphic to hypergraph {other}, and stays apart; raise --max-effort to decide it", extracted.name),
        }));
        let values =
            params![extracted.name, graph.vertex_count() as i64, graph.edge_count() as i64, hash];
        dataset.execute(
            "INSERT INTO hypergraphs (name, vertices, edges, invariant) VALUES (?, ?, ?, ?)",
            values,
        )?;
        let id = dataset.connection.last_insert_rowid();
        dataset.execute(
            "INSERT INTO structures VALUES (?, ?)",
            params![id, encode_graph(&graph.in_reading_order())],
        )?;
        Ok(id)
    }

    fn stored(&mut self, id: Id) -> Result<Arc<Hypergraph>> {
        if let Some(graph) = self.cache.get(&id) {
            return Ok(graph.clone());
        }
        let graph = Arc::new(self.dataset.hypergraph(id)?);
        self.cached += 4 * graph.incidences();
        if self.cached > CACHED {
            self.cache.clear();
            self.cached = 0;
        }
        self.cache.insert(id, graph.clone());
        Ok(graph)
    }

    /// A hypergraph that has lost all its occurrences stays, unseen, so that it keeps its id and
    /// its bounds if it comes back.
    pub fn commit(&mut self) -> Result<()> {
        self.begin()?;
        let sql = "UPDATE hypergraphs SET (occurrences, collections, classes) = (SELECT CAST(total(count) AS INTEGER),
                json_group_array(DISTINCT collection), json_group_array(DISTINCT class) FROM occurrences WHERE hypergraph = ?1),
            name = coalesce((SELECT name FROM occurrences WHERE id = (SELECT min(id) FROM occurrences WHERE hypergraph = ?1)), name) WHERE id = ?1";
        std::mem::take(&mut self.touched)
            .into_iter()
            .try_for_each(|id| self.dataset.execute(sql, [id]).map(drop))?;
        Ok(self.dataset.connection.execute_batch("COMMIT")?)
    }
}

impl Drop for Ingestion<'_> {
    fn drop(&mut self) {
        // This fails only where there is nothing to roll back.
        let _ = self.dataset.connection.execute_batch("ROLLBACK");
    }
}
