//! The slow query log of MySQL and MariaDB.

use super::mysql_general::{SETTING, is_banner};
use super::open::Open;
use super::plain_record;
use crate::logs::out::Out;
use crate::logs::stream::{Layer, Line};
use crate::logs::time::Time;
use crate::logs::{Record, Server, Timing};

const USER: &str = "# User@Host: ";
const HEADERS: [&str; 5] =
    ["# Time: ", USER, "# Query_time: ", "# Thread_id: ", "# administrator command: "];

/// The log names a database only when it changes, whatever the connection.
const CONNECTION: u64 = u64::MAX;

#[derive(Default)]
pub(super) struct Slow {
    open: Open,
    /// Whether a header has come, and its statement not yet.
    awaits_statement: bool,
    time: Option<Time>,
    timing: Option<Timing>,
}

pub(super) fn is_header(line: &str) -> bool {
    line.starts_with("# ") && HEADERS.iter().any(|header| line.starts_with(header))
}

/// The word after a label.
fn value<'a>(line: &'a str, label: &str) -> Option<&'a str> {
    line.split_once(label)?.1.split([' ', ';', ',']).next()
}

impl Slow {
    fn header(&mut self, line: &str, out: &mut Out<'_>) {
        if let Some(time) = line.strip_prefix("# Time: ") {
            self.time = Time::at_start(time);
        }
        if let Some(seconds) =
            value(line, "Query_time: ").and_then(|seconds| seconds.parse::<f64>().ok())
        {
            self.timing = (0.0..1e12).contains(&seconds).then(|| Timing::once(seconds * 1e3));
        }
        if let Some(database) = value(line, "Schema: ") {
            out.connect(CONNECTION, database);
        }
    }

    /// A line between a header and its statement.
    fn preamble(&mut self, line: &str, out: &mut Out<'_>) -> bool {
        let used = line.strip_prefix("use ").and_then(|rest| rest.trim_end().strip_suffix(';'));
        if line.starts_with('#') {
            self.header(line, out);
        } else if let Some(database) = used.filter(|name| !name.contains(';')) {
            out.connect(CONNECTION, database.trim_matches('`'));
        } else if let Some(seconds) = value(line, "timestamp=").filter(|_| line.starts_with("SET "))
        {
            self.time = Time::of_cell(seconds).or(self.time);
        } else {
            return line.trim().is_empty();
        }
        true
    }
}

impl Layer for Slow {
    fn open_lines(&self, lines: &mut Vec<u64>) -> bool {
        lines.extend(self.open.first_line());
        true
    }

    fn holds(&self, line: Line<'_>, out: &Out<'_>) -> bool {
        if !is_header(line.text) && !is_banner(line.text) {
            return self.open.goes_on(line, out);
        }
        // A header may stand in a string, and a statement may be cut inside one.
        let is_sure = line.text.starts_with(USER) && line.text.contains(" @ ");
        self.open.is_open()
            && !is_sure
            && !self.open.text.trim_end().ends_with(';')
            && (out.probe.is_quoting)(&self.open.text)
    }

    fn start(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        if !is_header(line.text) {
            return false;
        }
        self.pause(out);
        out.saw_log(line.number, SETTING);
        self.header(line.text, out);
        self.awaits_statement = true;
        true
    }

    fn more(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        if self.awaits_statement {
            if !self.preamble(line.text, out) {
                self.awaits_statement = false;
                self.open.begin(line);
            }
            return true;
        }
        let has_ended = self.open.text.trim_end().ends_with(';')
            && !(out.probe.starts)(line.text)
            && !self.open.goes_on(line, out);
        let is_own =
            self.open.is_open() && (!has_ended || line.text.starts_with([' ', '\t', 'E', 'e']));
        is_own.then(|| self.open.append(line, out)).is_some()
    }

    fn pause(&mut self, out: &mut Out<'_>) {
        if let Some(line) = self.open.close(out) {
            let record = Record {
                timing: self.timing.take(),
                time: self.time.or(line.facts.time),
                server: Some(Server::Mysql),
                is_typed: false,
                ..plain_record(line)
            };
            out.record_of(CONNECTION, record);
        }
    }
}
