//! A statement without its literals: as a key for spotting repeats, and as text to keep.
//!
//! The text keeps only what is known to be safe: keywords, operators, parameters, and names that are
//! certainly names.

use rustc_hash::FxHashMap;

use super::{Kind, Token, Tokens};
use crate::extract::sql::Dialect;
use crate::extract::sql::dialect::Style;
use crate::extract::sql::name::Name;

/// Adds the first `length` of some bytes. A copy of a fixed size needs no call.
#[inline]
fn append(key: &mut Vec<u8>, bytes: &[u8], length: usize) {
    match bytes.first_chunk::<16>() {
        Some(chunk) if length <= chunk.len() => {
            let end = key.len() + length;
            key.extend_from_slice(chunk);
            key.truncate(end);
        }
        _ => key.extend_from_slice(&bytes[..length]),
    }
}

/// Appends a key that two statements share only if they give the same result under one catalog.
///
/// The first part is the tokens with literals masked. Of a disjunction
/// we keep the equalities that stand in every branch, so where there may be one, a second part says
/// which literals equal which. A list of constants is dropped whatever it holds, so all look alike.
pub(in crate::extract::sql) fn fingerprint(tokens: Tokens<'_>, key: &mut Vec<u8>) {
    let (source, mut at, mut branches) = (tokens.source.as_bytes(), 0, false);
    let mut literals = Vec::new();
    while let Some(token) = tokens.list.get(at) {
        match token.kind {
            Kind::String if names_something(tokens, at) => {
                key.extend_from_slice(&source[token.start..token.end])
            }
            Kind::String | Kind::Number | Kind::Doubtful => {
                key.push(token.kind as u8);
                literals.push(at);
            }
            // A routine's variable is spelled like a column.
            Kind::Parameter => {
                key.push(Kind::Parameter as u8);
                key.extend_from_slice(&source[token.start..token.end]);
            }
            Kind::Open
                if tokens.is(at.wrapping_sub(1), "in")
                    && let Some(end) = constant_list(tokens, at) =>
            {
                key.push(Kind::More as u8);
                at = end;
            }
            kind => {
                append(key, &source[token.start..], token.end - token.start);
                let negates = || {
                    tokens.is(at, "not")
                        && !tokens.is_any(at + 1, &["like", "null", "in", "exists", "between"])
                };
                branches |= kind == Kind::Word && (tokens.is(at, "or") || negates())
                    || kind == Kind::Operator && (tokens.is(at, "||") || tokens.is(at, "!"));
            }
        }
        key.push(0xff);
        at += 1;
    }
    let mut first_seen: FxHashMap<(bool, std::borrow::Cow<'_, str>), u32> = FxHashMap::default();
    for (number, &at) in (0u32..).zip(&literals) {
        if tokens.kind(at) == Kind::Doubtful {
            key.extend_from_slice(tokens.text(at).as_bytes());
        } else if branches {
            key.extend_from_slice(
                &first_seen
                    .entry((tokens.kind(at) == Kind::String, tokens.unquoted(at)))
                    .or_insert(number)
                    .to_le_bytes(),
            );
        }
    }
}

/// The closing bracket of a list of two or more literals or parameters.
pub(super) fn constant_list(tokens: Tokens<'_>, open: usize) -> Option<usize> {
    let mut at = open + 1;
    while tokens.is_literal(at) || tokens.kind(at) == Kind::Parameter {
        match tokens.kind(at + 1) {
            Kind::Comma => at += 2,
            Kind::Close if at > open + 1 => return Some(at + 1),
            _ => break,
        }
    }
    None
}

/// Whether a string is used as an alias or a table, so that its content matters.
fn names_something(tokens: Tokens<'_>, at: usize) -> bool {
    let last = at.wrapping_sub(1);
    let ends_item = || tokens.kind(at + 1) == Kind::Comma || tokens.is(at + 1, "from");
    match tokens.kind(last) {
        Kind::Word if tokens.is_any(last, &["as", "from", "join"]) => true,
        Kind::Word if tokens.is(at + 1, "=") => tokens.is(last, "select"),
        Kind::Word => {
            ends_item()
                && (tokens.is(last, "end") || !super::is_reserved(&tokens.word(last)))
                && !tokens.is_any(last, &["date", "timestamp", "interval"])
        }
        Kind::Close | Kind::Quoted | Kind::Number => ends_item(),
        Kind::Comma => tokens.is(at + 1, "="),
        _ => false,
    }
}

/// What tells a name from a value that only looks like one.
#[derive(Clone, Copy)]
pub(in crate::extract::sql) struct Certain<'a> {
    pub style: Style,
    /// The sorted keys of the statement's tables and aliases, and of the columns that a schema has.
    pub names: &'a [u64],
}

