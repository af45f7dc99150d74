//! Exact weights and widths.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, LazyLock};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// An exact rational number, written `2` or `3/2`. Decimals such as `1.5` and `25e-2` parse too.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Fraction(pub(crate) Arc<BigRational>);

/// Nearly every weight is 1, so all those share one number.
static ONE: LazyLock<Fraction> = LazyLock::new(|| Fraction::of(BigRational::one()));

impl Fraction {
    pub(crate) fn new(numerator: usize, denominator: usize) -> Self {
        Self::reduced(numerator as u128, denominator as u128)
    }

    pub(crate) fn reduced(numerator: u128, denominator: u128) -> Self {
        let common = gcd(numerator, denominator);
        Self::of(BigRational::new_raw((numerator / common).into(), (denominator / common).into()))
    }

    /// The numerator and denominator, where they are so small that machine words can work on them.
    fn small(&self) -> Option<(u64, u64)> {
        Some((self.0.numer().to_u32()?.into(), self.0.denom().to_u32()?.into()))
    }

    pub(crate) fn of(value: BigRational) -> Self {
        Self(Arc::new(value))
    }

    /// The value times `factor`, rounded up.
    pub(crate) fn in_units(&self, factor: usize) -> usize {
        Self::of(&*self.0 * BigInt::from(factor)).ceil()
    }

    /// The largest multiple of 1 / `parts` that is not above it.
    pub(crate) fn rounded_down(&self, parts: usize) -> Self {
        Self::new(Self::of(&*self.0 * BigInt::from(parts)).floor(), parts)
    }

    /// The nearest float.
    pub fn to_f64(&self) -> f64 {
        match self.small() {
            Some((numerator, denominator)) => numerator as f64 / denominator as f64,
            None => self.0.to_f64().unwrap_or(f64::INFINITY),
        }
    }

    /// The value, if it is a whole number.
    pub fn to_whole(&self) -> Option<usize> {
        self.0.is_integer().then(|| self.0.numer().to_usize()).flatten()
    }

    pub(crate) fn floor(&self) -> usize {
        self.to_whole().or_else(|| self.0.floor().numer().to_usize()).unwrap_or(usize::MAX)
    }

    pub(crate) fn ceil(&self) -> usize {
        self.to_whole().or_else(|| self.0.ceil().numer().to_usize()).unwrap_or(usize::MAX)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    pub(crate) fn is_one(&self) -> bool {
        self.0.is_one()
    }

    pub(crate) fn is_negative(&self) -> bool {
        self.0.is_negative()
    }

    /// A JSON number: whole where the value is.
    #[cfg(feature = "extract")]
    pub(crate) fn to_json(&self) -> serde_json::Value {
        self.to_whole().map_or_else(|| self.to_f64().into(), Into::into)
    }
}

impl From<usize> for Fraction {
    fn from(whole: usize) -> Self {
        if whole == 1 { ONE.clone() } else { Self::of(BigRational::from_integer(whole.into())) }
    }
}

impl<'a> std::iter::Sum<&'a Fraction> for Fraction {
    fn sum<I: Iterator<Item = &'a Fraction>>(terms: I) -> Self {
        // Small terms add up over a common denominator, for as long as that stays small.
        let mut numerator: u128 = 0;
        let mut denominator: u64 = 1;
        let mut rest: Option<BigRational> = None;
        for term in terms {
            let small = term.small().filter(|_| denominator <= u32::MAX.into());
            let Some((top, bottom)) = small else {
                rest = Some(rest.unwrap_or_default() + &*term.0);
                continue;
            };
            if !denominator.is_multiple_of(bottom) {
                let factor = bottom / gcd(bottom.into(), denominator.into()) as u64;
                numerator *= u128::from(factor);
                denominator *= factor;
            }
            numerator += u128::from(top) * u128::from(denominator / bottom);
        }
        let sum = Self::reduced(numerator, denominator.into());
        rest.map_or_else(|| sum.clone(), |rest| Self::of(rest + &*sum.0))
    }
}

impl Ord for Fraction {
    fn cmp(&self, other: &Self) -> Ordering {
        match self.small().zip(other.small()) {
            Some(((a, b), (c, d))) => (a * d).cmp(&(c * b)),
            None => self.0.cmp(&other.0),
        }
    }
}

impl PartialOrd for Fraction {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl fmt::Display for Fraction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&self.0.to_string())
    }
}

impl FromStr for Fraction {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self, crate::Error> {
        let parsed = if text.contains('/') { text.parse().ok() } else { decimal(text) };
        parsed.map(Self::of).ok_or_else(|| {
            crate::Error::new(format!("`{text}` is no number; write it like 2, 1.5 or 3/2"))
        })
    }
}

/// As a string, since JSON's numbers are not exact.
impl serde::Serialize for Fraction {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> serde::Deserialize<'de> for Fraction {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

fn decimal(text: &str) -> Option<BigRational> {
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, tail) = digits.split_once('.').unwrap_or((digits, ""));
    if text.contains('_') || !tail.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let mantissa: BigInt = format!("{whole}{tail}").parse().ok()?;
    let shift = i32::from(exponent.parse::<i16>().ok()?) - i32::try_from(tail.len()).ok()?;
    Some(BigRational::from_integer(10.into()).pow(shift) * mantissa)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_and_comparisons_in_machine_words_are_those_of_big_numbers() {
        let texts =
            ["0", "1", "7/3", "5/6", "-1/2", "4294967295/4294967291", "1/4294967279", "1e30"];
        let terms: Vec<Fraction> = texts.iter().map(|text| text.parse().unwrap()).collect();
        for subset in 0..1 << terms.len() {
            let chosen = || terms.iter().enumerate().filter(|(at, _)| subset >> at & 1 == 1);
            let sum: Fraction = chosen().map(|(_, term)| term).sum();
            assert_eq!(*sum.0, chosen().map(|(_, term)| &*term.0).sum());
            assert!(terms.iter().all(|term| sum.cmp(term) == sum.0.cmp(&term.0)));
        }
    }

    #[test]
    fn decimals_and_fractions_parse_exactly() {
        for (text, value) in
            [("2", "2"), ("1.50", "3/2"), ("6/4", "3/2"), ("25e-2", "1/4"), (".1", "1/10")]
        {
            assert_eq!(text.parse::<Fraction>().unwrap().to_string(), value);
        }
        for text in ["", ".", "1/0", "one", "1.-5", "1e99999", "NaN"] {
            assert!(text.parse::<Fraction>().is_err(), "{text}");
        }
    }
}
