//! SQL as tokens: lexing, cutting into statements, masking literals, and repairs for the parser.

mod binding;
mod keywords;
mod lexer;
mod masking;
mod noise;
mod repair;
mod split;

use std::ops::{Deref, Range};

pub(super) use binding::{named_subqueries, with_parameters, without_local_names};
pub(super) use keywords::keyword;
pub(super) use lexer::{Lexer, lex};
pub(super) use masking::{
    Certain, fingerprint, has_stray_quote, is_plain_word, masked, masked_start, shown_in_fault,
};
pub(super) use repair::{is_reserved, repaired};
pub(super) use split::statements;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    /// A name in quotes.
    Quoted,
    /// `"x"` where a value stands, in a dialect that reads it as a column if there is one.
    Doubtful,
    String,
    Number,
    Parameter,
    Operator,
    Open,
    Close,
    Comma,
    Dot,
    /// `;`, or what a script puts in its place.
    Terminator,
    /// A line for the client, not the server: `\connect db`, `DELIMITER //`.
    Directive,
    /// Items left out of a list: `...` or `/*, ... */`.
    More,
    /// A quote or comment that is never closed.
    Unclosed,
    /// Past the last token.
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub starts_line: bool,
    pub start: usize,
    pub end: usize,
}

/// Some tokens of a text. Positions past either end are allowed and hold [`Kind::End`].
#[derive(Clone, Copy)]
pub(super) struct Tokens<'a> {
    pub source: &'a str,
    pub list: &'a [Token],
}

/// A word in lower case; empty for other tokens and for words longer than any keyword.
pub(super) struct Word([u8; 24], usize);

impl Deref for Word {
    type Target = str;

    fn deref(&self) -> &str {
        std::str::from_utf8(&self.0[..self.1]).unwrap_or_default()
    }
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a str, list: &'a [Token]) -> Self {
        Self { source, list }
    }

    pub fn len(self) -> usize {
        self.list.len()
    }

    pub fn slice(self, range: Range<usize>) -> Self {
        let end = range.end.min(self.len());
        Self { list: &self.list[range.start.min(end)..end], ..self }
    }

    pub fn kind(self, at: usize) -> Kind {
        self.list.get(at).map_or(Kind::End, |token| token.kind)
    }

    pub fn text(self, at: usize) -> &'a str {
        self.list.get(at).map_or("", |token| &self.source[token.start..token.end])
    }

    /// From the first token to the last, with the comments between them.
    pub fn span(self) -> Range<usize> {
        self.list.first().map_or(0, |first| first.start)
            ..self.list.last().map_or(0, |last| last.end)
    }

    pub fn starts_line(self, at: usize) -> bool {
        self.list.get(at).is_some_and(|token| token.starts_line)
    }

    pub fn word(self, at: usize) -> Word {
        let (mut word, text) = (Word([0; 24], 0), self.text(at).as_bytes());
        if self.kind(at) == Kind::Word && text.len() <= word.0.len() {
            word.0[..text.len()].copy_from_slice(text);
            word.0.make_ascii_lowercase();
            word.1 = text.len();
        }
        word
    }

    #[inline(always)]
    pub fn is(self, at: usize, word: &str) -> bool {
        let Some(token) = self.list.get(at) else { return false };
        token.end - token.start == word.len()
            && self.source.as_bytes()[token.start..token.end].eq_ignore_ascii_case(word.as_bytes())
    }

    pub fn is_any(self, at: usize, words: &[&str]) -> bool {
        words.iter().any(|word| self.is(at, word))
    }

    /// Whether these words stand one after the other from `at`.
    pub fn are(self, at: usize, words: &[&str]) -> bool {
        words.iter().enumerate().all(|(step, word)| self.is(at.saturating_add(step), word))
    }

    pub fn is_name(self, at: usize) -> bool {
        matches!(self.kind(at), Kind::Word | Kind::Quoted | Kind::Doubtful)
    }

    pub fn is_keyword(self, at: usize) -> bool {
        self.kind(at) == Kind::Word && keyword(&self.word(at)).is_some()
    }

    /// Whether a dot stands before or after it.
    pub fn is_qualified(self, at: usize) -> bool {
        self.kind(at.wrapping_sub(1)) == Kind::Dot || self.kind(at + 1) == Kind::Dot
    }

    /// The tokens from `at` on.
    pub fn from(self, at: usize) -> Self {
        self.slice(at..self.len())
    }

    pub fn is_literal(self, at: usize) -> bool {
        matches!(self.kind(at), Kind::String | Kind::Number)
    }

    /// The position after the token at `at`, or after its closing bracket if it opens one.
    pub fn after(self, at: usize) -> usize {
        let mut depth = 0;
        for (next, token) in (at + 1..).zip(&self.list[at.min(self.len())..]) {
            depth += i64::from(token.kind == Kind::Open) - i64::from(token.kind == Kind::Close);
            if depth <= 0 {
                return next;
            }
        }
        self.len().max(at + 1)
    }

    /// The positions from `from` on that are outside brackets, with those of the opening brackets.
    pub fn outermost(self, from: usize) -> impl Iterator<Item = usize> + use<'a> {
        std::iter::successors(Some(from), move |&at| Some(self.after(at)))
            .take_while(move |&at| at < self.len())
    }

    /// What stands between the bracket at `at` and its partner.
    pub fn inside(self, at: usize) -> Self {
        let end = self.after(at);
        self.slice(at + 1..end - usize::from(self.kind(end - 1) == Kind::Close))
    }

    /// The parts between the commas that are outside brackets.
    pub fn items(self) -> Vec<Self> {
        let mut start = 0;
        let ends = self.outermost(0).filter(|&at| self.kind(at) == Kind::Comma).chain([self.len()]);
        ends.map(|end| self.slice(std::mem::replace(&mut start, end + 1)..end))
            .filter(|item| item.len() > 0)
            .collect()
    }

    /// The deepest nesting of brackets, CASE and NOT.
    pub fn depth(self) -> usize {
        let step = |(depth, most): (usize, usize), at: usize| match self.kind(at) {
            Kind::Open => (depth + 1, most.max(depth + 1)),
            Kind::Close => (depth.saturating_sub(1), most),
            Kind::Word if self.is(at, "case") => (depth + 1, most.max(depth + 1)),
            Kind::Word if self.is(at, "end") => (depth.saturating_sub(1), most),
            _ => (depth, most),
        };
        let is_not =
            |token: &Token| self.source[token.start..token.end].eq_ignore_ascii_case("not");
        let negations = self
            .list
            .split(|token| token.end - token.start != 3 || !is_not(token))
            .map(<[Token]>::len)
            .max();
        (0..self.len()).fold((0, negations.unwrap_or(0)), step).1
    }

    /// A name or a string without its quotes.
    pub fn unquoted(self, at: usize) -> std::borrow::Cow<'a, str> {
        let text = self.text(at);
        let Some(start) = text.find(['\'', '"', '`', '[']).filter(|_| self.kind(at) != Kind::Word)
        else {
            return text.into();
        };
        let (Some(inner), Some(close)) =
            (text.get(start + 1..text.len() - 1), text.get(text.len() - 1..))
        else {
            return text.into();
        };
        if inner.contains(close) {
            inner.replace(&close.repeat(2), close).into()
        } else {
            inner.into()
        }
    }
}
