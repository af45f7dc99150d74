//! What proofs cost, what a second thread gains, and how long a plan takes.

use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use hyperbench::{ExtractOptions, PlanOptions, extract, plan};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Result;
use crate::common::{BINARY, median, seconds};
use crate::dataset::{Entry, entries};

#[derive(clap::Args)]
pub struct Args {
    dataset: PathBuf,
    /// How many hypergraphs to measure, drawn with a seed
    #[arg(long, default_value_t = 100)]
    sample: usize,
    /// Draw only from those whose name starts with one of these
    #[arg(long, value_delimiter = ',')]
    family: Vec<String>,
}

impl Args {
    fn shuffled(&self) -> Result<Vec<Entry>> {
        let mut entries = entries(&self.dataset)?;
        let is_wanted =
            |entry: &Entry| self.family.iter().any(|start| entry.name.starts_with(start));
        entries.retain(|entry| self.family.is_empty() || is_wanted(entry));
        entries.shuffle(&mut ChaCha8Rng::seed_from_u64(0));
        Ok(entries)
    }
}

/// The seconds that `width` takes, if the bounds meet.
fn time(entry: &Entry, flags: &str) -> Result<Option<f64>> {
    let start = Instant::now();
    let output =
        Command::new(BINARY).arg("width").arg(&entry.file).args(flags.split(' ')).output()?;
    let taken = start.elapsed().as_secs_f64();
    Ok(String::from_utf8_lossy(&output.stdout).contains("hw = ").then_some(taken))
}

/// One thread takes the same steps with proofs and without, so the difference is what they cost.
pub fn proofs(args: &Args) -> Result<()> {
    const ROUNDS: usize = 5;
    let with = "--measure ghw --threads 1 --timeout 0.5";
    let without = format!("{with} --without proofs");
    let mut totals = [0.0; 2];
    let mut count = 0;
    for entry in args.shuffled()?.iter().take(args.sample) {
        let mut least = [f64::INFINITY; 2];
        for turn in 0..2 * ROUNDS {
            let Some(taken) = time(entry, [with, &without][turn % 2])? else { break };
            least[turn % 2] = least[turn % 2].min(taken);
        }
        if least.iter().all(|taken| taken.is_finite()) {
            totals = [totals[0] + least[0], totals[1] + least[1]];
            count += 1;
        }
    }
    let [with, without] = totals;
    println!(
        "{count} searches take {with:.3} s with proofs, {:.3} times the time without",
        with / without
    );
    Ok(())
}

/// A hypergraph is hard if one thread needs over half a second, and under five.
pub fn threads(args: &Args) -> Result<()> {
    let mut ratios = Vec::new();
    let mut ceilings = Vec::new();
    for (entry, measure) in args.shuffled()?.iter().zip(["ghw", "fhw"].iter().cycle()) {
        if ratios.len() == args.sample {
            break;
        }
        let on =
            |threads| time(entry, &format!("--measure {measure} --timeout 5 --threads {threads}"));
        let Some(one) = on(1)?.filter(|&one| one > 0.5) else { continue };
        ratios.push(one / on(2)?.unwrap_or(5.0));
        let beside_another = std::thread::scope(|scope| {
            scope.spawn(|| on(1));
            on(1)
        })?;
        ceilings.extend(beside_another.map(|taken| 2.0 * one / taken));
    }
    let count = ratios.len();
    let (ratio, ceiling) = median(ratios).zip(median(ceilings)).ok_or("no hypergraph is hard")?;
    println!(
        "two threads are {ratio:.2} times as fast as one, in the median of {count} hard searches"
    );
    println!("two processes with one thread each do {ceiling:.2} times the work of one");
    Ok(())
}

pub fn plans(args: &Args) -> Result<()> {
    let small = args.shuffled()?.into_iter().filter(|entry| entry.edges <= 20);
    let files: Vec<PathBuf> = small.take(args.sample).map(|entry| entry.file).collect();
    let queries = extract(&files, &ExtractOptions::default())?.hypergraphs;
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for flags in ["", "--connected", "--sizes", "--connected --sizes", "--fractional --sizes"] {
        let mut times = Vec::new();
        for query in &queries {
            let mut options = PlanOptions::default();
            options.connected = flags.contains("connected");
            options.fractional = flags.contains("fractional");
            options.timeout = std::time::Duration::from_secs(1);
            let rows = query.hypergraph.edges().map(|_| 10_f64.powf(random.random_range(1.0..7.0)));
            options.sizes = flags.contains("sizes").then(|| rows.map(f64::round).collect());
            times.push(1e3 * seconds(2, || plan(&query.hypergraph, &options)));
        }
        times.sort_by(f64::total_cmp);
        let at =
            |part: f64| times.get((part * times.len() as f64) as usize).copied().unwrap_or(0.0);
        println!(
            "plan {flags}: {:.2} ms in the median of {} queries, and {:.1} ms for nine in ten",
            at(0.5),
            times.len(),
            at(0.9)
        );
    }
    Ok(())
}
