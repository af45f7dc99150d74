//! Lines of `key=value` and `key="quoted value"`.

use std::borrow::Cow;

use crate::logs::out::Out;
use crate::logs::rows::{Field, Rows};
use crate::logs::stream::{Layer, Line};

pub(super) struct Logfmt(Rows);

/// `None` unless the whole line is such pairs, and one value is quoted.
fn fields(line: Line<'_>) -> Option<Vec<Field<'_>>> {
    let mut rest = line.text;
    let mut fields = Vec::new();
    let mut has_quotes = false;
    while !rest.is_empty() {
        let end = rest.find(|c: char| !c.is_ascii_alphanumeric() && !"_.-".contains(c))?;
        let name = &rest[..end];
        rest = rest[end..].strip_prefix('=').filter(|_| end > 0)?;
        let value: Cow<'_, str> = if rest.starts_with('"') {
            let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<String>();
            let value = strings.next()?.ok()?;
            rest = &rest[strings.byte_offset()..];
            has_quotes = true;
            value.into()
        } else {
            let value;
            (value, rest) = rest.split_once(' ').unwrap_or((rest, ""));
            value.into()
        };
        fields.push(Field { name: name.into(), value, line: line.number });
        rest = rest.trim_start_matches(' ');
    }
    (has_quotes && fields.len() > 1).then_some(fields)
}

impl Logfmt {
    pub fn new(depth: usize) -> Self {
        Self(Rows::new(depth))
    }
}

impl Layer for Logfmt {
    fn open_lines(&self, lines: &mut Vec<u64>) -> bool {
        self.0.open_lines(lines)
    }

    fn start(&mut self, line: Line<'_>, out: &mut Out<'_>) -> bool {
        fields(line).map(|fields| self.0.take(&fields, line.facts, out)).is_some()
    }

    fn finish(&mut self, out: &mut Out<'_>) {
        self.0.finish(out);
    }
}
