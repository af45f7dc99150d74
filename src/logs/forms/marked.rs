//! Logs that put a mark before each statement: Redshift's user activity log, those of ORMs, and
//! lists of questions with their queries.

use super::open::Open;
use super::plain_record;
use crate::logs::out::Out;
use crate::logs::stream::{Layer, Line};
use crate::logs::time::Time;
use crate::logs::{Probe, Record, Run, Server, Timing};

/// Each finds its mark in a line.
const FORMS: [fn(&str) -> Option<Mark<'_>>; 7] =
    [redshift, sqlalchemy, hibernate, prisma, django, rails, answer];

#[derive(Default)]
struct Mark<'a> {
    /// What follows it on the line.
    text: &'a str,
    traits: Traits,
    database: &'a str,
    /// Whether other programs may write it too, so that a statement must follow.
    is_weak: bool,
}

#[derive(Clone, Copy, Default)]
struct Traits {
    milliseconds: Option<f64>,
    /// What stands between a statement and its values.
    values: Option<&'static str>,
    /// Whether the database never saw it.
    is_cached: bool,
    /// Whether all lines up to the next mark belong to the statement.
    owns_all_lines: bool,
    server: Option<Server>,
}

/// `'TIME UTC [ db=shop user=etl pid=7 ... ]' LOG: SELECT ...`
fn redshift(line: &str) -> Option<Mark<'_>> {
    let (prefix, text) = line.strip_prefix('\'')?.split_once("]' LOG:")?;
    let database = prefix.split_once("db=")?.1.split(' ').next()?;
    let traits =
        Traits { owns_all_lines: true, server: Some(Server::Postgresql), ..Traits::default() };
    Some(Mark { text, traits, database, is_weak: false })
}

/// The text after a logger's name, in the usual layouts of a line.
fn after_logger<'a>(line: &'a str, logger: &str) -> Option<&'a str> {
    let head = &line.as_bytes()[..line.len().min(300)];
    let at = memchr::memmem::find(head, logger.as_bytes())?;
    let rest = line[at + logger.len()..]
        .trim_start_matches(|c: char| c.is_alphanumeric() || ".[]".contains(c));
    let rest =
        rest.strip_prefix(':').map_or(rest, |rest| rest.trim_start_matches(char::is_numeric));
    let rest = rest.trim_start_matches([' ', '\t']);
    let thread = rest
        .strip_prefix('(')
        .and_then(|rest| rest.split_once(") "))
        .filter(|_| logger.contains("hibernate"));
    let rest = thread.map_or(rest, |(_, text)| text);
    let rest = ["- INFO - ", "INFO ", "- ", ": ", "| "]
        .iter()
        .find_map(|gap| rest.strip_prefix(gap))
        .unwrap_or(rest);
    Some(if rest == "-" || rest == ":" { "" } else { rest })
}

/// `TIME INFO sqlalchemy.engine.Engine SELECT ...`, where a line of its own has the values.
fn sqlalchemy(line: &str) -> Option<Mark<'_>> {
    let text = after_logger(line, "sqlalchemy.engine")?;
    let is_other = text.starts_with(['[', '{'])
        || text.starts_with("Row ")
        || text.starts_with("Col ")
        || (text.starts_with('(') && !text[1..].trim_start().starts_with(['S', 's']));
    Some(Mark { text: if is_other { "" } else { text }, ..Mark::default() })
}

/// `Hibernate: select ...`, or a line of the logger `org.hibernate.SQL`.
fn hibernate(line: &str) -> Option<Mark<'_>> {
    let shown = line.strip_prefix("Hibernate:").or_else(|| line.strip_prefix("[Hibernate]"));
    let text = shown.or_else(|| line.split_once(" Hibernate: ").map(|(_, text)| text));
    Some(Mark { text: text.or_else(|| after_logger(line, "hibernate.SQL"))?, ..Mark::default() })
}

/// `prisma:query SELECT ...`
fn prisma(line: &str) -> Option<Mark<'_>> {
    Some(Mark { text: line.split_once("prisma:query ")?.1, ..Mark::default() })
}

