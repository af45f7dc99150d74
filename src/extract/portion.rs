//! Which part of a file to read, for a dataset that has the rest.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::sql::Definitions;
use crate::logs::Bookmark;
use crate::logs::sketch::Span;

/// What a later reading needs to go on where this one ended. It holds no value of any statement.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Resume {
    pub(super) bookmark: Bookmark,
    pub(super) definitions: Definitions,
    /// How many hypergraphs have been given a name.
    pub(super) named: usize,
}

/// A part of one member of a file; by default all of it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Portion {
    /// The unpacked bytes up to which it is read. A log may grow meanwhile.
    pub length: Option<u64>,
    pub resume: Option<Resume>,
    /// The times whose executions a twin of this log has counted.
    pub gaps: Vec<Span>,
}

#[derive(Clone, Debug)]
pub(crate) struct Assignment {
    /// A position among the reader's files.
    pub file: usize,
    /// By their positions in the file; `None` for all members, whole.
    pub members: Option<BTreeMap<usize, Portion>>,
}

impl Assignment {
    pub fn whole(file: usize) -> Self {
        Self { file, members: None }
    }
}
