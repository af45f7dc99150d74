//! Text to records. `docs/logs.md` lists what is read.
//!
//! An [envelope](envelopes) carries text and knows nothing of it; a [form](forms) finds records in
//! text. A [stream] offers each line to all of them, and an envelope hands what it carries to a
//! stream of its own, so they stack in any order. What none takes falls into the [net].
//!
//! Nothing here knows a query language: the caller's [`Probe`] says what looks like a query.

mod bookmark;
mod envelopes;
mod forms;
mod net;
mod out;
mod record;
mod rows;
pub(crate) mod sketch;
mod stream;
pub(crate) mod time;

use std::io;

pub(crate) use bookmark::Bookmark;
pub(crate) use envelopes::sheets::Sheets;
pub(crate) use envelopes::starts_as_table;
pub(crate) use envelopes::url::query_in;
pub(crate) use record::{Record, Run, Server, Timing, Trouble};

use crate::input::{self, Limits, Text};
use bookmark::STRIDE;
use out::Out;
use sketch::{Sketch, Span};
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
    /// Where an earlier reading of the same text ended.
    pub resume: Option<&'a Bookmark>,
    /// The times whose executions a twin of this log has counted.
    pub gaps: &'a [Span],
}

/// Takes what a file gives.
pub(crate) trait Sink {
    fn record(&mut self, record: Record<'_>);
    fn trouble(&mut self, line: u64, trouble: Trouble);
    /// All records so far are final. Those that follow may be undone, once the log has grown.
    fn bookmark(&mut self, bookmark: Bookmark);
    /// Whether to stop reading.
    fn is_over(&self) -> bool;
}

/// What a file turned out to be.
#[derive(Clone, Debug, Default)]
pub(crate) struct Summary {
    /// Whether it gave a record or some trouble.
    pub has_content: bool,
    pub sketch: Sketch,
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
    let mut reading = Reading {
        out: Out::new(options, sink),
        stream: Stream::new(0),
        number: 0,
        marks: Vec::new(),
    };
    let mut buffer = String::new();
    let ending = loop {
        match reading.next_line(text, &mut buffer, longest) {
            Ok(Some(input::Line::TooLong)) if is_document => {
                break Err(io::Error::other(format!(
                    "a line is longer than {longest} bytes; raise --max-file-size to read it"
                )));
            }
            Ok(Some(ending)) if !reading.out.is_over() => reading.take(&buffer, ending),
            other => break other.map(drop),
        }
    };
    if ending.is_err() {
        reading.out.cut_line = Some(reading.number);
    } else {
        reading.set_bookmark();
    }
    reading.stream.finish(&mut reading.out);
    let summary = reading.out.finish();
    ending.map(|()| summary)
}

struct Reading<'a> {
    out: Out<'a>,
    stream: Stream,
    /// The last line that was taken.
    number: u64,
    /// Lines after which no envelope was open. They are given up once the bookmark is set.
    marks: Vec<u64>,
}

impl Reading<'_> {
    fn next_line(
        &mut self,
        text: &mut Text<'_>,
        buffer: &mut String,
        longest: usize,
    ) -> io::Result<Option<input::Line>> {
        if let Some(resume) = self.out.options.resume.filter(|resume| resume.head == self.number) {
            text.skip_lines(resume.skipped - resume.head)?;
            self.number = resume.skipped;
            self.marks = vec![resume.head, resume.skipped];
        }
        text.next_line(buffer, longest)
    }

    fn take(&mut self, text: &str, ending: input::Line) {
        if ending == input::Line::Unfinished {
            self.set_bookmark();
        }
        self.number += 1;
        self.out.begin_line(self.number, ending);
        let line = Line { text, number: self.number, is_inner: false, facts: Facts::default() };
        if self.out.options.is_prose {
            return self.out.unclaimed(line);
        }
        self.stream.take(line, &mut self.out);
        let is_due = self.number >= self.marks.last().copied().unwrap_or(0) + STRIDE;
        if is_due && ending != input::Line::Unfinished && self.stream.open_lines(&mut Vec::new()) {
            self.marks.push(self.number);
        }
    }

    fn set_bookmark(&mut self) {
        let marks = std::mem::take(&mut self.marks);
        let mut open = Vec::new();
        if self.stream.open_lines(&mut open)
            && let Some(bookmark) = Bookmark::new(&marks, self.number, open)
        {
            self.out.bookmark(bookmark);
        }
    }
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
