//! Fills in the query templates of TPC-DS and DSB.
//!
//! A `define` line gives the values of a `[NAME]`. A choice among texts may be a column or a function,
//! so it takes a text; any other value is a constant, and becomes a number of its own.

use std::collections::BTreeMap;

/// Keeps each line where it is.
pub(super) fn filled(template: &str) -> String {
    let (mut texts, mut sql, mut in_definition): (BTreeMap<String, Vec<String>>, _, _) =
        (BTreeMap::new(), String::new(), None::<String>);
    let mut numbers: BTreeMap<String, usize> = BTreeMap::new();
    for line in template.lines() {
        let code = line.split("--").next().unwrap_or_default().trim();
        if code.get(..7).is_some_and(|start| start.eq_ignore_ascii_case("define ")) {
            in_definition = Some(String::new());
        }
        if let Some(definition) = &mut in_definition {
            definition.push_str(code);
            if code.ends_with(';') {
                let (name, value) = definition[7..].split_once('=').unwrap_or_default();
                if value.trim_start().to_ascii_lowercase().starts_with("text") {
                    texts.insert(
                        name.trim().to_ascii_uppercase(),
                        value.split('"').skip(1).step_by(2).map(str::to_owned).collect(),
                    );
                }
                in_definition = None;
            }
        } else {
            let mut rest = line;
            while let Some((before, (name, after))) = rest
                .split_once('[')
                .and_then(|(before, open)| Some((before, open.split_once(']')?)))
            {
                let (name, next) = (name.to_ascii_uppercase(), numbers.len() + 1);
                sql.push_str(before);
                match texts.get(&name).and_then(|choices| choices.first()) {
                    Some(text) => sql.push_str(text),
                    None if name.starts_with('_') => {}
                    None => sql.push_str(&numbers.entry(name).or_insert(next).to_string()),
                }
                rest = after;
            }
            sql.push_str(rest);
        }
        sql.push('\n');
    }
    sql
}

#[cfg(test)]
mod tests {
    #[test]
    fn texts_are_chosen_and_other_values_stay_apart() {
        let template = "define YEAR = random(1998, 2002, uniform);\ndefine F = text({\"a\",1},\n{\"b\",1});\n[_LIMITA] select [F] from t where y = [YEAR] or y = [CITY.2] or z = [year];";
        assert_eq!(
            super::filled(template),
            "\n\n\n select a from t where y = 1 or y = 2 or z = 1;\n"
        );
    }
}
