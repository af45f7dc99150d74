//! Jinja templates, as dbt uses them, made plain SQL on the same lines.
//!
//! Nothing is run: a project's macros and variables are not at hand, and a template may loop for ever.
//! Of a condition the first branch is read, unless it is plainly false, and a loop's body is read once.

use super::Dialect;
use super::tokens::{Kind, Lexer, Tokens, is_reserved};
use crate::input::{line_at, newlines};

/// The function that stands for a macro's call, whose value is not known to be constant.
pub(super) const MACRO: &str = "jinja_macro";

/// Holds the place of a call until what follows it is known.
const PENDING: char = '\u{1}';

/// Tags whose content is no part of the query.
const ASIDES: [&str; 7] = ["macro", "test", "docs", "materialization", "call", "set", "filter"];

#[derive(Default)]
pub(super) struct Rendered {
    pub text: String,
    /// The lines of macros that hold queries.
    pub unread_queries: Vec<u64>,
    /// The line of a call that stands for a whole query.
    pub lone_macro: Option<u64>,
}

/// An open tag.
struct Block {
    /// Where it starts, if its content is set aside.
    aside: Option<usize>,
    is_read: bool,
    has_read_branch: bool,
}

/// Whether a tag, or one of dbt's own calls, stands outside strings. `{{name}}` alone is a parameter.
pub(super) fn is_template(text: &str) -> bool {
    if !text.contains("{{") && !text.contains("{%") {
        return false;
    }
    let mut list = Vec::new();
    let mut lexer = Lexer::new(text, Dialect::Generic);
    while list.len() < 20_000 && lexer.push_next(&mut list) {}
    let tokens = Tokens::new(text, &list);
    let is_tag = |at: usize| {
        let rest = &text[list[at].start..];
        let inside = rest.get(2..).unwrap_or_default().trim_start_matches(['-', ' ', '\n', '\t']);
        let word = inside.split([' ', '(', '\n']).next().unwrap_or_default();
        matches!(tokens.kind(at), Kind::Open | Kind::Parameter)
            && (rest.starts_with("{%")
                && (ASIDES.contains(&word) || ["if", "for", "snapshot", "do"].contains(&word))
                || rest.starts_with("{{")
                    && inside[word.len()..].trim_start().starts_with('(')
                    && word.starts_with(char::is_alphabetic))
    };
    let is_sql = || {
        text.contains("source") && tokens.text(0).starts_with('{')
            || text.contains("var(")
            || text.contains("config(")
            || text.contains("ref(")
            || text.contains("macro ")
            || (0..list.len())
                .any(|at| tokens.is(at, "select") && !tokens.is(at.wrapping_sub(1), "<"))
    };
    let starts_well = tokens.text(0).starts_with('{') && !text.trim_start().starts_with("{\"")
        || super::action::has_verb(tokens);
    starts_well && (0..list.len()).any(is_tag) && is_sql()
}

pub(super) fn rendered(text: &str) -> Option<Rendered> {
    is_template(text).then(|| render(text))
}

/// The length of the tag that a text starts with. Its strings may hold braces.
fn tag_length(text: &str) -> usize {
    let closer = match text.as_bytes()[1] {
        b'#' => return text.find("#}").map_or(text.len(), |at| at + 2),
        b'%' => "%}",
        _ => "}}",
    };
    let mut quote = None;
    for (at, c) in text.char_indices().skip(2) {
        if quote.is_none() && text[at..].starts_with(closer) {
            return at + 2;
        }
        if matches!(c, '\'' | '"') && quote.is_none_or(|open| open == c) {
            quote = quote.xor(Some(c));
        }
    }
    text.find(closer).map_or(text.len(), |at| at + 2)
}

fn next_tag(text: &str) -> usize {
    let starts = |at: &usize| matches!(text.as_bytes().get(at + 1), Some(b'{' | b'%' | b'#'));
    memchr::memchr_iter(b'{', text.as_bytes()).find(starts).unwrap_or(text.len())
}

/// Whether a condition is known to fail on a first run with no variables set.
fn is_false(condition: &str) -> bool {
    let plain: String = condition.split_whitespace().collect::<String>().to_lowercase();
    let has_no_default = plain.starts_with("var(")
        && [",false)", ",[])", ",none)"].iter().any(|default| {
            plain.split_inclusive(')').next().is_some_and(|call| call.ends_with(default))
        });
    ["is_incremental()", "notloop.last", "notloop.first", "false"].contains(&&*plain)
        || (has_no_default && !condition.contains(" or ") && !condition.contains(" is "))
}

pub(super) fn render(template: &str) -> Rendered {
    let mut out = Rendered::default();
    let mut open: Vec<Block> = Vec::new();
    let mut at = 0;
    while at < template.len() {
        let rest = &template[at..];
        let is_read = open.last().is_none_or(|block| block.is_read);
        let is_tag = next_tag(rest) == 0;
        let piece = &rest[..if is_tag { tag_length(rest) } else { next_tag(rest) }];
        let inside = piece
            .get(2..piece.len().saturating_sub(2))
            .unwrap_or_default()
            .trim_matches(['-', '+', ' ', '\n', '\t']);
        if !is_tag && is_read {
            out.text.push_str(piece);
        } else {
            if is_tag && piece.starts_with("{%") {
                out.tag(inside, at, template, &mut open);
            } else if is_tag && piece.starts_with("{{") && is_read {
                out.expression(inside, &rest[piece.len()..]);
            }
            out.text.extend(piece.matches('\n'));
        }
        at += piece.len();
    }
    out.settle_calls();
    out
}

