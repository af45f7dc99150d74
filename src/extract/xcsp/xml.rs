//! Walks XML as a stream. Text that nobody asks for is never stored.

use std::io::BufRead;

use quick_xml::events::Event;
use quick_xml::{Reader, XmlVersion};

use crate::formats::{Malformed, Parsed};
use crate::input::{Limits, Text};

pub(super) struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
}

impl Element {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.trim())
    }
}

pub(super) struct Xml<'r, 't> {
    reader: Reader<&'r mut Text<'t>>,
    buffer: Vec<u8>,
    depth: usize,
    is_in_empty_element: bool,
    limits: Limits,
}

impl<'r, 't> Xml<'r, 't> {
    pub fn new(text: &'r mut Text<'t>, limits: Limits) -> Self {
        Self {
            reader: Reader::from_reader(text),
            buffer: Vec::new(),
            depth: 0,
            is_in_empty_element: false,
            limits,
        }
    }

    pub fn line(&self) -> u64 {
        self.reader.get_ref().line()
    }

    pub fn fault(&self, message: impl std::fmt::Display) -> Malformed {
        Malformed::at(self.line(), message.to_string())
    }

    /// Enters the next child of the element at hand, or leaves that element at its end.
    pub fn child(&mut self) -> Parsed<Option<Element>> {
        self.advance(None)
    }

    /// As [`Self::child`], and appends the text on the way.
    pub fn child_after(&mut self, text: &mut String) -> Parsed<Option<Element>> {
        self.advance(Some(text))
    }

    /// Leaves the element at hand, and returns its own text.
    pub fn text(&mut self) -> Parsed<String> {
        let mut text = String::new();
        while self.child_after(&mut text)?.is_some() {
            self.skip()?;
        }
        Ok(text)
    }

    /// Leaves the element at hand.
    pub fn skip(&mut self) -> Parsed<()> {
        let depth = self.depth;
        while self.depth >= depth {
            self.advance(None)?;
        }
        Ok(())
    }

    /// Reads to the end of the file, where a packed one has its checksum.
    pub fn finish(&mut self) -> Parsed<()> {
        self.child()?.map_or(Ok(()), |_| Err(self.fault("there is more after </instance>")))
    }

    fn advance(&mut self, mut text: Option<&mut String>) -> Parsed<Option<Element>> {
        loop {
            match self.event(text.as_deref_mut()) {
                Ok(Some(found)) => return Ok(found),
                Ok(None) => {}
                Err(message) => return Err(self.fault(message)),
            }
        }
    }

    /// Reads plain text past the parser, which would hold all of it in memory.
    fn plain_text(&mut self, mut text: Option<&mut String>) -> Result<(), String> {
        let source = self.reader.get_mut();
        source.set_fuse(None);
        loop {
            let piece = source.fill().map_err(|error| error.to_string())?;
            let end = memchr::memchr2(b'<', b'&', piece.as_bytes());
            let length = end.unwrap_or(piece.len());
            if let Some(text) = &mut text {
                text.push_str(&piece[..length]);
                if text.len() > self.limits.max_file_size {
                    return Err(format!(
                        "a list is longer than {} bytes; raise --max-file-size to read it",
                        self.limits.max_file_size
                    ));
                }
            }
            source.consume(length);
            if end.is_some() || length == 0 {
                source.set_fuse(Some(&self.limits));
                return Ok(());
            }
        }
    }

    /// `None` for an event that neither enters nor leaves an element.
    fn event(&mut self, mut text: Option<&mut String>) -> Result<Option<Option<Element>>, String> {
        if std::mem::take(&mut self.is_in_empty_element) {
            self.depth -= 1;
            return Ok(Some(None));
        }
        self.plain_text(text.as_deref_mut())?;
        self.buffer.clear();
        let malformed = |error: &dyn std::fmt::Display| {
            format!("malformed XML: {}", crate::input::excerpt(&error.to_string(), 200))
        };
        let mut append = |piece: &str| text.iter_mut().for_each(|text| text.push_str(piece));
        let event =
            self.reader.read_event_into(&mut self.buffer).map_err(|error| malformed(&error))?;
        self.is_in_empty_element = matches!(event, Event::Empty(_));
        match event {
            Event::Start(start) | Event::Empty(start) => {
                self.depth += 1;
                if self.depth > self.limits.max_nesting {
                    return Err(format!("the elements are {}", self.limits.too_deep()));
                }
                let mut element = Element {
                    name: start.local_name().into_inner().to_owned(),
                    attributes: Vec::new(),
                };
                for attribute in start.attributes().with_checks(false) {
                    let attribute = attribute.map_err(|error| malformed(&error))?;
                    let value = attribute
                        .normalized_value(XmlVersion::Implicit1_0)
                        .unwrap_or(attribute.value.clone());
                    element
                        .attributes
                        .push((attribute.key.into_inner().to_owned(), value.into_owned()));
                }
                return Ok(Some(Some(element)));
            }
            Event::End(_) => {
                self.depth = self.depth.saturating_sub(1);
                return Ok(Some(None));
            }
            Event::Eof if self.depth > 0 => {
                return Err("the file is cut off: it ends inside an element".to_owned());
            }
            Event::Eof => return Ok(Some(None)),
            Event::Text(piece) => append(&piece),
            Event::CData(piece) => append(&piece),
            Event::GeneralRef(reference) => match (
                reference.resolve_char_ref().map_err(|error| malformed(&error))?,
                quick_xml::escape::resolve_predefined_entity(&reference),
            ) {
                (Some(character), _) => append(character.encode_utf8(&mut [0; 4])),
                (None, Some(known)) => append(known),
                (None, None) => {
                    return Err(format!(
                        "the entity &{}; is not one of XML's own",
                        crate::input::excerpt(&reference, 40)
                    ));
                }
            },
            _ => {}
        }
        Ok(None)
    }
}
