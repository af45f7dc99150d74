//! Points in time, in the notations of logs.

use std::fmt;

/// Milliseconds since 1970 in UTC. A time with no zone, or an unknown one, is taken as written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Time(pub i64);

pub(crate) const HOUR: i64 = 3_600_000;
pub(crate) const DAY: i64 = 24 * HOUR;

const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/// The zones whose short name has one meaning, by their hours east of UTC.
const ZONES: [(i64, &[&str]); 13] = [
    (1, &["CET", "WEST", "BST"]),
    (2, &["CEST", "EET", "SAST"]),
    (3, &["EEST", "MSK"]),
    (8, &["HKT", "AWST"]),
    (9, &["JST", "KST"]),
    (10, &["AEST"]),
    (11, &["AEDT"]),
    (12, &["NZST"]),
    (-4, &["EDT"]),
    (-5, &["EST", "CDT"]),
    (-6, &["MDT"]),
    (-7, &["MST", "PDT"]),
    (-8, &["PST"]),
];

/// The rest of a text that is being read.
struct Cursor<'a>(&'a [u8]);

impl Cursor<'_> {
    fn digits(&self) -> usize {
        self.0.iter().take_while(|byte| byte.is_ascii_digit()).count()
    }

    fn number(&mut self, digits: usize) -> Option<i64> {
        let (number, rest) = self.0.split_at_checked(digits)?;
        self.0 = rest;
        let step =
            |sum: i64, byte: &u8| byte.is_ascii_digit().then(|| sum * 10 + i64::from(byte - b'0'));
        number.iter().try_fold(0, step)
    }

    /// Passes one of these bytes, and gives it.
    fn skip(&mut self, any: &[u8]) -> Option<u8> {
        let (first, rest) = self.0.split_first().filter(|(first, _)| any.contains(first))?;
        self.0 = rest;
        Some(*first)
    }

    /// `2026-01-05`, `20260105`, `260105` or `05/Jan/2026`, as days since 1970.
    fn date(&mut self) -> Option<i64> {
        let [year, month, day] = match self.digits() {
            4 => {
                let year = self.number(4)?;
                let month = self.skip(b"-/").and_then(|_| self.number(2))?;
                [year, month, self.skip(b"-/").and_then(|_| self.number(2))?]
            }
            8 => [self.number(4)?, self.number(2)?, self.number(2)?],
            6 => [2000 + self.number(2)?, self.number(2)?, self.number(2)?],
            2 => {
                let day = self.number(2)?;
                self.skip(b"/")?;
                let month = MONTHS.iter().position(|name| self.0.starts_with(name.as_bytes()))?;
                self.0 = self.0.get(4..)?;
                [self.number(4)?, month as i64 + 1, day]
            }
            _ => return None,
        };
        let is_valid = year >= 1970 && (1..=12).contains(&month) && (1..=31).contains(&day);
        is_valid.then(|| days(year, month, day))
    }

    /// `9:00:01.25`, as milliseconds.
    fn clock(&mut self) -> Option<i64> {
        let hours = self.number(self.digits().clamp(1, 2))?;
        let minutes = self.skip(b":").and_then(|_| self.number(2))?;
        let seconds = self.skip(b":").and_then(|_| self.number(2))?;
        let mut fraction = 0;
        if self.0.get(1).is_some_and(u8::is_ascii_digit) && self.skip(b".,").is_some() {
            let digits = self.digits();
            let kept = digits.min(3);
            fraction = self.number(kept)? * 10i64.pow(3 - kept as u32);
            self.0 = &self.0[digits - kept..];
        }
        Some(((hours * 60 + minutes) * 60 + seconds) * 1000 + fraction)
    }

    /// Milliseconds east of UTC.
    fn zone(&mut self) -> Option<i64> {
        self.skip(b" ");
        if let Some(sign) = self.skip(b"+-") {
            let hours = self.number(2).filter(|hours| *hours <= 14)?;
            self.skip(b":");
            let east = hours * HOUR + self.number(2).unwrap_or(0) * 60_000;
            return Some(if sign == b'+' { east } else { -east });
        }
        let name = &self.0[..self.0.iter().take_while(|byte| byte.is_ascii_uppercase()).count()];
        if name.len() < 3 || name == b"UTC" {
            return None;
        }
        let zone =
            ZONES.iter().find(|(_, names)| names.iter().any(|known| known.as_bytes() == name));
        zone.map(|(hours, _)| hours * HOUR)
    }
}

