//! Tells that two PostgreSQL logs are one server's, in two formats.
//!
//! A sketch samples the executions by a hash of their second and their length, so that two logs keep
//! the same ones, and holds nothing of their text. Logs that agree wherever their times overlap are
//! twins. Each second then belongs to the log that counted it first.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Record;

/// The executions that are kept.
const SAMPLE: usize = 256;

/// The first and the last second of some time.
pub(crate) type Span = (i64, i64);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Sketch {
    /// Tells one format, in one stack of envelopes, from another.
    route: u64,
    span: Option<Span>,
    /// By hash, the smallest ones: the second and the process.
    sample: BTreeMap<u32, (i64, u64)>,
    /// The times whose executions this log has counted.
    pub counted: Vec<Span>,
    /// Whether it has left executions to a twin.
    pub has_repeats: bool,
}

pub(crate) fn overlap(a: &[Span], b: &[Span]) -> bool {
    a.iter().any(|a| b.iter().any(|b| a.0 <= b.1 && b.0 <= a.1))
}

impl Sketch {
    pub fn span(&self) -> Option<Span> {
        self.span
    }

    /// Takes an execution. `gaps` are the times that a twin has counted.
    pub(super) fn add(
        &mut self,
        record: &Record<'_>,
        second: i64,
        process: u64,
        route: u64,
        gaps: &[Span],
    ) {
        self.route = route;
        self.widen((second, second));
        // Sums that fit a byte are done many at a time.
        let visible =
            |piece: &[u8]| i64::from(piece.iter().map(|byte| u8::from(*byte > b' ')).sum::<u8>());
        let length: i64 = record.text.as_bytes().chunks(128).map(visible).sum();
        let hash =
            xxhash_rust::xxh3::xxh3_64([second.to_le_bytes(), length.to_le_bytes()].as_flattened())
                as u32;
        self.keep(hash, (second, process));
        if overlap(&[(second, second)], gaps) {
            self.has_repeats = true;
        } else {
            self.count((second, second), gaps);
        }
    }

    fn widen(&mut self, (first, last): Span) {
        self.span =
            Some(self.span.map_or((first, last), |own| (own.0.min(first), own.1.max(last))));
    }

    fn keep(&mut self, hash: u32, entry: (i64, u64)) {
        if hash <= self.threshold() {
            self.sample.entry(hash).and_modify(|known| *known = entry.min(*known)).or_insert(entry);
            if self.sample.len() > SAMPLE {
                self.sample.pop_last();
            }
        }
    }

    fn count(&mut self, more: Span, gaps: &[Span]) {
        let joined = |last: &Span| (last.0.min(more.0), last.1.max(more.1));
        match self.counted.last_mut().filter(|last| !overlap(&[joined(last)], gaps)) {
            Some(last) => *last = joined(last),
            None => self.counted.push(more),
        }
    }

    /// The largest hash up to which all executions are in the sample.
    fn threshold(&self) -> u32 {
        self.sample
            .last_key_value()
            .filter(|_| self.sample.len() >= SAMPLE)
            .map_or(u32::MAX, |(hash, _)| *hash)
    }

    /// Adds the sketch of a later part of the same log.
    pub fn extend(&mut self, later: &Self, gaps: &[Span]) {
        let Some(span) = later.span else { return };
        self.route = later.route;
        self.widen(span);
        self.has_repeats |= later.has_repeats;
        for (hash, entry) in &later.sample {
            self.keep(*hash, *entry);
        }
        for span in &later.counted {
            self.count(*span, gaps);
        }
    }

    /// Whether the two logs tell of the same executions in different formats; `None` if their samples cannot say.
    pub fn is_twin_of(&self, other: &Self) -> Option<bool> {
        let (own, others) = self.span.zip(other.span)?;
        let common = own.0.max(others.0)..=own.1.min(others.1);
        if self.route == other.route || common.is_empty() {
            return Some(false);
        }
        let threshold = self.threshold().min(other.threshold());
        let within = |sketch: &Self| {
            sketch
                .sample
                .range(..=threshold)
                .filter(|(_, (second, _))| common.contains(second))
                .count()
        };
        let is_shared = |(hash, (_, process)): &(&u32, &(i64, u64))| {
            other
                .sample
                .get(hash)
                .is_some_and(|(_, theirs)| process == theirs || *process == 0 || *theirs == 0)
        };
        let shared = self.sample.iter().filter(is_shared).count();
        // Either may have been cut within its first or last second.
        let [own, others] = [self, other].map(within);
        let expected =
            if common.end() - common.start() < 2 { own.min(others) } else { own.max(others) };
        (expected > 0).then_some(shared * 5 >= expected * 4)
    }
}
