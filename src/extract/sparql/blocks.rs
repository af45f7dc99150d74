//! From SPARQL's algebra to hypergraphs, in the spirit of the rules for SQL.
//!
//! Joined groups, OPTIONAL and GRAPH stay in one block, and a subquery is expanded in place. Each
//! branch of a UNION is a block of its own; a UNION that is joined to something is also one edge over
//! its variables. MINUS and EXISTS are blocks that are removed if they share a variable with the
//! enclosing one.

use rustc_hash::{FxHashMap, FxHashSet};
use spargebra::algebra::{
    AggregateExpression, Expression, GraphPattern as Pattern, OrderExpression,
};
use spargebra::term::{NamedNodePattern, TermPattern, Variable};

use crate::hypergraph::{Hypergraph, Merger};
use crate::threads::deep;

/// A variable in one subquery; blank nodes have names that no variable can have.
type Key = (usize, String);

#[derive(Default)]
struct Block<'a> {
    numbers: FxHashMap<Key, usize>,
    names: Vec<String>,
    atoms: Vec<(&'static str, Vec<usize>)>,
    joins: Vec<(usize, usize)>,
    constants: Vec<usize>,
    /// For each subquery: the enclosing one, and the variables that it shares with it.
    subqueries: Vec<(usize, &'a [Variable])>,
    children: Vec<Child<'a>>,
    has_optional: bool,
    /// The variable of the GRAPH around the pattern at hand, which lies in each edge under it.
    graph: Option<usize>,
}

/// A pattern that becomes a block of its own.
struct Child<'a> {
    pattern: &'a Pattern,
    subquery: usize,
    /// No variable ties a branch of a UNION to the block around it.
    is_branch: bool,
    graph: Option<usize>,
}

/// Each hypergraph, and whether an OPTIONAL is part of it.
pub(super) fn hypergraphs(pattern: &Pattern) -> Vec<(Hypergraph, bool)> {
    let mut found = Vec::new();
    extract(pattern, None, &FxHashSet::default(), &mut found);
    found
}

/// `outer` are the variables of the enclosing blocks.
fn extract(
    pattern: &Pattern,
    graph: Option<&str>,
    outer: &FxHashSet<String>,
    found: &mut Vec<(Hypergraph, bool)>,
) {
    let mut block = Block { subqueries: vec![(0, &[])], ..Block::default() };
    block.graph = graph.map(|name| block.variable(name, 0));
    block.walk(pattern, 0, true);
    if !block.numbers.keys().any(|(subquery, name)| *subquery == 0 && outer.contains(name)) {
        let mut merger = Merger::new(block.names.len());
        block.joins.iter().for_each(|&(left, right)| merger.merge(left, right));
        block.constants.iter().for_each(|&variable| merger.remove(variable));
        let labels: Vec<String> =
            (1..).zip(&block.atoms).map(|(number, (kind, _))| format!("{kind}{number}")).collect();
        let atoms = labels
            .iter()
            .zip(&block.atoms)
            .map(|(label, (_, variables))| (&**label, &variables[..]));
        found.push((
            merger.hypergraph(atoms, |variable| block.names[variable].as_str().into()),
            block.has_optional,
        ));
    }
    for &Child { pattern: child, subquery, is_branch, graph } in &block.children {
        let graph = graph.map(|variable| &*block.names[variable]);
        if is_branch {
            deep(|| extract(child, graph, outer, found));
        } else {
            let is_visible = |(owner, name): &&Key| block.owner(subquery, name) == *owner;
            let visible = block
                .numbers
                .keys()
                .filter(is_visible)
                .map(|(_, name)| name)
                .chain(outer)
                .cloned()
                .collect();
            deep(|| extract(child, graph, &visible, found));
        }
    }
}

impl<'a> Block<'a> {
    fn child(&mut self, pattern: &'a Pattern, subquery: usize, is_branch: bool) {
        self.children.push(Child { pattern, subquery, is_branch, graph: self.graph });
    }

    /// The outermost subquery in which a name means the same variable.
    fn owner(&self, mut subquery: usize, name: &str) -> usize {
        while self.subqueries[subquery].1.iter().any(|shared| shared.as_str() == name) {
            subquery = self.subqueries[subquery].0;
        }
        subquery
    }

