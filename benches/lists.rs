//! How long the workbench takes to answer a list of 100,000 hypergraphs, alone and beside a writer.

mod common;

use std::error::Error;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use common::{BINARY, run};

const LISTS: [&str; 7] = [
    "/",
    "/?sort=-edges&offset=50000",
    "/?sort=name",
    "/?collection=first&hw_min=2&sort=-fhw",
    "/?q=-1-77&vertices_max=30",
    "/?status=open",
    "/api/hypergraphs?vc_dim_min=2&sort=bip",
];

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let hyperbench = |line: &str| {
        let mut command = Command::new(BINARY);
        command.args(line.split(' ')).arg("--quiet").current_dir(folder.path());
        command
    };
    for seed in [1, 2] {
        let generate = format!(
            "generate random --count 101000 --seed {seed} --vertices 12..16 --edges 8..11 --arity 2..5 --to json"
        );
        hyperbench(&generate)
            .stdout(std::fs::File::create(folder.path().join(format!("{seed}.json")))?)
            .status()?;
    }
    run(folder.path(), "ingest 1.json --collection first --out d");
    let mut server = hyperbench("serve d --port 0").stdout(Stdio::piped()).spawn()?;
    let address = BufReader::new(server.stdout.take().ok_or("no output")?)
        .lines()
        .next()
        .ok_or("no address")??;
    let get = |path: &str| {
        ureq::get(format!("{}{path}", address.trim_end_matches('/')))
            .call()
            .and_then(|mut answer| answer.body_mut().read_to_string())
    };
    println!(
        "{} hypergraphs",
        serde_json::from_str::<serde_json::Value>(&get("/api/dataset")?)?["hypergraphs"]
    );
    let measure = |when: &str| {
        for path in LISTS {
            let times: Vec<f64> = (0..15)
                .map(|_| 1e3 * common::seconds(1, || get(path).expect("the list is served")))
                .collect();
            let slowest = times.iter().copied().fold(0.0, f64::max);
            println!(
                "{when:<10} median {:>4.0} ms, slowest {slowest:>4.0} ms  {path}",
                common::median(times).unwrap_or_default()
            );
        }
    };
    measure("idle");
    let mut writer = hyperbench("ingest 2.json --out d --threads 1").spawn()?;
    std::thread::sleep(std::time::Duration::from_secs(4));
    measure("writing");
    let was_writing = writer.try_wait()?.is_none();
    for child in [&mut writer, &mut server] {
        child.kill()?;
        child.wait()?;
    }
    if was_writing { Ok(()) } else { Err("the writer was done too early".into()) }
}
