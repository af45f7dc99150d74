//! Envelopes carry text and know nothing of it.

pub(super) mod colours;
mod delimited;
mod json;
mod logfmt;
mod prefix;
mod printed;
pub(super) mod sheets;
mod syslog;
mod tree;
pub(super) mod url;
mod xml;

pub(super) use delimited::{Split, split};

use super::stream::Layer;

/// In the order in which they are asked. What they carry lies at `depth`.
pub(super) fn all(depth: usize) -> Vec<Box<dyn Layer>> {
    vec![
        Box::new(json::Json::new(depth)),
        Box::new(xml::Xml::new(depth)),
        Box::new(syslog::Syslog::new(depth)),
        Box::new(prefix::Prefix::new(depth)),
        Box::new(printed::Printed::new(depth)),
        Box::new(delimited::Delimited::new(depth)),
        Box::new(logfmt::Logfmt::new(depth)),
        Box::new(url::Url),
    ]
}

/// Whether a text starts as a table does, whatever its cells hold.
pub(crate) fn starts_as_table(head: &str, options: super::Options<'_>) -> bool {
    let lines: Vec<&str> = head.lines().filter(|line| !line.trim().is_empty()).take(4).collect();
    let is_table = |pair: &[&str]| {
        let is_ruled =
            printed::is_rule(pair[1]) && !pair[0].trim_start().starts_with(['-', '/', '*']);
        is_ruled
            || pair[0].contains("[ RECORD ")
            || pair[0].contains(" 1. row *")
            || delimited::is_header(pair[0], pair[1], options)
    };
    lines.windows(2).any(is_table)
}
