//! Runs the stages on a dataset, on threads or as shards. Each stage stores its work as it goes and
//! skips what is stored, so running a command again finishes it.

pub(crate) mod analyze;
pub(crate) mod import;
pub(crate) mod ingest;
pub(crate) mod proofs;
pub(crate) mod remove;
pub(crate) mod shards;
pub(crate) mod slurm;
pub(crate) mod upload;

use crate::extract::Problem;
use crate::progress::Progress;

/// Told how a run goes.
pub(crate) trait Observer: Progress {
    fn problem(&self, _problem: &Problem) {}
    /// Something failed, and the run goes on.
    fn failure(&self, message: &str);
}
