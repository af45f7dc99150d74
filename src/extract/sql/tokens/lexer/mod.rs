//! Cuts SQL text into tokens without copying it. It never fails: what makes no sense is left to the parser.

mod comments;
mod quotes;
mod values;

use memchr::memmem;

use super::{Kind, Token, Tokens};
use crate::extract::sql::Dialect;

const OPERATORS: [&str; 55] = [
    "<<%", "%>>", "<#>", "<+>", "<<|", "|>>", "-|-", "@@@", "<<=", ">>=", "@?", "<%", "%>", "#-",
    "&<", "&>", "^@", "**", "//", "!~~*", "<=>", "->>", "#>>", "!~*", "~~*", "!~~", "<->", "<=",
    ">=", "<>", "!=", "==", "||", "::", ":=", "=>", "->", "#>", "<<", ">>", "@>", "<@", "&&", "~*",
    "!~", "~~", "@@", "?|", "?&", "|>", "+=", "-=", "^=", "!<", "!>",
];
const VERBS: [&str; 8] =
    ["select", "insert", "update", "delete", "with", "create", "alter", "drop"];

static IN_WORD: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0);
    while byte < 256 {
        table[byte] = (byte as u8).is_ascii_alphanumeric()
            || byte >= 0x80
            || byte as u8 == b'_'
            || byte as u8 == b'$';
        byte += 1;
    }
    table
};

/// Replaces `tokens` by those of a text that one client sent.
pub(in crate::extract::sql) fn lex(text: &str, dialect: Dialect, tokens: &mut Vec<Token>) {
    tokens.clear();
    let mut lexer = Lexer::new(text, dialect);
    while lexer.push_next(tokens) {}
}

