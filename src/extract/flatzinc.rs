//! FlatZinc. A variable is a vertex, and a constraint's variables are an edge, also through named arrays.

use rustc_hash::FxHashMap;

use super::{Origin, Output, Severity};
use crate::formats::{Malformed, Parsed};
use crate::hypergraph::{Builder, VertexId};
use crate::input::{Limits, excerpt, line_at};

/// Words, numbers, strings, `::` and single marks, without comments.
fn tokens(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        while rest.starts_with('%') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after).trim_start();
        }
        let first = rest.chars().next()?;
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let length = match first {
            '"' => rest[1..]
                .match_indices('"')
                .find(|(at, _)| !rest[..=*at].ends_with('\\'))
                .map_or(rest.len(), |(at, _)| at + 2),
            ':' if rest.starts_with("::") => 2,
            _ if is_word(first) => rest.find(|c| !is_word(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let token;
        (token, rest) = rest.split_at(length);
        Some(token)
    })
}

/// MiniZinc starts alike, but its constraints are expressions and its ranges have names.
pub(super) fn starts_like(head: &str) -> bool {
    let first = tokens(head).next().unwrap_or_default();
    if !["var", "array", "predicate", "int", "bool", "float", "set"].contains(&first) {
        return false;
    }
    let all: Vec<&str> = tokens(head).collect();
    let mut items =
        all.split_inclusive(|token| *token == ";").filter(|item| item.ends_with(&[";"]));
    let is_flat = |item: &[&str]| match item {
        ["constraint", _, "(", .., _, ";"] => {
            !item.iter().any(|token| ["<", ">", "=", "!", "/", "forall"].contains(token))
        }
        ["array", "[", "1", ".", ".", size, "]", "of", ..] => size.parse::<u64>().is_ok(),
        ["var" | "int" | "bool" | "float" | "set", ..] => {
            item.contains(&":") && !item[1..].contains(&"var")
        }
        ["predicate" | "solve", ..] => true,
        _ => false,
    };
    let has_variable = all.contains(&"var") || all.len() > 10_000;
    has_variable && (items.clone().next().is_some() || all.len() > 10_000) && items.all(is_flat)
}

struct Model<'a> {
    text: &'a str,
    limits: &'a Limits,
    builder: Builder,
    /// What each name stands for: one cell, or those of an array. A constant is `None`.
    names: FxHashMap<&'a str, Vec<Option<VertexId>>>,
    incidences: usize,
    constraints: usize,
}

pub(super) fn read(text: &str, output: &mut Output<'_>) -> Parsed<()> {
    let settings = output.settings;
    let mut model = Model {
        text,
        limits: &settings.limits,
        builder: Builder::default(),
        names: FxHashMap::default(),
        incidences: 0,
        constraints: 0,
    };
    let mut item = Vec::new();
    let mut is_solved = false;
    for token in tokens(text) {
        match (token, item.first().copied()) {
            (";", Some("solve")) => is_solved = true,
            (";", Some("constraint")) => model.constraint(&item)?,
            (";", Some("predicate") | None) => {}
            (";", _) => model.declaration(&item)?,
            _ => {
                item.push(token);
                continue;
            }
        }
        item.clear();
    }
    if !is_solved || !item.is_empty() {
        return Err(Malformed::at(
            line_at(text, text.trim_end().len()),
            "the model is cut off: it does not end with a solve item",
        ));
    }
    if let Some(most) = settings.max_constraints.filter(|most| model.constraints > *most) {
        output.problem(
            None,
            Severity::Skipped,
            "filtered out",
            format!("more than {most} constraints"),
        );
    } else {
        output.whole(1, Origin::Constraints, model.builder.build());
    }
    Ok(())
}

impl<'a> Model<'a> {
    fn fault(&self, token: &str, message: impl Into<String>) -> Malformed {
        Malformed::at(
            line_at(self.text, token.as_ptr().addr() - self.text.as_ptr().addr()),
            message,
        )
    }

    /// `TYPE: name :: annotations = value`
    fn declaration(&mut self, item: &[&'a str]) -> Parsed<()> {
        let colon = item.iter().position(|token| *token == ":");
        let name = colon.and_then(|colon| item.get(colon + 1).copied());
        let name = name.ok_or_else(|| {
            self.fault(item[0], "expected a declaration, a constraint or a solve item")
        })?;
        let is_variable =
            item.iter().take_while(|token| **token != ":").any(|token| *token == "var");
        let cells = match (item.iter().position(|token| *token == "="), item) {
            _ if !is_variable => Vec::new(),
            (Some(equals), _) => self.cells(&item[equals + 1..])?,
            (None, ["array", _, _, _, _, size, ..]) => {
                let size = size.parse().ok().filter(|size| {
                    self.incidences.saturating_add(*size) <= self.limits.max_array_size
                });
                let size: usize = size.ok_or_else(|| {
                    self.fault(name, "the array is too large; raise --max-array-size to read it")
                })?;
                self.incidences += size;
                (1..=size)
                    .map(|at| Some(self.builder.fresh_vertex(format!("{name}[{at}]"))))
                    .collect()
            }
            (None, _) => vec![Some(self.builder.fresh_vertex(name))],
        };
        self.names.insert(name, cells);
        Ok(())
    }

    /// The cells that a list of values names, in order.
    fn cells(&mut self, tokens: &[&'a str]) -> Parsed<Vec<Option<VertexId>>> {
        let mut cells = Vec::new();
        let mut in_set = false;
        for value in tokens.split(|token| *token == ",") {
            let value = &value[value.iter().take_while(|token| **token == "[").count()..];
            let was_in_set = in_set;
            in_set = (in_set || value.contains(&"{")) && !value.contains(&"}");
            let Some(&first) = value.first().filter(|first| **first != "]" && !was_in_set) else {
                continue;
            };
            let is_name = first.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
            match (self.names.get(first), value) {
                (Some(all), [_, "[", index, ..]) if !all.is_empty() => {
                    let cell = index
                        .parse::<usize>()
                        .ok()
                        .and_then(|index| all.get(index.checked_sub(1)?));
                    cells.push(*cell.ok_or_else(|| {
                        self.fault(first, format!("{} has no such cell", excerpt(first, 60)))
                    })?);
                }
                (Some(all), _) if !all.is_empty() => cells.extend(all),
                (None, _) if is_name && !["true", "false", "infinity"].contains(&first) => {
                    return Err(
                        self.fault(first, format!("{} is not declared", excerpt(first, 60)))
                    );
                }
                _ => cells.push(None),
            }
            let most = self.limits.max_scope_size;
            if cells.len() > most || self.incidences + cells.len() > most.saturating_mul(50) {
                return Err(self.fault(
                    first,
                    "the scopes hold too many variables; raise --max-scope-size to read them",
                ));
            }
        }
        self.incidences += cells.len();
        Ok(cells)
    }

    /// `constraint name(arguments) :: annotations`. An annotation names variables, and adds none.
    fn constraint(&mut self, item: &[&'a str]) -> Parsed<()> {
        let close =
            item.iter().position(|token| *token == ")").filter(|_| item.get(2) == Some(&"("));
        let arguments = close.and_then(|close| item.get(3..close));
        let scope = self.cells(
            arguments
                .ok_or_else(|| self.fault(item[0], "expected `constraint NAME(ARGUMENTS)`"))?,
        )?;
        self.builder.edge(format!("c{}", self.constraints), scope.into_iter().flatten());
        self.constraints += 1;
        Ok(())
    }
}
