//! JSON documents of any size and shape, one after the other.
//!
//! Lines are pushed through it, where `serde_json` pulls; that decodes the strings.

use super::tree::{DEEPEST, Tree};
use crate::logs::Trouble;
use crate::logs::out::Out;
use crate::logs::stream::{Layer, Line};

pub(super) struct Json {
    tree: Tree,
    open: Vec<Container>,
    expects: Expects,
    /// The key of the value at hand.
    key: String,
    first_line: u64,
    /// Whether the open document had a key on its first line, as one of JSON Lines has.
    is_one_liner: bool,
    /// Whether a document has given a record, so that a broken one is surely a loss.
    has_records: bool,
}

enum Container {
    Object,
    /// With its key.
    List(String),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Expects {
    Key,
    Colon,
    Value,
    Comma,
}

fn starts_document(line: &str) -> bool {
    let line = line.trim_start();
    let rest = line.trim_start_matches(['[', ' ']);
    match rest.strip_prefix('{').map(str::trim_start) {
        Some(inside) => inside.is_empty() || inside.starts_with('"'),
        None => line.starts_with('[') && (rest.is_empty() || rest.starts_with('"')),
    }
}

/// The string that a text starts with, and the rest.
fn string(text: &str) -> Option<(String, &str)> {
    let mut at = 1;
    loop {
        at += memchr::memchr2(b'"', b'\\', text.as_bytes().get(at..)?)?;
        if text.as_bytes()[at] == b'"' {
            break;
        }
        at += 2;
    }
    let (literal, rest) = text.split_at(at + 1);
    let value = match literal.contains('\\') {
        true => serde_json::from_str(&literal.replace('\t', "\\t")).ok()?,
        false => literal[1..at].to_owned(),
    };
    Some((value, rest))
}

impl Json {
    pub fn new(depth: usize) -> Self {
        Self {
            tree: Tree::new(depth),
            open: Vec::new(),
            expects: Expects::Value,
            key: String::new(),
            first_line: 0,
            is_one_liner: false,
            has_records: false,
        }
    }

    fn read(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        self.tree.facts = line.facts;
        let before = out.records;
        let mut rest = line.text.trim_start();
        while !rest.is_empty() {
            match self.token(rest, line.number, out) {
                Some(after) => rest = after.trim_start(),
                None => return self.fail(line.number, out),
            }
            self.has_records |= out.records > before;
        }
        true
    }

    /// Reads the token that a text starts with, and returns the rest.
    fn token<'a>(&mut self, text: &'a str, line: u64, out: &mut Out<'_>) -> Option<&'a str> {
        let first = text.as_bytes()[0];
        match (self.expects, first) {
            (Expects::Colon, b':') => self.expects = Expects::Value,
            (_, b',') if self.open.is_empty() => {}
            (Expects::Comma, b',') => self.expects = self.next_member(),
            (Expects::Key, b'"') => {
                let (key, rest) = string(text)?;
                self.key = key;
                self.expects = Expects::Colon;
                self.is_one_liner |= line == self.first_line;
                return Some(rest);
            }
            (Expects::Value, b'{' | b'[') if self.open.len() < DEEPEST => self.enter(first, line),
            (Expects::Key | Expects::Comma, b'}') | (Expects::Value | Expects::Comma, b']') => {
                self.leave(first, out)?;
            }
            (Expects::Value, _) => return self.scalar(text, line, out),
            _ => return None,
        }
        Some(&text[1..])
    }

    fn next_member(&self) -> Expects {
        if matches!(self.open.last(), Some(Container::Object)) {
            Expects::Key
        } else {
            Expects::Value
        }
    }

    fn enter(&mut self, bracket: u8, line: u64) {
        if self.open.is_empty() {
            self.first_line = line;
            self.is_one_liner = false;
            self.key.clear();
        }
        let key = match self.open.last() {
            Some(Container::List(key)) => key.clone(),
            _ => std::mem::take(&mut self.key),
        };
        if bracket == b'{' || self.is_item() {
            self.tree.enter();
        }
        self.open.push(if bracket == b'{' { Container::Object } else { Container::List(key) });
        self.expects = self.next_member();
    }

    /// Whether the value at hand stands in a list or alone.
    fn is_item(&self) -> bool {
        !matches!(self.open.last(), Some(Container::Object))
    }

    fn leave(&mut self, bracket: u8, out: &mut Out<'_>) -> Option<()> {
        self.open.pop_if(|open| matches!(open, Container::Object) == (bracket == b'}'))?;
        if bracket == b'}' || self.is_item() {
            self.tree.leave(self.is_item(), out);
        }
        self.expects = if self.open.is_empty() { Expects::Value } else { Expects::Comma };
        Some(())
    }

    fn scalar<'a>(&mut self, text: &'a str, line: u64, out: &mut Out<'_>) -> Option<&'a str> {
        let (value, rest) = if text.starts_with('"') {
            string(text)?
        } else {
            let (word, rest) = text.split_at(text.find([',', '}', ']', ' ']).unwrap_or(text.len()));
            let is_valid = ["true", "false", "null"].contains(&word) || word.parse::<f64>().is_ok();
            (is_valid.then(|| word.replace("null", ""))?, rest)
        };
        match self.open.last()? {
            Container::Object => self.tree.field(&self.key, value, line, out),
            Container::List(key) => self.tree.item(key, value, line, out),
        }
        self.expects = Expects::Comma;
        Some(rest)
    }

    /// Gives up the open document. Unless it is surely a record, the line is left to the others.
    fn fail(&mut self, line: u64, out: &mut Out<'_>) -> bool {
        let is_deep = self.open.len() >= DEEPEST;
        let is_loss = self.has_records || is_deep;
        if is_loss {
            let broken = Trouble::Malformed("the record is no JSON".to_owned());
            out.trouble(line, if is_deep { Trouble::TooDeep } else { broken });
        }
        self.open.clear();
        self.expects = Expects::Value;
        self.tree.abandon(out);
        is_loss
    }
}

impl Layer for Json {
    fn open_lines(&self, lines: &mut Vec<u64>) -> bool {
        self.open.is_empty() && self.tree.open_lines(lines)
    }

    fn holds(&self, _: Line<'_>, _: &Out<'_>) -> bool {
        !self.open.is_empty()
    }

    fn start(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        if !starts_document(line.text) {
            return false;
        }
        // A log form must not take a broken record for a line of its own.
        if !self.read(line, out) {
            out.unclaimed(line);
        }
        true
    }

    fn more(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        if self.is_one_liner && line.text.starts_with("{\"") && !self.is_item() {
            self.fail(self.first_line, out);
        }
        !self.open.is_empty() && self.read(line, out)
    }

    fn finish(&mut self, out: &mut Out<'_>) {
        // An audit log that is still written to lacks only its last bracket.
        if self.has_records && self.open.iter().any(|open| matches!(open, Container::Object)) {
            out.trouble(self.first_line, crate::logs::forms::ENDS_INSIDE);
        }
        self.tree.finish(out);
    }
}
