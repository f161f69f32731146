use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::num::NonZeroU64;
use std::str::FromStr;
use std::sync::Arc;

/// A name: 1 to [`Text::MAX_LEN`] bytes with no control characters.
///
/// Names are compared, hashed and copied on every command. Up to 15 bytes are held inline and
/// zero-padded, so each of those is a couple of machine words and no loop.
#[derive(Clone, PartialEq, Eq)]
pub struct Text(Repr);

#[derive(Eq)]
enum Repr {
    Inline(Inline),
    Shared(Arc<Long>),
}

/// A name of over 15 bytes. One that is no longer than a UUID in braces shares its allocation with
/// the counts of its [`Arc`].
#[derive(PartialEq, Eq)]
enum Long {
    Within { len: u8, bytes: [u8; Long::MAX_WITHIN] },
    Apart(Box<[u8]>),
}

/// Such a name by itself. Unlike a [`Text`], a call can return it in a register.
pub(crate) struct LongText(Arc<Long>);

impl LongText {
    /// Takes 16 to [`Text::MAX_LEN`] bytes of printable UTF-8 on trust.
    pub fn new(text: &[u8]) -> Self {
        Self(Arc::new(Long::new(text)))
    }

    #[inline(always)]
    pub(super) fn into_text(self) -> Text {
        Text(Repr::Shared(self.0))
    }
}

impl Long {
    const MAX_WITHIN: usize = 38;

    fn new(text: &[u8]) -> Self {
        let mut bytes = [0; Self::MAX_WITHIN];
        let Some(start) = bytes.get_mut(..text.len()) else { return Self::Apart(text.into()) };
        start.copy_from_slice(text);
        Self::Within { len: text.len() as u8, bytes }
    }

    #[inline]
    fn as_bytes(&self) -> &[u8] {
        match self {
            Self::Within { len, bytes } => &bytes[..usize::from(*len)],
            Self::Apart(bytes) => bytes,
        }
    }
}

/// Fifteen bytes and then their count, held as whole words: the compiler copies an array of bytes
/// in overlapping pieces, and the processor stalls on reading those back.
#[derive(Clone, Copy, PartialEq, Eq, bytemuck::NoUninit)]
#[repr(C)]
struct Inline {
    low: u64,
    /// Never 0, which leaves that value to mark [`Repr::Shared`] within the same 16 bytes.
    high: NonZeroU64,
}

impl Inline {
    const MAX_LEN: usize = 15;
    /// The second word of a number. No name has it, as its count of bytes is 0.
    const NUMBER: NonZeroU64 = NonZeroU64::new(1_u64.to_le()).unwrap();
}

impl Clone for Repr {
    #[inline(always)]
    fn clone(&self) -> Self {
        match self {
            Self::Inline(inline) => Self::Inline(*inline),
            Self::Shared(text) => {
                rarely();
                Self::Shared(Arc::clone(text))
            }
        }
    }
}

impl PartialEq for Repr {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.high() == other.high()
            && match (self, other) {
                (Self::Inline(one), Self::Inline(other)) => one.low == other.low,
                (Self::Shared(one), Self::Shared(other)) => same_long(one, other),
                _ => false,
            }
    }
}

impl Repr {
    /// The second word as it lies in memory, so that reading it takes no branch.
    #[inline(always)]
    fn high(&self) -> u64 {
        match self {
            Self::Inline(inline) => inline.high.get(),
            Self::Shared(_) => 0,
        }
    }
}

#[cold]
#[inline(never)]
fn same_long(one: &Long, other: &Long) -> bool {
    one == other
}

/// Tells the compiler to lay the calling branch out of the way.
#[cold]
#[inline]
pub(crate) fn rarely() {}

/// Why a string cannot be a [`Text`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TextError {
    /// The string is empty.
    #[error("it is empty")]
    Empty,
    /// The string has this many bytes, more than [`Text::MAX_LEN`].
    #[error("it is {0} bytes long, and the limit is {max}", max = Text::MAX_LEN)]
    TooLong(usize),
    /// The string holds this control character.
    #[error("it holds the control character {0:?}")]
    Control(char),
}

impl Text {
    /// The longest name, in bytes of UTF-8.
    pub const MAX_LEN: usize = 255;

    pub(crate) fn new(text: &str) -> Result<Self, TextError> {
        if text.is_empty() {
            return Err(TextError::Empty);
        }
        if text.len() > Self::MAX_LEN {
            return Err(TextError::TooLong(text.len()));
        }
        // With no early exit, this looks at many bytes at once.
        let is_printable_ascii = text.bytes().fold(true, |all, it| all & matches!(it, b' '..=b'~'));
        if !is_printable_ascii && let Some(control) = text.chars().find(|c| c.is_control()) {
            return Err(TextError::Control(control));
        }
        Ok(match text.len() {
            ..=Inline::MAX_LEN => Self::short(text),
            _ => LongText::new(text.as_bytes()).into_text(),
        })
    }

