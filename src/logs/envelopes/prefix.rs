//! A prefix on each line: docker compose, kubectl, a container runtime's file, or a timestamp.

use crate::logs::out::Out;
use crate::logs::stream::{Layer, Line, Streams};
use crate::logs::time::Time;

pub(super) struct Prefix {
    streams: Streams,
    /// The start of a line that the runtime has broken in pieces.
    partial: String,
    partial_line: u64,
}

#[derive(Default)]
struct Unwrapped<'a> {
    /// The container or stream.
    source: &'a str,
    time: Option<Time>,
    text: &'a str,
    is_partial: bool,
}

/// `db-1  | text`
fn compose(line: &str) -> Option<Unwrapped<'_>> {
    let (source, rest) = line.split_once(' ')?;
    let text = rest.trim_start_matches(' ').strip_prefix('|')?;
    let is_name = source.starts_with(|c: char| c.is_ascii_alphabetic())
        && source.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte));
    let text = if text.is_empty() { text } else { text.strip_prefix(' ')? };
    is_name.then(|| Unwrapped { source, text, ..Unwrapped::default() })
}

/// `[pod/db-0/postgres] text`
fn kubectl(line: &str) -> Option<Unwrapped<'_>> {
    let (source, text) = line.strip_prefix("[pod/")?.split_once(']')?;
    Some(Unwrapped { source, text: text.strip_prefix(' ').unwrap_or(text), ..Unwrapped::default() })
}

/// `2026-01-05T09:00:00.1Z text`, where a runtime puts `stdout F` or `stdout P` before the text.
fn timestamp(line: &str) -> Option<Unwrapped<'_>> {
    if line.as_bytes().get(10) != Some(&b'T') {
        return None;
    }
    let (stamp, text) = line.split_once(' ').unwrap_or((line, ""));
    if !stamp.bytes().all(|byte| byte.is_ascii_digit() || b"-:.+TZ".contains(&byte)) {
        return None;
    }
    let time = Some(Time::at_start(stamp)?);
    let mut words = text.splitn(3, ' ');
    Some(match (words.next(), words.next()) {
        (Some(source @ ("stdout" | "stderr")), Some(flag @ ("F" | "P"))) => {
            let text = words.next().unwrap_or_default();
            Unwrapped { source, time, text, is_partial: flag == "P" }
        }
        _ => Unwrapped { time, text, ..Unwrapped::default() },
    })
}

impl Prefix {
    pub fn new(depth: usize) -> Self {
        Self { streams: Streams::new(depth), partial: String::new(), partial_line: 0 }
    }
}

impl Layer for Prefix {
    fn open_lines(&self, lines: &mut Vec<u64>) -> bool {
        self.partial.is_empty() && self.streams.open_lines(lines)
    }

    fn start(&mut self, mut line: Line<'_>, out: &mut Out<'_>) -> bool {
        let Some(found) = [timestamp, kubectl, compose].iter().find_map(|read| read(line.text))
        else {
            return false;
        };
        line.facts.time = found.time.or(line.facts.time);
        line.is_inner = false;
        if !found.source.is_empty() {
            line.facts = line.facts.through("prefix");
        }
        if !found.is_partial && self.partial.is_empty() {
            self.streams.named(found.source).take(line.with(found.text), out);
            return true;
        }
        if self.partial.len() <= out.longest() {
            self.partial.push_str(found.text);
        }
        self.partial_line = line.number;
        if !found.is_partial {
            self.streams.named(found.source).take(line.with(&self.partial), out);
            self.partial.clear();
        }
        true
    }

    fn more(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        self.streams.carry_on(line, out)
    }

    fn finish(&mut self, out: &mut Out<'_>) {
        if !self.partial.is_empty() {
            out.trouble(self.partial_line, crate::logs::forms::ENDS_INSIDE);
        }
        self.streams.finish(out);
    }
}
