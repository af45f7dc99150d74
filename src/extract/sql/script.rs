//! Scripts and dumps, read a window at a time.

use std::io::{self, BufRead};

use super::Dialect;
use super::action::{has_verb, parameter_list};
use super::dialect::Style;
use super::session::{Circumstances, Session};
use super::template;
use super::tokens::{Kind, Lexer, Token, Tokens, is_reserved, keyword, lex, statements};
use crate::extract::Severity;
use crate::extract::statement::Tally;
use crate::input::{Text, newlines};
use crate::logs::Run;

/// Tokens at the end of a window that may read otherwise once more text is there.
const UNSETTLED: usize = 8;

/// Whether the first thing in a text is SQL, not prose.
pub(crate) fn starts_with_statement(head: &str) -> bool {
    if template::is_template(head) {
        return true;
    }
    let mut list = Vec::new();
    let mut lexer = Lexer::new(head, Dialect::Generic);
    lexer.is_script = true;
    while list.len() < 60 && lexer.push_next(&mut list) {}
    let tokens = Tokens::new(head, &list);
    let is_noise = |at: usize| {
        matches!(tokens.kind(at), Kind::Directive | Kind::Terminator | Kind::Number)
            || tokens.is(at, "||")
    };
    let start = (parameter_list(tokens)..).find(|&at| !is_noise(at)).unwrap_or(0);
    let end = (start..tokens.len())
        .find(|&at| tokens.kind(at) == Kind::Terminator)
        .unwrap_or(tokens.len());
    if tokens.kind(0) == Kind::Directive && !tokens.text(0).starts_with('\\') {
        return true;
    }
    let is_cell = (tokens.kind(start + 1) == Kind::Comma && !tokens.is(start, "("))
        || (start > 0 && tokens.kind(0) == Kind::Number && !tokens.is(1, "||"));
    !is_cell && reads_as_sql(tokens.slice(start..end), end < tokens.len())
}

fn reads_as_sql(tokens: Tokens<'_>, is_terminated: bool) -> bool {
    let is_plain = |at: usize| tokens.kind(at) == Kind::Word && keyword(tokens.text(at)).is_none();
    let is_prose = |at: usize| {
        (at..at + 4).all(is_plain)
            || (tokens.is_any(at, &["the", "this", "your"]) && is_plain(at + 1))
    };
    let has_clause = || {
        (1..tokens.len()).any(|at| {
            is_reserved(&tokens.word(at))
                || tokens.is_any(at, &["table", "view", "("])
                || tokens.kind(at) == Kind::Parameter
                || (tokens.kind(at) == Kind::Comma && at + 1 == tokens.len())
        })
    };
    let is_sure = tokens.is_any(
        0,
        &[
            "select", "with", "insert", "update", "delete", "merge", "replace", "create", "alter",
            "drop", "explain", "declare", "(", "exec",
        ],
    );
    let runs_string = tokens.is_any(0, &["exec", "execute", "do", "unload", "prepare"])
        && (1..8).any(|at| tokens.kind(at) == Kind::String);
    let inserts_twice = tokens.is(0, "from")
        && (2..tokens.len())
            .any(|at| tokens.is(at, "insert") && tokens.is_any(at + 1, &["into", "overwrite"]));
    runs_string
        || inserts_twice
        || has_verb(tokens)
            && !(0..tokens.len().min(60)).any(is_prose)
            && (is_terminated || (is_sure && (has_clause() || tokens.len() <= 2)))
}

/// Whether a text is a script: it starts as one, or at least half of it is statements.
pub(crate) fn is_script(head: &str) -> bool {
    if head.contains("\n```") {
        return false;
    }
    let (mut list, mut ranges) = (Vec::new(), Vec::new());
    starts_with_statement(head) || {
        lex(head, Dialect::Generic, &mut list);
        if list.len() < 2 && head.len() > 1 << 15 && head.trim_start().starts_with(['-', '/']) {
            // Its comments fill all that is seen.
            return true;
        }
        let tokens = Tokens::new(head, &list);
        statements(tokens, Dialect::Generic, true, &mut ranges);
        let is_query = |range: &&std::ops::Range<usize>| {
            tokens.is_any(range.start, &["select", "with", "create", "insert", "update", "delete"])
        };
        let sql = ranges
            .iter()
            .filter(is_query)
            .filter(|range| reads_as_sql(tokens.slice((*range).clone()), false));
        let (count, length) =
            sql.fold((0, 0), |(count, length), range| (count + 1, length + range.len()));
        count > 0 && count * 2 >= ranges.len() && length * 3 >= tokens.len()
    }
}

pub(crate) fn read(text: &mut Text<'_>, session: &mut Session<'_, '_>) -> io::Result<()> {
    let known = session.settings().dialect;
    let style = |head: &str, is_template| Style {
        dialect: known.unwrap_or_else(|| Dialect::detect(head)),
        is_known: known.is_some(),
        is_template,
    };
    if template::is_template(text.head()) {
        let whole = text.whole(&session.settings().limits)?;
        let rendered = template::render(&whole);
        for line in rendered.unread_queries {
            session.output.problem(
                line,
                Severity::Skipped,
                "template",
                "the queries in a macro are read where dbt has compiled its calls",
            );
        }
        if let Some(line) = rendered.lone_macro {
            session.output.unrecognised(
                line,
                "the whole query comes from a macro; ingest what `dbt compile` writes",
            );
        }
        let mut script = Script::new(style(&rendered.text, true));
        script.window = rendered.text;
        script.run(session, true);
        return Ok(());
    }
    let mut script = Script::new(style(text.head(), false));
    let most = session.settings().limits.max_statement_size;
    while !session.is_over() {
        script.window.drain(..std::mem::take(&mut script.at));
        // The window at least doubles, so that a long statement is not lexed over and over.
        let (wanted, mut is_whole) = (2 * script.window.len() + 1, false);
        while !is_whole && script.window.len() < wanted {
            let piece = text.fill()?;
            let length = piece.len();
            script.window.push_str(piece);
            text.consume(length);
            is_whole = length == 0 || text.is_short();
        }
        script.run(session, is_whole);
        if script.window.len() - script.at > most {
            script.run_out_of_room(session);
        }
        if is_whole && text.fill()?.is_empty() {
            break;
        }
    }
    Ok(())
}

