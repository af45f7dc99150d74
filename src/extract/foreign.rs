//! Formats that are known and not read, each with what to do in its place.

use super::{Output, Severity};
use crate::input::has_ending;

pub(super) struct Foreign {
    name: &'static str,
    advice: &'static str,
    /// Whether it surely holds queries or constraints, which are then lost.
    is_loss: bool,
}

const REPACK: &str = "unpack it, or pack it with gzip, bzip2, xz, zstd, zip or tar";
const EXPORT: &str = "export it as CSV, JSON or Parquet";

const SIGNATURES: [(&[u8], Foreign); 11] = [
    (
        b"SQLite format 3\0",
        Foreign::data("an SQLite database", "`sqlite3 FILE .schema` prints its schema"),
    ),
    (
        b"PGDMP",
        Foreign::data("a pg_dump archive", "`pg_restore --schema-only --file -` prints its schema"),
    ),
    (b"\xfebin", Foreign::loss("a MySQL binary log", "`mysqlbinlog FILE` prints its statements")),
    (b"7z\xbc\xaf\x27\x1c", Foreign::loss("a 7z archive", REPACK)),
    (b"Rar!\x1a\x07", Foreign::loss("a RAR archive", REPACK)),
    (b"\x04\x22\x4d\x18", Foreign::loss("an LZ4 file", REPACK)),
    (
        b"\xd0\xcf\x11\xe0",
        Foreign::data("an old Office file, such as .xls", "save it as .xlsx or CSV"),
    ),
    (b"Obj\x01", Foreign::data("an Avro file", EXPORT)),
    (b"ARROW1\0", Foreign::data("an Arrow file", EXPORT)),
    (
        b"\xff\xfe\x90\x02\x09\0",
        Foreign::loss("a SQL Server trace file", "export it as XML or CSV"),
    ),
    (b"\x5a\x37\xab\xef", Foreign::loss("an Extended Events file", "export it as XML or CSV")),
];

impl Foreign {
    const fn data(name: &'static str, advice: &'static str) -> Self {
        Self { name, advice, is_loss: false }
    }

    const fn loss(name: &'static str, advice: &'static str) -> Self {
        Self { name, advice, is_loss: true }
    }

    pub fn report(&self, output: &mut Output<'_>) {
        let severity = if self.is_loss { Severity::Warning } else { Severity::Skipped };
        let message = format!("this is {}, which is not read; {}", self.name, self.advice);
        output.problem(None, severity, "format not read", message);
    }
}

/// By a file's first 16 bytes.
pub(super) fn binary(start: &[u8], source: &str) -> Option<Foreign> {
    if start.get(8..12) == Some(b"DUCK") && start.contains(&0) {
        return Some(Foreign::data("a DuckDB database", "`duckdb FILE .schema` prints its schema"));
    }
    if start.starts_with(b"ORC") && has_ending(source, "orc") {
        return Some(Foreign::data("an ORC file", EXPORT));
    }
    SIGNATURES
        .into_iter()
        .find(|(signature, _)| start.starts_with(signature))
        .map(|(_, known)| known)
}

pub(super) fn text(head: &str, source: &str) -> Option<Foreign> {
    let is_code = |line: &&str| !line.is_empty() && !line.starts_with(['%', '/', '*']);
    let mut lines = head.lines().map(str::trim).filter(is_code);
    let first = lines.clone().next().unwrap_or_default().to_ascii_lowercase();
    let is_model =
        |line: &str| line.starts_with("include \"") || line.starts_with("constraint forall");
    let declares = ["include \"", "int:", "var ", "array", "set of ", "enum ", "par "]
        .iter()
        .any(|start| first.starts_with(start));
    let is_minizinc = has_ending(source, "mzn")
        || has_ending(source, "dzn")
        || (declares
            && head.contains("constraint")
            && (lines.any(is_model) || !super::flatzinc::starts_like(head)));
    let pattern =
        ["match", "optional match", "merge"].iter().find_map(|verb| first.strip_prefix(verb));
    let is_cypher = has_ending(source, "cypher")
        || (pattern.is_some_and(|rest| rest.contains('('))
            && ["]-", ")--", "RETURN ", "return "].iter().any(|mark| head.contains(mark))
            && !first.contains(" into "));
    if is_minizinc {
        Some(Foreign::loss(
            "a MiniZinc model or its data",
            "`minizinc --compile` makes FlatZinc of it",
        ))
    } else {
        is_cypher.then_some(Foreign::loss("Cypher", "write its patterns as Datalog or SPARQL"))
    }
}
