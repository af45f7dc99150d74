//! What looks like a query, in text of any kind. This is all that the readers of logs know of languages.
//!
//! The text may be escaped, quoted or broken, so this looks at rough words and not at a lexer's tokens.

use super::{datalog, sparql, sql};
use crate::logs::Probe;

pub(super) const PROBE: Probe =
    Probe { starts, find, goes_on, is_quoting: sql::is_quoting, is_fragment };

/// How many words a SELECT may stand before its FROM.
const REACH: usize = 3000;

const ARTICLES: [&str; 22] = [
    "the", "an", "this", "that", "these", "those", "your", "our", "their", "its", "which", "it",
    "them", "you", "we", "each", "any", "one", "here", "there", "among", "within",
];
const CLAUSES: [&str; 29] = [
    "from",
    "where",
    "join",
    "inner",
    "left",
    "right",
    "full",
    "cross",
    "natural",
    "outer",
    "on",
    "and",
    "or",
    "group",
    "order",
    "having",
    "limit",
    "offset",
    "fetch",
    "union",
    "intersect",
    "except",
    "using",
    "returning",
    "when",
    "then",
    "else",
    "window",
    "qualify",
];
/// Other words that cannot end a statement, or that stand within a list of outputs.
const LINKS: [&str; 22] = [
    "select", "distinct", "all", "as", "by", "case", "in", "is", "not", "like", "between",
    "exists", "set", "into", "values", "with", "update", "top", "over", "null", "end", "interval",
];

fn starts(text: &str) -> bool {
    sql::script::starts_with_statement(text) || sparql::is_query(text) || datalog::is_rule(text)
}

fn is_any(word: &str, list: &[&str]) -> bool {
    list.iter().any(|known| known.eq_ignore_ascii_case(word))
}

fn is_name(word: &str) -> bool {
    word.starts_with(|c: char| c.is_alphabetic() || c == '_')
}

/// A sentence starts with a capital, and a keyword is written in one case.
fn is_one_case(word: &str) -> bool {
    !word.contains(char::is_lowercase) || !word.contains(char::is_uppercase)
}

/// Words, with the dots inside them, and single marks. An escaped line break is a space.
fn words(text: &str) -> impl Iterator<Item = &str> + Clone {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        while let Some(after) = ["\\n", "\\t", "\\r", "\\", "#011", "#012"]
            .iter()
            .find_map(|space| rest.strip_prefix(space))
        {
            rest = after.trim_start();
        }
        let first = rest.chars().next()?;
        let in_word = |c: char| c.is_alphanumeric() || c == '_' || c == '.';
        let word = rest[..rest.find(|c| !in_word(c)).unwrap_or(rest.len())].trim_end_matches('.');
        let found;
        (found, rest) = rest.split_at(word.len().max(first.len_utf8()));
        Some(found)
    })
}

/// The offset of each query. One inside another counts with it.
pub(super) fn find(text: &str) -> Vec<usize> {
    let mut found = Vec::new();
    let mut previous = "";
    let mut covered = 0;
    for word in words(text) {
        let at = word.as_ptr().addr() - text.as_ptr().addr();
        let is_inner = previous == "(" && !found.is_empty()
            || is_any(previous, &["grant", "revoke", "union", "all", "for"]);
        if at >= covered
            && !is_inner
            && let Some(length) = query_at(word, previous, &text[at + word.len()..])
        {
            found.push(at);
            covered = at + length;
        }
        previous = word;
    }
    found
}

