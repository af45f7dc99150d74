//! A dataset beside a log folder that lives on.

use std::collections::BTreeMap;
use std::io::Write;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::*;

/// A server's folder, and what it has logged in all.
struct Server {
    scratch: Scratch,
    random: ChaCha8Rng,
    folder: String,
    clock: u64,
    /// By table: the executions, each of which took 2 ms.
    logged: BTreeMap<String, u64>,
    /// The end of a record that is half written.
    pending: String,
    rotated: Vec<String>,
}

impl Server {
    fn new(seed: u64) -> Self {
        let scratch = Scratch::new();
        scratch.write("logs/pg.log", "");
        let random = ChaCha8Rng::seed_from_u64(seed);
        Self {
            scratch,
            random,
            folder: "logs".into(),
            clock: 0,
            logged: BTreeMap::new(),
            pending: String::new(),
            rotated: Vec::new(),
        }
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.scratch.path(&self.folder).join(name)
    }

    fn append(&mut self, text: &str) {
        let mut file = std::fs::File::options().append(true).open(self.path("pg.log")).unwrap();
        file.write_all((std::mem::take(&mut self.pending) + text).as_bytes()).unwrap();
    }

    fn record(&mut self) -> String {
        self.clock += 1;
        let table = format!("t{}", self.random.random_range(0..4));
        *self.logged.entry(format!("r, {table}")).or_default() += 1;
        let time =
            format!("{:02}:{:02}:{:02}", self.clock / 3600, self.clock / 60 % 60, self.clock % 60);
        let start =
            format!("2026-03-01 {time}.000 UTC [{}] LOG: ", self.random.random_range(7..10));
        let query =
            format!("SELECT * FROM r\n\tJOIN {table} x ON x.a = r.a WHERE r.b = {}", self.clock);
        match self.random.random_bool(0.5) {
            true => format!("{start} duration: 2.000 ms  statement: {query}\n"),
            false => format!("{start} statement: {query}\n{start} duration: 2.000 ms\n"),
        }
    }

    /// It may stop at any byte of the last record.
    fn grow(&mut self, records: usize) {
        let mut text: String = (0..records).map(|_| self.record()).collect();
        let unwritten =
            if self.random.random_bool(0.4) { self.random.random_range(0..110) } else { 0 };
        let pending = text.split_off(text.len() - unwritten);
        self.append(&text);
        self.pending = pending;
    }

    /// Each old log moves up a number, as with logrotate.
    fn rotate(&mut self) {
        self.append("");
        self.rotated.insert(0, "pg.log".into());
        for at in (0..self.rotated.len()).rev() {
            let name = format!(
                "pg.log.{}{}",
                at + 1,
                if self.rotated[at].ends_with(".gz") { ".gz" } else { "" }
            );
            std::fs::rename(self.path(&self.rotated[at]), self.path(&name)).unwrap();
            self.rotated[at] = name;
        }
        std::fs::write(self.path("pg.log"), "").unwrap();
    }

    fn pack(&mut self) {
        let Some(at) = self.rotated.iter().rposition(|name| !name.ends_with(".gz")) else { return };
        let plain = self.path(&self.rotated[at]);
        self.rotated[at] += ".gz";
        std::fs::write(self.path(&self.rotated[at]), gzip(std::fs::read(&plain).unwrap())).unwrap();
        std::fs::remove_file(plain).unwrap();
    }

    fn rename_folder(&mut self) {
        let old = self.scratch.path(&self.folder);
        self.folder += "x";
        std::fs::rename(old, self.scratch.path(&self.folder)).unwrap();
    }

    fn ingest(&self) -> Run {
        self.scratch.line(&format!("ingest {} --no-widths --out d", self.folder)).exits(0)
    }

    #[track_caller]
    fn assert_counted_once(&self, story: &str) {
        let rows = self.scratch.csv("d/statements.csv");
        let stored: BTreeMap<String, u64> =
            rows.iter().map(|row| (row["tables"].clone(), row["count"].parse().unwrap())).collect();
        assert_eq!(stored, self.logged, "{story}");
        for row in rows {
            assert_eq!(row["total_ms"], (2 * self.logged[&row["tables"]]).to_string(), "{story}");
        }
    }
}

#[test]
fn in_any_life_of_a_folder_each_execution_counts_once() {
    for seed in 0..24 {
        let mut server = Server::new(seed);
        let mut story = format!("seed {seed}: ");
        // Only a long log gets a bookmark.
        server.grow(if seed % 3 == 0 { 1000 } else { 3 });
        for _ in 0..18 {
            let step = server.random.random_range(0..10);
            story += [
                "grow ", "grow ", "grow ", "rotate ", "pack ", "move ", "expire ", "ingest ",
                "ingest ", "ingest ",
            ][step];
            match step {
                0..3 => server.grow(1 + step * step),
                3 => server.rotate(),
                4 => server.pack(),
                5 => server.rename_folder(),
                6 => {
                    server.ingest();
                    server
                        .rotated
                        .pop()
                        .into_iter()
                        .for_each(|oldest| std::fs::remove_file(server.path(&oldest)).unwrap());
                }
                _ if server.pending.is_empty() => {
                    server.ingest();
                    server.assert_counted_once(&story);
                }
                _ => drop(server.ingest()),
            }
        }
        server.append("");
        server.ingest();
        server.assert_counted_once(&story);
        assert!(
            server.scratch.csv("d/problems.csv").iter().all(|row| row["severity"] == "skipped"),
            "{story}"
        );
        server.scratch.line("verify d").exits(0);
    }
}

#[test]
fn the_summary_says_what_happened_and_prune_drops_what_went() {
    let mut server = Server::new(1);
    let text: String = (0..5).map(|_| server.record()).collect();
    server.append(&text);
    server.ingest();
    server.rotate();
    server.logged.clear();
    let text = server.record();
    server.append(&text);
    server.ingest().says("1 moved");
    let text = server.record();
    server.append(&text);
    std::fs::copy(server.path("pg.log.1"), server.path("saved.log")).unwrap();
    server.ingest().says("1 grew").says("1 a copy");
    for name in ["pg.log.1", "saved.log"] {
        std::fs::remove_file(server.path(name)).unwrap();
    }
    server.ingest().says("whose counts stay");
    server.scratch.line("ingest logs --prune --out d").exits(0).says("pruned");
    server.assert_counted_once("after --prune");
}
