//! The stages that `ingest` and `build` share.

use std::time::Duration;

use super::Console;
use super::search_flags::SearchFlags;
use super::summary::conclude;
use crate::dataset::{Dataset, Filter};
use crate::error::Result;
use crate::pipeline::analyze;
use crate::pipeline::ingest::Ingested;

pub(super) const DEFAULT_TIMEOUT: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
pub(super) struct EffortFlag {
    /// Millions of steps for one property or one test for isomorphism
    #[arg(long, value_name = "N", default_value_t = crate::properties::DEFAULT_EFFORT / 1_000_000, help_heading = "Limits")]
    max_effort: u64,
}

impl EffortFlag {
    pub fn steps(&self) -> u64 {
        self.max_effort.saturating_mul(1_000_000).max(1)
    }
}

#[derive(clap::Args)]
pub(super) struct StageFlags {
    /// Leave the widths for `analyze`
    #[arg(long)]
    no_widths: bool,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    pub effort: EffortFlag,
}

impl StageFlags {
    /// Runs every stage after reading.
    pub fn finish(
        &self,
        dataset: &mut Dataset,
        ingested: &Ingested,
        console: &Console,
    ) -> Result<()> {
        let mut options = self.search.options(DEFAULT_TIMEOUT, console.threads());
        options.stop = Some(console.stop_on_interrupt());
        analyze::properties(dataset, self.effort.steps(), &options, console)?;
        if !self.no_widths {
            analyze::bounds(dataset, &Filter::default(), &options, console)?;
        }
        conclude(dataset, Some(ingested), console)
    }
}
