//! Folders, archives, compression and encodings.

use std::io::Write;

use crate::support::*;

const QUERY: &str = "SELECT é.a FROM é\nWHERE é.b > 1;\n";

fn zip(name: &str, content: &[u8]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(content).unwrap();
    archive.finish().unwrap().into_inner()
}

#[test]
fn each_packing_and_encoding_gives_the_result_of_the_clean_file() {
    let (scratch, bytes) = (Scratch::new(), QUERY.as_bytes());
    let mut bz = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    let mut xz =
        lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
    let mut lzma = lzma_rust2::LzmaWriter::new_use_header(
        Vec::new(),
        &lzma_rust2::LzmaOptions::with_preset(0),
        None,
    )
    .unwrap();
    [&mut bz as &mut dyn Write, &mut xz, &mut lzma]
        .into_iter()
        .for_each(|encoder| encoder.write_all(bytes).unwrap());
    let variants = [
        [gzip(&bytes[..9]), gzip(&bytes[9..])].concat(),
        bz.finish().unwrap(),
        xz.finish().unwrap(),
        lzma.finish().unwrap(),
        zstd::encode_all(bytes, 1).unwrap(),
        zip("a", &gzip(tar(&[("../../b", &zip("/c", bytes))]))),
        format!("\u{feff}{}", QUERY.replace('\n', "\r\n")).into_bytes(),
        QUERY.replace('\n', "\r").into_bytes(),
        QUERY.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!("\u{feff}{QUERY}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(QUERY).0.into_owned(),
    ];
    for (at, variant) in variants.iter().enumerate() {
        assert_eq!(
            scratch.write("file", variant).line("convert file --to json").exits(0).shown(),
            "é(a,b)",
            "{at}"
        );
        assert_eq!(
            scratch.run_with_input(&["convert", "-", "--to", "json"], variant).exits(0).shown(),
            "é(a,b)",
            "{at}"
        );
    }
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 1);
}

#[test]
fn a_folder_that_nobody_cleaned_loses_nothing_silently() {
    let scratch = Scratch::new();
    let cut = gzip((0..9000).map(|n| format!("SELECT x.c{} FROM x;\n", n % 3)).collect::<String>());
    scratch
        .write("in/README.md", "# Logs\n\nSELECT a FROM b;\n")
        .write("in/cut.gz", &cut[..cut.len() - 12])
        .write("in/empty", "");
    scratch.write("in/image.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR").write("in/q.sql", TRIANGLE);
    std::os::unix::fs::symlink(".", scratch.path("in/loop")).unwrap();
    std::os::unix::fs::symlink("nowhere", scratch.path("in/dangling")).unwrap();
    std::os::unix::fs::symlink("q.sql", scratch.path("in/same.sql")).unwrap();
    for _ in 0..2 {
        scratch.line("ingest in --out in/d").exits(1);
        let mut problems: Vec<String> = scratch
            .csv("in/d/problems.csv")
            .iter()
            .map(|row| format!("{} {}", &row["source"][3..], row["severity"]))
            .collect();
        problems.sort();
        assert_eq!(
            problems,
            [
                "README.md warning",
                "cut.gz fatal",
                "d skipped",
                "dangling fatal",
                "empty skipped",
                "image.png skipped",
                "loop skipped",
                "same.sql skipped"
            ]
        );
        assert_eq!(scratch.column("in/d/hypergraphs.csv", "hw_upper"), ["1", "2"]);
    }
}

#[test]
fn the_exit_status_tells_a_statement_from_a_file_from_a_call() {
    let scratch = Scratch::new();
    scratch.write("q.sql", format!("SELECT FROM;\n{PATH};"));
    scratch.line("convert q.sql").exits(0).says("q.sql:1: error");
    scratch.line("convert q.sql --strict").exits(1);
    assert_eq!(
        scratch.line("convert missing q.sql --to json").exits(1).says("missing: fatal").shown(),
        "r(b)"
    );
    scratch.line("convert q.sql --to nothing").exits(2);
    assert_eq!(scratch.line("convert q.sql --quiet").err, "");
}
