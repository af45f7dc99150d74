//! Virtuoso's dialect, which most public endpoints speak, as standard SPARQL with the same hypergraphs.

use std::ops::Range;

use super::tokens::{Kind, Token, tokens};

/// The position after the token at `at`, or after its closing bracket.
fn after(all: &[Token<'_>], at: usize) -> usize {
    let mut depth = 0;
    let closes = |token: &Token<'_>| {
        depth += i64::from(token.is("(")) - i64::from(token.is(")"));
        depth <= 0
    };
    all.iter().skip(at).position(closes).map_or(all.len(), |length| at + length + 1)
}

/// The query without Virtuoso's additions, on the same lines; `None` if it has none.
pub(super) fn standard(text: &str) -> Option<String> {
    let all: Vec<Token<'_>> = tokens(text).collect();
    let is = |at: usize, word: &str| all.get(at).is_some_and(|token| token.is(word));
    let mut edits: Vec<(Range<usize>, String)> = Vec::new();
    let mut at = 0;
    while at < all.len() {
        let edit = if is(at, "define") && at + 2 < all.len() {
            Some((at..at + 3, String::new()))
        } else if is(at, "option") && is(at + 1, "(") {
            Some((at..after(&all, at + 1), String::new()))
        } else if is(at, "select") {
            outputs(&all, at + 1)
        } else if (is(at, "group") || is(at, "order")) && is(at + 1, "by") && !edits.is_empty() {
            // Plain outputs cannot be grouped, and neither clause has a part in the hypergraph.
            let ends = |token: &Token<'_>| {
                token.is("}") || token.is("limit") || token.is("offset") || token.is("values")
            };
            Some((
                at..all[at..].iter().position(ends).map_or(all.len(), |length| at + length),
                String::new(),
            ))
        } else {
            None
        };
        at = edit.as_ref().map_or(at + 1, |(range, _)| range.end);
        edits.extend(edit);
    }
    let mut standard = String::new();
    let mut copied = 0;
    for (range, replacement) in &edits {
        let (start, end) = (all[range.start].start, all[range.end - 1].end());
        standard.extend([&text[copied..start], " ", replacement]);
        standard.extend(text[start..end].matches('\n'));
        copied = end;
    }
    (!edits.is_empty()).then(|| standard + &text[copied..])
}

/// Outputs such as `DISTINCT(?x)`, `COUNT(*)` or `?x AS ?y`, as a list of the variables that they give.
fn outputs(all: &[Token<'_>], start: usize) -> Option<(Range<usize>, String)> {
    let ends = |token: &Token<'_>| token.is("{") || token.is("where") || token.is("from");
    let end = start + all[start..].iter().take(2000).position(ends)?;
    let is = |at: usize, word: &str| at < end && all[at].is(word);
    let mut variables: Vec<&str> = Vec::new();
    let mut is_own = false;
    let mut at = start;
    while at < end {
        let next = after(all, at).min(end);
        let is_wrapped = is(at, "(") && next == at + 3 && all[at + 1].kind == Kind::Variable;
        let is_call = all[at].kind == Kind::Word
            && is(at + 1, "(")
            && !is(at, "distinct")
            && !is(at, "reduced");
        is_own |= (is_wrapped && is(at - 1, "distinct")) || is_call || is(at, "as");
        let given = if is(at, "(") { next.saturating_sub(2) } else { at };
        let is_output = !is(at, "(")
            || (is_wrapped && (is(at - 1, "distinct") || all[at - 1].kind != Kind::Word))
            || is(given.wrapping_sub(1), "as");
        if is_output && all[given].kind == Kind::Variable && !variables.contains(&all[given].text) {
            variables.push(all[given].text);
        }
        at = next;
    }
    is_own.then(|| {
        (
            start..end,
            if variables.is_empty() { "?_none ".to_owned() } else { variables.join(" ") + " " },
        )
    })
}
