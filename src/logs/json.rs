//! JSON: PostgreSQL's jsonlog, and exports as JSON Lines or as one array of objects.

use std::borrow::Cow;
use std::io;

use serde_json::Value;

use super::columns::{Columns, Rows};
use super::{Record, longest_line, postgres};
use crate::extract::Severity;
use crate::extract::sql::session::Session;
use crate::input::{Line, Text};

/// Cuts a stream of lines into its outermost objects.
#[derive(Default)]
struct Objects {
    record: Record,
    depth: usize,
    /// Whether each line is an object of its own, so that a broken one spoils no other.
    by_line: bool,
}

impl Objects {
    fn new(head: &str) -> Self {
        let is_object = |line: &str| line.starts_with("{\"") && line.trim_end().ends_with('}');
        Self {
            by_line: head.lines().take(3).any(is_object) && !head.trim_start().starts_with('['),
            ..Self::default()
        }
    }

    fn feed(&mut self, line: &str, number: u64, most: usize, mut each: impl FnMut(&str, u64)) {
        if self.by_line {
            if !line.trim().is_empty() {
                each(line, number);
            }
            return;
        }
        let (mut start, mut in_string, mut escaped) = (0, false, false);
        for (at, byte) in line.bytes().enumerate() {
            match byte {
                _ if std::mem::take(&mut escaped) => {}
                b'\\' => escaped = in_string,
                b'"' => in_string = !in_string,
                b'{' if !in_string => {
                    if self.depth == 0 {
                        (start, self.record) = (at, Record { text: String::new(), line: number });
                    }
                    self.depth += 1;
                }
                b'}' if !in_string && self.depth > 0 => {
                    self.depth -= 1;
                    if self.depth == 0 {
                        self.record.append("", &line[start..=at], most);
                        each(&self.record.text, self.record.line);
                    }
                }
                _ => {}
            }
        }
        if self.depth > 0 {
            self.record.append("", &line[start..], most);
        }
    }
}

/// The plain values of an object and of the objects in it, each under its own key.
fn flatten<'a>(value: &'a Value, cells: &mut Vec<(&'a str, Cow<'a, str>)>) {
    for (key, value) in value.as_object().into_iter().flatten() {
        match value {
            Value::String(text) => cells.push((key, text.into())),
            Value::Number(number) => cells.push((key, number.to_string().into())),
            _ => flatten(value, cells),
        }
    }
}

fn find_columns(cells: &[(&str, Cow<'_, str>)], query_column: Option<&str>) -> Option<Columns> {
    let names: Vec<&str> = cells.iter().map(|(name, _)| *name).collect();
    Columns::find(&names, query_column, |at| vec![&*cells[at].1])
}

pub(super) fn holds_queries(head: &str, query_column: Option<&str>) -> bool {
    let (mut objects, mut found) = (Objects::new(head), false);
    for line in head.lines().take(2000) {
        objects.feed(line, 0, usize::MAX, |text, _| {
            let (value, mut cells) =
                (serde_json::from_str(text).unwrap_or(Value::Null), Vec::new());
            flatten(&value, &mut cells);
            found = found
                || value.get("error_severity").is_some()
                || find_columns(&cells, query_column).is_some();
        });
    }
    found
}

pub(super) fn read(text: &mut Text<'_>, session: &mut Session<'_, '_>) -> io::Result<()> {
    let (mut objects, mut rows) = (Objects::new(text.head()), Rows::default());
    let (mut line, mut number, most) = (String::new(), 0, longest_line(session));
    let longest = if objects.by_line { most } else { session.settings().limits.max_file_size };
    // The key of the query, once a row has shown it.
    let mut key = session.settings().query_column.clone();
    while !session.is_over()
        && let Some(how) = text.next_line(&mut line, longest)?
    {
        number += 1;
        if how == Line::TooLong && !objects.by_line {
            return Err(io::Error::other(format!(
                "a line is longer than {longest} bytes; raise --max-file-size to read it"
            )));
        }
        objects.feed(&line, number, most, |text, line| match serde_json::from_str(text) {
            Ok(value) => row(&value, line, &mut key, &mut rows, session),
            Err(_) if text.len() >= most - 4 => session.too_long(line),
            Err(error) => session.output.problem(
                line,
                Severity::Error,
                "malformed row",
                format!("the record is no JSON: {error}"),
            ),
        });
    }
    if objects.depth > 0 {
        session.output.problem(
            objects.record.line,
            Severity::Error,
            "record cut off",
            "the file ends inside this record",
        );
    }
    Ok(())
}

fn row(
    value: &Value,
    line: u64,
    key: &mut Option<String>,
    rows: &mut Rows,
    session: &mut Session<'_, '_>,
) {
    let field = |name: &str| value[name].as_str().unwrap_or_default();
    if value.get("error_severity").is_some() {
        if !postgres::message(
            session,
            field("error_severity"),
            field("message"),
            field("dbname"),
            line,
        ) && !field("statement").is_empty()
        {
            postgres::message(session, "STATEMENT", field("statement"), field("dbname"), line);
        }
        return;
    }
    let mut cells = Vec::new();
    flatten(value, &mut cells);
    let may_search = key.is_some() && session.settings().query_column.is_none();
    let Some(columns) = find_columns(&cells, key.as_deref())
        .or_else(|| may_search.then(|| find_columns(&cells, None))?)
    else {
        return session.output.problem(
            line,
            Severity::Skipped,
            "no query text",
            "the record holds no query",
        );
    };
    key.get_or_insert_with(|| cells[columns.query].0.to_owned());
    let cell = |column: Option<usize>| column.map(|column| &*cells[column].1);
    rows.read(session, line, &cells[columns.query].1, cell(columns.count), cell(columns.database));
}
