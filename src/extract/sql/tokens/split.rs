//! Cuts tokens into statements, also where no semicolon stands between them.

use std::ops::Range;

use super::{Kind, Tokens};
use crate::extract::sql::Dialect;

/// Words after which a verb belongs to the statement that is under way.
const LEADS: [&str; 22] = [
    "union",
    "all",
    "except",
    "intersect",
    "minus",
    "distinct",
    "as",
    "for",
    "do",
    "instead",
    "also",
    "key",
    "on",
    "then",
    "or",
    "after",
    "before",
    "of",
    "grant",
    "revoke",
    "corresponding",
    "query",
];
const OBJECTS: [&str; 9] =
    ["table", "view", "index", "or", "temp", "temporary", "unique", "materialized", "database"];

/// The statement that is under way.
#[derive(Default)]
struct Progress {
    start: usize,
    /// Open brackets, and open CASEs outside them.
    brackets: usize,
    cases: usize,
    /// Whether a verb is still to come, as after `WITH x AS (...)` or `INSERT INTO t`.
    awaits_verb: bool,
    /// Whether a SET would be one of its clauses.
    takes_set: bool,
}

/// Replaces `ranges` by those of the statements. Without `unterminated`, only terminators end one.
pub(in crate::extract::sql) fn statements(
    tokens: Tokens<'_>,
    dialect: Dialect,
    unterminated: bool,
    ranges: &mut Vec<Range<usize>>,
) {
    ranges.clear();
    let mut progress = Progress::default();
    let mut close = |progress: &mut Progress, end: usize, next: usize| {
        ranges.extend((progress.start < end).then_some(progress.start..end));
        *progress = Progress { start: next, ..Progress::default() };
    };
    for (at, token) in tokens.list.iter().enumerate() {
        match token.kind {
            Kind::Terminator | Kind::Directive => close(&mut progress, at, at + 1),
            Kind::Unclosed => close(&mut progress, at + 1, at + 1),
            Kind::Open => progress.brackets += 1,
            Kind::Close => progress.brackets = progress.brackets.saturating_sub(1),
            Kind::Word if unterminated && tokens.kind(at.wrapping_sub(1)) != Kind::Dot => {
                // A workload may put a result size in front of each query: `79851||SELECT ...`.
                if at >= 2
                    && tokens.starts_line(at - 2)
                    && tokens.kind(at - 2) == Kind::Number
                    && tokens.is(at - 1, "||")
                    && tokens.is(at, "select")
                {
                    close(&mut progress, at - 2, at);
                }
                let may_start =
                    token.starts_line || (dialect == Dialect::Mssql && progress.brackets == 0);
                if at > progress.start && may_start && progress.ends_before(tokens, at, dialect) {
                    close(&mut progress, at, at);
                }
                if progress.brackets == 0 {
                    progress.note(tokens, at);
                }
            }
            _ => {}
        }
    }
    close(&mut progress, tokens.len(), 0);
}

impl Progress {
    fn note(&mut self, tokens: Tokens<'_>, at: usize) {
        match &*tokens.word(at) {
            "with" | "explain" | "describe" | "desc" | "prepare" | "profile"
                if at == self.start =>
            {
                self.awaits_verb = true
            }
            "create" if at == self.start => {
                self.awaits_verb = tokens.kind(
                    tokens
                        .outermost(at)
                        .take(8)
                        .find(|&at| tokens.kind(at) == Kind::Open)
                        .unwrap_or(usize::MAX),
                ) == Kind::End
            }
            "with" if starts_cte(tokens, at) => self.awaits_verb = true,
            "insert" | "replace" if self.awaits_verb || at == self.start => {
                (self.awaits_verb, self.takes_set) = (true, true)
            }
            "update" | "merge" | "alter" => (self.awaits_verb, self.takes_set) = (false, true),
            "values" if tokens.is_any(self.start + 1, &["all", "first"]) => {}
            "select" | "values" | "delete" | "set" | "exec" | "execute" => {
                (self.awaits_verb, self.takes_set) = (false, false)
            }
            "case" => self.cases += 1,
            "end" => self.cases = self.cases.saturating_sub(1),
            _ => {}
        }
    }

    fn ends_before(&self, tokens: Tokens<'_>, at: usize, dialect: Dialect) -> bool {
        let (word, last) = (tokens.word(at), at - 1);
        let is_led = || {
            tokens.is_any(last, &LEADS) && !tokens.is(self.start, "set")
                || tokens.are(last.wrapping_sub(1), &["by", "name"])
                    && tokens.is_any(last.wrapping_sub(2), &["union", "all"])
                || matches!(tokens.kind(last), Kind::Open | Kind::Comma)
                || tokens.is(last, "|>")
        };
        // Hive's `FROM t INSERT ... INSERT ...` is one statement, and so is SQL Server's `(@p int)SELECT`.
        let has_parameters = tokens.kind(self.start + 1) == Kind::Parameter
            && tokens.kind(self.start) == Kind::Open
            && tokens.after(self.start) == at;
        if has_parameters
            || (tokens.is(self.start, "from") && tokens.is_any(at, &["insert", "select"]))
        {
            return false;
        }
        if self.brackets > 0 {
            // A bracket was left open.
            return &*word == "select" && tokens.kind(last) != Kind::Close && !is_led();
        }
        let is_batch = dialect == Dialect::Mssql;
        match &*word {
            "select" => !self.awaits_verb && !is_led(),
            "with" => !self.awaits_verb && !is_led() && starts_cte(tokens, at),
            "insert" | "update" | "delete" | "merge" => {
                !self.awaits_verb
                    && !is_led()
                    && tokens.kind(at + 1) != Kind::Open
                    && !tokens.is(at + 1, "join")
            }
            "create" | "drop" | "alter" | "truncate" => {
                tokens.is_any(at + 1, &OBJECTS) && !is_led()
            }
            "explain" => tokens.is_any(at + 1, &["select", "analyze", "with"]),
            "declare" => is_batch || tokens.kind(at + 1) == Kind::Parameter,
            "set" => {
                !self.takes_set && !is_led() && (is_batch || tokens.kind(at + 1) == Kind::Parameter)
            }
            "else" | "end" => is_batch && self.cases == 0,
            "if" => is_batch && !tokens.is_any(last, &OBJECTS),
            "use" => is_batch && !tokens.is_any(at + 1, &["index", "key"]),
            "fetch" => is_batch && !tokens.is_any(last, &["rows", "row"]),
            "exec" | "execute" => is_batch && !self.awaits_verb,
            "while" | "begin" | "print" | "commit" | "rollback" | "return" | "open" | "close"
            | "deallocate" | "raiserror" => is_batch && !is_led(),
            _ => false,
        }
    }
}

/// `WITH x AS (` or `WITH x (a) AS`, unlike `WITH (NOLOCK)` or `WITH ORDINALITY AS t`.
fn starts_cte(tokens: Tokens<'_>, at: usize) -> bool {
    let after_name = if tokens.kind(at + 2) == Kind::Open && tokens.is_name(at + 3) {
        tokens.after(at + 2)
    } else {
        at + 2
    };
    let has_body = tokens.kind(after_name + 1) == Kind::Open
        || tokens.is_any(after_name + 1, &["materialized", "not"]);
    tokens.is(at + 1, "recursive")
        || (tokens.is_name(at + 1) && tokens.is(after_name, "as") && has_body)
}
