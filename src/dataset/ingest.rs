//! Stores what files give, a part at a time, and takes it out again.

use std::collections::BTreeMap;

use rusqlite::params;

use super::classes::Classes;
use super::encoding::{from_json, json};
use super::executions::{MOST, Touched};
use super::search::{self, Indexer};
use super::sources::{FileRecord, Labels, Memory};
use super::{Dataset, Id};
use crate::error::Result;
use crate::extract::{
    Accounts, Extracted, Extraction, Load, NOT_EXECUTED, Origin, Problem, Statement,
};
use crate::properties::is_cyclic;

/// The tables of the first query that gave a hypergraph, in an UPDATE of `hypergraphs`.
pub(super) const FIRST_TABLES: &str =
    "(SELECT nullif(t.tables, '') FROM occurrences o JOIN texts t ON t.id = o.statement
    WHERE o.id = (SELECT min(id) FROM occurrences WHERE hypergraph = hypergraphs.id))";

/// What becomes of that which a file gave before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Earlier {
    Replaced,
    /// It stays but for its tail, and the file's new part is added.
    Continued,
    /// It stays, since the file could not be opened.
    Kept,
}

/// A file that is being stored.
pub(crate) struct Entry {
    pub id: Id,
    labels: Labels,
    accounts: Accounts,
    /// Whether a statement may have a row in it already.
    has_rows: bool,
    pub memory: Memory,
}

/// One transaction after the other. What is not committed is dropped.
pub(crate) struct Ingestion<'a> {
    pub(super) dataset: &'a Dataset,
    classes: Classes<'a>,
    indexer: Indexer,
    pub(super) touched: Touched,
}

impl<'a> Ingestion<'a> {
    /// `steps` are for each test for isomorphism.
    pub fn new(dataset: &'a Dataset, steps: u64) -> Self {
        Self {
            dataset,
            classes: Classes::new(dataset, steps),
            indexer: Indexer::default(),
            touched: Touched::default(),
        }
    }

    pub(super) fn begin(&self) -> Result<()> {
        if self.dataset.connection.is_autocommit() {
            self.dataset.connection.execute_batch("BEGIN IMMEDIATE")?;
        }
        Ok(())
    }

    /// Starts on a file, which is `known` by this id if it was stored before.
    pub fn open(
        &mut self,
        file: &FileRecord,
        known: Option<Id>,
        earlier: Earlier,
    ) -> Result<Entry> {
        self.begin()?;
        let dataset = self.dataset;
        let id = match known {
            Some(id) => id,
            None => {
                dataset.execute("INSERT INTO files (location, relative, source, collection, digest, settings, statements, helped) VALUES ('', '', '', '', '', '', 0, 0)", [])?;
                dataset.connection.last_insert_rowid()
            }
        };
        self.place(id, file)?;
        let mut entry = Entry {
            id,
            labels: file.labels.clone(),
            accounts: Accounts::default(),
            has_rows: false,
            memory: Memory::default(),
        };
        if earlier == Earlier::Replaced {
            self.clear(id)?;
        } else {
            entry.accounts = from_json(
                dataset
                    .first("SELECT accounts FROM files WHERE id = ?", [id], |row| row.get(0))?
                    .flatten(),
            )
            .unwrap_or_default();
            entry.memory = dataset.memory(id)?;
            entry.has_rows = true;
        }
        if earlier == Earlier::Kept {
            return dataset.execute("DELETE FROM problems WHERE file = ?", [id]).map(|_| entry);
        }
        self.take_back_tail(id)?;
        let sql = "UPDATE files SET digest = ?, length = ?, content = ?, is_log = ?, is_copy = ?, settings = ?, tail_accounts = NULL WHERE id = ?";
        let length = file.content.as_ref().map(|content| content.length as i64);
        dataset.execute(
            sql,
            params![
                file.digest,
                length,
                file.content.as_ref().map(json),
                file.is_log,
                file.is_copy,
                file.settings,
                id
            ],
        )?;
        Ok(entry)
    }

