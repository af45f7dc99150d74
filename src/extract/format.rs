//! The kinds of input, told apart by content.

use super::{Settings, datalog, sparql, sql};
use crate::formats::{hg, pace};
use crate::input::has_ending;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Format {
    /// A SQL script or dump
    Sql,
    /// PostgreSQL's stderr or syslog log
    PostgresLog,
    /// PostgreSQL's csvlog
    PostgresCsv,
    /// MySQL's or MariaDB's slow log
    MysqlSlow,
    /// MySQL's or MariaDB's general log
    MysqlGeneral,
    /// A table with a column of SQL
    Csv,
    /// JSON records with a field of SQL, or PostgreSQL's jsonlog
    #[value(alias = "jsonl")]
    Json,
    /// XCSP3 or XCSP 2.1
    #[value(alias = "xcsp3")]
    Xcsp,
    /// SPARQL queries
    Sparql,
    /// Datalog rules
    Datalog,
    /// A HyperBench hypergraph
    Hg,
    /// A PACE 2019 hypergraph
    Pace,
    /// The Hypergraph Interchange Format
    Hif,
    /// What `convert --to json` writes
    HypergraphJson,
}

const ENDINGS: [(&str, Format); 9] = [
    ("sql", Format::Sql),
    ("ddl", Format::Sql),
    ("hg", Format::Hg),
    ("dtl", Format::Hg),
    ("hgr", Format::Pace),
    ("hif", Format::Hif),
    ("rq", Format::Sparql),
    ("sparql", Format::Sparql),
    ("dl", Format::Datalog),
];

impl Format {
    pub(super) fn is_sql(self) -> bool {
        self as u8 <= Self::Json as u8
    }

    /// The kind of a file that starts with `head`. Its name counts only where the content leaves a
    /// doubt, so that a broken file gets an error and is not skipped.
    pub(super) fn of(head: &str, source: &str, settings: &Settings) -> Option<Self> {
        let by_name = ENDINGS
            .into_iter()
            .find(|(ending, _)| has_ending(source, ending))
            .map(|(_, format)| format);
        let start = head.trim_start();
        let has_key = |key: &str| {
            start.starts_with('{')
                && head
                    .match_indices(key)
                    .any(|(at, _)| head[at + key.len()..].trim_start().starts_with(':'))
        };
        if start.starts_with('<')
            && ["<instance>", "<instance ", "<instance\n", "<instance\t"]
                .iter()
                .any(|tag| head.contains(tag))
        {
            Some(Self::Xcsp)
        } else if has_key("\"edges\"") && has_key("\"vertices\"") {
            Some(Self::HypergraphJson)
        } else if !has_key("\"$schema\"")
            && (has_key("\"incidences\"")
                || has_key("\"network-type\"")
                || (has_key("\"nodes\"") && has_key("\"node\"")))
        {
            Some(Self::Hif)
        } else if pace::starts_like(head) {
            Some(Self::Pace)
        } else if datalog::starts_like(head) {
            Some(Self::Datalog)
        } else if hg::starts_like(head, by_name == Some(Self::Hg)) {
            Some(Self::Hg)
        } else if ["md", "markdown", "rst", "html"].iter().any(|ending| has_ending(source, ending))
        {
            None
        } else if sparql::starts_like(head) {
            Some(Self::Sparql)
        } else {
            let is_plausible = |found: &Self| *found != Self::Csv || by_name != Some(Self::Sql);
            sql::recognise(head, settings)
                .filter(is_plausible)
                .or(by_name)
                .or_else(|| sql::is_script(head).then_some(Self::Sql))
        }
    }
}