/// How much of what follows a word is surely part of the query that it starts.
fn query_at(word: &str, previous: &str, rest: &str) -> Option<usize> {
    let is = |verb: &str| word.eq_ignore_ascii_case(verb);
    let next = || words(rest).take(12).collect::<Vec<_>>();
    let is_query = match word.len() {
        1 => {
            word == ":"
                && previous == ")"
                && rest.starts_with('-')
                && matches!(next()[..], [_, name, "(", ..] if is_name(name))
        }
        3..=9 if (is("select") || is("ask") || is("construct")) && has_pattern(rest) => true,
        6 if is("select") => return select(word, rest),
        6 if is("update") => {
            let next = next();
            let set =
                next.iter().position(|word| word.eq_ignore_ascii_case("set") && is_one_case(word));
            set.is_some_and(|set| {
                set > 0
                    && !is_any(next[0], &ARTICLES)
                    && next[set..].iter().take(6).any(|word| *word == "=")
            })
        }
        6 if is("delete") => {
            words(rest).next().is_some_and(|from| from.eq_ignore_ascii_case("from"))
                && table(words(rest).skip(1)) == Some(true)
        }
        5 if is("merge") => {
            matches!(next()[..], [into, _, ..] if into.eq_ignore_ascii_case("into"))
                && next().iter().any(|word| *word == "USING" || *word == "using")
                && is_one_case(word)
        }
        _ => false,
    };
    is_query.then_some(1)
}

/// `?a WHERE { ?a ...`
fn has_pattern(rest: &str) -> bool {
    let near = &rest[..rest.floor_char_boundary(400)];
    let Some((before, inside)) = near.split_once('{') else { return false };
    let is_head = words(before)
        .all(|word| !is_name(word) || before.contains('?') || is_any(word, &["where", "distinct"]));
    let has_variable = inside
        .split('}')
        .next()
        .unwrap_or_default()
        .split('?')
        .skip(1)
        .any(|name| name.starts_with(char::is_alphabetic));
    is_head && has_variable
}

/// Prose has `select` and `from` too, but with sentences between them and an article after.
fn select(verb: &str, rest: &str) -> Option<usize> {
    let mut all = words(rest);
    let mut plain_run = 0;
    let mut has_code = false;
    let mut in_quotes = false;
    let from = all.by_ref().take(REACH).enumerate().find_map(|(position, word)| {
        let is_keyword = is_any(word, &CLAUSES) || is_any(word, &LINKS);
        in_quotes ^= word == "'";
        has_code |= word == "*" || word == "(" || (is_name(word) && word.contains(['.', '_']));
        let is_plain = is_name(word) && !is_keyword && !in_quotes && !word.contains(['.', '_']);
        plain_run = if is_plain { plain_run + 1 } else { 0 };
        let is_prose = plain_run > if verb == "SELECT" { 5 } else { 2 }
            || (position == 0
                && (is_any(word, &ARTICLES) || ["=", ">", ",", ")", ":", "."].contains(&word)));
        match word.eq_ignore_ascii_case("from") {
            true => Some((position > 0).then_some(word)),
            false => (is_prose).then_some(None),
        }
    })??;
    let is_shouted = verb == "SELECT" && from == "FROM";
    let has_clause = table(all)?;
    let is_query = is_shouted
        || (has_clause && (has_code || verb == "select"))
        || (has_code && verb == "select" && is_short(rest, from));
    is_query.then(|| from.as_ptr().addr() - rest.as_ptr().addr() + verb.len())
}

/// Whether no sentence ends between the start of `rest` and a word in it.
fn is_short(rest: &str, word: &str) -> bool {
    let between = &rest[..word.as_ptr().addr() - rest.as_ptr().addr()];
    between.len() < 400
        && !between.contains(". ")
        && !between.contains("\n\n")
        && between.starts_with([' ', '\n', '\t', '\\'])
}

/// Whether a table comes next, and if so whether more of a query follows it.
fn table<'a>(after: impl Iterator<Item = &'a str>) -> Option<bool> {
    let is_quote = |word: &&str| ["\"", "`", "[", "]", "."].contains(word);
    let next: Vec<&str> = after.take(24).filter(|word| !is_quote(word)).collect();
    let first = *next.first()?;
    if is_any(first, &ARTICLES)
        || !(is_name(first) || first == "(" || first == "{" || first == "#" || first == "@")
    {
        return None;
    }
    let compares = || {
        next.iter()
            .any(|word| ["=", "<", ">", "&", "("].contains(word) || is_any(word, &["like", "null"]))
    };
    let is_clause = |word: &&str| match &*word.to_ascii_lowercase() {
        "where" | "join" | "using" => compares(),
        "group" | "order" => next.iter().any(|word| word.eq_ignore_ascii_case("by")),
        other => other == ";" || other == "limit",
    };
    let has_clause = next.iter().take(5).any(is_clause)
        || (next.iter().take(4).any(|word| *word == ",") && next.iter().any(is_clause));
    let is_sentence = next.len() >= 4
        && next[..4]
            .iter()
            .all(|word| is_name(word) && !is_any(word, &CLAUSES) && !is_any(word, &LINKS));
    (has_clause || !is_sentence).then_some(has_clause)
}

