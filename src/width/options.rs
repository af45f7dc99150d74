//! What to compute, and within which limits.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::Bounds;
use crate::decomposition::Measure;

/// The settings of [`widths`](super::widths).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WidthOptions {
    /// The widths to compute; by default all three.
    pub measures: Vec<Measure>,
    /// The time for each measure; by default one second.
    pub timeout: Duration,
    /// Threads to use on the hypergraph; by default one.
    pub threads: usize,
    /// The bytes that the searches may hold; by default 2 GiB.
    pub memory: usize,
    /// Setting this flag ends the work as a timeout does.
    pub stop: Option<Arc<AtomicBool>>,
    /// Bounds on this hypergraph from an earlier run, to start from.
    pub(crate) known: Vec<Bounds>,
}

impl Default for WidthOptions {
    fn default() -> Self {
        Self {
            measures: Measure::ALL.to_vec(),
            timeout: Duration::from_secs(1),
            threads: 1,
            memory: 2 << 30,
            stop: None,
            known: Vec::new(),
        }
    }
}