    /// Adds a part of what a file gives.
    pub fn add(
        &mut self,
        entry: &mut Entry,
        mut extraction: Extraction,
        is_tail: bool,
    ) -> Result<()> {
        let Extraction { hypergraphs, statements, problems, .. } = &mut extraction;
        let classes: Vec<Id> = hypergraphs
            .iter()
            .map(|extracted| self.classes.of(extracted, problems))
            .collect::<Result<_>>()?;
        let mut owners: Vec<Option<(Id, &Statement)>> = vec![None; hypergraphs.len()];
        let mut hours: BTreeMap<(i64, Id), Load> = BTreeMap::new();
        for statement in &*statements {
            let own = statement.hypergraphs.clone();
            let cyclic = own.clone().find(|&at| is_cyclic(&hypergraphs[at].hypergraph));
            let id = self.dataset.add_executions(entry.id, statement, cyclic.is_some(), is_tail)?;
            if self.touched.statements.contains(&id) && own.is_empty() {
                self.dataset.replace_text(id, &statement.text)?;
            }
            let widest = cyclic.or(own.clone().next()).map_or(0, |at| classes[at]);
            if own.is_empty() {
                self.indexer.text(self.dataset, 0, &statement.text)?;
            }
            for (hour, load) in &statement.runs.hours {
                hours.entry((*hour, widest)).or_default().add(*load);
            }
            owners[own].fill(Some((id, statement)));
        }
        for (at, extracted) in hypergraphs.iter().enumerate() {
            let owner = owners[at].map(|(id, statement)| Owner {
                id,
                position: at - statement.hypergraphs.start,
                runs: statement.runs.count,
            });
            self.add_occurrence(entry, extracted, classes[at], owner, is_tail)?;
        }
        for ((hour, hypergraph), load) in hours {
            let sql = "INSERT INTO hours VALUES (?, ?, ?, ?, ?5, ?6) ON CONFLICT DO UPDATE SET count = count + ?5, total_ms = total_ms + ?6";
            self.dataset.execute(
                sql,
                params![
                    entry.id,
                    is_tail,
                    hour,
                    hypergraph,
                    load.count.min(MOST) as i64,
                    load.milliseconds
                ],
            )?;
        }
        for Problem { source, line, severity, cause, message } in &*problems {
            let values = params![
                entry.id,
                &**source,
                line.map(|line| line as i64),
                severity.name(),
                cause,
                message,
                is_tail
            ];
            self.dataset.execute("INSERT INTO problems VALUES (?, ?, ?, ?, ?, ?, ?)", values)?;
        }
        if is_tail {
            self.dataset.execute(
                "UPDATE files SET tail_accounts = ? WHERE id = ?",
                params![json(&extraction.accounts), entry.id],
            )?;
        } else {
            entry.accounts.add(&extraction.accounts);
        }
        entry.memory.evidence.merge(&extraction.evidence);
        entry.has_rows = true;
        Ok(())
    }

