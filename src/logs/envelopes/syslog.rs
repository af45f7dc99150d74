//! Syslog and the journal: a header on each line, and long messages in numbered pieces.

use std::borrow::Cow;
use std::collections::VecDeque;

use crate::logs::Trouble;
use crate::logs::out::Out;
use crate::logs::stream::{Facts, Layer, Line, Streams, process_number};
use crate::logs::time::Time;

/// How many later messages may come between two pieces of one.
const INTERLEAVED: usize = 512;

pub(super) struct Syslog {
    streams: Streams,
    /// In the order of their first pieces.
    waiting: VecDeque<Message>,
}

struct Message {
    program: String,
    text: String,
    line: u64,
    last_line: u64,
    facts: Facts,
    /// The number of its last piece, while more may come.
    piece: Option<u32>,
}

struct Header<'a> {
    program: &'a str,
    process: &'a str,
    /// All that stands before the text.
    prefix: &'a str,
    text: &'a str,
}

/// `<134>1 TIME HOST PROGRAM PROCESS ID [DATA] text`
fn structured(line: &str) -> Option<Header<'_>> {
    let rest = line.trim_start_matches(|c: char| c.is_ascii_digit()).trim_start_matches(' ');
    let (priority, rest) = rest.strip_prefix('<')?.split_once(">1 ")?;
    priority.parse::<u8>().ok()?;
    let mut words = rest.splitn(6, ' ');
    let program = words.nth(2)?;
    let process = words.next()?;
    let mut text = words.nth(1).unwrap_or_default();
    if text == "-" || text.starts_with("- ") {
        text = text.get(2..).unwrap_or_default();
    } else if text.starts_with('[')
        && text.split(']').next().is_some_and(|data| data.contains("=\""))
    {
        text = text.split_once("\"] ").map_or("", |(_, text)| text);
    }
    let prefix = &line[..line.len() - text.len()];
    Some(Header { program, process, prefix, text: text.trim_start_matches('\u{feff}') })
}

/// `TIME HOST program[process]: text`, in any notation of time.
fn traditional(line: &str) -> Option<Header<'_>> {
    let is_name = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '/')
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_./".contains(&byte))
    };
    let is_clock = |word: &str| {
        let seconds = word.trim_end_matches(']').split_once('.');
        word.bytes().filter(|byte| *byte == b':').count() >= 2
            || seconds
                .is_some_and(|(_, fraction)| fraction.len() == 6 && fraction.parse::<u32>().is_ok())
    };
    let mut since_clock = None;
    for word in line.split(' ').filter(|word| !word.is_empty()).take(7) {
        let end = word.as_ptr().addr() - line.as_ptr().addr() + word.len();
        let header = |program, process| {
            let text = line[end..].strip_prefix(' ').unwrap_or(&line[end..]);
            Some(Header { program, process, prefix: &line[..end], text })
        };
        if word.bytes().any(|byte| matches!(byte, b',' | b'|' | b'"' | b'\t' | b'=' | b'{')) {
            return None;
        }
        let Some(words) = since_clock else {
            since_clock = is_clock(word).then_some(0);
            continue;
        };
        let tag = word.strip_suffix(':');
        if let Some((program, process)) = tag.unwrap_or(word).split_once('[') {
            return header(program, process.strip_suffix(']')?).filter(|_| is_name(program));
        }
        if let Some(program) = tag {
            let is_tag = words == 1 && is_name(program) && program.starts_with(char::is_lowercase);
            return header(program, program).filter(|_| is_tag);
        }
        // After a prefix of another kind, the header is that of the text within.
        if is_clock(word) || words == 2 {
            return None;
        }
        since_clock = Some(words + 1);
    }
    None
}

/// The number and the text of `[5-2] text`, perhaps behind a name in brackets as on Heroku. `[2] text`
/// is a piece only if it is the first, or the `next` of its process.
fn piece(text: &str, next: Option<u32>) -> Option<(u32, &str)> {
    let (tag, rest) = text.strip_prefix('[')?.split_once(']')?;
    let rest = rest.strip_prefix(' ').unwrap_or(rest);
    match tag.split_once('-') {
        Some((sequence, number)) if sequence.parse::<u64>().is_ok() => {
            Some((number.parse().ok()?, rest))
        }
        _ if tag.starts_with(char::is_uppercase) && rest.get(1..2)?.parse::<u8>().is_ok() => {
            piece(rest, None)
        }
        _ => tag
            .parse()
            .ok()
            .filter(|number| *number == 1 || Some(*number) == next)
            .map(|number| (number, rest)),
    }
}

