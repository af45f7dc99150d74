//! The DDL that a log has held so far, masked, so that reading can go on without the log's start.

use serde::{Deserialize, Serialize};

use super::Dialect;
use super::dialect::Style;
use super::tokens::{Certain, Kind, Tokens, masked};

/// The bytes that are kept. A log with more is read anew whenever it grows.
const MOST: usize = 1 << 20;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Definitions {
    pub(super) all: Vec<Stated>,
    bytes: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Stated {
    pub text: String,
    pub dialect: Dialect,
    pub is_known: bool,
    pub database: String,
}

impl Definitions {
    /// Says whether they still give the same catalog as the log does.
    pub(super) fn add(&mut self, tokens: Tokens<'_>, style: Style, database: &str) -> bool {
        let is_quoted = |at: usize| matches!(tokens.kind(at), Kind::Quoted | Kind::Doubtful);
        let text = masked(tokens, Certain { style, names: &[] }).text;
        self.bytes += text.len() + 64;
        self.all.push(Stated {
            text,
            dialect: style.dialect,
            is_known: style.is_known,
            database: database.to_owned(),
        });
        self.bytes <= MOST && (style.trusts_quotes() || !(0..tokens.len()).any(is_quoted))
    }
}
