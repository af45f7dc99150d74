//! Counts and durations as exports and spreadsheets write them.

const GROUP_MARKS: [char; 6] = [',', '.', ' ', '\'', '\u{a0}', '\u{202f}'];

/// `1234`, `1234.0`, or with marks between groups of three digits.
pub(super) fn whole_number(text: &str) -> Option<u64> {
    let zeros = [".0", ",0", ".00", ",00"].iter().find_map(|zeros| text.strip_suffix(zeros));
    let mut groups = zeros.unwrap_or(text).split(GROUP_MARKS);
    let first = groups.next()?;
    let rest: Vec<&str> = groups.collect();
    if rest.iter().any(|group| group.len() != 3) || (!rest.is_empty() && first.len() > 3) {
        return None;
    }
    [first, &rest.concat()].concat().parse::<i64>().ok()?.try_into().ok()
}

/// With a decimal point or comma. `1,234` could be either, and is refused.
fn decimal(text: &str) -> Option<f64> {
    let plain = text.replace(&GROUP_MARKS[2..], "");
    let plain = match (plain.rfind(','), plain.rfind('.')) {
        (Some(comma), Some(point)) if comma > point => plain.replace('.', "").replace(',', "."),
        (Some(_), Some(_)) => plain.replace(',', ""),
        (Some(_), None) if plain.matches(',').count() > 1 => plain.replace(',', ""),
        (Some(comma @ 1..=3), None) if plain.len() - comma == 4 && !plain.starts_with('0') => {
            return None;
        }
        _ => plain.replace(',', "."),
    };
    plain.parse().ok().filter(|number: &f64| (0.0..1e24).contains(number))
}

/// `2.5ms`, `00:00:01.5`, or a number of units of `scale` milliseconds.
pub(super) fn milliseconds(text: &str, scale: Option<f64>) -> Option<f64> {
    const UNITS: [(&str, f64); 7] = [
        ("ms", 1.0),
        ("us", 1e-3),
        ("µs", 1e-3),
        ("ns", 1e-6),
        ("ps", 1e-9),
        ("s", 1e3),
        ("min", 6e4),
    ];
    if text.contains(':') {
        let seconds = text
            .split(':')
            .try_fold(0.0, |sum, part| Some(sum * 60.0 + part.parse::<f64>().ok()?))?;
        return (0.0..1e12).contains(&seconds).then_some(seconds * 1e3);
    }
    let named = UNITS.iter().find_map(|(unit, scale)| Some((text.strip_suffix(unit)?, *scale)));
    let (number, scale) = named.or(scale.map(|scale| (text, scale)))?;
    Some(decimal(number)? * scale)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_are_read_unless_they_are_ambiguous() {
        for text in ["1234.5", "1.234,5", "1,234.5", "1234,5", "1.2345 s", "00:00:01.2345"] {
            assert!((milliseconds(text, Some(1.0)).unwrap() - 1234.5).abs() < 1e-9, "{text}");
        }
        assert_eq!(milliseconds("1,234", Some(1.0)), None);
        assert_eq!(milliseconds("12", None), None);
        assert_eq!(milliseconds("NaN", Some(1.0)), None);
    }
}
