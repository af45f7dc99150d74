//! How long the workbench takes to answer a list of 100,000 hypergraphs or of a million statements,
//! alone and beside a writer.

mod common;

use std::error::Error;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use common::{BINARY, run};

const LISTS: [&str; 14] = [
    "/",
    "/?sort=-edges&offset=50000",
    "/?sort=name",
    "/?collection=first&hw_min=2&sort=-fhw",
    "/?q=-1-77&vertices_max=30",
    "/?status=open",
    "/api/hypergraphs?vc_dim_min=2&sort=bip",
    "/?q=orders_17",
    "/statements",
    "/statements?sort=count&offset=5000",
    "/statements?cyclic=true",
    "/statements?q=orders_17",
    "/statements?q=orders_17+items_3",
    "/statements?q=select",
];

/// A log of a million different statements, of which one in 50 is cyclic.
fn write_log(path: &std::path::Path) -> std::io::Result<()> {
    let mut out = std::io::BufWriter::new(std::fs::File::create(path)?);
    for n in 0..1_000_000u64 {
        let closing = if n % 50 == 0 { " AND u.c = o.c" } else { "" };
        let tables = format!("orders_{} o, items_{} i, users u", n % 1000, n / 1000);
        let start = format!(
            "2026-03-01 {:02}:00:00 UTC [7] LOG:  duration: {}.5 ms",
            n / 50_000,
            n * 7919 % 5000
        );
        writeln!(
            out,
            "{start}  statement: SELECT o.id FROM {tables} WHERE o.a = i.a AND i.b = u.b{closing}"
        )?;
    }
    out.flush()
}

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
    write_log(&folder.path().join("server.log"))?;
    run(folder.path(), "ingest server.log --out d");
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
