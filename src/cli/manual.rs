//! The `completions` and `man` commands.

use std::io::Write;
use std::path::PathBuf;

use clap::CommandFactory;

use super::{Cli, Console};
use crate::error::{At, Result};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  hyperbench completions bash > ~/.local/share/bash-completion/completions/hyperbench"
)]
pub(super) struct Completions {
    shell: clap_complete::Shell,
}

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hyperbench man | man -l -\n  hyperbench man --out ~/.local/share/man/man1"
)]
pub(super) struct Man {
    /// Write all pages into this folder
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub(super) fn completions(args: Completions, console: &Console) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "hyperbench", &mut script);
    print(&script, console)
}

pub(super) fn man(args: Man, console: &Console) -> Result<()> {
    if let Some(folder) = args.out {
        return std::fs::create_dir_all(&folder)
            .and_then(|()| clap_mangen::generate_to(Cli::command(), &folder))
            .at(folder.display());
    }
    let mut page = Vec::new();
    clap_mangen::Man::new(Cli::command()).render(&mut page)?;
    print(&page, console)
}

fn print(text: &[u8], console: &Console) -> Result<()> {
    let mut out = console.out();
    Ok(out.write_all(text).and_then(|()| out.flush())?)
}
