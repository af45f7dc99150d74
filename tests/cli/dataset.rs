//! `ingest`, `analyze`, `verify`, `import` and `export`.

use crate::support::*;

fn small() -> Scratch {
    let scratch = Scratch::new();
    scratch
        .write("shop/schema.sql", SCHEMA)
        .write("shop/q.sql", format!("{TRIANGLE};\n{PATH};"))
        .write("other/=cmd.hg", "x(q,p), y(q,r).");
    scratch.line("ingest shop other --out d").exits(0);
    scratch
}

#[test]
fn isomorphic_hypergraphs_share_a_row_and_keep_their_places() {
    let scratch = small();
    let header = "id,name,occurrences,vertices,edges,arity,degree,bip,bmip3,bmip4,vc_dim,hw_lower,hw_upper,ghw_lower,ghw_upper,fhw_lower,fhw_upper,cyclic";
    assert_eq!(
        scratch.read("d/hypergraphs.csv"),
        format!(
            "{header}\n1,q-1,1,4,3,3,2,1,0,0,1,2,2,2,2,1.5,1.5,1\n2,q-2,2,3,2,2,2,1,0,0,1,1,1,1,1,1,1,0\n"
        )
    );
    let rows = "1,q-1,shop,CQ Application,shop/q.sql,1,1,\n2,q-2,shop,CQ Application,shop/q.sql,2,1,\n2,'=cmd,other,,other/=cmd.hg,1,1,\n";
    assert_eq!(
        scratch.read("d/occurrences.csv"),
        format!("hypergraph,name,collection,class,source,line,count,notes\n{rows}")
    );
    scratch.line("check d/hypergraphs/1.hg d/decompositions/1.fhw.json").exits(0).says("3/2");
}

#[test]
fn a_file_again_changes_nothing_and_a_changed_one_replaces_what_it_gave() {
    let scratch = small();
    let before = scratch.read("d/occurrences.csv");
    scratch.line("ingest ./other/../shop other --out d").exits(0).says("3 unchanged");
    assert_eq!(scratch.read("d/occurrences.csv"), before);
    scratch.write("shop/q.sql", "SELECT * FROM r;").line("ingest shop --out d").exits(0);
    assert_eq!(scratch.column("d/hypergraphs.csv", "id"), ["2", "3"]);
    assert!(!scratch.path("d/hypergraphs/1.hg").exists());
    scratch.write("shop/q.sql", TRIANGLE).line("ingest shop --out d --no-widths").exits(0);
    assert_eq!(
        (
            scratch.column("d/hypergraphs.csv", "id"),
            scratch.column("d/hypergraphs.csv", "hw_upper")
        ),
        (vec!["1".into(), "2".into()], vec!["2".into(), "1".into()])
    );
    scratch.line("verify d").exits(0).says("0 faults");
}

#[test]
fn ids_do_not_depend_on_the_threads() {
    let scratch = Scratch::new();
    scratch
        .line("generate random --count 150 --vertices 5..7 --edges 3..4 --arity 2..3 --out in")
        .exits(0);
    scratch.write(
        "in/q.sql",
        (0..3000)
            .map(|n| {
                format!(
                    "SELECT 1 FROM x, y WHERE x.a{} = y.b AND x.a{} = y.c{};\n",
                    n % 7,
                    n % 11,
                    n % 31
                )
            })
            .collect::<String>(),
    );
    for threads in [1, 5] {
        scratch
            .line(&format!("ingest in --out d{threads} --no-widths --threads {threads}"))
            .exits(0);
    }
    assert!(
        ["hypergraphs.csv", "occurrences.csv"]
            .iter()
            .all(|file| scratch.read(&format!("d1/{file}")) == scratch.read(&format!("d5/{file}")))
    );
}