impl Rendered {
    fn tag(&mut self, inside: &str, at: usize, template: &str, open: &mut Vec<Block>) {
        let (word, rest) = inside.split_at(inside.find([' ', '(', '\n']).unwrap_or(inside.len()));
        let is_read = |blocks: &[Block]| blocks.last().is_none_or(|block| block.is_read);
        match word {
            "set" if rest.contains('=') => {}
            "if" | "for" | "snapshot" | "raw" => {
                let holds = word != "if" || !is_false(rest);
                open.push(Block {
                    aside: None,
                    is_read: is_read(open) && holds,
                    has_read_branch: holds,
                });
            }
            "elif" | "else" if let Some(mut block) = open.pop() => {
                let holds = !block.has_read_branch && !is_false(rest);
                block.has_read_branch |= holds;
                open.push(Block { is_read: is_read(open) && holds, ..block });
            }
            _ if ASIDES.contains(&word) => {
                open.push(Block { aside: Some(at), is_read: false, has_read_branch: true })
            }
            _ if word.starts_with("end") => {
                let start = open
                    .pop()
                    .and_then(|block| block.aside)
                    .filter(|_| open.iter().all(|block| block.aside.is_none()));
                if let Some(start) = start.filter(|&start| {
                    !crate::extract::likeness::find(&template[start..at]).is_empty()
                }) {
                    self.unread_queries.push(line_at(template, start));
                }
            }
            _ => {}
        }
    }

    /// The last word or mark so far that lies in no comment.
    fn last_word(&self) -> String {
        let code = self
            .text
            .lines()
            .rev()
            .take(200)
            .map(|line| line.split("--").next().unwrap_or(line).trim_end())
            .find(|line| !line.is_empty());
        let code = code.unwrap_or_default();
        let word =
            code.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
        if word.is_empty() {
            code.chars().last().map(String::from).unwrap_or_default()
        } else {
            word.to_lowercase()
        }
    }

    /// Puts a name or a parameter in the place of `{{ inside }}`, or leaves that to [`Self::settle_calls`].
    fn expression(&mut self, inside: &str, after: &str) {
        let (called, arguments) = inside.split_once('(').unwrap_or((inside, ""));
        let name = |text: &str| text.replace(|c| !in_name(c), "_");
        let strings: Vec<&str> = arguments.split(['\'', '"']).skip(1).step_by(2).collect();
        let last = self.last_word();
        let is_glued =
            self.text.ends_with(|c| in_name(c) && !inside.contains('(') || c == '_' || c == '.')
                || after.starts_with(|c| in_name(c) || c == '.');
        let is_name = is_glued
            || ["from", "join", "as", "into", "update", "with", ":"].contains(&&*last)
            || after.trim_start().starts_with("as (");
        let replacement = match (called.trim(), &strings[..]) {
            ("config", _) => String::new(),
            ("ref" | "source", [.., table]) => format!("\"{}\"", name(table)),
            ("var", [variable, ..]) if is_name => name(variable),
            ("var" | "env_var", [variable, ..]) => format!(":{}", name(variable)),
            _ if is_name => name(called.split(['[', '|', ' ']).next().unwrap_or(called)),
            _ => PENDING.to_string(),
        };
        self.text.push_str(&replacement);
    }

    /// Puts in the place of each call what fits between its neighbours.
    fn settle_calls(&mut self) {
        let text = std::mem::take(&mut self.text);
        let mut rest = &*text;
        while let Some((before, after)) = rest.split_once(PENDING) {
            self.text.push_str(before);
            let code = after.lines().take(200).map(|line| line.trim_matches([' ', '\t', PENDING]));
            let next = code
                .into_iter()
                .find(|line| !line.is_empty() && !line.starts_with("--"))
                .unwrap_or_default();
            let ends_line = after.trim_start_matches(' ').starts_with('\n');
            let call =
                self.call(&next.split(' ').next().unwrap_or_default().to_lowercase(), ends_line);
            self.text.push_str(&call);
            rest = after;
        }
        self.text.push_str(rest);
    }

    fn call(&mut self, next: &str, ends_line: bool) -> String {
        let last = self.last_word();
        let recent = self.text[self.text.ceil_char_boundary(self.text.len().saturating_sub(400))..]
            .to_lowercase();
        let before_last = recent.trim_end().strip_suffix(&*last).unwrap_or_default().trim_end();
        let is_star =
            last == "*" && (before_last.ends_with("select") || before_last.ends_with([',', '.']));
        let awaits_value = if last.starts_with(in_name) {
            is_reserved(&last) && !["end", "null", "asc", "desc"].contains(&&*last)
        } else {
            !is_star && !")'\"".contains(&last)
        };
        let is_listed = last == "select" || last == ",";
        let clause = recent
            .split(|c| !in_name(c))
            .rfind(|word| ["from", "where", "on", "when", "select"].contains(word));
        if last.is_empty() {
            if !["select", "with"].contains(&next) {
                self.lone_macro.get_or_insert(1 + newlines(self.text.as_bytes()));
            }
            String::new()
        } else if last == "(" && next.starts_with(')') && before_last.ends_with(" as") {
            format!("select * from {MACRO}()")
        } else if !awaits_value {
            let starts_filter = ["and", "or"].contains(&next) && clause == Some("from");
            if starts_filter { format!("where {MACRO}()") } else { String::new() }
        } else if is_listed
            && clause == Some("select")
            && (next == "from" || (ends_line && next.starts_with(',')))
        {
            // It may give any columns of the tables.
            "*".to_owned()
        } else if is_listed
            && ends_line
            && next.starts_with(char::is_alphabetic)
            && (!is_reserved(next) || next == "case")
        {
            String::new()
        } else {
            format!("{MACRO}()")
        }
    }
}

fn in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}
