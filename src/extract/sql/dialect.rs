//! SQL dialects, and telling one from the marks that it leaves in a text.

use super::tokens::{Kind, Tokens, lex};
use crate::logs::Server;

/// A SQL dialect. It decides how quotes, comments and letter case are read.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Hash,
    clap::ValueEnum,
    serde::Serialize,
    serde::Deserialize,
)]
#[value(rename_all = "lower")]
#[non_exhaustive]
pub enum Dialect {
    /// Any dialect, as far as they agree
    #[default]
    #[value(alias = "ansi")]
    Generic,
    /// PostgreSQL and Redshift
    #[value(alias = "postgres", alias = "redshift")]
    Postgresql,
    /// MySQL and MariaDB
    #[value(alias = "mariadb")]
    Mysql,
    /// SQL Server
    #[value(alias = "tsql", alias = "sqlserver")]
    Mssql,
    /// Oracle
    Oracle,
    /// SQLite
    Sqlite,
    /// Google BigQuery
    Bigquery,
    /// Snowflake
    Snowflake,
    /// DuckDB
    Duckdb,
    /// Spark, Databricks and Hive
    #[value(alias = "databricks", alias = "hive")]
    Spark,
    /// ClickHouse
    Clickhouse,
}

/// How a statement is read.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Style {
    pub dialect: Dialect,
    /// Whether the dialect was given, or follows from the server that wrote the log.
    pub is_known: bool,
    pub is_template: bool,
}

impl Style {
    /// Whether every quoted word is a name. SQLite reads one as a string where no column has the name.
    pub fn trusts_quotes(self) -> bool {
        self.is_known && !matches!(self.dialect, Dialect::Generic | Dialect::Sqlite)
    }
}

impl From<Server> for Dialect {
    fn from(server: Server) -> Self {
        match server {
            Server::Postgresql => Self::Postgresql,
            Server::Mysql => Self::Mysql,
            Server::Mssql => Self::Mssql,
            Server::Oracle => Self::Oracle,
            Server::Snowflake => Self::Snowflake,
            Server::Bigquery => Self::Bigquery,
        }
    }
}

impl Dialect {
    pub(crate) fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub(super) fn double_quotes_are_strings(self) -> bool {
        matches!(self, Self::Mysql | Self::Bigquery | Self::Spark)
    }

    pub(super) fn backslash_escapes(self) -> bool {
        self.double_quotes_are_strings() || matches!(self, Self::Snowflake | Self::Clickhouse)
    }

    pub(super) fn comments_nest(self) -> bool {
        matches!(self, Self::Generic | Self::Postgresql | Self::Mssql | Self::Duckdb | Self::Spark)
    }

    /// Where quotes keep a name's case: whether a name without them is read in capitals.
    pub(super) fn folds_to_upper(self) -> Option<bool> {
        match self {
            Self::Postgresql => Some(false),
            Self::Oracle | Self::Snowflake => Some(true),
            _ => None,
        }
    }

    /// Whether `a.b` may be a field of the column `a`.
    pub(super) fn has_structs(self) -> bool {
        matches!(self, Self::Bigquery | Self::Duckdb | Self::Spark | Self::Clickhouse)
    }

    /// The dialect with the most marks in `text`; generic if it has none.
    pub(super) fn detect(text: &str) -> Self {
        const CANDIDATES: [Dialect; 7] = [
            Dialect::Bigquery,
            Dialect::Mysql,
            Dialect::Mssql,
            Dialect::Snowflake,
            Dialect::Oracle,
            Dialect::Sqlite,
            Dialect::Postgresql,
        ];
        let mut list = Vec::new();
        lex(text, Self::Generic, &mut list);
        let (tokens, mut weights) = (Tokens::new(text, &list), [0; CANDIDATES.len()]);
        for (dialect, weight) in (0..tokens.len()).filter_map(|at| mark(tokens, at)) {
            let slot = CANDIDATES.iter().position(|candidate| *candidate == dialect).unwrap_or(0);
            weights[slot] = weights[slot].max(weight);
        }
        if text.contains("/*!40") || text.contains("/*!50") {
            return Self::Mysql;
        }
        CANDIDATES
            .into_iter()
            .zip(weights)
            .rev()
            .filter(|(_, weight)| *weight > 0)
            .max_by_key(|(_, weight)| *weight)
            .map_or(Self::Generic, |best| best.0)
    }
}

/// The dialect that a token points to: 1 for a mark that several share, up to 3 for a sure one.
fn mark(tokens: Tokens<'_>, at: usize) -> Option<(Dialect, u8)> {
    let (text, next) = (tokens.text(at), tokens.kind(at + 1));
    let call = next == Kind::Open;
    Some(match tokens.kind(at) {
        Kind::Quoted
            if text.starts_with('`')
                && (text.contains('.') || text.contains('-') && next == Kind::Dot)
                && tokens.is_any(at.wrapping_sub(1), &["from", "join"]) =>
        {
            (Dialect::Bigquery, 3)
        }
        Kind::Quoted if text.starts_with('`') => (Dialect::Mysql, 2),
        Kind::Quoted if text.starts_with('[') => (Dialect::Mssql, 1),
        Kind::Quoted
            if text.starts_with('"') && next == Kind::Dot && !text.contains(char::is_lowercase) =>
        {
            (Dialect::Snowflake, 1)
        }
        Kind::Parameter if text.starts_with("##") => (Dialect::Mssql, 3),
        Kind::Parameter
            if text.starts_with('$') && text.ends_with(|c: char| c.is_ascii_digit()) =>
        {
            (Dialect::Postgresql, 1)
        }
        Kind::Operator if text == "::" => (Dialect::Postgresql, 1),
        Kind::Operator if text == "<=>" => (Dialect::Mysql, 1),
        Kind::Open if tokens.text(at + 1) == "+" && tokens.kind(at + 2) == Kind::Close => {
            (Dialect::Oracle, 3)
        }
        Kind::Directive if text.starts_with('\\') => (Dialect::Postgresql, 2),
        Kind::Word => match &*tokens.word(at) {
            "go" if tokens.starts_line(at) && (next == Kind::End || tokens.starts_line(at + 1)) => {
                (Dialect::Mssql, 3)
            }
            "top" if next == Kind::Number || call => (Dialect::Mssql, 2),
            "declare" if tokens.text(at + 1).starts_with('@') => (Dialect::Mssql, 3),
            "sp_executesql" => (Dialect::Mssql, 3),
            "nolock" | "dbo" | "getdate" | "nvarchar" => (Dialect::Mssql, 1),
            "straight_join" | "auto_increment" | "sql_no_cache" | "sql_calc_found_rows" => {
                (Dialect::Mysql, 3)
            }
            "delimiter" if tokens.starts_line(at) && next != Kind::String => (Dialect::Mysql, 3),
            "_table_suffix" | "int64" | "float64" | "safe_cast" | "safe_divide" => {
                (Dialect::Bigquery, 3)
            }
            "flatten" | "iff" if call => (Dialect::Snowflake, 2),
            "varchar2" | "rownum" => (Dialect::Oracle, 1),
            "autoincrement" | "julianday" | "pragma" | "sqlite_master" => (Dialect::Sqlite, 3),
            "plpgsql" | "pg_catalog" => (Dialect::Postgresql, 3),
            _ => return None,
        },
        _ => return None,
    })
}
