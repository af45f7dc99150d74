//! CSV and its kin: cells between commas, semicolons, tabs or bars.
//!
//! A table starts where a row fits the line of labels before it, or where a row shows by itself what
//! it is. Lines are pushed through it, and quotes may be escaped in two ways, so it cuts its own cells.

use std::borrow::Cow;

use crate::input::newlines;
use crate::logs::forms::postgres::csvlog;
use crate::logs::out::Out;
use crate::logs::rows::{Rows, is_known_column};
use crate::logs::stream::{Facts, Layer, Line};
use crate::logs::{Options, Trouble};

const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];

/// The lines within which any labels may be a header. Later ones must name a known column.
const TITLES: usize = 8;

pub(super) struct Delimited {
    rows: Rows,
    layout: Option<Layout>,
    /// A row that goes on in the next line, with its first line.
    unfinished: Option<(String, u64)>,
    lines_seen: usize,
}

struct Layout {
    delimiter: char,
    names: Vec<String>,
    kind: Kind,
    has_rows: bool,
    /// Whether it is surely a table of queries, so that a row that does not fit is a loss.
    is_sure: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Labelled,
    Unlabelled,
    Csvlog,
}

pub(in crate::logs) struct Split<'a> {
    pub cells: Vec<Cow<'a, str>>,
    /// Whether the text ends inside the last cell's quotes.
    pub is_open: bool,
}

/// A quote inside quotes is doubled, or has a backslash before it if `has_backslashes`.
/// `None` if text follows a closing quote.
pub(in crate::logs) fn split(
    text: &str,
    delimiter: char,
    has_backslashes: bool,
) -> Option<Split<'_>> {
    let mut cells = Vec::new();
    let mut rest = text;
    loop {
        let padded = if delimiter == ',' { rest.trim_start_matches(' ') } else { rest };
        if let Some(quoted) = padded.strip_prefix('"') {
            let Some(end) = closing_quote(quoted, has_backslashes) else {
                cells.push(quoted.into());
                return Some(Split { cells, is_open: true });
            };
            cells.push(match &quoted[..end] {
                cell if !cell.contains('"') => cell.into(),
                cell if has_backslashes => cell.replace("\\\"", "\"").into(),
                cell => cell.replace("\"\"", "\"").into(),
            });
            rest = quoted[end + 1..].trim_start_matches(' ');
        } else {
            let cell;
            (cell, rest) = rest.split_at(rest.find(delimiter).unwrap_or(rest.len()));
            cells.push(cell.into());
        }
        if rest.is_empty() {
            return Some(Split { cells, is_open: false });
        }
        rest = rest.strip_prefix(delimiter)?;
    }
}

fn closing_quote(text: &str, has_backslashes: bool) -> Option<usize> {
    let bytes = text.as_bytes();
    let escape = if has_backslashes { b'\\' } else { b'"' };
    let mut at = 0;
    loop {
        at += memchr::memchr2(b'"', escape, bytes.get(at..)?)?;
        if bytes[at] == b'"' && (has_backslashes || bytes.get(at + 1) != Some(&b'"')) {
            return Some(at);
        }
        at += 2;
    }
}

fn cells(text: &str, delimiter: char) -> Option<Split<'_>> {
    split(text, delimiter, false).or_else(|| split(text, delimiter, true))
}

/// Whether a line is the header of a table, given the next one.
pub(super) fn is_header(line: &str, next: &str, options: Options<'_>) -> bool {
    let fits = |layout: &Layout| {
        cells(next, layout.delimiter).is_some_and(|split| layout.fits(&split.cells))
    };
    Layout::labelled(line, options).is_some_and(|layout| layout.is_sure || fits(&layout))
}

impl Layout {
    fn labelled(line: &str, options: Options<'_>) -> Option<Self> {
        let is_label = |name: &str| {
            name.len() <= 64
                && name.split_whitespace().count() <= 4
                && !name.starts_with(|c: char| c.is_ascii_digit())
                && !name.contains(['=', '{', '\'', '\t', ';', '|'])
                && !(name.contains(' ') && (options.probe.starts)(name))
        };
        let with = |delimiter: char| {
            let cells = split(line, delimiter, false).filter(|split| !split.is_open)?.cells;
            let names: Vec<String> = cells.iter().map(|cell| cell.trim().to_owned()).collect();
            let is_sure = names.iter().any(|name| is_known_column(name, options));
            let is_prose = cells.iter().any(|cell| cell.starts_with(' '));
            let layout = Self { delimiter, names, kind: Kind::Labelled, has_rows: false, is_sure };
            let is_header = layout.names.iter().all(|name| is_label(name))
                && (is_sure || (layout.labels() > 1 && !is_prose));
            is_header.then_some(layout)
        };
        let layouts = DELIMITERS.into_iter().filter(|_| line.len() < 1 << 14).filter_map(with);
        layouts.rev().max_by_key(Self::labels)
    }

