//! The rows of any table or document. A cell is a query, or text that may hold a log.

mod columns;
mod escapes;
mod numbers;
mod pieces;

use std::borrow::Cow;

use rustc_hash::FxHashSet;

pub(super) use columns::is_known_column;
pub(super) use escapes::all_unescaped;
use escapes::unescaped;

use super::envelopes::url;
use super::forms::{plain_record, postgres};
use super::out::Out;
use super::stream::{Facts, Line, Streams};
use super::time::Time;
use super::{Record, Run, Trouble};
use columns::{Columns, Key};
use pieces::Pieces;

/// Docker breaks a line into entries of this many bytes.
const DOCKER_ENTRY: usize = 16 << 10;

#[derive(Clone)]
pub(super) struct Field<'a> {
    pub name: Cow<'a, str>,
    pub value: Cow<'a, str>,
    pub line: u64,
}

impl Field<'_> {
    pub fn as_line(&self, facts: Facts) -> Line<'_> {
        Line { text: &self.value, number: self.line, is_inner: false, facts }
    }
}

pub(super) struct Rows {
    /// One for each column of text.
    streams: Streams,
    pieces: Pieces,
    /// The start of a line that Docker has broken.
    partial: String,
    /// The start of the last statement that a trace showed apart from its batch.
    last_statement: String,
}

/// A cell that is a query.
struct Query<'a> {
    field: &'a Field<'a>,
    text: Cow<'a, str>,
    /// The place of its column's name among those that are known to hold queries.
    rank: Option<usize>,
}

impl Rows {
    pub fn new(depth: usize) -> Self {
        Self {
            streams: Streams::new(depth),
            pieces: Pieces::default(),
            partial: String::new(),
            last_statement: String::new(),
        }
    }

