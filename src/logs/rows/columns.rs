//! What the names of an export's columns mean. Names are compared in lower case and without punctuation.

use std::ops::Deref;

use super::Field;
use super::numbers::{milliseconds, whole_number};
use crate::logs::time::Time;
use crate::logs::{Options, Server, Timing};

/// The likelier first. The first [`SURE`] hold nothing else.
const QUERY: [&str; 25] = [
    "compiledcode",
    "compiledsql",
    "querytext",
    "query",
    "querybody",
    "sqlfulltext",
    "sqltext",
    "querysqltext",
    "sql",
    "statementtext",
    "querytxt",
    "querystring",
    "sqlquery",
    "digesttext",
    "querysampletext",
    "textdata",
    "statement",
    "batchtext",
    "sparql",
    "ddl",
    "argument",
    "text",
    "stmt",
    "rawcode",
    "rawsql",
];
const SURE: usize = 16;
const LOG: [&str; 7] = ["log", "message", "msg", "textpayload", "line", "raw", "logline"];
const COUNT: [&str; 7] =
    ["calls", "countstar", "executioncount", "executions", "execcount", "countexecutions", "count"];
const DATABASE: [&str; 8] =
    ["databasename", "database", "datname", "dbname", "db", "dbid", "currentschema", "schemaname"];
const TIME: [&str; 15] = [
    "starttime",
    "querystarttime",
    "querystart",
    "eventtime",
    "timestamp",
    "time",
    "ts",
    "logtime",
    "creationtime",
    "submissiondatetime",
    "realtimetimestamp",
    "lastseen",
    "lastexecutiontime",
    "lastactivetime",
    "timegenerated",
];
const EVENT: [&str; 6] = ["eventclass", "eventname", "commandtype", "command", "name", "event"];

/// Columns that only one server's exports have.
const SERVERS: [(Server, &[&str]); 6] = [
    (Server::Mysql, &["digesttext", "countstar", "userhost", "commandclass", "sqlcommand"]),
    (Server::Mssql, &["textdata", "querysqltext", "batchtext", "totalworkertime", "sqlhandle"]),
    (
        Server::Postgresql,
        &["totalexectime", "meanexectime", "sharedblkshit", "datname", "querytxt"],
    ),
    (Server::Oracle, &["sqlfulltext", "parsingschemaname"]),
    (Server::Snowflake, &["warehousename", "warehousesize"]),
    (Server::Bigquery, &["totalslotms", "totalbytesbilled"]),
];

const MICRO: f64 = 1e-3;
const PICO: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Span {
    Total,
    Mean,
    Longest,
}

/// A name, in lower case and without punctuation.
pub(super) struct Key([u8; 32], usize);

impl Key {
    pub fn of(name: &str) -> Self {
        let mut key = Self([0; 32], 0);
        for byte in name.bytes().filter(u8::is_ascii_alphanumeric).take(32) {
            key.0[key.1] = byte.to_ascii_lowercase();
            key.1 += 1;
        }
        key
    }
}

impl Deref for Key {
    type Target = str;

    fn deref(&self) -> &str {
        std::str::from_utf8(&self.0[..self.1]).unwrap_or_default()
    }
}

pub(super) fn rank(name: &str) -> Option<usize> {
    let key = Key::of(name);
    QUERY.iter().position(|known| **known == *key)
}

pub(super) fn names_queries(name: &str) -> bool {
    rank(name).is_some_and(|rank| rank < SURE)
}

pub(super) fn holds_logs(name: &str) -> bool {
    LOG.contains(&&*Key::of(name))
}

/// Whether a header with this name is surely that of a table of queries or logs.
pub(in crate::logs) fn is_known_column(name: &str, options: Options<'_>) -> bool {
    match options.query_column {
        Some(wanted) => name.trim().eq_ignore_ascii_case(wanted),
        None => {
            rank(name).is_some()
                || ["message", "textpayload", "anonymizedquery"].contains(&&*Key::of(name))
        }
    }
}

/// The cells of one row that have a value, by their keys.
pub(super) struct Columns<'a> {
    cells: Vec<(Key, &'a Field<'a>)>,
}

