//! Files that hold hypergraphs as such.

use super::{Format, Origin, Output};
use crate::formats::json::NamedGraph;
use crate::formats::{Parsed, dimacs, hg, hif, hmetis, json, pace};

const HIF_KEYS: [&str; 5] = ["incidences", "network-type", "metadata", "nodes", "edges"];

/// The keys of the JSON that a text starts with, each with the number of brackets around it.
fn keys(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let bytes = text.as_bytes();
    let mut at = 0;
    let mut depth = 0usize;
    std::iter::from_fn(move || {
        loop {
            at += 1;
            match bytes.get(at - 1)? {
                b'{' | b'[' => depth += 1,
                b'}' | b']' if depth <= 1 => return None,
                b'}' | b']' => depth -= 1,
                b'"' => {
                    let start = at;
                    while *bytes.get(at)? != b'"' {
                        at += 1 + usize::from(bytes[at] == b'\\');
                    }
                    at += 1;
                    if text[at..].trim_start().starts_with(':') {
                        return Some((depth, &text[start..at - 1]));
                    }
                }
                _ => {}
            }
        }
    })
}

/// The kind of hypergraph file that JSON with this start may be.
pub(super) fn json_format(head: &str) -> Option<Format> {
    let has = |depth: usize, name: &str| keys(head).any(|key| key == (depth, name));
    if !head.starts_with('{') || has(1, "$schema") {
        return None;
    }
    let mut outer = keys(head).filter(|(depth, _)| *depth == 1).peekable();
    let has_only_hif_keys = outer.peek().is_some() && outer.all(|(_, key)| HIF_KEYS.contains(&key));
    if has(1, "incidences") || has(1, "network-type") {
        Some(Format::Hif)
    } else if has(1, "edges") && has(3, "vertices") && !has(3, "edge") {
        Some(Format::HypergraphJson)
    } else {
        has_only_hif_keys.then_some(Format::Hif)
    }
}

/// Whether JSON that starts as HIF may is something else, now that all of it is there.
pub(super) fn is_other_json(text: &str, source: &str) -> bool {
    let is_own = |key| matches!(key, (1, "incidences" | "network-type") | (3, "node"));
    !source.contains(".hif") && !keys(text.trim_start()).any(is_own)
}

pub(super) fn read(format: Format, text: &str, output: &mut Output<'_>) -> Parsed<()> {
    let mut origin = Origin::Hypergraph;
    let (graph, lost_something) = match format {
        Format::Pace => (pace::read(text)?, false),
        Format::Hif => hif::read(text)?,
        Format::Hmetis => hmetis::read(text)?,
        Format::Dimacs => {
            let file = dimacs::read(text)?;
            origin = if file.is_formula { Origin::Constraints } else { origin };
            (file.graph, file.had_weights)
        }
        Format::HypergraphJson => {
            for (line, named) in json::values::<NamedGraph>(text)? {
                if let Some(extracted) = output.whole(line, origin, named.hypergraph()) {
                    extracted.name = named.name.unwrap_or_default();
                }
            }
            return Ok(());
        }
        _ => (hg::read(text)?, false),
    };
    if let Some(extracted) = output.whole(1, origin, graph).filter(|_| lost_something) {
        extracted.notes.push("directions and weights were dropped".to_owned());
    }
    Ok(())
}
