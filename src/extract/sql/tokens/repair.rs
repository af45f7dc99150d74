//! Hands our tokens to sqlparser, rewriting what it cannot read into something that gives the same
//! hypergraph. The line of each span is the position of the token that it came from, plus one.

use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::{Location, Span, Token, TokenWithSpan, Word};

use super::masking::constant_list;
use super::noise::{after_noise, is_table_hint};
use super::{Kind, Tokens, keyword};
use crate::extract::sql::Dialect;

const UNITS: [&str; 12] = [
    "day", "days", "month", "months", "year", "years", "hour", "hours", "minute", "minutes",
    "second", "seconds",
];

/// Whether a word, in lower case, is never taken for a name.
pub(in crate::extract::sql) fn is_reserved(word: &str) -> bool {
    matches!(
        word,
        "select"
            | "from"
            | "where"
            | "and"
            | "or"
            | "not"
            | "on"
            | "join"
            | "as"
            | "in"
            | "is"
            | "null"
            | "like"
            | "ilike"
            | "between"
            | "case"
            | "when"
            | "then"
            | "else"
            | "end"
            | "union"
            | "intersect"
            | "except"
            | "group"
            | "order"
            | "by"
            | "having"
            | "limit"
            | "distinct"
            | "all"
            | "exists"
            | "with"
            | "using"
            | "inner"
            | "outer"
            | "left"
            | "right"
            | "full"
            | "cross"
            | "natural"
            | "set"
            | "values"
            | "into"
            | "asc"
            | "desc"
            | "for"
            | "escape"
            | "offset"
            | "update"
            | "delete"
            | "insert"
    )
}

/// `names` are keywords, in lower case, to read as names.
pub(in crate::extract::sql) fn repaired(
    tokens: Tokens<'_>,
    dialect: Dialect,
    names: &[String],
) -> Vec<TokenWithSpan> {
    let mut repair = Repair {
        tokens,
        dialect,
        names,
        out: Vec::with_capacity(tokens.len() + 4),
        at: 0,
        joins: vec![Joins::default()],
    };
    while repair.at < tokens.len() {
        repair.at = repair.step();
    }
    repair.out
}

struct Repair<'a> {
    tokens: Tokens<'a>,
    dialect: Dialect,
    names: &'a [String],
    out: Vec<TokenWithSpan>,
    at: usize,
    /// For each open bracket.
    joins: Vec<Joins>,
}

#[derive(Default)]
struct Joins {
    /// Where in the output the right side of each join that still lacks its ON starts.
    open: Vec<usize>,
    latest: usize,
    clause: Clause,
    /// Whether the bracket is ODBC's `{oj ...}`, which is left out.
    is_escape: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Clause {
    #[default]
    Other,
    From,
    /// The tables of an UPDATE, before its SET.
    Update,
    /// The target of a DELETE, after its FROM.
    Delete,
}

impl Repair<'_> {
    fn spanned(&self, token: Token) -> TokenWithSpan {
        let place = Location::new(self.at as u64 + 1, 1);
        TokenWithSpan::new(token, Span::new(place, place))
    }

    fn push(&mut self, token: Token) {
        self.out.push(self.spanned(token));
    }

    fn push_name(&mut self, value: &str, quote_style: Option<char>) {
        self.push(Token::Word(Word {
            value: value.to_owned(),
            quote_style,
            keyword: Keyword::NoKeyword,
        }));
    }

    fn push_word(&mut self, value: &str) {
        let keyword = keyword(value).unwrap_or(Keyword::NoKeyword);
        self.push(Token::Word(Word { value: value.to_owned(), quote_style: None, keyword }));
    }

    fn clause(&self) -> Clause {
        self.joins.last().map_or(Clause::Other, |joins| joins.clause)
    }

    fn follow_clause(&mut self, word: &str) {
        let last = self.at.wrapping_sub(1);
        let clause = match word {
            "from" if self.tokens.is(last, "delete") => Clause::Delete,
            "from" if !self.tokens.is(last, "distinct") => Clause::From,
            "update" if !self.tokens.is_any(last, &["for", "do", "then", "key"]) => Clause::Update,
            "select" | "where" | "set" | "group" | "order" | "having" | "limit" | "returning"
            | "window" | "qualify" => Clause::Other,
            _ => return,
        };
        if let Some(joins) = self.joins.last_mut() {
            joins.clause = clause;
        }
    }

    /// A list of unknown values, which is no equality.
    fn push_list(&mut self) {
        let item = || Token::Placeholder("?".to_owned());
        [Token::LParen, item(), Token::Comma, item(), Token::RParen]
            .into_iter()
            .for_each(|token| self.push(token));
    }