    /// A row with a whole query in a cell, which no delimiter within it can have cut short.
    fn unlabelled(line: &str, out: &Out<'_>) -> Option<Self> {
        let with = |delimiter: char| {
            let Split { cells, is_open } =
                cells(line, delimiter).filter(|split| split.cells.len() > 1)?;
            let at =
                cells.iter().position(|cell| cell.contains(' ') && (out.probe.starts)(cell))?;
            let is_whole = is_open || !(out.probe.find)(&cells[at]).is_empty();
            let is_bounded = delimiter == '\t' || at > 0 || line.starts_with('"');
            let is_rest =
                |cell: &Cow<'_, str>| cell.starts_with(' ') || (out.probe.is_fragment)(cell);
            let is_prefix = |cell: &Cow<'_, str>| cell.starts_with(' ');
            let is_row = is_whole
                && is_bounded
                && !cells[at + 1..].iter().any(is_rest)
                && !cells[..=at].iter().any(is_prefix)
                && !cells[0].is_empty();
            let kind = Kind::Unlabelled;
            is_row.then_some(Self {
                delimiter,
                names: Vec::new(),
                kind,
                has_rows: false,
                is_sure: false,
            })
        };
        ['\t', ',', ';', '|']
            .into_iter()
            .filter(|delimiter| line.contains(*delimiter))
            .find_map(with)
    }

    fn csvlog(line: &str) -> Option<Self> {
        let delimiter = csvlog::delimiter(line)?;
        let names = csvlog::COLUMNS.map(str::to_owned).into();
        csvlog::is_record(&split(line, delimiter, false)?.cells).then_some(Self {
            delimiter,
            names,
            kind: Kind::Csvlog,
            has_rows: true,
            is_sure: true,
        })
    }

    fn labels(&self) -> usize {
        self.names.iter().filter(|name| !name.is_empty()).count()
    }

    fn fits(&self, cells: &[Cow<'_, str>]) -> bool {
        let used =
            cells.iter().rposition(|cell| !cell.trim().is_empty()).map_or(0, |last| last + 1);
        match self.kind {
            Kind::Labelled => cells.len() >= self.names.len() && used <= self.names.len(),
            Kind::Unlabelled => true,
            Kind::Csvlog => cells.len() >= self.names.len() && csvlog::is_record(cells),
        }
    }
}

impl Delimited {
    pub fn new(depth: usize) -> Self {
        Self { rows: Rows::new(depth), layout: None, unfinished: None, lines_seen: 0 }
    }

    /// Takes the text of a row if it fits, or if it is not yet complete.
    fn row(&mut self, row: Line<'_>, out: &mut Out<'_>) -> bool {
        let Some(layout) = &mut self.layout else { return false };
        let is_whole_line = layout.names.len() == 1 && !row.text.starts_with('"');
        let delimiter = if is_whole_line { '\0' } else { layout.delimiter };
        let Some(Split { cells, is_open }) = cells(row.text, delimiter) else { return false };
        // MySQL's INTO OUTFILE puts a backslash before a line break.
        if is_open || (delimiter == '\t' && row.text.ends_with('\\') && !row.text.ends_with("\\\\"))
        {
            let start = if is_open { row.text } else { &row.text[..row.text.len() - 1] };
            self.unfinished = Some((start.to_owned(), row.number));
            return true;
        }
        if cells.iter().all(|cell| cell.trim().is_empty()) {
            return layout.has_rows;
        }
        if !layout.fits(&cells) {
            return false;
        }
        layout.has_rows = true;
        let before = out.records;
        self.rows.take_cells(&layout.names, &cells, row, out);
        layout.is_sure |= out.records > before && layout.kind == Kind::Labelled;
        true
    }

    fn malformed(&self, row: Line<'_>, out: &mut Out<'_>) -> bool {
        let Some(layout) = self.layout.as_ref().filter(|layout| layout.is_sure) else {
            return false;
        };
        let found = cells(row.text, layout.delimiter).map(|split| split.cells.len());
        let message = match (found, layout.kind) {
            (_, Kind::Csvlog) if csvlog::delimiter(row.text).is_none() => return false,
            (Some(1), _) if !layout.has_rows => return false,
            (None, _) => "the row has text after a closing quote".to_owned(),
            (Some(found), Kind::Csvlog) => {
                format!("the record has {found} fields, too few for a csvlog")
            }
            (Some(found), _) => format!("the row has {found} cells, not {}", layout.names.len()),
        };
        let is_long = out.is_line_too_long;
        out.trouble(
            row.number,
            if is_long { Trouble::TooLong } else { Trouble::Malformed(message) },
        );
        true
    }

