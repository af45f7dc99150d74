//! One message of PostgreSQL, in any of its languages and log formats.

use std::borrow::Cow;

use super::backends::Witness;
use super::words;
use crate::logs::envelopes::{Split, split};
use crate::logs::forms::plain_record;
use crate::logs::out::Out;
use crate::logs::stream::Line;
use crate::logs::{Record, Run, Server, Timing, Trouble};

const SETTING: &str = "log_min_duration_statement = 0, or log_statement = all";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Level {
    /// LOG and its kin.
    Report,
    /// STATEMENT
    Quote,
    /// An error, or a part of a message that may repeat a statement or its values.
    #[default]
    Remark,
}

impl Level {
    /// The level that a text ends with, and what stands before it.
    pub fn ending(text: &str) -> Option<(Self, &str)> {
        if let Some(before) = text.strip_suffix("LOG") {
            return Some((Self::Report, before));
        }
        if text.ends_with(|c: char| {
            c.is_ascii() && !c.is_ascii_uppercase() && !('1'..='5').contains(&c)
        }) {
            return None;
        }
        let levels = [
            (Self::Remark, words::REMARKS),
            (Self::Quote, words::QUOTES),
            (Self::Report, words::REPORTS),
        ];
        let all = levels
            .into_iter()
            .flat_map(|(level, words)| words.iter().map(move |word| (level, word)));
        all.filter_map(|(level, word)| Some((level, text.strip_suffix(word)?)))
            .min_by_key(|(_, before)| before.len())
    }
}

pub(super) struct Message<'a> {
    pub line: Line<'a>,
    pub level: Level,
    pub database: &'a str,
    /// Why it may be incomplete.
    pub doubt: Option<Trouble>,
    /// Whether only PostgreSQL can have written it.
    pub is_sure: bool,
}

/// What a message at the level of LOG says.
struct Content<'a> {
    milliseconds: Option<f64>,
    subject: Subject<'a>,
}

