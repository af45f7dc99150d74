//! Real inputs and reference answers, from the folder that HYPERBENCH_TEST_DATA names.

use std::path::{Path, PathBuf};

use crate::support::*;

/// Runs checks of the scorecard that comes with the data.
fn scorecard(checks: &[&str]) {
    let Some(data) = reference_data() else { return };
    for check in checks {
        let mut command = std::process::Command::new("python3");
        let output = command
            .arg(data.join("tools/scorecard"))
            .args(check.split(' '))
            .env("HYPERBENCH", env!("CARGO_BIN_EXE_hyperbench"))
            .output()
            .unwrap();
        assert!(
            output.status.success(),
            "{check}: {}{}",
            String::from_utf8_lossy(&output.stdout),
            String::from_utf8_lossy(&output.stderr)
        );
    }
}

fn files(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let all = walkdir::WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        .map(|entry| entry.unwrap().into_path());
    let found: Vec<PathBuf> = all.filter(|path| path.to_str().unwrap().ends_with(ending)).collect();
    assert!(!found.is_empty());
    found
}

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

#[test]
fn sql_and_logs_give_the_expected_hypergraphs() {
    scorecard(&["sql", "cyclic", "logs"]);
}

#[test]
fn inputs_from_the_field_are_read_whole_and_masked() {
    scorecard(&["field", "silence", "private", "no-schema"]);
}

#[test]
fn a_dataset_follows_its_logs_and_keeps_their_durations() {
    scorecard(&["rotation", "durations"]);
}

#[test]
fn plans_are_the_cheapest() {
    scorecard(&["plans"]);
}

#[test]
fn instances_give_the_official_scopes() {
    scorecard(&["xcsp"]);
}

/// With this timeout the scorecard checks soundness, and no count.
#[test]
fn bounds_agree_with_the_known_ones() {
    scorecard(&["widths --every 40 --timeout 0.2"]);
}

#[test]
fn the_published_files_fall_into_their_classes_with_their_properties() {
    let (Some(data), scratch) = (reference_data(), Scratch::new()) else { return };
    scratch
        .run(&[
            "ingest",
            text(&data.join("mirror/Laakeri/triangulator-msc/instances/hypergraphs")),
            "--no-widths",
            "--out",
            "d",
        ])
        .exits(0);
    let (rows, occurrences) = (scratch.csv("d/hypergraphs.csv"), scratch.csv("d/occurrences.csv"));
    let ids: std::collections::BTreeMap<&str, usize> = occurrences
        .iter()
        .map(|row| (row["source"].rsplit('/').next().unwrap(), row["hypergraph"].parse().unwrap()))
        .collect();
    for expected in csv::ReaderBuilder::new()
        .delimiter(b'\t')
        .from_path(data.join("expected/hypergraphs.tsv"))
        .unwrap()
        .deserialize()
    {
        let expected: std::collections::BTreeMap<String, String> = expected.unwrap();
        let id = ids[&*expected["path"]];
        assert_eq!(id, ids[&*expected["same_as"]]);
        assert!(
            ["vertices", "edges", "arity", "degree", "bip", "bmip3", "bmip4", "vc_dim"]
                .iter()
                .all(|name| rows[id - 1][*name] == expected[*name]),
            "{expected:?}"
        );
    }
    assert_eq!(rows.len(), 2215);
}

#[test]
fn the_manifest_builds_the_papers_counts_and_reads_real_queries() {
    let (Some(data), scratch) = (reference_data(), Scratch::new()) else { return };
    let run = scratch
        .run(&[
            "build",
            "--mirror",
            text(&data.join("mirror")),
            "--no-widths",
            "--max-effort",
            "20",
            "--out",
            "d",
        ])
        .exits(0);
    assert!(!run.err.contains("left out"), "{}", run.err);
    for row in scratch
        .csv("d/report/overview.csv")
        .iter()
        .filter(|row| !["JOB", "TPC-DS", "Wikidata (WDBench)"].contains(&&*row["collection"]))
    {
        assert!(
            row["hypergraphs (paper)"].is_empty()
                || row["hypergraphs (paper)"] == row["hypergraphs"],
            "{row:?}"
        );
    }
    for row in scratch.csv("d/report/properties-3-csp-application.csv") {
        assert!(
            ["degree", "bip", "bmip3", "bmip4", "vc_dim"]
                .iter()
                .all(|name| row[*name] == row[&format!("{name} (paper)")]),
            "{row:?}"
        );
    }
    let errors: Vec<_> = scratch
        .csv("d/problems.csv")
        .into_iter()
        .filter(|row| row["severity"] != "warning")
        .collect();
    assert!(
        errors.len() <= 25 && errors.iter().all(|row| row["source"].starts_with("hirupert")),
        "{errors:?}"
    );
}

#[test]
fn each_real_log_is_recognised() {
    let (Some(data), scratch) = (reference_data(), Scratch::new()) else { return };
    for owner in ["darold", "percona", "laurenz", "dalibo"] {
        scratch
            .run(&["ingest", text(&data.join("mirror").join(owner)), "--no-widths", "--out", "d"])
            .exits(0);
    }
    for row in scratch.csv("d/problems.csv").iter().filter(|row| row["severity"] != "warning") {
        let is_no_log =
            ["LICENSE", "COPYING", "empty"].iter().any(|name| row["source"].contains(name));
        assert!(
            is_no_log
                || row["message"].ends_with("counts once")
                || (row["severity"] == "error" && row["source"].contains("percona")),
            "{row:?}"
        );
    }
}

#[test]
fn check_gives_the_verdicts_of_the_pace_checker() {
    let (Some(data), scratch) = (reference_data(), Scratch::new()) else { return };
    for graph in files(&data.join("mirror/daajoe/htd_validate"), ".hgr") {
        scratch
            .run(&["check", text(&graph), text(&graph.with_extension("htd"))])
            .exits(i32::from(!graph.parent().unwrap().ends_with("valid")));
    }
}

#[test]
fn hif_files_are_read_just_if_they_comply() {
    let (Some(data), scratch) = (reference_data(), Scratch::new()) else { return };
    for file in files(&data.join("mirror/pszufe/HIF-standard/tests"), ".json") {
        scratch
            .run(&["convert", text(&file), "--input-format", "hif"])
            .exits(i32::from(text(&file).contains("non-compliant")));
    }
}

#[test]
fn sparql_syntax_tests_get_their_verdicts() {
    let (Some(data), scratch) = (reference_data(), Scratch::new()) else { return };
    let mut tests = 0;
    for manifest in files(&data.join("mirror/w3c"), "manifest.ttl") {
        let entries: String = std::fs::read_to_string(&manifest)
            .unwrap()
            .lines()
            .filter(|line| !line.trim_start().starts_with('#'))
            .collect();
        for (at, _) in entries.match_indices("tiveSyntaxTest") {
            let name =
                entries[at..].split("mf:action").nth(1).unwrap().split(['<', '>']).nth(1).unwrap();
            // `?x<?a&&?b>?y` is read as the two comparisons that its author means.
            // `SELECT COUNT(*) {}` is Virtuoso's dialect.
            let path = manifest.with_file_name(name);
            let is_accepted =
                name == "syn-bad-26.rq" || path.ends_with("syntax-query/syn-bad-05.rq");
            let is_refused = entries[..at].ends_with("Nega") && !is_accepted;
            scratch.run(&["convert", text(&path), "--strict"]).exits(i32::from(is_refused));
            tests += 1;
        }
    }
    assert!(tests > 290);
}
