//! A query that a system table cuts into numbered rows, as Redshift's and Oracle's do.

use std::collections::BTreeMap;

use super::columns::Columns;
use super::escapes::unescaped;
use crate::logs::forms::plain_record;
use crate::logs::out::Out;
use crate::logs::stream::{Facts, Line};
use crate::logs::{Record, Server, Trouble};

/// The bytes that may wait for further pieces, since the rows need not be in order.
const WAITING: usize = 32 << 20;

/// Columns that tell one query from another.
const KEYS: [&str; 9] =
    ["query", "queryid", "sqlid", "hashvalue", "address", "xid", "pid", "starttime", "userid"];

#[derive(Default)]
pub(super) struct Pieces {
    /// By the cells that they share.
    queries: BTreeMap<String, Query>,
    bytes: usize,
}

struct Query {
    pieces: BTreeMap<u64, String>,
    line: u64,
    facts: Facts,
    server: Server,
}

impl Pieces {
    /// Takes the row if it is a piece.
    pub fn take(&mut self, columns: &Columns<'_>, facts: Facts, out: &mut Out<'_>) -> bool {
        let redshift = columns.get(&["sequence"]).zip(columns.field(&["text"]));
        let oracle = || columns.get(&["piece"]).zip(columns.field(&["sqltext"]));
        let server = if redshift.is_some() { Server::Postgresql } else { Server::Oracle };
        let Some((Ok(number), text)) =
            redshift.or_else(oracle).map(|(number, text)| (number.parse(), text))
        else {
            return false;
        };
        let key = KEYS.map(|name| columns.get(&[name]).unwrap_or_default()).join(",");
        if key.len() < KEYS.len() && number > 0 && self.queries.is_empty() {
            return false;
        }
        if self.queries.get(&key).is_some_and(|query| query.pieces.contains_key(&number))
            && let Some(earlier) = self.queries.remove(&key)
        {
            earlier.give(out);
        }
        self.bytes += text.value.len() + 200;
        let new = || Query { pieces: BTreeMap::new(), line: text.line, facts, server };
        self.queries.entry(key).or_insert_with(new).pieces.insert(number, text.value.to_string());
        if self.bytes > WAITING {
            self.give_until(text.line.saturating_sub(10_000), out);
        }
        true
    }

    pub fn is_empty(&self) -> bool {
        self.queries.is_empty()
    }

    fn give_until(&mut self, line: u64, out: &mut Out<'_>) {
        let mut done: Vec<Query> = self
            .queries
            .extract_if(.., |_, query| query.line <= line)
            .map(|(_, query)| query)
            .collect();
        done.sort_by_cached_key(|query| query.line);
        for query in done {
            query.give(out);
        }
        self.bytes = 0;
    }

    pub fn finish(&mut self, out: &mut Out<'_>) {
        self.give_until(u64::MAX, out);
    }
}

impl Query {
    fn give(self, out: &mut Out<'_>) {
        if !self.pieces.keys().copied().eq(0..self.pieces.len() as u64) {
            return out.trouble(self.line, Trouble::Cut("a piece of this query is missing"));
        }
        // An export trims the blanks at the end of a piece.
        let width = if self.server == Server::Oracle { 64 } else { 200 };
        let padded = self
            .pieces
            .values()
            .flat_map(|piece| [piece.as_str(), if piece.len() < width { " " } else { "" }]);
        let text: String = padded.collect();
        let line =
            Line { text: &unescaped(&text), number: self.line, is_inner: false, facts: self.facts };
        out.record(Record { server: Some(self.server), is_typed: false, ..plain_record(line) });
    }
}
