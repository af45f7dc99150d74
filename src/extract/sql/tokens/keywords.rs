//! sqlparser's keywords, by a hash in place of its search through their list.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use sqlparser::keywords::{ALL_KEYWORDS, ALL_KEYWORDS_INDEX, Keyword};

const LONGEST: usize = 64;

static KEYWORDS: LazyLock<FxHashMap<&[u8], Keyword>> = LazyLock::new(|| {
    let words = ALL_KEYWORDS.iter().map(|word| word.as_bytes());
    words.zip(ALL_KEYWORDS_INDEX.iter().copied()).collect()
});

/// The keyword that a word is, in whatever case.
pub(in crate::extract::sql) fn keyword(word: &str) -> Option<Keyword> {
    let mut buffer = [0; LONGEST];
    let capitals = buffer.get_mut(..word.len())?;
    capitals.copy_from_slice(word.as_bytes());
    capitals.make_ascii_uppercase();
    KEYWORDS.get(&*capitals).copied()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_keyword_is_found_and_nothing_else() {
        for (word, expected) in ALL_KEYWORDS.iter().zip(ALL_KEYWORDS_INDEX) {
            assert_eq!(keyword(&word.to_lowercase()), Some(*expected));
        }
        for word in ["", "selec", "selects", "sélect", &"a".repeat(LONGEST + 1)] {
            assert_eq!(keyword(word), None);
        }
    }
}