    /// Takes 1 to 15 printable bytes on trust.
    pub(crate) const fn short(text: &str) -> Self {
        // In registers, as the processor stalls on reading words that were just stored as bytes.
        let (mut words, mut rest) = (0_u128, text.as_bytes());
        while let [before @ .., last] = rest {
            (words, rest) = (words << 8 | *last as u128, before);
        }
        let high = (words >> 64) as u64 | (text.len() as u64) << 56;
        let high = NonZeroU64::new(high.to_le()).expect("a name is not empty");
        Self(Repr::Inline(Inline { low: (words as u64).to_le(), high }))
    }

    /// A number in a name's two words, for [`Id`](super::Id), which never hands it out as text.
    #[inline]
    pub(super) const fn holding(number: u64) -> Self {
        Self(Repr::Inline(Inline { low: number, high: Inline::NUMBER }))
    }

    /// Any two words in place of a name's, unless the second is one that marks another form.
    pub(super) fn holding_words([low, high]: [u64; 2]) -> Option<Self> {
        let high = NonZeroU64::new(high).filter(|&high| high != Inline::NUMBER)?;
        Some(Self(Repr::Inline(Inline { low, high })))
    }

    /// What was given to [`Text::holding_words`].
    pub(super) fn held_words(&self) -> Option<[u64; 2]> {
        match self.0 {
            Repr::Inline(Inline { low, high }) => Some([low, high.get()]),
            Repr::Shared(_) => None,
        }
    }

    /// What was given to [`Text::holding`].
    #[inline]
    pub(super) fn held(&self) -> Option<u64> {
        match self.0 {
            Repr::Inline(Inline { low, high: Inline::NUMBER }) => Some(low),
            _ => None,
        }
    }

    /// The name as a string.
    pub fn as_str(&self) -> &str {
        str::from_utf8(self.as_bytes()).expect("the bytes came from a str")
    }

    /// The name as UTF-8.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        match &self.0 {
            Repr::Inline(inline) => {
                let bytes = bytemuck::bytes_of(inline);
                &bytes[..usize::from(bytes[Inline::MAX_LEN])]
            }
            Repr::Shared(text) => text.as_bytes(),
        }
    }

    /// A name of up to 15 bytes as two little-endian words: the bytes, zeros, and last the length.
    #[doc(hidden)] // For the journal. The layout may change.
    #[inline]
    pub fn packed(&self) -> Option<[u64; 2]> {
        match &self.0 {
            Repr::Inline(inline) => Some([inline.low, inline.high.get()].map(u64::from_le)),
            Repr::Shared(_) => None,
        }
    }
}

impl Hash for Text {
    #[inline(always)]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match &self.0 {
            Repr::Inline(Inline { low, high }) => {
                hasher.write_u128(u128::from(high.get()) << 64 | u128::from(*low));
            }
            Repr::Shared(text) => {
                rarely();
                hasher.write(text.as_bytes());
            }
        }
    }
}

impl Ord for Text {
    fn cmp(&self, other: &Self) -> Ordering {
        self.as_bytes().cmp(other.as_bytes())
    }
}

impl PartialOrd for Text {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl FromStr for Text {
    type Err = TextError;

    fn from_str(text: &str) -> Result<Self, TextError> {
        Self::new(text)
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

macro_rules! name {
    ($(#[$meta:meta])* $type:ident) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $type(pub Text);

        impl $type {
            /// The name as a string.
            pub fn as_str(&self) -> &str {
                self.0.as_str()
            }
        }

        impl FromStr for $type {
            type Err = TextError;

            fn from_str(text: &str) -> Result<Self, TextError> {
                Text::new(text).map(Self)
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

name! {
    /// The name of an instrument. Letter case matters.
    Symbol
}
name! {
    /// The name of a member of the venue. Letter case matters.
    Participant
}

impl Participant {
    /// The name shown on orders from a market-data feed, whose owners are unknown.
    pub const FEED: Self = Self(Text::short("feed"));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_length_reads_back_and_differs_from_its_neighbour() {
        for len in 1..Text::MAX_LEN {
            let (text, longer) = ("x".repeat(len), "x".repeat(len + 1));
            assert_eq!(Text::new(&text).unwrap().as_str(), text);
            assert!(Text::new(&text).unwrap() < Text::new(&longer).unwrap());
            assert_ne!(Text::new(&text), Text::new(&longer));
        }
    }

    #[test]
    fn what_is_not_a_name_is_refused() {
        assert_eq!(Text::new(""), Err(TextError::Empty));
        assert_eq!(Text::new(&"é".repeat(128)), Err(TextError::TooLong(256)));
        assert_eq!(Text::new("a\u{1}b"), Err(TextError::Control('\u{1}')));
    }

    #[test]
    fn a_short_name_is_two_words() {
        assert_eq!(size_of::<Text>(), 16);
        assert_eq!(
            Text::new("ABCDEFGHI").unwrap().packed(),
            Some([0x4847_4645_4443_4241, 9 << 56 | 0x49])
        );
        assert_eq!(Text::new(&"x".repeat(16)).unwrap().packed(), None);
    }
}