#[test]
fn analyze_takes_filters_and_skips_what_has_had_as_much_time() {
    let scratch = Scratch::new();
    scratch
        .write("in/a.hg", "r(a,b), s(b,c), t(c,a).")
        .line("generate grid --rows 25 --out in")
        .exits(0);
    scratch.line("ingest in --out d --no-widths").exits(0);
    scratch.line("analyze d --timeout 600 --where edges<10").exits(0).says("1 hypergraph with");
    assert_eq!(scratch.column("d/hypergraphs.csv", "ghw_lower"), ["2", ""]);
    scratch.line("analyze d --timeout 0.05").exits(0).says("1 hypergraph with");
    scratch.line("analyze d --timeout 0.05").exits(0).says("0 hypergraphs with");
    let upper = || scratch.column("d/hypergraphs.csv", "ghw_upper")[1].parse::<u32>().unwrap();
    let before = upper();
    scratch.line("analyze d --timeout 0.051").exits(0).says("1 hypergraph with");
    assert!(upper() <= before);
    scratch.line("analyze d --collection typo").exits(2).says("it has: in");
}

#[test]
fn verify_finds_each_kind_of_damage() {
    let in_store = [
        (
            "UPDATE bounds SET decomposition = '[[null,[0],[[0,\"1\"]]]]' WHERE hypergraph = 1 AND measure = 'hw'",
            "the stored decomposition is invalid",
        ),
        (
            "UPDATE bounds SET lower = '3' WHERE hypergraph = 1 AND measure = 'fhw'",
            "proof is not about",
        ),
        (
            "UPDATE bounds SET lower = '3', proof = NULL WHERE hypergraph = 1 AND measure = 'fhw'",
            "contradict",
        ),
        (
            "UPDATE bounds SET upper = '1' WHERE hypergraph = 1",
            "is not the width of the stored decomposition",
        ),
        ("UPDATE hypergraphs SET ghw_upper = 7", "contradicts its stored bounds"),
        ("UPDATE hypergraphs SET bip = 7", "bip is 1, not 7"),
        ("DELETE FROM occurrences WHERE id = 3", "do not add up"),
    ];
    for (damage, complaint) in in_store {
        let scratch = small();
        scratch.sql("d", damage);
        scratch.line("verify d").exits(1).says(complaint);
    }
    let scratch = small();
    std::fs::remove_file(scratch.path("d/decompositions/1.hw.json")).unwrap();
    scratch
        .write("d/hypergraphs/2.hg", "r(a).")
        .write("d/hypergraphs/9.hg", "")
        .line("verify d")
        .exits(1)
        .says("1.hw.json")
        .says("2.hg: the file differs")
        .says("3 faults");
    scratch.line("report d").exits(0);
    scratch.line("verify d").exits(0);
}

#[test]
fn import_checks_and_tightens() {
    let scratch = Scratch::new();
    scratch
        .write("in/ring.hg", "r(a,b), s(b,c), t(c,d), u(d,a).")
        .line("ingest in --out d --no-widths")
        .exits(0);
    scratch
        .write("1.htd", "s htd 1 1 4 4\nb 1 1 2 3 4\nw 1 1 1\n")
        .line("import d 1.htd")
        .exits(1)
        .says("invalid for hypergraph 1");
    scratch
        .write("ring.gml", "graph [ node [ id 1 label \"{r, s, t} {a, b, c, d}\" ] ]")
        .line("import d ring.gml")
        .exits(0)
        .says("hw <= 3: a gain");
    scratch
        .write("theirs/x.hgr", "p htd 4 4\n1 1 3\n2 2 4\n3 1 2\n4 3 4\n")
        .write("theirs/x.htd", "s htd 1 2 4 4\nb 1 1 2 3 4\nw 1 1 1\nw 1 2 1\n");
    scratch.line("import d theirs").exits(0).says("hw <= 2: a gain");
    scratch.line("import d ring.gml").exits(0).says("no gain");
    assert_eq!(scratch.column("d/hypergraphs.csv", "fhw_upper"), ["2"]);
    scratch.line("verify d").exits(0);
}

