//! The text of one record, as its lines come.

use crate::logs::Trouble;
use crate::logs::out::Out;
use crate::logs::stream::{Facts, Line};

pub(in crate::logs) const ENDS_INSIDE: Trouble = Trouble::Cut("the log ends inside this record");
const GOES_ON: Trouble = Trouble::Cut(
    "the next line seems to go on with this record, behind a prefix that is not known",
);

#[derive(Default)]
pub(super) struct Open {
    pub text: String,
    /// 0 while no record is open.
    first_line: u64,
    last_line: u64,
    pub facts: Facts,
    has_lost_line: bool,
}

impl Open {
    pub fn is_open(&self) -> bool {
        self.first_line > 0
    }

    pub fn first_line(&self) -> Option<u64> {
        self.is_open().then_some(self.first_line)
    }

    pub fn ends_on(&self, line: u64) -> bool {
        self.is_open() && self.last_line == line
    }

    pub fn begin(&mut self, line: Line<'_>) {
        self.text.clear();
        self.text.push_str(line.text);
        self.first_line = line.number;
        self.last_line = line.number;
        self.facts = line.facts;
        self.has_lost_line = false;
    }

    pub fn append(&mut self, line: Line<'_>, out: &Out<'_>) {
        if self.text.len() <= out.longest() {
            self.text.extend(["\n", line.text]);
        }
        self.last_line = line.number;
    }

    /// Whether a line surely belongs to the record.
    pub fn goes_on(&self, line: Line<'_>, out: &Out<'_>) -> bool {
        self.is_open() && (out.probe.goes_on)(&self.text, line.text)
    }

    /// Takes a line with no marks if it belongs to the record, or seems to and so spoils it.
    pub fn offer(&mut self, line: Line<'_>, out: &Out<'_>) -> bool {
        if !self.is_open() {
            return false;
        }
        if self.goes_on(line, out) {
            self.append(line, out);
            return true;
        }
        let is_lost = !self.text.trim_end().ends_with(';')
            && (out.probe.is_fragment)(line.text)
            && (self.has_lost_line || (out.probe.find)(line.text).is_empty());
        self.has_lost_line |= is_lost;
        is_lost
    }

    /// Ends the record. Gives it as one line, and why it may be incomplete.
    pub fn end(&mut self, out: &Out<'_>) -> Option<(Line<'_>, Option<Trouble>)> {
        let number = Some(std::mem::take(&mut self.first_line)).filter(|line| *line > 0)?;
        let is_unfinished =
            out.cut_line == Some(self.last_line) && !self.text.trim_end().ends_with(';');
        let doubt =
            if self.has_lost_line { Some(GOES_ON) } else { is_unfinished.then_some(ENDS_INSIDE) };
        Some((Line { text: &self.text, number, is_inner: false, facts: self.facts }, doubt))
    }

    /// Ends the record, and gives it unless it may be incomplete.
    pub fn close(&mut self, out: &mut Out<'_>) -> Option<Line<'_>> {
        let (line, doubt) = self.end(out)?;
        doubt.map(|doubt| out.trouble(line.number, doubt)).is_none().then_some(line)
    }
}
