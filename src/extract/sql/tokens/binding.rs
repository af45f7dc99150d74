//! Names that stand for values and not for columns: a routine's variables, a lambda's parameters and
//! ClickHouse's named constants. Each becomes a parameter.

use super::{Kind, Token, Tokens};

/// Whether the word at `at` stands where a value does.
fn is_value(tokens: Tokens<'_>, at: usize) -> bool {
    let last = at.wrapping_sub(1);
    let is_assigned = tokens.is(at + 1, "=")
        && (tokens.is(last, "set") || (tokens.kind(last) == Kind::Comma && tokens.is(0, "update")));
    let names_table = tokens.is_any(last, &["join", "update", "table"])
        || (tokens.is(last, "into") && tokens.is_any(last.wrapping_sub(1), &["insert", "merge"]))
        || (tokens.is(last, "from") && !tokens.is(last.wrapping_sub(1), "distinct"));
    tokens.kind(at) == Kind::Word
        && at > 0
        && tokens.kind(last) != Kind::Dot
        && !tokens.is(last, "as")
        && !tokens.is(at + 1, "(")
        && !is_assigned
        && !names_table
}

/// Whether a name is declared as a table's alias, so that `name.x` is a column.
fn is_alias(tokens: Tokens<'_>, name: &str) -> bool {
    let follows_table = |at: usize| {
        let last = at.wrapping_sub(1);
        tokens.is(last, "as")
            || tokens.kind(last) == Kind::Close
            || tokens.is_any(last, &["from", "join"])
            || (tokens.is_name(last) && !tokens.is_keyword(last))
    };
    (0..tokens.len())
        .any(|at| tokens.is(at, name) && tokens.kind(at + 1) != Kind::Dot && follows_table(at))
}

/// The tokens with each use of a variable, or of a field of one, as a parameter.
pub(in crate::extract::sql) fn with_parameters(
    tokens: Tokens<'_>,
    is_variable: impl Fn(&str) -> bool,
) -> Vec<Token> {
    let mut list = Vec::with_capacity(tokens.len());
    let mut at = 0;
    while let Some(&token) = tokens.list.get(at) {
        let has_field = tokens.kind(at + 1) == Kind::Dot && tokens.is_name(at + 2);
        let is_bound = if tokens.kind(at) == Kind::Parameter {
            has_field && tokens.text(at).starts_with(':')
        } else {
            let follows_name = tokens.is_name(at.wrapping_sub(1)) && !tokens.is_keyword(at - 1);
            is_value(tokens, at)
                && is_variable(tokens.text(at))
                && !follows_name
                && !(has_field && is_alias(tokens, tokens.text(at)))
        };
        at += if is_bound && has_field { 3 } else { 1 };
        list.push(if is_bound {
            Token { kind: Kind::Parameter, end: tokens.list[at - 1].end, ..token }
        } else {
            token
        });
    }
    list
}

/// The names of `x ->` or `(x, y) ->` at the start of an argument, and the position after the arrow.
fn lambda<'a>(tokens: Tokens<'a>, at: usize) -> Option<(Vec<&'a str>, usize)> {
    let starts_argument = matches!(tokens.kind(at.wrapping_sub(1)), Kind::Open | Kind::Comma);
    let arrow = if tokens.kind(at) == Kind::Open {
        (at..at + 12).find(|&end| tokens.kind(end) == Kind::Close)? + 1
    } else {
        at + 1
    };
    if !starts_argument || !tokens.is(arrow, "->") {
        return None;
    }
    let names: Vec<&str> = (at..arrow)
        .filter(|&name| tokens.kind(name) == Kind::Word)
        .map(|name| tokens.text(name))
        .collect();
    // `payload -> 'key'` reads a column, and has no use for its name again.
    let body = arrow + 1..argument_end(tokens, arrow);
    let is_lambda = !tokens.is_literal(arrow + 1)
        && body.into_iter().any(|used| tokens.is_any(used, &names) && !tokens.is(used + 1, "->"));
    is_lambda.then_some((names, arrow + 1))
}

fn argument_end(tokens: Tokens<'_>, from: usize) -> usize {
    let ends = |at: &usize| {
        matches!(tokens.kind(*at), Kind::Comma | Kind::Close) || tokens.is(*at, "from")
    };
    tokens.outermost(from).find(ends).unwrap_or(tokens.len())
}

/// The name of `7 AS name` in a WITH clause, and the position after it.
fn named_constant<'a>(tokens: Tokens<'a>, at: usize) -> Option<(&'a str, usize)> {
    let link =
        tokens.outermost(at).take(40).find(|&link| tokens.is_any(link, &["as", ",", "select"]))?;
    let is_constant =
        |part: usize| !tokens.is_name(part) || tokens.is(part + 1, "(") || tokens.is_keyword(part);
    let is_named = link > at
        && tokens.is(link, "as")
        && tokens.is_name(link + 1)
        && tokens.is_any(link + 2, &[",", "select"]);
    let is_query = tokens.are(at, &["(", "select"]);
    (is_named && (is_query || (at..link).all(is_constant)))
        .then(|| (tokens.text(link + 1), link + 2))
}

/// The tokens without the heads of lambdas and the definitions of named constants; `None` if there are none.
pub(in crate::extract::sql) fn without_local_names(tokens: Tokens<'_>) -> Option<Vec<Token>> {
    let may_define = |at: usize| {
        tokens.is(at, "->") || (tokens.is(at, "with") && !tokens.are(at + 2, &["as", "("]))
    };
    if !(0..tokens.len()).any(may_define) {
        return None;
    }
    // Each name with the position at which its scope ends.
    let mut bound: Vec<(&str, usize)> = Vec::new();
    let mut list: Vec<Token> = Vec::with_capacity(tokens.len());
    let mut at = 0;
    while let Some(&token) = tokens.list.get(at) {
        if let Some((names, body)) = lambda(tokens, at) {
            bound.retain(|(_, end)| *end > at);
            bound.extend(names.into_iter().map(|name| (name, argument_end(tokens, body))));
            at = body;
            continue;
        }
        let is_bound = is_value(tokens, at)
            && bound.iter().any(|(name, end)| at < *end && tokens.is(at, name));
        let has_field = is_bound && tokens.kind(at + 1) == Kind::Dot && tokens.is_name(at + 2);
        let is_with = tokens.is(at, "with");
        list.push(Token { kind: if is_bound { Kind::Parameter } else { token.kind }, ..token });
        at += if has_field { 3 } else { 1 };
        while is_with && let Some((name, next)) = named_constant(tokens, at) {
            bound.push((name, tokens.len()));
            let is_last = tokens.is(next, "select");
            at = next + usize::from(!is_last);
            if is_last {
                list.pop();
            }
        }
    }
    Some(list)
}

/// The subqueries of `WITH (SELECT ...) AS name`, which [`without_local_names`] takes out.
pub(in crate::extract::sql) fn named_subqueries(tokens: Tokens<'_>) -> Vec<Tokens<'_>> {
    let mut found = Vec::new();
    for with in (0..tokens.len()).filter(|&at| tokens.is(at, "with")) {
        let mut at = with + 1;
        while let Some((_, next)) = named_constant(tokens, at) {
            found.extend(tokens.are(at, &["(", "select"]).then(|| tokens.inside(at)));
            at = next + 1;
        }
    }
    found
}
