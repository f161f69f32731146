use std::fmt;
use std::str::FromStr;

/// An exact price, in billionths. That makes 1/256 exact, and reaches about ±9.2 billion.
///
/// It parses from a decimal or a fraction. Its precision in a format string is the fewest decimals
/// to show: a price is never rounded.
///
/// ```
/// use tapebook::Price;
///
/// assert_eq!("8 1/32".parse::<Price>()?.to_string(), "8.03125");
/// assert_eq!(format!("{:.2}", "20".parse::<Price>()?), "20.00");
/// # Ok::<(), tapebook::PriceError>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Price(i64);

/// Why a string is not a [`Price`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PriceError {
    /// It is neither a decimal nor a fraction.
    #[error("expected a price such as 20.01 or 8 1/32")]
    Malformed,
    /// It is not a whole number of billionths.
    #[error("a price must be exact in nine decimals")]
    TooFine,
    /// It is out of range.
    #[error("a price must lie within ±9223372036")]
    TooLarge,
}

const DECIMALS: usize = 9;
const ONE: u64 = 1_000_000_000;

impl Price {
    /// A price of nothing.
    pub const ZERO: Self = Self(0);

    /// The price of this many billionths.
    #[inline]
    pub const fn from_nanos(nanos: i64) -> Self {
        Self(nanos)
    }

    /// The price in billionths.
    #[inline]
    pub const fn nanos(self) -> i64 {
        self.0
    }

    /// The price as a fraction in halves to 256ths, such as `8 1/32`; or as a decimal if it is none.
    pub fn as_fraction(self) -> String {
        const PART: u64 = ONE / 256;
        let (whole, part) = (self.0.unsigned_abs() / ONE, self.0.unsigned_abs() % ONE);
        if part == 0 || !part.is_multiple_of(PART) {
            return self.to_string();
        }
        let halvings = (part / PART).trailing_zeros();
        let (sign, above, below) =
            (if self.0 < 0 { "-" } else { "" }, (part / PART) >> halvings, 256 >> halvings);
        if whole == 0 {
            format!("{sign}{above}/{below}")
        } else {
            format!("{sign}{whole} {above}/{below}")
        }
    }

    /// The multiple of `step` at or under it.
    pub(crate) fn floor_to(self, step: Self) -> Self {
        Self(self.0.saturating_sub(self.0.rem_euclid(step.0)))
    }
}

fn digits(text: &str) -> Result<u128, PriceError> {
    if text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(PriceError::Malformed);
    }
    text.parse::<u64>().map(u128::from).map_err(|_| PriceError::TooLarge)
}

fn decimal(text: &str) -> Result<u128, PriceError> {
    let (whole, part) = text.split_once('.').unwrap_or((text, ""));
    let whole = if whole.is_empty() && !part.is_empty() { 0 } else { digits(whole)? };
    let part = part.trim_end_matches('0');
    let part = match DECIMALS.checked_sub(part.len()) {
        _ if part.is_empty() => 0,
        Some(missing) => digits(part)? * 10_u128.pow(missing as u32),
        None if part.bytes().all(|byte| byte.is_ascii_digit()) => return Err(PriceError::TooFine),
        None => return Err(PriceError::Malformed),
    };
    Ok(whole * u128::from(ONE) + part)
}

fn fraction(above: &str, below: &str) -> Result<u128, PriceError> {
    let (whole, above) = above.split_once(' ').unwrap_or(("0", above));
    let (whole, above, below) = (digits(whole)?, digits(above.trim_start())?, digits(below)?);
    if above >= below {
        return Err(PriceError::Malformed);
    }
    let above = above * u128::from(ONE);
    if above % below != 0 {
        return Err(PriceError::TooFine);
    }
    Ok(whole * u128::from(ONE) + above / below)
}

/// A decimal or a fraction, in billionths.
pub(super) fn parse_nanos(text: &str) -> Result<i128, PriceError> {
    let (sign, size) = match text.strip_prefix('-') {
        Some(size) => (-1, size),
        None => (1, text.strip_prefix('+').unwrap_or(text)),
    };
    let size = match size.split_once('/') {
        Some((above, below)) => fraction(above, below)?,
        None => decimal(size)?,
    };
    Ok(sign * size as i128)
}

impl FromStr for Price {
    type Err = PriceError;

    fn from_str(text: &str) -> Result<Self, PriceError> {
        i64::try_from(parse_nanos(text)?).map(Self).map_err(|_| PriceError::TooLarge)
    }
}

impl fmt::Display for Price {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = *b"0000000000.000000000";
        let point = text.len() - DECIMALS - 1;
        let mut rest = self.0.unsigned_abs();
        for digit in text.iter_mut().rev().filter(|byte| **byte != b'.') {
            *digit += (rest % 10) as u8;
            rest /= 10;
        }
        let start = text[..point - 1].iter().take_while(|&&digit| digit == b'0').count();
        let needed = DECIMALS - text.iter().rev().take_while(|&&digit| digit == b'0').count();
        let end = match needed.max(f.precision().unwrap_or(0).min(DECIMALS)) {
            0 => point,
            decimals => point + 1 + decimals,
        };
        f.pad_integral(self.0 >= 0, "", str::from_utf8(&text[start..end]).expect("ASCII"))
    }
}

impl fmt::Debug for Price {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Price({self})")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_are_exact() {
        for (text, nanos, shown) in [
            ("20.01", 20_010_000_000, "20.01"),
            ("+20.", 20_000_000_000, "20"),
            (".5", 500_000_000, "0.5"),
            ("0", 0, "0"),
            ("-0.000000001", -1, "-0.000000001"),
            ("1.2500000000000", 1_250_000_000, "1.25"),
            ("1/256", 3_906_250, "0.00390625"),
            ("-8 1/32", -8_031_250_000, "-8.03125"),
            ("9223372036.854775807", i64::MAX, "9223372036.854775807"),
            ("-9223372036.854775808", i64::MIN, "-9223372036.854775808"),
        ] {
            assert_eq!(text.parse(), Ok(Price(nanos)), "{text}");
            assert_eq!(Price(nanos).to_string(), shown);
        }
    }

    #[test]
    fn fractions_are_in_lowest_terms() {
        for text in ["8 1/32", "-3/4", "1 255/256", "8", "20.01"] {
            assert_eq!(text.parse::<Price>().unwrap().as_fraction(), text);
        }
    }

    #[test]
    fn what_is_not_exact_is_refused() {
        use PriceError::*;
        for (text, error) in [
            ("", Malformed),
            (".", Malformed),
            ("1.2.3", Malformed),
            ("--1", Malformed),
            ("1/0", Malformed),
            ("81/32", Malformed),
            ("1/3", TooFine),
            ("0.0000000001", TooFine),
            ("9223372037", TooLarge),
            ("99999999999999999999999", TooLarge),
        ] {
            assert_eq!(text.parse::<Price>(), Err(error), "{text}");
        }
    }
}
