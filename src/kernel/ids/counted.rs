//! Cutting an id such as `20240301-DESK-0000123` before the digits that end it.

use super::ONES;

/// More might not fit in a counter. Those before them count as part of the prefix.
const MAX_DIGITS: usize = 18;

#[derive(Debug, PartialEq)]
pub(super) struct Counted<'a> {
    pub prefix: &'a [u8],
    /// How many digits the counter has, with its leading zeros.
    pub width: usize,
    pub counter: u64,
}

impl<'a> Counted<'a> {
    /// `None` unless `text` ends in a digit.
    #[inline(always)]
    pub fn of(text: &'a [u8]) -> Option<Self> {
        let (mut width, mut counter) = text.last_chunk().map_or((0, 0), last_digits);
        if width == 8 || text.len() < 8 {
            let mut unit = if width == 8 { 100_000_000 } else { 1 };
            let earlier = text.iter().rev().take(MAX_DIGITS).skip(width);
            for digit in earlier.take_while(|it| it.is_ascii_digit()) {
                counter += u64::from(digit - b'0') * unit;
                (unit, width) = (unit * 10, width + 1);
            }
        }
        (width > 0).then(|| Self { prefix: &text[..text.len() - width], width, counter })
    }
}

/// How many digits end `bytes`, and the number that they spell. All eight are read at once.
#[inline(always)]
fn last_digits(bytes: &[u8; 8]) -> (usize, u64) {
    let values = u64::from_le_bytes(*bytes) ^ (u64::from(b'0') * ONES);
    let not_digits = (((values & (127 * ONES)) + 118 * ONES) | values) & (128 * ONES);
    let width = not_digits.leading_zeros() / 8;
    let digits = values & !u64::MAX.unbounded_shr(8 * width);
    // Neighbours are joined into pairs, then into fours, and then into one number.
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    (width as usize, (fours & 0xffff_ffff) * 10_000 + (fours >> 32))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_parsing_whatever_byte_comes_before_the_digits() {
        for digits in ["9999999999999999999999", "0001234567890120000567"] {
            for (width, byte) in (0..=22).flat_map(|width| (0..=255).map(move |it| (width, it))) {
                for start in [&b""[..], b"DESK-2024"] {
                    let text = [start, &[byte], &digits.as_bytes()[..width]].concat();
                    let ending = text.iter().rev().take_while(|it| it.is_ascii_digit());
                    let width = ending.count().min(18);
                    let (prefix, counter) = text.split_at(text.len() - width);
                    let counter = str::from_utf8(counter).unwrap().parse().ok();
                    let expected = counter.map(|counter| Counted { prefix, width, counter });
                    assert_eq!(Counted::of(&text), expected);
                }
            }
        }
    }
}
