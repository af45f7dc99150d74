//! The audit log of MariaDB, which RDS and Aurora write too:
//! `TIME,server,user,host,connection,query,OPERATION,database,'statement',code`.
//!
//! MySQL's and Percona's audit logs are XML, JSON or CSV, and need no form.

use super::plain_record;
use crate::logs::out::Out;
use crate::logs::rows::all_unescaped;
use crate::logs::stream::{Layer, Line};
use crate::logs::time::Time;
use crate::logs::{Record, Server, Trouble};

const OPERATIONS: [&str; 10] = [
    "QUERY",
    "CONNECT",
    "DISCONNECT",
    "FAILED_CONNECT",
    "READ",
    "WRITE",
    "CREATE",
    "ALTER",
    "DROP",
    "RENAME",
];

/// The default of `server_audit_query_log_limit`.
const LIMIT: usize = 1024;

pub(super) struct Audit;

impl Layer for Audit {
    fn open_lines(&self, _: &mut Vec<u64>) -> bool {
        true
    }

    fn start(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        let head = &line.text.as_bytes()[..line.text.len().min(64)];
        if memchr::memchr(b',', head).is_none() {
            return false;
        }
        let cells: Vec<&str> = line.text.splitn(9, ',').collect();
        // Through syslog, the time is missing.
        let is_operation = |at: &usize| {
            cells
                .get(*at)
                .is_some_and(|cell| OPERATIONS.contains(&cell.split("_D").next().unwrap_or(cell)))
                && cells[at - 2..*at].iter().all(|number| number.parse::<u64>().is_ok())
                && !cells[0].contains(":  ")
        };
        let Some(at) = [6, 5].into_iter().find(is_operation) else { return false };
        out.saw_log(line.number, "server_audit_events = QUERY");
        if !cells[at].starts_with("QUERY") {
            return true;
        }
        let quoted = line.text.split_once(",'").and_then(|(_, rest)| rest.rsplit_once("',"));
        match quoted.map(|(text, _)| text) {
            _ if out.is_line_too_long => out.trouble(line.number, Trouble::TooLong),
            None => out.trouble(line.number, super::ENDS_INSIDE),
            Some(text) if (LIMIT - 1..=LIMIT).contains(&text.len()) => {
                out.trouble(
                    line.number,
                    Trouble::Cut("the statement is as long as server_audit_query_log_limit"),
                );
            }
            Some(text) => out.record(Record {
                time: Time::of_cell(cells[0]).or(line.facts.time),
                database: cells.get(at + 1).copied().unwrap_or_default(),
                server: Some(Server::Mysql),
                is_typed: false,
                ..plain_record(line.with(&all_unescaped(text)))
            }),
        }
        true
    }
}
