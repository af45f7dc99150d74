//! Runs a seeded sample through this engine and through other solvers, under one limit, and draws
//! a cactus plot. Each solver is a process of its own, on one thread.

use std::fmt::Write;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use rand::SeedableRng;
use rand::seq::SliceRandom;

use crate::{Result, common};

#[derive(clap::Args)]
pub struct Args {
    /// Files or folders of any kind; the sample is drawn from their distinct hypergraphs
    #[arg(default_value = "corpora/samples")]
    paths: Vec<PathBuf>,
    #[arg(long, default_value_t = 100)]
    sample: usize,
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Seconds for each solver on each hypergraph
    #[arg(long, default_value_t = 5.0)]
    timeout: f64,
    /// A shell command that prints the width of the .hg file "$1" as its last word. OURS is a measure
    /// for the portfolio, or the name of an algorithm; a peer may name several, with commas
    #[arg(long, value_name = "NAME:OURS:COMMAND")]
    peer: Vec<String>,
    /// Where the plot goes
    #[arg(long, default_value = "target/cactus.svg")]
    plot: PathBuf,
}

/// For each hypergraph that it solved in time, the width and the seconds.
struct Series {
    name: String,
    results: Vec<Option<(f64, f64)>>,
}

impl Series {
    fn run(
        name: String,
        script: &str,
        files: &[PathBuf],
        timeout: f64,
        width_in: fn(&str) -> Option<f64>,
    ) -> Self {
        let results: Vec<_> = files
            .iter()
            .map(|file| {
                timed(script, file, timeout)
                    .and_then(|(output, seconds)| Some((width_in(&output)?, seconds)))
            })
            .collect();
        println!("{name}: {} of {} solved", results.iter().flatten().count(), files.len());
        Self { name, results }
    }

    fn ours(what: &str, files: &[PathBuf], timeout: f64) -> Self {
        let flag = if what.ends_with("hw") { "measure" } else { "algorithm" };
        let exact = |output: &str| {
            serde_json::from_str::<serde_json::Value>(output)
                .ok()
                .filter(|line| line["exact"] == true)?["upper"]
                .as_f64()
        };
        Self::run(
            format!("hyperbench {what}"),
            &format!(
                r#"exec "$0" width "$1" --{flag} {what} --timeout {timeout} --threads 1 --json"#
            ),
            files,
            timeout,
            exact,
        )
    }

    fn compare(&self, peer: &Self, files: &[PathBuf]) {
        let mut ratios = Vec::new();
        for (file, ((ours, own), (theirs, other))) in files
            .iter()
            .zip(self.results.iter().zip(&peer.results))
            .filter_map(|(file, (a, b))| Some((file, a.zip(*b)?)))
        {
            if (ours - theirs).abs() > 0.011 {
                println!(
                    "  {}: {} gives {theirs}, and we give {ours}",
                    file.file_name().unwrap_or_default().display(),
                    peer.name
                );
            } else if other > 0.1 {
                ratios.push(other / own);
            }
        }
        let count = ratios.len();
        let pairs = self.results.iter().zip(&peer.results);
        let only_theirs = pairs.filter(|(ours, theirs)| ours.is_none() && theirs.is_some()).count();
        let median =
            common::median(ratios).map_or("no".to_owned(), |ratio| format!("a {ratio:.0}-fold"));
        println!(
            "  {} has {median} median speed-up on the {count} that both solve and that take the peer over 0.1 s; only the peer solves {only_theirs}",
            self.name
        );
    }
}

/// The output and the seconds of a script that succeeds in time.
fn timed(script: &str, file: &Path, timeout: f64) -> Option<(String, f64)> {
    let start = Instant::now();
    let child = Command::new("sh")
        .args(["-c", script, common::BINARY])
        .arg(file)
        .process_group(0)
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .ok()?;
    let group = child.id() as i32;
    let (done, timer) = mpsc::channel::<()>();
    let watch = std::thread::spawn(move || {
        if timer.recv_timeout(Duration::from_secs_f64(timeout))
            == Err(mpsc::RecvTimeoutError::Timeout)
        {
            // SAFETY: the group is the child's own.
            unsafe { libc::kill(-group, libc::SIGKILL) };
        }
    });
    let output = child.wait_with_output().ok()?;
    let seconds = start.elapsed().as_secs_f64();
    drop(done);
    watch.join().ok()?;
    (output.status.success() && seconds <= timeout)
        .then(|| (String::from_utf8_lossy(&output.stdout).into_owned(), seconds))
}