struct Script {
    style: Style,
    window: String,
    /// How much of the window is done with, and the line there.
    at: usize,
    line: u64,
    delimiter: Option<String>,
    /// What to read past: the end of COPY's data, or of a statement that is too long.
    skipping: Option<&'static str>,
}

impl Script {
    fn new(style: Style) -> Self {
        Self { style, window: String::new(), at: 0, line: 1, delimiter: None, skipping: None }
    }

    fn at(&self, line: u64) -> Circumstances {
        Circumstances { tally: Tally::once(line), style: self.style, run: Run::Executed, depth: 0 }
    }

    fn advance(&mut self, to: usize) {
        self.line += newlines(&self.window.as_bytes()[self.at..to]);
        self.at = to;
    }

    /// Hands over the statements that are complete in the window.
    fn run(&mut self, session: &mut Session<'_, '_>, is_whole: bool) {
        let (mut list, mut ranges): (Vec<Token>, _) = (Vec::new(), Vec::new());
        while !session.is_over() {
            if let Some(end) = self.skipping {
                let Some(found) = self.window[self.at..].find(end) else {
                    return self.advance(
                        self.window
                            .floor_char_boundary(self.window.len().saturating_sub(end.len()))
                            .max(self.at),
                    );
                };
                self.advance(self.at + found + end.len());
                self.skipping = None;
            }
            let mut lexer = Lexer::new(&self.window, self.style.dialect);
            (lexer.at, lexer.is_script, lexer.is_whole, lexer.delimiter) =
                (self.at, true, is_whole, self.delimiter.as_deref());
            list.clear();
            let is_end = |token: &Token| {
                matches!(token.kind, Kind::Terminator | Kind::Directive | Kind::Unclosed)
            };
            while lexer.push_next(&mut list) && !list.last().is_some_and(is_end) {}
            let end = lexer.at;
            let is_complete = is_whole || end < self.window.len();
            // Under another delimiter, semicolons still end the statements of a routine.
            for token in list.iter_mut().filter(|token| &self.window[token.start..token.end] == ";")
            {
                token.kind = Kind::Terminator;
            }
            let tokens = Tokens::new(&self.window, &list);
            statements(tokens, self.style.dialect, self.delimiter.is_none(), &mut ranges);
            let settled = if is_complete {
                ranges.len()
            } else {
                ranges.partition_point(|range| range.end + UNSETTLED < list.len())
            };
            let (mut counted, mut line) = (self.at, self.line);
            for statement in ranges[..settled].iter().map(|range| tokens.slice(range.clone())) {
                line += newlines(
                    &self.window.as_bytes()
                        [std::mem::replace(&mut counted, statement.span().start)..counted],
                );
                session.statement(statement, self.at(line));
                if statement.is(0, "copy")
                    && (0..statement.len()).any(|at| statement.are(at, &["from", "stdin"]))
                {
                    self.skipping = Some("\n\\.");
                }
            }
            if !is_complete {
                let only_comments = list.is_empty() && !self.window[self.at..].contains("/*");
                let last_line =
                    self.window.rfind('\n').filter(|_| only_comments).unwrap_or(0).max(self.at);
                return self.advance(
                    settled.checked_sub(1).map_or(last_line, |last| list[ranges[last].end - 1].end),
                );
            }
            if tokens.kind(list.len().wrapping_sub(1)) == Kind::Directive {
                let directive = tokens.text(list.len() - 1).to_owned();
                self.advance(list[list.len() - 1].start);
                self.obey(&directive, session);
            } else if list.last().is_some_and(|last| {
                last.kind == Kind::Terminator && &self.window[last.start..last.end] != ";"
            }) {
                session.end_batch();
            }
            self.advance(end);
            if end == self.window.len() {
                return;
            }
        }
    }

    fn obey(&mut self, directive: &str, session: &mut Session<'_, '_>) {
        let mut words = directive.split_whitespace();
        match (
            &*words.next().unwrap_or_default().to_ascii_lowercase(),
            words.find(|word| !word.starts_with('-')),
        ) {
            ("delimiter", delimiter) => {
                self.delimiter = delimiter.filter(|delimiter| *delimiter != ";").map(str::to_owned)
            }
            ("\\c" | "\\connect" | "\\u", Some(name)) => session
                .use_database(name.trim_start_matches("\"dbname=").trim_matches(['"', '\'', ';'])),
            ("\\copy", _) if directive.to_ascii_lowercase().contains("from stdin") => {
                self.skipping = Some("\n\\.")
            }
            ("\\copy", _) => session.text(&directive[1..], false, self.at(self.line)),
            _ => {}
        }
    }

    fn run_out_of_room(&mut self, session: &mut Session<'_, '_>) {
        let rest = &self.window[self.at..];
        let start = self.at + rest.len() - rest.trim_start().len();
        self.advance(start);
        session.too_long(self.line);
        self.skipping = Some(";\n");
    }
}
