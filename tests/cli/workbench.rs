//! The workbench's API and its guards.

use serde_json::{Value, json};

use crate::http::*;
use crate::support::*;

fn analysed(server: &Server, submitted: Answer) -> Value {
    let url = submitted.is(202, "").json()["url"].as_str().unwrap().to_owned();
    eventually(|| Some(server.get(&url).json()).filter(|analysis| analysis["state"] == "done"))
}

#[test]
fn lists_filter_sort_and_page() {
    let server = Server::start(&[]);
    let selections = [
        ("", json!([1, 2, 3, 4])),
        ("collection=shop&sort=edges", json!([2, 1])),
        ("class=CQ+Application&hw_min=2", json!([1])),
        ("fhw_max=2.5&sort=-fhw&offset=1&limit=1", json!([1])),
        ("status=open", json!([4])),
        ("q=Q-2", json!([2])),
        ("q=%25", json!([])),
        ("q=%27+OR+1%3D1--", json!([])),
    ];
    for (query, ids) in selections {
        let list = server.get(&format!("/api/hypergraphs?{query}")).is(200, "").json();
        assert_eq!(
            list["hypergraphs"]
                .as_array()
                .unwrap()
                .iter()
                .map(|row| row["id"].clone())
                .collect::<Value>(),
            ids,
            "{query}"
        );
    }
    server.get("/api/hypergraphs?sort=id;DROP").is(400, "cannot sort");
    server.get("/api/hypergraphs?edgez_min=1").is(400, "no condition");
    server.get("/api/hypergraphs/99").is(404, "error");
    assert_eq!(server.get("/api/hypergraphs/1").json()["widths"][2]["upper_fraction"], "3/2");
    server.get("/api/hypergraphs/1/occurrences").is(200, TRIANGLE);
    server.get("/api/hypergraphs/1/ghw.htd").is(200, "s ghtd");
    assert_eq!(server.get("/api/export.csv?collection=shop").text().lines().count(), 3);
    assert!(
        names_in_zip(server.get("/api/export.zip?hw_max=1&format=pace").body)
            .contains(&"hypergraphs/2.hgr".into())
    );
}

#[test]
fn no_page_lets_users_text_become_markup() {
    let server = Server::start(&[]);
    let query = serde_urlencoded::to_string([("q", MARKUP)]).unwrap();
    let sent =
        json!({"name": MARKUP, "text": format!("SELECT `{MARKUP}`.a FROM `{MARKUP}`; `{MARKUP}`")})
            .to_string();
    let analysis = analysed(
        &server,
        server.request("POST /api/analyses", &["Content-Type: application/json"], sent.as_bytes()),
    );
    let pages = [
        format!("/?{query}"),
        format!("/?sort={}", &query[2..]),
        format!("/analyses/{}", analysis["id"].as_str().unwrap()),
    ];
    for page in pages.iter().map(String::as_str).chain([
        "/hypergraphs/3",
        "/report/index.html",
        "/api/hypergraphs/3/hypergraph.svg",
    ]) {
        let text = server.get(page).text();
        assert!(text.contains("img src=x") && !text.contains("<img"), "{page}");
    }
}