impl Certain<'_> {
    fn may_stay(self, tokens: Tokens<'_>, at: usize) -> bool {
        let text = tokens.text(at);
        let last = at.wrapping_sub(1);
        let is_known_name = || {
            tokens.is_qualified(at)
                || tokens.is_any(last, &["into", "table", "view", "update"])
                || self.names.binary_search(&Name::at(tokens, at).key).is_ok()
        };
        match tokens.kind(at) {
            Kind::Operator
            | Kind::Open
            | Kind::Close
            | Kind::Comma
            | Kind::Dot
            | Kind::Terminator
            | Kind::More => true,
            Kind::Word if is_plain_word(tokens, at) => true,
            Kind::Word => is_known_name(),
            Kind::Quoted => {
                self.style.trusts_quotes() || is_known_name() || is_inserted_column(tokens, at)
            }
            Kind::Doubtful => self.names.binary_search(&Name::at(tokens, at).key).is_ok(),
            // `$25.50` is money, and a template's parameter may carry a default value.
            Kind::Parameter
                if text.starts_with('$') && text.len() > 1 && text[1..].parse::<u64>().is_ok() =>
            {
                text.len() <= 4
                    && tokens.kind(at + 1) != Kind::Number
                    && self.style.dialect != Dialect::Mssql
            }
            Kind::Parameter => {
                let name = text
                    .trim_start_matches([':', '@', '?', '$', '%', '&', '('])
                    .trim_end_matches(")s");
                name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '.')
                    && (name.len() <= 3 || !name.starts_with(char::is_numeric))
            }
            _ => false,
        }
    }
}

/// A word that cannot be part of a number, of a comment or quote in another dialect, or of a broken string.
pub(in crate::extract::sql) fn is_plain_word(tokens: Tokens<'_>, at: usize) -> bool {
    let text = tokens.text(at);
    let follows_value =
        at > 0 && tokens.is_literal(at - 1) && tokens.list[at - 1].end == tokens.list[at].start;
    let is_clean = text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && (text.is_ascii() || text.chars().all(|c| c.is_alphanumeric() || c == '_'))
        && !text.trim_end_matches('#').contains('#');
    let is_fenced = tokens.is(at.wrapping_sub(1), "#")
        || (tokens.is(at.wrapping_sub(1), "[") && tokens.is(at + 1, "]"));
    (is_clean && !follows_value && !is_fenced) || tokens.is_keyword(at)
}

/// `INSERT INTO t (a, b)`
fn is_inserted_column(tokens: Tokens<'_>, at: usize) -> bool {
    let is_listed = |before: &usize| tokens.is_name(*before) || tokens.kind(*before) == Kind::Comma;
    let open = at - (0..at).rev().take(2000).take_while(is_listed).count();
    tokens.is(0, "insert")
        && tokens.is(open.wrapping_sub(1), "(")
        && (0..open.min(12))
            .filter(|&before| tokens.is_any(before, &["(", "values", "select"]))
            .count()
            == 1
        && open <= 12
}

/// A statement as it may be stored.
pub(in crate::extract::sql) struct Masked {
    /// With `?` for each value and without comments, in its own layout.
    pub text: String,
    /// A hash that does not depend on layout, letter case or the notation of parameters.
    pub key: u128,
}

pub(in crate::extract::sql) fn masked(tokens: Tokens<'_>, certain: Certain<'_>) -> Masked {
    rendered(tokens, |at| certain.may_stay(tokens, at))
}