    pub fn has_query(fields: &[Field<'_>], out: &Out<'_>) -> bool {
        fields.iter().any(|field| field.name == "error_severity" || Query::of(field, out).is_some())
    }

    pub fn time_of(fields: &[Field<'_>]) -> Option<Time> {
        Columns::of(fields).time()
    }

    /// A row of a table, whose cells past the last name have none.
    pub fn take_cells(
        &mut self,
        names: &[String],
        cells: &[Cow<'_, str>],
        row: Line<'_>,
        out: &mut Out<'_>,
    ) {
        let name = |at: usize| names.get(at).map_or_else(|| at.to_string().into(), Cow::from);
        let fields = cells.iter().enumerate().map(|(at, cell)| Field {
            name: name(at),
            value: Cow::Borrowed(cell),
            line: row.number,
        });
        self.take(&fields.collect::<Vec<_>>(), row.facts, out);
    }

    pub fn take(&mut self, fields: &[Field<'_>], mut facts: Facts, out: &mut Out<'_>) {
        // The row is whole, even if no line break follows it.
        out.cut_line = None;
        if postgres::structured(fields, facts, out) {
            return;
        }
        let columns = Columns::of(fields);
        facts.time = columns.time().or(facts.time);
        if self.pieces.take(&columns, facts, out) {
            return;
        }
        let mut queries = Vec::new();
        for field in fields {
            let is_log = columns::holds_logs(&field.name) && out.options.query_column.is_none()
                || self.streams.get(&field.name).is_some_and(|stream| stream.is_marked);
            match Query::of(field, out).filter(|_| !is_log) {
                Some(query) => queries.push(query),
                None => self.text(field, is_log, facts, out),
            }
        }
        let best =
            queries.iter().filter(|query| query.rank.is_some()).min_by_key(|query| query.rank);
        for query in &queries {
            if !best.is_some_and(|best| query.repeats(best)) {
                self.query(query, &columns, facts, out);
            }
        }
    }

    fn text(&mut self, field: &Field<'_>, is_log: bool, facts: Facts, out: &mut Out<'_>) {
        let value = &*field.value;
        if let Some(wanted) = out.options.query_column
            && !field.name.eq_ignore_ascii_case(wanted)
        {
            return;
        }
        if columns::names_queries(&field.name)
            && matches!(value.trim(), "<insufficient privilege>" | "<redacted>")
        {
            return out.trouble(field.line, Trouble::Withheld);
        }
        if field.name == "log"
            && value.len() >= DOCKER_ENTRY - 4
            && value.len() <= DOCKER_ENTRY
            && !value.ends_with('\n')
        {
            if self.partial.len() <= out.longest() {
                self.partial.push_str(value);
            }
        } else if field.name == "log" && !self.partial.is_empty() {
            let whole = std::mem::take(&mut self.partial) + value;
            self.streams.named("log").take_all(field.as_line(facts).with(&whole), out);
        } else if is_log || (value.len() > 12 && value.contains([' ', '\n', '\t', '%'])) {
            let text = if value.trim_start().starts_with(['{', '[']) || value.contains("{\"") {
                value.into()
            } else {
                unescaped(value)
            };
            self.streams
                .named(&field.name)
                .take_all(field.as_line(facts.through(&field.name)).with(&text), out);
        }
    }

    fn query(&mut self, query: &Query<'_>, columns: &Columns<'_>, facts: Facts, out: &mut Out<'_>) {
        let line = query.field.line;
        if columns.is_cut(&query.field.name, &query.text) {
            return out.trouble(line, Trouble::Cut("the export has cut this query short"));
        }
        let count = columns.count().unwrap_or_else(|| {
            let effect =
                "the number of executions is no whole number, so the statement counts once";
            out.trouble(line, Trouble::BadNumber("bad count", effect));
            1
        });
        let timing = columns.timing(count).unwrap_or_else(|_| {
            let effect =
                "the duration is no number, or could be read in two ways, so it is left out";
            out.trouble(line, Trouble::BadNumber("bad duration", effect));
            None
        });
        let event = columns.event();
        let is_batch = event.contains("batchcompleted") || event.contains("rpccompleted");
        let is_counted = is_batch
            && !self.last_statement.is_empty()
            && query.text.contains(&self.last_statement);
        self.last_statement.clear();
        if event.contains("statementcompleted") || event.contains("stmtcompleted") {
            let start = query.text.trim().split('\'').next().unwrap_or_default();
            self.last_statement.push_str(start);
        }
        let is_run =
            count > 0 && !is_counted && !event.ends_with("starting") && &*event != "prepare";
        out.record(Record {
            run: if is_run { Run::Executed } else { Run::Mentioned },
            count,
            timing: timing.filter(|_| !is_counted),
            database: columns.database(),
            server: columns.server(),
            ..plain_record(query.field.as_line(facts).with(&query.text))
        });
    }

    pub fn open_lines(&self, lines: &mut Vec<u64>) -> bool {
        self.pieces.is_empty() && self.partial.is_empty() && self.streams.open_lines(lines)
    }

    pub fn finish(&mut self, out: &mut Out<'_>) {
        self.pieces.finish(out);
        self.streams.finish(out);
    }
}

impl<'a> Query<'a> {
    /// A cell of a column that is named for queries counts even if it is broken, so that it is reported.
    fn of(field: &'a Field<'a>, out: &Out<'_>) -> Option<Self> {
        let value = field.value.trim();
        let is_wanted =
            out.options.query_column.map(|wanted| field.name.eq_ignore_ascii_case(wanted));
        if value.len() < 6 || is_wanted == Some(false) {
            return None;
        }
        let rank = columns::rank(&field.name);
        if let Some(text) = url::query_in(value, out.probe.starts) {
            return Some(Self { field, text: text.into(), rank });
        }
        let text = unescaped(&field.value);
        let is_named = columns::names_queries(&field.name);
        let has_words = text.trim().contains([' ', '\n', '\t']);
        let looks_so = || {
            (out.probe.starts)(&text)
                && (rank.is_some()
                    || is_wanted.is_some()
                    || !(out.probe.find)(&text).is_empty()
                    || text.trim_end().ends_with(';'))
        };
        let is_broken = || {
            is_named
                && !value.starts_with(['{', '[', '<'])
                && (out.probe.is_fragment)(&text)
                && !super::forms::is_marked(&text, out.probe)
        };
        ((has_words || is_named) && (looks_so() || is_broken())).then_some(Self {
            field,
            text,
            rank,
        })
    }

    /// Whether this is the `best` of its row again: normalised, as a template, or within its batch.
    fn repeats(&self, best: &Self) -> bool {
        if self.field.name == best.field.name {
            return false;
        }
        let [own, other] = [self, best].map(|query| words(&query.text));
        let shared = own.intersection(&other).count();
        Key::of(&self.field.name).starts_with("raw") || shared * 5 >= own.len().min(other.len()) * 4
    }
}

/// The words outside single quotes.
fn words(text: &str) -> FxHashSet<String> {
    let outside = text.split('\'').step_by(2);
    let words = outside.flat_map(|part| part.split(|c: char| !c.is_alphabetic() && c != '_'));
    words.filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}
