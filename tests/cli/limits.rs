//! Past a limit: a refusal that names its flag, and the next statement still counts.

use crate::support::*;

#[track_caller]
fn refused(input: impl AsRef<[u8]>, flags: &str, limit: &str, code: i32) -> Run {
    Scratch::new()
        .write("input", input)
        .line(&format!("convert input --to json {flags}"))
        .exits(code)
        .says(limit)
}

fn nested(open: &str, middle: &str, close: &str, depth: usize) -> String {
    [open.repeat(depth), middle.to_owned(), close.repeat(depth)].concat()
}

#[test]
fn deep_nesting_is_refused_in_each_language() {
    let sql = format!(
        "SELECT 1 FROM x WHERE {};\nSELECT y.a FROM y;",
        nested("(", "a = 1", ")", 200_000)
    );
    assert_eq!(refused(sql, "", "--max-nesting", 0).shown(), "y(a)");
    refused(format!("SELECT a FROM x WHERE {} a", "NOT ".repeat(200_000)), "", "--max-nesting", 0);
    refused(format!("SELECT * {}", nested("{", "?a ?b ?c", "}", 200_000)), "", "--max-nesting", 0);
    refused(
        format!(
            "<instance><constraints>{}</constraints></instance>",
            nested("<block>", "", "</block>", 200_000)
        ),
        "",
        "--max-nesting",
        1,
    );
    refused(
        format!(
            "{{\"incidences\": [], \"metadata\": {{\"a\": {}}}}}",
            nested("[", "", "]", 200_000)
        ),
        "",
        "recursion limit",
        1,
    );
}

#[test]
fn nesting_within_the_limit_is_read() {
    let inputs = [
        (
            format!("SELECT x.a FROM x WHERE {}", nested("(x.a > 0 OR ", "x.a < 0", ")", 900)),
            "x(a)",
        ),
        (format!("SELECT a FROM {}", nested("(SELECT a FROM ", "x", ") v", 900)), "x(a)"),
        (format!("SELECT x.a FROM {}", nested("(", "x JOIN x y ON x.a = y.a", ")", 200)), "x(a)"),
        (format!("SELECT {} FROM x", nested("f(CASE WHEN a > 0 THEN ", "a", " END)", 200)), "x(a)"),
        (format!("SELECT * {}", nested("{", "?a :p ?b", "}", 900)), "triple1(a,b)"),
        (
            format!("SELECT * {{ ?a :p ?b FILTER ({}) }}", nested("(", "?a", ")", 200)),
            "triple1(a,b)",
        ),
    ];
    for (input, expected) in inputs {
        assert_eq!(
            Scratch::new()
                .write("input", input)
                .line("convert input --to json --strict")
                .exits(0)
                .shown(),
            expected
        );
    }
}

#[test]
fn long_chains_are_read_or_refused() {
    let chain = |terms: usize| {
        format!(
            "SELECT x.b FROM x WHERE {} x.a = 1;\nSELECT y.a FROM y;",
            "x.a = 1 OR ".repeat(terms)
        )
    };
    assert_eq!(
        Scratch::new()
            .write("input", chain(60_000))
            .line("convert input --to json")
            .exits(0)
            .shown(),
        "x(b) | y(a)"
    );
    assert_eq!(refused(chain(1_000_000), "", "--max-statement-size", 0).shown(), "y(a)");
    let filter = format!("SELECT * {{ ?a :p ?b FILTER ({} ?a = 1) }}", "?a = 1 || ".repeat(20_000));
    assert_eq!(
        Scratch::new().write("input", filter).line("convert input --to json").exits(0).shown(),
        "triple1(b)"
    );
}

#[test]
fn views_that_double_sixty_times_are_refused() {
    let views: String = (0..60)
        .map(|n| format!("CREATE VIEW v{} AS SELECT p.a FROM v{n} p, v{n} q;\n", n + 1))
        .collect();
    assert_eq!(
        refused(
            format!("{views}SELECT * FROM v60;\nSELECT a FROM v1;"),
            "",
            "input:61: error: the statement expands",
            0
        )
        .says("--max-expansion")
        .shown(),
        "p(a)"
    );
}

#[test]
fn huge_arrays_and_scopes_are_refused() {
    let instance = |size: &str| {
        format!(
            r#"<instance><variables><array id="x" size="{size}"/></variables><constraints><clause> x[][] </clause></constraints></instance>"#
        )
    };
    refused(instance("[9999999999][9999999999]"), "", "--max-array-size", 1);
    refused(instance("[3000][3000]"), "", "--max-scope-size", 1);
}

#[test]
fn bombs_and_deep_archives_are_refused() {
    refused(gzip("COMMIT;\n".repeat(200_000)), "--max-unpacked-size 1M", "--max-unpacked-size", 1);
    refused(
        (0..9).fold(PATH.as_bytes().to_vec(), |inner, _| gzip(inner)),
        "",
        "--max-archive-depth",
        1,
    );
    refused("r(a,b),".repeat(20_000), "--max-file-size 64K", "--max-file-size", 1);
}

#[test]
fn a_property_past_its_budget_is_an_empty_cell_until_it_gets_more() {
    let scratch = Scratch::new();
    scratch.line("generate random --vertices 40 --edges 60 --out in").exits(0);
    scratch
        .line("ingest in --out d --no-widths --max-effort 0")
        .exits(0)
        .says("raise --max-effort");
    assert_eq!(scratch.column("d/hypergraphs.csv", "vc_dim"), [""]);
    scratch.line("analyze d --timeout 0").exits(0);
    assert_ne!(scratch.column("d/hypergraphs.csv", "vc_dim"), [""]);
}

/// A search on thousands of vertices goes deep, and each level holds lists of its own.
#[test]
fn deep_searches_keep_under_the_memory_limit() {
    let scratch = Scratch::new();
    let grid = scratch.line("generate grid --rows 45").exits(0);
    scratch.write("grid.hg", grid.out);
    for flags in [["--measure", "hw"], ["--algorithm", "det-k"]] {
        let call = ["width", "grid.hg", "--at-most", "40", "--memory", "64M", "--timeout", "3"];
        let mut command = scratch.command(&[&call[..], &flags].concat());
        let child = command.stdout(std::process::Stdio::null()).spawn().unwrap().id() as i32;
        // SAFETY: the child is this test's own, and all zeros are a valid `rusage`.
        let (status, usage) = unsafe {
            let (mut status, mut usage) = (0, std::mem::zeroed::<libc::rusage>());
            assert_eq!(libc::wait4(child, &mut status, 0, &mut usage), child);
            (status, usage)
        };
        assert!(libc::WIFEXITED(status) && libc::WEXITSTATUS(status) == 0);
        assert!(usage.ru_maxrss < 150 << 10, "{flags:?}: {} KiB", usage.ru_maxrss);
    }
}
