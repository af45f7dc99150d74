//! PostgreSQL's text logs: stderr with any prefix, syslog, RDS and Heroku.

use std::collections::VecDeque;
use std::io;

use rustc_hash::FxHashMap;

use super::{CUT_OFF, Record, longest_line};
use crate::extract::Severity;
use crate::extract::sql::Dialect;
use crate::extract::sql::ledger::Run;
use crate::extract::sql::session::{Circumstances, Session};
use crate::input::{Line, Text};

const LEVELS: [&str; 19] = [
    "LOG",
    "DETAIL",
    "STATEMENT",
    "ERROR",
    "HINT",
    "CONTEXT",
    "WARNING",
    "NOTICE",
    "FATAL",
    "PANIC",
    "INFO",
    "QUERY",
    "LOCATION",
    "DEBUG",
    "DEBUG1",
    "DEBUG2",
    "DEBUG3",
    "DEBUG4",
    "DEBUG5",
];

/// How many later records may come between two syslog pieces of one.
const INTERLEAVED: usize = 512;

/// The prefix, the level and the message of a line that starts a record.
fn split(line: &str) -> Option<(&str, &'static str, &str)> {
    if line.starts_with('\t') || line.starts_with("#011") {
        return None;
    }
    memchr::memchr_iter(b':', &line.as_bytes()[..line.len().min(1024)]).find_map(|colon| {
        let level = LEVELS.into_iter().find(|level| line[..colon].ends_with(level))?;
        let (prefix, message) =
            (&line[..colon - level.len()], line[colon + 1..].strip_prefix(' ')?);
        (!prefix.ends_with(|c: char| c.is_ascii_uppercase() || c == '\''))
            .then(|| (prefix, level, message.trim_start_matches(' ')))
    })
}

pub(super) fn is_log(head: &str) -> bool {
    let is_record = |line: &str| {
        split(line).is_some_and(|(prefix, level, message)| {
            let is_spaced = line[prefix.len() + level.len()..].starts_with(":  ");
            (is_spaced && (level == "LOG" || level == "STATEMENT" || prefix.contains('[')))
                || (level == "LOG" && statement(message).is_some())
        })
    };
    head.lines().filter(|line| !line.starts_with('\t')).take(400).any(is_record)
        && !head.contains("\n```")
}

/// The statement in the message of a LOG record, and what happened to it.
fn statement(mut message: &str) -> Option<(std::borrow::Cow<'_, str>, Run)> {
    if message.get(5..7) == Some(": ") && message.as_bytes()[0].is_ascii_digit() {
        message = &message[7..];
    }
    if let Some(timed) = message.strip_prefix("duration: ") {
        message = timed.split_once(" ms")?.1.trim_start_matches(' ');
    }
    let (label, text) = message.split_once(':')?;
    let run = match label.split(' ').next()? {
        "statement" if label == "statement" => Run::Executed,
        "execute" if !label.starts_with("execute fetch from") => Run::Executed,
        "execute" | "parse" | "bind" => Run::Mentioned,
        "plan" => return Some((planned_query(text)?, Run::Planned)),
        _ => return None,
    };
    // The name of a prepared statement may hold a colon.
    let text = if text.starts_with([' ', '\n']) || text.is_empty() {
        text
    } else {
        text.split_once(": ")?.1
    };
    Some((text.into(), run))
}

/// The query of an auto_explain record, in text or JSON.
fn planned_query(plan: &str) -> Option<std::borrow::Cow<'_, str>> {
    if let Some((_, rest)) = plan.split_once("\"Query Text\":") {
        return serde_json::Deserializer::from_str(rest)
            .into_iter::<String>()
            .next()?
            .ok()
            .map(Into::into);
    }
    let text = plan.split_once("Query Text: ")?.1;
    let is_plan = |line: &&str| {
        line.contains("  (cost=")
            || line.contains(" (actual ")
            || line.trim_start().starts_with("Query Parameters:")
    };
    Some(
        text[..text.split_inclusive('\n').take_while(|line| !is_plan(line)).map(str::len).sum()]
            .into(),
    )
}

/// Takes one message of any of PostgreSQL's log formats. Says if it held a statement.
pub(super) fn message(
    session: &mut Session<'_, '_>,
    level: &str,
    message: &str,
    database: &str,
    line: u64,
) -> bool {
    let found = match level {
        "LOG" | "INFO" | "NOTICE" => statement(message),
        "STATEMENT" => Some((message.into(), Run::Mentioned)),
        _ => None,
    };
    let dialect = session.settings().dialect.unwrap_or(Dialect::Postgresql);
    let found = found.inspect(|(text, run)| {
        session.record(
            text,
            false,
            Circumstances {
                run: *run,
                database: Some(database),
                ..Circumstances::at(line, dialect)
            },
        )
    });
    found.is_some()
}

/// The first number in square brackets, which is the process id.
fn process(prefix: &str) -> &str {
    let inside = prefix
        .split('[')
        .skip(1)
        .filter_map(|rest| Some(rest.split_once(']')?.0.trim_start_matches("postgres.")));
    inside
        .into_iter()
        .find(|id| !id.is_empty() && id.bytes().all(|byte| byte.is_ascii_digit()))
        .unwrap_or_default()
}

/// `db=shop`, `database=shop` or `app@shop`.
fn database(prefix: &str) -> Option<&str> {
    let start = ["db=", "database=", "dbname=", "@"]
        .into_iter()
        .find_map(|label| prefix.find(label).map(|at| at + label.len()))?;
    let rest = &prefix[start..];
    Some(&rest[..rest.find([' ', ',', ':', '|', '[', ']', '\n', ')', '/']).unwrap_or(rest.len())])
        .filter(|name| !name.is_empty())
}

