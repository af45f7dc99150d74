//! The flags of every command that reads input.

use std::path::PathBuf;

use super::Console;
use super::source_flags::SourceFlags;
use crate::extract::ExtractOptions;

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub(super) struct InputFlags {
    /// SQL DDL, as a file or a folder; may be repeated
    #[arg(long, value_name = "PATH")]
    schema: Vec<PathBuf>,
    #[command(flatten)]
    sources: SourceFlags,
}

impl InputFlags {
    pub fn options(&self, console: &Console) -> ExtractOptions {
        let others = self.sources.options();
        ExtractOptions {
            schemas: self.schema.clone(),
            threads: console.threads(),
            others,
            ..Default::default()
        }
    }
}
