//! What is decided once for a file: its comments, what `%` and `.` mean, and what a variable looks like.

use super::clauses::Clause;
use super::tokens::{Kind, Token};

const DECLARATIONS: [&str; 7] =
    [".decl ", ".input ", ".output ", ".comp ", ".type ", ".init ", ".functor "];
pub(super) const ASP_DIRECTIVES: [&str; 19] = [
    "#show",
    "#const",
    "#minimize",
    "#maximize",
    "#minimise",
    "#maximise",
    "#program",
    "#external",
    "#defined",
    "#include",
    "#heuristic",
    "#project",
    "#edge",
    "#script",
    "#count",
    "#sum",
    "#min",
    "#max",
    "#false",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Family {
    Plain,
    /// With C's comments and its preprocessor; `%` is the remainder and `;` is "or".
    Souffle,
    /// As clingo reads it; `;` is "and".
    Asp,
}

impl Family {
    pub fn of(text: &str) -> Self {
        let mut lines = text.lines().map(str::trim_start);
        let declares = |line: &str| {
            DECLARATIONS.iter().any(|start| line.starts_with(start))
                && (!line.starts_with(".decl") || line.contains('('))
        };
        let is_sure =
            |line: &str| declares(line) && (line.starts_with(".decl") || text.contains(":-"));
        if lines.clone().any(is_sure) {
            return Self::Souffle;
        }
        let is_asp = |line: &str| {
            let code = line.split('%').next().unwrap_or_default();
            line.starts_with("%*")
                || code.starts_with(":~")
                || (code.starts_with(":-") && text.contains("not "))
                || (code.contains('#')
                    && ASP_DIRECTIVES.iter().any(|word| *word != "#include" && code.contains(word)))
                || (code.contains('{')
                    && code.contains('}')
                    && (code.contains(":-") || code.trim_end().ends_with('.')))
        };
        if lines.any(is_asp) { Self::Asp } else { Self::Plain }
    }
}

/// How variables are told from constants.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// `?x`
    Marked,
    Capitals,
    /// No word is a constant.
    Words,
}

pub(super) struct Language<'a> {
    pub family: Family,
    pub style: Style,
    /// Whether `;` between atoms means "and".
    pub is_asp: bool,
    /// The preprocessor's names, each with whether it is a plain constant.
    macros: Vec<(&'a str, bool)>,
}

impl<'a> Language<'a> {
    pub fn of(text: &'a str, family: Family, clauses: &[Clause<'a>], source: &str) -> Self {
        let rules = || clauses.iter().filter(|clause| clause.arrow().is_some());
        let is_argument = |three: &[Token<'_>]| {
            ["(", ","].contains(&three[0].text) && [",", ")"].contains(&three[2].text)
        };
        let arguments = || {
            rules()
                .flat_map(|rule| rule.tokens.windows(3))
                .filter(|three| is_argument(three))
                .map(|three| three[1])
        };
        let is_asp = family == Family::Asp || crate::input::has_ending(source, "lp");
        let style = if family == Family::Souffle {
            Style::Words
        } else if arguments().any(|token| token.kind == Kind::Marked) {
            Style::Marked
        } else if is_asp
            || arguments()
                .any(|token| token.kind == Kind::Word && token.text.starts_with(char::is_uppercase))
        {
            Style::Capitals
        } else {
            Style::Words
        };
        let defined =
            text.lines().filter_map(|line| line.trim_start().strip_prefix("#define")).map(|rest| {
                let rest = rest.trim_start();
                let (name, value) =
                    rest.split_at(rest.find([' ', '\t', '(']).unwrap_or(rest.len()));
                (
                    name,
                    !value.starts_with('(') && !value.trim_start().starts_with(char::is_alphabetic),
                )
            });
        Self { family, style, is_asp, macros: defined.collect() }
    }

    /// `Some(true)` for a macro that is a constant, and `Some(false)` for one that may be anything.
    pub fn macro_named(&self, name: &str) -> Option<bool> {
        self.macros.iter().find(|(own, _)| *own == name).map(|(_, is_constant)| *is_constant)
    }

    pub fn is_variable(&self, token: &Token<'_>) -> bool {
        const OPERATORS: [&str; 13] = [
            "nil", "true", "false", "band", "bor", "bxor", "bnot", "bshl", "bshr", "land", "lor",
            "lnot", "not",
        ];
        match (token.kind, self.style) {
            (Kind::Marked, _) => true,
            (Kind::Word, _) if token.text == "_" => true,
            (Kind::Word, Style::Capitals) => {
                token.text.trim_start_matches('_').starts_with(char::is_uppercase)
                    || token.text.starts_with('_') && !self.is_asp
            }
            (Kind::Word, Style::Words) => {
                !OPERATORS.contains(&token.text) && self.macro_named(token.text).is_none()
            }
            _ => false,
        }
    }
}
