//! Offers each line of a text to the envelopes and forms.
//!
//! Every line is judged anew, so a file may start in mid-record, change its form, or mix several.

use super::out::Out;
use super::time::Time;
use super::{envelopes, forms};

/// The most envelopes around one record.
const DEEPEST: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub text: &'a str,
    /// The line of the file.
    pub number: u64,
    /// Whether an envelope carried it in one piece with the line before.
    pub is_inner: bool,
    pub facts: Facts,
}

/// What the envelopes around a line know of it.
#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    pub time: Option<Time>,
    /// Tells one writing process from another; 0 for none.
    pub process: u64,
    /// Tells one stack of envelopes from another.
    pub route: u64,
}

impl Facts {
    pub fn through(self, envelope: &str) -> Self {
        Self {
            route: xxhash_rust::xxh3::xxh3_64_with_seed(envelope.as_bytes(), self.route),
            ..self
        }
    }
}

impl<'a> Line<'a> {
    pub fn with<'b>(self, text: &'b str) -> Line<'b> {
        Line { text, number: self.number, is_inner: self.is_inner, facts: self.facts }
    }
}

/// An envelope or a form. A method that returns a `bool` says whether it took the line.
pub(super) trait Layer {
    /// Whether the line surely belongs to what this layer has open, so that no other is asked.
    fn holds(&self, _line: Line<'_>, _out: &Out<'_>) -> bool {
        false
    }

    /// Takes a line that shows this layer's marks.
    fn start(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool;

    /// Takes a line that it holds, or one with no marks that follows a line of its own.
    fn more(&mut self, _line: Line<'_>, _out: &mut Out<'_>) -> bool {
        false
    }

    /// Takes a line that would otherwise fall into the net.
    fn adopt(&mut self, _line: Line<'_>, _out: &mut Out<'_>) -> bool {
        false
    }

    /// Adds the first line of each record that it has not given yet. Says whether the next line could
    /// be understood by a reader that had seen only the file's start and these records.
    fn open_lines(&self, lines: &mut Vec<u64>) -> bool;

    /// Another layer has taken a line.
    fn pause(&mut self, _out: &mut Out<'_>) {}

    /// The text has ended.
    fn finish(&mut self, out: &mut Out<'_>) {
        self.pause(out);
    }
}

pub(super) struct Stream {
    layers: Vec<Box<dyn Layer>>,
    /// The layer that took the last line.
    current: Option<usize>,
    /// Whether a layer has found its marks here.
    pub is_marked: bool,
}

impl Stream {
    /// `depth` is the number of envelopes around it.
    pub fn new(depth: usize) -> Self {
        let mut layers = if depth < DEEPEST { envelopes::all(depth + 1) } else { Vec::new() };
        layers.extend(forms::all(depth));
        Self { layers, current: None, is_marked: false }
    }

    /// Takes a text of one or more lines.
    pub fn take_all(&mut self, whole: Line<'_>, out: &mut Out<'_>) {
        let text = whole.text.strip_suffix('\n').unwrap_or(whole.text);
        for (position, text) in text.split('\n').enumerate() {
            let line = whole.with(text.strip_suffix('\r').unwrap_or(text));
            self.take(Line { is_inner: whole.is_inner || position > 0, ..line }, out);
        }
    }

    pub fn take(&mut self, line: Line<'_>, out: &mut Out<'_>) {
        let plain = envelopes::colours::removed(line.text);
        let line = line.with(&plain);
        if self.current.is_some_and(|current| self.layers[current].holds(line, out))
            && self.carry_on(line, out)
        {
            return;
        }
        if let Some(taker) = self.layers.iter_mut().position(|layer| layer.start(line, out)) {
            self.is_marked = true;
            return self.turn_to(taker, out);
        }
        if self.carry_on(line, out) {
            return;
        }
        match self.layers.iter_mut().position(|layer| layer.adopt(line, out)) {
            Some(taker) => self.turn_to(taker, out),
            None => out.unclaimed(line),
        }
    }

    /// Offers a line only as the rest of what is open.
    pub fn carry_on(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        self.current.is_some_and(|current| self.layers[current].more(line, out))
    }

    pub fn open_lines(&self, lines: &mut Vec<u64>) -> bool {
        self.layers.iter().all(|layer| layer.open_lines(lines))
    }

    fn turn_to(&mut self, taker: usize, out: &mut Out<'_>) {
        if let Some(last) = self.current.replace(taker).filter(|last| *last != taker) {
            self.layers[last].pause(out);
        }
    }

    pub fn finish(&mut self, out: &mut Out<'_>) {
        for layer in &mut self.layers {
            layer.finish(out);
        }
    }
}

/// The streams that one envelope keeps apart, such as those of containers or of columns.
pub(super) struct Streams {
    depth: usize,
    all: Vec<(String, Stream)>,
    latest: usize,
}

impl Streams {
    /// Any further names share the last stream.
    const MOST: usize = 64;

    pub fn new(depth: usize) -> Self {
        Self { depth, all: Vec::new(), latest: 0 }
    }

    pub fn get(&self, name: &str) -> Option<&Stream> {
        self.all.iter().find(|(known, _)| known == name).map(|(_, stream)| stream)
    }

    pub fn named(&mut self, name: &str) -> &mut Stream {
        let known = self.all.iter().position(|(known, _)| known == name);
        if known.is_none() && self.all.len() < Self::MOST {
            self.all.push((name.to_owned(), Stream::new(self.depth)));
        }
        self.latest = known.unwrap_or(self.all.len() - 1);
        &mut self.all[self.latest].1
    }

    pub fn open_lines(&self, lines: &mut Vec<u64>) -> bool {
        self.all.iter().all(|(_, stream)| stream.open_lines(lines))
    }

    /// Offers a line that has no envelope to the stream that was used last.
    pub fn carry_on(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        self.all.get_mut(self.latest).is_some_and(|(_, stream)| stream.carry_on(line, out))
    }

    pub fn finish(&mut self, out: &mut Out<'_>) {
        for (_, stream) in &mut self.all {
            stream.finish(out);
        }
    }
}

/// A number for a process or connection: its own if it is one, and never 0.
pub(super) fn process_number(name: &str) -> u64 {
    match name.parse() {
        Ok(number) if number > 0 => number,
        _ => xxhash_rust::xxh3::xxh3_64(name.as_bytes()) | 1 << 63,
    }
}
