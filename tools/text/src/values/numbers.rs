//! Prices and sizes, with either decimal mark, grouped digits and exponents. Nothing is rounded.

use std::borrow::Cow;
use std::str::FromStr;

use tapebook::{Money, Percent, Price, PriceError};

use super::{Convention, Evidence, LAST_DECIMAL, ValueError, leading_digits};

/// What stands between a number's whole part and its decimals. It parses from `point` or `comma`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// As in 1,234.5.
    Point,
    /// As in 1.234,5.
    Comma,
}

impl Convention for DecimalMark {
    const UNCLEAR: &str = "it is unclear whether the mark sets off decimals or thousands; \
                           pass --decimal point or --decimal comma";
}

impl FromStr for DecimalMark {
    type Err = ValueError;

    fn from_str(name: &str) -> Result<Self, ValueError> {
        match name.to_ascii_lowercase().as_str() {
            "point" | "dot" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(ValueError::new("expected point or comma")),
        }
    }
}

impl DecimalMark {
    fn of(mark: char) -> Self {
        if mark == ',' { Self::Comma } else { Self::Point }
    }

    fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }

    fn as_char(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }
}

/// Reads a price such as `20.01`, `8 1/32`, `$1,234.50`, `1.234,5` or `2.001e1`, exactly.
///
/// `mark` decides only a number that has two readings. Without it, `1.250` is a decimal.
///
/// # Errors
/// If it is no price, is finer than nine decimals, or is such as `1,250` and `mark` is `None`.
///
/// ```
/// use tapebook_text::{DecimalMark, parse_price};
///
/// assert_eq!(parse_price("1,250", Some(DecimalMark::Comma))?.to_string(), "1.25");
/// assert!(parse_price("1,250", None).is_err());
/// # Ok::<(), tapebook_text::ValueError>(())
/// ```
pub fn parse_price(text: &str, mark: Option<DecimalMark>) -> Result<Price, ValueError> {
    Numbers::new(mark).price(text.trim())
}

const GROUPING: [char; 9] = ['.', ',', ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’', '_'];
const CURRENCIES: [char; 4] = ['$', '€', '£', '¥'];

/// The numbers of one file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Numbers {
    pub evidence: Evidence<DecimalMark>,
    /// Whether the file is of a kind that often has decimal commas, so that a point proves nothing.
    pub doubts_points: bool,
}

impl Numbers {
    pub fn new(given: Option<DecimalMark>) -> Self {
        Self { evidence: Evidence::new(given), doubts_points: false }
    }

    /// Digits with a point or none, as most prices are, are read in one pass.
    #[inline]
    pub fn price(&mut self, text: &str) -> Result<Price, ValueError> {
        let (whole, len) = leading_digits(text.as_bytes(), 9);
        let nanos = match &text.as_bytes()[len..] {
            _ if len == 0 => return self.decimal(text),
            [] => 0,
            [b'.', decimals @ ..] => {
                let (part, places) = leading_digits(decimals, 9);
                if places < decimals.len() {
                    return self.decimal(text);
                } else if places != 3 {
                    self.evidence.see(DecimalMark::Point)?;
                } else if self.mark(text, false, false)? != DecimalMark::Point {
                    return self.decimal(text);
                }
                part * LAST_DECIMAL[places]
            }
            _ => return self.decimal(text),
        };
        Ok(Price::from_nanos((whole * LAST_DECIMAL[0] + nanos).cast_signed()))
    }

    pub fn money(&mut self, text: &str) -> Result<Money, ValueError> {
        self.exact(text)?.map_err(|error| {
            ValueError::new(match error {
                PriceError::TooFine => "an amount must be exact in nine decimals",
                PriceError::TooLarge => "it is too large",
                _ => "expected an amount of money, such as 1250.50",
            })
        })
    }

    pub fn percent(&mut self, text: &str) -> Result<Percent, ValueError> {
        let unreadable = || ValueError::new("expected a percentage, such as 5 or 2.5%");
        let number = text.strip_suffix('%').map_or(text, str::trim_end);
        let number =
            self.price(number).map_err(|e| if e.is_ambiguous() { e } else { unreadable() })?;
        Ok(Percent::from_nanos(number.nanos()))
    }

    #[inline(never)]
    fn decimal(&mut self, text: &str) -> Result<Price, ValueError> {
        self.exact(text)?.map_err(ValueError::new)
    }

