//! The filters and limits of the readers other than SQL's.

use crate::extract::others::Options;

#[derive(clap::Args)]
pub(super) struct SourceFlags {}

impl SourceFlags {
    pub fn options(&self) -> Options {
        Options {}
    }
}
