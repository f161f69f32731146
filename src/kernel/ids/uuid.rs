//! A UUID in sixteen bytes, from which its very spelling can be had back.

use super::ONES;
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

/// The digits of `text`, [packed](Id::pack), if it is a UUID.
#[inline]
pub(super) fn pack(text: &[u8]) -> Option<(Id, Spelling)> {
    let (digits, spellings) = match text.try_into() {
        Ok(digits) => (digits, [Spelling::Bare, Spelling::BareUpper]),
        Err(_) => {
            (without_dashes(text.try_into().ok()?)?, [Spelling::Dashed, Spelling::DashedUpper])
        }
    };
    let words: [u64; 4] = bytemuck::cast::<[u8; 32], _>(digits);
    // Whatever the text holds, it is a UUID just if these values spell it again.
    let values = words.map(|word| ((word & (15 * ONES)) + (word >> 6 & ONES) * 9) & (15 * ONES));
    let is_spelt_with = |ten: u8| {
        (0..4).fold(0, |differs, n| differs | (digits_of(values[n], ten) ^ words[n])) == 0
    };
    let spelling = match is_spelt_with(b'a') {
        true => spellings[0],
        false => is_spelt_with(b'A').then_some(spellings[1])?,
    };
    let bytes = bytemuck::cast([values[0] | values[2] << 4, values[1] | values[3] << 4]);
    Some((Id::pack(bytes)?, spelling))
}

/// The digit for each of eight `values` below 16, where `ten` is the first of the letters.
#[inline(always)]
fn digits_of(values: u64, ten: u8) -> u64 {
    let letters = (values + 6 * ONES) >> 4 & ONES;
    values + u64::from(b'0') * ONES + letters * u64::from(ten - b'0' - 10)
}

const DASHES: [usize; 4] = [8, 13, 18, 23];

/// Where each four digits of a dashed UUID start.
const FOURS: [usize; 8] = [0, 4, 9, 14, 19, 24, 28, 32];

#[inline(always)]
fn without_dashes(text: &[u8; 36]) -> Option<[u8; 32]> {
    let mut fours = [[0; 4]; 8];
    for (four, at) in fours.iter_mut().zip(FOURS) {
        four.copy_from_slice(&text[at..at + 4]);
    }
    DASHES.iter().all(|&at| text[at] == b'-').then(|| bytemuck::cast(fours))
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
    let [low, high]: [u64; 2] = bytemuck::cast(bits);
    let is_upper = matches!(spelling, Spelling::DashedUpper | Spelling::BareUpper);
    let ten = if is_upper { b'A' } else { b'a' };
    let words = [low, high, low >> 4, high >> 4].map(|it| digits_of(it & (15 * ONES), ten));
    if matches!(spelling, Spelling::Bare | Spelling::BareUpper) {
        return LongText::new(bytemuck::bytes_of(&words));
    }
    let (fours, mut text): ([[u8; 4]; 8], _) = (bytemuck::cast(words), [b'-'; 36]);
    for (at, four) in FOURS.into_iter().zip(fours) {
        text[at..at + 4].copy_from_slice(&four);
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
    fn any_byte_in_any_place_is_packed_just_if_it_is_a_digit_of_the_same_case() {
        let uuid = *b"0f8fad5b-d9cb-469f-a165-70867728950e";
        for (at, byte) in (0..36).flat_map(|at| (0..=255).map(move |byte| (at, byte))) {
            let mut text = uuid;
            text[at] = byte;
            let fits = if uuid[at] == b'-' { &b"-"[..] } else { b"0123456789abcdef" };
            let back = pack(&text).map(|(id, spelling)| unpack(id.unpack(), spelling).to_string());
            assert_eq!(back.map(String::into_bytes), fits.contains(&byte).then(|| text.to_vec()));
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
