//! Parses a query with spargebra, after the repairs that logs and templates need.

use rustc_hash::{FxHashMap, FxHashSet};
use spargebra::algebra::GraphPattern;
use spargebra::{Query, SparqlParser};

use super::tokens::{Kind, Token, tokens};
use crate::input::{Limits, excerpt};

/// No IRI is ever looked at, so any will do.
const ANY_IRI: &str = "http://example.org/";

pub(super) struct Repaired {
    text: String,
    undeclared: FxHashSet<String>,
    pub notes: Vec<String>,
    pub depth: usize,
}

impl Repaired {
    pub fn new(text: &str, limits: &Limits) -> Result<Self, String> {
        let standard = super::virtuoso::standard(text);
        let text = standard.as_deref().unwrap_or(text);
        let all: Vec<Token<'_>> = tokens(text).collect();
        let mut this = Self {
            text: String::with_capacity(text.len()),
            undeclared: FxHashSet::default(),
            notes: Vec::new(),
            depth: 0,
        };
        let (mut declared, mut named): (FxHashSet<&str>, FxHashMap<&str, String>) =
            Default::default();
        // For each open bracket: whether a `/` in it joins a path, and where its text starts.
        let mut open: Vec<(bool, usize)> = Vec::new();
        let (mut end, mut at, mut in_projection, mut closed_from) = (0, 0, false, 0);
        while let Some(token) = all.get(at) {
            let (last, next) = (all.get(at.wrapping_sub(1)), all.get(at + 1));
            let follows = |word: &str| last.is_some_and(|last| last.is(word));
            let name = next.filter(|next| next.text.starts_with('%')).map(|next| next.text);
            // spargebra allows no space between these two and their brackets.
            let is_tight = token.is("(") && (follows("concat") || follows("coalesce"));
            this.text.push_str(if is_tight { "" } else { &text[end..token.start] });
            let mut replacement = token.text;
            match token.text {
                "{" | "[" => open.push((true, this.text.len())),
                "(" => open.push((
                    open.last().is_some_and(|outer| outer.0)
                        && !in_projection
                        && holds_path(&all, at),
                    0,
                )),
                "}" | "]" | ")" => closed_from = open.pop().map_or(0, |(_, start)| start),
                // spargebra would split `p/q` into two triples, and leaves `p|q` one path.
                "/" if open.last().is_some_and(|inner| inner.0) => replacement = "|",
                "," if in_projection
                    && last.is_some_and(|last| last.kind == Kind::Variable)
                    && open.last().is_none_or(|inner| inner.0) =>
                {
                    this.note("commas between the selected variables were ignored");
                    replacement = " ";
                }
                // Blazegraph's named subqueries: `WITH { ... } AS %name`, then `INCLUDE %name`.
                _ if token.is("with") && next.is_some_and(|next| next.is("{")) => replacement = "",
                _ if token.is("as")
                    && follows("}")
                    && let Some(name) = name =>
                {
                    let body = this.text.split_off(closed_from.min(this.text.len()));
                    this.text.extend(body.matches('\n'));
                    named.insert(
                        name,
                        body.lines()
                            .flat_map(|line| tokens(line).last().map(|last| &line[..last.end()]))
                            .collect::<Vec<_>>()
                            .join(" "),
                    );
                    (replacement, at) = ("", at + 1);
                }
                _ if token.is("include")
                    && let Some(body) = name.and_then(|name| named.get(name)) =>
                {
                    this.text.push_str(body);
                    (replacement, at) = ("", at + 1);
                }
                word if token.kind == Kind::Word && is_placeholder(word) => {
                    this.note("a template's placeholder was read as a constant");
                    replacement = "<placeholder>";
                }
                word if token.kind == Kind::Word
                    && let Some((prefix, _)) = word.split_once(':') =>
                {
                    if follows("prefix") {
                        declared.insert(prefix);
                    } else if prefix != "_" && !declared.contains(prefix) {
                        this.undeclared.insert(prefix.to_owned());
                    }
                }
                _ => {}
            }
            in_projection = token.is("select") || (in_projection && !token.is("{"));
            this.depth = this.depth.max(open.len());
            if this.depth > limits.max_nesting || this.text.len() > limits.max_statement_size {
                return Err(format!(
                    "the query is {}",
                    if this.depth > limits.max_nesting {
                        limits.too_deep()
                    } else {
                        limits.too_long()
                    }
                ));
            }
            this.text.push_str(replacement);
            (end, at) = (all[at].end(), at + 1);
        }
        if standard.is_some() {
            this.note("it is in Virtuoso's dialect");
        }
        if !this.undeclared.is_empty() {
            this.note("it relies on prefixes that it does not declare");
        }
        Ok(this)
    }

    fn note(&mut self, note: &str) {
        if !self.notes.iter().any(|known| known == note) {
            self.notes.push(note.to_owned());
        }
    }

    pub fn len(&self) -> usize {
        self.text.len()
    }

    /// The pattern; or the line in the query, if it is known, and what is wrong there.
    pub fn parse(&self) -> Result<GraphPattern, (u64, String)> {
        let with_prefix =
            |parser: SparqlParser, prefix: &String| parser.with_prefix(prefix, ANY_IRI);
        let parser = SparqlParser::new()
            .with_base_iri(ANY_IRI)
            .and_then(|parser| self.undeclared.iter().try_fold(parser, with_prefix));
        match parser.expect("the IRI is valid").parse_query(&self.text) {
            Ok(
                Query::Select { pattern, .. }
                | Query::Construct { pattern, .. }
                | Query::Describe { pattern, .. }
                | Query::Ask { pattern, .. },
            ) => Ok(pattern),
            Err(error) => {
                let message = error.to_string();
                let place = message
                    .strip_prefix("error at ")
                    .and_then(|rest| rest.split_once(':'))
                    .and_then(|(line, rest)| Some((line.parse().ok()?, rest.split_once(':')?.1)));
                let (line, cause) = place.unwrap_or((1, &message));
                // Of what the parser expected, only its rules in words are a help; the rest is where it looked ahead.
                let rule = cause.find("The ").and_then(|at| cause[at..].split(", ").next());
                Err((
                    line,
                    format!(
                        "syntax error in this line or before it{}",
                        rule.map(|rule| format!(": {}", excerpt(rule, 120))).unwrap_or_default()
                    ),
                ))
            }
        }
    }
}

/// `%v1%` or `sn:pers%personId%`, unlike the escapes in `:a%20b%20`.
fn is_placeholder(word: &str) -> bool {
    let is_escape =
        |piece: &str| piece.len() >= 2 && piece.as_bytes()[..2].iter().all(u8::is_ascii_hexdigit);
    word.matches('%').count() == 2
        && !word.contains('\\')
        && !word.split('%').skip(1).all(is_escape)
}

/// Whether the bracket at `open` groups a property path, which holds no variable and no literal.
fn holds_path(all: &[Token<'_>], open: usize) -> bool {
    let is_call = all.get(open.wrapping_sub(1)).is_some_and(|last| {
        last.kind == Kind::Word && !last.text.contains(':') && last.text != "a"
    });
    let inside = all[open + 1..].iter().take(200).take_while(|token| !token.is(")"));
    !is_call
        && inside.into_iter().all(|token| !matches!(token.kind, Kind::Variable | Kind::Literal))
}
