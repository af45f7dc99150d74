//! Hints, options and clauses that sqlparser does not read and that have no bearing on a hypergraph.

use super::{Kind, Tokens, is_reserved};
use crate::extract::sql::Dialect;

const TABLE_HINTS: [&str; 12] = [
    "nolock",
    "readuncommitted",
    "readcommitted",
    "readpast",
    "rowlock",
    "paglock",
    "tablock",
    "tablockx",
    "updlock",
    "xlock",
    "holdlock",
    "noexpand",
];
const JOINS: [&str; 5] = ["join", "left", "right", "inner", "full"];

/// The position after a hint or option that has no bearing on the hypergraph.
pub(super) fn after_noise(
    tokens: Tokens<'_>,
    at: usize,
    word: &str,
    dialect: Dialect,
) -> Option<usize> {
    let last = at.wrapping_sub(1);
    let calls = tokens.is(at + 1, "(");
    let leads_select = || {
        tokens.is_any(last, &["select", "distinct", "all", "update", "delete"])
            || tokens.word(last).starts_with("sql_")
    };
    match word {
        "option" | "with"
            if calls
                && !tokens.is_any(at + 2, &["select", "with"])
                && tokens.kind(last) != Kind::End
                && !reads_json(tokens, at) =>
        {
            Some(tokens.after(at + 1))
        }
        "use" | "force" | "ignore" if tokens.is_any(at + 1, &["index", "key"]) => (at + 2..at + 7)
            .find(|&open| tokens.kind(open) == Kind::Open)
            .map(|open| tokens.after(open)),
        "top"
            if leads_select()
                && (calls || matches!(tokens.kind(at + 1), Kind::Number | Kind::Parameter)) =>
        {
            let end = tokens.after(at + 1);
            let end = end + usize::from(tokens.is(end, "percent"));
            Some(if tokens.are(end, &["with", "ties"]) { end + 2 } else { end })
        }
        "straight_join" | "high_priority" | "low_priority" | "quick" | "ignore"
            if leads_select() =>
        {
            Some(at + 1)
        }
        "sql_no_cache"
        | "sql_cache"
        | "sql_calc_found_rows"
        | "sql_small_result"
        | "sql_big_result"
        | "sql_buffer_result" => Some(at + 1),
        "hash" | "loop" | "merge" | "remote"
            if tokens.is(at + 1, "join")
                && tokens.is_any(last, &["inner", "outer", "left", "right", "full"]) =>
        {
            Some(at + 1)
        }
        "final" if dialect == Dialect::Clickhouse => Some(at + 1),
        "lock" if tokens.are(at + 1, &["in", "share", "mode"]) => Some(at + 4),
        "with" if tokens.is_any(at + 1, &["rollup", "cube"]) && !tokens.is(at + 2, "as") => {
            Some(at + 2)
        }
        "for"
            if tokens.is_any(at + 1, &["update", "share", "xml", "json"])
                || tokens.are(at + 1, &["no", "key"])
                || tokens.are(at + 1, &["key", "share"]) =>
        {
            Some(
                tokens
                    .outermost(at)
                    .find(|&end| tokens.kind(end) == Kind::Close)
                    .unwrap_or(tokens.len()),
            )
        }
        "into" if tokens.is_any(at + 1, &["outfile", "dumpfile"]) => {
            Some(tokens.outermost(at).find(|&end| tokens.is(end, "from")).unwrap_or(tokens.len()))
        }
        "only"
            if tokens.is_any(last, &["from", "join", "update"])
                && tokens.is_name(at + 1)
                && !is_reserved(&tokens.word(at + 1)) =>
        {
            Some(at + 1)
        }
        _ => after_clause(tokens, at, word),
    }
}

/// Whether a `WITH (` here lists the columns of OPENJSON.
fn reads_json(tokens: Tokens<'_>, at: usize) -> bool {
    tokens.kind(at - 1) == Kind::Close && tokens.kind(at + 3) == Kind::Word
}

