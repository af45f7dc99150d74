//! Names of tables and columns, and when two are the same.

use std::fmt;

use super::Dialect;
use super::tokens::{Kind, Tokens};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Name {
    pub text: Box<str>,
    pub is_quoted: bool,
    /// Whether it may be a private value and no name, so that it must not be shown or stored.
    pub is_doubtful: bool,
    /// A hash of the text in lower case.
    pub key: u64,
}

impl Name {
    pub fn new(text: &str, is_quoted: bool) -> Self {
        let hash = |text: &str| {
            text.bytes().fold(0xcbf2_9ce4_8422_2325, |hash: u64, byte| {
                (hash ^ u64::from(byte.to_ascii_lowercase())).wrapping_mul(0x100_0000_01b3)
            })
        };
        Self {
            text: text.into(),
            is_quoted,
            is_doubtful: false,
            key: if text.is_ascii() { hash(text) } else { hash(&text.to_lowercase()) },
        }
    }

    pub fn at(tokens: Tokens<'_>, at: usize) -> Self {
        Self::new(&tokens.unquoted(at), tokens.kind(at) != Kind::Word)
    }

    /// The text, or a stand-in for one that may be private.
    pub fn shown<'a>(&'a self, stand_in: &'a str) -> &'a str {
        if self.is_doubtful { stand_in } else { &self.text }
    }

    /// The same but for letter case.
    #[inline]
    pub fn is_like(&self, other: &Self) -> bool {
        self.key == other.key
            && (self.text.eq_ignore_ascii_case(&other.text)
                || self.text.to_lowercase() == other.text.to_lowercase())
    }

    /// Of two names that are alike: whether a dialect in which quotes keep the case sees one name.
    pub fn is_same(&self, other: &Self, dialect: Dialect) -> bool {
        let Some(upper) = dialect.folds_to_upper().filter(|_| self.is_quoted || other.is_quoted)
        else {
            return true;
        };
        let folded = |name: &Self| match (name.is_quoted, upper) {
            (true, _) => name.text.to_string(),
            (false, true) => name.text.to_uppercase(),
            (false, false) => name.text.to_lowercase(),
        };
        folded(self) == folded(other)
    }

    /// Narrows several things whose names are like this one to those that are spelled like it too.
    pub fn prefer<'a, T>(
        &self,
        found: &mut Vec<T>,
        dialect: Dialect,
        name_of: impl Fn(&T) -> Option<&'a Self>,
    ) {
        let strict = if dialect == Dialect::Generic { Dialect::Postgresql } else { dialect };
        let same = |other: &Self| self.is_same(other, strict);
        let spelled = |other: &Self| self.text == other.text;
        for test in [&same as &dyn Fn(&Self) -> bool, &spelled] {
            if found.len() > 1 && found.iter().any(|item| name_of(item).is_some_and(test)) {
                found.retain(|item| name_of(item).is_some_and(test));
            }
        }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&crate::input::excerpt(self.shown("?"), 100))
    }
}

/// `a.b.c`
pub(super) fn dotted(parts: &[Name]) -> String {
    parts.iter().map(Name::to_string).collect::<Vec<_>>().join(".")
}