#[test]
fn an_analysis_finds_its_twin_and_can_be_added_once() {
    let server = Server::start(&[]);
    let analysis = analysed(
        &server,
        server.request(
            "POST /api/analyses",
            &[],
            b"p(X) :- a(X,Y), b(Z,Y). q(A) :- a(A,B), b(B,C), c(C,D), d(D,A).",
        ),
    );
    assert_eq!(
        (&analysis["hypergraphs"][0]["same_as"], &analysis["hypergraphs"][1]["same_as"]),
        (&json!(2), &Value::Null)
    );
    assert_eq!(server.get("/api/dataset").json()["hypergraphs"], 4);
    for _ in 0..2 {
        server
            .request(
                &format!(
                    "POST /api/analyses/{}/add?collection=mine",
                    analysis["id"].as_str().unwrap()
                ),
                &[],
                b"",
            )
            .is(200, r#"{"added":[2,5]}"#);
    }
    assert_eq!(server.get("/api/hypergraphs/5").json()["hw_upper"], 2);
    server.scratch.line("verify d").exits(0);
}

#[test]
fn foreign_hosts_and_origins_and_missing_tokens_are_refused() {
    let server = Server::start(&["--token", "secret"]);
    server.request("GET /", &["Host: localhost.example"], b"").is(403, "Host header");
    server.request("GET /", &["Host: localhost:1"], b"").is(200, "");
    for origin in ["Origin: http://site.example", "Origin: null", "Origin: http://127.0.0.1:1"] {
        server
            .request("POST /api/analyses", &[origin, "Authorization: Bearer secret"], b"r(a).")
            .is(403, "Origin header");
    }
    server
        .request("POST /api/analyses", &["Authorization: Bearer wrong"], b"r(a).")
        .is(401, "token");
    let analysis = analysed(
        &server,
        server.request("POST /api/analyses", &["Authorization: Bearer secret"], b"r(a)."),
    );
    server
        .request(&format!("POST /api/analyses/{}/add", analysis["id"].as_str().unwrap()), &[], b"")
        .is(401, "token");
    Server::start(&["--read-only"])
        .request("POST /api/analyses", &[], b"r(a).")
        .is(403, "read-only");
}

#[test]
fn a_refusal_names_its_limit() {
    let server = Server::start(&[
        "--max-upload",
        "64K",
        "--max-queue",
        "1",
        "--timeout",
        "600",
        "--threads",
        "1",
    ]);
    server.request("POST /api/analyses", &[], &[b' '; 300_000]).is(413, "--max-upload");
    let hard = server.scratch.read("d/hypergraphs/4.hg");
    let refusal = (0..3)
        .map(|_| server.request("POST /api/analyses", &[], hard.as_bytes()))
        .find(|answer| answer.status != 202);
    refusal.unwrap().is(429, "--max-queue");
    server.get("/").is(200, "4 hypergraphs");
    let hasty = Server::start(&["--max-time", "0.3", "--timeout", "600"]);
    assert!(
        analysed(&hasty, hasty.request("POST /api/analyses", &[], hard.as_bytes()))["message"]
            .as_str()
            .unwrap()
            .contains("--max-time")
    );
}

#[test]
fn statements_are_searched_and_proofs_are_served() {
    let server = Server::start(&[]);
    let found =
        |query: &str| server.get(&format!("/api/statements?{query}")).json()["total"].clone();
    assert_eq!(
        [
            found(""),
            found("q=JOI"),
            found("cyclic=true"),
            found("hypergraph=2&q="),
            found("q=nothing")
        ],
        [2, 1, 1, 1, 0]
    );
    assert_eq!(server.get("/api/statements/1").json()["text"], TRIANGLE);
    assert_eq!(server.get("/api/hypergraphs?q=join").json()["hypergraphs"][0]["id"], 2);
    server.get("/api/statements?cylic=true").is(400, "no parameter");
    server.get("/api/statements.csv").is(200, &server.scratch.read("d/statements.csv"));
    server.get("/report/index.html").is(200, r#"href="/statements/1""#);
    server.get("/hypergraphs/4").is(200, r#"class="mesh""#);
    server.scratch.write("proof.json", server.get("/api/hypergraphs/1/ghw.proof.json").body);
    server
        .scratch
        .line("check d/hypergraphs/1.hg proof.json")
        .exits(0)
        .says("a proof that ghw >= 2");
}

#[test]
fn an_analysis_has_downloads_and_its_page_names_no_flag() {
    let server = Server::start(&[]);
    let answer = server
        .request("POST /api/analyses", &[], b"SELECT * FROM u NATURAL JOIN v WHERE u.a = v.b")
        .json();
    let url = answer["url"].as_str().unwrap();
    eventually(|| (server.get(url).json()["state"] == "done").then_some(()));
    server.get(url).is(200, "--schema");
    assert!(!server.get(&url["/api".len()..]).is(200, "give the schema").text().contains("--"));
    server.get(&format!("{url}/hypergraphs/1/hw.htd")).is(200, "s htd");
    server.get(&format!("{url}/hypergraphs/0/hw.htd")).is(404, "no such");
}