/// Of a syslog line `host postgres[41]: [5-2] text`: the part before the tag, whether it is the
/// first piece, and the text.
fn piece(line: &str) -> Option<(&str, bool, &str)> {
    let head = &line.as_bytes()[..line.len().min(200)];
    memchr::memchr_iter(b'[', head).skip(1).take(3).find_map(|open| {
        let (tag, text) = line[open + 1..].split_at(memchr::memchr(b']', &head[open + 1..])?);
        let (sequence, number) = tag.split_once('-')?;
        let is_first = sequence.parse::<u64>().and(number.parse::<u32>()).ok()? == 1;
        split(&line[..open])
            .is_none()
            .then(|| (&line[..open], is_first, text.strip_prefix("] ").unwrap_or(&text[1..])))
    })
}

/// Whether a line with no prefix and no tab is other output of the server, such as a memory dump.
fn is_stray(line: &str) -> bool {
    !line.starts_with('\t') && line.split(' ').next().is_some_and(|word| word.ends_with(':'))
}

#[derive(Default)]
struct Open {
    record: Record,
    level: &'static str,
    process: String,
    database: String,
    /// Whether syslog may bring more pieces of it.
    awaits_pieces: bool,
    /// Whether syslog has written its tabs and line breaks as `#011` and `#012`.
    is_escaped: bool,
}

pub(super) fn read(text: &mut Text<'_>, session: &mut Session<'_, '_>) -> io::Result<()> {
    let (mut line, mut number, most) = (String::new(), 0, longest_line(session));
    let (mut open, mut databases): (VecDeque<Open>, FxHashMap<String, String>) = Default::default();
    let (mut ending, mut line_start) = (Ok(Line::Whole), [0; 8]);
    let mut is_in_stray_output = false;
    let shape = |line: &str| {
        std::array::from_fn(|at| {
            line.as_bytes()
                .get(at)
                .map_or(0, |byte| if byte.is_ascii_digit() { b'0' } else { *byte })
        })
    };
    while !session.is_over() {
        match text.next_line(&mut line, most) {
            Ok(None) => break,
            Ok(Some(how)) => ending = Ok(how),
            Err(error) => {
                ending = Err(error);
                break;
            }
        }
        number += 1;
        let tagged = if line.starts_with('\t') { None } else { piece(&line) };
        let payload = tagged.map_or(&*line, |(_, _, payload)| payload);
        if let Some((prefix, level, message)) = split(payload) {
            let prefix = &line[..line.len() - payload.len() + prefix.len()];
            let process = process(prefix);
            if let Some(connected) = message
                .strip_prefix("connection authorized: ")
                .and_then(|rest| database(&rest[rest.find("database=")?..]))
            {
                databases.insert(process.to_owned(), connected.to_owned());
            }
            let database = database(prefix)
                .or_else(|| {
                    databases.get(process).filter(|_| !process.is_empty()).map(String::as_str)
                })
                .unwrap_or_default();
            open.iter_mut()
                .rev()
                .find(|earlier| earlier.process == process)
                .into_iter()
                .for_each(|earlier| earlier.awaits_pieces = false);
            while let Some(done) = open
                .front()
                .is_some_and(|front| !front.awaits_pieces || open.len() > INTERLEAVED)
                .then(|| open.pop_front())
                .flatten()
            {
                close(&done, session);
            }
            let (record, is_escaped) = (
                Record { text: message.to_owned(), line: number },
                tagged.is_some() || line.as_bytes()[0].is_ascii_uppercase(),
            );
            open.push_back(Open {
                record,
                level,
                process: process.to_owned(),
                database: database.to_owned(),
                awaits_pieces: tagged.is_some(),
                is_escaped,
            });
            (line_start, is_in_stray_output) = (shape(&line), false);
        } else if let Some((header, false, payload)) = tagged {
            match open
                .iter_mut()
                .rev()
                .find(|earlier| earlier.awaits_pieces && earlier.process == process(header))
            {
                Some(earlier) => {
                    // Only a line of some 900 bytes is broken, and always before a space.
                    let is_broken = payload.starts_with(' ')
                        && earlier
                            .record
                            .text
                            .rsplit('\n')
                            .next()
                            .is_some_and(|last| last.len() > 600);
                    earlier.record.append(if is_broken { "" } else { "\n" }, payload, most);
                }
                None => session.output.problem(
                    number,
                    Severity::Warning,
                    "record cut off",
                    "this piece of a record has no start",
                ),
            }
        } else if let Some(last) = open.back_mut()
            && (shape(&line) != line_start || !line_start.contains(&b'0'))
        {
            is_in_stray_output = is_in_stray_output && !line.starts_with('\t') || is_stray(&line);
            if !is_in_stray_output {
                last.record.append("\n", line.strip_prefix('\t').unwrap_or(&line), most);
            }
        }
    }
    if ending.is_err() {
        open.pop_back();
    }
    while let Some(done) = open.pop_front() {
        let is_cut = open.is_empty()
            && matches!(ending, Ok(Line::Unfinished))
            && !done.record.text.trim_end().ends_with(';');
        if close(&done, session) && is_cut {
            session.output.problem(done.record.line, Severity::Warning, "record cut off", CUT_OFF);
        }
    }
    ending.map(drop)
}

fn close(done: &Open, session: &mut Session<'_, '_>) -> bool {
    let Record { text, line } = &done.record;
    if done.is_escaped && text.contains("#01") {
        let text = text.replace("#011", "\t").replace("#012", "\n").replace("#015", "");
        return message(session, done.level, &text, &done.database, *line);
    }
    message(session, done.level, text, &done.database, *line)
}
