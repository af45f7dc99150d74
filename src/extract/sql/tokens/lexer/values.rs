//! Numbers and parameters.

use super::{IN_WORD, Kind, Lexer, Tokens};

impl Lexer<'_> {
    pub(super) fn number(&self, start: usize, before: Tokens<'_>) -> (Kind, usize) {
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
        let is_keyword = rest.len() < 8 && super::super::is_reserved(&rest.to_ascii_lowercase());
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

    /// A value that a word processor has put in other quotes, or an amount of money.
    pub(super) fn foreign_value(&self) -> Option<usize> {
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

    /// A parameter in any driver's or template's notation, or a dollar-quoted string.
    pub(super) fn parameter(&self, byte: u8, before: Tokens<'_>) -> Option<(Kind, usize)> {
        let (at, next, last) = (self.at, self.peek(1), before.len().wrapping_sub(1));
        let named = || IN_WORD[next as usize].then(|| self.word_end(at + 1));
        let expects_value = || {
            !matches!(before.kind(last), Kind::Close | Kind::Quoted | Kind::Number)
                && (!before.is_name(last) || super::super::is_reserved(&before.word(last)))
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
