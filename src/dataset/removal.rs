//! Moves stored files, and takes out what they gave.

use rusqlite::params;

use super::encoding::json;
use super::sources::FileRecord;
use super::{Id, Ingestion};
use crate::error::Result;
use crate::extract::NOT_EXECUTED;

impl Ingestion<'_> {
    fn ids(&self, sql: &str, parameters: impl rusqlite::Params) -> Result<Vec<Id>> {
        self.dataset.all(sql, parameters, |row| row.get(0))
    }

    /// Gives a stored file the place, the name and the collection that it has now.
    pub fn place(&mut self, id: Id, file: &FileRecord) -> Result<()> {
        self.begin()?;
        let FileRecord { place, source, labels, .. } = file;
        let sql = "SELECT id FROM files WHERE id = ? AND length IS NOT NULL AND (source <> ? OR collection <> ?)";
        if !self.ids(sql, params![id, source, labels.collection])?.is_empty() {
            let sql = "UPDATE occurrences SET source = ?, collection = ? WHERE file = ? RETURNING hypergraph";
            let moved = self.ids(sql, params![source, labels.collection, id])?;
            self.touched.hypergraphs.extend(moved);
            self.dataset
                .execute("UPDATE problems SET source = ? WHERE file = ?", params![source, id])?;
        }
        let sql = "UPDATE files SET location = ?, relative = ?, path = ?, member = ?, source = ?, collection = ?, has_left = 0 WHERE id = ?";
        self.dataset
            .execute(
                sql,
                params![
                    place.location,
                    place.relative,
                    place.path,
                    place.member,
                    source,
                    labels.collection,
                    id
                ],
            )
            .map(drop)
    }

    /// The same content lies in other bytes, as after compressing.
    pub fn repack(&mut self, id: Id, digest: &str) -> Result<()> {
        self.begin()?;
        self.dataset
            .execute("UPDATE files SET digest = ? WHERE id = ?", params![digest, id])
            .map(drop)
    }

    /// Another file has moved to the place of this one, which keeps its counts.
    pub fn displace(&mut self, id: Id) -> Result<()> {
        self.begin()?;
        self.dataset.execute("UPDATE files SET has_left = 1 WHERE id = ?", [id]).map(drop)
    }

    /// Takes out what the last records of a log gave, since they come again as they are now.
    pub(super) fn take_back_tail(&mut self, file: Id) -> Result<()> {
        let changed = self.ids(
            "SELECT hypergraph FROM occurrences WHERE file = ? AND tail_runs IS NOT NULL",
            [file],
        )?;
        self.touched.hypergraphs.extend(changed);
        self.dataset.execute(
            "DELETE FROM occurrences WHERE file = ? AND tail_runs IS NOT NULL AND is_tail",
            [file],
        )?;
        let sql = "UPDATE occurrences SET runs = runs - tail_runs, count = max(runs - tail_runs, 1), tail_runs = NULL,
            notes = iif(runs = tail_runs AND runs > 0, ltrim(notes || '; ' || ?, '; '), notes) WHERE file = ? AND tail_runs IS NOT NULL";
        self.dataset.execute(sql, params![NOT_EXECUTED, file])?;
        let statements = self.ids(
            "DELETE FROM executions WHERE file = ? AND is_tail = 1 RETURNING statement",
            [file],
        )?;
        self.touched.statements.extend(statements);
        self.dataset.execute("DELETE FROM hours WHERE file = ? AND is_tail = 1", [file])?;
        self.dataset.execute("DELETE FROM problems WHERE file = ? AND is_tail", [file]).map(drop)
    }

    /// Takes out all that a file gave. A twin that left executions to it is read anew when it is next met.
    pub(super) fn clear(&mut self, file: Id) -> Result<()> {
        let dataset = self.dataset;
        let sketch = dataset.memory(file)?.sketch;
        for (twin, _, other) in
            sketch.span().map(|span| dataset.sketches(span)).transpose()?.unwrap_or_default()
        {
            if twin != file && other.has_repeats && !sketch.counted.is_empty() {
                dataset.execute("UPDATE files SET settings = '' WHERE id = ?", [twin])?;
            }
        }
        let hypergraphs =
            self.ids("SELECT DISTINCT hypergraph FROM occurrences WHERE file = ?", [file])?;
        let statements =
            self.ids("SELECT DISTINCT statement FROM executions WHERE file = ?", [file])?;
        self.touched
            .thinned
            .extend(hypergraphs.iter().copied().chain((!statements.is_empty()).then_some(0)));
        self.touched.hypergraphs.extend(hypergraphs);
        self.touched.statements.extend(statements);
        for table in ["occurrences", "executions", "hours", "problems", "memories"] {
            dataset.execute(&format!("DELETE FROM {table} WHERE file = ?"), [file])?;
        }
        Ok(())
    }

    /// Forgets a file, with all that it gave.
    pub fn remove_file(&mut self, file: Id) -> Result<()> {
        self.begin()?;
        self.clear(file)?;
        self.dataset.execute("DELETE FROM files WHERE id = ?", [file]).map(drop)
    }

    /// Takes a hypergraph out of these files, and each statement that is left with none. The files stay
    /// known, so the same input does not bring it back. Returns the occurrences that went.
    pub fn remove_hypergraph(&mut self, id: Id, files: &[Id]) -> Result<u64> {
        self.begin()?;
        let among = "file IN (SELECT value FROM json_each(?2))";
        let sql = format!(
            "DELETE FROM occurrences WHERE hypergraph = ?1 AND {among} RETURNING file, statement, count"
        );
        let gone: Vec<(Id, Option<Id>, i64)> =
            self.dataset.all(&sql, params![id, json(&files)], |row| row.try_into())?;
        self.dataset.execute(
            &format!("DELETE FROM hours WHERE hypergraph = ?1 AND {among}"),
            params![id, json(&files)],
        )?;
        for (file, statement, _) in &gone {
            let sql = "DELETE FROM executions WHERE statement = ?1 AND +file = ?2 AND NOT EXISTS (SELECT 1 FROM occurrences WHERE statement = ?1 AND file = ?2)";
            self.dataset.execute(sql, params![statement, file])?;
            self.touched.statements.extend(*statement);
        }
        self.touched.hypergraphs.insert(id);
        self.touched.thinned.insert(id);
        Ok(gone.iter().map(|(_, _, count)| *count as u64).sum())
    }
}
