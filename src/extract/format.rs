//! The kinds of input, told apart by content.

use super::likeness::PROBE;
use super::{Settings, datalog, files, flatzinc, records, sparql, sql};
use crate::formats::{dimacs, hg, hmetis, pace};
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
    /// Any log or export, in any envelopes
    Log,
    /// A FlatZinc model
    #[value(alias = "fzn")]
    Flatzinc,
    /// A DIMACS formula or graph, or a PACE graph
    #[value(alias = "cnf")]
    Dimacs,
    /// An hMETIS hypergraph
    Hmetis,
}

const ENDINGS: [(&str, Format); 14] = [
    ("sql", Format::Sql),
    ("ddl", Format::Sql),
    ("hg", Format::Hg),
    ("dtl", Format::Hg),
    ("hgr", Format::Pace),
    ("hif", Format::Hif),
    ("rq", Format::Sparql),
    ("sparql", Format::Sparql),
    ("dl", Format::Datalog),
    ("lp", Format::Datalog),
    ("fzn", Format::Flatzinc),
    ("cnf", Format::Dimacs),
    ("col", Format::Dimacs),
    ("gr", Format::Dimacs),
];

pub(super) fn is_document(source: &str) -> bool {
    ["md", "markdown", "rst", "html"].iter().any(|ending| has_ending(source, ending))
}

impl Format {
    /// The readers of logs tell these apart line by line, whichever is named.
    pub(super) fn is_log(self) -> bool {
        use Format::*;
        matches!(self, PostgresLog | PostgresCsv | MysqlSlow | MysqlGeneral | Csv | Json | Log)
    }

    /// The kind of a file that starts with `head`; `None` for a log, an export, or no input at all.
    /// Its name counts only where the content leaves a doubt, so that a broken file gets an error.
    pub(super) fn of(head: &str, source: &str, settings: &Settings) -> Option<Self> {
        let by_name = ENDINGS
            .into_iter()
            .find(|(ending, _)| has_ending(source, ending))
            .map(|(_, format)| format);
        let start = head.trim_start();
        let is_instance = |tag: &&str| start.starts_with('<') && head.contains(*tag);
        if ["<instance>", "<instance ", "<instance\n", "<instance\t"].iter().any(is_instance) {
            Some(Self::Xcsp)
        } else if let Some(format) = files::json_format(start) {
            Some(format)
        } else if pace::starts_like(head) {
            Some(Self::Pace)
        } else if dimacs::starts_like(head) && by_name != Some(Self::Pace) {
            Some(Self::Dimacs)
        } else if hmetis::starts_like(head, by_name == Some(Self::Pace)) {
            Some(Self::Hmetis)
        } else if flatzinc::starts_like(head) {
            Some(Self::Flatzinc)
        } else if is_document(source) {
            None
        } else if datalog::starts_like(head, by_name) {
            Some(Self::Datalog)
        } else if hg::starts_like(head, by_name == Some(Self::Hg)) {
            Some(Self::Hg)
        } else if sparql::is_plain(head) {
            Some(Self::Sparql)
        } else if sparql::is_query(head)
            || sql::has_code_at(head, crate::logs::marked_lines(head, PROBE))
        {
            None
        } else if by_name == Some(Self::Sql) || sql::script::starts_with_statement(head) {
            Some(Self::Sql)
        } else if by_name == Some(Self::Sparql) {
            by_name
        } else if crate::logs::starts_as_table(head, records::options(settings)) {
            None
        } else if sql::script::is_script(head) {
            Some(Self::Sql)
        } else {
            // A MySQL option file ends in .cnf, and a linear program in .lp.
            by_name.filter(|_| !has_ending(source, "cnf") && !has_ending(source, "lp"))
        }
    }
}