pub(in crate::extract::sql) struct Lexer<'a> {
    text: &'a str,
    bytes: &'a [u8],
    dialect: Dialect,
    pub at: usize,
    /// Reads `GO`, `/` and `DELIMITER` lines, and recovers from a quote that was left open.
    pub is_script: bool,
    /// False if the text goes on beyond what is here.
    pub is_whole: bool,
    /// What ends a statement in place of `;`.
    pub delimiter: Option<&'a str>,
    starts_line: bool,
    /// Inside MySQL's `/*!50001 ... */`, whose content counts.
    in_conditional: bool,
    /// Inside `IN (` or `VALUES (`.
    in_list: bool,
    /// No `/*` that starts at or after this offset nests properly.
    unbalanced_from: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, dialect: Dialect) -> Self {
        let (is_script, in_conditional, in_list) = (false, false, false);
        let (bytes, unbalanced_from) = (text.as_bytes(), usize::MAX);
        Self {
            text,
            bytes,
            dialect,
            at: 0,
            is_script,
            is_whole: true,
            delimiter: None,
            starts_line: true,
            in_conditional,
            in_list,
            unbalanced_from,
        }
    }

    /// Adds the next token to those before it. False at the end.
    #[inline]
    pub fn push_next(&mut self, tokens: &mut Vec<Token>) -> bool {
        loop {
            let start = self.at;
            match self.bytes.get(start) {
                None => return false,
                Some(b' ' | b'\t') => {
                    self.at += self.bytes[start..]
                        .iter()
                        .take_while(|byte| matches!(byte, b' ' | b'\t'))
                        .count();
                }
                Some(b'\n') => (self.at, self.starts_line) = (start + 1, true),
                Some(&byte) => {
                    let (kind, end) = match self.plain_token(byte) {
                        Some((kind, end)) => (Some(kind), end),
                        None => self.token(byte, Tokens::new(self.text, tokens)),
                    };
                    self.at = end;
                    if let Some(kind) = kind {
                        tokens.push(Token {
                            kind,
                            starts_line: std::mem::take(&mut self.starts_line),
                            start,
                            end,
                        });
                        return true;
                    }
                }
            }
        }
    }

    /// The commonest tokens, where no dialect reads them in another way.
    #[inline(always)]
    fn plain_token(&self, byte: u8) -> Option<(Kind, usize)> {
        if self.delimiter.is_some() {
            return None;
        }
        match byte {
            b',' => Some((Kind::Comma, self.at + 1)),
            b'.' if self.peek(1).is_ascii_alphabetic() => Some((Kind::Dot, self.at + 1)),
            b'g' | b'G' | b'd' | b'D' if self.starts_line => None,
            b'a'..=b'z' | b'A'..=b'Z' => {
                let rest = &self.bytes[self.at..];
                let length =
                    rest.iter().position(|&byte| !IN_WORD[usize::from(byte)] || byte >= 0x80)?;
                matches!(rest[length], b' ' | b'.' | b',' | b'\n' | b'(' | b')')
                    .then_some((Kind::Word, self.at + length))
            }
            _ => None,
        }
    }

    fn peek(&self, ahead: usize) -> u8 {
        self.bytes.get(self.at + ahead).copied().unwrap_or(0)
    }

    fn line_end(&self) -> usize {
        self.find(self.at, "\n").unwrap_or(self.bytes.len())
    }

    fn find(&self, from: usize, needle: &str) -> Option<usize> {
        memmem::find(self.bytes.get(from..)?, needle.as_bytes()).map(|found| from + found)
    }

    /// The end of `closer` if it stands within a short way on this line.
    fn nearby(&self, from: usize, closer: &str) -> Option<usize> {
        let near = self.bytes.get(from..self.bytes.len().min(from + 256))?;
        let found = memmem::find(near, closer.as_bytes())?;
        (!near[..found].contains(&b'\n')).then_some(from + found + closer.len())
    }

    #[inline]
    fn word_end(&self, mut at: usize) -> usize {
        while self.bytes.get(at).is_some_and(|&byte| IN_WORD[byte as usize])
            && (self.bytes[at] < 0xc2 || !self.is_wide_space(at))
        {
            at += 1;
        }
        at
    }

    fn is_wide_space(&self, at: usize) -> bool {
        self.text[at..]
            .starts_with(|c: char| c.is_whitespace() || c == '\u{feff}' || c == '\u{200b}')
    }

    /// The kind and the end of what starts here; no kind for a space or comment.
    #[inline(never)]
    fn token(&mut self, byte: u8, before: Tokens<'_>) -> (Option<Kind>, usize) {
        if let Some(found) = self.is_script.then(|| self.script_token()).flatten() {
            return (Some(found.0), found.1);
        }
        let (at, next, last) = (self.at, self.peek(1), before.len().wrapping_sub(1));
        let (kind, end) = match byte {
            0x80.. if self.is_wide_space(at) => {
                return (None, self.text.ceil_char_boundary(at + 1));
            }
            0x80.. if let Some(end) = self.foreign_value() => (Kind::String, end),
            b'a'..=b'z' | b'A'..=b'Z' | b'_' | 0x80.. => self.word(),
            b',' => (Kind::Comma, at + 1),
            b'(' => {
                self.in_list = before.is(last, "in") || before.is(last, "values");
                (Kind::Open, at + 1)
            }
            b')' | b']' | b'}' => {
                self.in_list = false;
                (Kind::Close, at + 1)
            }
            b'.' if next == b'.' && self.peek(2) == b'.' => (Kind::More, at + 3),
            b'.' if !next.is_ascii_digit() || self.follows_operand() => (Kind::Dot, at + 1),
            b'0'..=b'9' | b'.' => self.number(at, before),
            b'-' if next.is_ascii_digit()
                && matches!(before.kind(last), Kind::Operator | Kind::Open | Kind::Comma) =>
            {
                self.number(at + 1, before)
            }
            b'\'' => self.string(at, self.dialect.backslash_escapes()),
            b'"' => self.double_quoted(before),
            b'`' => self.quoted(Kind::Quoted, at, b'`', false),
            b'[' if self.bracket_quotes(before) => self.quoted(Kind::Quoted, at, b']', false),
            b';' if self.delimiter.is_none() => (Kind::Terminator, at + 1),
            b'-' if next == b'-' && (self.dialect != Dialect::Mysql || !self.is_double_minus()) => {
                return (None, self.line_end());
            }
            b'/' if next == b'/' && self.dialect == Dialect::Snowflake => {
                return (None, self.line_end());
            }
            b'/' if next == b'*' => return self.comment(),
            b'*' if next == b'/' && std::mem::take(&mut self.in_conditional) => {
                return (None, at + 2);
            }
            b'\\' if next.is_ascii_alphabetic() || self.starts_line => {
                (Kind::Directive, self.line_end())
            }
            0..=b' ' => return (None, at + 1),
            _ => match self.parameter(byte, before) {
                Some(found) => found,
                None if byte == b'#' && self.hash_is_comment(before) => {
                    return (None, self.line_end());
                }
                None if byte == b'#' && (next == b'#' || IN_WORD[next as usize]) => {
                    (Kind::Word, self.word_end(at + 2 - usize::from(next != b'#')))
                }
                None if byte == b'#' && self.dialect == Dialect::Mssql => (Kind::Word, at + 1),
                None if byte == b'[' || byte == b'{' => (Kind::Open, at + 1),
                None => {
                    let is_here = |operator: &&&str| {
                        operator.as_bytes()[1] == next
                            && self.bytes[at..].starts_with(operator.as_bytes())
                    };
                    let long = (next != b' ').then(|| OPERATORS.iter().find(is_here)).flatten();
                    (Kind::Operator, at + long.map_or(1, |operator| operator.len()))
                }
            },
        };
        (Some(kind), end)
    }

    fn script_token(&self) -> Option<(Kind, usize)> {
        if let Some(delimiter) = self
            .delimiter
            .filter(|delimiter| self.bytes[self.at..].starts_with(delimiter.as_bytes()))
        {
            return Some((Kind::Terminator, self.at + delimiter.len()));
        }
        if !self.starts_line || !matches!(self.peek(0), b'g' | b'G' | b'd' | b'D' | b'/') {
            return None;
        }
        let end = self
            .nearby(self.at, "\n")
            .or((self.is_whole && self.bytes.len() - self.at < 256).then_some(self.bytes.len()))?;
        let line = self.text[self.at..end].trim_end();
        let (first, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let is_unindented = self.at == 0 || self.bytes[self.at - 1] == b'\n';
        let goes_on = || self.text[end..].trim_start().starts_with(|c: char| c.is_ascii_digit());
        if (line == "/" && is_unindented && !goes_on())
            || (first.eq_ignore_ascii_case("go") && rest.bytes().all(|byte| byte.is_ascii_digit()))
        {
            return Some((Kind::Terminator, self.at + line.len()));
        }
        let is_delimiter = first.eq_ignore_ascii_case("delimiter")
            && rest.trim_start().starts_with([';', '/', '$', '|', '@', '#', '^', '!', '%', '&']);
        is_delimiter.then_some((Kind::Directive, self.at + line.len()))
    }

    /// Whether a name or a closing bracket ends right here.
    fn follows_operand(&self) -> bool {
        self.at > 0
            && (IN_WORD[self.bytes[self.at - 1] as usize]
                || b")]\"`".contains(&self.bytes[self.at - 1]))
    }

    #[inline]
    fn word(&self) -> (Kind, usize) {
        let mut end = self.word_end(self.at);
        // Oracle's `serial#`
        while self.bytes.get(end) == Some(&b'#')
            && self.hash_is_in_names()
            && !matches!(self.bytes.get(end + 1), Some(b'>' | b'{'))
        {
            end = self.word_end(end + 1);
        }
        if let Some(delimiter) = self.delimiter {
            end = self.text[self.at..end].find(delimiter).map_or(end, |found| self.at + found);
        }
        if self.bytes[end..].starts_with(b"&'") && self.text[self.at..end].eq_ignore_ascii_case("u")
        {
            return self.string(end + 1, false);
        }
        let quote = self.bytes.get(end).copied();
        if quote != Some(b'\'')
            && !(quote == Some(b'"') && self.dialect.double_quotes_are_strings())
        {
            return (Kind::Word, end);
        }
        match &*self.text[self.at..end].to_ascii_lowercase() {
            "e" => self.string(end, true),
            "q" | "nq" if self.bytes.get(end + 1).is_some_and(u8::is_ascii) => {
                let opener = char::from(self.bytes[end + 1]);
                let closer = "[{(<".find(opener).map_or(opener, |at| char::from(b"]})>"[at]));
                self.find(end + 2, &format!("{closer}'"))
                    .map_or((Kind::Unclosed, self.bytes.len()), |found| (Kind::String, found + 2))
            }
            "n" | "x" | "b" | "r" | "rb" | "br" => {
                self.string(end, self.dialect.backslash_escapes())
            }
            charset if charset.starts_with('_') => self.string(end, true),
            _ => (Kind::Word, end),
        }
    }
}