impl<'a> Columns<'a> {
    pub fn of(fields: &'a [Field<'a>]) -> Self {
        let has_value = |field: &&Field<'_>| !matches!(&*field.value, "" | "NULL" | "null" | "\\N");
        Self {
            cells: fields
                .iter()
                .filter(has_value)
                .map(|field| (Key::of(&field.name), field))
                .collect(),
        }
    }

    pub fn field(&self, names: &[&str]) -> Option<&'a Field<'a>> {
        let named =
            |name: &&str| self.cells.iter().find(|(key, _)| key.0[..key.1] == *name.as_bytes());
        names.iter().find_map(named).map(|(_, field)| *field)
    }

    pub fn get(&self, names: &[&str]) -> Option<&'a str> {
        self.field(names).map(|field| field.value.trim())
    }

    /// `None` if its cell is no whole number.
    pub fn count(&self) -> Option<u64> {
        self.get(&COUNT).filter(|count| !count.is_empty()).map_or(Some(1), whole_number)
    }

    pub fn database(&self) -> &'a str {
        self.get(&DATABASE).unwrap_or_default()
    }

    pub fn time(&self) -> Option<Time> {
        TIME.iter().find_map(|name| Time::of_cell(self.get(&[name])?))
    }

    /// What kind of event the row is, in a trace or an audit log.
    pub fn event(&self) -> Key {
        Key::of(self.get(&EVENT).unwrap_or_default())
    }

    pub fn server(&self) -> Option<Server> {
        SERVERS.iter().find(|(_, names)| self.field(names).is_some()).map(|(server, _)| *server)
    }

    /// Whether a text ends where its server cuts it.
    pub fn is_cut(&self, name: &str, text: &str) -> bool {
        let limits: &[usize] = match &*Key::of(name) {
            "querytxt" => &[4000],
            "querytext" => &[4000, 100_000],
            "sqltext" | "querysampletext" => &[1000, 1024],
            "query" if self.field(&["backendstart", "querystart"]).is_some() => &[1023],
            _ => &[],
        };
        let end = text.trim_end();
        end.ends_with("...") || (limits.contains(&text.len()) && !end.ends_with(';'))
    }

    /// What a column measures, and the milliseconds in its unit where its name or its server tells them.
    fn meaning(&self, key: &str) -> Option<(Span, Option<f64>)> {
        let is_mssql = || {
            self.server() == Some(Server::Mssql)
                || self.field(&["executioncount", "countexecutions"]).is_some()
                || self.event().ends_with("completed")
        };
        let elapsed = || Some(if is_mssql() { MICRO } else { 1.0 });
        Some(match key {
            "totalexectime" | "totaltime" | "totalms" | "totalexecutiontimeinmillis" => {
                (Span::Total, Some(1.0))
            }
            "meanexectime" | "meantime" | "meanms" | "avgms" => (Span::Mean, Some(1.0)),
            "maxexectime" | "maxtime" | "maxms" => (Span::Longest, Some(1.0)),
            "sumtimerwait" | "timerwait" => (Span::Total, Some(PICO)),
            "avgtimerwait" => (Span::Mean, Some(PICO)),
            "maxtimerwait" => (Span::Longest, Some(PICO)),
            "totalelapsedtime" => (Span::Total, elapsed()),
            "maxelapsedtime" => (Span::Longest, elapsed()),
            "elapsedtime" => (
                Span::Total,
                self.field(&["sqlid", "sqlfulltext", "executions", "queuetime"]).map(|_| MICRO),
            ),
            "avgduration" => (Span::Mean, is_mssql().then_some(MICRO)),
            "maxduration" => (Span::Longest, is_mssql().then_some(MICRO)),
            "duration" => (Span::Total, is_mssql().then_some(MICRO)),
            "querytime" => (Span::Total, self.field(&["locktime", "rowssent"]).map(|_| 1e3)),
            _ => {
                const STEMS: [&str; 9] = [
                    "duration",
                    "queryduration",
                    "totalduration",
                    "elapsed",
                    "elapsedtime",
                    "took",
                    "latency",
                    "executiontime",
                    "totallatency",
                ];
                let unit = STEMS
                    .iter()
                    .filter_map(|stem| key.strip_prefix(stem))
                    .min_by_key(|unit| unit.len())?;
                let scale = match unit {
                    "" => None,
                    "ms" | "millis" | "milliseconds" => Some(1.0),
                    "us" | "micros" | "microseconds" => Some(MICRO),
                    "s" | "sec" | "secs" | "seconds" => Some(1e3),
                    _ => return None,
                };
                (Span::Total, scale)
            }
        })
    }

    /// The time of `count` executions. A number whose unit is not known is left out; a cell that
    /// should be a number and is none is the error.
    pub fn timing(&self, count: u64) -> Result<Option<Timing>, &'a Field<'a>> {
        let mut found = [None; 3];
        for (key, field) in &self.cells {
            let Some((span, scale)) = self.meaning(key) else { continue };
            match milliseconds(field.value.trim(), scale) {
                None if scale.is_some() => return Err(field),
                value => found[span as usize] = found[span as usize].or(value),
            }
        }
        let [total, mean, longest] = found;
        let between = || {
            let [start, end] =
                ["starttime", "endtime"].map(|name| Time::of_cell(self.get(&[name])?));
            Some((end?.0 - start?.0) as f64).filter(|span| *span >= 0.0 && count == 1)
        };
        let total = total.or(mean.map(|mean| mean * count as f64)).or_else(between);
        Ok(total.map(|total| Timing { total, longest: longest.or((count == 1).then_some(total)) }))
    }
}
