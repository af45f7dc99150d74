//! Cuts SQL text into tokens without copying it. It never fails: what makes no sense is left to the parser.

use memchr::{memchr, memchr2, memmem};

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

    fn number(&self, start: usize, before: Tokens<'_>) -> (Kind, usize) {
        let digits = |from: usize| {
            from + self.bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count()
        };
        let (whole, byte) = (digits(start), |at: usize| self.bytes.get(at).copied().unwrap_or(0));
        if byte(start) == b'0' && matches!(byte(start + 1), b'x' | b'X') {
            return (Kind::Number, self.word_end(start));
        }
        let mut end = if byte(whole) == b'.' { digits(whole + 1) } else { whole };
        let sign = usize::from(matches!(byte(end + 1), b'+' | b'-'));
        if matches!(byte(end), b'e' | b'E') && byte(end + 1 + sign).is_ascii_digit() {
            end = digits(end + 1 + sign);
        }
        // `2024_orders` is a name, while `1or` is a number and a keyword.
        let rest = &self.text[end..self.word_end(end)];
        let is_keyword = rest.len() < 8 && super::is_reserved(&rest.to_ascii_lowercase());
        let is_name = (!rest.is_empty() && !is_keyword)
            || before.kind(before.len().wrapping_sub(1)) == Kind::Dot;
        match (end == whole, self.word_end(start)) {
            (true, word)
                if rest.starts_with('_')
                    && rest.bytes().all(|byte| byte == b'_' || byte.is_ascii_digit()) =>
            {
                (Kind::Number, word)
            }
            (true, word) if is_name && start == self.at && rest.len() != 1 => (Kind::Word, word),
            _ => (Kind::Number, end),
        }
    }

    fn string(&self, open: usize, backslashes: bool) -> (Kind, usize) {
        let quote = self.bytes[open];
        if self.dialect == Dialect::Bigquery && self.bytes[open..].starts_with(&[quote; 3]) {
            let end = self.find(open + 3, &self.text[open..open + 3]);
            return end.map_or((Kind::Unclosed, self.bytes.len()), |end| (Kind::String, end + 3));
        }
        self.quoted(Kind::String, open, quote, backslashes)
    }

    fn double_quoted(&self, before: Tokens<'_>) -> (Kind, usize) {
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

    fn quoted(&self, kind: Kind, open: usize, quote: u8, backslashes: bool) -> (Kind, usize) {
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

    fn bracket_quotes(&self, before: Tokens<'_>) -> bool {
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

    fn hash_is_in_names(&self) -> bool {
        matches!(
            self.dialect,
            Dialect::Generic | Dialect::Oracle | Dialect::Mssql | Dialect::Snowflake
        )
    }

    /// In MySQL `a--1` is a difference. Its client reads `--text` at the start of a line as a comment.
    fn is_double_minus(&self) -> bool {
        self.follows_operand() && (self.peek(2).is_ascii_digit() || self.peek(2) == b'(')
    }

    /// A value that a word processor has put in other quotes, or an amount of money.
    fn foreign_value(&self) -> Option<usize> {
        let rest = &self.text[self.at..];
        let first = rest.chars().next().filter(|first| !first.is_alphanumeric())?;
        let start = self.at + first.len_utf8();
        let is_quote = |c: char| "‘’‚“”„«»‹›「」´′″".contains(c);
        if !is_quote(first) {
            return Some(self.word_end(start));
        }
        let line = &self.text[start..self.line_end()];
        let close = line.char_indices().find(|(at, c)| {
            (is_quote(*c) || "'\"".contains(*c))
                && !line[at + c.len_utf8()..].starts_with(char::is_alphanumeric)
        });
        Some(start + close.map_or(line.len(), |(at, c)| at + c.len_utf8()))
    }

    /// Where the dialect is not known, `#` may also start a temporary table or be an operator.
    fn hash_is_comment(&self, before: Tokens<'_>) -> bool {
        let last = before.len().wrapping_sub(1);
        let is_name = IN_WORD[self.peek(1) as usize]
            || (self.peek(1) == b'#' && IN_WORD[self.peek(2) as usize]);
        match self.dialect {
            Dialect::Mysql | Dialect::Bigquery => true,
            Dialect::Clickhouse => !is_name,
            _ if matches!(self.peek(1), b'>' | b'-') && !self.starts_line => false,
            Dialect::Generic if is_name => {
                let follows_value = before.is_literal(last)
                    || matches!(before.kind(last), Kind::Terminator | Kind::End);
                follows_value
                    && self.bytes[..self.at].last().is_none_or(|byte| !byte.is_ascii_digit())
            }
            Dialect::Generic => self.starts_line || !self.starts_operand(self.at + 1),
            // No statement starts so.
            _ => !is_name && self.starts_line && before.len() == 0,
        }
    }

    /// Whether code, and not the words of a comment, goes on at an offset.
    fn starts_operand(&self, at: usize) -> bool {
        let line = self.text[at..self.line_end()].trim();
        let word = line.split([' ', ')', ',', ';']).next().unwrap_or_default();
        let after = line[word.len()..].trim_start();
        let is_value = word.parse::<i64>().is_ok()
            || word.starts_with(['$', '?', ':'])
            || word.trim_end_matches('.').contains('.');
        let is_clause = ["from ", "and ", "as ", "or "].iter().any(|clause| {
            after.get(..clause.len()).is_some_and(|start| start.eq_ignore_ascii_case(clause))
        });
        !word.is_empty()
            && (after.starts_with(['=', '>', '<', '!', ')'])
                || is_value && (after.is_empty() || after.starts_with([',', ';']) || is_clause))
    }

    fn comment(&mut self) -> (Option<Kind>, usize) {
        let start = self.at + 2;
        let marker = ["!", "M!"].into_iter().find(|marker| self.text[start..].starts_with(marker));
        if let Some(from) =
            marker.map(|marker| start + marker.len()).filter(|_| self.dialect == Dialect::Mysql)
        {
            let version =
                self.bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
            if &self.bytes[from..from + version] != b"999999" {
                self.in_conditional = true;
                return (None, from + version);
            }
        }
        let Some(first) = self.find(start, "*/") else {
            return (Some(Kind::Unclosed), self.bytes.len());
        };
        if self.text[start..first].trim() == ", ..." {
            return (Some(Kind::More), first + 2);
        }
        let (mut depth, mut at) = (1, start);
        while self.dialect.comments_nest() && start < self.unbalanced_from {
            let Some(close) = self.find(at, "*/") else { break };
            depth += memmem::find_iter(&self.bytes[at..close], "/*").count();
            (depth, at) = (depth - 1, close + 2);
            if depth == 0 {
                return (None, at);
            }
        }
        self.unbalanced_from = self.unbalanced_from.min(start);
        if self.is_whole || !self.dialect.comments_nest() {
            (None, first + 2)
        } else {
            (Some(Kind::Unclosed), self.bytes.len())
        }
    }

    /// A parameter in any driver's or template's notation, or a dollar-quoted string.
    fn parameter(&self, byte: u8, before: Tokens<'_>) -> Option<(Kind, usize)> {
        let (at, next, last) = (self.at, self.peek(1), before.len().wrapping_sub(1));
        let named = || IN_WORD[next as usize].then(|| self.word_end(at + 1));
        let expects_value = || {
            !matches!(before.kind(last), Kind::Close | Kind::Quoted | Kind::Number)
                && (!before.is_name(last) || super::is_reserved(&before.word(last)))
        };
        let end = match (byte, next) {
            (b'$' | b'#' | b'%', b'{') => self.nearby(at, "}"),
            (b'$', _) => {
                let tag = self.bytes[at + 1..]
                    .iter()
                    .take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_')
                    .count();
                if self.peek(tag + 1) == b'$' && !next.is_ascii_digit() {
                    let close = self.find(at + tag + 2, &self.text[at..at + tag + 2]);
                    return Some(close.map_or((Kind::Unclosed, self.bytes.len()), |close| {
                        (Kind::String, close + tag + 2)
                    }));
                }
                (tag > 0).then_some(at + 1 + tag)
            }
            (b'?', b'|' | b'&') if self.peek(2) != b'|' => None,
            (b'?', b' ') if self.peek(2) == b'\'' && !expects_value() => None,
            (b'?', _) => Some(
                at + 1
                    + self.bytes[at + 1..].iter().take_while(|byte| byte.is_ascii_digit()).count(),
            ),
            (b':', b'\'' | b'"') if !self.follows_operand() => {
                self.nearby(at + 2, &self.text[at + 1..at + 2])
            }
            (b':', _) if !self.follows_operand() && !self.bytes[..at].ends_with(b"'") => named(),
            (b'@', b'@') if IN_WORD[self.peek(2) as usize] => {
                let end = self.word_end(at + 2);
                Some(if self.bytes.get(end) == Some(&b'.') { self.word_end(end + 1) } else { end })
            }
            (b'@', _) => named(),
            (b'&', b'a'..=b'z' | b'A'..=b'Z')
                if expects_value() && before.kind(last) == Kind::Operator =>
            {
                named()
            }
            (b'#', b'#') if IN_WORD[self.peek(2) as usize] => self
                .nearby(at + 2, "##")
                .filter(|&end| !IN_WORD[*self.bytes.get(end).unwrap_or(&0) as usize]),
            (b'{', b'{') => self.nearby(at, "}}"),
            (b'%', b'(') if expects_value() => self.nearby(at, ")s"),
            (b'%', b's' | b'd') if expects_value() && self.word_end(at + 1) == at + 2 => {
                Some(at + 2)
            }
            _ => None,
        };
        end.map(|end| (Kind::Parameter, end))
    }
}