    /// Converts what stands at the current position, and returns the next one.
    fn step(&mut self) -> usize {
        let (tokens, at, last) = (self.tokens, self.at, self.at.wrapping_sub(1));
        let text = tokens.text(at);
        match tokens.kind(at) {
            Kind::Word => return self.word(),
            Kind::Quoted if text.starts_with('`') && self.dialect == Dialect::Bigquery => {
                for part in tokens.unquoted(at).split('.') {
                    self.push_name(part, Some('"'));
                    self.push(Token::Period);
                }
                self.out.pop();
            }
            Kind::Quoted | Kind::Doubtful => self.push_name(&tokens.unquoted(at), Some('"')),
            Kind::String if tokens.kind(last) == Kind::String => {}
            Kind::String => self.push(Token::SingleQuotedString(tokens.unquoted(at).into_owned())),
            Kind::Number | Kind::Parameter => return self.value(),
            Kind::Open if tokens.are(at, &["(", "+", ")"]) => return at + 3,
            Kind::Open if is_table_hint(tokens, at) => return tokens.after(at),
            Kind::Open if tokens.are(at, &["{", "oj"]) => {
                self.joins.push(Joins {
                    is_escape: true,
                    clause: Clause::From,
                    ..Joins::default()
                });
                return at + 2;
            }
            Kind::Close if self.joins.pop_if(|joins| joins.is_escape).is_some() => {}
            Kind::Open
                if tokens.is(last, "in")
                    && (constant_list(tokens, at).is_some()
                        || tokens.kind(at + 1) == Kind::More
                        || tokens.are(at + 2, &["+", ")"])) =>
            {
                self.push_list();
                return tokens.after(at);
            }
            Kind::Open => {
                self.joins.push(Joins::default());
                self.push(symbol(text));
            }
            Kind::Close => {
                self.joins.truncate(self.joins.len().max(2) - 1);
                self.push(symbol(text));
            }
            Kind::Comma if self.clause() == Clause::Update => {
                self.push(Token::make_keyword("CROSS"));
                self.push(Token::make_keyword("JOIN"));
            }
            Kind::Comma => self.push(Token::Comma),
            Kind::Dot if tokens.kind(last) == Kind::Dot => {}
            Kind::Dot => self.push(Token::Period),
            Kind::More => {
                if !matches!(tokens.kind(last), Kind::Open | Kind::Comma) {
                    self.push(Token::Comma);
                }
                self.push(Token::Placeholder(format!("?{at}")));
            }
            _ => match (text, tokens.text(at + 1)) {
                ("<" | ">" | "!", "=") | ("<", ">") => {
                    self.push(symbol(&[text, tokens.text(at + 1)].concat()));
                    return at + 2;
                }
                ("||", _) if self.dialect == Dialect::Mysql => self.push(Token::make_keyword("OR")),
                ("&&", _) if self.dialect == Dialect::Mysql => {
                    self.push(Token::make_keyword("AND"))
                }
                ("!", "(") => self.push(Token::make_keyword("NOT")),
                // T-SQL's old outer joins.
                ("*", "=") | ("=", "*") => {
                    self.push(Token::Eq);
                    return at + 2;
                }
                (":=", _) => self.push(Token::Plus),
                _ => self.push(symbol(text)),
            },
        }
        at + 1
    }

    fn value(&mut self) -> usize {
        let (tokens, at, last) = (self.tokens, self.at, self.at.wrapping_sub(1));
        let text = tokens.text(at);
        let follows_operand = tokens.kind(last) == Kind::Close
            || (tokens.is_name(last) && !is_reserved(&tokens.word(last)));
        let is_table = tokens.kind(last) == Kind::Comma
            && self.clause() == Clause::From
            && text.len() > 1
            && !text[1..].starts_with(char::is_numeric);
        match (tokens.kind(at), &*tokens.word(last)) {
            (Kind::Number, _) => self.push(Token::Number(text.to_owned(), false)),
            // Oracle's `table@link`.
            (_, _)
                if text.starts_with('@')
                    && tokens.is_name(last)
                    && !is_reserved(&tokens.word(last))
                    && tokens.list[last].end == tokens.list[at].start => {}
            // jsonb's `column ? key`
            _ if text == "?"
                && follows_operand
                && (matches!(tokens.kind(at + 1), Kind::Parameter | Kind::String)
                    || tokens.is(at + 1, "array")) =>
            {
                self.push(Token::StringConcat);
            }
            (_, "in") => self.push_list(),
            (
                _,
                "date" | "time" | "timestamp" | "timestamptz" | "interval" | "zone" | "escape"
                | "separator",
            ) => self.push(Token::SingleQuotedString(format!("{text}{at}"))),
            _ if is_table => self.push_name(text, None),
            (_, "first" | "next") => self.push(Token::Number("1".to_owned(), false)),
            (_, "from" | "join" | "into" | "update")
                if !tokens.is(last.wrapping_sub(1), "distinct")
                    && text.len() > 1
                    && !text[1..].starts_with(|c: char| c.is_ascii_digit()) =>
            {
                self.push_name(text, None)
            }
            _ if tokens.kind(last) == Kind::Open && tokens.is(last.wrapping_sub(1), "extract") => {
                self.push(Token::make_keyword("YEAR"))
            }
            // Each anonymous parameter is a value of its own.
            _ if matches!(text, "?" | "%s" | "%d") => {
                self.push(Token::Placeholder(format!("?{at}")))
            }
            _ if text.starts_with('@') && tokens.kind(at + 1) == Kind::Dot => {
                self.push_name(text, None)
            }
            _ => self.push(Token::Placeholder(text.to_owned())),
        }
        // `+ 30 days`
        at + 1
            + usize::from(
                tokens.is_any(last, &["+", "-"])
                    && tokens.is_any(at + 1, &UNITS)
                    && !tokens.is(last.wrapping_sub(1), "interval"),
            )
    }

