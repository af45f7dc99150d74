//! CSV: PostgreSQL's csvlog, and exports with a column of queries.

use std::io::{self, Read};

use csv::{Reader, ReaderBuilder, StringRecord};

use super::columns::{Columns, Rows, names_queries};
use super::postgres;
use crate::extract::Severity;
use crate::extract::sql::session::Session;
use crate::input::Text;

const DELIMITERS: [u8; 4] = *b",;\t|";

/// The fields of csvlog that matter; later versions only add more at the end.
const DATABASE: usize = 2;
const LEVEL: usize = 11;
const MESSAGE: usize = 13;
const QUERY: usize = 19;

fn reader<R: Read>(source: R, delimiter: u8) -> Reader<R> {
    ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(source)
}

fn sample(head: &str, delimiter: u8) -> Vec<StringRecord> {
    reader(head.as_bytes(), delimiter).into_records().map_while(Result::ok).take(40).collect()
}

fn csvlog_delimiter(head: &str) -> Option<u8> {
    let is_record = |row: &StringRecord| {
        row.len() > MESSAGE
            && row[0].starts_with(|c: char| c.is_ascii_digit())
            && ["LOG", "ERROR", "FATAL", "WARNING", "NOTICE", "INFO", "DEBUG"]
                .contains(&&row[LEVEL])
    };
    DELIMITERS
        .into_iter()
        .take(3)
        .find(|&delimiter| sample(head, delimiter).iter().take(5).any(is_record))
}

pub(super) fn is_csvlog(head: &str) -> bool {
    csvlog_delimiter(head).is_some()
}

/// Calls `each` with every row and the line on which it starts.
fn each_row(
    text: &mut Text<'_>,
    delimiter: u8,
    session: &mut Session<'_, '_>,
    mut each: impl FnMut(&StringRecord, u64, &mut Session<'_, '_>),
) -> io::Result<()> {
    let (mut reader, mut row) = (reader(text, delimiter), StringRecord::new());
    while !session.is_over() {
        reader.get_mut().set_fuse(Some(&session.settings().limits));
        if !reader.read_record(&mut row).map_err(io::Error::other)? {
            break;
        }
        // Counted back from its end, since the position of its start includes blank lines.
        let (start, inside) = (
            row.position().map_or(1, csv::Position::line),
            crate::input::newlines(row.as_slice().as_bytes()),
        );
        each(&row, reader.position().line().saturating_sub(inside + 1).max(start), session);
    }
    Ok(())
}

pub(super) fn read_csvlog(text: &mut Text<'_>, session: &mut Session<'_, '_>) -> io::Result<()> {
    each_row(text, csvlog_delimiter(text.head()).unwrap_or(b','), session, |row, line, session| {
        if row.iter().all(|cell| cell.trim().is_empty()) {
            return;
        }
        if row.len() <= QUERY {
            return session.output.problem(
                line,
                if row[0].starts_with(|c: char| c.is_ascii_digit()) {
                    Severity::Error
                } else {
                    Severity::Skipped
                },
                "malformed row",
                format!("the record has {} fields, too few for a csvlog", row.len()),
            );
        }
        if !postgres::message(session, &row[LEVEL], &row[MESSAGE], &row[DATABASE], line)
            && !row[QUERY].is_empty()
        {
            postgres::message(session, "STATEMENT", &row[QUERY], &row[DATABASE], line);
        }
    })
}

pub(super) struct Layout {
    delimiter: u8,
    /// The rows before the data: titles and the header.
    skipped: usize,
    width: usize,
    pub has_header: bool,
    columns: Columns,
}

impl Layout {
    pub fn find(head: &str, query_column: Option<&str>) -> Option<Self> {
        let layouts = DELIMITERS
            .into_iter()
            .filter_map(|delimiter| Self::with(&sample(head, delimiter), delimiter, query_column));
        layouts.rev().max_by_key(|layout| (layout.has_header, layout.width))
    }

    fn with(rows: &[StringRecord], delimiter: u8, query_column: Option<&str>) -> Option<Self> {
        let cells = |from: usize| {
            move |column: usize| -> Vec<&str> {
                rows[from..].iter().filter_map(|row| row.get(column)).collect()
            }
        };
        let is_label = |name: &str| {
            name.len() <= 64
                && name.split_whitespace().count() <= 4
                && name.trim().parse::<f64>().is_err()
        };
        let with_header = |at: usize| {
            let names: Vec<&str> = rows[at].iter().collect();
            let has_width =
                rows[at + 1..].iter().take(5).filter(|row| row.len() == names.len()).count() * 2
                    >= rows[at + 1..].len().min(5);
            let is_header = has_width
                && names.iter().all(|name| is_label(name))
                && !names
                    .iter()
                    .any(|name| crate::extract::sql::script::starts_with_statement(name));
            let columns =
                is_header.then(|| Columns::find(&names, query_column, cells(at + 1)))??;
            // A short line above some statements is no header, unless it names its one column as we know it.
            let labels = names.iter().filter(|name| !name.trim().is_empty()).count();
            let is_named = !names[columns.query].trim().is_empty()
                && (labels > 1 || query_column.is_some() || names_queries(names[columns.query]));
            is_named.then_some(Self {
                delimiter,
                skipped: at + 1,
                width: names.len(),
                has_header: true,
                columns,
            })
        };
        (0..rows.len().min(6)).rev().find_map(with_header).or_else(|| {
            let width = rows
                .first()
                .filter(|first| {
                    rows.len() > 1
                        && first.iter().filter(|cell| !cell.trim().is_empty()).count() > 1
                        && query_column.is_none()
                        && rows.iter().take(5).all(|row| row.len() == first.len())
                })?
                .len();
            Some(Self {
                delimiter,
                skipped: 0,
                width,
                has_header: false,
                columns: Columns::find(&vec![""; width], None, cells(0))?,
            })
        })
    }
}

pub(super) fn read_export(text: &mut Text<'_>, session: &mut Session<'_, '_>) -> io::Result<()> {
    let wanted = session.settings().query_column.as_deref();
    let Some(Layout { delimiter, mut skipped, width, columns, .. }) =
        Layout::find(text.head(), wanted)
    else {
        return Err(io::Error::other(
            wanted.map_or("no column holds SQL; name it with --query-column".to_owned(), |name| {
                format!("there is no column {name}")
            }),
        ));
    };
    let mut rows = Rows::default();
    each_row(text, delimiter, session, |row, line, session| {
        let cell = |column: Option<usize>| column.and_then(|column| row.get(column));
        let used = row
            .iter()
            .collect::<Vec<_>>()
            .iter()
            .rposition(|cell| !cell.trim().is_empty())
            .map_or(0, |last| last + 1);
        if skipped > 0 || used == 0 {
            skipped = skipped.saturating_sub(1);
        } else if used > width || row.len() < width {
            session.output.problem(
                line,
                Severity::Error,
                "malformed row",
                format!("the row has {} cells, not {width}", row.len()),
            );
        } else {
            rows.read(
                session,
                line,
                &row[columns.query],
                cell(columns.count),
                cell(columns.database),
            );
        }
    })
}
