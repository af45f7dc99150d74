//! The tables that users get, as CSV or Parquet.

use std::collections::BTreeSet;
use std::io::Write;
use std::sync::Arc;

use parquet::column::writer::ColumnWriter;
use parquet::file::writer::SerializedFileWriter;
use rusqlite::types::Value;

use super::{Dataset, Filter, Id, Row};
use crate::error::{At, Result};
use crate::logs::time::Time;

/// Rows in one group of a Parquet file.
const GROUP: usize = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Table {
    Hypergraphs,
    Occurrences,
    Problems,
    Statements,
}

impl Table {
    pub const ALL: [Self; 4] =
        [Self::Hypergraphs, Self::Occurrences, Self::Problems, Self::Statements];

    pub fn name(self) -> &'static str {
        ["hypergraphs", "occurrences", "problems", "statements"][self as usize]
    }

    fn columns(self, format: i32) -> Vec<&'static str> {
        let list = [
            Row::COLUMNS.trim_end_matches(", collections, classes, cyclic, tables"),
            "hypergraph, name, collection, class, source, line, count, notes",
            "source, line, severity, message",
            "id, count, total_ms, max_ms, first_seen, last_seen, tables, hypergraphs, hw_lower, hw_upper, incomplete, text",
        ];
        let added = (self == Self::Hypergraphs && format > 1).then_some("cyclic");
        list[self as usize].split(", ").chain(added).collect()
    }
}

impl Dataset {
    pub fn columns(&self, table: Table) -> Vec<&'static str> {
        table.columns(self.format)
    }

    /// The rows of a table that belong to the chosen hypergraphs. Problems belong to collections.
    pub fn each_row(
        &self,
        table: Table,
        filter: &Filter,
        mut each: impl FnMut(Vec<Value>) -> Result<()>,
    ) -> Result<()> {
        let columns = table.columns(self.format);
        let ids: BTreeSet<Id> = self.ids(filter)?.into_iter().collect();
        let list = columns.join(", ");
        let sql = match table {
            Table::Hypergraphs => format!("SELECT {list} FROM hypergraphs ORDER BY id"),
            Table::Occurrences => format!("SELECT {list} FROM occurrences ORDER BY file, id"),
            Table::Problems => format!(
                "SELECT {list}, (SELECT collection FROM files WHERE id = file) FROM problems ORDER BY file, rowid"
            ),
            Table::Statements => format!(
                "SELECT {} FROM statements s CROSS JOIN texts t ON t.id = s.id ORDER BY s.id",
                super::statements::COLUMNS
            ),
        };
        self.each(&sql, [], |row| {
            let is_chosen = match table {
                Table::Hypergraphs => ids.contains(&row.get(0)?),
                Table::Occurrences => {
                    ids.contains(&row.get(0)?)
                        && filter.takes(&row.get::<_, String>(2)?, &row.get::<_, String>(3)?)
                }
                Table::Problems => {
                    filter.collections.is_empty() || filter.collections.contains(&row.get(4)?)
                }
                Table::Statements => self.takes_statement(row.get(0)?, filter, &ids)?,
            };
            let cell = |at: usize| {
                Ok(match row.get(at)? {
                    Value::Integer(time) if columns[at].ends_with("_seen") => {
                        Time(time).to_string().into()
                    }
                    value => value,
                })
            };
            if is_chosen {
                each((0..columns.len()).map(cell).collect::<Result<_>>()?)
            } else {
                Ok(())
            }
        })
    }

    /// A statement belongs to a choice that has one of its occurrences.
    fn takes_statement(&self, statement: Id, filter: &Filter, ids: &BTreeSet<Id>) -> Result<bool> {
        if !filter.picks_hypergraphs() && filter.collections.is_empty() && filter.classes.is_empty()
        {
            return Ok(true);
        }
        let places: Vec<(Id, String, String)> = self.all(
            "SELECT hypergraph, collection, class FROM occurrences WHERE statement = ?",
            [statement],
            |row| row.try_into(),
        )?;
        Ok(places
            .iter()
            .any(|(id, collection, class)| ids.contains(id) && filter.takes(collection, class)))
    }

    pub fn write_csv(&self, table: Table, filter: &Filter, out: &mut dyn Write) -> Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        writer.write_record(table.columns(self.format)).map_err(crate::Error::new)?;
        let cell = |value: Value| match value {
            Value::Integer(whole) => whole.to_string(),
            Value::Real(real) => real.to_string(),
            Value::Text(text) => crate::text::cell(&text).into_owned(),
            Value::Null | Value::Blob(_) => String::new(),
        };
        self.each_row(table, filter, |row| {
            writer.write_record(row.into_iter().map(cell)).map_err(crate::Error::new)
        })?;
        Ok(writer.flush()?)
    }

    pub fn parquet(&self, table: Table, filter: &Filter) -> Result<Vec<u8>> {
        let field = |name: &str| match name {
            "name" | "collection" | "class" | "source" | "notes" | "severity" | "message"
            | "first_seen" | "last_seen" | "tables" | "hypergraphs" | "text" => {
                format!("optional binary {name} (STRING);")
            }
            "fhw_lower" | "fhw_upper" | "total_ms" | "max_ms" => format!("optional double {name};"),
            _ => format!("optional int64 {name};"),
        };
        let schema = format!(
            "message {} {{ {} }}",
            table.name(),
            table.columns(self.format).into_iter().map(field).collect::<String>()
        );
        let schema = parquet::schema::parser::parse_message_type(&schema).at("Parquet")?;
        let (mut writer, mut rows) = (
            SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::default())
                .at("Parquet")?,
            Vec::new(),
        );
        self.each_row(table, filter, |row| {
            rows.push(row);
            if rows.len() == GROUP {
                write_group(&mut writer, &std::mem::take(&mut rows)).at("Parquet")
            } else {
                Ok(())
            }
        })?;
        write_group(&mut writer, &rows).and_then(|()| writer.into_inner()).at("Parquet")
    }
}

fn write_group(
    writer: &mut SerializedFileWriter<Vec<u8>>,
    rows: &[Vec<Value>],
) -> parquet::errors::Result<()> {
    let (mut group, mut at) = (writer.next_row_group()?, 0);
    while let Some(mut column) = group.next_column()? {
        let cells = || rows.iter().map(|row| &row[at]);
        let present: Vec<i16> = cells().map(|cell| i16::from(*cell != Value::Null)).collect();
        let whole =
            |cell: &Value| if let Value::Integer(whole) = cell { Some(*whole) } else { None };
        let real = |cell: &Value| {
            if let Value::Real(real) = cell {
                Some(*real)
            } else {
                whole(cell).map(|whole| whole as f64)
            }
        };
        let text = |cell: &Value| {
            if let Value::Text(text) = cell { Some(text.as_str().into()) } else { None }
        };
        match column.untyped() {
            ColumnWriter::Int64ColumnWriter(out) => out.write_batch(
                &cells().filter_map(whole).collect::<Vec<_>>(),
                Some(&present),
                None,
            )?,
            ColumnWriter::DoubleColumnWriter(out) => out.write_batch(
                &cells().filter_map(real).collect::<Vec<_>>(),
                Some(&present),
                None,
            )?,
            ColumnWriter::ByteArrayColumnWriter(out) => out.write_batch(
                &cells().filter_map(text).collect::<Vec<_>>(),
                Some(&present),
                None,
            )?,
            _ => unreachable!("the schema has no other type"),
        };
        column.close()?;
        at += 1;
    }
    group.close().map(drop)
}