/// Whether the bracket at `at` holds T-SQL's hints for a table, in the old way with no WITH.
pub(super) fn is_table_hint(tokens: Tokens<'_>, at: usize) -> bool {
    tokens.is_name(at.wrapping_sub(1))
        && tokens.is_any(at + 1, &TABLE_HINTS)
        && tokens.is_any(at + 2, &[")", ","])
}

/// The clauses of single dialects.
fn after_clause(tokens: Tokens<'_>, at: usize, word: &str) -> Option<usize> {
    let last = at.wrapping_sub(1);
    let next = |words: &[&str]| tokens.is_any(at + 1, words);
    let block_end = || {
        tokens.outermost(at).find(|&end| tokens.kind(end) == Kind::Close).unwrap_or(tokens.len())
    };
    let clause_end = || {
        let ends = |end: &usize| {
            tokens.kind(*end) == Kind::Close
                || tokens.is_any(*end, &JOINS)
                || tokens.is_any(*end, &["from", "where", "group", "order", "limit", "union", "on"])
        };
        tokens.outermost(at + 1).find(ends).unwrap_or(tokens.len())
    };
    Some(match word {
        // ClickHouse
        "global" if next(&JOINS) || next(&["any", "all", "in", "not", "cross"]) => at + 1,
        "any" | "all" if next(&JOINS) && (next(&["join"]) || !tokens.is(at + 2, "(")) => at + 1,
        "asof" if next(&JOINS[1..]) || tokens.is(last, "left") => at + 1,
        "settings"
            if tokens.is(at + 2, "=")
                && !is_reserved(&tokens.word(last))
                && tokens.kind(last) != Kind::Comma
                && tokens.is_name(at + 1) =>
        {
            block_end()
        }
        "format"
            if at + 2 == tokens.len()
                && tokens.is_name(at + 1)
                && !is_reserved(&tokens.word(last))
                && tokens.kind(last) != Kind::Comma =>
        {
            at + 2
        }
        // Db2, Greenplum, Redshift, ksqlDB
        "with" if next(&["ur", "cs", "rs", "rr"]) && !tokens.is_any(at + 2, &["as", "("]) => {
            block_end()
        }
        "with"
            if tokens.are(at + 1, &["no", "schema"])
                || tokens.are(at + 1, &["read", "only"])
                || tokens.are(at + 1, &["check", "option"]) =>
        {
            block_end()
        }
        "for" if next(&["read", "fetch"]) && tokens.is(at + 2, "only") || next(&["browse"]) => {
            block_end()
        }
        "optimize" if next(&["for"]) => block_end(),
        "distributed" if next(&["by", "randomly", "replicated"]) => block_end(),
        "emit" if next(&["changes", "final"]) => block_end(),
        "allow" if next(&["filtering"]) => at + 2,
        // Oracle
        "keep" if tokens.are(at + 1, &["(", "dense_rank"]) => tokens.after(at + 1),
        "siblings" if next(&["by"]) => at + 1,
        "log" if next(&["errors"]) => block_end(),
        "bulk" if next(&["collect"]) => at + 2,
        "sample"
            if tokens.is_name(last)
                && !is_reserved(&tokens.word(last))
                && next(&["("])
                && tokens.is_literal(at + 2) =>
        {
            tokens.after(at + 1)
        }
        "as" if tokens.is(at + 1, "of")
            && tokens.is_any(at + 2, &["scn", "timestamp", "system"])
            && !tokens.is_any(last, &["system_time", "version", "timestamp"]) =>
        {
            let value = at + 3 + usize::from(tokens.is(at + 3, "time"));
            tokens.after(value + usize::from(tokens.is_name(value) && tokens.is(value + 1, "(")))
        }
        // A routine's `SELECT ... INTO variables`, and `RETURNING ... INTO`.
        "into"
            if (tokens.kind(at + 1) == Kind::Parameter || next(&["strict"]))
                && !tokens.is_any(last, &["insert", "merge", "replace"]) =>
        {
            clause_end()
        }
        // T-SQL
        "output" if next(&["inserted", "deleted", "$action"]) => tokens
            .outermost(at + 1)
            .find(|&end| tokens.is_any(end, &["from", "where", "select", "values", ")"]))
            .unwrap_or(tokens.len()),
        _ => return None,
    })
}
