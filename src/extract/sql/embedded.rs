//! SQL that stands in a string and is run: a routine's body, or the argument of EXECUTE and its kin.

use super::procedure::{Blocks, routine_word};
use super::tokens::{Kind, Tokens};

pub(super) enum Embedded {
    Texts(Vec<String>),
    /// Text that is put together at run time, or code in another language.
    Opaque(String),
}

/// Marks the value of a variable that holds more than constants.
const COMPUTED: char = '\0';

/// The content of the string at `at`.
fn string(tokens: Tokens<'_>, at: usize) -> String {
    let text = tokens.text(at);
    let fence = match text.as_bytes() {
        [b'$', rest @ ..] => rest.iter().position(|byte| *byte == b'$').map_or(0, |tag| tag + 2),
        [b'"', b'"', b'"', ..] | [b'\'', b'\'', b'\'', _, _, _, ..]
            if text.ends_with(&text[..3]) && text.contains('\n') =>
        {
            3
        }
        [b'q' | b'Q', b'\'', _, .., _, b'\''] => return text[3..text.len() - 2].to_owned(),
        _ => return tokens.unquoted(at).replace("\\'", "'").replace("\\\"", "\""),
    };
    text.get(fence..text.len().saturating_sub(fence)).unwrap_or_default().to_owned()
}

/// The position of the string that is a routine's body.
pub(super) fn body_of(tokens: Tokens<'_>) -> Option<usize> {
    let is_body = |at: &usize| {
        tokens.kind(*at) == Kind::String
            && (tokens.is_any(at - 1, &["as", "do"]) || tokens.text(*at).starts_with('$'))
    };
    tokens.outermost(1).take_while(|&at| !tokens.is_any(at, &["begin", "select"])).find(is_body)
}

/// What an expression of strings and variables gives.
fn evaluate(tokens: Tokens<'_>, blocks: &Blocks) -> Embedded {
    let mut text = String::new();
    let mut is_constant = true;
    for at in 0..tokens.len() {
        match (tokens.kind(at), blocks.value_of(tokens.text(at))) {
            (Kind::String, _) => text += &string(tokens, at),
            (Kind::Quoted | Kind::Doubtful, _) if tokens.len() == 1 => text += &tokens.unquoted(at),
            (_, Some(value)) if text.len() + value.len() < 1 << 20 => text += value,
            _ if tokens.is_any(at, &["||", "+", "(", ")"]) => {}
            _ => {
                is_constant = false;
                text.push_str(" x ");
            }
        }
    }
    if is_constant && !text.contains(COMPUTED) {
        Embedded::Texts(vec![text])
    } else {
        Embedded::Opaque(text.replace(COMPUTED, ""))
    }
}

/// Remembers the text that a variable gets, in case it is executed.
pub(super) fn assign(blocks: &mut Blocks, name: &str, value: Tokens<'_>) {
    let has_text = (0..value.len())
        .any(|at| value.kind(at) == Kind::String || blocks.value_of(value.text(at)).is_some());
    match evaluate(value, blocks) {
        _ if !has_text && blocks.value_of(name).is_none() => {}
        Embedded::Texts(texts) => blocks.assign(name, texts.into_iter().next()),
        Embedded::Opaque(text) => blocks.assign(name, Some(format!("{COMPUTED}{text}"))),
    }
}

