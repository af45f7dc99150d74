//! `build`: manifests, mirrors, and downloads from a server of our own on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::Stdio;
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

#[test]
fn a_long_rate_limit_keeps_the_next_collection_from_asking() {
    let scratch = with_manifest();
    let limit = answer("429 Slow\r\nRetry-After: Fri, 01 Jan 2100 00:00:00 GMT", b"", 0);
    let (flags, asked) = serve(vec![limit.clone(), limit]);
    scratch
        .line(&format!("build m.toml --out d {flags}"))
        .exits(0)
        .says("limits the rate for")
        .says("one, two");
    assert_eq!(asked.lock().unwrap().len(), 1);
}

fn program(scratch: &Scratch, line: &str) -> std::process::Command {
    let mut words = line.split(' ');
    let mut command = std::process::Command::new(words.next().unwrap());
    command.args(words).current_dir(scratch.path(""));
    command
}

fn succeed(scratch: &Scratch, line: &str) -> String {
    Run::from(program(scratch, line).output().unwrap()).exits(0).out
}

/// Starts a server whose command line ends in its port.
fn listen(scratch: &Scratch, line: &str) -> (Running, u16) {
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let mut command = program(scratch, &format!("{line}{port}"));
    let server = Running(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
    eventually(|| std::net::TcpStream::connect(("127.0.0.1", port)).ok());
    (server, port)
}

#[test]
fn git_fetches_only_the_wanted_files_and_the_archive_stands_in_for_it() {
    if !has_program("git") {
        return;
    }
    let scratch = with_manifest();
    scratch
        .write("lab/queries/one/q.sql", TRIANGLE)
        .write("lab/queries/two/q.sql", PATH)
        .write("lab/queries/large", "unwanted");

    let git = |line: &str| {
        succeed(
            &scratch,
            &format!("git -C lab/queries -c user.name=t -c user.email=t@example.org {line}"),
        )
    };
    for line in [
        "init",
        "add .",
        "commit -m pinned",
        "config uploadpack.allowFilter true",
        "config uploadpack.allowAnySHA1InWant true",
    ] {
        git(line);
    }
    let (commit, blob) = (git("rev-parse HEAD"), git("rev-parse HEAD:large"));
    git("commit --allow-empty -m later");
    // With this blob gone, the server fails any client that asks for it.
    std::fs::remove_file(scratch.path(format!(
        "lab/queries/.git/objects/{}/{}",
        &blob[..2],
        blob[2..].trim()
    )))
    .unwrap();
    scratch.write("m.toml", scratch.read("m.toml").replace(COMMIT, commit.trim()));
    let daemon = format!(
        "{}/git-daemon --export-all --base-path=. --listen=127.0.0.1 --port=",
        git("--exec-path").trim()
    );
    let (_server, port) = listen(&scratch, &daemon);
    let body = archive(PATH);
    let (flags, asked) = serve(vec![answer("200 OK", &body, body.len())]);
    let line = format!(
        "build m.toml --strict {flags} --git-url git://127.0.0.1:{port}/{{repository}} --out"
    );
    scratch.line(&format!("{line} by-git")).exits(0);
    assert!(asked.lock().unwrap().is_empty());
    let cached = walkdir::WalkDir::new(scratch.path("cache"))
        .into_iter()
        .filter(|entry| entry.as_ref().unwrap().file_type().is_file());
    assert_eq!(cached.count(), 2);

    std::fs::remove_dir_all(scratch.path("cache")).unwrap();
    let mut without_git =
        scratch.command(&line.split(' ').chain(["by-archive"]).collect::<Vec<_>>());
    Run::from(without_git.env("PATH", "").output().unwrap())
        .exits(0)
        .says("the whole archive of lab/queries");
    assert_eq!(scratch.read("by-git/occurrences.csv"), scratch.read("by-archive/occurrences.csv"));
}

#[test]
fn an_unknown_certificate_is_an_error_until_ssl_cert_file_names_it() {
    if !has_program("openssl") {
        return;
    }
    let scratch = with_manifest();
    let names = "-subj /CN=proxy -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE";
    succeed(
        &scratch,
        &format!(
            "openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out proxy.pem {names}"
        ),
    );
    let body = archive(PATH);
    scratch.write("answer", answer("200 OK", &body, body.len()));
    let (_server, port) =
        listen(&scratch, "openssl s_server -HTTP -cert proxy.pem -key key.pem -accept 127.0.0.1:");
    let line =
        format!("build m.toml --out d --cache cache --archive-url https://127.0.0.1:{port}/answer");
    scratch.line(&line).exits(1).says("the server is not trusted").says("SSL_CERT_FILE");
    let mut trusting = scratch.command(&line.split(' ').collect::<Vec<_>>());
    Run::from(trusting.env("SSL_CERT_FILE", scratch.path("proxy.pem")).output().unwrap()).exits(0);
    assert_eq!(scratch.column("d/occurrences.csv", "collection"), ["ring", "one", "two"]);
}