fn unescaped(text: &str) -> Cow<'_, str> {
    if let Some(rest) = text.strip_prefix("^I") {
        format!("\t{}", rest.replace("^I", "\t")).into()
    } else if text.contains("#01") {
        text.replace("#011", "\t").replace("#012", "\n").replace("#015", "").into()
    } else {
        text.into()
    }
}

impl Syslog {
    pub fn new(depth: usize) -> Self {
        Self { streams: Streams::new(depth), waiting: VecDeque::new() }
    }

    /// Hands on the messages that are complete, or that have waited behind more than `most` others.
    fn release(&mut self, most: usize, out: &mut Out<'_>) {
        while let Some(first) = self.waiting.front()
            && (first.piece.is_none() || self.waiting.len() > most)
        {
            if out.cut_line == Some(first.last_line) {
                out.cut_line = Some(first.line);
            }
            let line =
                Line { text: &first.text, number: first.line, is_inner: false, facts: first.facts };
            self.streams.named(&first.program).take_all(line, out);
            self.waiting.pop_front();
        }
    }
}

impl Message {
    fn append(&mut self, text: &str, line: u64, out: &Out<'_>) {
        // Only a line of some 900 bytes is broken, and always before a space.
        let is_broken = text.starts_with(' ')
            && self.text.rsplit('\n').next().is_some_and(|last| last.len() > 600);
        if self.text.len() <= out.longest() {
            self.text.push_str(if is_broken { "" } else { "\n" });
            self.text.push_str(text);
        }
        self.last_line = line;
    }
}

impl Layer for Syslog {
    fn open_lines(&self, lines: &mut Vec<u64>) -> bool {
        lines.extend(self.waiting.iter().map(|message| message.line));
        self.streams.open_lines(lines)
    }

    fn start(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        let Some(header) = structured(line.text).or_else(|| traditional(line.text)) else {
            return false;
        };
        let process = process_number(header.process.trim_start_matches("postgres."));
        let is_own =
            |message: &&mut Message| message.facts.process == process && message.piece.is_some();
        let earlier = self.waiting.iter_mut().rev().find(is_own);
        let next = earlier.as_ref().and_then(|earlier| earlier.piece?.checked_add(1));
        let found = piece(header.text, next);
        let text = unescaped(found.map_or(header.text, |(_, text)| text));
        let number = found.map(|(number, _)| number);
        match earlier {
            Some(earlier) if number == next => {
                earlier.append(&text, line.number, out);
                earlier.piece = number;
                return true;
            }
            Some(earlier) if number.is_some_and(|number| number > 1) && number > next => {
                out.trouble(earlier.line, Trouble::Cut("a piece of this record is missing"));
                earlier.text.clear();
                earlier.piece = None;
                return true;
            }
            Some(earlier) => earlier.piece = None,
            None => {}
        }
        let starts_message = number.is_none_or(|number| number <= 1) || text.contains(":  ");
        if !starts_message {
            out.trouble(line.number, Trouble::Cut("this piece of a record has no start"));
            return true;
        }
        self.waiting.push_back(Message {
            program: header.program.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned(),
            text: text.into_owned(),
            line: line.number,
            last_line: line.number,
            facts: Facts {
                time: Time::within(header.prefix).or(line.facts.time),
                process,
                ..line.facts.through("syslog")
            },
            piece: number,
        });
        self.release(INTERLEAVED, out);
        true
    }

    /// The journal prints the later lines of a message with no header.
    fn more(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        match self.waiting.back_mut() {
            Some(last) if line.is_inner || line.text.starts_with([' ', '\t']) => {
                last.append(line.text, line.number, out);
                true
            }
            Some(_) => false,
            None => self.streams.carry_on(line, out),
        }
    }

    fn finish(&mut self, out: &mut Out<'_>) {
        self.release(0, out);
        self.streams.finish(out);
    }
}
