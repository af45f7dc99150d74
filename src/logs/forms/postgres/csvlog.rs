//! The columns of csvlog, which has no header.

use std::borrow::Cow;

use super::message::Level;
use crate::logs::time::Time;

/// Later versions only add more at the end.
pub(in crate::logs) const COLUMNS: [&str; 20] = [
    "log_time",
    "user_name",
    "database_name",
    "process_id",
    "connection_from",
    "session_id",
    "session_line_num",
    "command_tag",
    "session_start_time",
    "virtual_transaction_id",
    "transaction_id",
    "error_severity",
    "sql_state_code",
    "message",
    "detail",
    "hint",
    "internal_query",
    "internal_query_pos",
    "context",
    "query",
];
const SEVERITY: usize = 11;

/// The delimiter after the time that a line starts with.
pub(in crate::logs) fn delimiter(line: &str) -> Option<char> {
    let line = line.trim_start_matches('"');
    let end = line.bytes().take(40).position(|byte| b",;\t[|".contains(&byte))?;
    let delimiter = char::from(line.as_bytes()[end]);
    (delimiter != '[' && delimiter != '|' && Time::at_start(&line[..end]).is_some())
        .then_some(delimiter)
}

pub(in crate::logs) fn is_record(cells: &[Cow<'_, str>]) -> bool {
    cells
        .get(SEVERITY)
        .and_then(|cell| Level::ending(cell))
        .is_some_and(|(_, before)| before.is_empty())
}
