//! Hands our tokens to sqlparser, rewriting what it cannot read into something that gives the same
//! hypergraph. The line of each span is the position of the token that it came from, plus one.

use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::{Location, Span, Token, TokenWithSpan, Word};

use super::super::Dialect;
use super::masking::constant_list;
use super::{Kind, Tokens};

const UNITS: [&str; 12] = [
    "day", "days", "month", "months", "year", "years", "hour", "hours", "minute", "minutes",
    "second", "seconds",
];

/// Whether a word, in lower case, is never taken for a name.
pub(in super::super) fn is_reserved(word: &str) -> bool {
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
pub(in super::super) fn repaired(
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
        match (tokens.kind(at), &*tokens.word(last)) {
            (Kind::Number, _) => self.push(Token::Number(text.to_owned(), false)),
            // Oracle's `table@link`.
            (_, _)
                if text.starts_with('@')
                    && tokens.is_name(last)
                    && !is_reserved(&tokens.word(last))
                    && tokens.list[last].end == tokens.list[at].start => {}
            (_, "in") => self.push_list(),
            (
                _,
                "date" | "time" | "timestamp" | "timestamptz" | "interval" | "zone" | "escape"
                | "separator",
            ) => self.push(Token::SingleQuotedString(format!("{text}{at}"))),
            (_, "first" | "next") => self.push(Token::Number("1".to_owned(), false)),
            (_, "from" | "join" | "into" | "update")
                if text.len() > 1 && !text[1..].starts_with(|c: char| c.is_ascii_digit()) =>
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
        if let Some(next) = self.skip_noise(&word, calls) {
            return next;
        }
        match &*word {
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
                self.push(Token::make_word(text, None));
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
                self.joins.last_mut().into_iter().for_each(|joins| joins.open.clear());
                self.push(Token::make_word(text, None));
            }
            _ if self.names.iter().any(|name| *name == *word)
                && (!calls || tokens.is_any(last, &["with", "recursive"])) =>
            {
                self.push_name(text, None)
            }
            _ => self.push(Token::make_word(text, None)),
        }
        at + 1
    }

    /// The position after a hint or option that has no bearing on the hypergraph.
    fn skip_noise(&self, word: &str, calls: bool) -> Option<usize> {
        let (tokens, at, last) = (self.tokens, self.at, self.at.wrapping_sub(1));
        let leads_select = || {
            tokens.is_any(last, &["select", "distinct", "all", "update", "delete"])
                || tokens.word(last).starts_with("sql_")
        };
        match word {
            "option" | "with"
                if calls
                    && !tokens.is_any(at + 2, &["select", "with"])
                    && tokens.kind(last) != Kind::End
                    && !self.reads_json() =>
            {
                Some(tokens.after(at + 1))
            }
            "use" | "force" | "ignore" if tokens.is_any(at + 1, &["index", "key"]) => (at + 2
                ..at + 7)
                .find(|&open| tokens.kind(open) == Kind::Open)
                .map(|open| tokens.after(open)),
            "top"
                if leads_select()
                    && (calls || matches!(tokens.kind(at + 1), Kind::Number | Kind::Parameter)) =>
            {
                let end = tokens.after(at + 1);
                let end = end + usize::from(tokens.is(end, "percent"));
                Some(if tokens.are(end, &["with", "ties"]) { end + 2 } else { end })
            }
            "straight_join" | "high_priority" | "low_priority" | "quick" | "ignore"
                if leads_select() =>
            {
                Some(at + 1)
            }
            "sql_no_cache"
            | "sql_cache"
            | "sql_calc_found_rows"
            | "sql_small_result"
            | "sql_big_result"
            | "sql_buffer_result" => Some(at + 1),
            "hash" | "loop" | "merge" | "remote"
                if tokens.is(at + 1, "join")
                    && tokens.is_any(last, &["inner", "outer", "left", "right", "full"]) =>
            {
                Some(at + 1)
            }
            "final" if self.dialect == Dialect::Clickhouse => Some(at + 1),
            "lock" if tokens.are(at + 1, &["in", "share", "mode"]) => Some(at + 4),
            "with" if tokens.is_any(at + 1, &["rollup", "cube"]) && !tokens.is(at + 2, "as") => {
                Some(at + 2)
            }
            "for"
                if tokens.is_any(at + 1, &["update", "share", "xml", "json"])
                    || tokens.are(at + 1, &["no", "key"])
                    || tokens.are(at + 1, &["key", "share"]) =>
            {
                Some(
                    tokens
                        .outermost(at)
                        .find(|&end| tokens.kind(end) == Kind::Close)
                        .unwrap_or(tokens.len()),
                )
            }
            "into" if tokens.is_any(at + 1, &["outfile", "dumpfile"]) => Some(
                tokens.outermost(at).find(|&end| tokens.is(end, "from")).unwrap_or(tokens.len()),
            ),
            "only"
                if tokens.is_any(last, &["from", "join", "update"])
                    && tokens.is_name(at + 1)
                    && !is_reserved(&tokens.word(at + 1)) =>
            {
                Some(at + 1)
            }
            _ => None,
        }
    }

    /// Whether a `WITH (` here lists the columns of OPENJSON.
    fn reads_json(&self) -> bool {
        self.tokens.kind(self.at - 1) == Kind::Close && self.tokens.kind(self.at + 3) == Kind::Word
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
