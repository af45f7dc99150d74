//! Turns the nested values of JSON or XML into rows, as they come.
//!
//! An item of a list is a row, and so is an object that holds a query. Any other object adds its
//! fields to the one around it.

use crate::logs::out::Out;
use crate::logs::rows::{Field, Rows};
use crate::logs::stream::Facts;

/// The deepest nesting.
pub(super) const DEEPEST: usize = 128;

/// An object with more fields is read in parts, so that a document of any size streams.
const WIDEST: usize = 1000;

pub(super) struct Tree {
    rows: Rows,
    fields: Vec<Field<'static>>,
    /// Where in `fields` each open object starts.
    starts: Vec<usize>,
    pub facts: Facts,
}

impl Tree {
    pub fn new(depth: usize) -> Self {
        Self {
            rows: Rows::new(depth),
            fields: Vec::new(),
            starts: Vec::new(),
            facts: Facts::default(),
        }
    }

    pub fn open_lines(&self, lines: &mut Vec<u64>) -> bool {
        self.rows.open_lines(lines)
    }

    pub fn enter(&mut self) {
        self.starts.push(self.fields.len());
    }

    pub fn field(&mut self, name: &str, value: String, line: u64, out: &mut Out<'_>) {
        if self.fields.len() - self.start() >= WIDEST {
            self.flush(self.start(), out);
        }
        self.fields.push(Field { name: name.to_owned().into(), value: value.into(), line });
    }

    /// A string in a list. Notebooks keep a text as the list of its lines.
    pub fn item(&mut self, name: &str, value: String, line: u64, out: &mut Out<'_>) {
        let start = self.start();
        if let Some(last) = self.fields[start..].last_mut().filter(|last| last.name == name)
            && last.value.len() <= out.longest()
        {
            let ends_line = last.value.ends_with('\n');
            let goes_on =
                || (out.probe.starts)(&last.value) && (out.probe.goes_on)(&last.value, &value);
            if ends_line && !(out.probe.starts)(&value) || goes_on() {
                last.value.to_mut().extend([if ends_line { "" } else { "\n" }, &value]);
                return;
            }
        }
        self.field(name, value, line, out);
    }

    pub fn leave(&mut self, is_item: bool, out: &mut Out<'_>) {
        let start = self.starts.pop().unwrap_or(0);
        if is_item || self.starts.is_empty() || Rows::has_query(&self.fields[start..], out) {
            self.flush(start, out);
        }
    }

    /// Ends an object whose fields belong to the one around it, whatever they are.
    pub fn dissolve(&mut self) {
        self.starts.pop();
    }

    fn start(&self) -> usize {
        self.starts.last().copied().unwrap_or(0)
    }

    fn flush(&mut self, start: usize, out: &mut Out<'_>) {
        let (around, own) = self.fields.split_at(start);
        let time = Rows::time_of(&around[around.len().saturating_sub(32)..]);
        self.rows.take(own, Facts { time: time.or(self.facts.time), ..self.facts }, out);
        self.fields.truncate(start);
    }

    /// Gives up a broken document. What was read of it falls into the net.
    pub fn abandon(&mut self, out: &mut Out<'_>) {
        self.starts.clear();
        for field in self.fields.drain(..) {
            out.unclaimed(field.as_line(self.facts));
        }
    }

    pub fn finish(&mut self, out: &mut Out<'_>) {
        self.abandon(out);
        self.rows.finish(out);
    }
}