fn rendered(tokens: Tokens<'_>, may_stay: impl Fn(usize) -> bool) -> Masked {
    let mut text = String::with_capacity(tokens.span().len());
    let mut key = Vec::with_capacity(tokens.span().len());
    let mut at = 0;
    while let Some(token) = tokens.list.get(at) {
        let gap = &tokens.source
            [if at == 0 { token.start } else { tokens.list[at - 1].end }..token.start];
        match gap.bytes().rposition(|byte| byte == b'\n') {
            None if gap.is_empty() => {}
            None => text.push(' '),
            Some(line_end) => {
                text.push('\n');
                text.extend(gap[line_end + 1..].chars().take_while(|c| matches!(c, ' ' | '\t')));
            }
        }
        let list_end =
            tokens.is(at.wrapping_sub(1), "in").then(|| constant_list(tokens, at)).flatten();
        let shown = match list_end {
            Some(_) => "(?, ?)",
            None if may_stay(at) => tokens.text(at),
            None => "?",
        };
        text.push_str(shown);
        match token.kind {
            Kind::Word => key.extend(shown.bytes().map(|byte| byte.to_ascii_lowercase())),
            Kind::Parameter => key.push(b'?'),
            _ => key.extend_from_slice(shown.as_bytes()),
        }
        key.push(0xff);
        at = list_end.unwrap_or(at) + 1;
    }
    Masked { text, key: xxhash_rust::xxh3::xxh3_128(&key) }
}

/// Whether a stray quote may have turned the content of strings into words, as in `'O'Brien'`.
pub(in crate::extract::sql) fn has_stray_quote(tokens: Tokens<'_>) -> bool {
    let runs_on = |pair: &[Token]| {
        pair[0].kind == Kind::String
            && pair[0].end == pair[1].start
            && !matches!(pair[1].kind, Kind::Comma | Kind::Close)
    };
    tokens.list.windows(2).any(runs_on)
}

/// In a statement that could not be read, a word may be the content of a string that lost its quotes.
fn may_stay_in_fault(tokens: Tokens<'_>, at: usize) -> bool {
    match tokens.kind(at) {
        Kind::Operator | Kind::Open | Kind::Close | Kind::Comma | Kind::Dot => true,
        Kind::Word if tokens.is_keyword(at) => true,
        Kind::Word | Kind::Quoted if first_value(tokens.slice(0..at)).is_none() => {
            let is_table =
                tokens.is_any(at.wrapping_sub(1), &["from", "join", "update", "into", "table"]);
            let is_placed = is_table || tokens.is_qualified(at);
            let is_output = || {
                !(0..at).any(|before| {
                    tokens.kind(before) == Kind::Operator
                        || tokens.is_any(before, &["(", "like", "when"])
                })
            };
            let is_word = tokens.kind(at) == Kind::Word && is_plain_word(tokens, at);
            if is_word {
                is_placed || tokens.is(at + 1, "(") || is_output()
            } else {
                is_placed && tokens.kind(at) == Kind::Quoted
            }
        }
        _ => false,
    }
}

/// The first token after which none is sure to lie outside a string or a comment.
fn first_value(tokens: Tokens<'_>) -> Option<usize> {
    let is_value = |at: &usize| {
        matches!(tokens.kind(*at), Kind::String | Kind::Doubtful | Kind::Unclosed)
            || tokens.text(*at).contains(['#', '\\'])
            || tokens.is(*at, "//")
    };
    (0..tokens.len()).find(is_value)
}

/// One token of a statement that could not be read.
pub(in crate::extract::sql) fn shown_in_fault(
    tokens: Tokens<'_>,
    at: usize,
    keep_literals: bool,
) -> &str {
    if keep_literals || may_stay_in_fault(tokens, at) { tokens.text(at) } else { "?" }
}

/// The start of a statement that could not be read.
pub(in crate::extract::sql) fn masked_start(tokens: Tokens<'_>) -> String {
    let start = tokens.slice(0..first_value(tokens).unwrap_or(tokens.len()).min(60));
    rendered(start, |at| may_stay_in_fault(tokens, at)).text
        + if start.len() < tokens.len() { " ..." } else { "" }
}
