//! Strings and quoted names.

use memchr::{memchr, memchr2};

use super::{Kind, Lexer, Tokens, VERBS};
use crate::extract::sql::Dialect;

impl Lexer<'_> {
    pub(super) fn string(&self, open: usize, backslashes: bool) -> (Kind, usize) {
        let quote = self.bytes[open];
        if self.dialect == Dialect::Bigquery && self.bytes[open..].starts_with(&[quote; 3]) {
            let end = self.find(open + 3, &self.text[open..open + 3]);
            return end.map_or((Kind::Unclosed, self.bytes.len()), |end| (Kind::String, end + 3));
        }
        self.quoted(Kind::String, open, quote, backslashes)
    }

    pub(super) fn double_quoted(&self, before: Tokens<'_>) -> (Kind, usize) {
        let are_strings = self.dialect.double_quotes_are_strings();
        let (kind, end) = if are_strings {
            self.string(self.at, true)
        } else {
            self.quoted(Kind::Quoted, self.at, b'"', false)
        };
        let last = before.len().wrapping_sub(1);
        if kind == Kind::Unclosed {
            return (kind, end);
        }
        if self.bytes.get(end) == Some(&b'.')
            || before.kind(last) == Kind::Dot
            || before.is_any(last, &["join", "as", "update", "into", "table"])
        {
            return (Kind::Quoted, end);
        }
        let compares = before.kind(last) == Kind::Operator
            && !before.text(last.wrapping_sub(1)).starts_with('"')
            && !before.is(last, "*");
        // No column has a name like an address, a pattern or a date.
        let inside = &self.text[self.at + 1..end - 1];
        let is_value = compares
            || (before.is(last, "when")
                && !self.text[end..].trim_start().starts_with(['=', '<', '>', '!'])
                && self.text[end..]
                    .trim_start()
                    .get(..4)
                    .is_some_and(|next| next.eq_ignore_ascii_case("then"))
                && !before.is(last.wrapping_sub(1), "case"))
            || (matches!(before.kind(last), Kind::Comma | Kind::Open)
                && (inside.contains('@')
                    || inside.starts_with('%')
                    || inside.contains("://")
                    || !inside.contains(char::is_alphabetic)))
            || self.in_list && !before.is(last, "select")
            || before.is_any(last, &["like", "then", "else", "between"]);
        (
            if is_value && matches!(self.dialect, Dialect::Generic | Dialect::Sqlite) {
                Kind::Doubtful
            } else {
                kind
            },
            end,
        )
    }

    /// Whether what follows a quote at `at` could follow a string.
    fn closes_well(&self, at: usize) -> bool {
        self.bytes.get(at + 1).is_none_or(|byte| b" \t\n,);:|=<>]+".contains(byte))
    }

    pub(super) fn quoted(
        &self,
        kind: Kind,
        open: usize,
        quote: u8,
        backslashes: bool,
    ) -> (Kind, usize) {
        let mut at = open + 1;
        let close = loop {
            let Some(found) = self.bytes.get(at..).and_then(|rest| memchr2(quote, b'\\', rest))
            else {
                break None;
            };
            at += found;
            let doubled = self.bytes.get(at + 1) == Some(&quote);
            if self.bytes[at] == quote && !doubled {
                break Some(at);
            }
            let guessed = self.dialect == Dialect::Generic && doubled && !self.closes_well(at + 1);
            at += if self.bytes[at] == quote || backslashes || guessed { 2 } else { 1 };
        };
        let end = close.map_or(self.bytes.len(), |close| close + 1);
        if self.is_script
            && close.map_or(self.is_whole, |close| !self.closes_well(close))
            && let Some(cut) = self.statement_inside(open, end)
        {
            return (Kind::Unclosed, cut);
        }
        (if close.is_some() { kind } else { Kind::Unclosed }, end)
    }

    /// Where a quote that was left open swallows the next statement: the line break before it.
    fn statement_inside(&self, mut at: usize, end: usize) -> Option<usize> {
        loop {
            at += memchr(b'\n', &self.bytes[at..end])? + 1;
            let first = &self.text[at..self.word_end(at)];
            if self.bytes[..at - 1].ends_with(b";")
                || VERBS.iter().any(|verb| verb.eq_ignore_ascii_case(first))
            {
                return Some(at - 1);
            }
        }
    }

    pub(super) fn bracket_quotes(&self, before: Tokens<'_>) -> bool {
        let is_plain = |end: usize| {
            let inner = &self.text[self.at + 1..end - 1];
            inner.starts_with(|c: char| c.is_alphabetic() || "_#%".contains(c))
                && !inner.contains([',', '\'', '"', '['])
        };
        match self.dialect {
            Dialect::Mssql | Dialect::Sqlite => {
                let is_subscript = self.follows_operand()
                    && (self.peek(1).is_ascii_digit() || self.peek(1) == b'"');
                !is_subscript && self.peek(1) != b'\''
            }
            Dialect::Generic => {
                !self.follows_operand()
                    && !before.is(before.len().wrapping_sub(1), "array")
                    && self.nearby(self.at, "]").is_some_and(is_plain)
            }
            _ => false,
        }
    }
}
