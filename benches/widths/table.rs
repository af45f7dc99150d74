//! Counts the files whose widths are found within each time limit, and compares hw with ghw.
//!
//! Each search is a process of its own, on one thread, and each core runs one. A longer limit is
//! given only to what the shorter left open.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Command;
use std::sync::Mutex;

use serde_json::Value;

use crate::Result;
use crate::common::BINARY;
use crate::dataset::{Entry, entries};

#[derive(clap::Args)]
pub struct Args {
    dataset: PathBuf,
    /// Seconds for each hypergraph and measure, rising
    #[arg(long, value_delimiter = ',', default_value = "1,10")]
    timeouts: Vec<f64>,
    #[arg(long, value_delimiter = ',', default_value = "hw,ghw,fhw")]
    measures: Vec<String>,
}

/// What is known of one width of one hypergraph.
#[derive(Clone, Copy)]
struct Known {
    is_exact: bool,
    upper: f64,
    /// The highest lower bound whose proof has been checked.
    checked: f64,
}

struct Row {
    entry: Entry,
    known: BTreeMap<String, Known>,
}

impl Row {
    fn get(&self, measure: &str) -> Known {
        let nothing = Known { is_exact: false, upper: f64::INFINITY, checked: 0.0 };
        self.known.get(measure).copied().unwrap_or(nothing)
    }

    /// Whether the witnesses and checked proofs allow what the paper reports for 16 hypergraphs.
    fn may_have_hw_6_and_ghw_5(&self) -> bool {
        let allows =
            |measure, width| (self.get(measure).checked..=self.get(measure).upper).contains(&width);
        allows("hw", 6.0) && allows("ghw", 5.0)
    }

    fn search(&mut self, measure: &str, timeout: f64) -> Result<()> {
        let flags = format!("--measure {measure} --timeout {timeout} --threads 1 --json --proof");
        let output = Command::new(BINARY)
            .arg("width")
            .arg(&self.entry.file)
            .args(flags.split(' '))
            .output()?;
        let line: Value = serde_json::from_slice(&output.stdout)?;
        let number = |key: &str| line[key].as_f64().ok_or(format!("{}: no {key}", self.entry.name));
        let mut known = self.get(measure);
        // Checks take longer than searches, so later ones are made only where they settle something.
        let is_wanted = match measure {
            "ghw" => known.checked == 0.0 || self.may_have_hw_6_and_ghw_5(),
            _ => line["lower_by"] == "top-down-search",
        };
        if is_wanted {
            let file = tempfile::NamedTempFile::new()?;
            std::fs::write(&file, &output.stdout)?;
            let checked = Command::new(BINARY)
                .arg("check")
                .arg(&self.entry.file)
                .arg(file.path())
                .output()?;
            if !checked.status.success() {
                return Err(format!(
                    "{}: {}",
                    self.entry.name,
                    String::from_utf8_lossy(&checked.stdout)
                )
                .into());
            }
            known.checked = known.checked.max(number("lower")?);
        }
        known.is_exact = line["exact"] == true;
        known.upper = known.upper.min(number("upper")?);
        self.known.insert(measure.to_owned(), known);
        Ok(())
    }
}

pub fn run(args: &Args) -> Result<()> {
    let row = |entry| Row { entry, known: BTreeMap::new() };
    let mut rows: Vec<Row> = entries(&args.dataset)?.into_iter().map(row).collect();
    println!("{} files, {} distinct hypergraphs", files(&rows, |_| true).0, rows.len());
    for &timeout in &args.timeouts {
        for measure in &args.measures {
            let open = Mutex::new(rows.iter_mut().filter(|row| !row.get(measure).is_exact));
            let next = || open.lock().ok()?.next();
            let work = || std::iter::from_fn(next).try_for_each(|row| row.search(measure, timeout));
            std::thread::scope(|scope| -> Result<()> {
                let cores = std::thread::available_parallelism()?.get();
                let threads: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
                threads
                    .into_iter()
                    .try_for_each(|thread| thread.join().map_err(|_| "a thread panicked")?)
            })?;
            let (exact, _) = files(&rows, |row| row.get(measure).is_exact);
            let (_, open) = files(&rows, |row| !row.get(measure).is_exact);
            println!("{measure} at {timeout} s: {exact} exact; open: {open}");
        }
        compare(&rows);
    }
    Ok(())
}

fn compare(rows: &[Row]) {
    let (equal, _) = files(rows, |row| row.get("hw").upper <= row.get("ghw").checked);
    let (above, which) = files(rows, |row| row.get("hw").checked > row.get("ghw").upper);
    println!("by checked proofs, hw = ghw for {equal} files, and hw > ghw for {above}: {which}");
    let (possible, which) = files(rows, Row::may_have_hw_6_and_ghw_5);
    println!("hw = 6 and ghw = 5 is still possible for {possible} files: {which}");
}

/// The number of files that pass `test`, and that number for each family of names.
fn files(rows: &[Row], test: impl Fn(&Row) -> bool) -> (usize, String) {
    let mut families: BTreeMap<&str, usize> = BTreeMap::new();
    for Row { entry, .. } in rows.iter().filter(|row| test(row)) {
        let family = entry
            .name
            .split(|c: char| c == '-' || c.is_ascii_digit())
            .find(|part| !part.is_empty());
        *families.entry(family.unwrap_or(&entry.name)).or_default() += entry.occurrences;
    }
    let listed: Vec<String> =
        families.iter().map(|(family, count)| format!("{family} {count}")).collect();
    (families.values().sum(), listed.join(", "))
}
