//! A UUID in sixteen bytes, from which its very spelling can be had back.

use std::array;
use std::ops::Range;

use crate::Id;
use crate::values::LongText;

/// How the 32 digits of a UUID were written. One in mixed case is kept as any other text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spelling {
    Dashed,
    DashedUpper,
    Bare,
    BareUpper,
}

/// Where the digits stand among the dashes.
const GROUPS: [Range<usize>; 5] = [0..8, 9..13, 14..18, 19..23, 24..36];

/// The digits of `text`, [packed](Id::pack), if it is a UUID.
#[inline]
pub(super) fn pack(text: &[u8]) -> Option<(Id, Spelling)> {
    let (digits, spellings) = match text.try_into() {
        Ok(digits) => (digits, [Spelling::Bare, Spelling::BareUpper]),
        Err(_) => {
            (without_dashes(text.try_into().ok()?)?, [Spelling::Dashed, Spelling::DashedUpper])
        }
    };
    // With no early exit, each of these looks at many digits at once.
    let is_spelt_with = |first_letter: u8| {
        let is_digit = |it: u8| (it.wrapping_sub(b'0') < 10) | (it.wrapping_sub(first_letter) < 6);
        digits.iter().fold(true, |all, &it| all & is_digit(it))
    };
    let spelling = match is_spelt_with(b'a') {
        true => spellings[0],
        false => is_spelt_with(b'A').then_some(spellings[1])?,
    };
    let value = |digit: u8| (digit & 15) + if digit > b'9' { 9 } else { 0 };
    let bytes = array::from_fn(|at| value(digits[at]) | value(digits[at + 16]) << 4);
    Some((Id::pack(bytes)?, spelling))
}

#[inline]
fn without_dashes(text: &[u8; 36]) -> Option<[u8; 32]> {
    let mut digits = [0; 32];
    for (dashes, group) in GROUPS.into_iter().enumerate() {
        digits[group.start - dashes..group.end - dashes].copy_from_slice(&text[group]);
    }
    ([text[8], text[13], text[18], text[23]] == [b'-'; 4]).then_some(digits)
}

/// The id that was packed into `bytes`.
#[inline(always)]
pub(super) fn unpack(bytes: [u8; 16], spelling: Spelling) -> Id {
    // Even as 32 decimal digits it is no number: it has a leading zero, or is far too large.
    Id::long(spell(u128::from_ne_bytes(bytes), spelling))
}

#[cold]
#[inline(never)]
fn spell(bits: u128, spelling: Spelling) -> LongText {
    let bytes = bits.to_ne_bytes();
    let is_upper = matches!(spelling, Spelling::DashedUpper | Spelling::BareUpper);
    let ten = if is_upper { b'A' } else { b'a' };
    let digit = |value: u8| value + if value < 10 { b'0' } else { ten - 10 };
    let mut digits = [0; 32];
    digits[..16].copy_from_slice(&bytes.map(|byte| digit(byte & 15)));
    digits[16..].copy_from_slice(&bytes.map(|byte| digit(byte >> 4)));
    if matches!(spelling, Spelling::Bare | Spelling::BareUpper) {
        return LongText::new(&digits);
    }
    let mut text = [b'-'; 36];
    for (dashes, group) in GROUPS.into_iter().enumerate() {
        text[group.clone()].copy_from_slice(&digits[group.start - dashes..group.end - dashes]);
    }
    LongText::new(&text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_comes_back_as_it_was() {
        let lower = "0f8fad5b-d9cb-469f-a165-70867728950e";
        let spellings = [lower.into(), lower.to_uppercase(), lower.replace('-', "")];
        for text in spellings.into_iter().chain([lower.replace('-', "").to_uppercase()]) {
            let (packed, spelling) = pack(text.as_bytes()).unwrap();
            assert_eq!(unpack(packed.unpack(), spelling).to_string(), text);
        }
    }

    #[test]
    fn what_could_not_come_back_is_not_packed() {
        for text in [
            "0f8fad5b-d9cb-469f-A165-70867728950e",
            "0f8fad5b-d9cb-469f-a165-70867728950g",
            "0f8fad5b-d9cb-469f-a165:70867728950e",
            "0f8fad5b-d9cb-469f-a165-70867728950",
            "00000000-0000-0000-0000-000000000000",
        ] {
            assert_eq!(pack(text.as_bytes()), None, "{text}");
        }
    }
}