/// Days since 1970 in the Gregorian calendar, counting years from March.
fn days(year: i64, month: i64, day: i64) -> i64 {
    let year = year - i64::from(month <= 2);
    let in_year = (153 * ((month + 9) % 12) + 2) / 5 + day - 1;
    year * 365 + year / 4 - year / 100 + year / 400 + in_year - 719_468
}

impl Time {
    /// The date and time that a text starts with.
    pub fn at_start(text: &str) -> Option<Self> {
        let mut cursor = Cursor(text.as_bytes());
        let date = cursor.date()?;
        cursor.skip(b"T :")?;
        cursor.skip(b" ");
        let clock = cursor.clock()?;
        Some(Self(date * DAY + clock - cursor.zone().unwrap_or(0)))
    }

    /// The first date and time in a line's prefix.
    pub fn within(prefix: &str) -> Option<Self> {
        let bytes = prefix.as_bytes();
        let starts_number = |at: &usize| {
            bytes[*at].is_ascii_digit() && (*at == 0 || !bytes[at - 1].is_ascii_digit())
        };
        (0..bytes.len().min(200)).filter(starts_number).find_map(|at| Self::at_start(&prefix[at..]))
    }

    /// A cell: a date and time, or the seconds since 1970, or thousandths or less of them.
    pub fn of_cell(cell: &str) -> Option<Self> {
        Self::at_start(cell.trim()).or_else(|| {
            let number: f64 = cell.trim().parse().ok()?;
            let scaled = [1e3, 1.0, 1e-3, 1e-6].map(|scale| number * scale);
            scaled.into_iter().find(|ms| (6e11..4e12).contains(ms)).map(|ms| Self(ms as i64))
        })
    }

    /// The year, the month and the day.
    pub fn date(self) -> [i64; 3] {
        let today = self.0.div_euclid(DAY);
        let year = (1969 + today / 366..).find(|year| days(year + 1, 1, 1) > today).unwrap_or(1970);
        let month = (1..=12).rev().find(|month| days(year, *month, 1) <= today).unwrap_or(1);
        [year, month, today - days(year, month, 1) + 1]
    }
}

/// `2026-01-05T09:00:01Z`, with the milliseconds if there are any.
impl fmt::Display for Time {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [year, month, day] = self.date();
        let clock = self.0.rem_euclid(DAY);
        write!(formatter, "{year}-{month:02}-{day:02}T{:02}", clock / HOUR)?;
        write!(formatter, ":{:02}:{:02}", clock / 60_000 % 60, clock / 1000 % 60)?;
        match clock % 1000 {
            0 => write!(formatter, "Z"),
            fraction => write!(formatter, ".{fraction:03}Z"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_notation_gives_the_same_instant() {
        let notations = [
            "2024-02-29 23:30:05 UTC",
            "2024-03-01 00:30:05 CET",
            "2024-02-29T18:00:05.000-05:30",
            "20240229 23:30:05,db1",
            "240229 23:30:05",
            "01/Mar/2024:01:30:05 +0200",
            "1709249405",
            "1709249405000000",
        ];
        for notation in notations {
            assert_eq!(Time::of_cell(notation), Some(Time(1_709_249_405_000)), "{notation}");
        }
        let time = Time::within("[7] 2023-12-31 9:00:01,25 x").unwrap();
        assert_eq!(time.to_string(), "2023-12-31T09:00:01.250Z");
        assert_eq!(Time::of_cell("2024-13-01 00:00:00"), None);
    }
}
