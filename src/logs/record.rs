//! What a log gives: records, and trouble.

use super::time::Time;

/// The text that a client sent at once, and what the log knows of it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Record<'a> {
    pub text: &'a str,
    pub line: u64,
    pub run: Run,
    /// How many executions it stands for.
    pub count: u64,
    pub timing: Option<Timing>,
    pub time: Option<Time>,
    /// Empty where the log names none.
    pub database: &'a str,
    /// A hint of its dialect.
    pub server: Option<Server>,
    /// Whether a person may have typed it, with no semicolons between its statements.
    pub is_typed: bool,
}

/// What a log says about a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Run {
    Executed,
    /// It was parsed, bound, timed or named beside another message. Its time counts, and it does not.
    Mentioned,
    /// It was executed, and is counted elsewhere. Only what it defines matters.
    Repeated,
}

/// In milliseconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Timing {
    pub total: f64,
    /// Of one execution; an export of sums may not have it.
    pub longest: Option<f64>,
}

impl Timing {
    pub fn once(milliseconds: f64) -> Self {
        Self { total: milliseconds, longest: Some(milliseconds) }
    }

    pub fn plus(self, other: Self) -> Self {
        let longest = [self.longest, other.longest].into_iter().flatten().reduce(f64::max);
        Self { total: self.total + other.total, longest }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Server {
    Postgresql,
    Mysql,
    Mssql,
    Oracle,
    Snowflake,
    Bigquery,
}

/// What could not be read. No variant holds any of the file's text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Trouble {
    /// Text that no reader took looks like a query.
    Unrecognised,
    /// A record may be incomplete, for this reason, and is left out.
    Cut(&'static str),
    TooLong,
    TooDeep,
    Malformed(String),
    /// A cell that should be a number is none: the cause, and what follows from it.
    BadNumber(&'static str, &'static str),
    /// The export has no text for this query.
    Withheld,
    /// A server's log holds no statement, and this would log them.
    NoStatement(&'static str),
}
