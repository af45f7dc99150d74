//! A statement without its literals: as a key for spotting repeats, and as text to keep.

use rustc_hash::FxHashMap;

use super::{Kind, Token, Tokens};

/// Appends a key that two statements share only if they give the same result under one catalog.
///
/// The first part is the tokens with literals masked, and its length is returned. Of a disjunction
/// we keep the equalities that stand in every branch, so where there may be one, a second part says
/// which literals equal which. A list of constants is dropped whatever it holds, so all look alike.
pub(in super::super) fn fingerprint(tokens: Tokens<'_>, key: &mut Vec<u8>) -> usize {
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
            Kind::Open
                if tokens.is(at.wrapping_sub(1), "in")
                    && let Some(end) = constant_list(tokens, at) =>
            {
                key.push(Kind::More as u8);
                at = end;
            }
            kind => {
                key.extend_from_slice(&source[token.start..token.end]);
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
    let shape = key.len();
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
    shape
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

/// One token as users may see it.
pub(in super::super) fn shown(tokens: Tokens<'_>, at: usize, keep_literals: bool) -> &str {
    match tokens.kind(at) {
        _ if keep_literals => tokens.text(at),
        Kind::String | Kind::Number | Kind::Doubtful | Kind::Unclosed | Kind::Directive => "?",
        // A template's parameter may carry a default value.
        Kind::Parameter if tokens.text(at).starts_with(['#', '{']) => "?",
        _ => tokens.text(at),
    }
}

/// The statement with `?` for each literal and without comments, in its own layout.
pub(in super::super) fn masked(tokens: Tokens<'_>) -> String {
    let (mut text, mut at) = (String::with_capacity(tokens.span().len()), 0);
    while let Some(token) = tokens.list.get(at) {
        let gap = &tokens.source
            [if at == 0 { token.start } else { tokens.list[at - 1].end }..token.start];
        match gap {
            "" | " " => text.push_str(gap),
            _ if !gap.contains('\n') => text.push(' '),
            _ => {
                text.push('\n');
                text.extend(
                    gap.rsplit('\n')
                        .next()
                        .unwrap_or_default()
                        .chars()
                        .take_while(|c| *c == ' ' || *c == '\t'),
                );
            }
        }
        match tokens.is(at.wrapping_sub(1), "in").then(|| constant_list(tokens, at)).flatten() {
            Some(end) => {
                text.push_str("(?, ?)");
                at = end;
            }
            None => text.push_str(shown(tokens, at, false)),
        }
        at += 1;
    }
    text
}

/// Whether a stray quote may have turned the content of strings into words, as in `'O'Brien'`.
pub(in super::super) fn has_stray_quote(tokens: Tokens<'_>) -> bool {
    let runs_on = |pair: &[Token]| {
        pair[0].kind == Kind::String
            && pair[0].end == pair[1].start
            && !matches!(pair[1].kind, Kind::Comma | Kind::Close)
    };
    tokens.list.windows(2).any(runs_on)
}

/// The start of a statement that could not be read. No token after a literal is sure to be none.
pub(in super::super) fn masked_start(tokens: Tokens<'_>) -> String {
    let is_value = |at: &usize| {
        !matches!(
            tokens.kind(*at),
            Kind::Word | Kind::Dot | Kind::Comma | Kind::Open | Kind::Close | Kind::Operator
        ) && !tokens.text(*at).starts_with(['`', '['])
    };
    let end = (0..tokens.len()).find(is_value).unwrap_or(tokens.len());
    masked(tokens.slice(0..end)) + if end < tokens.len() { " ..." } else { "" }
}
