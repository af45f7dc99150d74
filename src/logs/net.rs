//! The net under the readers: text that none took is scanned for what looks like a query.

use super::Probe;

/// The text that is scanned at once, and how much of its end is scanned again with what follows.
const WINDOW: usize = 1 << 17;
const OVERLAP: usize = 1 << 13;

#[derive(Default)]
pub(super) struct Net {
    text: String,
    /// The offset of each piece in `text`, with its line in the file.
    pieces: Vec<(usize, u64)>,
    /// The finds before this offset have been given out.
    reported: usize,
}

impl Net {
    pub fn add(&mut self, text: &str, line: u64) {
        self.pieces.push((self.text.len(), line));
        if text.contains("%20") || text.contains("%3F") || text.contains("%2C") {
            self.text.push_str(&super::envelopes::url::decoded(text));
        } else {
            self.text.push_str(text);
        }
        self.text.push('\n');
    }

    pub fn is_full(&self) -> bool {
        self.text.len() >= WINDOW
    }

    /// The line of each new find. Unless this `is_last`, a query at the very end may still be completed.
    pub fn haul(&mut self, probe: Probe, is_last: bool) -> Vec<u64> {
        let mut lines = Vec::new();
        for offset in (probe.find)(&self.text) {
            if offset >= self.reported {
                let piece = self.pieces.partition_point(|(start, _)| *start <= offset);
                lines.push(self.pieces[piece - 1].1);
                self.reported = offset + 1;
            }
        }
        let kept_from = if is_last { usize::MAX } else { self.text.len().saturating_sub(OVERLAP) };
        self.pieces.retain(|(start, _)| *start >= kept_from);
        let cut = self.pieces.first().map_or(self.text.len(), |(start, _)| *start);
        self.text.drain(..cut);
        self.reported = self.reported.saturating_sub(cut);
        for (start, _) in &mut self.pieces {
            *start -= cut;
        }
        lines
    }
}