    /// A statement that comes again in a later part of its file adds to its row.
    fn add_occurrence(
        &mut self,
        entry: &Entry,
        extracted: &Extracted,
        hypergraph: Id,
        owner: Option<Owner>,
        is_tail: bool,
    ) -> Result<()> {
        let Extracted { name, source, line, count, notes, text, origin, .. } = extracted;
        self.touched.hypergraphs.insert(hypergraph);
        let runs = owner.map(|owner| owner.runs.min(MOST) as i64);
        let tail_runs = is_tail.then_some(runs.unwrap_or(0));
        let (statement, position) = owner.map(|owner| (owner.id, owner.position as i64)).unzip();
        let sql = "UPDATE occurrences SET runs = runs + ?1, count = max(runs + ?1, 1), tail_runs = coalesce(tail_runs + ?2, ?2, tail_runs),
                notes = iif(?1 > 0, rtrim(replace(notes, ?3, ''), '; '), notes)
            WHERE id = (SELECT id FROM occurrences WHERE statement = ?4 AND file = ?5 AND hypergraph = ?6 AND position = ?7 AND source = ?8)";
        let values = params![
            runs,
            tail_runs,
            NOT_EXECUTED,
            statement,
            entry.id,
            hypergraph,
            position,
            &**source
        ];
        if entry.has_rows && owner.is_some() && self.dataset.execute(sql, values)? > 0 {
            return Ok(());
        }
        let class = entry.labels.class.as_deref().unwrap_or(match origin {
            Origin::Query => "CQ Application",
            Origin::Constraints => "CSP Application",
            Origin::Hypergraph => "",
        });
        let values = params![
            entry.id,
            hypergraph,
            name,
            entry.labels.collection,
            class,
            &**source,
            *line as i64,
            (*count).min(MOST) as i64,
            notes.join("; "),
            text.as_deref(),
            statement,
            position.unwrap_or(0),
            runs,
            tail_runs,
            is_tail
        ];
        self.dataset.execute(
            "INSERT INTO occurrences VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            values,
        )?;
        self.indexer.name(self.dataset, hypergraph, name)?;
        self.indexer.text(self.dataset, hypergraph, text.as_deref().unwrap_or_default())
    }

    /// Ends a file, which the next commit then keeps.
    pub fn close(&mut self, entry: &Entry) -> Result<()> {
        let sql = "UPDATE files SET accounts = ?1, statements = ?2 + coalesce(tail_accounts ->> 'statements', 0),
            helped = ?3 + coalesce(tail_accounts ->> 'schema_would_help', 0) WHERE id = ?4";
        let [statements, helped] = [entry.accounts.statements, entry.accounts.schema_would_help]
            .map(|count| count.min(MOST) as i64);
        self.dataset.execute(sql, params![json(&entry.accounts), statements, helped, entry.id])?;
        self.dataset.remember(entry.id, &entry.memory)
    }

    /// Drops all since the last commit.
    pub fn roll_back(&mut self) -> Result<()> {
        self.begin()?;
        self.classes.forget();
        self.indexer = Indexer::default();
        self.touched = Touched::default();
        Ok(self.dataset.connection.execute_batch("ROLLBACK")?)
    }

    /// A hypergraph that has lost all its occurrences stays, unseen, so that it keeps its id and
    /// its bounds if it comes back.
    pub fn commit(&mut self) -> Result<()> {
        self.begin()?;
        let Touched { hypergraphs, thinned, statements } = std::mem::take(&mut self.touched);
        self.dataset.refresh_statements(&statements)?;
        if !thinned.is_empty() {
            self.indexer = Indexer::default();
            search::reindex(self.dataset, &thinned)?;
        }
        let sql = format!("UPDATE hypergraphs SET (occurrences, collections, classes) = (SELECT CAST(total(count) AS INTEGER),
                json_group_array(DISTINCT collection), json_group_array(DISTINCT class) FROM occurrences WHERE hypergraph = ?1),
            name = coalesce((SELECT name FROM occurrences WHERE id = (SELECT min(id) FROM occurrences WHERE hypergraph = ?1)), name),
            tables = {FIRST_TABLES} WHERE id = ?1");
        for id in hypergraphs {
            self.dataset.execute(&sql, [id])?;
        }
        Ok(self.dataset.connection.execute_batch("COMMIT")?)
    }
}

/// The statement that an occurrence came from.
#[derive(Clone, Copy)]
struct Owner {
    id: Id,
    /// Among the statement's hypergraphs.
    position: usize,
    runs: u64,
}

impl Drop for Ingestion<'_> {
    fn drop(&mut self) {
        // This fails only where there is nothing to roll back.
        let _ = self.dataset.connection.execute_batch("ROLLBACK");
    }
}
