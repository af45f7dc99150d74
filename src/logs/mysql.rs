//! The slow and general logs of MySQL and MariaDB.

use std::io;

use rustc_hash::FxHashMap;

use super::{CUT_OFF, Record, longest_line};
use crate::extract::Severity;
use crate::extract::sql::Dialect;
use crate::extract::sql::ledger::Run;
use crate::extract::sql::session::{Circumstances, Session};
use crate::extract::sql::tokens::{Kind, lex};
use crate::input::{Line, Text};

const HEADERS: [&str; 5] =
    ["# Time: ", "# User@Host: ", "# Query_time: ", "# Thread_id: ", "# administrator command: "];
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

/// The three lines that a server writes when it starts.
fn is_banner(line: &str) -> bool {
    (line.trim_end().ends_with("started with:") && line.contains(", Version: "))
        || line.get(..9).is_some_and(|start| start.eq_ignore_ascii_case("Tcp port:"))
        || (line.starts_with("Time")
            && line.split_whitespace().eq(["Time", "Id", "Command", "Argument"]))
}

fn is_header(line: &str) -> bool {
    line.starts_with("# ") && HEADERS.iter().any(|header| line.starts_with(header))
}

pub(super) fn starts_like_slow_log(head: &str) -> bool {
    head.lines().take_while(|line| line.starts_with('#') || line.trim().is_empty()).any(is_header)
        || head.contains("\n# Query_time: ")
}

pub(super) fn is_slow_log(head: &str) -> bool {
    head.lines().any(is_header) && !head.contains("\n```")
}

pub(super) fn is_general_log(head: &str) -> bool {
    head.lines().take(200).any(|line| is_banner(line) || entry(line).is_some())
        && !head.contains("\n```")
}

fn dialect(session: &Session<'_, '_>) -> Dialect {
    session.settings().dialect.unwrap_or(Dialect::Mysql)
}

pub(super) fn read_slow_log(text: &mut Text<'_>, session: &mut Session<'_, '_>) -> io::Result<()> {
    let (mut line, mut number, most) = (String::new(), 0, longest_line(session));
    let (mut record, mut tokens, mut ending) = (Record::default(), Vec::new(), Line::Whole);
    let close = |record: &mut Record, session: &mut Session<'_, '_>| {
        session.record(&record.text, false, Circumstances::at(record.line, dialect(session)));
        record.text.clear();
    };
    while !session.is_over()
        && let Some(how) = text.next_line(&mut line, most)?
    {
        (number, ending) = (number + 1, how);
        let mut is_in_string = || {
            !record.text.trim_end().ends_with(';') && {
                lex(&record.text, Dialect::Mysql, &mut tokens);
                tokens.last().is_some_and(|token| token.kind == Kind::Unclosed)
            }
        };
        if (is_header(&line) || is_banner(&line))
            && (line.starts_with(HEADERS[1]) && line.contains(" @ ") || !is_in_string())
        {
            close(&mut record, session);
        } else if !record.text.is_empty() {
            record.append("\n", &line, most);
            continue;
        }
        if line.starts_with('#') {
            let schema = line
                .split_once("Schema: ")
                .map(|(_, rest)| rest.split(' ').next().unwrap_or_default());
            schema.into_iter().for_each(|name| session.use_database(name));
        } else if let Some(name) = line
            .strip_prefix("use ")
            .and_then(|rest| rest.trim_end().strip_suffix(';'))
            .filter(|name| !name.contains(';'))
        {
            session.use_database(name.trim_matches('`'));
        } else if !(is_banner(&line)
            || line.trim().is_empty()
            || (line.starts_with("SET ") && line.contains("timestamp=") && line.ends_with(';')))
        {
            record.line = number;
            record.append("", &line, most);
        }
    }
    if ending == Line::Unfinished
        && !record.text.is_empty()
        && !record.text.trim_end().ends_with(';')
    {
        session.output.problem(record.line, Severity::Warning, "record cut off", CUT_OFF);
    }
    close(&mut record, session);
    Ok(())
}

