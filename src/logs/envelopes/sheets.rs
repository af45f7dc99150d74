//! Tables that are no text: Parquet files and workbooks. A row's number stands for its line.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek};

use calamine::{DataRef, Reader, Xlsx};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field as Value;

use crate::input::Stream;
use crate::logs::out::Out;
use crate::logs::rows::{Field, Rows, is_known_column};
use crate::logs::stream::{Facts, Line};
use crate::logs::time::{DAY, Time};
use crate::threads::contain;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sheets {
    Parquet,
    Workbook,
}

impl Sheets {
    /// By a file's first bytes. The only zip files that are not unpacked are workbooks.
    pub fn of(start: &[u8]) -> Option<Self> {
        match start {
            [b'P', b'A', b'R', b'1', 0x15, ..] => Some(Self::Parquet),
            [b'P', b'K', 3, 4, ..] => Some(Self::Workbook),
            _ => None,
        }
    }

    pub(in crate::logs) fn read(self, bytes: &mut dyn Read, out: &mut Out<'_>) -> io::Result<()> {
        // Both formats have their index at the end.
        let mut file = tempfile::tempfile()?;
        io::copy(bytes, &mut file)?;
        file.rewind()?;
        let mut rows = Rows::new(1);
        let result = contain(|| match self {
            Self::Parquet => parquet(file, &mut rows, out).map_err(|error| error.to_string()),
            Self::Workbook => workbook(file, &mut rows, out).map_err(|error| error.to_string()),
        });
        rows.finish(out);
        let kind = if self == Self::Parquet { "Parquet file" } else { "workbook" };
        let is_packing =
            |why: &String| why.to_lowercase().contains("brotli") || why.contains("LZO");
        match result {
            Ok(Ok(())) => Ok(()),
            Ok(Err(why)) if is_packing(&why) => Err(io::Error::other(
                "the Parquet file's compression is not read; write it with snappy, zstd, gzip or lz4",
            )),
            // The libraries' messages may quote a cell.
            _ => Err(io::Error::other(format!("the {kind} is damaged or cut off"))),
        }
    }
}

fn parquet(file: File, rows: &mut Rows, out: &mut Out<'_>) -> parquet::errors::Result<()> {
    let reader = SerializedFileReader::new(file)?;
    for (line, row) in (1..).zip(reader.get_row_iter(None)?) {
        let mut fields = Vec::new();
        for (name, value) in row?.into_columns() {
            flatten(&name, &value, line, &mut fields);
        }
        rows.take(&fields, Facts::default(), out);
        if out.is_over() {
            break;
        }
    }
    Ok(())
}

fn flatten(name: &str, value: &Value, line: u64, fields: &mut Vec<Field<'static>>) {
    let text = match value {
        Value::Group(group) => {
            return group
                .get_column_iter()
                .for_each(|(name, inner)| flatten(name, inner, line, fields));
        }
        Value::ListInternal(list) => {
            return list.elements().iter().for_each(|item| flatten(name, item, line, fields));
        }
        Value::Null => String::new(),
        Value::Str(text) => text.clone(),
        Value::Bytes(bytes) => String::from_utf8_lossy(bytes.data()).into_owned(),
        Value::TimestampMillis(since) | Value::TimestampMicros(since) => since.to_string(),
        other => other.to_string(),
    };
    fields.push(Field { name: name.to_owned().into(), value: text.into(), line });
}

/// The rows of one sheet, as they come.
#[derive(Default)]
struct Sheet {
    names: Vec<String>,
    has_header: bool,
    cells: Vec<Cow<'static, str>>,
    row: u32,
}

impl Sheet {
    /// Rows are titles or labels until one names a known column or holds a long text.
    fn flush(&mut self, rows: &mut Rows, out: &mut Out<'_>) {
        let cells = std::mem::take(&mut self.cells);
        let is_label = |cell: &Cow<'_, str>| {
            cell.len() <= 64 && !(cell.contains(' ') && (out.probe.starts)(cell))
        };
        if !self.has_header && cells.iter().all(is_label) {
            self.has_header = cells.iter().any(|cell| is_known_column(cell, out.options));
            self.names = cells.into_iter().map(Cow::into_owned).collect();
            return;
        }
        self.has_header = true;
        let row = Line {
            text: "",
            number: u64::from(self.row) + 1,
            is_inner: false,
            facts: Facts::default(),
        };
        rows.take_cells(&self.names, &cells, row, out);
    }
}

fn workbook(file: File, rows: &mut Rows, out: &mut Out<'_>) -> Result<(), calamine::XlsxError> {
    /// Excel's last column, and its day of 1 January 1970.
    const COLUMNS: usize = 1 << 14;
    const EPOCH: f64 = 25_569.0;
    // As archives are read, so that the reader of zip files is compiled once.
    let stream: Box<dyn Stream> = Box::new(file);
    let mut book = Xlsx::new(BufReader::new(stream))?;
    for name in book.sheet_names() {
        let mut reader = match book.worksheet_cells_reader(&name) {
            Err(calamine::XlsxError::NotAWorksheet(_)) => continue,
            reader => reader?,
        };
        let mut sheet = Sheet::default();
        while let Some(cell) = reader.next_cell()?.filter(|_| !out.is_over()) {
            let (row, column) = cell.get_position();
            if row != sheet.row {
                sheet.flush(rows, out);
                sheet.row = row;
            }
            let text = match cell.get_value() {
                DataRef::DateTime(days) => {
                    Time(((days.as_f64() - EPOCH) * DAY as f64).round().clamp(0.0, 1e14) as i64)
                        .to_string()
                }
                value => calamine::Data::from(value.clone()).to_string().replace("_x000D_", ""),
            };
            sheet.cells.resize((column as usize).min(COLUMNS), Cow::Borrowed(""));
            sheet.cells.push(text.into());
        }
        sheet.flush(rows, out);
    }
    Ok(())
}
