//! Widths and their proofs.

use crate::support::*;

#[test]
fn known_families_have_their_known_widths() {
    let scratch = Scratch::new();
    let families = [
        ("chain", [1.0; 3]),
        ("star", [1.0; 3]),
        ("cycle --edges 9", [2.0; 3]),
        ("clique --vertices 7", [4.0, 4.0, 3.5]),
        ("rows-columns --rows 9 --columns 20", [9.0; 3]),
    ];
    for (family, widths) in families.into_iter().chain([("grid --rows 2 --columns 9", [2.0; 3])]) {
        let graph = scratch.line(&format!("generate {family}")).exits(0).out;
        let lines = scratch
            .run_with_input(&["width", "-", "--json", "--timeout", "600"], graph.as_bytes())
            .exits(0)
            .json_lines();
        assert_eq!(
            lines.iter().map(|line| line["lower"].as_f64().unwrap()).collect::<Vec<_>>(),
            widths,
            "{family}"
        );
        assert!(lines.iter().all(|line| line["exact"] == true));
    }
}
