//! Oracle's SQL trace. A cursor's text stands once, and each `EXEC` of it is an execution.

use rustc_hash::FxHashMap;

use super::open::Open;
use super::plain_record;
use crate::logs::out::Out;
use crate::logs::stream::{Layer, Line, process_number};
use crate::logs::time::Time;
use crate::logs::{Record, Run, Server, Timing};

const START: &str = "PARSING IN CURSOR #";
/// Lines about a cursor, which may quote its values.
const DETAILS: [&str; 7] =
    ["WAIT #", "STAT #", "BINDS #", "CLOSE #", "XCTEND ", "  value=", "====="];
/// The bytes of text that are kept for later executions.
const KEPT: usize = 32 << 20;

#[derive(Default)]
pub(super) struct Trace {
    open: Open,
    parsing: u64,
    /// Whether the open cursor is the server's own look into its dictionary.
    is_internal: bool,
    /// Each cursor's text with its line; no text for an internal one.
    cursors: FxHashMap<u64, (String, u64)>,
    bytes: usize,
    time: Option<Time>,
}

pub(super) fn is_marked(line: &str) -> bool {
    line.starts_with(START)
}

fn cursor(rest: &str) -> u64 {
    process_number(rest.split([' ', ':']).next().unwrap_or(rest))
}

impl Trace {
    fn give(
        &self,
        cursor: u64,
        run: Run,
        timing: Option<Timing>,
        line: Line<'_>,
        out: &mut Out<'_>,
    ) {
        let Some((text, number)) = self.cursors.get(&cursor) else {
            if run == Run::Executed {
                out.trouble(
                    line.number,
                    crate::logs::Trouble::Cut("the trace lacks the text of this cursor"),
                );
            }
            return;
        };
        out.record(Record {
            line: *number,
            run,
            timing,
            time: self.time.or(line.facts.time),
            server: Some(Server::Oracle),
            is_typed: false,
            ..plain_record(line.with(text))
        });
    }

    /// `EXEC #7:c=0,e=20,...`, where `e` is in microseconds.
    fn call(&self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        let Some((call @ ("PARSE" | "EXEC" | "FETCH"), rest)) = line.text.split_once(" #") else {
            return false;
        };
        let elapsed =
            rest.split(',').find_map(|figure| figure.strip_prefix("e=")?.parse::<u64>().ok());
        let run = if call == "EXEC" { Run::Executed } else { Run::Mentioned };
        let timing = elapsed.map(|elapsed| Timing::once(elapsed as f64 / 1e3));
        timing.map(|timing| self.give(cursor(rest), run, Some(timing), line, out)).is_some()
    }
}

impl Layer for Trace {
    fn open_lines(&self, _: &mut Vec<u64>) -> bool {
        self.cursors.is_empty() && !self.open.is_open()
    }

    fn holds(&self, line: Line<'_>, _: &Out<'_>) -> bool {
        self.open.is_open() && !is_marked(line.text)
    }

    fn start(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        if let Some(time) = line.text.strip_prefix("*** ").and_then(Time::within) {
            self.time = Some(time);
        }
        let Some(rest) = line.text.strip_prefix(START) else {
            return line.text.starts_with(['P', 'E', 'F']) && self.call(line, out);
        };
        self.pause(out);
        out.saw_log(line.number, "the event 10046");
        self.parsing = cursor(rest);
        self.is_internal = rest.contains(" uid=0 ") && !rest.contains(" dep=0 ");
        self.open.begin(line.with(""));
        true
    }

    fn more(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        if !self.open.is_open() {
            return DETAILS.iter().any(|detail| line.text.starts_with(detail));
        }
        if line.text.trim_end() != "END OF STMT" {
            self.open.append(line, out);
        } else if let Some((whole, _)) = self.open.end(out) {
            let text = if self.is_internal { "" } else { whole.text.trim() };
            self.bytes += text.len() + 64;
            if self.bytes > KEPT {
                self.bytes = 0;
                self.cursors.clear();
            }
            self.bytes -= self
                .cursors
                .get(&self.parsing)
                .map_or(0, |(old, _)| self.bytes.min(old.len() + 64));
            self.cursors.insert(self.parsing, (text.to_owned(), whole.number));
            self.give(self.parsing, Run::Mentioned, None, line, out);
        }
        true
    }

    fn pause(&mut self, out: &mut Out<'_>) {
        if let Some((line, _)) = self.open.end(out) {
            out.trouble(line.number, super::ENDS_INSIDE);
        }
    }
}
