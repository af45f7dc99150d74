//! A query with nothing around it but envelopes. A file of such text is a script, and no log.

use super::open::Open;
use super::plain_record;
use crate::logs::out::Out;
use crate::logs::stream::{Layer, Line};

pub(super) struct Bare {
    is_wrapped: bool,
    open: Open,
}

impl Bare {
    pub fn new(is_wrapped: bool) -> Self {
        Self { is_wrapped, open: Open::default() }
    }
}

impl Layer for Bare {
    fn open_lines(&self, lines: &mut Vec<u64>) -> bool {
        lines.extend(self.open.first_line());
        true
    }

    fn holds(&self, line: Line<'_>, out: &Out<'_>) -> bool {
        self.open.is_open() && line.is_inner && self.open.goes_on(line, out)
    }

    fn start(&mut self, _: Line<'_>, _: &mut Out<'_>) -> bool {
        false
    }

    fn more(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        if self.open.is_open() && line.is_inner {
            self.open.append(line, out);
            return true;
        }
        let is_own = self.open.offer(line, out);
        if !is_own {
            self.pause(out);
        }
        is_own
    }

    fn adopt(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        let is_start = self.is_wrapped && !line.is_inner && (out.probe.starts)(line.text);
        is_start.then(|| self.open.begin(line)).is_some()
    }

    /// Any program's messages may start like a statement, so one counts only if it goes on like one.
    fn pause(&mut self, out: &mut Out<'_>) {
        let is_query = self.open.text.trim_end().ends_with(';')
            || !(out.probe.find)(&self.open.text).is_empty();
        if !is_query {
            self.open.end(out);
        } else if let Some(line) = self.open.close(out) {
            out.record(plain_record(line));
        }
    }
}
