use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

use super::{LongText, Text, TextError};

/// A participant's own name for an order or a request.
///
/// Any [`Text`] will do. One that spells a number in the usual way is held as that number, which
/// is quicker and lets a day of rising ids be remembered as one range. `7` and `007` differ.
///
/// ```
/// use tapebook::Id;
///
/// assert_eq!("7".parse::<Id>()?, Id::from(7));
/// assert_eq!("007".parse::<Id>()?.as_number(), None);
/// # Ok::<(), tapebook::TextError>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Id(Text);

impl Id {
    /// The id that events give to either side of a quote. An order may not use it.
    pub const QUOTE: Self = Self(Text::short("quote"));

    /// The id of the shares at one price that a feed shows without naming their orders.
    pub const UNNAMED: Self = Self(Text::short("unnamed"));

    /// The id that trades give to a market maker that is assigned them at the AutoQuote.
    pub const AUTOQUOTE: Self = Self(Text::short("autoquote"));

    /// The id that a floor trade gives to both its parties.
    pub const FLOOR: Self = Self(Text::short("floor"));

    /// The id that trades give to the recipient of a directed order.
    pub const DIRECTED: Self = Self(Text::short("directed"));

    /// The id that trades give to a market maker that is assigned an odd lot.
    pub const ODD_LOT: Self = Self(Text::short("odd_lot"));

    /// The id as a number, if it spells one.
    #[inline]
    pub fn as_number(&self) -> Option<u64> {
        self.0.held()
    }

    /// The id as text, if it does not spell a number.
    #[inline]
    pub fn as_text(&self) -> Option<&Text> {
        self.as_number().is_none().then_some(&self.0)
    }

    /// Sixteen bytes in the room of an id, for the book to keep a UUID in. The result spells
    /// nothing, and is only to be hashed, compared, or given to [`Id::unpack`].
    #[inline]
    pub(crate) fn pack(bytes: [u8; 16]) -> Option<Self> {
        Text::holding_words(bytemuck::cast(bytes)).map(Self)
    }

    /// The id that `text` spells, which must not be a number.
    #[inline(always)]
    pub(crate) fn long(text: LongText) -> Self {
        Self(text.into_text())
    }

    /// What was given to [`Id::pack`].
    #[inline]
    pub(crate) fn unpack(&self) -> [u8; 16] {
        bytemuck::cast(self.0.held_words().expect("the id was packed"))
    }
}

impl From<u64> for Id {
    #[inline]
    fn from(number: u64) -> Self {
        Self(Text::holding(number))
    }
}

impl FromStr for Id {
    type Err = TextError;

    fn from_str(text: &str) -> Result<Self, TextError> {
        let usual = matches!(text.as_bytes(), [b'0'] | [b'1'..=b'9', ..]);
        match text.parse::<u64>() {
            Ok(number) if usual => Ok(Self::from(number)),
            _ => Text::new(text).map(Self),
        }
    }
}

impl Hash for Id {
    #[inline(always)]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.hash(hasher);
    }
}

/// Numbers in their order, and then texts in theirs.
impl Ord for Id {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        (self.as_text(), self.as_number()).cmp(&(other.as_text(), other.as_number()))
    }
}

impl PartialOrd for Id {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_number() {
            Some(number) => number.fmt(f),
            None => self.0.fmt(f),
        }
    }
}

impl fmt::Debug for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Id({self})")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_sort_before_texts_and_equal_none() {
        let spellings =
            ["0", "9", "10", "65", "18446744073709551615", "007", "A", "a long id, held apart"];
        let ids = spellings.map(|text| text.parse::<Id>().unwrap());
        assert!(ids.windows(2).all(|pair| pair[0] < pair[1]));
        assert_eq!(ids.each_ref().map(Id::to_string), spellings);
        assert_ne!(Id::from(u64::from(b'A')), "A".parse().unwrap());
    }
}
