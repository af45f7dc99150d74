//! Cuts a program into tokens, without its comments and its preprocessor's lines.

use super::language::{ASP_DIRECTIVES, Family};

const OPERATORS: [&str; 16] = [
    ":-", "<-", "?-", ":~", "..", "==", "!=", "\\=", "\\+", "<>", "<=", ">=", "=<", "<:", "**",
    "=\\=",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    /// `?x`
    Marked,
    /// A number or a string.
    Constant,
    /// `.decl` or `#show`
    Directive,
    Symbol,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
    pub starts_line: bool,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// 1 if it opens a bracket, and -1 if it closes one.
    pub fn nesting(&self) -> i64 {
        match self.text {
            "(" | "[" | "{" => 1,
            ")" | "]" | "}" => -1,
            _ => 0,
        }
    }
}

pub(super) fn tokens(text: &str, family: Family) -> Vec<Token<'_>> {
    let mut all: Vec<Token<'_>> = Vec::new();
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let start = text.len() - rest.len();
        let length = comment(rest, family).unwrap_or_else(|| {
            let (kind, length) = token(rest, family, all.last().filter(|last| last.end() == start));
            let starts_line = all.last().is_none_or(|last| text[last.end()..start].contains('\n'));
            all.push(Token { kind, text: &rest[..length], start, starts_line });
            length
        });
        rest = rest[length..].trim_start();
    }
    all
}

/// The length of the comment that a text starts with.
fn comment(rest: &str, family: Family) -> Option<usize> {
    let until = |end: &str| Some(rest[2..].find(end).map_or(rest.len(), |at| at + 2 + end.len()));
    let line = || rest.find('\n').unwrap_or(rest.len());
    match (rest.as_bytes(), family) {
        ([b'%', b'*', ..], Family::Asp) => until("*%"),
        ([b'%', ..], Family::Asp | Family::Plain) => Some(line()),
        ([b'/', b'*', ..], Family::Souffle | Family::Plain) => until("*/"),
        ([b'/', b'/', ..], Family::Souffle | Family::Plain) => Some(line()),
        ([b'#', ..], Family::Asp) if rest.starts_with("#script") => until("#end."),
        ([b'#', ..], Family::Asp)
            if ASP_DIRECTIVES.iter().any(|word| rest.starts_with(word))
                || rest[1..].starts_with(char::is_lowercase) =>
        {
            None
        }
        ([b'#', ..], _) => {
            let is_end = |(at, _): &(usize, &str)| !rest[..*at].ends_with('\\');
            Some(rest.match_indices('\n').find(is_end).map_or(rest.len(), |(at, _)| at))
        }
        _ => None,
    }
}

/// `touching` is the token that ends where this one starts.
fn token(rest: &str, family: Family, touching: Option<&Token<'_>>) -> (Kind, usize) {
    let first = rest.chars().next().unwrap_or_default();
    let after = &rest[first.len_utf8()..];
    let word_follows = after.starts_with(|c: char| c.is_alphabetic() || c == '_');
    match first {
        '"' | '\'' if let Some(length) = string(rest, first) => (Kind::Constant, length),
        '0'..='9' => {
            let whole = rest.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(rest.len());
            let fraction = rest[whole..]
                .strip_prefix('.')
                .map_or(0, |digits| digits.bytes().take_while(u8::is_ascii_digit).count());
            (Kind::Constant, if fraction > 0 { whole + 1 + fraction } else { whole })
        }
        '?' if after.starts_with(|c: char| c.is_alphanumeric() || c == '_') => {
            (Kind::Marked, 1 + word(after, family))
        }
        '.' if word_follows
            && family != Family::Asp
            && touching.is_none_or(|last| last.text == "." || last.text == "{") =>
        {
            (Kind::Directive, 1 + word(after, Family::Asp))
        }
        '#' if word_follows => (Kind::Directive, 1 + word(after, family)),
        '(' | ')' | ',' => (Kind::Symbol, 1),
        _ if first.is_alphabetic() || first == '_' => (Kind::Word, word(rest, family)),
        _ => {
            let is_comparison = |operator: &&&str| family != Family::Plain && **operator == "<-";
            let long = OPERATORS
                .iter()
                .rev()
                .filter(|operator| !is_comparison(operator))
                .find(|operator| rest.starts_with(**operator));
            (Kind::Symbol, long.map_or(first.len_utf8(), |operator| operator.len()))
        }
    }
}

/// Soufflé's names may hold dots, and plain Datalog's colons and hyphens.
fn word(rest: &str, family: Family) -> usize {
    let joiners: &[char] = match family {
        Family::Souffle => &['.'],
        Family::Plain if !rest.starts_with(char::is_uppercase) => &[':', '-'],
        _ => &[],
    };
    let ends = |(at, c): &(usize, char)| {
        let joins = joiners.contains(c)
            && rest[at + 1..].starts_with(|next: char| next.is_alphabetic() || next == '_');
        !(c.is_alphanumeric()
            || *c == '_'
            || joins
            || (*c == '\'' && family == Family::Asp)
            || (*c == '?' && family == Family::Souffle))
    };
    rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at)
}

fn string(rest: &str, quote: char) -> Option<usize> {
    let mut characters = rest.char_indices().skip(1);
    loop {
        match characters.next()? {
            (_, '\\') => _ = characters.next(),
            (_, '\n') => return None,
            (at, c) if c == quote => return Some(at + 1),
            _ => {}
        }
    }
}
