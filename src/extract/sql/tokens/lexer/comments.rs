//! Comments, and the characters that start one only in some dialects.

use memchr::memmem;

use super::{IN_WORD, Kind, Lexer, Tokens};
use crate::extract::sql::Dialect;

impl Lexer<'_> {
    pub(super) fn hash_is_in_names(&self) -> bool {
        matches!(
            self.dialect,
            Dialect::Generic | Dialect::Oracle | Dialect::Mssql | Dialect::Snowflake
        )
    }

    /// In MySQL `a--1` is a difference. Its client reads `--text` at the start of a line as a comment.
    pub(super) fn is_double_minus(&self) -> bool {
        self.follows_operand() && (self.peek(2).is_ascii_digit() || self.peek(2) == b'(')
    }

    /// Where the dialect is not known, `#` may also start a temporary table or be an operator.
    pub(super) fn hash_is_comment(&self, before: Tokens<'_>) -> bool {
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

    pub(super) fn comment(&mut self) -> (Option<Kind>, usize) {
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
}
