//! `build`: manifests, mirrors, and downloads from a server of our own on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use crate::support::*;

const COMMIT: &str = "0123456789012345678901234567890123456789";

fn digest(path: &str, content: &str) -> String {
    let hex = |text: &str| {
        <sha2::Sha256 as sha2::Digest>::digest(text)
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect::<String>()
    };
    hex(&format!("{}  {path}\n", hex(content)))
}

/// Two collections of one repository, and one from a generator.
fn with_manifest() -> Scratch {
    let collection = |name: &str, path: &str, content: &str| {
        let source = format!(
            r#"repository = "lab/queries", commit = "{COMMIT}", paths = ["{name}/*"], digest = "{}""#,
            digest(path, content)
        );
        format!(
            "[[collection]]\nname = \"{name}\"\nclass = \"CQ Application\"\nlicence = \"CC0\"\nsource = {{ {source} }}\n"
        )
    };
    let (scratch, generated) = (
        Scratch::new(),
        "[[collection]]\nname = \"ring\"\nsource.generator = { kind = \"cycle\" }\n",
    );
    scratch.write(
        "m.toml",
        [
            &collection("one", "one/q.sql", TRIANGLE),
            &collection("two", "two/q.sql", PATH),
            generated,
        ]
        .concat(),
    );
    scratch
}

fn answer(status: &str, body: &[u8], sent: usize) -> Vec<u8> {
    [
        format!("HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n", body.len())
            .as_bytes(),
        &body[..sent],
    ]
    .concat()
}

fn archive(second: &str) -> Vec<u8> {
    gzip(tar(&[
        ("top/one/q.sql", TRIANGLE.as_bytes()),
        ("top/two/q.sql", second.as_bytes()),
        ("top/one/../../../escaped", b""),
    ]))
}

/// Gives the answers in turn. Returns the flags that lead to it, and the paths that were asked for.
fn serve(answers: Vec<Vec<u8>>) -> (String, Arc<Mutex<Vec<String>>>) {
    let (listener, asked) =
        (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::<Mutex<Vec<String>>>::default());
    let (flags, log) = (
        format!(
            "--cache cache --archive-url http://{}/{{repository}}/{{commit}}",
            listener.local_addr().unwrap()
        ),
        asked.clone(),
    );
    std::thread::spawn(move || {
        for (answer, stream) in answers.iter().zip(listener.incoming()) {
            let mut stream = stream.unwrap();
            let head: Vec<String> = BufReader::new(&stream)
                .lines()
                .map(Result::unwrap)
                .take_while(|line| !line.is_empty())
                .collect();
            log.lock().unwrap().push(head[0].split(' ').nth(1).unwrap().to_owned());
            stream.write_all(answer).unwrap();
        }
    });
    (flags, asked)
}

#[test]
fn a_source_is_downloaded_once_through_a_rate_limit_a_cut_and_a_redirect() {
    let (scratch, body) = (with_manifest(), archive(PATH));
    let answers = [
        answer("429 Slow\r\nRetry-After: 0", b"", 0),
        answer("200 OK", &body, body.len() - 5),
        answer("302 Moved\r\nLocation: /new", b"", 0),
    ];
    let (flags, asked) = serve([&answers[..], &[answer("200 OK", &body, body.len())]].concat());
    for out in ["first", "second"] {
        scratch.line(&format!("build m.toml --strict --out {out} {flags}")).exits(0);
        assert_eq!(
            scratch.column(&format!("{out}/occurrences.csv"), "source"),
            ["lab/queries/one/q.sql", "lab/queries/two/q.sql", "generated/cycle-0-1.hg"]
        );
    }
    let path = format!("/lab/queries/{COMMIT}");
    assert_eq!(*asked.lock().unwrap(), [&path, &path, &path, "/new"]);
    assert!(
        walkdir::WalkDir::new(scratch.path(""))
            .into_iter()
            .all(|entry| entry.unwrap().file_name() != "escaped")
    );
    assert!(
        [COMMIT, "CC0", "hyperbench 0."]
            .iter()
            .all(|fact| scratch.read("first/CARD.md").contains(fact))
    );
}

#[test]
fn a_wrong_digest_is_an_error_for_its_collection_alone() {
    let (scratch, body) = (with_manifest(), archive("SELECT x.a FROM x"));
    let (flags, _) = serve(vec![answer("200 OK", &body, body.len())]);
    scratch
        .line(&format!("build m.toml --out d {flags}"))
        .exits(1)
        .says("two: the files of lab/queries have the digest");
    assert_eq!(scratch.column("d/occurrences.csv", "collection"), ["one", "ring"]);
}

#[test]
fn with_no_network_it_builds_what_it_has_and_names_the_rest() {
    let (scratch, closed) =
        (with_manifest(), TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap());
    let command = format!("build m.toml --out d --cache cache --archive-url http://{closed}/");
    scratch.line(&command).exits(0).says("there is no network").says(": one, two");
    assert_eq!(scratch.column("d/occurrences.csv", "collection"), ["ring"]);
    scratch.line(&format!("{command} --strict")).exits(1);
}

#[test]
fn a_mirror_is_checked_and_a_second_build_reads_nothing() {
    let scratch = with_manifest();
    scratch
        .write("mirror/lab/queries/one/q.sql", TRIANGLE)
        .line("build m.toml --mirror mirror --out d")
        .exits(0)
        .says("the mirror lacks lab/queries: two");
    scratch.line("build m.toml --mirror mirror --out d").exits(0).says("2 unchanged");
    scratch
        .write("mirror/lab/queries/one/q.sql", PATH)
        .line("build m.toml --mirror mirror --out d")
        .exits(1)
        .says("digest");
    scratch
        .write("bad.toml", "[[collection]]\nname = \"x\"\nsauce = 1\n")
        .line("build bad.toml --out d")
        .exits(1)
        .says("bad.toml:3: unknown field `sauce`");
}

#[test]
fn the_default_manifest_gives_a_dataset_offline_with_the_papers_tpch() {
    let scratch = Scratch::new();
    scratch
        .line("build --offline --cache cache --timeout 0.1 --out d")
        .exits(0)
        .says("problems   0")
        .says("left out");
    let overview = scratch.csv("d/report/overview.csv");
    assert_eq!(
        ["collection", "hypergraphs", "hypergraphs (paper)", "cyclic", "cyclic (paper)"]
            .map(|column| &overview[0][column]),
        ["TPC-H", "29", "29", "1", "1"]
    );
    assert!(
        ["Bookshop", "Puzzles"]
            .iter()
            .all(|name| overview.iter().any(|row| row["collection"] == *name))
    );
}
