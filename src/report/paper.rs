//! The paper's published tables, from `corpora/paper.toml`.

use std::collections::BTreeMap;

#[derive(serde::Deserialize)]
pub(super) struct Paper {
    /// From hw 2 on.
    pub hw: Vec<u64>,
    /// From hw 3 on.
    pub ghw: Vec<Vec<u64>>,
    /// From hw 2 on.
    pub fractional: Vec<Vec<u64>>,
    /// By class, value and property.
    pub properties: BTreeMap<String, Vec<Vec<u64>>>,
}

impl Paper {
    pub fn load() -> Self {
        toml::from_str(crate::corpus::PAPER).expect("the embedded tables are well formed")
    }
}
