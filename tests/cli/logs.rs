//! Server logs and exports.

use crate::support::*;

#[test]
fn the_cases_give_their_hypergraphs() {
    run_cases(Scratch::new().write("schema.sql", SCHEMA), include_str!("../cases/logs.txt"));
}

#[test]
fn envelopes_carry_any_form() {
    run_cases(Scratch::new().write("schema.sql", SCHEMA), include_str!("../cases/envelopes.txt"));
}

#[test]
fn what_no_reader_takes_gets_a_warning() {
    run_cases(Scratch::new().write("schema.sql", SCHEMA), include_str!("../cases/net.txt"));
}

#[test]
fn later_lines_decide_where_the_first_ones_say_nothing() {
    let record = format!("2026-01-05 09:00:00 UTC [7] LOG:  statement: {PATH}\n");
    let inputs = [
        "starting up\n".repeat(9000) + &record,
        "{\"event\": \"start\"}\n".repeat(9000) + &format!("{{\"ran\": \"{PATH}\"}}\n"),
        format!("n,ran\n{}2,{PATH}\n", "1,nothing\n".repeat(9000)),
        "-- a licence\n".repeat(9000) + PATH,
    ];
    for input in inputs {
        let run = Scratch::new().write("input", input).line("convert input --to json --strict");
        assert_eq!(run.exits(0).shown(), "r(b)");
    }
}

#[test]
fn parquet_files_and_workbooks_are_tables() {
    use parquet::data_type::ByteArrayType;
    use std::io::Write;
    let scratch = Scratch::new();
    let schema = parquet::schema::parser::parse_message_type(
        "message m { required binary query (STRING); }",
    );
    let snappy = parquet::file::properties::WriterProperties::builder()
        .set_compression(parquet::basic::Compression::SNAPPY);
    let mut writer = parquet::file::writer::SerializedFileWriter::new(
        Vec::new(),
        schema.unwrap().into(),
        snappy.build().into(),
    )
    .unwrap();
    let mut group = writer.next_row_group().unwrap();
    let mut column = group.next_column().unwrap().unwrap();
    column.typed::<ByteArrayType>().write_batch(&[PATH.into()], None, None).unwrap();
    column.close().and_then(|()| group.close()).unwrap();
    let parquet = writer.into_inner().unwrap();

    let text = |place: &str, text: &str| {
        format!(r#"<c r="{place}" t="inlineStr"><is><t>{text}</t></is></c>"#)
    };
    let rows = format!(
        r#"<row r="1">{}</row><row r="2">{}{}</row><row r="3">{}<c r="C3"><v>12</v></c></row>"#,
        text("A1", "Monday"),
        text("B2", "query"),
        text("C2", "calls"),
        text("B3", PATH)
    );
    let link = |kind: &str, target: &str| {
        let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        format!(
            r#"<Relationships><Relationship Id="rId1" Type="{kinds}/{kind}" Target="{target}"/></Relationships>"#
        )
    };
    let parts = [
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        (
            "xl/workbook.xml",
            r#"<workbook><sheets><sheet name="a" sheetId="1" r:id="rId1"/></sheets></workbook>"#
                .to_owned(),
        ),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/sheet1.xml")),
        (
            "xl/worksheets/sheet1.xml",
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ),
    ];
    let mut book = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in parts {
        book.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        book.write_all(content.as_bytes()).unwrap();
    }
    scratch.write("in/a", gzip(&parquet)).write("in/b", book.finish().unwrap().into_inner());
    scratch.line("ingest in --out d --no-widths --strict").exits(0);
    assert_eq!(scratch.column("d/occurrences.csv", "count"), ["1", "12"]);
    assert_eq!(scratch.column("d/occurrences.csv", "line"), ["1", "3"]);
    scratch
        .write("cut", &parquet[..parquet.len() - 9])
        .line("convert cut")
        .exits(1)
        .says("Parquet file is damaged");
    scratch.write("db", "SQLite format 3\0").line("convert db").exits(0).says("an SQLite database");
}

#[test]
fn repeats_share_a_row_that_counts_executions() {
    let scratch = Scratch::new();
    let record = |message: String| format!("2026-01-05 09:00:00 UTC [7] LOG:  {message}\n");
    let runs = (0..5).flat_map(|n| {
        [
            format!("duration: 1 ms  bind p: {PATH} WHERE r.a > {n}"),
            format!("execute p: {PATH}  WHERE r.a > {n}"),
        ]
    });
    scratch.write(
        "in/a.log",
        runs.chain([format!("duration: 1 ms  bind q: {TRIANGLE}")]).map(record).collect::<String>(),
    );
    scratch
        .write("in/b.csv", format!("query,calls\n\"{TRIANGLE}\",\"1,200\"\n\"{TRIANGLE}\",34\n"));
    scratch.line("ingest in --out d").exits(0);
    assert_eq!(scratch.column("d/occurrences.csv", "count"), ["5", "1", "1234"]);
    assert_eq!(scratch.column("d/hypergraphs.csv", "occurrences"), ["5", "1235"]);
    assert_eq!(scratch.column("d/report/workload.csv", "share"), ["99.6%"]);
}

#[test]
fn a_last_record_with_no_line_break_is_flagged() {
    let scratch = Scratch::new();
    scratch.write("a.log", format!("2026-01-05 09:00:00 UTC [7] LOG:  statement: {PATH}"));
    scratch
        .line("convert a.log --strict")
        .exits(1)
        .says("a.log:1: warning: the log ends inside this record");
}

#[test]
fn the_summary_says_how_often_a_schema_would_have_helped() {
    Scratch::new()
        .write("q.sql", "SELECT * FROM x, y WHERE a = b; SELECT x.a FROM x;")
        .line("ingest q.sql --out d")
        .exits(0)
        .says("would have helped 1 statement");
}
