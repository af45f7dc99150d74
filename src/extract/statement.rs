//! Distinct statements with their executions, and the account of all that was read.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::logs::Timing;
use crate::logs::time::{HOUR, Time};

/// A query as it reads after masking, within one part of one file.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    /// A hash of its masked tokens, which does not depend on layout or letter case.
    pub key: u128,
    pub text: Arc<str>,
    pub tables: Vec<String>,
    pub line: u64,
    pub runs: Runs,
    /// Whether a join was dropped, so that its true width may differ.
    pub is_incomplete: bool,
    /// Their positions in the extraction.
    pub hypergraphs: Range<usize>,
}

/// Some executions of one statement. There are none if the log only names it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Runs {
    pub count: u64,
    pub timing: Option<Timing>,
    pub first: Option<Time>,
    pub last: Option<Time>,
    /// By hours since 1970.
    pub hours: Vec<(i64, Load)>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Load {
    pub count: u64,
    pub milliseconds: f64,
}

/// One record's part in [`Runs`].
#[derive(Clone, Copy)]
pub(super) struct Tally {
    pub line: u64,
    /// 0 where the log only names the statement.
    pub count: u64,
    pub timing: Option<Timing>,
    pub time: Option<Time>,
}

impl Tally {
    pub fn once(line: u64) -> Self {
        Self { line, count: 1, timing: None, time: None }
    }

    pub fn milliseconds(&self) -> f64 {
        self.timing.map_or(0.0, |timing| timing.total)
    }
}

impl Runs {
    pub(super) fn add(&mut self, tally: &Tally) {
        self.add_totals(tally.count, tally.timing, [tally.time; 2]);
        if let Some(time) = tally.time {
            self.add_hour(
                time.0.div_euclid(HOUR),
                Load { count: tally.count, milliseconds: tally.milliseconds() },
            );
        }
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.add_totals(other.count, other.timing, [other.first, other.last]);
        for (hour, load) in &other.hours {
            self.add_hour(*hour, *load);
        }
    }

    fn add_totals(&mut self, count: u64, timing: Option<Timing>, [first, last]: [Option<Time>; 2]) {
        self.count = self.count.saturating_add(count);
        self.timing = [self.timing, timing].into_iter().flatten().reduce(Timing::plus);
        self.first = [self.first, first].into_iter().flatten().min();
        self.last = self.last.max(last);
    }

    fn add_hour(&mut self, hour: i64, more: Load) {
        match self.hours.binary_search_by_key(&hour, |(hour, _)| *hour) {
            Ok(at) => self.hours[at].1.add(more),
            Err(at) => self.hours.insert(at, (hour, more)),
        }
    }
}

impl Load {
    pub fn add(&mut self, more: Self) {
        self.count = self.count.saturating_add(more.count);
        self.milliseconds += more.milliseconds;
    }
}

/// What became of the statements, queries and instances that were met, repeats included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Accounts {
    pub statements: u64,
    pub with_hypergraphs: u64,
    pub unreadable: u64,
    pub unrecognised: u64,
    /// Those in which a join was dropped.
    pub incomplete: u64,
    /// Those for which a schema would have settled a column.
    pub schema_would_help: u64,
    /// The time of all statements, and of those that were unreadable.
    pub milliseconds: f64,
    pub unreadable_milliseconds: f64,
}

impl Accounts {
    pub fn add(&mut self, more: &Self) {
        let sums = [
            (&mut self.statements, more.statements),
            (&mut self.with_hypergraphs, more.with_hypergraphs),
            (&mut self.unreadable, more.unreadable),
            (&mut self.unrecognised, more.unrecognised),
            (&mut self.incomplete, more.incomplete),
            (&mut self.schema_would_help, more.schema_would_help),
        ];
        for (sum, more) in sums {
            *sum = sum.saturating_add(more);
        }
        self.milliseconds += more.milliseconds;
        self.unreadable_milliseconds += more.unreadable_milliseconds;
    }

    /// Those that were read and gave no hypergraph, such as COMMIT or DDL.
    pub fn with_no_table(&self) -> u64 {
        [self.with_hypergraphs, self.unreadable, self.unrecognised]
            .into_iter()
            .fold(self.statements, u64::saturating_sub)
    }

    /// `12 with hypergraphs, 3 with no table, 1 unreadable, 0 not recognised`
    pub fn shares(&self) -> String {
        let shares = [
            (self.with_hypergraphs, "with hypergraphs"),
            (self.with_no_table(), "with no table"),
            (self.unreadable, "unreadable"),
            (self.unrecognised, "not recognised"),
        ];
        shares.map(|(count, what)| format!("{} {what}", crate::text::grouped(count))).join(", ")
    }
}
