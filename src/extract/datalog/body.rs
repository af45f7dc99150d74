//! From a rule's body to its hypergraphs, in the spirit of the rules for SQL.
//!
//! Each way through the body's disjunctions is a hypergraph. An aggregate's body is one too, unless it
//! shares a variable with the rule.

use rustc_hash::FxHashMap;

use super::Failure;
use super::clauses::Clause;
use super::language::{Family, Language};
use super::tokens::{Kind, Token};
use crate::extract::ledger::Fault;
use crate::hypergraph::{Hypergraph, Merger};
use crate::threads::deep;

pub(super) const COMPARISONS: [&str; 12] =
    ["=", "==", "!=", "\\=", "=\\=", "<>", "<=", "=<", ">=", "<", ">", "is"];
const NEGATIONS: [&str; 5] = ["not", "!", "\\+", "~", "¬"];
const AGGREGATES: [&str; 5] = ["count", "sum", "min", "max", "mean"];

/// The most ways through the disjunctions of one rule.
const WAYS: usize = 256;

type Tokens<'a> = &'a [Token<'a>];

#[derive(Clone, Copy)]
enum Literal<'a> {
    Atom(Tokens<'a>),
    Equal(Tokens<'a>, Tokens<'a>),
}

/// One conjunction for each way through the disjunctions.
type Ways<'a> = Vec<Vec<Literal<'a>>>;

pub(super) struct Bodies {
    pub graphs: Vec<Hypergraph>,
    pub notes: Vec<String>,
    pub relations: Vec<String>,
}

struct Reading<'a, 'l> {
    language: &'l Language<'a>,
    rule: Tokens<'a>,
    bodies: Bodies,
    /// The bodies of the aggregates that share no variable with the rule.
    aggregates: Vec<Tokens<'a>>,
}

/// The positions that lie outside all brackets, with those of the outermost opening ones.
fn outermost<'a>(tokens: Tokens<'a>) -> impl Iterator<Item = usize> + 'a {
    let mut depth = 0;
    (0..tokens.len()).filter(move |&at| {
        depth += tokens[at].nesting();
        depth - tokens[at].nesting() == 0
    })
}

fn split<'a>(tokens: Tokens<'a>, marks: &[&str]) -> Vec<Tokens<'a>> {
    let ends =
        outermost(tokens).filter(|&at| marks.contains(&tokens[at].text)).chain([tokens.len()]);
    let mut start = 0;
    ends.map(|end| &tokens[std::mem::replace(&mut start, end + 1)..end]).collect()
}

impl Bodies {
    pub fn of<'a>(clause: &Clause<'a>, language: &Language<'a>) -> Result<Self, Failure<'a>> {
        let bodies = Self { graphs: Vec::new(), notes: Vec::new(), relations: Vec::new() };
        let mut reading = Reading { language, rule: clause.tokens, bodies, aggregates: Vec::new() };
        let arrow = clause.arrow().unwrap_or(0);
        let mut pending = vec![&clause.tokens[arrow + 1..]];
        // `a :- .` is a fact in ASP.
        while let Some(body) = pending.pop().filter(|body| !body.is_empty() || !language.is_asp) {
            for way in reading.disjunction(body, clause.tokens[arrow])? {
                let graph = reading.hypergraph(&way);
                reading.bodies.graphs.push(graph);
            }
            pending.extend(reading.aggregates.drain(..).rev());
        }
        Ok(reading.bodies)
    }

    pub fn note(&mut self, note: &str) {
        if !self.notes.iter().any(|known| known == note) {
            self.notes.push(note.to_owned());
        }
    }
}

