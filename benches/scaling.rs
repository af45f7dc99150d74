//! How the time grows when the input grows tenfold.

mod common;

/// What is measured, the command, the smaller size, and the input of a size.
type Case = (&'static str, &'static str, usize, fn(usize) -> String);

fn repeat(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

const CASES: [Case; 9] = [
    ("a log of repeats", "ingest", 20_000, |size| {
        repeat(size, |at| {
            format!(
                "2026-01-05 [7] LOG:  statement: {}\n",
                common::query(at % 50, 6).replace('\n', " ")
            )
        })
    }),
    ("distinct statements", "ingest", 2_000, |size| {
        common::schema() + &repeat(size, |at| common::query(at, 6))
    }),
    ("DDL between statements", "convert", 3_000, |size| {
        repeat(size, |at| {
            format!("CREATE TABLE x (a int, b{at} int); SELECT * FROM x; DROP TABLE x;\n")
        })
    }),
    ("a chain of ORs", "convert", 20_000, |size| {
        format!("SELECT x.b FROM x WHERE {} x.a = 1", "x.a = 1 OR ".repeat(size))
    }),
    ("XCSP3 constraints", "convert", 50_000, |size| {
        let args = repeat(size, |at| format!("<args> x[{at}] x[{}] </args>\n", at + 1));
        format!(
            r#"<instance><variables><array id="x" size="[{}]"/></variables><constraints><group><clause> %... </clause>{args}</group></constraints></instance>"#,
            size + 1
        )
    }),
    ("a SPARQL log", "convert", 3_000, |size| {
        repeat(size, |at| format!("SELECT * {{ ?a :p{at} ?b . ?b :q ?c }}\n"))
    }),
    ("Datalog rules", "convert", 10_000, |size| {
        repeat(size, |at| format!("q(X) :- r{at}(X, Y), s(Y, Z).\n"))
    }),
    ("properties of a star", "stats", 30_000, |size| {
        repeat(size, |at| format!("e{at}(hub, v{at}, v{}),\n", at + 1))
    }),
    ("widths of a chain of triangles", "width", 2_000, |size| {
        repeat(size, |at| {
            format!("a{at}(v{at}, w{at}), b{at}(w{at}, v{0}), c{at}(v{at}, v{0}),\n", at + 1)
        })
    }),
];

fn main() -> std::io::Result<()> {
    for (name, command, size, input) in CASES {
        let mut times = Vec::new();
        for size in [size, 10 * size] {
            let (folder, mut round) = (tempfile::tempdir()?, 0);
            std::fs::write(folder.path().join("input"), input(size))?;
            times.push(common::seconds(3, || {
                round += 1;
                let flags = if command == "ingest" {
                    format!(" --no-widths --out d{round}")
                } else {
                    String::new()
                };
                common::run(folder.path(), &format!("{command} input --threads 1{flags}"));
            }));
        }
        println!("{name:<32} ten times the input takes {:.1} times as long", times[1] / times[0]);
    }
    Ok(())
}
