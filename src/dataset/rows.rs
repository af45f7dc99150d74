//! Reads hypergraphs, occurrences and totals from the store.

use std::collections::BTreeMap;

use rusqlite::params;
use serde::Serialize;

use super::encoding::{from_json, json};
use super::{Dataset, Id};
use crate::decomposition::Measure;
use crate::error::Result;
use crate::extract::Accounts;

/// A row of `hypergraphs.csv`, and where the hypergraph occurs.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub id: Id,
    pub name: String,
    pub occurrences: u64,
    /// In the order of [`crate::Properties::NAMES`].
    pub properties: [Option<u64>; 8],
    /// The lower and the upper bound, by measure.
    pub widths: [(Option<f64>, Option<f64>); 3],
    pub collections: Vec<String>,
    pub classes: Vec<String>,
    pub cyclic: Option<bool>,
    /// Those of its first query.
    pub tables: Option<String>,
}

impl Row {
    pub(super) const COLUMNS: &str = "id, name, occurrences, vertices, edges, arity, degree, bip, bmip3, bmip4, vc_dim, \
        hw_lower, hw_upper, ghw_lower, ghw_upper, fhw_lower, fhw_upper, collections, classes, cyclic, tables";

    pub(super) fn read(row: &rusqlite::Row<'_>) -> rusqlite::Result<Self> {
        let (mut properties, mut widths) = ([None; 8], [(None, None); 3]);
        for (at, property) in (3..).zip(&mut properties) {
            *property = row.get::<_, Option<i64>>(at)?.map(|value| value as u64);
        }
        for (at, width) in (11..).step_by(2).zip(&mut widths) {
            *width = (row.get(at)?, row.get(at + 1)?);
        }
        let list = |at: usize| {
            row.get::<_, String>(at).map(|json| serde_json::from_str(&json).unwrap_or_default())
        };
        Ok(Self {
            id: row.get(0)?,
            name: row.get(1)?,
            occurrences: row.get::<_, i64>(2)? as u64,
            properties,
            widths,
            collections: list(17)?,
            classes: list(18)?,
            cyclic: row.get(19)?,
            tables: row.get(20)?,
        })
    }

    pub fn exact(&self, measure: Measure) -> Option<f64> {
        let (lower, upper) = self.widths[measure as usize];
        upper.filter(|_| lower == upper)
    }

    pub fn is_cyclic(&self) -> Option<bool> {
        self.cyclic
    }

    /// A query goes by its tables, and anything else by its name.
    pub fn title(&self) -> String {
        crate::input::excerpt(self.tables.as_deref().unwrap_or(&self.name), 90)
    }

    /// `2`, `1.5`, `3–4`, or nothing.
    pub fn width_text(&self, measure: Measure) -> String {
        let short = |value: f64| ((value * 1000.0).round() / 1000.0).to_string();
        match self.widths[measure as usize] {
            (Some(lower), Some(upper)) if lower == upper => short(upper),
            (Some(lower), Some(upper)) => format!("{}–{}", short(lower), short(upper)),
            (Some(lower), None) => format!("≥ {}", short(lower)),
            (None, _) => String::new(),
        }
    }
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Occurrence {
    pub hypergraph: Id,
    pub name: String,
    pub collection: String,
    pub class: String,
    pub source: String,
    pub line: i64,
    pub count: i64,
    pub notes: String,
    pub text: Option<String>,
}

impl Occurrence {
    const COLUMNS: &str = "hypergraph, name, collection, class, source, line, count, notes, text";

    fn read(row: &rusqlite::Row<'_>) -> rusqlite::Result<Self> {
        let (hypergraph, name, collection, class, source, line, count, notes, text) =
            row.try_into()?;
        Ok(Self { hypergraph, name, collection, class, source, line, count, notes, text })
    }
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct ProblemRow {
    pub source: String,
    pub line: Option<i64>,
    pub severity: String,
    pub cause: String,
    pub message: String,
}

/// What some files gave.
#[derive(Default)]
pub(crate) struct Totals {
    pub files: u64,
    pub accounts: Accounts,
    pub extracted: u64,
    /// By severity and cause.
    pub problems: BTreeMap<(String, String), u64>,
}

impl Dataset {
    pub fn row(&self, id: Id) -> Result<Option<Row>> {
        self.first(
            &format!("SELECT {} FROM hypergraphs WHERE id = ? AND occurrences > 0", Row::COLUMNS),
            [id],
            Row::read,
        )
    }

    /// How many rows a hypergraph has in `occurrences`, and a stretch of them, the most frequent first.
    pub fn occurrences_of(
        &self,
        id: Id,
        offset: usize,
        limit: usize,
    ) -> Result<(usize, Vec<Occurrence>)> {
        let total: Option<i64> =
            self.first("SELECT count(*) FROM occurrences WHERE hypergraph = ?", [id], |row| {
                row.get(0)
            })?;
        let chosen = "SELECT id FROM occurrences WHERE hypergraph = ? ORDER BY count DESC, id LIMIT ? OFFSET ?";
        let sql = format!(
            "SELECT {} FROM occurrences WHERE id IN ({chosen}) ORDER BY count DESC, id",
            Occurrence::COLUMNS
        );
        Ok((
            total.unwrap_or(0) as usize,
            self.all(
                &sql,
                params![id, limit as i64, offset.min(1 << 60) as i64],
                Occurrence::read,
            )?,
        ))
    }

