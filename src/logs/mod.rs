//! Text to records. `docs/logs.md` lists what is read.
//!
//! An [envelope](envelopes) carries text and knows nothing of it; a [form](forms) finds records in
//! text. A [stream] offers each line to all of them, and an envelope hands what it carries to a
//! stream of its own, so they stack in any order. What none takes falls into the [net].
//!
//! Nothing here knows a query language: the caller's [`Probe`] says what looks like a query.

mod envelopes;
mod forms;
mod net;
mod out;
mod record;
mod rows;
mod stream;
pub(crate) mod time;

use std::io;

pub(crate) use envelopes::sheets::Sheets;
pub(crate) use envelopes::starts_as_table;
pub(crate) use envelopes::url::query_in;
pub(crate) use record::{Record, Run, Server, Timing, Trouble};

use crate::input::{self, Limits, Text};
use out::Out;
use stream::{Facts, Line, Stream};

/// What the layers need to know of query languages.
#[derive(Clone, Copy)]
pub(crate) struct Probe {
    /// Whether a text starts as a statement does.
    pub starts: fn(&str) -> bool,
    /// The offsets in any text at which something looks like a query.
    pub find: fn(&str) -> Vec<usize>,
    /// Whether a line surely belongs to the statement whose text so far is given first.
    pub goes_on: fn(&str, &str) -> bool,
    /// Whether a text ends inside quotes.
    pub is_quoting: fn(&str) -> bool,
    /// Whether a line looks like a later part of a query, behind whatever prefix.
    pub is_fragment: fn(&str) -> bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Options<'a> {
    pub probe: Probe,
    pub limits: &'a Limits,
    /// The column or field that holds the queries.
    pub query_column: Option<&'a str>,
    /// Whether the text is written for people, so that its queries are only looked for.
    pub is_prose: bool,
}

/// Takes what a file gives.
pub(crate) trait Sink {
    fn record(&mut self, record: Record<'_>);
    fn trouble(&mut self, line: u64, trouble: Trouble);
    /// Whether to stop reading.
    fn is_over(&self) -> bool;
}

/// What a file turned out to be.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Summary {
    /// Whether it gave a record or some trouble.
    pub has_content: bool,
}

/// Reads a text of any form, in any envelopes.
pub(crate) fn read(
    text: &mut Text<'_>,
    options: Options<'_>,
    sink: &mut dyn Sink,
) -> io::Result<Summary> {
    // A whole document may stand on one line.
    let is_document = text.head().trim_start().starts_with(['[', '{', '<']);
    let longest = if is_document { options.limits.max_file_size } else { 0 };
    let longest = longest.max(options.limits.max_statement_size.saturating_add(4096));
    let mut out = Out::new(options, sink);
    let mut stream = Stream::new(0);
    let mut buffer = String::new();
    let mut number = 0;
    let ending = loop {
        let ending = match text.next_line(&mut buffer, longest) {
            Ok(Some(ending)) if !out.is_over() => ending,
            other => break other.map(drop),
        };
        number += 1;
        if ending == input::Line::TooLong && is_document {
            break Err(io::Error::other(format!(
                "a line is longer than {longest} bytes; raise --max-file-size to read it"
            )));
        }
        out.cut_line = (ending == input::Line::Unfinished).then_some(number);
        out.is_line_too_long = ending == input::Line::TooLong;
        let line = Line { text: &buffer, number, is_inner: false, facts: Facts::default() };
        if options.is_prose { out.unclaimed(line) } else { stream.take(line, &mut out) }
    };
    if ending.is_err() {
        out.cut_line = Some(number);
    }
    stream.finish(&mut out);
    let summary = out.finish();
    ending.map(|()| summary)
}

/// Reads the rows of a Parquet file or a workbook.
pub(crate) fn read_sheets(
    kind: Sheets,
    bytes: &mut dyn io::Read,
    options: Options<'_>,
    sink: &mut dyn Sink,
) -> io::Result<Summary> {
    let mut out = Out::new(options, sink);
    let ending = kind.read(bytes, &mut out);
    let summary = out.finish();
    ending.map(|()| summary)
}

/// The offsets of the lines of `head` that surely belong to a log or an export.
pub(crate) fn marked_lines(head: &str, probe: Probe) -> impl Iterator<Item = usize> {
    let is_marked = move |line: &&str| forms::is_marked(line, probe);
    head.lines().filter(is_marked).map(|line| line.as_ptr().addr() - head.as_ptr().addr())
}