/// The SQL that a statement runs from strings. An assignment is remembered, and runs none.
pub(super) fn embedded(tokens: Tokens<'_>, blocks: &mut Blocks) -> Option<Embedded> {
    let word = tokens.word(0);
    let until = |from: usize, words: &[&str]| {
        tokens.slice(
            from..tokens
                .outermost(from)
                .find(|&at| tokens.is_any(at, words))
                .unwrap_or(tokens.len()),
        )
    };
    let is_text = |at: usize| {
        tokens.kind(at) == Kind::String
            || blocks.value_of(tokens.text(at)).is_some()
            || tokens.is_any(at, &["(", "format", "concat"])
    };
    match &*word {
        "select" | "insert" | "update" | "delete" | "with" => None,
        "from" => multiple_inserts(tokens),
        "do" => body(tokens),
        "create" | "alter" | "function" | "procedure"
            if routine_word(tokens).is_some()
                || blocks.is_in_routine() && !tokens.is_any(0, &["create", "alter"]) =>
        {
            body(tokens)
        }
        "unload" if tokens.kind(2) == Kind::String => Some(evaluate(tokens.inside(1), blocks)),
        "prepare" if tokens.is(2, "from") => Some(evaluate(tokens.from(3), blocks)),
        "execute" if tokens.is(1, "immediate") => {
            Some(evaluate(until(2, &["into", "using", "bulk"]), blocks))
        }
        "exec" | "execute" | "sp_executesql" if let Some(text) = system_procedure(tokens) => {
            Some(evaluate(text, blocks))
        }
        "exec" | "execute" if is_text(1) && !tokens.is(2, "=") => {
            Some(evaluate(until(1, &["into", "using", "at"]), blocks))
        }
        _ => {
            let name = usize::from(tokens.is_any(0, &["set", "declare", "let"]));
            let equals =
                tokens.outermost(name).take(6).find(|&at| tokens.is_any(at, &["=", ":=", "+="]))?;
            if tokens.kind(name) == Kind::Parameter {
                let value = if tokens.is(equals, "+=") {
                    tokens.from(name)
                } else {
                    tokens.from(equals + 1)
                };
                assign(blocks, tokens.text(name), value);
            }
            None
        }
    }
}

fn body(tokens: Tokens<'_>) -> Option<Embedded> {
    let text = string(tokens, body_of(tokens)?);
    let language = tokens
        .outermost(0)
        .find(|&at| tokens.is(at, "language"))
        .map(|at| tokens.unquoted(at + 1).to_lowercase());
    let is_sql = language.is_none_or(|language| language.ends_with("sql"));
    Some(if is_sql { Embedded::Texts(vec![text]) } else { Embedded::Opaque(text) })
}

/// The statement among the arguments of `sp_executesql` and of the procedures that drivers call.
fn system_procedure(tokens: Tokens<'_>) -> Option<Tokens<'_>> {
    const PLACES: [(&str, usize); 6] = [
        ("sp_executesql", 0),
        ("sp_prepexec", 2),
        ("sp_prepare", 2),
        ("sp_cursoropen", 1),
        ("sp_cursorprepexec", 3),
        ("sp_cursorprepare", 2),
    ];
    let place = |at: usize| {
        PLACES
            .iter()
            .find(|(name, _)| tokens.unquoted(at).eq_ignore_ascii_case(name))
            .map(|(_, place)| (at, *place))
    };
    let (name, place) = (0..tokens.len().min(8)).find_map(place)?;
    let argument = *tokens.from(name + 1).items().get(place)?;
    Some(if argument.is(1, "=") { argument.from(2) } else { argument })
}

/// Hive's `FROM tables INSERT ... SELECT ... INSERT ... SELECT ...`, as one query for each INSERT.
fn multiple_inserts(tokens: Tokens<'_>) -> Option<Embedded> {
    let starts: Vec<usize> =
        tokens.outermost(0).filter(|&at| tokens.is(at, "insert")).chain([tokens.len()]).collect();
    let text = |part: Tokens<'_>| part.source[part.span()].to_owned();
    let from = text(tokens.slice(0..starts[0]));
    let query = |ends: &[usize]| {
        let insert = tokens.slice(ends[0]..ends[1]);
        let is_clause = |at: &usize| {
            insert.is_any(
                *at,
                &[
                    "where",
                    "group",
                    "having",
                    "order",
                    "limit",
                    "lateral",
                    "cluster",
                    "distribute",
                    "sort",
                ],
            )
        };
        let clauses = insert.outermost(0).find(is_clause).unwrap_or(insert.len());
        format!("{}\n{from}\n{}", text(insert.slice(0..clauses)), text(insert.from(clauses)))
    };
    (starts.len() > 1).then(|| Embedded::Texts(starts.windows(2).take(1000).map(query).collect()))
}
