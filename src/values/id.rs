use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

use super::{Text, TextError};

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
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Id(Repr);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Repr {
    Number(u64),
    Text(Text),
}

impl Id {
    /// The id that events give to either side of a quote. An order may not use it.
    pub const QUOTE: Self = Self(Repr::Text(Text::short("quote")));

    /// The id of the shares at one price that a feed shows without naming their orders.
    pub const UNNAMED: Self = Self(Repr::Text(Text::short("unnamed")));

    /// The id as a number, if it spells one.
    #[inline]
    pub fn as_number(&self) -> Option<u64> {
        match self.0 {
            Repr::Number(number) => Some(number),
            Repr::Text(_) => None,
        }
    }

    /// The id as text, if it does not spell a number.
    #[inline]
    pub fn as_text(&self) -> Option<&Text> {
        match &self.0 {
            Repr::Number(_) => None,
            Repr::Text(text) => Some(text),
        }
    }
}

impl From<u64> for Id {
    #[inline]
    fn from(number: u64) -> Self {
        Self(Repr::Number(number))
    }
}

impl FromStr for Id {
    type Err = TextError;

    fn from_str(text: &str) -> Result<Self, TextError> {
        let usual = matches!(text.as_bytes(), [b'0'] | [b'1'..=b'9', ..]);
        match text.parse() {
            Ok(number) if usual => Ok(Self(Repr::Number(number))),
            _ => Text::new(text).map(|text| Self(Repr::Text(text))),
        }
    }
}

impl Hash for Id {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match &self.0 {
            Repr::Number(number) => hasher.write_u64(*number),
            Repr::Text(text) => text.hash(hasher),
        }
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Number(number) => number.fmt(f),
            Repr::Text(text) => text.fmt(f),
        }
    }
}

impl fmt::Debug for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Id({self})")
    }
}
