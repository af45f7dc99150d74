//! Runs the stages on a dataset, on threads or as shards. Each stage stores its work as it goes and
//! skips what is stored, so running a command again finishes it.

pub(crate) mod analyze;
pub(crate) mod import;
pub(crate) mod ingest;
pub(crate) mod shards;
pub(crate) mod slurm;
pub(crate) mod upload;

use crate::dataset::{Dataset, Filter};
use crate::error::Result;
use crate::extract::Problem;

/// Told how a run goes.
pub(crate) trait Observer: Sync {
    /// A stage starts, with so many items or bytes to do.
    fn stage(&self, _name: &str, _total: u64, _in_bytes: bool) {}
    fn advance(&self, _amount: u64) {}
    fn problem(&self, _problem: &Problem) {}
    /// Something failed, and the run goes on.
    fn failure(&self, message: &str);
}

/// Brings the tables, the files and the report up to date with the store.
pub(crate) fn publish(dataset: &Dataset, observer: &dyn Observer) -> Result<()> {
    dataset.set("tool", concat!("hyperbench ", env!("CARGO_PKG_VERSION")))?;
    observer.stage("writing", dataset.ids(&Filter::default())?.len() as u64, false);
    dataset.write_files(&|| observer.advance(1))?;
    crate::report::write(dataset, &dataset.folder().join("report"))
}
