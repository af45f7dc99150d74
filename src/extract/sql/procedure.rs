//! Blocks and routines, in all procedural dialects. Only two things matter of them: where the
//! statements stand between their words, and which names are variables.

use super::Dialect;
use super::tokens::{Kind, Tokens};

const ROUTINES: [&str; 8] =
    ["function", "procedure", "proc", "trigger", "rule", "event", "macro", "package"];
const STATEMENTS: [&str; 9] =
    ["select", "with", "insert", "update", "delete", "merge", "declare", "begin", "return"];

/// The most variables that are told from columns at once.
const VARIABLES: usize = 1000;

/// Where in a script's blocks a statement stands.
#[derive(Clone, Default)]
pub(super) struct Blocks {
    /// In lower case, each with the constant string that it holds.
    variables: Vec<(String, Option<String>)>,
    /// The open `BEGIN`s.
    depth: usize,
    /// Whether it is in a routine, which ends with its outermost block.
    is_in_routine: bool,
    /// Whether a statement with no verb declares a variable.
    is_declaring: bool,
}

/// The first `length` tokens of a statement, and the part of them that is to be run.
pub(super) struct Step<'a> {
    pub statement: Option<Tokens<'a>>,
    pub length: usize,
}

fn skip<'a>(length: usize) -> Step<'a> {
    Step { statement: None, length }
}

/// The first of these words outside brackets and CASE expressions.
fn find(tokens: Tokens<'_>, from: usize, words: &[&str]) -> Option<usize> {
    let mut cases = 0usize;
    tokens.outermost(from).find(|&at| {
        cases = (cases + usize::from(tokens.is(at, "case")))
            .saturating_sub(usize::from(tokens.is(at, "end")));
        cases == 0 && tokens.is_any(at, words) && !tokens.is_qualified(at)
    })
}

/// Whether a statement defines a routine, and the position of the word that says so.
pub(super) fn routine_word(tokens: Tokens<'_>) -> Option<usize> {
    let is_object = |at: &usize| {
        tokens.is_any(*at, &ROUTINES)
            || tokens.is_any(*at, &["view", "index", "type", "schema", "database", "policy", "as"])
            || (tokens.is(*at, "table") && !tokens.is(at + 1, "function"))
    };
    let object = tokens
        .is_any(0, &["create", "alter"])
        .then(|| tokens.outermost(1).take(24).find(is_object))?;
    object.filter(|&at| tokens.is_any(at, &ROUTINES))
}

impl Blocks {
    pub fn has_variables(&self) -> bool {
        !self.variables.is_empty()
    }

    pub fn is_variable(&self, name: &str) -> bool {
        self.variables.iter().any(|(own, _)| own.eq_ignore_ascii_case(name))
    }

    pub fn is_inside(&self) -> bool {
        self.depth > 0 || self.is_in_routine
    }

    pub fn is_in_routine(&self) -> bool {
        self.is_in_routine
    }

    pub fn value_of(&self, name: &str) -> Option<&str> {
        self.variables.iter().find(|(own, _)| own.eq_ignore_ascii_case(name))?.1.as_deref()
    }

    pub fn assign(&mut self, name: &str, value: Option<String>) {
        self.variables.retain(|(own, _)| !own.eq_ignore_ascii_case(name));
        if self.variables.len() < VARIABLES {
            self.variables.push((name.to_lowercase(), value));
        }
    }

    /// A record has ended. What a session sets, as `@name`, lasts.
    pub fn leave(&mut self) {
        self.variables.retain(|(name, value)| name.starts_with('@') && value.is_some());
        self.depth = 0;
        self.is_in_routine = false;
        self.is_declaring = false;
    }

    /// A string is executed, or is a routine's body.
    pub fn enter_text(&mut self) {
        self.is_declaring = false;
        self.depth += usize::from(self.is_in_routine);
    }

    /// A routine whose body was a string has ended.
    pub fn leave_definition(&mut self) {
        if self.is_in_routine && self.depth == 0 {
            self.leave();
        }
    }

    fn declare(&mut self, tokens: Tokens<'_>, at: usize) {
        if matches!(tokens.kind(at), Kind::Word | Kind::Parameter)
            && !super::tokens::is_reserved(&tokens.word(at))
        {
            self.assign(tokens.text(at), None);
        }
    }

