//! XML: each attribute is a field, and so is each element that holds only text.

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::tree::{DEEPEST, Tree};
use crate::input::newlines;
use crate::logs::Trouble;
use crate::logs::out::Out;
use crate::logs::stream::{Layer, Line};

pub(super) struct Xml {
    tree: Tree,
    /// Lines that end inside a tag, and the first of them.
    unread: String,
    unread_line: u64,
    open: Vec<Element>,
}

struct Element {
    /// Its `name` attribute, as in `<data name="statement">`, or else its tag.
    name: String,
    /// Whether it is a field by that attribute, and no record.
    is_named: bool,
    text: String,
    line: u64,
    has_fields: bool,
}

/// A declaration, or the usual root of an export. Other lines with tags are more often web pages.
fn starts_document(line: &str) -> bool {
    let Some(tag) = line.trim_start().strip_prefix('<') else { return false };
    let tag = tag.split([' ', '>']).next().unwrap_or_default().to_ascii_lowercase();
    [
        "?xml",
        "audit",
        "audit_record",
        "event",
        "events",
        "tracedata",
        "ringbuffertarget",
        "resultset",
    ]
    .contains(&&*tag)
}

fn decoded(raw: &str) -> String {
    unescape(raw).map_or_else(|_| raw.to_owned(), Into::into)
}

impl Xml {
    pub fn new(depth: usize) -> Self {
        Self { tree: Tree::new(depth), unread: String::new(), unread_line: 0, open: Vec::new() }
    }

    fn read(&mut self, line: Line<'_>, out: &mut Out<'_>) {
        self.tree.facts = line.facts;
        if self.unread.is_empty() {
            self.unread_line = line.number;
        }
        self.unread.extend([line.text, "\n"]);
        let text = std::mem::take(&mut self.unread);
        let done = if line.text.contains('>') { self.events(&text, line.number, out) } else { 0 };
        self.unread = text;
        self.unread.drain(..done);
        if self.unread.len() > out.longest() {
            out.trouble(self.unread_line, Trouble::TooLong);
            self.unread.clear();
        }
    }

    /// Reads the events that are complete, and returns their length.
    fn events(&mut self, text: &str, last_line: u64, out: &mut Out<'_>) -> usize {
        let mut reader = Reader::from_str(text);
        reader.config_mut().check_end_names = false;
        reader.config_mut().allow_unmatched_ends = true;
        reader.config_mut().allow_dangling_amp = true;
        let mut done = 0;
        while let Ok(event) = reader.read_event() {
            let end = text.floor_char_boundary(reader.buffer_position() as usize);
            let raw = &text[done..end];
            match event {
                Event::Eof => break,
                Event::Start(_) if self.open.len() >= DEEPEST => {
                    out.trouble(self.unread_line, Trouble::TooDeep);
                    self.open.clear();
                    self.tree.abandon(out);
                    return text.len();
                }
                Event::Start(tag) => self.enter(&tag, out),
                Event::Empty(tag) => {
                    self.enter(&tag, out);
                    self.leave(out);
                }
                Event::End(_) => self.leave(out),
                Event::Text(_) | Event::GeneralRef(_) => self.append(&decoded(raw), out),
                Event::CData(_) => self.append(raw.get(9..raw.len() - 3).unwrap_or_default(), out),
                _ => {}
            }
            self.unread_line = last_line.min(self.unread_line + newlines(raw.as_bytes()));
            done = end;
        }
        done
    }

    fn append(&mut self, text: &str, out: &Out<'_>) {
        if let Some(element) = self.open.last_mut().filter(|open| open.text.len() <= out.longest())
        {
            element.text.push_str(text);
        }
    }

    fn enter(&mut self, tag: &BytesStart<'_>, out: &mut Out<'_>) {
        let mut name = tag.local_name().as_ref().to_owned();
        let is_field = ["data", "action", "column", "field"].contains(&&*name.to_ascii_lowercase());
        let mut is_named = false;
        let mut has_fields = false;
        if let Some(parent) = self.open.last().filter(|parent| parent.is_named && name == "value") {
            name.clone_from(&parent.name);
        }
        self.tree.enter();
        for attribute in tag.attributes().with_checks(false).flatten() {
            let key = attribute.key.as_ref();
            if is_field && key == "name" {
                name = decoded(&attribute.value);
                is_named = true;
            } else if !is_field && name != "type" {
                self.tree.field(key, decoded(&attribute.value), self.unread_line, out);
                has_fields = true;
            }
        }
        let line = self.unread_line;
        self.open.push(Element { name, is_named, text: String::new(), line, has_fields });
    }

    fn leave(&mut self, out: &mut Out<'_>) {
        let Some(element) = self.open.pop() else { return };
        let is_record = element.has_fields && !element.is_named;
        if is_record {
            self.text_of(element, out);
            self.tree.leave(true, out);
        } else {
            self.tree.dissolve();
            if let Some(parent) = self.open.last_mut() {
                parent.has_fields = true;
            }
            self.text_of(element, out);
        }
    }

    fn text_of(&mut self, element: Element, out: &mut Out<'_>) {
        if !element.text.trim().is_empty() {
            self.tree.field(&element.name, element.text, element.line, out);
        }
    }
}

impl Layer for Xml {
    fn open_lines(&self, lines: &mut Vec<u64>) -> bool {
        self.open.is_empty() && self.unread.is_empty() && self.tree.open_lines(lines)
    }

    fn holds(&self, _: Line<'_>, _: &Out<'_>) -> bool {
        !self.open.is_empty() || !self.unread.is_empty()
    }

    fn start(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        starts_document(line.text).then(|| self.read(line, out)).is_some()
    }

    fn more(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        let is_own = self.holds(line, out) || line.text.trim_start().starts_with('<');
        is_own.then(|| self.read(line, out)).is_some()
    }

    fn finish(&mut self, out: &mut Out<'_>) {
        self.tree.field("", std::mem::take(&mut self.unread), self.unread_line, out);
        while let Some(element) = self.open.pop() {
            self.text_of(element, out);
        }
        self.tree.finish(out);
    }
}
