//! The `serve` command.

use std::io::Write;
use std::net::TcpListener;
use std::path::PathBuf;
use std::time::Duration;

use super::Console;
use super::search_flags::{SearchFlags, parse_seconds};
use crate::dataset::Dataset;
use crate::error::{At, Result};
use crate::input::parse_size;
use crate::web::{Settings, serve};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hyperbench serve dataset\n  HYPERBENCH_TOKEN=secret hyperbench serve dataset --host 0.0.0.0 --port 8000"
)]
pub(super) struct Args {
    /// The dataset's folder
    #[arg(value_name = "DIR")]
    dataset: PathBuf,
    /// The port; 0 for any free one
    #[arg(long, default_value_t = 8080)]
    port: u16,
    /// The address to listen on. On any but loopback, uploads need --token
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1", alias = "bind")]
    host: String,
    /// The secret that uploads and additions must show
    #[arg(long, env = "HYPERBENCH_TOKEN", hide_env_values = true, value_parser = clap::builder::NonEmptyStringValueParser::new())]
    token: Option<String>,
    /// Take no uploads at all
    #[arg(long, conflicts_with = "token")]
    read_only: bool,
    /// Largest upload
    #[arg(long, value_name = "SIZE", default_value = "8M", value_parser = parse_size, help_heading = "Limits")]
    max_upload: usize,
    /// Most analyses that may wait
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = clap::value_parser!(u16).range(1..), help_heading = "Limits")]
    max_queue: u16,
    /// Longest analysis, with all its hypergraphs
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = parse_seconds, help_heading = "Limits")]
    max_time: Duration,
    #[command(flatten)]
    search: SearchFlags,
}

pub(super) fn run(args: Args, console: &Console) -> Result<()> {
    Dataset::open(&args.dataset)?;
    let listener = TcpListener::bind((&*args.host, args.port))
        .at(format!("cannot listen on {}:{}; try another --port", args.host, args.port))?;
    let (address, mut out) = (listener.local_addr()?, console.out());
    writeln!(out, "http://{address}/").and_then(|()| out.flush())?;
    let is_read_only =
        args.read_only || (!address.ip().to_canonical().is_loopback() && args.token.is_none());
    console.say(format_args!(
        "serving {}{}; Ctrl-C stops it",
        args.dataset.display(),
        if is_read_only { ", read-only" } else { "" }
    ));
    let search = args.search.options(Duration::from_secs(10), console.threads());
    let Args { dataset, token, max_upload, max_queue, max_time, .. } = args;
    serve(
        listener,
        Settings {
            dataset,
            token,
            is_read_only,
            max_upload,
            max_queue: max_queue.into(),
            max_time,
            search,
        },
    )
}
