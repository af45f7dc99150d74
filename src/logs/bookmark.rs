//! Where to go on in a log that has grown.
//!
//! The layers' state holds the text of open records, which must not be stored. So a later reading
//! makes it anew: it replays the first lines, for any header, and the last ones, and keeps quiet about
//! the records that they gave before.

use serde::{Deserialize, Serialize};

/// The lines between two places at which a replay may start, and the fewest that are replayed.
pub(super) const STRIDE: u64 = 1024;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Bookmark {
    /// The replay takes the lines up to `head`, and those after `skipped`.
    pub(super) head: u64,
    pub(super) skipped: u64,
    /// The last whole line.
    pub(super) until: u64,
    /// The first lines of the records that might still have gone on.
    pub(super) open: Vec<u64>,
    pub(super) databases: Vec<(u64, String)>,
    pub(super) has_content: bool,
}

impl Bookmark {
    /// `marks` are lines after which no envelope was open, in order. `None` for a short log.
    pub(super) fn new(marks: &[u64], until: u64, open: Vec<u64>) -> Option<Self> {
        let latest = open.iter().copied().fold(until, u64::min).checked_sub(STRIDE)?;
        let skipped = *marks.iter().rfind(|mark| **mark <= latest)?;
        Some(Self { head: marks[0], skipped, until, open, ..Self::default() })
    }

    /// Whether what starts in this line was given for good before.
    pub(super) fn has_given(&self, line: u64) -> bool {
        line <= self.until && !self.open.contains(&line)
    }
}