    fn variable(&mut self, name: &str, subquery: usize) -> usize {
        let next = self.names.len();
        let number =
            *self.numbers.entry((self.owner(subquery, name), name.to_owned())).or_insert(next);
        self.names
            .extend((number == next).then(|| {
                if name.starts_with("_:") { "blank".to_owned() } else { name.to_owned() }
            }));
        number
    }

    fn atom(
        &mut self,
        kind: &'static str,
        terms: [&TermPattern; 2],
        predicate: Option<&NamedNodePattern>,
        subquery: usize,
    ) {
        let name = |term: &TermPattern| match term {
            TermPattern::Variable(variable) => Some(variable.as_str().to_owned()),
            TermPattern::BlankNode(blank) => Some(blank.to_string()),
            _ => None,
        };
        let names = [
            name(terms[0]),
            predicate.and_then(|predicate| name(&predicate.clone().into())),
            name(terms[1]),
        ];
        let mut variables: Vec<usize> =
            names.iter().flatten().map(|name| self.variable(name, subquery)).collect();
        variables.extend(self.graph);
        self.atoms.push((kind, variables));
    }

    /// `is_alone` while nothing is joined to the pattern.
    fn walk(&mut self, pattern: &'a Pattern, subquery: usize, is_alone: bool) {
        let inside = |this: &mut Self, inner: &'a Pattern, is_alone: bool| {
            deep(|| this.walk(inner, subquery, is_alone))
        };
        match pattern {
            Pattern::Bgp { patterns } => patterns.iter().for_each(|triple| {
                self.atom(
                    "triple",
                    [&triple.subject, &triple.object],
                    Some(&triple.predicate),
                    subquery,
                )
            }),
            Pattern::Path { subject, object, .. } => {
                self.atom("path", [subject, object], None, subquery)
            }
            Pattern::Join { left, right } => {
                [left, right].into_iter().for_each(|side| inside(self, side, false))
            }
            Pattern::LeftJoin { left, right, expression } => {
                self.has_optional = true;
                [left, right].into_iter().for_each(|side| inside(self, side, false));
                expression.iter().for_each(|condition| self.filter(condition, subquery));
            }
            Pattern::Filter { expr, inner } => {
                inside(self, inner, is_alone);
                self.filter(expr, subquery);
            }
            Pattern::Minus { left, right } => {
                inside(self, left, is_alone);
                self.child(right, subquery, false);
            }
            Pattern::Union { .. } => {
                let (mut pending, mut variables) = (vec![pattern], Vec::new());
                while let Some(next) = pending.pop() {
                    match next {
                        Pattern::Union { left, right } => pending.extend([&**right, &**left]),
                        branch => self.child(branch, subquery, true),
                    }
                }
                pattern.on_in_scope_variable(|variable| {
                    variables.push(self.variable(variable.as_str(), subquery))
                });
                variables.extend(self.graph);
                self.atoms.extend((!is_alone).then_some(("union", variables)));
            }
            Pattern::Values { variables, .. } => {
                let variables = variables
                    .iter()
                    .map(|variable| self.variable(variable.as_str(), subquery))
                    .collect();
                self.atoms.extend((!is_alone).then_some(("values", variables)));
            }
            Pattern::Extend { inner, variable, expression } => {
                inside(self, inner, is_alone);
                let bound = self.variable(variable.as_str(), subquery);
                match expression {
                    Expression::Variable(other) => {
                        let other = self.variable(other.as_str(), subquery);
                        self.joins.push((other, bound));
                    }
                    other => _ = self.mentions(other, subquery),
                }
            }
            Pattern::Project { inner, variables } => {
                self.subqueries.push((subquery, variables));
                deep(|| self.walk(inner, self.subqueries.len() - 1, is_alone));
            }
            Pattern::OrderBy { inner, expression } => {
                inside(self, inner, is_alone);
                for OrderExpression::Asc(key) | OrderExpression::Desc(key) in expression {
                    self.mentions(key, subquery);
                }
            }
            Pattern::Group { inner, aggregates, .. } => {
                inside(self, inner, is_alone);
                for (_, aggregate) in aggregates {
                    if let AggregateExpression::FunctionCall { expr, .. } = aggregate {
                        self.mentions(expr, subquery);
                    }
                }
            }
            Pattern::Graph { name, inner } => {
                let own = match name {
                    NamedNodePattern::Variable(variable) => {
                        Some(self.variable(variable.as_str(), subquery))
                    }
                    NamedNodePattern::NamedNode(_) => None,
                };
                let outer = std::mem::replace(&mut self.graph, own);
                inside(self, inner, is_alone);
                self.graph = outer;
            }
            Pattern::Service { inner, .. }
            | Pattern::Distinct { inner }
            | Pattern::Reduced { inner }
            | Pattern::Slice { inner, .. } => {
                inside(self, inner, is_alone);
            }
        }
    }

    fn filter(&mut self, condition: &'a Expression, subquery: usize) {
        for equality in self.equalities(condition, false, subquery) {
            match equality {
                (left, Ok(right)) => self.joins.push((left, right)),
                (variable, Err(_)) => self.constants.push(variable),
            }
        }
    }

    /// The equalities that a condition implies: of a variable with another, or with a constant.
    fn equalities(
        &mut self,
        condition: &'a Expression,
        negated: bool,
        subquery: usize,
    ) -> Vec<(usize, Result<usize, &'a Expression>)> {
        let (left, right) = match (condition, negated) {
            (Expression::Not(inner), _) => {
                return deep(|| self.equalities(inner, !negated, subquery));
            }
            (Expression::And(left, right) | Expression::Or(left, right), _) => {
                let (mut found, other) = deep(|| {
                    (
                        self.equalities(left, negated, subquery),
                        self.equalities(right, negated, subquery),
                    )
                });
                if matches!(condition, Expression::And(..)) != negated {
                    found.extend(other)
                } else {
                    found.retain(|equality| other.contains(equality))
                }
                return found;
            }
            (Expression::Equal(left, right) | Expression::SameTerm(left, right), false) => {
                (&**left, &**right)
            }
            (Expression::In(left, list), false) if list.len() == 1 => (&**left, &list[0]),
            _ => {
                self.mentions(condition, subquery);
                return Vec::new();
            }
        };
        let [left, right] = [left, right].map(|side| match side {
            Expression::Variable(variable) => Some(Ok(self.variable(variable.as_str(), subquery))),
            other => (!self.mentions(other, subquery)).then_some(Err(other)),
        });
        match left.zip(right) {
            Some((Ok(left), Ok(right))) => vec![(left.min(right), Ok(left.max(right)))],
            Some((Ok(variable), constant) | (constant, Ok(variable))) => vec![(variable, constant)],
            _ => Vec::new(),
        }
    }

    /// Notes the variables and the EXISTS patterns of an expression. Says if it has any.
    fn mentions(&mut self, expression: &'a Expression, subquery: usize) -> bool {
        use Expression::*;
        let (mut pending, mut found) = (vec![expression], false);
        while let Some(next) = pending.pop() {
            found |= matches!(next, Variable(_) | Bound(_) | Exists(_));
            match next {
                NamedNode(_) | Literal(_) => {}
                Variable(variable) | Bound(variable) => {
                    _ = self.variable(variable.as_str(), subquery)
                }
                Exists(pattern) => self.child(pattern, subquery, false),
                UnaryPlus(inner) | UnaryMinus(inner) | Not(inner) => pending.push(inner),
                Or(a, b)
                | And(a, b)
                | Equal(a, b)
                | SameTerm(a, b)
                | Greater(a, b)
                | GreaterOrEqual(a, b)
                | Less(a, b)
                | LessOrEqual(a, b)
                | Add(a, b)
                | Subtract(a, b)
                | Multiply(a, b)
                | Divide(a, b) => pending.extend([&**b, &**a]),
                If(a, b, c) => pending.extend([&**c, &**b, &**a]),
                In(first, list) => pending.extend(list.iter().chain([&**first])),
                Coalesce(list) | FunctionCall(_, list) => pending.extend(list),
            }
        }
        found
    }
}
