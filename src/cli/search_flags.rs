//! The flags of every command that computes widths.

use std::time::Duration;

use crate::decomposition::Measure;
use crate::input::parse_size;
use crate::width::WidthOptions;

#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub(super) struct SearchFlags {
    /// A width to compute; may be repeated [default: all three]
    #[arg(long, value_delimiter = ',')]
    pub measure: Vec<Measure>,
    /// Seconds for each hypergraph and measure [default: 10 for `width` and `serve`, else 1]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
    /// Memory for all searches together; a bare number counts MiB [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = parse_memory)]
    pub memory: Option<usize>,
}

impl SearchFlags {
    pub fn options(&self, default_timeout: Duration, threads: usize) -> WidthOptions {
        let measures = Measure::ALL
            .into_iter()
            .filter(|measure| self.measure.is_empty() || self.measure.contains(measure))
            .collect();
        WidthOptions {
            measures,
            timeout: self.timeout.unwrap_or(default_timeout),
            threads,
            memory: self.memory.unwrap_or(4 << 30),
            ..WidthOptions::default()
        }
    }
}

pub(super) fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text
        .strip_suffix('s')
        .unwrap_or(text)
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "write a number of seconds, such as 0.5 or 60".to_owned())
}

pub(super) fn parse_memory(text: &str) -> Result<usize, String> {
    if text.ends_with(|c: char| c.is_ascii_digit()) {
        parse_size(&format!("{text}M"))
    } else {
        parse_size(text)
    }
}