    /// Each hypergraph with a collection and class that it occurs in, and how often.
    pub fn memberships(&self) -> Result<Vec<(Id, String, String, u64)>> {
        let sql =
            "SELECT hypergraph, collection, class, total(count) FROM occurrences GROUP BY 1, 2, 3";
        self.all(sql, [], |row| {
            Ok((row.get(0)?, row.get(1)?, row.get(2)?, row.get::<_, f64>(3)? as u64))
        })
    }

    /// For each collection with queries: their executions, the cyclic ones, and those not analysed.
    pub fn executions(&self) -> Result<Vec<(String, [u64; 3])>> {
        let sql = "SELECT collection, total(count), total(count * cyclic), total(count * (cyclic IS NULL))
            FROM occurrences JOIN hypergraphs h ON h.id = hypergraph WHERE text IS NOT NULL GROUP BY 1";
        self.all(sql, [], |row| {
            Ok((
                row.get(0)?,
                [row.get(1)?, row.get(2)?, row.get(3)?].map(|count: f64| count as u64),
            ))
        })
    }

    /// A query that stands in several files, as in rotated logs, is summed up under its first place.
    pub fn frequent_cyclic_queries(&self, limit: usize) -> Result<Vec<Occurrence>> {
        let columns = Occurrence::COLUMNS.replace("count", "CAST(total(count) AS INTEGER) AS runs");
        let cyclic = "text IS NOT NULL AND hypergraph IN (SELECT id FROM hypergraphs WHERE cyclic)";
        // A statement that gives one hypergraph twice has still run once.
        let rest = format!(
            "WHERE id IN (SELECT min(id) FROM occurrences WHERE {cyclic} GROUP BY hypergraph, source, line, text) GROUP BY hypergraph, text"
        );
        self.all(&format!("SELECT {columns}, min(id) AS first FROM occurrences {rest} ORDER BY runs DESC, first LIMIT ?"), [limit as i64], Occurrence::read)
    }

    /// The hypergraphs that have an occurrence of this name.
    pub fn named(&self, name: &str) -> Result<Vec<Id>> {
        self.all("SELECT DISTINCT hypergraph FROM occurrences WHERE name = ?", [name], |row| {
            row.get(0)
        })
    }

    /// The collections, and the classes.
    pub fn labels(&self) -> Result<[Vec<String>; 2]> {
        let lists: Vec<(String, String)> =
            self.all("SELECT DISTINCT collections, classes FROM hypergraphs", [], |row| {
                row.try_into()
            })?;
        let items = |json: &String| serde_json::from_str::<Vec<String>>(json).unwrap_or_default();
        let sorted = |all: std::collections::BTreeSet<String>| {
            all.into_iter().filter(|label| !label.is_empty()).collect()
        };
        Ok([
            sorted(lists.iter().flat_map(|list| items(&list.0)).collect()),
            sorted(lists.iter().flat_map(|list| items(&list.1)).collect()),
        ])
    }

    /// For these files, or for all.
    pub fn totals(&self, files: Option<&[Id]>) -> Result<Totals> {
        let list = files.map(|files| json(&files));
        let among =
            |column: &str| format!("(?1 IS NULL OR {column} IN (SELECT value FROM json_each(?1)))");
        let mut totals = Totals::default();
        self.each(
            &format!("SELECT accounts, tail_accounts FROM files WHERE {}", among("id")),
            [&list],
            |row| {
                totals.files += 1;
                for part in [row.get(0)?, row.get(1)?] {
                    totals.accounts.add(&from_json(part).unwrap_or_default());
                }
                Ok(())
            },
        )?;
        let sql = format!("SELECT total(count) FROM occurrences WHERE {}", among("file"));
        totals.extracted =
            self.first(&sql, [&list], |row| row.get::<_, f64>(0))?.unwrap_or_default() as u64;
        totals.problems = self.problem_counts(files)?;
        Ok(totals)
    }

    /// By severity and cause.
    pub fn problem_counts(&self, files: Option<&[Id]>) -> Result<BTreeMap<(String, String), u64>> {
        let sql = "SELECT severity, cause, count(*) FROM problems WHERE ?1 IS NULL OR file IN (SELECT value FROM json_each(?1)) GROUP BY 1, 2";
        let read = |row: &rusqlite::Row<'_>| {
            Ok(((row.get(0)?, row.get(1)?), row.get::<_, i64>(2)? as u64))
        };
        Ok(self.all(sql, [files.map(|files| json(&files))], read)?.into_iter().collect())
    }

    /// How many problems have this cause, or any if it is empty, and a stretch of them, the gravest first.
    pub fn problems(
        &self,
        cause: &str,
        offset: usize,
        limit: usize,
    ) -> Result<(usize, Vec<ProblemRow>)> {
        let total: Option<i64> =
            self.first("SELECT count(*) FROM problems WHERE ?1 IN ('', cause)", [cause], |row| {
                row.get(0)
            })?;
        let sql =
            "SELECT source, line, severity, cause, message FROM problems WHERE ?1 IN ('', cause)
            ORDER BY instr('fatal error warning skipped', severity), rowid LIMIT ?2 OFFSET ?3";
        let rows = self.all(sql, params![cause, limit as i64, offset as i64], |row| {
            let (source, line, severity, cause, message) = row.try_into()?;
            Ok(ProblemRow { source, line, severity, cause, message })
        })?;
        Ok((total.unwrap_or(0) as usize, rows))
    }
}
