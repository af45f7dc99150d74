//! When to stop: at a deadline, on a flag, or after a number of steps.
//!
//! A step is a few machine operations. Work is shared out by steps, so a run on one thread does the
//! same things in the same order on any machine, and tests interrupt it with no clock.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Steps between two looks at the clock and the flags.
const BETWEEN_CHECKS: u64 = 1 << 15;

/// The work was cut short, which proves nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stop;

/// A result, unless the budget ran out.
pub(super) type Timed<T> = Result<T, Stop>;

#[derive(Clone, Debug)]
pub(super) struct Budget {
    deadline: Option<Instant>,
    flags: Vec<Arc<AtomicBool>>,
    spent: u64,
    cap: u64,
    next_check: u64,
}

impl Budget {
    pub fn new(time: Duration, steps: u64) -> Self {
        let deadline = Instant::now().checked_add(time);
        Self {
            deadline,
            flags: Vec::new(),
            spent: 0,
            cap: steps,
            next_check: BETWEEN_CHECKS.min(steps),
        }
    }

    pub fn unlimited() -> Self {
        Self::new(Duration::MAX, u64::MAX)
    }

    /// The same budget, which also ends once `flag` is set.
    pub fn or_until(mut self, flag: Option<&Arc<AtomicBool>>) -> Self {
        self.flags.extend(flag.cloned());
        self
    }

    /// A budget that ends after a third of the time and steps that this one has left.
    pub fn third(&self) -> Self {
        let now = Instant::now();
        let deadline =
            self.deadline.map(|deadline| now + deadline.saturating_duration_since(now) / 3);
        let cap = self.spent + self.cap.saturating_sub(self.spent) / 3;
        Self { deadline, cap, next_check: 0, ..self.clone() }
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    #[inline(always)]
    pub fn spend(&mut self, steps: usize) -> Timed<()> {
        self.spent += steps as u64;
        if self.spent < self.next_check { Ok(()) } else { self.check() }
    }

    /// Looks at the clock and the flags now.
    #[cold]
    pub fn check(&mut self) -> Timed<()> {
        let over = self.spent >= self.cap
            || self.flags.iter().any(|flag| flag.load(Relaxed))
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        self.next_check = if over { 0 } else { self.cap.min(self.spent + BETWEEN_CHECKS) };
        if over { Err(Stop) } else { Ok(()) }
    }

    /// Runs `work` for at most `steps`. `None` if it needed more; `Stop` if all is spent.
    pub fn within<T>(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut Self) -> Timed<T>,
    ) -> Timed<Option<T>> {
        let outer = self.cap;
        self.cap = outer.min(self.spent.saturating_add(steps));
        self.next_check = self.next_check.min(self.cap);
        let result = work(self);
        self.cap = outer;
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Stop) => self.check().map(|()| None),
        }
    }
}
