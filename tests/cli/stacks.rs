//! Random logs in random stacks of envelopes give what the clean log gives.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use crate::support::*;

const QUERIES: [&str; 4] = [
    "SELECT r.a,\n  c FROM r\nJOIN s ON s.b = r.b\nWHERE c <> 'a, \"b\" | {c}'",
    "select *\nfrom r, s, t\nwhere r.b = s.b -- it's a ring\nand s.c = t.c and t.a = r.a",
    "SELECT * FROM t WHERE d IN (\nSELECT a FROM r)",
    "UPDATE s\nSET c = 1\nWHERE b = 2",
];

const FORMS: [fn(&str) -> String; 9] = [
    |query| {
        format!("2026-01-05 09:00:00 UTC [7] LOG:  statement: {}\n", query.replace('\n', "\n\t"))
    },
    |query| {
        format!(
            "2026-01-05 09:00:00 CET [7] LOG:  durée : 1.0 ms, instruction : {}\n",
            query.replace('\n', "\n\t")
        )
    },
    |query| {
        format!(
            "2026-01-05 09:00:00 UTC,u,db,7,,a.b,1,,,1/1,0,LOG,00000,{},,,,,,,,,\n",
            quoted(&format!("statement: {query}"))
        )
    },
    |query| {
        format!("{}\n", json!({"error_severity": "LOG", "message": format!("statement: {query}")}))
    },
    |query| {
        format!("# User@Host: u[u] @ localhost []\n# Query_time: 0.1  Lock_time: 0.0\n{query};\n")
    },
    |query| format!("2026-01-05T09:00:00.000000Z\t    7 Query\t{query}\n"),
    |query| format!("'2026-01-05T09:00:00Z UTC [ db=d user=u pid=7 ]' LOG: {query}\n"),
    |query| format!("(0.001) {query}; args=(); alias=default\n"),
    |query| {
        format!(
            "INFO sqlalchemy.engine.Engine {query}\nINFO sqlalchemy.engine.Engine [cached since 1s ago] ()\n"
        )
    },
];

const ENVELOPES: [fn(&str) -> String; 11] = [
    |text| each_line(text, |line| format!("db-1  | {line}")),
    |text| each_line(text, |line| format!("[pod/db-0/db] {line}")),
    |text| each_line(text, |line| format!("2026-01-05T09:00:00.5Z stdout F {line}")),
    |text| each_line(text, |line| format!("Jan 05 09:00:00 host app[7]: {line}")),
    |text| each_line(text, |line| format!("<134>1 2026-01-05T09:00:00Z host app 7 - - {line}")),
    |text| each_line(text, |line| format!("\x1b[32m{line}\x1b[0m")),
    |text| {
        each_line(text, |line| json!({"log": format!("{line}\n"), "stream": "stderr"}).to_string())
    },
    |text| {
        format!(
            "{:#}\n",
            json!({"page": {"events": text.lines().map(|line| json!({"message": line})).collect::<Vec<_>>()}})
        )
    },
    |text| format!("{}\n", json!({"file": {"content": text}})),
    |text| format!("n,message\n{}", each_line(text, |line| format!("1,{}", quoted(line)))),
    |text| each_line(text, |line| format!("level=info msg={}", json!(line))),
];

fn quoted(cell: &str) -> String {
    format!("\"{}\"", cell.replace('"', "\"\""))
}

fn each_line(text: &str, wrap: impl Fn(&str) -> String) -> String {
    text.lines().map(|line| wrap(line) + "\n").collect()
}

fn encoded(text: &str, random: &mut ChaCha8Rng) -> Vec<u8> {
    match random.random_range(0..4) {
        0 => text.replace('\n', "\r\n").into(),
        1 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        2 => gzip(text),
        _ => text.into(),
    }
}

#[test]
fn any_log_in_any_envelopes_gives_the_clean_result() {
    let scratch = Scratch::new();
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut inputs = Vec::new();
    for round in 0..400 {
        let queries: Vec<&str> = (0..3).map(|_| *QUERIES.choose(&mut random).unwrap()).collect();
        let mut text: String = queries.iter().copied().map(FORMS[round % FORMS.len()]).collect();
        for _ in 0..round % 4 {
            text = ENVELOPES.choose(&mut random).unwrap()(&text);
        }
        scratch.write(&format!("clean/{round}"), queries.join(";\n"));
        scratch.write(&format!("wrapped/{round}"), encoded(&text, &mut random));
        inputs.push(text);
    }
    let [clean, wrapped] = ["clean", "wrapped"].map(|folder| {
        scratch
            .write("schema.sql", SCHEMA)
            .line(&format!("convert {folder} --to json --schema schema.sql"))
    });
    let [clean_lines, wrapped_lines] = [&clean, &wrapped].map(Run::json_lines);
    for (round, input) in inputs.iter().enumerate() {
        let of_round = |lines: &[serde_json::Value]| {
            let own = lines
                .iter()
                .filter(|line| line["source"].as_str().unwrap().ends_with(&format!("/{round}")));
            let mut graphs: Vec<String> = own.map(|line| line["edges"].to_string()).collect();
            graphs.sort();
            graphs
        };
        assert!(of_round(&clean_lines).len() >= 3);
        assert!(
            of_round(&wrapped_lines) == of_round(&clean_lines),
            "{round}:\n{input}\n{}",
            wrapped.err
        );
    }
    wrapped.says(" 0 problems");
}
