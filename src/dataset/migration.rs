//! From format 1 to format 2, in one transaction.
//!
//! Format 1 kept each query's text with its occurrences, so its statements can be told. Their times
//! and their proofs cannot: `ingest` and `analyze` add those.

use std::sync::Arc;

use rusqlite::params;

use super::executions::Touched;
use super::{Dataset, Id, search};
use crate::error::{At, Result};
use crate::extract::sql::identify;
use crate::extract::{Accounts, NOT_EXECUTED, Statement};
use crate::properties::is_cyclic;

impl Dataset {
    pub(super) fn migrate(&self) -> Result<()> {
        self.atomically(|| {
            self.connection.execute_batch(include_str!("format-2.sql"))?;
            let mut touched = Touched::default();
            for id in self.all("SELECT id FROM hypergraphs", [], |row| row.get::<_, Id>(0))? {
                // A damaged structure stays as it is, for `verify` to name.
                let cyclic = self.hypergraph(id).ok().map(|graph| is_cyclic(&graph));
                self.execute(
                    "UPDATE hypergraphs SET cyclic = ? WHERE id = ?",
                    params![cyclic, id],
                )?;
                touched.thinned.insert(id);
            }
            for file in self.all("SELECT id FROM files", [], |row| row.get::<_, Id>(0))? {
                self.migrate_file(file, &mut touched)?;
            }
            // No search has had time to prove these bounds.
            self.execute("UPDATE bounds SET seconds = 0", [])?;
            self.refresh_statements(&touched.statements)?;
            search::reindex(self, &touched.thinned)?;
            self.execute(
                &format!("UPDATE hypergraphs SET tables = {}", super::ingest::FIRST_TABLES),
                [],
            )?;
            Ok(self.connection.pragma_update(None, "user_version", 2)?)
        })
        .at("the migration to format 2")
    }

    fn migrate_file(&self, file: Id, touched: &mut Touched) -> Result<()> {
        let sql = "SELECT text, line, max(count), max(instr(notes, ?2) > 0), max(instr(notes, 'was dropped, since') > 0), json_group_array(id)
            FROM occurrences WHERE file = ?1 AND text IS NOT NULL GROUP BY source, line, text ORDER BY min(id)";
        type Group = (String, i64, i64, bool, bool, String);
        let groups: Vec<Group> =
            self.all(sql, params![file, NOT_EXECUTED], |row| row.try_into())?;
        let sql = "SELECT statements, helped, (SELECT count(*) FROM occurrences WHERE file = ?1 AND text IS NULL),
            (SELECT count(*) FROM problems WHERE file = ?1 AND severity = 'error') FROM files WHERE id = ?1";
        let counts: (i64, i64, i64, i64) =
            self.first(sql, [file], |row| row.try_into())?.unwrap_or_default();
        let [statements, schema_would_help, with_hypergraphs, unreadable] =
            <[i64; 4]>::from(counts).map(|count| count as u64);
        let mut accounts = Accounts {
            statements,
            schema_would_help,
            with_hypergraphs,
            unreadable,
            ..Accounts::default()
        };
        for (text, line, count, is_only_named, is_incomplete, occurrences) in groups {
            let (key, tables) = identify(&text);
            let mut statement = Statement {
                key,
                text: Arc::from(text),
                tables,
                line: line as u64,
                runs: Default::default(),
                is_incomplete,
                hypergraphs: 0..0,
            };
            statement.runs.count = if is_only_named { 0 } else { count as u64 };
            accounts.with_hypergraphs += statement.runs.count;
            accounts.incomplete += if is_incomplete { statement.runs.count } else { 0 };
            let id = self.add_executions(file, &statement, false, false)?;
            touched.statements.insert(id);
            let sql = "UPDATE occurrences SET statement = ?, runs = ? WHERE id IN (SELECT value FROM json_each(?))";
            self.execute(sql, params![id, statement.runs.count as i64, occurrences])?;
        }
        self.execute(
            "UPDATE files SET accounts = ? WHERE id = ?",
            params![super::encoding::json(&accounts), file],
        )
        .map(drop)
    }
}