    fn word(&mut self) -> usize {
        let (tokens, at, last) = (self.tokens, self.at, self.at.wrapping_sub(1));
        let (text, calls) = (tokens.text(at), tokens.is(at + 1, "("));
        if tokens.kind(last) == Kind::Dot || tokens.kind(at + 1) == Kind::Dot {
            self.push_name(text, None);
            return at + 1;
        }
        let word = tokens.word(at);
        if let Some(next) = after_noise(tokens, at, &word, self.dialect) {
            return next;
        }
        let clause = self.clause();
        self.follow_clause(&word);
        match &*word {
            // T-SQL names the target, and then all tables.
            "from" if clause == Clause::Delete => self.push(Token::make_keyword("USING")),
            "delete" if at == 0 && !tokens.outermost(0).any(|from| tokens.is(from, "from")) => {
                self.push(Token::make_keyword("DELETE"));
                self.push(Token::make_keyword("FROM"));
            }
            "perform" | "sel" if at == 0 => self.push(Token::make_keyword("SELECT")),
            "operator" if calls => {
                self.push(symbol(tokens.text(tokens.after(at + 1).saturating_sub(2))));
                return tokens.after(at + 1);
            }
            "straight_join" | "join" => {
                self.push(Token::make_keyword("JOIN"));
                let start = self.out.len();
                let needs_on = !(1..=3)
                    .any(|back| tokens.is_any(at.wrapping_sub(back), &["cross", "natural"]));
                if let Some(joins) = self.joins.last_mut() {
                    joins.latest = start;
                    joins.open.extend(needs_on.then_some(start));
                }
            }
            "on" | "using" => {
                self.bracket_stacked_join();
                self.push_word(text);
            }
            // It binds more loosely than AND, and no equality on either side of it need hold.
            "xor" if !calls => [
                Token::make_keyword("OR"),
                Token::Placeholder("?".to_owned()),
                Token::make_keyword("OR"),
            ]
            .into_iter()
            .for_each(|token| self.push(token)),
            "minus" if tokens.is_any(at + 1, &["select", "("]) => {
                self.push(Token::make_keyword("EXCEPT"))
            }
            "div" | "mod" if !calls && self.dialect == Dialect::Mysql => self.push(Token::Mod),
            "where" | "select" | "set" => {
                if let Some(joins) = self.joins.last_mut() {
                    joins.open.clear();
                }
                self.push_word(text);
            }
            _ if self.names.iter().any(|name| *name == *word)
                && (!calls || tokens.is_any(last, &["with", "recursive"])) =>
            {
                self.push_name(text, None)
            }
            _ => self.push_word(text),
        }
        at + 1
    }

    /// `a JOIN b JOIN c ON x ON y` becomes `a JOIN (b JOIN c ON x) ON y`.
    fn bracket_stacked_join(&mut self) {
        let Some(joins) = self
            .joins
            .last_mut()
            .filter(|_| !self.tokens.is_any(self.at + 1, &["duplicate", "conflict"]))
        else {
            return;
        };
        if let Some(start) = joins.open.pop().filter(|start| *start < joins.latest) {
            self.out.insert(start, self.spanned(Token::LParen));
            self.push(Token::RParen);
        }
    }
}

/// All operators but these give dropped conditions, so they need only bind tighter than `=`.
fn symbol(text: &str) -> Token {
    match text {
        "(" => Token::LParen,
        ")" => Token::RParen,
        "[" => Token::LBracket,
        "]" => Token::RBracket,
        "{" => Token::LBrace,
        "}" => Token::RBrace,
        "=" | "==" | "+=" | "-=" => Token::Eq,
        "<>" | "!=" | "^=" => Token::Neq,
        "<=>" => Token::Spaceship,
        "<" => Token::Lt,
        ">" => Token::Gt,
        "<=" | "!>" => Token::LtEq,
        ">=" | "!<" => Token::GtEq,
        "+" => Token::Plus,
        "-" => Token::Minus,
        "*" => Token::Mul,
        "/" => Token::Div,
        "%" => Token::Mod,
        "&" => Token::Ampersand,
        "|" => Token::Pipe,
        "^" => Token::Caret,
        "~" => Token::Tilde,
        "!" => Token::Minus,
        ":" => Token::Colon,
        "::" => Token::DoubleColon,
        "=>" => Token::RArrow,
        "->" => Token::Arrow,
        ">>" => Token::ShiftRight,
        "|>" => Token::VerticalBarRightAngleBracket,
        ";" | "\\" => Token::Backslash,
        _ => Token::StringConcat,
    }
}
