//! Parses one query with sqlparser, trying other grammars and repairs until one reads it.

use sqlparser::ast::Statement;
use sqlparser::dialect as grammars;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::Token;

use super::dialect::Style;
use super::form::Query;
use super::lower::Lowering;
use super::tokens::{
    Kind, Tokens, has_stray_quote, is_reserved, keyword, repaired, shown_in_fault,
    without_local_names,
};
use super::{Dialect, Fault, Settings};
use crate::input::{excerpt, newlines};
use crate::threads::with_stack;

const FALLBACKS: [Dialect; 7] = [
    Dialect::Generic,
    Dialect::Postgresql,
    Dialect::Mysql,
    Dialect::Mssql,
    Dialect::Snowflake,
    Dialect::Bigquery,
    Dialect::Duckdb,
];

/// The tokens that all attempts on one statement may read together.
const EFFORT: usize = 400_000;

fn grammar(dialect: Dialect) -> &'static dyn grammars::Dialect {
    match dialect {
        Dialect::Generic | Dialect::Oracle => &grammars::GenericDialect,
        Dialect::Postgresql => &grammars::PostgreSqlDialect {},
        Dialect::Mysql => &grammars::MySqlDialect {},
        Dialect::Mssql => &grammars::MsSqlDialect {},
        Dialect::Sqlite => &grammars::SQLiteDialect {},
        Dialect::Bigquery => &grammars::BigQueryDialect,
        Dialect::Snowflake => &grammars::SnowflakeDialect,
        Dialect::Duckdb => &grammars::DuckDbDialect,
        Dialect::Spark => &grammars::DatabricksDialect,
        Dialect::Clickhouse => &grammars::ClickHouseDialect {},
    }
}

/// Where a parse failed, and what was expected there.
struct Failure {
    at: usize,
    expected: String,
}

pub(super) fn parse(tokens: Tokens<'_>, style: Style, settings: &Settings) -> Result<Query, Fault> {
    let depth = tokens.depth();
    if depth > settings.limits.max_nesting {
        return Err(Fault::limit(format!("the statement is {}", settings.limits.too_deep())));
    }
    // A chain of operators makes a tree as deep as the chain is long, and dropping it recurses.
    with_stack((4 << 20) + (128 << 10) * depth + 512 * tokens.len(), || {
        let bound = without_local_names(tokens);
        let tokens = bound.as_ref().map_or(tokens, |list| Tokens::new(tokens.source, list));
        let statement = search(tokens, style.dialect, settings)?;
        Lowering::new(tokens, style, settings).statement(&statement)
    })
}

fn search(tokens: Tokens<'_>, dialect: Dialect, settings: &Settings) -> Result<Statement, Fault> {
    // A word that qualifies a column is an alias, keyword or not.
    let qualifies = |at: &usize| tokens.kind(at + 1) == Kind::Dot && tokens.kind(*at) == Kind::Word;
    let mut names: Vec<String> = Vec::new();
    let (mut effort, mut furthest): (usize, Option<Failure>) = (0, None);
    loop {
        let before = furthest.as_ref().map(|failure| failure.at);
        for candidate in
            [dialect].into_iter().chain(FALLBACKS.into_iter().filter(|other| *other != dialect))
        {
            match attempt(tokens, dialect, candidate, &names, settings.limits.max_nesting) {
                Ok(statement) => return Ok(statement),
                Err(None) => {
                    return Err(Fault::limit(format!(
                        "the statement is {}",
                        settings.limits.too_deep()
                    )));
                }
                Err(Some(failure))
                    if furthest.as_ref().is_none_or(|known| failure.at > known.at) =>
                {
                    furthest = Some(failure)
                }
                Err(Some(_)) => {}
            }
            effort += tokens.len();
            if effort > EFFORT {
                break;
            }
        }
        let failure = furthest.as_ref().expect("an attempt has failed");
        let near = [failure.at, failure.at.wrapping_sub(1), failure.at.wrapping_sub(2)].into_iter();
        let suspects =
            near.chain((0..tokens.len()).filter(qualifies)).map(|at| tokens.word(at).to_string());
        if before == Some(failure.at) {
            // The last guess did not help; it stays listed, in a form that matches no word.
            if let Some(name) = names.last_mut() {
                name.push(' ');
            }
        }
        let mut fresh = suspects.filter(|word| {
            keyword(word).is_some()
                && !is_reserved(word)
                && !names.iter().any(|name| name.trim_end() == word)
        });
        match fresh.next().filter(|_| effort <= EFFORT && names.len() < 12) {
            Some(word) => names.push(word),
            None => return Err(describe(tokens, failure, settings)),
        }
    }
}

/// `Err(None)` if the nesting is too deep.
fn attempt(
    tokens: Tokens<'_>,
    dialect: Dialect,
    candidate: Dialect,
    names: &[String],
    nesting: usize,
) -> Result<Statement, Option<Failure>> {
    let parser = Parser::new(grammar(candidate))
        .with_recursion_limit(nesting.saturating_mul(4).saturating_add(50));
    let mut parser = parser.with_tokens_with_locations(repaired(tokens, dialect, names));
    let position = |line: u64| (line as usize).checked_sub(1).unwrap_or(tokens.len());
    let result = parser.parse_statement();
    let next = parser.peek_token();
    match result {
        Ok(statement) if next.token == Token::EOF => Ok(statement),
        Ok(_) => Err(Some(Failure {
            at: position(next.span.start.line),
            expected: "the end of the statement".to_owned(),
        })),
        Err(ParserError::RecursionLimitExceeded) => Err(None),
        Err(ParserError::ParserError(message) | ParserError::TokenizerError(message)) => {
            let line = message
                .rsplit_once(" at Line: ")
                .and_then(|(_, place)| place.split(',').next()?.parse().ok());
            // Only this form of message is sure to hold none of the statement's values.
            let expected = message
                .strip_prefix("Expected: ")
                .and_then(|rest| rest.split_once(", found"))
                .map_or("", |(what, _)| what.split([':', '\'', '"']).next().unwrap_or_default());
            Err(Some(Failure {
                at: position(line.unwrap_or(next.span.start.line)),
                expected: expected.to_owned(),
            }))
        }
    }
}

fn describe(tokens: Tokens<'_>, failure: &Failure, settings: &Settings) -> Fault {
    let place = match tokens.list.get(failure.at) {
        None => "at the end of the statement".to_owned(),
        Some(_) if !settings.keep_literals && has_stray_quote(tokens) => {
            "after a quote that ends its string early".to_owned()
        }
        Some(token) => {
            let line = 1 + newlines(&tokens.source.as_bytes()[tokens.span().start..token.start]);
            let near: Vec<&str> = (failure.at..tokens.len())
                .take(4)
                .map(|at| shown_in_fault(tokens, at, settings.keep_literals))
                .collect();
            format!("at `{}` in line {line} of the statement", excerpt(&near.join(" "), 60))
        }
    };
    let expected = if failure.expected.is_empty() {
        String::new()
    } else {
        format!(": expected {}", failure.expected)
    };
    Fault::syntax(format!("syntax error {place}{expected}"))
}