/// Seconds on a logarithmic axis, against the number of hypergraphs solved within them.
fn cactus(all: &[Series], size: usize, timeout: f64) -> Result<String> {
    const COLOURS: [&str; 6] = ["#2456c4", "#d9480f", "#1f8a56", "#a03ca8", "#8a7a10", "#1593a8"];
    let x = |count: usize| 60.0 + 480.0 * count as f64 / size as f64;
    let y = |seconds: f64| 340.0 - 320.0 * (seconds / 1e-3).max(1.0).ln() / (timeout / 1e-3).ln();
    let mut svg = r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 780 390" font-family="sans-serif" font-size="12"><rect width="780" height="390" fill="#fff"/>"##.to_owned();
    for seconds in (-3..6).map(|power| 10f64.powi(power)).filter(|seconds| *seconds <= timeout) {
        write!(
            svg,
            r##"<path d="M60 {0:.0}h480" stroke="#ddd"/><text x="54" y="{0:.0}" dy="4" text-anchor="end">{seconds} s</text>"##,
            y(seconds)
        )?;
    }
    (0..=4).map(|quarter| size * quarter / 4).try_for_each(|count| {
        write!(svg, r#"<text x="{:.0}" y="358" text-anchor="middle">{count}</text>"#, x(count))
    })?;
    write!(
        svg,
        r#"<text x="300" y="380" text-anchor="middle">hypergraphs solved within that time each, of {size}, with a limit of {timeout} s</text>"#
    )?;
    let mut drawn = [0, 0];
    for (row, series) in all.iter().enumerate() {
        let mut times: Vec<f64> =
            series.results.iter().flatten().map(|(_, seconds)| *seconds).collect();
        times.sort_by(f64::total_cmp);
        let is_peer = usize::from(!series.name.starts_with("hyperbench"));
        let line = format!(
            r#"fill="none" stroke-width="2" stroke="{}" stroke-dasharray="{}""#,
            COLOURS[drawn[is_peer] % COLOURS.len()],
            ["none", "5 3"][is_peer]
        );
        drawn[is_peer] += 1;
        let points: String = (1..)
            .zip(&times)
            .map(|(count, seconds)| format!("{:.1},{:.1} ", x(count), y(*seconds)))
            .collect();
        let top = 30 + 22 * row;
        let name = quick_xml::escape::escape(&series.name);
        write!(
            svg,
            r#"<polyline {line} points="{points}"/><path {line} d="M556 {top}h26"/><text x="588" y="{top}" dy="4">{name} ({})</text>"#,
            times.len()
        )?;
    }
    Ok(svg + "</svg>\n")
}

pub fn run(args: &Args) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let ingested = Command::new(common::BINARY)
        .args(["ingest", "--no-widths", "--quiet", "--out"])
        .arg(folder.path())
        .args(&args.paths)
        .status()?;
    ingested.success().then_some(()).ok_or("the input could not be read")?;
    let mut files = std::fs::read_dir(folder.path().join("hypergraphs"))?
        .map(|entry| Ok(entry?.path()))
        .collect::<std::io::Result<Vec<_>>>()?;
    files.sort();
    files.shuffle(&mut rand_chacha::ChaCha8Rng::seed_from_u64(args.seed));
    files.truncate(args.sample);
    let mut all: Vec<Series> =
        ["hw", "ghw", "fhw"].map(|measure| Series::ours(measure, &files, args.timeout)).into();
    for peer in &args.peer {
        let [name, ours, script] = peer.splitn(3, ':').collect::<Vec<_>>()[..] else {
            return Err("write a peer as NAME:OURS:COMMAND".into());
        };
        let last_word = |output: &str| output.split_whitespace().last()?.parse().ok();
        let theirs = Series::run(name.to_owned(), script, &files, args.timeout, last_word);
        for what in ours.split(',') {
            let known = all
                .iter()
                .position(|series| series.name == format!("hyperbench {what}"))
                .unwrap_or(all.len());
            all.extend((known == all.len()).then(|| Series::ours(what, &files, args.timeout)));
            all[known].compare(&theirs, &files);
        }
        all.push(theirs);
    }
    std::fs::write(&args.plot, cactus(&all, files.len(), args.timeout)?)?;
    println!("the plot is in {}", args.plot.display());
    Ok(())
}