    /// The outer error is that `text` has two readings.
    fn exact<T: FromStr>(&mut self, text: &str) -> Result<Result<T, T::Err>, ValueError> {
        let plain = if text.contains('/') { None } else { self.plain(text, false)? };
        Ok(plain.as_deref().unwrap_or(text).parse())
    }

    #[inline]
    pub fn whole(&mut self, text: &str) -> Result<u64, ValueError> {
        text.parse().or_else(|_| self.formatted_whole(text))
    }

    #[inline(never)]
    fn formatted_whole(&mut self, text: &str) -> Result<u64, ValueError> {
        let malformed = || ValueError::new("expected a whole number, such as 100");
        let plain = self.plain(text, true)?.ok_or_else(malformed)?;
        match plain.split_once('.').unwrap_or((&plain, "")) {
            _ if plain.starts_with('-') => Err(ValueError::new("it cannot be negative")),
            (_, part) if part.bytes().any(|digit| digit != b'0') => Err(malformed()),
            ("", _) => Ok(0),
            (whole, _) => whole.parse().map_err(|_| ValueError::new("it is too large")),
        }
    }

    /// `text` as digits with at most a sign and a point, or `None` if it is no number.
    fn plain<'a>(
        &mut self,
        text: &'a str,
        is_whole: bool,
    ) -> Result<Option<Cow<'a, str>>, ValueError> {
        let (sign, size) = sign_and_size(text);
        let (digits, exponent) = size.split_once(['e', 'E']).unzip();
        let digits = digits.unwrap_or(size);
        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        if !digits.contains(|c: char| c.is_ascii_digit()) || !digits.split(GROUPING).all(is_digits)
        {
            return Ok(None);
        }
        let mark = self.mark(digits, is_whole, exponent.is_some())?;
        let (whole, part) = digits.split_once(mark.as_char()).unwrap_or((digits, ""));
        if !is_digits(part) || !(is_digits(whole) || is_grouped(whole)) {
            return Ok(None);
        }
        if digits.len() == text.len() && mark == DecimalMark::Point && is_digits(whole) {
            return Ok(Some(text.into()));
        }
        let Ok(exponent) = exponent.map_or(Ok(0), str::parse::<i8>) else { return Ok(None) };
        let zeros = "0".repeat(exponent.unsigned_abs().into());
        let mut all = format!("{zeros}{}{part}{zeros}", whole.replace(GROUPING, ""));
        all.insert(
            (all.len() - part.len() - zeros.len()).saturating_add_signed(exponent.into()),
            '.',
        );
        Ok(Some(format!("{sign}{all}").into()))
    }

    fn mark(
        &mut self,
        digits: &str,
        is_whole: bool,
        has_exponent: bool,
    ) -> Result<DecimalMark, ValueError> {
        let Some(at) = digits.rfind(['.', ',']) else { return Ok(DecimalMark::Point) };
        let (before, after) = (&digits[..at], &digits[at + 1..]);
        let last = DecimalMark::of(digits.as_bytes()[at].into());
        let shown = if before.contains(last.as_char()) {
            last.other()
        } else if has_exponent || before.contains(GROUPING) || !is_grouped(digits) {
            last
        } else {
            // Such as 1,250. A size of one and a quarter is less likely than a thousands mark.
            let usual = match last {
                DecimalMark::Comma if is_whole && after != "000" => true,
                DecimalMark::Comma => is_whole && !self.doubts_points,
                // A size of 1.000 is as likely a thousand as one, and no earlier guess may settle it.
                DecimalMark::Point if is_whole && self.evidence.verdict().is_none() => {
                    return Err(ValueError::ambiguous(DecimalMark::UNCLEAR));
                }
                DecimalMark::Point => !self.doubts_points,
            };
            return self.evidence.decide(usual.then_some(DecimalMark::Point));
        };
        self.evidence.see(shown).map(|()| shown)
    }
}

fn sign_and_size(text: &str) -> (&str, &str) {
    let bare =
        |text| str::trim_matches(text, |c: char| CURRENCIES.contains(&c) || c.is_whitespace());
    let text = bare(text);
    let in_brackets = || text.strip_prefix('(')?.strip_suffix(')');
    match text.strip_prefix(['-', '−']).or_else(in_brackets) {
        Some(size) => ("-", bare(size)),
        None => ("", bare(text.strip_prefix('+').unwrap_or(text))),
    }
}

/// Whether `digits` could be a whole number in groups of three.
fn is_grouped(digits: &str) -> bool {
    let mut groups = digits.split(GROUPING);
    groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))
        && groups.all(|group| group.len() == 3)
}
