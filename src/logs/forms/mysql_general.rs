//! The general query log of MySQL and MariaDB.

use super::open::Open;
use super::plain_record;
use crate::logs::out::Out;
use crate::logs::stream::{Layer, Line};
use crate::logs::time::Time;
use crate::logs::{Record, Run, Server};

pub(super) const SETTING: &str =
    "general_log = ON, or slow_query_log = ON with long_query_time = 0";

const COMMANDS: [&str; 27] = [
    "Query",
    "Connect Out",
    "Connect",
    "Quit",
    "Init DB",
    "Execute",
    "Prepare",
    "Close stmt",
    "Reset stmt",
    "Field List",
    "Statistics",
    "Ping",
    "Refresh",
    "Shutdown",
    "Processlist",
    "Kill",
    "Debug",
    "Change user",
    "Binlog Dump GTID",
    "Binlog Dump",
    "Long Data",
    "Set option",
    "Fetch",
    "Reset Connection",
    "Register Slave",
    "Create DB",
    "Drop DB",
];

#[derive(Default)]
pub(super) struct General {
    open: Open,
    connection: u64,
    command: &'static str,
    /// Old servers write it only when it changes.
    time: Option<Time>,
}

/// `[TIME] CONNECTION COMMAND ARGUMENT`
struct Entry<'a> {
    connection: u64,
    command: &'static str,
    argument: &'a str,
}

/// One of the three lines that a server writes when it starts.
pub(super) fn is_banner(line: &str) -> bool {
    (line.trim_end().ends_with("started with:") && line.contains(", Version: "))
        || line.get(..9).is_some_and(|start| start.eq_ignore_ascii_case("Tcp port:"))
        || (line.starts_with("Time")
            && line.split_whitespace().eq(["Time", "Id", "Command", "Argument"]))
}

fn entry(line: &str) -> Option<Entry<'_>> {
    let blank = |c: char| c == ' ' || c == '\t';
    let mut rest = line;
    if line.starts_with(|c: char| c.is_ascii_digit()) {
        let (first, after) = line.split_once(blank)?;
        let clock = after
            .trim_start_matches(blank)
            .split_once(blank)
            .filter(|(clock, _)| clock.contains(':'));
        rest = if first.contains('T') { after } else { clock.map_or(line, |(_, rest)| rest) };
    } else if !line.starts_with(blank) {
        return None;
    }
    let (connection, rest) = rest.trim_start_matches(blank).split_once(' ')?;
    let connection = connection.parse().ok()?;
    let (command, argument) =
        COMMANDS.into_iter().find_map(|command| Some((command, rest.strip_prefix(command)?)))?;
    (argument.is_empty() || argument.starts_with(blank)).then(|| Entry {
        connection,
        command,
        argument: argument.trim_start_matches(blank),
    })
}

pub(super) fn is_marked(line: &str) -> bool {
    is_banner(line) || entry(line).is_some()
}

impl Layer for General {
    fn open_lines(&self, lines: &mut Vec<u64>) -> bool {
        lines.extend(self.open.first_line());
        true
    }

    fn holds(&self, line: Line<'_>, out: &Out<'_>) -> bool {
        // An entry's time may pass for an envelope's.
        line.text.starts_with([' ', '\t']) && !is_marked(line.text) && self.open.goes_on(line, out)
    }

    fn start(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        let found = entry(line.text);
        if found.is_none() && !is_banner(line.text) {
            return false;
        }
        self.pause(out);
        out.saw_log(line.number, SETTING);
        if let Some(entry) = found {
            self.time = Time::at_start(line.text).or(line.facts.time).or(self.time);
            self.connection = entry.connection;
            self.command = entry.command;
            self.open.begin(line.with(entry.argument));
        }
        true
    }

    fn more(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        let is_own = self.open.is_open() && matches!(self.command, "Query" | "Execute" | "Prepare");
        is_own.then(|| self.open.append(line, out)).is_some()
    }

    /// The error log has no statements, whatever the settings.
    fn adopt(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        if line.text.contains("] [MY-0") || line.text.contains(" [Note] InnoDB: ") {
            out.saw_log(line.number, SETTING);
        }
        false
    }

    fn pause(&mut self, out: &mut Out<'_>) {
        let Some((line, doubt)) = self.open.end(out) else { return };
        let argument = line.text.trim();
        let used =
            argument.split_at_checked(4).filter(|(verb, _)| verb.eq_ignore_ascii_case("use "));
        let used = used
            .map(|(_, name)| name.trim_matches([' ', '`', ';']))
            .filter(|name| !name.contains(';'));
        match (self.command, used, doubt) {
            ("Init DB", ..) => out.connect(self.connection, argument),
            ("Query", Some(database), _) => out.connect(self.connection, database),
            ("Connect" | "Change user", ..) => {
                let named =
                    line.text.split_once(" on ").and_then(|(_, rest)| rest.split(' ').next());
                out.connect(self.connection, named.unwrap_or_default());
            }
            ("Quit", ..) => out.connect(self.connection, ""),
            ("Query" | "Execute" | "Prepare", _, Some(doubt)) => out.trouble(line.number, doubt),
            ("Query" | "Execute" | "Prepare", _, None) => {
                // MySQL 5.0 puts the number of a prepared statement in front: `[1] SELECT ...`.
                let numbered = argument.strip_prefix('[').and_then(|rest| rest.split_once(']'));
                let record = Record {
                    run: if self.command == "Prepare" { Run::Mentioned } else { Run::Executed },
                    time: self.time,
                    server: Some(Server::Mysql),
                    is_typed: false,
                    ..plain_record(line.with(numbered.map_or(argument, |(_, text)| text)))
                };
                out.record_of(self.connection, record);
            }
            _ => {}
        }
    }
}
