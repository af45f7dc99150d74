//! No value reaches a dataset, wherever it stands and however it is quoted.

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::support::*;

/// Each leaves no place for an alias or a table unfilled, since a quoted word there is a name.
const QUERIES: [&str; 5] = [
    "SELECT md5 ( x.a ) AS h , CASE x.b WHEN 1 THEN 2 ELSE 3 END AS k FROM x_x WHERE x.a = 1 AND x.b IN ( 1 , 2 ) LIMIT 5",
    "INSERT_INTO_y_SELECT coalesce ( x.a , 1 ) AS h FROM x_x WHERE x.b LIKE 1 ESCAPE 1 ON DUPLICATE KEY_UPDATE_a = 1",
    "UPDATE_x_x_SET_a = 1 WHERE x.b BETWEEN 1 AND 2 OR x.c IS DISTINCT_FROM_NULL",
    "SELECT x.a AS h FROM x_x WHERE x.a [ 1 ] > ( SELECT max ( y.a + 1 ) AS m FROM y_y WHERE y.b = 1 ) ORDER BY 1",
    "SELECT x.a AS h FROM x_x WHERE x.b = 1 OPTION ( LABEL = 1 )",
];
const MARKS: [&str; 4] = ["", "`x`.a > 0 AND", "x.a::int > 0 AND", "getdate() > 0 AND"];
const SECRETS: [&str; 17] = [
    "'zqsecret'",
    "\"zqsecret\"",
    "N'zqsecret'",
    "$$zqsecret$$",
    "‘zqsecret’",
    "“a zqsecret”",
    "`zqsecret`",
    "[zqsecret]",
    "/* zqsecret */",
    "-- zqsecret\n",
    "'it\\'s zqsecret'",
    "'a'zqsecret'",
    "'zqsecret",
    "776655443",
    "776655443BD",
    "$776655443.50",
    "£776655443",
];

#[test]
fn secrets_at_every_token_are_not_stored() {
    let scratch = Scratch::new();
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut planted = Vec::new();
    for query in QUERIES {
        let tokens: Vec<&str> = query.split(' ').collect();
        let is_name = |at: &usize| {
            tokens[at - 1] == "AS"
                || tokens[at - 1] == "FROM"
                || tokens[*at] == "AS"
                || tokens[*at] == "FROM"
        };
        for at in (1..tokens.len()).filter(|at| !is_name(at)) {
            for secret in SECRETS {
                let text = [&tokens[..at], &[secret], &tokens[at + 1..]]
                    .concat()
                    .join(" ")
                    .replace('_', " ");
                planted.push(text.replacen(
                    "WHERE",
                    &format!("WHERE {}", MARKS.choose(&mut random).unwrap()),
                    1,
                ));
            }
        }
    }
    for (number, text) in planted.iter().enumerate() {
        scratch.write(&format!("in/{number}.sql"), text);
    }
    scratch.line("ingest in --out d --no-widths").exits(0);
    assert!(
        scratch.csv("d/occurrences.csv").len() > 500 && scratch.csv("d/problems.csv").len() > 500
    );
    for file in walkdir::WalkDir::new(scratch.path("d"))
        .into_iter()
        .map(Result::unwrap)
        .filter(|entry| entry.file_type().is_file())
    {
        let content = String::from_utf8_lossy(&std::fs::read(file.path()).unwrap()).into_owned();
        let leaks = content.match_indices("zqsecret").chain(content.match_indices("776655443"));
        let around = |(at, _): (usize, &str)| {
            &content[content.floor_char_boundary(at.saturating_sub(90))
                ..content.ceil_char_boundary(at + 30)]
        };
        let leaks: Vec<&str> = leaks.map(around).take(12).collect();
        assert!(leaks.is_empty(), "{}: {leaks:#?}", file.path().display());
    }
}
