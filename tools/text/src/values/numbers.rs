//! Prices and sizes, with either decimal mark, grouped digits and exponents. Nothing is rounded.

use std::borrow::Cow;
use std::str::FromStr;

use tapebook::{Money, Percent, Price, PriceError};

use super::{Convention, Evidence, ValueError};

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

    pub fn price(&mut self, text: &str) -> Result<Price, ValueError> {
        self.decimal(text)
    }

    pub fn money(&mut self, text: &str) -> Result<Money, ValueError> {
        self.decimal(text)
    }

    pub fn percent(&mut self, text: &str) -> Result<Percent, ValueError> {
        let unreadable = || ValueError::new("expected a percentage, such as 5 or 2.5%");
        let number = text.strip_suffix('%').map_or(text, str::trim_end);
        let number =
            self.price(number).map_err(|e| if e.is_ambiguous { e } else { unreadable() })?;
        Ok(Percent::from_nanos(number.nanos()))
    }

    fn decimal<T: FromStr<Err = PriceError>>(&mut self, text: &str) -> Result<T, ValueError> {
        let plain = if text.contains('/') { None } else { self.plain(text, false)? };
        plain.as_deref().unwrap_or(text).parse().map_err(ValueError::new)
    }

    pub fn whole(&mut self, text: &str) -> Result<u64, ValueError> {
        if let Ok(number) = text.parse() {
            return Ok(number);
        }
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