enum Subject<'a> {
    /// The statement that the process ran last.
    Last,
    Executed(&'a str),
    /// It was parsed, bound, or fetched from.
    Mentioned(&'a str),
    Plan(&'a str),
    Audit(&'a str),
}

/// `duration: 1.5 ms`, and the rest.
fn duration(message: &str) -> Option<(f64, &str)> {
    let rest = words::DURATION.iter().find_map(|word| message.strip_prefix(word))?;
    let (number, rest) = rest.trim_start_matches([' ', ':', '\u{a0}']).split_once(' ')?;
    let rest = rest.trim_start_matches(char::is_alphabetic).trim_start_matches([',', ' ']);
    Some((number.parse().ok().filter(|time| (0.0..1e15).contains(time))?, rest))
}

fn content(message: &str) -> Option<Content<'_>> {
    // A verbose log has the SQLSTATE first.
    let is_verbose = message.get(5..7) == Some(": ") && message.as_bytes()[0].is_ascii_digit();
    let message = if is_verbose { &message[7..] } else { message };
    let timed = duration(message);
    let milliseconds = timed.map(|(milliseconds, _)| milliseconds);
    let rest = timed.map_or(message, |(_, rest)| rest);
    let Some((label, text)) = rest.split_once(':') else {
        return timed.map(|_| Content { milliseconds, subject: Subject::Last });
    };
    let label = label.trim_end_matches([' ', '\u{a0}']);
    // The name of a prepared statement may hold a colon, and so may a translated label.
    let named = || match text.split_once(": ") {
        Some((_, rest)) if !text.starts_with([' ', '\n']) || label == "parse" => rest,
        _ => text,
    };
    let starts_with_any = |words: &[&str]| words.iter().any(|word| label.starts_with(word));
    let subject = match label {
        _ if words::STATEMENT.contains(&label) => Subject::Executed(text),
        "plan" => Subject::Plan(text),
        "AUDIT" => Subject::Audit(text.trim_start()),
        _ if label.contains(['\n', '"']) && !label.contains(" \"") => return None,
        _ if starts_with_any(words::FETCH) => Subject::Mentioned(named()),
        _ if starts_with_any(words::EXECUTE) && timed.is_some() => Subject::Executed(named()),
        _ if words::EXECUTE
            .iter()
            .any(|word| label.strip_prefix(word).is_some_and(|name| name.starts_with(' '))) =>
        {
            Subject::Executed(named())
        }
        _ if timed.is_some() || label.starts_with("parse ") || label.starts_with("bind ") => {
            Subject::Mentioned(named())
        }
        _ => return None,
    };
    Some(Content { milliseconds, subject })
}

pub(super) fn has_statement(message: &str) -> bool {
    content(message).is_some_and(|content| !matches!(content.subject, Subject::Last))
}

/// The query of an auto_explain record, in any of its formats.
fn planned_query(plan: &str) -> Option<Cow<'_, str>> {
    let quoted = |rest| {
        serde_json::Deserializer::from_str(rest).into_iter::<String>().next()?.ok().map(Cow::from)
    };
    if let Some((_, rest)) = plan.split_once("\"Query Text\":") {
        return quoted(rest);
    }
    if let Some((_, rest)) = plan.split_once("<Query-Text>") {
        return quick_xml::escape::unescape(rest.split_once("</Query-Text>")?.0).ok();
    }
    let text = plan.split_once("Query Text: ")?.1;
    if text.starts_with('"') {
        return quoted(text);
    }
    let is_plan = |line: &&str| {
        line.contains("  (cost=")
            || line.contains(" (actual ")
            || line.trim_start().starts_with("Query Parameters:")
    };
    let length: usize =
        text.split_inclusive('\n').take_while(|line| !is_plan(line)).map(str::len).sum();
    Some(text[..length].into())
}

impl Message<'_> {
    /// Says whether it held a statement.
    pub fn read(self, out: &mut Out<'_>) -> bool {
        if self.is_sure {
            out.saw_log(self.line.number, SETTING);
        }
        let content = match self.level {
            Level::Remark => return false,
            Level::Quote => {
                Some(Content { milliseconds: None, subject: Subject::Mentioned(self.line.text) })
            }
            Level::Report => content(self.line.text),
        };
        let Some(Content { milliseconds, subject }) = content else {
            self.other(out);
            return false;
        };
        if let Some(doubt) = self.doubt.clone().filter(|_| !matches!(subject, Subject::Last)) {
            out.trouble(self.line.number, doubt);
            return true;
        }
        match subject {
            Subject::Last => self.time_last(milliseconds, out),
            Subject::Executed(text) => self.executed(text, Witness::Server, milliseconds, out),
            Subject::Mentioned(text) => self.give(text, Run::Mentioned, milliseconds, out),
            Subject::Audit(row) => self.audited(row, out),
            Subject::Plan(plan) => match planned_query(plan) {
                Some(text) => self.executed(&text, Witness::AutoExplain, milliseconds, out),
                None => out.unclaimed(self.line),
            },
        }
        true
    }

    fn other(&self, out: &mut Out<'_>) {
        let text = self.line.text;
        if !words::CONNECTED.iter().any(|word| text.starts_with(word)) {
            return out.unclaimed(self.line);
        }
        let named =
            words::DATABASE.iter().find_map(|label| text.split_once(label)?.1.split(' ').next());
        if self.line.facts.process != 0 {
            out.connect(self.line.facts.process, named.unwrap_or_default());
        }
    }

    fn executed(&self, text: &str, witness: Witness, milliseconds: Option<f64>, out: &mut Out<'_>) {
        let run = out.backends.witness(self.line.facts.process, text, witness);
        let backend = out.backends.get(self.line.facts.process);
        let milliseconds = milliseconds.filter(|_| !backend.is_timed);
        backend.is_timed |= milliseconds.is_some();
        if run == Run::Executed || milliseconds.is_some() {
            self.give(text, run, milliseconds, out);
        }
    }

    fn time_last(&self, milliseconds: Option<f64>, out: &mut Out<'_>) {
        let backend = out.backends.get(self.line.facts.process);
        if self.doubt.is_none() && !std::mem::replace(&mut backend.is_timed, true) {
            let text = backend.text.clone();
            self.give(&text, Run::Mentioned, milliseconds, out);
        }
    }

    /// `SESSION,STATEMENT,SUBSTATEMENT,CLASS,COMMAND,TYPE,OBJECT,TEXT,VALUES`
    fn audited(&self, row: &str, out: &mut Out<'_>) {
        let cells = match split(row, ',', false) {
            Some(Split { cells, is_open: false }) if cells.len() >= 8 => cells,
            _ => {
                return out
                    .trouble(self.line.number, Trouble::Cut("the audit record lacks a field"));
            }
        };
        let numbers = format!("{} {} {}", cells[1], cells[2], cells[7]);
        let backend = out.backends.get(self.line.facts.process);
        let has_object = !cells[6].is_empty();
        if cells[7] == "<previously logged>" || (backend.audited == numbers && has_object) {
            return;
        }
        backend.audited = numbers;
        self.executed(&cells[7], Witness::Audit, None, out);
    }

    fn give(&self, text: &str, run: Run, milliseconds: Option<f64>, out: &mut Out<'_>) {
        let record = Record {
            run,
            timing: milliseconds.map(Timing::once),
            database: self.database,
            server: Some(Server::Postgresql),
            is_typed: false,
            ..plain_record(self.line.with(text))
        };
        out.record_of_server(self.line.facts, record);
    }
}