/// `(0.002) SELECT ...; args=(...); alias=default`, in seconds.
fn django(line: &str) -> Option<Mark<'_>> {
    let timed = |(at, _): (usize, &str)| {
        let (seconds, text) = line[at + 1..].split_once(')')?;
        let is_time = seconds.len() >= 5 && seconds.as_bytes()[seconds.len() - 4] == b'.';
        Some((seconds.parse::<f64>().ok().filter(|_| is_time)?, text))
    };
    let (seconds, text) = line.match_indices('(').take(3).find_map(timed)?;
    let traits =
        Traits { milliseconds: Some(seconds * 1e3), values: Some("; args="), ..Traits::default() };
    Some(Mark {
        text,
        traits,
        is_weak: !text.trim().is_empty() || !line.starts_with('('),
        ..Mark::default()
    })
}

/// `Order Load (0.8ms)  SELECT ...  [["id", 7]]`
fn rails(line: &str) -> Option<Mark<'_>> {
    let (label, text) = line.split_once("ms)  ")?;
    let (name, time) = label.rsplit_once('(')?;
    let traits = Traits {
        milliseconds: Some(time.trim_start_matches("db time ").parse().ok()?),
        values: Some("  [["),
        is_cached: name.contains("CACHE "),
        ..Traits::default()
    };
    Some(Mark { text, traits, is_weak: !text.trim().is_empty(), ..Mark::default() })
}

/// `how many rivers are there ||| SELECT ...`, as in corpora for text to SQL.
fn answer(line: &str) -> Option<Mark<'_>> {
    Some(Mark { text: line.rsplit_once(" ||| ")?.1, is_weak: true, ..Mark::default() })
}

/// The first mark in the line, since a statement's strings may hold others.
fn mark(line: &str, probe: Probe) -> Option<Mark<'_>> {
    let is_sure = |mark: &Mark<'_>| {
        !mark.is_weak || (probe.starts)(mark.text) || mark.text.trim().starts_with("/*")
    };
    FORMS.iter().filter_map(|form| form(line)).filter(is_sure).max_by_key(|mark| mark.text.len())
}

pub(super) fn is_marked(line: &str, probe: Probe) -> bool {
    mark(line, probe).is_some()
}

#[derive(Default)]
pub(super) struct Marked {
    open: Open,
    traits: Traits,
    database: String,
}

impl Marked {
    fn has_ended(&self) -> bool {
        self.traits.values.is_some_and(|values| self.open.text.contains(values))
    }
}

impl Layer for Marked {
    fn open_lines(&self, lines: &mut Vec<u64>) -> bool {
        lines.extend(self.open.first_line());
        true
    }

    fn holds(&self, line: Line<'_>, out: &Out<'_>) -> bool {
        !self.has_ended() && self.open.goes_on(line, out) && mark(line.text, out.probe).is_none()
    }

    fn start(&mut self, mut line: Line<'_>, out: &mut Out<'_>) -> bool {
        let Some(mark) = mark(line.text, out.probe) else { return false };
        self.pause(out);
        line.facts.time =
            Time::within(&line.text[..line.text.len() - mark.text.len()]).or(line.facts.time);
        self.open.begin(line.with(mark.text));
        self.traits = mark.traits;
        mark.database.clone_into(&mut self.database);
        true
    }

    fn more(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        let awaits_text = self.open.text.trim().is_empty() && (out.probe.starts)(line.text);
        let awaits_values = self.traits.values == Some("; args=") && !self.has_ended();
        if self.open.is_open() && (self.traits.owns_all_lines || awaits_text || awaits_values) {
            self.open.append(line, out);
            return true;
        }
        let is_own = !self.has_ended() && self.open.offer(line, out);
        if !is_own {
            self.pause(out);
        }
        is_own
    }

    fn pause(&mut self, out: &mut Out<'_>) {
        let traits = self.traits;
        if self.has_ended() || self.open.text.trim().is_empty() {
            out.cut_line.take_if(|line| self.open.ends_on(*line));
        }
        let Some(line) = self.open.close(out) else { return };
        let statement = traits
            .values
            .and_then(|values| line.text.split_once(values))
            .map_or(line.text, |(text, _)| text);
        out.record(Record {
            run: if traits.is_cached { Run::Mentioned } else { Run::Executed },
            timing: traits
                .milliseconds
                .filter(|time| (0.0..1e15).contains(time) && !traits.is_cached)
                .map(Timing::once),
            database: &self.database,
            server: traits.server,
            is_typed: false,
            ..plain_record(line.with(statement))
        });
    }
}
