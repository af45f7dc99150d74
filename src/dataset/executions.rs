//! Keeps the distinct statements, and their sums over all files.

use std::collections::BTreeSet;

use rusqlite::params;

use super::{Dataset, Id};
use crate::error::Result;
use crate::extract::Statement;

/// Counts are cut here, so that sums of them stay within SQLite's integers.
pub(super) const MOST: u64 = 1 << 48;

/// What has to be summed up again before a commit.
#[derive(Default)]
pub(super) struct Touched {
    pub hypergraphs: BTreeSet<Id>,
    /// The hypergraphs and the statements that have lost rows.
    pub thinned: BTreeSet<Id>,
    pub statements: BTreeSet<Id>,
}

impl Dataset {
    /// Adds some executions of a statement, and returns its id.
    pub(super) fn add_executions(
        &self,
        file: Id,
        statement: &Statement,
        is_cyclic: bool,
        is_tail: bool,
    ) -> Result<Id> {
        let Statement { key, text, tables, line, runs, is_incomplete, .. } = statement;
        let count = runs.count.min(MOST) as i64;
        let total = runs.timing.map(|timing| timing.total);
        let longest = runs.timing.and_then(|timing| timing.longest);
        let [first, last] = [runs.first, runs.last].map(|time| time.map(|time| time.0));
        let key = key.to_le_bytes();
        let known: Option<Id> =
            self.first("SELECT id FROM statements WHERE key = ?", [&key], |row| row.get(0))?;
        let id = if let Some(id) = known {
            let sql = "UPDATE statements SET count = min(count + ?2, 1 << 62), total_ms = coalesce(total_ms + ?3, total_ms, ?3),
                max_ms = coalesce(max(max_ms, ?4), max_ms, ?4), first_seen = coalesce(min(first_seen, ?5), first_seen, ?5),
                last_seen = coalesce(max(last_seen, ?6), last_seen, ?6), incomplete = incomplete OR ?7, cyclic = cyclic OR ?8 WHERE id = ?1";
            self.execute(
                sql,
                params![id, count, total, longest, first, last, is_incomplete, is_cyclic],
            )?;
            id
        } else {
            let values = params![key, count, total, longest, first, last, is_incomplete, is_cyclic];
            self.execute("INSERT INTO statements VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)", values)?;
            let id = self.connection.last_insert_rowid();
            self.insert_text(id, &tables.join(", "), text)?;
            id
        };
        let values = params![
            file,
            id,
            *line as i64,
            count,
            total,
            longest,
            first,
            last,
            is_incomplete,
            is_tail
        ];
        self.execute("INSERT INTO executions VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", values)?;
        Ok(id)
    }

    fn insert_text(&self, id: Id, tables: &str, text: &str) -> Result<()> {
        self.execute("INSERT INTO texts VALUES (?, ?, ?)", params![id, tables, text])?;
        self.execute("INSERT INTO text_index (rowid, text) VALUES (?, ?)", params![id, text])
            .map(drop)
    }

    /// Returns its tables.
    fn delete_text(&self, id: Id) -> Result<String> {
        let old: Option<(String, String)> =
            self.first("SELECT tables, text FROM texts WHERE id = ?", [id], |row| row.try_into())?;
        let (tables, text) = old.unwrap_or_default();
        self.execute(
            "INSERT INTO text_index (text_index, rowid, text) VALUES ('delete', ?, ?)",
            params![id, text],
        )?;
        self.execute("DELETE FROM texts WHERE id = ?", [id])?;
        Ok(tables)
    }

    /// Gives a statement another text, as one that was kept with its literals needs once that file is gone.
    pub(super) fn replace_text(&self, id: Id, text: &str) -> Result<()> {
        if self
            .first("SELECT 1 FROM texts WHERE id = ? AND text <> ?", params![id, text], |_| Ok(()))?
            .is_some()
        {
            self.insert_text(id, &self.delete_text(id)?, text)?;
        }
        Ok(())
    }

    /// Sums up statements that have lost executions. One that has none left goes.
    pub(super) fn refresh_statements(&self, ids: &BTreeSet<Id>) -> Result<()> {
        let sql = "UPDATE statements SET (count, total_ms, max_ms, first_seen, last_seen, incomplete) =
                (SELECT CAST(total(count) AS INTEGER), sum(total_ms), max(max_ms), min(first_seen), max(last_seen), max(incomplete)
                    FROM executions WHERE statement = ?1),
                cyclic = EXISTS (SELECT 1 FROM occurrences o JOIN hypergraphs h ON h.id = o.hypergraph WHERE statement = ?1 AND h.cyclic)
            WHERE id = ?1";
        for &id in ids {
            if self
                .first("SELECT 1 FROM executions WHERE statement = ?", [id], |_| Ok(()))?
                .is_none()
            {
                self.delete_text(id)?;
                self.execute("DELETE FROM statements WHERE id = ?", [id])?;
                continue;
            }
            self.execute(sql, [id])?;
            let left: Option<String> =
                self.first("SELECT text FROM occurrences WHERE statement = ?", [id], |row| {
                    row.get(0)
                })?;
            if let Some(text) = left {
                self.replace_text(id, &text)?;
            }
        }
        Ok(())
    }
}