/// The connection, the command and the argument of `[TIME] ID COMMAND ARGUMENT`.
fn entry(line: &str) -> Option<(u64, &'static str, &str)> {
    let blank = [' ', '\t'];
    let mut rest = line;
    if line.starts_with(|c: char| c.is_ascii_digit()) {
        let (first, after) = line.split_once(blank)?;
        rest = if first.contains('T') {
            after
        } else {
            after
                .trim_start_matches(blank)
                .split_once(blank)
                .filter(|(time, _)| time.contains(':'))?
                .1
        };
    } else if !line.starts_with(blank) {
        return None;
    }
    let (id, rest) = rest.trim_start_matches(blank).split_once(' ')?;
    let id = id.parse().ok()?;
    let (command, argument) =
        COMMANDS.into_iter().find_map(|command| Some((command, rest.strip_prefix(command)?)))?;
    (argument.is_empty() || argument.starts_with(blank))
        .then(|| (id, command, argument.trim_start_matches(blank)))
}

pub(super) fn read_general_log(
    text: &mut Text<'_>,
    session: &mut Session<'_, '_>,
) -> io::Result<()> {
    let (mut line, mut number, most) = (String::new(), 0, longest_line(session));
    let (mut record, mut current, mut ending) = (Record::default(), None, Line::Whole);
    let mut databases: FxHashMap<u64, String> = FxHashMap::default();
    let mut close = |record: &Record, (id, command): (u64, &str), session: &mut Session<'_, '_>| {
        let argument = record.text.trim();
        let used = argument
            .get(..4)
            .filter(|verb| verb.eq_ignore_ascii_case("use "))
            .map(|_| argument[4..].trim_matches([' ', '`', ';']));
        match (command, used.filter(|name| !name.contains(';'))) {
            ("Init DB", _) => drop(databases.insert(id, argument.to_owned())),
            ("Query", Some(name)) => drop(databases.insert(id, name.to_owned())),
            ("Connect" | "Change user", _) => {
                let name = record
                    .text
                    .split_once(" on ")
                    .and_then(|(_, rest)| rest.split([' ', '\n']).next());
                databases.insert(id, name.unwrap_or_default().to_owned());
            }
            ("Quit", _) => drop(databases.remove(&id)),
            ("Query" | "Execute" | "Prepare", _) => {
                let run = if command == "Prepare" { Run::Mentioned } else { Run::Executed };
                let database = Some(databases.get(&id).map_or("", String::as_str));
                // MySQL 5.0 puts the number of a prepared statement in front: `[1] SELECT ...`.
                let text = argument
                    .strip_prefix('[')
                    .and_then(|rest| rest.split_once(']'))
                    .map_or(argument, |(_, text)| text);
                session.record(
                    text,
                    false,
                    Circumstances {
                        run,
                        database,
                        ..Circumstances::at(record.line, dialect(session))
                    },
                );
            }
            _ => {}
        }
    };
    while !session.is_over()
        && let Some(how) = text.next_line(&mut line, most)?
    {
        (number, ending) = (number + 1, how);
        let next = entry(&line);
        if next.is_none() && !is_banner(&line) {
            record.append("\n", &line, most);
            continue;
        }
        current.into_iter().for_each(|current| close(&record, current, session));
        current = next.map(|(id, command, _)| (id, command));
        record.text.clear();
        record.line = number;
        record.append("", next.map_or("", |(_, _, argument)| argument), most);
    }
    if ending == Line::Unfinished
        && matches!(current, Some((_, "Query" | "Execute")))
        && !record.text.ends_with(';')
    {
        session.output.problem(record.line, Severity::Warning, "record cut off", CUT_OFF);
    }
    current.into_iter().for_each(|current| close(&record, current, session));
    Ok(())
}
