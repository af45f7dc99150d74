//! Exact weights and widths.

use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, LazyLock};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// An exact rational number, written `2` or `3/2`. Decimals such as `1.5` and `25e-2` parse too.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fraction(pub(crate) Arc<BigRational>);

/// Nearly every weight is 1, so all those share one number.
static ONE: LazyLock<Fraction> = LazyLock::new(|| Fraction::of(BigRational::one()));

impl Fraction {
    pub(crate) fn new(numerator: usize, denominator: usize) -> Self {
        Self::of(BigRational::new(numerator.into(), denominator.into()))
    }

    pub(crate) fn of(value: BigRational) -> Self {
        Self(Arc::new(value))
    }

    /// The value times `factor`, rounded up.
    pub(crate) fn in_units(&self, factor: usize) -> usize {
        Self::of(&*self.0 * BigInt::from(factor)).ceil()
    }

    /// The nearest float.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().unwrap_or(f64::INFINITY)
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
        let mut ones = 0;
        let mut rest = BigRational::zero();
        for term in terms {
            if term.is_one() {
                ones += 1;
            } else {
                rest += &*term.0;
            }
        }
        if rest.is_zero() { ones.into() } else { Self::of(rest + BigInt::from(ones)) }
    }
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
