//! Finds the variables and the parameters in the text of a constraint.

use super::variables::Variables;
use super::xml::Xml;
use crate::formats::Parsed;
use crate::input::excerpt;

/// Words that may stand alone in a condition, a list or an interval.
const KEYWORDS: [&str; 12] =
    ["lt", "le", "ge", "gt", "eq", "ne", "in", "notin", "infinity", "true", "false", "nil"];

/// What a constraint names. Outside a group or slide it has no parameters.
#[derive(Default)]
pub(super) struct Template {
    pub variables: Vec<usize>,
    /// The `i` of each `%i`.
    pub parameters: Vec<usize>,
    /// Whether it holds `%...`.
    pub takes_rest: bool,
}

/// The arguments of one `<args>`, or the items of a slide's list.
#[derive(Default)]
pub(super) struct Arguments {
    variables: Vec<usize>,
    /// Where the variables of each argument end.
    ends: Vec<usize>,
}

impl Arguments {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, position: usize) -> &[usize] {
        &self.variables
            [position.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[position]]
    }
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

impl Variables {
    pub(super) fn check_size(&self, size: usize, xml: &Xml<'_, '_>) -> Parsed<()> {
        let most = self.limits.max_scope_size;
        if size <= most {
            Ok(())
        } else {
            Err(xml.fault(format!("a scope or list holds more than {most} variables; raise --max-scope-size to read it")))
        }
    }

    /// Adds what a list, an expression, a condition or a matrix names.
    pub(super) fn scan(
        &mut self,
        text: &str,
        template: &mut Template,
        xml: &Xml<'_, '_>,
    ) -> Parsed<()> {
        let (bytes, mut at) = (text.as_bytes(), 0);
        let run = |from: usize, goes_on: fn(u8) -> bool| {
            from + bytes[from..].iter().take_while(|byte| goes_on(**byte)).count()
        };
        while let Some(&byte) = bytes.get(at) {
            let start = at;
            at += 1;
            if byte == b'%' && text[at..].starts_with("...") {
                template.takes_rest = true;
            } else if byte == b'%' {
                at = run(at, |byte| byte.is_ascii_digit());
                let number = text[start + 1..at]
                    .parse()
                    .ok()
                    .filter(|number| *number < self.limits.max_scope_size);
                template.parameters.push(number.ok_or_else(|| {
                    xml.fault("`%` must be followed by the number of an argument or by `...`")
                })?);
            } else if byte.is_ascii_digit() || byte == b'*' {
                at = run(at, is_in_name);
            } else if is_in_name(byte) {
                at = run(at, is_in_name);
                while bytes.get(at) == Some(&b'[') {
                    at = (run(at, |byte| byte != b']') + 1).min(bytes.len());
                }
                if bytes.get(at) != Some(&b'(') || bytes[at - 1] == b']' {
                    let is_operator = start > 0
                        && bytes[start - 1] == b'('
                        && text[..start - 1].trim().is_empty()
                        && KEYWORDS[..8].contains(&&text[start..at]);
                    if !is_operator {
                        self.reference(&text[start..at], &mut template.variables, xml)?;
                    }
                }
            }
        }
        Ok(())
    }

    pub(super) fn reference(
        &mut self,
        name: &str,
        variables: &mut Vec<usize>,
        xml: &Xml<'_, '_>,
    ) -> Parsed<()> {
        let room = self.limits.max_scope_size.saturating_mul(2);
        let found = self
            .expand(name, &mut |variable| {
                variables.extend((variables.len() <= room).then_some(variable))
            })
            .map_err(|message| xml.fault(message))?;
        if !found
            && !self.is_symbol(name)
            && !KEYWORDS.contains(&name)
            && self.unknown.len() < 10
            && !self.unknown.iter().any(|(_, known)| known == name)
        {
            self.unknown.push((xml.line(), excerpt(name, 60)));
        }
        self.check_size(variables.len(), xml)
    }

    /// Compact lists and repeated values are expanded; an expression is one argument.
    pub(super) fn arguments(
        &mut self,
        text: &str,
        arguments: &mut Arguments,
        xml: &Xml<'_, '_>,
    ) -> Parsed<()> {
        let mut found =
            Template { variables: std::mem::take(&mut arguments.variables), ..Template::default() };
        found.variables.clear();
        arguments.ends.clear();
        let mut depth = 0usize;
        let is_between = |c: char| {
            depth = (depth + usize::from(c == '(' || c == '{'))
                .saturating_sub(usize::from(c == ')' || c == '}'));
            depth == 0 && c.is_ascii_whitespace()
        };
        for item in text.split(is_between).filter(|item| !item.is_empty()) {
            let before = found.variables.len();
            self.scan(item, &mut found, xml)?;
            let after = found.variables.len();
            if item.ends_with(']') {
                arguments.ends.extend(before + 1..=after);
            } else {
                let times = item
                    .split_once('x')
                    .filter(|(value, _)| value.parse::<i64>().is_ok())
                    .and_then(|(_, times)| times.parse().ok())
                    .unwrap_or(1);
                self.check_size(arguments.len().saturating_add(times), xml)?;
                arguments.ends.extend(std::iter::repeat_n(after, times));
            }
        }
        arguments.variables = found.variables;
        Ok(())
    }
}