    fn go_on(&mut self, mut text: String, first: u64, line: Line<'_>, out: &mut Out<'_>) {
        // Doubled quotes alone cannot close a cell.
        let may_close = line.text.replace("\"\"", "").contains('"') || line.text.contains("\\\"");
        let is_in_quotes = self.layout.as_ref().is_some_and(|layout| layout.delimiter != '\t');
        if text.len() <= out.longest() {
            text.extend(["\n", line.text]);
        } else if may_close {
            return out.trouble(first, Trouble::TooLong);
        }
        if !may_close && (is_in_quotes || text.len() > 1 << 16) {
            self.unfinished = Some((text, first));
            return;
        }
        let row = Line { number: first, ..line.with(&text) };
        if !self.row(row, out) && !self.malformed(row, out) {
            out.unclaimed(row);
        }
    }

    /// Takes a line of labels that is the header again, or a better one.
    fn header(&mut self, line: Line<'_>, out: &Out<'_>) -> bool {
        let Some(old) = &self.layout else { return false };
        let repeats = old
            .names
            .first()
            .is_some_and(|first| line.text.trim_start_matches('"').starts_with(&**first));
        if old.has_rows && !repeats {
            return false;
        }
        let is_better = |new: &Layout| {
            new.names == old.names
                || new.is_sure
                || (!old.is_sure && !old.has_rows && new.labels() > old.labels())
        };
        let Some(new) = Layout::labelled(line.text, out.options).filter(is_better) else {
            return false;
        };
        self.layout = Some(new);
        true
    }
}

impl Layer for Delimited {
    fn open_lines(&self, lines: &mut Vec<u64>) -> bool {
        self.unfinished.is_none() && self.rows.open_lines(lines)
    }

    fn holds(&self, line: Line<'_>, _: &Out<'_>) -> bool {
        let is_row = |layout: &Layout| {
            layout.kind == Kind::Labelled
                && layout.names.len() > 1
                && line.text.contains(layout.delimiter)
        };
        self.unfinished.is_some() || self.layout.as_ref().is_some_and(is_row)
    }

    fn start(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        self.lines_seen += 1;
        match &self.layout {
            Some(layout)
                if layout.kind == Kind::Csvlog && csvlog::delimiter(line.text).is_some() => {}
            Some(layout) if layout.kind == Kind::Labelled && layout.names.len() == 1 => {}
            _ => match Layout::csvlog(line.text) {
                Some(layout) => self.layout = Some(layout),
                None => return false,
            },
        }
        self.header(line, out) || self.row(line, out) || self.malformed(line, out)
    }

    fn more(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        if let Some((text, first)) = self.unfinished.take() {
            self.go_on(text, first, line, out);
            return true;
        }
        let is_labelled = self.layout.as_ref().is_some_and(|layout| layout.kind == Kind::Labelled);
        is_labelled && (self.header(line, out) || self.row(line, out))
    }

    fn adopt(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        if line.text.trim().is_empty() {
            return false;
        }
        let is_early = self.lines_seen <= TITLES;
        let is_header = |layout: &Layout| is_early || (layout.is_sure && layout.labels() > 1);
        if let Some(layout) = Layout::labelled(line.text, out.options).filter(is_header) {
            self.layout = Some(layout);
            return true;
        }
        if self.malformed(line, out) {
            return true;
        }
        let Some(layout) = Layout::unlabelled(line.text, out) else { return false };
        self.layout = Some(layout);
        self.row(line, out)
    }

    fn finish(&mut self, out: &mut Out<'_>) {
        if let Some((text, number)) = self.unfinished.take() {
            let row = Line { text: &text, number, is_inner: false, facts: Facts::default() };
            if text.len() > out.longest() {
                out.trouble(number, Trouble::TooLong);
            } else if self.layout.as_ref().is_some_and(|layout| layout.kind == Kind::Csvlog) {
                self.malformed(row, out);
            } else if self.layout.as_ref().is_some_and(|layout| layout.is_sure) {
                let lines = 1 + newlines(text.as_bytes());
                let message = format!(
                    "a quote is never closed, so {} went unread",
                    crate::text::counted(lines, "line")
                );
                out.trouble(number, Trouble::Malformed(message));
            } else {
                out.unclaimed(row);
            }
        }
        self.rows.finish(out);
    }
}
