//! The `explain` command.

use super::Console;
use crate::error::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_args: Args, _console: &Console) -> Result<()> {
    Err(Error::wrong_call("this command is not built yet"))
}
