//! Reads the distinct statements: as rows, as pages of a list, and by search.

use rusqlite::params;
use serde::Serialize;

use super::search::{COMPLETIONS, words};
use super::{Dataset, Id};
use crate::error::Result;
use crate::logs::time::Time;

/// Up to so many matches of a search are sorted and counted. Past that, the list is walked in order.
const SORTED: usize = 10_000;

/// The columns of `statements.csv`, over `statements s JOIN texts t`.
pub(super) const COLUMNS: &str = "s.id, max(s.count, 1), round(s.total_ms, 6), round(s.max_ms, 6), s.first_seen, s.last_seen, t.tables,
    (SELECT group_concat(hypergraph, ' ') FROM (SELECT DISTINCT hypergraph FROM occurrences WHERE statement = s.id ORDER BY 1)),
    (SELECT max(hw_lower) FROM occurrences JOIN hypergraphs h ON h.id = hypergraph WHERE statement = s.id),
    (SELECT iif(count(hw_upper) = count(*), max(hw_upper), NULL) FROM occurrences JOIN hypergraphs h ON h.id = hypergraph WHERE statement = s.id),
    s.incomplete, t.text, s.cyclic";

/// A row of `statements.csv`.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct StatementRow {
    pub id: Id,
    pub count: u64,
    pub total_ms: Option<f64>,
    pub max_ms: Option<f64>,
    pub first_seen: Option<String>,
    pub last_seen: Option<String>,
    pub tables: Vec<String>,
    pub hypergraphs: Vec<Id>,
    pub hw_lower: Option<i64>,
    pub hw_upper: Option<i64>,
    pub incomplete: bool,
    pub text: String,
    pub cyclic: bool,
}

impl StatementRow {
    fn read(row: &rusqlite::Row<'_>) -> rusqlite::Result<Self> {
        let time = |at: usize| {
            row.get::<_, Option<i64>>(at).map(|time| time.map(|time| Time(time).to_string()))
        };
        let hypergraphs: Option<String> = row.get(7)?;
        Ok(Self {
            id: row.get(0)?,
            count: row.get::<_, i64>(1)? as u64,
            total_ms: row.get(2)?,
            max_ms: row.get(3)?,
            first_seen: time(4)?,
            last_seen: time(5)?,
            tables: row.get::<_, String>(6)?.split_terminator(", ").map(str::to_owned).collect(),
            hypergraphs: hypergraphs
                .unwrap_or_default()
                .split(' ')
                .filter_map(|id| id.parse().ok())
                .collect(),
            hw_lower: row.get(8)?,
            hw_upper: row.get(9)?,
            incomplete: row.get(10)?,
            text: row.get(11)?,
            cyclic: row.get(12)?,
        })
    }

    /// `2`, `2–3`, `≥ 2`, or nothing if it has no hypergraph.
    pub fn width_text(&self) -> String {
        match (self.hw_lower, self.hw_upper) {
            _ if self.hypergraphs.is_empty() => String::new(),
            _ if !self.cyclic => "1".to_owned(),
            (Some(lower), Some(upper)) if lower == upper => upper.to_string(),
            (Some(lower), Some(upper)) => format!("{lower}–{upper}"),
            (lower, _) => format!("≥ {}", lower.unwrap_or(2).max(2)),
        }
    }

    pub fn title(&self) -> String {
        if self.tables.is_empty() {
            format!("statement {}", self.id)
        } else {
            crate::input::excerpt(&self.tables.join(", "), 90)
        }
    }
}

/// What makes a statement dear.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Cost {
    #[default]
    Count,
    Time,
}

impl Cost {
    fn column(self) -> &'static str {
        ["count", "total_ms"][self as usize]
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    /// Words that all stand in its text, each whole or as the start of one.
    pub search: String,
    pub only_cyclic: bool,
    pub hypergraph: Option<Id>,
    pub by: Cost,
}

/// A stretch of a list.
pub(crate) struct Found {
    pub rows: Vec<StatementRow>,
    pub total: usize,
    /// Whether there are more than `total`.
    pub has_more: bool,
}

impl Dataset {
    pub fn statement(&self, id: Id) -> Result<Option<StatementRow>> {
        self.first(
            &format!(
                "SELECT {COLUMNS} FROM statements s JOIN texts t ON t.id = s.id WHERE s.id = ?"
            ),
            [id],
            StatementRow::read,
        )
    }

    /// Time where the dataset has any, and else the count.
    pub fn usual_cost(&self) -> Result<Cost> {
        let timed = self.first(
            "SELECT 1 FROM statements WHERE cyclic IN (0, 1) AND total_ms >= 0",
            [],
            |_| Ok(()),
        )?;
        Ok(timed.map_or(Cost::Count, |()| Cost::Time))
    }