impl<'a> Reading<'a, '_> {
    /// `before` is where to point if something is missing.
    fn disjunction(
        &mut self,
        tokens: Tokens<'a>,
        before: Token<'a>,
    ) -> Result<Ways<'a>, Failure<'a>> {
        let branches = split(tokens, &[";"]);
        let all = branches
            .iter()
            .map(|branch| deep(|| self.conjunction(branch, before)))
            .collect::<Result<Vec<_>, _>>()?;
        let has_atom =
            all.iter().flatten().flatten().any(|literal| matches!(literal, Literal::Atom(_)));
        if self.language.is_asp {
            all.into_iter().try_fold(vec![Vec::new()], |ways, more| product(ways, &more, before))
        } else if has_atom || all.len() == 1 {
            if all.len() > 1 {
                self.bodies.note("each branch of a disjunction is a hypergraph");
            }
            Ok(all.concat())
        } else {
            Ok(vec![Vec::new()])
        }
    }

    fn conjunction(
        &mut self,
        tokens: Tokens<'a>,
        mut before: Token<'a>,
    ) -> Result<Ways<'a>, Failure<'a>> {
        let mut ways = vec![Vec::new()];
        for literal in split(tokens, &[",", "&", "∧"]) {
            let last = literal.last().ok_or_else(|| missing(before))?;
            // In ASP the condition of `a(X) : b(X), c(X)` runs to the next semicolon.
            if self.language.is_asp && split(literal, &[":"]).len() > 1 {
                self.bodies.note("a conditional literal was dropped");
                break;
            }
            ways = product(ways, &self.literal(literal)?, before)?;
            before = *last;
        }
        Ok(ways)
    }

    fn literal(&mut self, tokens: Tokens<'a>) -> Result<Ways<'a>, Failure<'a>> {
        let nothing = Ok(vec![Vec::new()]);
        let first = tokens[0];
        if let Some(unknown) =
            tokens.iter().find(|token| self.language.macro_named(token.text) == Some(false))
        {
            return Err((
                *unknown,
                Fault::unsupported(
                    "the rule uses a macro; run the preprocessor on the program first",
                ),
            ));
        }
        if NEGATIONS.contains(&first.text) || first.text.eq_ignore_ascii_case("not") {
            if tokens.len() > 1 {
                self.bodies.note("a negated atom was dropped");
            }
            return nothing;
        }
        if self.aggregate(tokens) {
            return nothing;
        }
        let outer: Vec<usize> = outermost(tokens).collect();
        if let Some(&at) = outer.iter().find(|&&at| COMPARISONS.contains(&tokens[at].text)) {
            let (left, right) = (&tokens[..at], &tokens[at + 1..]);
            if left.is_empty() || right.is_empty() {
                return Err(missing(tokens[at]));
            }
            return if ["=", "=="].contains(&tokens[at].text) {
                Ok(vec![vec![Literal::Equal(left, right)]])
            } else {
                nothing
            };
        }
        let atom = if first.text == "-" { &tokens[1..] } else { tokens };
        let is_built_in = self.language.family == Family::Souffle
            && ["match", "contains", "true", "false"].contains(&first.text);
        match (atom, outer.len() - (tokens.len() - atom.len())) {
            _ if is_built_in || first.kind == Kind::Directive || first.text == "@" => nothing,
            ([open, inside @ .., _], 1) if open.text == "(" => self.disjunction(inside, *open),
            ([name], 1) if name.kind == Kind::Word => nothing,
            ([name, open, inside @ .., _], 2) if name.kind == Kind::Word && open.text == "(" => {
                match inside.windows(2).find(|pair| pair[0].text == "," && pair[1].text == ",") {
                    Some(pair) => Err(missing(pair[1])),
                    None => Ok(vec![vec![Literal::Atom(atom)]]),
                }
            }
            _ => Err((
                tokens[outer[outer.len().min(3) - 1]],
                Fault::syntax("syntax error: expected an atom, a comparison or a comma"),
            )),
        }
    }

    /// Says whether a literal holds an aggregate, and keeps its body if that stands alone.
    fn aggregate(&mut self, tokens: Tokens<'a>) -> bool {
        let is_named = tokens.iter().any(|token| AGGREGATES.contains(&token.text));
        let start =
            tokens.iter().position(|token| token.text == "{" || (is_named && token.text == ":"));
        let Some(start) = start else { return false };
        let rest = &tokens[start + usize::from(tokens[start].text == ":")..];
        let length = outermost(rest).nth(if rest.first().is_some_and(|open| open.text == "{") {
            1
        } else {
            2
        });
        let inside = match &rest[..length.unwrap_or(rest.len())] {
            [open, inside @ .., _] if open.text == "{" => inside,
            atom => atom,
        };
        // What is summed stands before the colon.
        let own_start = tokens
            .iter()
            .position(|token| AGGREGATES.contains(&token.text))
            .map_or(start, |at| at.min(start));
        let own = tokens[own_start].start..inside.last().map_or(0, Token::end);
        let is_outside = |token: &&Token<'_>| !own.contains(&token.start);
        let is_shared = |variable: &Token<'_>| {
            variable.text != "_"
                && self.rule.iter().filter(is_outside).any(|other| other.text == variable.text)
        };
        if self.variables(inside).any(|variable| is_shared(&variable)) {
            self.bodies.note("an aggregate that shares a variable with its rule was dropped");
        } else if self.language.is_asp {
            let conditions = split(inside, &[";"])
                .into_iter()
                .filter_map(|element| split(element, &[":"]).get(1).copied());
            self.aggregates.extend(conditions);
        } else if inside.iter().map(Token::nesting).sum::<i64>() == 0 {
            self.aggregates.push(inside);
        }
        true
    }

    /// A word before a bracket names a function, and the last in `as(x, Type)` a type.
    fn variables(&self, tokens: Tokens<'a>) -> impl Iterator<Item = Token<'a>> {
        let text = move |at: usize| tokens.get(at).map_or("", |token| token.text);
        let is_type = move |at: usize| {
            let mut depth = 0;
            let open = (0..at).rev().find(|&before| {
                depth += tokens[before].nesting();
                depth > 0
            });
            open.is_some_and(|open| text(open.wrapping_sub(1)) == "as" && text(at - 1) == ",")
        };
        let is_variable = move |at: &usize| {
            self.language.is_variable(&tokens[*at])
                && text(at + 1) != "("
                && text(at.wrapping_sub(1)) != "$"
                && !(text(at + 1) == ")" && is_type(*at))
        };
        (0..tokens.len()).filter(is_variable).map(move |at| tokens[at])
    }

    fn hypergraph(&mut self, literals: &[Literal<'a>]) -> Hypergraph {
        let mut names: Vec<&str> = Vec::new();
        let mut numbers: FxHashMap<&str, usize> = FxHashMap::default();
        let mut number = |variable: Token<'a>| {
            let number = if variable.text == "_" {
                names.len()
            } else {
                *numbers.entry(variable.text).or_insert(names.len())
            };
            names.extend((number == names.len()).then_some(variable.text.trim_start_matches('?')));
            number
        };
        let mut merger = Merger::new(self.rule.len());
        let mut atoms: Vec<(&str, Vec<usize>)> = Vec::new();
        for literal in literals {
            match *literal {
                Literal::Atom(atom) => atoms
                    .push((atom[0].text, self.variables(&atom[1..]).map(&mut number).collect())),
                Literal::Equal(left, right) => {
                    let lone =
                        |side: Tokens<'a>| self.variables(side).next().filter(|_| side.len() == 1);
                    let is_many = |token: &Token<'_>| {
                        ["..", ";", "range", "autoinc", "$"].contains(&token.text)
                    };
                    let is_constant =
                        |side| self.variables(side).next().is_none() && !side.iter().any(is_many);
                    match (lone(left), lone(right)) {
                        (Some(left), Some(right)) => merger.merge(number(left), number(right)),
                        (Some(variable), None) if is_constant(right) => {
                            merger.remove(number(variable))
                        }
                        (None, Some(variable)) if is_constant(left) => {
                            merger.remove(number(variable))
                        }
                        _ => {}
                    }
                }
            }
        }
        for (relation, _) in &atoms {
            if self.bodies.relations.len() < 200
                && !self.bodies.relations.iter().any(|known| known == relation)
            {
                self.bodies.relations.push((*relation).to_owned());
            }
        }
        merger
            .hypergraph(atoms.iter().map(|(name, variables)| (*name, &variables[..])), |variable| {
                names[variable].into()
            })
    }
}

fn missing(near: Token<'_>) -> Failure<'_> {
    (near, Fault::syntax("syntax error: expected an atom or a term"))
}

fn product<'a>(
    mut ways: Ways<'a>,
    more: &Ways<'a>,
    near: Token<'a>,
) -> Result<Ways<'a>, Failure<'a>> {
    if let [only] = &more[..] {
        for way in &mut ways {
            way.extend(only);
        }
        return Ok(ways);
    }
    if ways.len() * more.len() > WAYS {
        return Err((
            near,
            Fault::unsupported(format!("the rule's disjunctions give more than {WAYS} bodies")),
        ));
    }
    Ok(ways
        .iter()
        .flat_map(|way| more.iter().map(move |other| [&way[..], other].concat()))
        .collect())
}
