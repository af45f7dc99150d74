//! The limits of a check, and the two ways in which one fails.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// What a check may use.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckLimits {
    /// By default none.
    pub timeout: Duration,
    /// In bytes.
    pub memory: usize,
    /// Setting this flag ends the check as a timeout does.
    pub stop: Option<Arc<AtomicBool>>,
}

impl Default for CheckLimits {
    fn default() -> Self {
        Self { timeout: Duration::MAX, memory: 4 << 30, stop: None }
    }
}

pub(super) enum Failure {
    Invalid(String),
    NotChecked(&'static str),
}

pub(super) type Checked<T> = Result<T, Failure>;

/// Makes the proof invalid unless `holds`.
pub(super) fn require(holds: bool, why: impl FnOnce() -> String) -> Checked<()> {
    if holds { Ok(()) } else { Err(Failure::Invalid(why())) }
}

/// Counts work, and looks at the clock now and then.
pub(super) struct Meter<'a> {
    limits: &'a CheckLimits,
    start: Instant,
    /// The ticks so far.
    pub ticks: u64,
    /// The work ends at this many ticks.
    pub most_ticks: u64,
}

impl<'a> Meter<'a> {
    pub fn new(limits: &'a CheckLimits) -> Self {
        Self { limits, start: Instant::now(), ticks: 0, most_ticks: u64::MAX }
    }

    #[inline]
    pub fn tick(&mut self) -> Checked<()> {
        self.ticks += 1;
        if self.ticks % 64 == 1 { self.look() } else { Ok(()) }
    }

    fn look(&self) -> Checked<()> {
        if self.limits.stop.as_ref().is_some_and(|stop| stop.load(Relaxed)) {
            return Err(Failure::NotChecked("the check was interrupted"));
        }
        if self.ticks > self.most_ticks || self.start.elapsed() >= self.limits.timeout {
            return Err(Failure::NotChecked("the time ran out"));
        }
        Ok(())
    }

    /// Whether one of the checker's tables may hold `bytes`. Each gets an eighth of the memory,
    /// since there are several, and one that grows holds its old and its new place at once.
    pub fn has_room(&self, bytes: usize) -> bool {
        bytes <= self.limits.memory / 8
    }

    pub fn reserve(&self, bytes: usize) -> Checked<()> {
        if self.has_room(bytes) { Ok(()) } else { Err(Failure::NotChecked("the memory ran out")) }
    }
}