    /// The files that hold a statement, each with its first line and its executions there.
    pub fn places_of_statement(&self, id: Id, limit: usize) -> Result<Vec<(String, i64, u64)>> {
        let sql = "SELECT source, min(line), total(count) FROM executions JOIN files f ON f.id = file WHERE statement = ? GROUP BY file ORDER BY 3 DESC LIMIT ?";
        self.all(sql, params![id, limit as i64], |row| {
            Ok((row.get(0)?, row.get(1)?, row.get::<_, f64>(2)? as u64))
        })
    }

    pub fn notes_of_statement(&self, id: Id) -> Result<Vec<String>> {
        self.all(
            "SELECT DISTINCT notes FROM occurrences WHERE statement = ? AND notes <> '' LIMIT 20",
            [id],
            |row| row.get(0),
        )
    }

    /// The indexed words that start with a word.
    fn completions(&self, start: &str) -> Result<Vec<String>> {
        let mut found: Vec<String> = Vec::new();
        let sql = "SELECT word FROM words WHERE word >= ? LIMIT 1";
        let mut from = start.to_owned();
        while let Some(word) = self.first(sql, [&from], |row| row.get::<_, String>(0))?
            && word.starts_with(start)
            && found.len() < COMPLETIONS
        {
            from = format!("{word} ");
            found.push(word);
        }
        Ok(found)
    }

    /// The first matches of a selection's search or hypergraph; `None` if it has neither.
    fn matches(&self, selection: &Selection) -> Result<Option<Vec<Id>>> {
        let most = SORTED as i64 + 1;
        if let Some(hypergraph) = selection.hypergraph {
            let sql = "SELECT DISTINCT statement FROM (SELECT statement FROM occurrences WHERE hypergraph = ? AND statement IS NOT NULL LIMIT ?)";
            return self.all(sql, [hypergraph, most], |row| row.get(0)).map(Some);
        }
        let mut groups = Vec::new();
        for word in words(&selection.search).take(10) {
            let mut any = self.completions(&word)?;
            any.push(word);
            any.dedup();
            groups.push(format!("(\"{}\")", any.join("\" OR \"")));
        }
        let sql = "SELECT rowid FROM text_index WHERE text_index MATCH ? LIMIT ?";
        (!groups.is_empty())
            .then(|| self.all(sql, params![groups.join(" AND "), most], |row| row.get(0)))
            .transpose()
    }

    /// The dearest first.
    pub fn statements(&self, selection: &Selection, offset: usize, limit: usize) -> Result<Found> {
        self.atomically(|| {
            let column = selection.by.column();
            let least = u8::from(selection.only_cyclic);
            let stretch = format!("ORDER BY 2 DESC, 1 DESC LIMIT {limit} OFFSET {offset}");
            let id = |row: &rusqlite::Row<'_>| row.get::<_, Id>(0);
            let count = |sql: &str, parameters: &[&dyn rusqlite::ToSql]| self.first(sql, parameters, id).map(|count| count.unwrap_or(0) as usize);
            let matches = self.matches(selection)?;
            let (ids, total, has_more) = match matches {
                Some(few) if few.len() <= SORTED => {
                    let from = format!("FROM json_each(?) j CROSS JOIN statements s ON s.id = j.value WHERE cyclic >= {least}");
                    let list = super::encoding::json(&few);
                    let ids = self.all(&format!("SELECT s.id, {column} {from} {stretch}"), [&list], id)?;
                    let total = if selection.only_cyclic { count(&format!("SELECT count(*) {from}"), &[&list])? } else { few.len() };
                    (ids, total, false)
                }
                _ => {
                    let test = "AND (?1 IS NULL OR EXISTS (SELECT 1 FROM occurrences WHERE statement = s.id AND +hypergraph = ?1))
                        AND (?2 = '[]' OR NOT EXISTS (SELECT 1 FROM json_each(?2) WHERE NOT instr((SELECT lower(text) FROM texts WHERE id = s.id), value)))";
                    let side = |cyclic: u8| format!("SELECT id, {column} FROM statements s WHERE cyclic = {cyclic} {test}");
                    let sides: Vec<String> = (least..2).map(side).collect();
                    let wanted = super::encoding::json(&words(&selection.search).take(10).collect::<Vec<_>>());
                    let ids = self.all(&format!("{} {stretch}", sides.join(" UNION ALL ")), params![selection.hypergraph, wanted], id)?;
                    match matches {
                        Some(_) => (ids.clone(), offset + ids.len(), ids.len() == limit),
                        None => (ids, count(if selection.only_cyclic { "SELECT count(*) FROM statements WHERE cyclic = 1" } else { "SELECT count(*) FROM statements" }, &[])?, false),
                    }
                }
            };
            let rows = ids.into_iter().filter_map(|id| self.statement(id).transpose()).collect::<Result<_>>()?;
            Ok(Found { rows, total, has_more })
        })
    }
}
