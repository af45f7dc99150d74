//! What CSV and JSON exports share: the names of their columns, and how a row is read.

use crate::extract::Severity;
use crate::extract::sql::Dialect;
use crate::extract::sql::script::starts_with_statement;
use crate::extract::sql::session::{Circumstances, Session};

/// Names in lower case and without punctuation, the likelier first.
const QUERY: [&str; 19] = [
    "querytext",
    "query",
    "querybody",
    "sqlfulltext",
    "sqltext",
    "querysqltext",
    "sql",
    "statementtext",
    "statement",
    "querytxt",
    "querystring",
    "sqlquery",
    "digesttext",
    "querysampletext",
    "textdata",
    "ddl",
    "argument",
    "text",
    "stmt",
];
const COUNT: [&str; 7] =
    ["calls", "countstar", "executioncount", "executions", "execcount", "countexecutions", "count"];
const DATABASE: [&str; 7] =
    ["databasename", "database", "datname", "dbname", "db", "dbid", "currentschema"];

fn rank(name: &str, known: &[&str]) -> Option<usize> {
    let letters =
        || name.bytes().filter(u8::is_ascii_alphanumeric).map(|byte| byte.to_ascii_lowercase());
    known.iter().position(|known| letters().eq(known.bytes()))
}

pub(super) fn names_queries(name: &str) -> bool {
    rank(name, &QUERY).is_some()
}

/// The positions of the columns that matter.
#[derive(Clone, Copy)]
pub(super) struct Columns {
    pub query: usize,
    pub count: Option<usize>,
    pub database: Option<usize>,
}

impl Columns {
    /// Finds the query's column: the one `wanted`, or one that holds SQL, by a known name first.
    /// `cells` gives a sample of a column.
    pub fn find<'a>(
        names: &[&str],
        wanted: Option<&str>,
        cells: impl Fn(usize) -> Vec<&'a str>,
    ) -> Option<Self> {
        let best = |known: &[&str]| {
            (0..names.len())
                .filter_map(|at| Some((rank(names[at], known)?, at)))
                .min()
                .map(|(_, at)| at)
        };
        let holds_sql = |at: &usize| {
            let cells: Vec<&str> =
                cells(*at).into_iter().filter(|cell| !cell.trim().is_empty()).take(20).collect();
            let needed =
                if rank(names[*at], &QUERY).is_some() { 1 } else { cells.len().div_ceil(2).max(1) };
            cells
                .iter()
                .filter(|cell| cell.trim().contains([' ', '\n']) && starts_with_statement(cell))
                .count()
                >= needed
        };
        let query = match wanted {
            Some(wanted) => names.iter().position(|name| name.trim().eq_ignore_ascii_case(wanted)),
            None => ((0..names.len())
                .filter(holds_sql)
                .min_by_key(|&at| rank(names[at], &QUERY).unwrap_or(usize::MAX)))
            .or_else(|| best(&QUERY[..6]).filter(|_| names.len() > 1)),
        };
        Some(Self { query: query?, count: best(&COUNT), database: best(&DATABASE) })
    }
}

/// Reads the rows of one export.
#[derive(Default)]
pub(super) struct Rows {
    /// T-SQL may show no mark in a statement and still need its own way of cutting.
    has_seen_tsql: bool,
}

impl Rows {
    pub fn read(
        &mut self,
        session: &mut Session<'_, '_>,
        line: u64,
        query: &str,
        count: Option<&str>,
        database: Option<&str>,
    ) {
        let count = match count
            .map(str::trim)
            .filter(|count| !count.is_empty())
            .map(|count| (count, whole_number(count)))
        {
            None => 1,
            Some((_, Some(count))) => count,
            Some((_, None)) => {
                session.output.problem(
                    line,
                    Severity::Warning,
                    "bad count",
                    "the number of executions is no whole number, so the statement counts once",
                );
                1
            }
        };
        if matches!(query.trim(), "<insufficient privilege>" | "<redacted>" | "NULL" | "\\N") {
            return session.output.problem(
                line,
                Severity::Skipped,
                "no query text",
                "the export withholds this query",
            );
        }
        let dialect = session.settings().dialect.unwrap_or_else(|| {
            match Dialect::detect(&query[..query.floor_char_boundary(1 << 16)]) {
                Dialect::Generic if self.has_seen_tsql => Dialect::Mssql,
                found => found,
            }
        });
        self.has_seen_tsql |= dialect == Dialect::Mssql;
        let run = if count == 0 {
            crate::extract::sql::ledger::Run::Mentioned
        } else {
            crate::extract::sql::ledger::Run::Executed
        };
        session.record(
            query,
            true,
            Circumstances {
                line,
                run,
                count,
                dialect,
                database: Some(database.unwrap_or_default()),
            },
        );
    }
}

/// `1234`, `1234.0`, or with the marks that spreadsheets put between groups of three digits.
fn whole_number(text: &str) -> Option<u64> {
    let text = [".0", ",0", ".00", ",00"]
        .iter()
        .find_map(|zeros| text.strip_suffix(zeros))
        .unwrap_or(text);
    let mut groups = text.split([',', '.', ' ', '\'', '\u{a0}', '\u{202f}']);
    let first = groups.next()?;
    let rest: Vec<&str> = groups.collect();
    (rest.iter().all(|group| group.len() == 3) && (rest.is_empty() || first.len() <= 3))
        .then(|| [first, &rest.concat()].concat().parse::<i64>().ok()?.try_into().ok())?
}
