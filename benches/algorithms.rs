//! The paper's comparison of its three algorithms for ghw and its two for fhw.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Parser;
use hyperbench::{Algorithm, Bounds, ExtractOptions, Hypergraph, WidthOptions, extract, widths};
use rand::SeedableRng;
use rand::seq::SliceRandom;

#[derive(Parser)]
struct Args {
    /// A dataset with widths
    dataset: PathBuf,
    /// Seconds for each algorithm on each hypergraph
    #[arg(long, default_value_t = 1.0)]
    timeout: f64,
    /// Take a seeded sample of so many for each hw; 0 for all
    #[arg(long, default_value_t = 0)]
    sample: usize,
    #[arg(long, hide = true)]
    bench: bool,
}

fn solve(
    graph: &Hypergraph,
    algorithm: Algorithm,
    at_most: Option<usize>,
    seconds: f64,
) -> (Bounds, f64) {
    let mut options = WidthOptions::default();
    options.algorithm = Some(algorithm);
    options.measures = vec![algorithm.measure()];
    options.at_most = at_most.map(Into::into);
    options.timeout = Duration::from_secs_f64(seconds);
    let start = Instant::now();
    (widths(graph, &options).remove(0), start.elapsed().as_secs_f64())
}

/// The distinct hypergraphs with an upper bound on hw from 2 to 6, by that bound.
fn load(args: &Args) -> Result<BTreeMap<usize, Vec<Hypergraph>>, Box<dyn Error>> {
    let table = args.dataset.join("hypergraphs.csv");
    let mut ids: BTreeMap<usize, Vec<String>> = BTreeMap::new();
    for row in csv::Reader::from_path(&table)
        .map_err(|error| format!("{}: {error}; run `make dataset` first", table.display()))?
        .deserialize()
    {
        let row: BTreeMap<String, String> = row?;
        if let Ok(hw @ 2..=6) = row["hw_upper"].parse() {
            ids.entry(hw).or_default().push(row["id"].clone());
        }
    }
    let mut graphs = BTreeMap::new();
    for (hw, mut ids) in ids {
        ids.shuffle(&mut rand_chacha::ChaCha8Rng::seed_from_u64(0));
        ids.truncate(if args.sample == 0 { usize::MAX } else { args.sample });
        let paths: Vec<PathBuf> =
            ids.iter().map(|id| args.dataset.join(format!("hypergraphs/{id}.hg"))).collect();
        let found = extract(&paths, &ExtractOptions::default())?;
        found.problems.first().map_or(Ok(()), |problem| Err(problem.to_string()))?;
        graphs.insert(
            hw,
            found.hypergraphs.iter().map(|extracted| (*extracted.hypergraph).clone()).collect(),
        );
    }
    Ok(graphs)
}

fn main() -> Result<(), Box<dyn Error>> {
    let args = Args::parse();
    let graphs = load(&args)?;
    println!("Is ghw below hw? Answers within {} s, with their mean seconds.\n", args.timeout);
    println!("| hw | total | algorithm | yes | no | timeout |\n|---|---|---|---|---|---|");
    for (&hw, graphs) in graphs.range(3..) {
        for (name, algorithm) in [
            ("global-bip", Algorithm::GlobalBip),
            ("local-bip", Algorithm::LocalBip),
            ("bal-sep", Algorithm::BalSep),
        ] {
            let runs: Vec<(Bounds, f64)> = graphs
                .iter()
                .map(|graph| solve(graph, algorithm, Some(hw - 1), args.timeout))
                .collect();
            let [yes, no, open] = [Some(true), Some(false), None].map(|answer| -> Vec<f64> {
                runs.iter()
                    .filter(|(bounds, _)| bounds.at_most(&(hw - 1).into()) == answer)
                    .map(|(_, seconds)| *seconds)
                    .collect()
            });
            let cell = |times: &[f64]| {
                if times.is_empty() {
                    "0".to_owned()
                } else {
                    format!(
                        "{} ({:.3})",
                        times.len(),
                        times.iter().sum::<f64>() / times.len() as f64
                    )
                }
            };
            println!(
                "| {hw} | {} | {name} | {} | {} | {} |",
                graphs.len(),
                cell(&yes),
                cell(&no),
                open.len()
            );
        }
    }
    println!(
        "\nBy how much does a fractional cover improve on hw? A timeout is a run that ends with no gain found.\n"
    );
    println!(
        "| hw | algorithm | 1 or more | 0.5 to 1 | 0.1 to 0.5 | less | timeout |\n|---|---|---|---|---|---|---|"
    );
    for (&hw, graphs) in &graphs {
        for (name, algorithm) in
            [("improve-hd", Algorithm::ImproveHd), ("frac-improve-hd", Algorithm::FracImproveHd)]
        {
            let mut counts = [0; 5];
            for (bounds, seconds) in
                graphs.iter().map(|graph| solve(graph, algorithm, None, args.timeout))
            {
                let gain = bounds.upper().map_or(0.0, |upper| hw as f64 - upper.to_f64());
                let is_cut = seconds >= args.timeout || bounds.upper().is_none();
                counts[[1.0, 0.5, 0.1]
                    .iter()
                    .position(|least| gain > least - 1e-9)
                    .unwrap_or(3 + usize::from(is_cut))] += 1;
            }
            println!(
                "| {hw} | {name} | {} |",
                counts.map(|count: usize| count.to_string()).join(" | ")
            );
        }
    }
    Ok(())
}
