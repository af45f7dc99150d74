//! Finds the statements in scripts, server logs and exports, and tells these apart by content.

mod columns;
mod json;
mod mysql;
mod postgres;
mod table;

use std::io;

use crate::extract::sql::script;

use crate::extract::sql::session::Session;
use crate::extract::{Format, Settings};
use crate::input::Text;

/// The kind of log or export that starts with `head`. Scripts are not asked for here.
pub(crate) fn recognise(head: &str, settings: &Settings) -> Option<Format> {
    let query_column = settings.query_column.as_deref();
    if (head.trim_start().starts_with(['{', '['])
        || head.lines().take(3).any(|line| line.starts_with("{\"")))
        && json::holds_queries(head, query_column)
    {
        Some(Format::Json)
    } else if table::is_csvlog(head) {
        Some(Format::PostgresCsv)
    } else if script::starts_with_statement(head) && !mysql::starts_like_slow_log(head) {
        None
    } else {
        // A cell may quote a log, and a log's lines may look like rows: the start decides first.
        let (start, layout) =
            (&head[..head.split_inclusive('\n').take(2).map(str::len).sum()], || {
                table::Layout::find(head, query_column)
            });
        let with_header = || layout().filter(|layout| layout.has_header).map(|_| Format::Csv);
        text_log(start)
            .and_then(|_| text_log(head))
            .or_else(with_header)
            .or_else(|| text_log(head))
            .or_else(|| layout().map(|_| Format::Csv))
    }
}

fn text_log(head: &str) -> Option<Format> {
    if mysql::is_slow_log(head) {
        Some(Format::MysqlSlow)
    } else if mysql::is_general_log(head) {
        Some(Format::MysqlGeneral)
    } else {
        postgres::is_log(head).then_some(Format::PostgresLog)
    }
}

pub(crate) fn read(
    format: Format,
    text: &mut Text<'_>,
    session: &mut Session<'_, '_>,
) -> io::Result<()> {
    match format {
        Format::PostgresLog => postgres::read(text, session),
        Format::PostgresCsv => table::read_csvlog(text, session),
        Format::MysqlSlow => mysql::read_slow_log(text, session),
        Format::MysqlGeneral => mysql::read_general_log(text, session),
        Format::Csv => table::read_export(text, session),
        Format::Json => json::read(text, session),
        _ => script::read(text, session),
    }
}

/// The text of one record of a log, as its lines come.
#[derive(Default)]
struct Record {
    text: String,
    line: u64,
}

impl Record {
    /// Keeps little more than `most` bytes, which is enough to see that it is too long.
    fn append(&mut self, separator: &str, piece: &str, most: usize) {
        if self.text.len() <= most.saturating_add(1024) {
            self.text.push_str(separator);
            self.text.push_str(piece);
        }
    }
}

/// How much of a line to keep so that one past the limit is still seen to be.
fn longest_line(session: &Session<'_, '_>) -> usize {
    session.settings().limits.max_statement_size.saturating_add(4096)
}

const CUT_OFF: &str = "the log ends inside this record, so its statement may be cut off";
