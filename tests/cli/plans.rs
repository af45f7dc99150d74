//! `plan`: sizes by name, and what it prints.

use crate::support::*;

const QUERY: &str = "SELECT 1 FROM orders o, items i, users u, users twin
    WHERE o.a = i.a AND i.b = u.b AND u.c = o.c AND twin.b = u.b AND twin.c = u.c";

#[test]
fn sizes_go_by_edge_or_table_and_an_equal_edge_is_still_applied() {
    let scratch = Scratch::new();
    scratch
        .write("q.sql", QUERY)
        .write("rows.csv", "name,rows\nORDERS,1000\npublic.items,20\nusers,500\ntwin,3\n");
    let plans =
        scratch.line("plan q.sql --connected --sizes rows.csv --json").exits(0).json_lines();
    assert_eq!(plans[0]["cost"], 60);
    assert_eq!(plans[0]["decomposition"][0]["cover"], serde_json::json!({"i": 1, "twin": 1}));
    assert_eq!(plans[0]["decomposition"][0]["filters"], serde_json::json!(["o", "u"]));
    scratch
        .line("plan q.sql --sizes rows.csv")
        .exits(0)
        .says("q  cost 60")
        .says("i ⋈ twin, filtered by o, u");
    scratch.line("plan q.sql --fractional").exits(0).says("cost 1.5");
}

#[test]
fn a_missing_or_wrong_size_is_an_error_with_its_place() {
    let scratch = Scratch::new();
    scratch.write("q.sql", QUERY);
    let cases = [
        ("orders,1\nitems,2\n", "q.sql:1: there is no size for u, or for its table users"),
        ("a.orders,1\nb.orders,2\n", "q.sql:1: o could have the size of a.orders or of b.orders"),
        ("name,rows\norders,-1\n", "rows.csv:2: `-1` is no number of rows"),
        ("orders,1\norders,2\n", "rows.csv:2: orders has another size"),
        ("orders 1\n", "rows.csv:1: a line must hold"),
    ];
    for (rows, complaint) in cases {
        scratch
            .write("rows.csv", rows)
            .line("plan q.sql --sizes rows.csv")
            .exits(1)
            .says(complaint);
    }
}