#[test]
fn exports_hold_the_chosen_part_with_witnesses_that_check() {
    let scratch = small();
    for (format, graph, tree) in
        [("hg", "hg", "gml"), ("pace", "hgr", "htd"), ("hif", "hif.json", "json")]
    {
        scratch
            .line(&format!("export d --where hw>=2 --to {format} --out {format}"))
            .exits(0)
            .says("exported 1 hypergraph");
        scratch
            .line(&format!(
                "check {format}/hypergraphs/1.{graph} {format}/decompositions/1.fhw.{tree}"
            ))
            .exits(0)
            .says("3/2");
    }
    scratch.line("export d --out hg").exits(1).says("is not empty");
    scratch.line("export d --collection other --out part.zip").exits(0);
    let names = names_in_zip(std::fs::read(scratch.path("part.zip")).unwrap());
    assert!(
        names.contains(&"hypergraphs/2.hg".into())
            && names.contains(&"CARD.md".into())
            && !names.contains(&"hypergraphs/1.hg".into())
    );
    scratch.line("export d --to parquet --out tables").exits(0);
    let reader = parquet::file::reader::SerializedFileReader::new(
        std::fs::File::open(scratch.path("tables/hypergraphs.parquet")).unwrap(),
    )
    .unwrap();
    let rows: Vec<String> = reader.into_iter().map(|row| row.unwrap().to_string()).collect();
    assert!(
        rows.len() == 2
            && rows[0].starts_with(r#"{id: 1, name: "q-1""#)
            && rows[0].ends_with("fhw_upper: 1.5, cyclic: 1}"),
        "{rows:?}"
    );
}

#[test]
fn a_newer_format_and_a_foreign_folder_are_refused_untouched() {
    let scratch = small();
    scratch.sql("d", "PRAGMA user_version = 3");
    let before = std::fs::read(scratch.path("d/dataset.sqlite")).unwrap();
    for command in
        ["ingest shop --out d", "analyze d", "verify d", "report d", "merge d", "serve d"]
    {
        scratch.line(command).exits(1).says("format version 3, which is newer");
    }
    assert!(std::fs::read(scratch.path("d/dataset.sqlite")).unwrap() == before);
    scratch
        .write("mine/hypergraphs/1.hg", "r(a).")
        .line("ingest shop --out mine")
        .exits(1)
        .says("would be overwritten");
}

#[test]
fn proofs_are_checked_once_and_a_false_one_is_caught() {
    let scratch = small();
    scratch.line("verify d --proofs").exits(0).says("6 passed, 0 had passed before, 0 invalid");
    scratch.line("verify d --proofs").exits(0).says("0 passed, 6 had passed before");
    assert_eq!(scratch.column("d/report/proofs.csv", "checked"), ["2", "2", "2"]);
    scratch.line("export d --to pace --out x").exits(0);
    scratch
        .line("check x/hypergraphs/1.hgr x/proofs/1.fhw.json")
        .exits(0)
        .says("a proof that fhw >= 3/2");
    // The triangle's proof, moved to the path.
    let triangle = "(SELECT lower, proof FROM bounds WHERE hypergraph = 1 AND measure = 'hw')";
    scratch.sql("d", &format!("UPDATE bounds SET (lower, proof) = {triangle}, upper = NULL, decomposition = NULL WHERE hypergraph = 2 AND measure = 'hw'"));
    scratch.line("verify d --proofs").exits(1).says("hypergraph 2, hw: the proof is invalid");
}

#[test]
fn remove_takes_out_a_source_a_collection_or_a_hypergraph() {
    for (choice, left) in [
        ("--source shop/q.sql", &["'=cmd"][..]),
        ("--collection other", &["q-1", "q-2"]),
        ("--id 2", &["q-1"]),
    ] {
        let scratch = small();
        scratch.line(&format!("remove d {choice}")).exits(0).says("removed");
        assert_eq!(scratch.column("d/occurrences.csv", "name"), left);
        assert_eq!(
            scratch.csv("d/statements.csv").len(),
            left.iter().filter(|name| name.starts_with('q')).count()
        );
        scratch.line("verify d").exits(0);
    }
}

#[test]
fn a_missing_input_makes_no_dataset_and_a_damaged_store_gets_advice() {
    let scratch = small();
    scratch.line("ingest nowhere --out fresh").exits(1).says("nowhere");
    assert!(!scratch.path("fresh").exists());
    scratch.line("convert other/=cmd.hg --out one.hgr").exits(0);
    assert!(scratch.read("one.hgr").contains("p htd 3 2"));
    scratch.write("d/dataset.sqlite", [7; 9000]).line("report d").exits(1).says("damaged");
}
