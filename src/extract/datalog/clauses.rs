//! Cuts tokens into clauses, leaving out the declarations between them.

use super::Failure;
use super::language::Family;
use super::tokens::{Kind, Token};
use crate::extract::ledger::Fault;
use crate::input::Limits;

pub(super) const ARROWS: [&str; 5] = [":-", "<-", "?-", "←", ":~"];
const QUALIFIERS: [&str; 11] = [
    "brie",
    "btree",
    "btree_delete",
    "eqrel",
    "inline",
    "no_inline",
    "magic",
    "no_magic",
    "overridable",
    "choice",
    "stateful",
];

/// A rule or a fact without its dot. It has at least one token.
pub(super) struct Clause<'a> {
    pub tokens: &'a [Token<'a>],
    has_dot: bool,
}

pub(super) fn clauses<'a>(mut rest: &'a [Token<'a>], family: Family) -> Vec<Clause<'a>> {
    let mut all = Vec::new();
    while let Some(first) = rest.first() {
        let is_declaration =
            |token: &Token<'_>| token.kind == Kind::Directive && token.text.starts_with('.');
        let length = if is_declaration(first) {
            declaration(rest)
        } else if first.text == "." || (first.text == "}" && family == Family::Souffle) {
            1
        } else if first.text == "[" && family == Family::Asp {
            // The weight of a weak constraint follows its dot.
            rest.iter().position(|token| token.text == "]").map_or(1, |end| end + 1)
        } else {
            let end = rest
                .iter()
                .position(|token| token.text == "." || is_declaration(token))
                .unwrap_or(rest.len());
            let is_aggregate = ["#count", "#sum", "#min", "#max", "#false"].contains(&first.text);
            if first.kind != Kind::Directive || is_aggregate {
                all.push(Clause {
                    tokens: &rest[..end],
                    has_dot: rest.get(end).is_some_and(|dot| dot.text == "."),
                });
            }
            end
        };
        rest = &rest[length..];
    }
    all
}

/// The number of tokens of a declaration. Nothing ends one but the start of what follows.
fn declaration(tokens: &[Token<'_>]) -> usize {
    let mut depth = 0;
    for at in 1..tokens.len() {
        let (last, token) = (&tokens[at - 1], &tokens[at]);
        let is_led = at == 1 || ["=", "|", ",", ":", "<:", "-", "<"].contains(&last.text);
        let is_atom = token.kind == Kind::Word
            && !is_led
            && !QUALIFIERS.contains(&token.text)
            && (token.starts_line || tokens.get(at + 1).is_some_and(|next| next.text == "("));
        if tokens[0].text == ".comp" && token.text == "{" {
            return at + 1;
        }
        if token.kind == Kind::Directive || (depth <= 0 && (is_atom || token.text == "}")) {
            return at;
        }
        depth += token.nesting();
    }
    tokens.len()
}

impl<'a> Clause<'a> {
    pub fn arrow(&self) -> Option<usize> {
        self.tokens.iter().position(|token| ARROWS.contains(&token.text))
    }

    /// Whether what stands before the arrow is atoms and no prose.
    pub fn has_plain_head(&self) -> bool {
        let head = &self.tokens[..self.arrow().unwrap_or(self.tokens.len())];
        let is_prose = |pair: &[Token<'_>]| {
            pair.iter().all(|token| matches!(token.kind, Kind::Word | Kind::Constant))
                && pair[0].text != "not"
        };
        let is_foreign = |token: &Token<'_>| ["\"", "'", "[", "/", "$"].contains(&token.text);
        let is_assignment = self.arrow().is_some_and(|at| self.tokens[at].text == "<-")
            && head.last().is_some_and(|last| last.text != ")");
        !head.windows(2).any(is_prose)
            && !head.iter().any(is_foreign)
            && !is_assignment
            && head.iter().map(Token::nesting).sum::<i64>() == 0
    }

    /// `name(...)` with its dot, or a lone name.
    pub fn is_fact(&self) -> bool {
        let mut depth = 0;
        let closes = |token: &Token<'_>| {
            depth += token.nesting();
            depth <= 0
        };
        let end = self.tokens[1..].iter().position(closes).map_or(0, |at| at + 1);
        self.has_dot
            && self.tokens[0].kind == Kind::Word
            && self.tokens.get(1).is_some_and(|open| open.text == "(")
            && end + 1 == self.tokens.len()
    }

    /// What is wrong with its size, its brackets or its end.
    pub fn fault(&self, limits: &Limits) -> Option<Failure<'a>> {
        let (first, last) = (self.tokens[0], self.tokens[self.tokens.len() - 1]);
        if last.end() - first.start > limits.max_statement_size {
            return Some((first, Fault::limit(format!("the rule is {}", limits.too_long()))));
        }
        let mut depth = 0;
        for token in self.tokens {
            depth += token.nesting();
            if depth > limits.max_nesting as i64 {
                return Some((first, Fault::limit(format!("the rule is {}", limits.too_deep()))));
            }
            if depth < 0 {
                return Some((*token, Fault::syntax("syntax error: this bracket closes none")));
            }
        }
        let mut arrows = self.tokens.iter().filter(|token| token.text == ":-");
        let message = if depth > 0 {
            "a bracket is never closed"
        } else if arrows.nth(1).is_some() {
            "expected a dot between two clauses"
        } else {
            return None;
        };
        Some((first, Fault::syntax(format!("syntax error: {message}"))))
    }
}
