//! The last statement of each server process, so that an execution which several messages tell of
//! counts once, and a duration on a line of its own finds its statement.

use rustc_hash::FxHashMap;

use crate::logs::Run;

/// The bytes of statements that are kept.
const KEPT: usize = 16 << 20;

/// What wrote a message. Each tells of an execution at most once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Witness {
    /// `log_statement` or `log_min_duration_statement`
    Server,
    AutoExplain,
    Audit,
}

#[derive(Default)]
pub(in crate::logs) struct Backends {
    all: FxHashMap<u64, Backend>,
    bytes: usize,
}

#[derive(Default)]
pub(super) struct Backend {
    pub text: String,
    /// By [`Witness`].
    told: [bool; 3],
    pub is_timed: bool,
    /// pgaudit's numbers for the statement, which it repeats for each table.
    pub audited: String,
}

impl Backends {
    pub(super) fn get(&mut self, process: u64) -> &mut Backend {
        if self.bytes > KEPT {
            *self = Self::default();
        }
        self.all.entry(process).or_insert_with(|| {
            self.bytes += 128;
            Backend::default()
        })
    }

    /// Says whether a message tells of a new execution.
    pub(super) fn witness(&mut self, process: u64, text: &str, witness: Witness) -> Run {
        let backend = self.get(process);
        let core = |text| str::trim_end_matches(str::trim(text), ';');
        let is_same =
            || core(&backend.text).contains(core(text)) || core(text).contains(core(&backend.text));
        if !backend.told[witness as usize] && !backend.text.is_empty() && is_same() {
            backend.told[witness as usize] = true;
            return Run::Mentioned;
        }
        let before = backend.text.capacity();
        text.clone_into(&mut backend.text);
        backend.told = [false; 3];
        backend.told[witness as usize] = true;
        backend.is_timed = false;
        self.bytes += backend.text.capacity() - before;
        Run::Executed
    }
}
