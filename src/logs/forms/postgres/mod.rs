//! PostgreSQL's logs: stderr with any prefix here, and csvlog and jsonlog as rows with known fields.

mod backends;
pub(in crate::logs) mod csvlog;
mod message;
mod words;

pub(in crate::logs) use backends::Backends;

use super::open::Open;
use crate::logs::out::Out;
use crate::logs::rows::Field;
use crate::logs::stream::{Facts, Layer, Line, process_number};
use crate::logs::time::Time;
use message::{Level, Message};

#[derive(Default)]
pub(super) struct Stderr {
    open: Open,
    level: Level,
    prefix: String,
    /// Whether the lines at hand are other output of the server, such as a memory dump.
    is_in_stray_output: bool,
}

/// The line that starts a record.
struct Start<'a> {
    prefix: &'a str,
    level: Level,
    message: &'a str,
    /// Whether two spaces follow the level, as the server writes it.
    is_spaced: bool,
}

fn start_of(line: &str) -> Option<Start<'_>> {
    if line.starts_with('\t') || line.starts_with("#011") {
        return None;
    }
    let head = &line.as_bytes()[..line.len().min(1024)];
    memchr::memchr_iter(b':', head).find_map(|colon| {
        let rest = line[colon + 1..].strip_prefix(' ')?;
        let label = line[..colon].trim_end_matches([' ', '\u{a0}']);
        let (level, prefix) = Level::ending(label)?;
        let is_word = !prefix.ends_with(|c: char| c.is_uppercase() || c == '\'');
        let is_redshift = prefix.ends_with("]' ");
        (is_word && !is_redshift && !prefix.contains("\t\t")).then(|| Start {
            prefix,
            level,
            message: rest.trim_start_matches(' '),
            is_spaced: rest.starts_with(' '),
        })
    })
}

impl Start<'_> {
    /// Many programs write `ERROR: ` or `INFO: `.
    fn is_sure(&self) -> bool {
        match self.level {
            Level::Report => {
                self.is_spaced && self.prefix.len() + 3 < 200 && !self.message.is_empty()
                    || message::has_statement(self.message)
            }
            Level::Quote => self.is_spaced,
            Level::Remark => self.is_spaced && self.prefix.contains('['),
        }
    }
}

pub(super) fn is_marked(line: &str) -> bool {
    start_of(line).is_some_and(|start| {
        start.is_sure()
            && (message::has_statement(start.message) || Time::within(start.prefix).is_some())
    })
}

/// The first number in square brackets, which is the process id.
fn process(prefix: &str) -> Option<u64> {
    let inside = prefix.split('[').skip(1).filter_map(|rest| Some(rest.split_once(']')?.0));
    inside.into_iter().find_map(|id| id.parse().ok())
}

/// `db=shop`, `database=shop` or `app@shop`.
fn database(prefix: &str) -> &str {
    let labels = ["@", "db=", "database=", "dbname="];
    let label = labels.into_iter().skip(usize::from(prefix.contains('='))).chain(["@"]);
    let rest =
        label.into_iter().find_map(|label| Some(prefix.split_once(label)?.1)).unwrap_or_default();
    &rest[..rest.find([' ', ',', ':', '|', '[', ']', ')', '/']).unwrap_or(rest.len())]
}

/// A text with each run of digits as one `0`.
fn skeleton(text: &str) -> impl Iterator<Item = u8> {
    let runs = text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
    runs.map(|run| if run[0].is_ascii_digit() { b'0' } else { run[0] })
}

impl Stderr {
    /// The text of a later line of the record, behind a prefix of any kind that its first line has too.
    fn behind_prefix<'a>(&self, line: &'a str) -> Option<&'a str> {
        if let Some(text) = line.strip_prefix('\t') {
            return Some(text);
        }
        let (prefix, text) = line.split_once('\t').or_else(|| line.split_once("#011"))?;
        let mut own = skeleton(&self.prefix);
        skeleton(prefix).all(|byte| own.next() == Some(byte)).then_some(text)
    }
}

impl Layer for Stderr {
    fn open_lines(&self, lines: &mut Vec<u64>) -> bool {
        lines.extend(self.open.first_line());
        true
    }

    fn holds(&self, line: Line<'_>, _: &Out<'_>) -> bool {
        self.open.is_open() && line.text.starts_with('\t')
    }

    fn start(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        let is_own = |start: &Start<'_>| {
            let is_like_last = || {
                self.open.is_open()
                    && skeleton(start.prefix).take(8).eq(skeleton(&self.prefix).take(8))
            };
            !start.prefix.contains('\t') && (start.is_sure() || is_like_last())
                || start.is_sure() && self.behind_prefix(line.text).is_none()
        };
        let Some(start) = start_of(line.text).filter(is_own) else { return false };
        self.pause(out);
        self.open.begin(line.with(start.message));
        self.level = start.level;
        start.prefix.clone_into(&mut self.prefix);
        self.is_in_stray_output = false;
        true
    }

    fn more(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        if !self.open.is_open() {
            return false;
        }
        let is_indented = line.text.is_empty() || line.text.starts_with(' ');
        let is_bare = line.is_inner || (is_indented && !self.is_in_stray_output);
        if let Some(text) = self.behind_prefix(line.text).or(is_bare.then_some(line.text)) {
            self.open.append(line.with(text), out);
            self.is_in_stray_output = false;
            return true;
        }
        self.is_in_stray_output = self.is_in_stray_output
            || !(message::has_statement(&self.open.text) || self.level == Level::Quote)
            || !self.open.offer(line, out);
        !self.is_in_stray_output
    }

    fn pause(&mut self, out: &mut Out<'_>) {
        let Some((mut line, doubt)) = self.open.end(out) else { return };
        let own_time = Time::within(&self.prefix);
        line.facts.time = own_time.or(line.facts.time);
        line.facts.process = process(&self.prefix).unwrap_or(line.facts.process);
        let is_sure = own_time.is_some() && line.facts.process != 0;
        Message { line, level: self.level, database: database(&self.prefix), doubt, is_sure }
            .read(out);
    }
}

/// Takes a row of csvlog or jsonlog, under the server's names or those of its foreign table.
pub(in crate::logs) fn structured(fields: &[Field<'_>], facts: Facts, out: &mut Out<'_>) -> bool {
    let field = |names: &[&str]| {
        names.iter().find_map(|name| fields.iter().find(|field| field.name == *name))
    };
    let Some(severity) = field(&["error_severity"]) else { return false };
    let value = |names: &[&str]| field(names).map_or("", |field| &*field.value);
    let facts = Facts {
        time: Time::at_start(value(&["log_time", "timestamp"])).or(facts.time),
        process: field(&["process_id", "pid"])
            .map_or(facts.process, |id| process_number(&id.value)),
        route: facts
            .through(if field(&["log_time"]).is_some() { "csvlog" } else { "jsonlog" })
            .route,
    };
    let message = |text, level| Message {
        line: severity.as_line(facts).with(text),
        level,
        database: value(&["database_name", "dbname"]),
        doubt: None,
        is_sure: true,
    };
    let level = Level::ending(&severity.value).map_or(Level::Remark, |(level, _)| level);
    if !message(value(&["message"]), level).read(out) {
        message(value(&["query", "statement"]), Level::Quote).read(out);
    }
    true
}