    /// Takes the next part of a statement that is not empty.
    pub fn step<'a>(&mut self, tokens: Tokens<'a>, dialect: Dialect) -> Step<'a> {
        let whole = Step { statement: Some(tokens), length: tokens.len() };
        let head = |end: usize| Step {
            statement: Some(tokens.slice(0..end))
                .filter(|head| (0..end).any(|at| head.is(at, "select"))),
            length: (end + 1).min(tokens.len()),
        };
        let word = tokens.word(0);
        match &*word {
            "select" | "with" | "insert" | "update" | "delete" if !self.is_inside() => whole,
            "create" | "alter" if let Some(object) = routine_word(tokens) => {
                self.header(tokens, object)
            }
            "function" | "procedure" if self.is_in_routine => self.header(tokens, 0),
            "begin"
                if tokens.len() == 1
                    && !self.is_declaring
                    && !self.is_inside()
                    && dialect != Dialect::Mssql =>
            {
                whole
            }
            "begin"
                if tokens.is_any(
                    1,
                    &[
                        "transaction",
                        "tran",
                        "work",
                        "isolation",
                        "read",
                        "deferred",
                        "immediate",
                        "exclusive",
                        "distributed",
                        "(",
                    ],
                ) =>
            {
                whole
            }
            "begin" => {
                self.depth += 1;
                self.is_declaring = false;
                skip(
                    1 + (1..3)
                        .take_while(|&at| tokens.is_any(at, &["atomic", "not", "try", "catch"]))
                        .count(),
                )
            }
            "end" if self.is_inside() => self.end(tokens),
            "declare" => self.declaration(tokens),
            "if" | "elsif" | "elseif" | "when" | "case"
                if let Some(then) = find(tokens, 1, &["then"]) =>
            {
                head(then)
            }
            "while" if let Some(body) = find(tokens, 1, &["loop", "do"]) => head(body),
            "else" | "loop" | "repeat" | "exception" | "then" => skip(1),
            "for" | "foreach" | "forall" | "cursor" | "open"
                if let Some(step) = self.iteration(tokens) =>
            {
                step
            }
            "return" if tokens.is(1, "query") => skip(2),
            "return" if tokens.is_any(1, &["select", "with"]) => skip(1),
            _ if tokens.is(0, "<<") && tokens.is(2, ">>") => skip(3),
            _ if tokens.is_name(0)
                && tokens.is(1, ":")
                && tokens.is_any(2, &["begin", "loop", "while", "repeat"]) =>
            {
                skip(2)
            }
            _ if self.is_declaring
                && tokens.is_name(0)
                && !tokens.is_any(0, &STATEMENTS)
                && !tokens.is_any(0, &["set", "if", "exec", "print"]) =>
            {
                self.variable(tokens)
            }
            // The query of a loop may have been cut from its FOR.
            "select" | "with"
                if let Some(body) = find(tokens, 1, &["loop", "do"])
                    .filter(|&at| !tokens.is_any(at + 1, &["join", "update", "nothing"])) =>
            {
                head(body)
            }
            _ => whole,
        }
    }

    /// Up to the body, unless that is a string: then the definition is run as a whole.
    fn header<'a>(&mut self, tokens: Tokens<'a>, object: usize) -> Step<'a> {
        if object > 0 {
            self.leave();
        }
        self.is_in_routine = true;
        let is_word = |at: &usize| {
            tokens.is_any(*at, &["as", "is", "returns", "return", "on", "for", "begin"])
        };
        let list = tokens
            .outermost(object)
            .take_while(|at| !is_word(at))
            .find(|&at| tokens.kind(at) == Kind::Open);
        for parameter in list.map(|open| tokens.inside(open).items()).unwrap_or_default() {
            let name = usize::from(parameter.is_any(0, &["in", "out", "inout", "variadic"]));
            if parameter.len() > name + 1 {
                self.declare(parameter, name);
            }
        }
        let is_trigger = tokens.is_any(object, &["trigger", "rule"])
            || find(tokens, object + 1, &["trigger"]).is_some();
        if is_trigger {
            self.assign("new", None);
            self.assign("old", None);
        }
        if super::embedded::body_of(tokens).is_some() {
            return Step { statement: Some(tokens), length: tokens.len() };
        }
        let is_event = |at: usize| {
            tokens.is_any(at - 1, &["before", "after", "of", "or", "for", "on", ","])
                && tokens.is_any(at, &["insert", "update", "delete", "select"])
        };
        let is_clause = |at: usize| {
            tokens.is(at, "with") && !tokens.is(at - 1, "as")
                || (tokens.is(at, "return")
                    && find(tokens, at, &["is", "as"]).is_some_and(|link| link <= at + 8)
                    && !tokens.is(at + 1, "(")
                    && !tokens.is(at - 1, "as"))
        };
        let starts_body = |at: &usize| {
            (tokens.is_any(*at, &STATEMENTS) && !is_event(*at) && !is_clause(*at))
                || (tokens.is_any(at - 1, &["as", "is"])
                    && !tokens.is_any(at - 2, &["execute", "old", "new", "table"]))
        };
        let body = tokens.outermost(object + 2).find(starts_body);
        // PL/SQL declares its variables right after IS or AS.
        self.is_declaring = tokens.is_any(body.unwrap_or(tokens.len()) - 1, &["is", "as"])
            && body.is_none_or(|body| tokens.is_name(body) && !tokens.is_any(body, &STATEMENTS));
        if body.is_none() && !self.is_declaring {
            self.leave();
        }
        skip(body.unwrap_or(tokens.len()))
    }

    fn end<'a>(&mut self, tokens: Tokens<'a>) -> Step<'a> {
        if !tokens.is_any(1, &["if", "loop", "while", "case", "for", "repeat"]) {
            self.depth = self.depth.saturating_sub(1);
            if self.depth == 0 && self.is_in_routine && !tokens.is_any(1, &["try", "catch"]) {
                self.leave();
            }
        }
        skip(find(tokens, 1, &STATEMENTS).unwrap_or(tokens.len()))
    }

    /// `DECLARE a, b INT`, or the word that starts a section of declarations.
    fn declaration<'a>(&mut self, tokens: Tokens<'a>) -> Step<'a> {
        let is_own = tokens.kind(1) == Kind::Parameter || find(tokens, 2, &["cursor"]).is_some();
        if is_own && !(self.is_inside() && tokens.is(2, "cursor")) {
            return Step { statement: Some(tokens), length: tokens.len() };
        }
        // In MySQL and BigQuery each declaration has its own DECLARE, and any statement may follow.
        self.is_declaring = true;
        skip(1)
    }

    /// `name type := value`, or `name CURSOR FOR query`.
    fn variable<'a>(&mut self, tokens: Tokens<'a>) -> Step<'a> {
        let is_statement =
            super::action::has_verb(tokens) && tokens.is_keyword(0) && !tokens.is_keyword(1)
                || tokens.is_any(
                    0,
                    &["create", "drop", "call", "execute", "export", "truncate", "assert", "raise"],
                );
        if is_statement {
            self.is_declaring = false;
            return Step { statement: Some(tokens), length: tokens.len() };
        }
        for name in (0..tokens.len())
            .step_by(2)
            .take_while(|&at| at == 0 || tokens.kind(at - 1) == Kind::Comma)
        {
            self.declare(tokens, name);
        }
        if let Some(value) = find(tokens, 1, &[":=", "default", "="]) {
            super::embedded::assign(self, tokens.text(0), tokens.from(value + 1));
        }
        let query = (0..tokens.len())
            .find(|&at| tokens.is_any(at, &["select", "with"]) && !tokens.is(at + 1, "time"));
        let statement = query
            .map(|at| if tokens.is(at - 1, "(") { tokens.inside(at - 1) } else { tokens.from(at) });
        Step { statement, length: tokens.len() }
    }

    /// `FOR r IN query LOOP`, `CURSOR c (p int) IS query`, `OPEN c FOR query`.
    fn iteration<'a>(&mut self, tokens: Tokens<'a>) -> Option<Step<'a>> {
        let link = find(tokens, 1, &["in", "is", "for", "as"])?;
        if tokens.is(0, "cursor") && tokens.kind(2) == Kind::Open {
            for parameter in tokens.inside(2).items() {
                self.declare(parameter, 0);
            }
        }
        self.declare(tokens, 1);
        let end = if tokens.is(0, "forall") {
            find(tokens, link, &STATEMENTS).map(|body| body - 1)
        } else {
            find(tokens, link, &["loop", "do"])
        };
        let source = tokens.slice(link + 1..end.unwrap_or(tokens.len()));
        let is_run = source.is_any(0, &["select", "with", "execute"])
            || source.are(0, &["(", "select"])
            || source.are(0, &["(", "with"]);
        Some(Step {
            statement: is_run.then_some(source),
            length: end.map_or(tokens.len(), |end| end + 1),
        })
    }
}