fn goes_on(text: &str, line: &str) -> bool {
    let text = text.trim_end();
    let Some(first) = words(line).next() else { return true };
    if text.is_empty() {
        return false;
    }
    let tail = &text[text.ceil_char_boundary(text.len().saturating_sub(24))..];
    let last = words(tail).last().unwrap_or_default();
    let is_link =
        |word: &str| is_one_case(word) && (is_any(word, &CLAUSES) || is_any(word, &LINKS));
    let awaits_more = (is_link(last) && !is_any(last, &["null", "end", "update"]))
        || [",", "(", "=", "+", "|", "<", "{"].contains(&last);
    let is_verb = is_any(first, &["select", "update", "with"])
        || (is_any(first, &["set", "end"]) && !text.trim_start().starts_with(['U', 'u', 'S', 's']));
    let leads_to_verb = last == ")"
        && is_any(words(text).next().unwrap_or_default(), &["with", "insert", "create"]);
    let carries_on = (is_link(first)
        && (!is_verb || leads_to_verb)
        && (first != "SET" && first != "set" || text.trim_start().starts_with(['U', 'u'])))
        || [",", ")"].contains(&first);
    let last_line = text.rsplit('\n').next().unwrap_or(text);
    let is_comment = line.trim_start().starts_with("-- ")
        || last_line.contains("-- ") && line.starts_with([' ', '\t']);
    (last != ";" && (awaits_more || carries_on || is_comment)) || sql::is_unbalanced(text)
}

fn is_fragment(line: &str) -> bool {
    let all: Vec<&str> = words(line).take(200).collect();
    let compares = |from: usize| {
        all[from..]
            .iter()
            .take(10)
            .any(|word| ["=", "<", ">"].contains(word) || ["IN", "IS", "LIKE"].contains(word))
    };
    all.iter().enumerate().any(|(at, word)| match *word {
        "FROM" | "JOIN" | "WHERE" | "UNION" => true,
        "GROUP" | "ORDER" | "group" | "order" => {
            all.get(at + 1).is_some_and(|by| by.eq_ignore_ascii_case("by"))
        }
        "AND" | "OR" | "ON" => compares(at),
        "where" | "join" | "and" | "or" | "on" => {
            compares(at) && all[at..].iter().take(8).any(|name| is_name(name) && name.contains('.'))
                || *word == "where" && all.get(at + 2) == Some(&"=")
        }
        "from" => {
            all.get(at + 1).is_some_and(|name| is_name(name))
                && all[at..].iter().take(5).any(|next| ["where", "join"].contains(next))
        }
        _ => false,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn queries_are_found_and_prose_is_not() {
        let queries = [
            "x >> SELECT a FROM r",
            "sql=\"select r.a\\nfrom r\\njoin s on s.b = r.b\"",
            "ran select a, b from r where a = 1 in 3 ms",
            "Select * From r Where a > 1",
            "7 update r set a = 1",
            "7 delete from r where a = 1",
            "q: SELECT ?a WHERE { ?a :p ?b }",
            "rule p(X) :- r(X, Y).",
            "SELECT a FROM r WHERE a IN (SELECT b FROM s) UNION SELECT c FROM t",
        ];
        for text in queries {
            assert_eq!(find(text).len(), 1, "{text}");
        }
        let prose = [
            "Select a row from the list, then update it where needed.",
            "Please select one option from menu items below.",
            "We select rows from tables where possible, and delete from disk when done.",
            "To update the set of users, merge into main.",
            "GRANT SELECT ON r TO app; REVOKE SELECT ON r FROM app;",
            "<select name=\"from\"> from x import select",
        ];
        for text in prose {
            assert_eq!(find(text), [0; 0], "{text}");
        }
    }
}
