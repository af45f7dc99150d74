//! Keeps users' text as text in each kind of output.

use std::borrow::{Borrow, Cow};
use std::fmt::Write;

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |mut text, byte| {
        let _ = write!(text, "{byte:02x}");
        text
    })
}

/// The SHA-256 of some bytes, in hexadecimal.
pub(crate) fn digest(bytes: impl AsRef<[u8]>) -> String {
    hex(&<sha2::Sha256 as sha2::Digest>::digest(bytes))
}

/// For the content and the attributes of HTML and SVG.
pub(crate) fn markup(text: &str) -> Cow<'_, str> {
    let is_forbidden = |c: char| {
        (c.is_control() && c != '\n' && c != '\t') || matches!(c, '\u{fffe}' | '\u{ffff}')
    };
    if text.contains(is_forbidden) {
        return quick_xml::escape::escape(text.replace(is_forbidden, "\u{fffd}"));
    }
    quick_xml::escape::escape(text)
}

/// A quoted string of the DOT language.
pub(crate) fn dot(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

/// A CSV cell that no spreadsheet runs as a formula.
pub(crate) fn cell(text: &str) -> Cow<'_, str> {
    if text.len() > 1 && text.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// One word of a POSIX shell.
pub(crate) fn shell(text: &str) -> String {
    format!("'{}'", text.replace('\'', "'\\''"))
}

/// A short file name that stays in its folder and is not hidden.
pub(crate) fn file_name(text: &str) -> String {
    let safe = |(at, c): (usize, char)| {
        if c.is_ascii_alphanumeric() || (at > 0 && "-.".contains(c)) { c } else { '_' }
    };
    if text.is_empty() {
        "_".to_owned()
    } else {
        text.chars().take(120).enumerate().map(safe).collect()
    }
}

/// `1,234`.
pub(crate) fn grouped(count: impl Borrow<u64>) -> String {
    indicatif::HumanCount(*count.borrow()).to_string()
}

/// `1 file`, `2 files`.
pub(crate) fn counted(count: impl Borrow<u64>, noun: &str) -> String {
    let count = *count.borrow();
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// Users' text with its control characters spelled out, so that it cannot drive a terminal.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() && c != '\n' && c != '\t' {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// `0.42 ms`, `12.3 s`, `4.0 min`, `2.5 h`
pub(crate) fn duration(milliseconds: impl Borrow<f64>) -> String {
    match *milliseconds.borrow() {
        ms if ms < 10.0 => format!("{ms:.2} ms"),
        ms if ms < 1e3 => format!("{ms:.0} ms"),
        ms if ms < 12e4 => format!("{:.1} s", ms / 1e3),
        ms if ms < 72e5 => format!("{:.1} min", ms / 6e4),
        ms => format!("{:.1} h", ms / 36e5),
    }
}
