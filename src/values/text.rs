use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;
use std::sync::Arc;

/// A name: 1 to [`Text::MAX_LEN`] bytes with no control characters.
///
/// Names are compared, hashed and copied on every command. Up to 15 bytes are held inline and
/// zero-padded, so each of those is a couple of machine words and no loop.
#[derive(Clone, PartialEq, Eq)]
pub struct Text(Repr);

#[derive(Clone, PartialEq, Eq)]
enum Repr {
    Inline(Inline),
    Shared(Arc<String>),
}

#[derive(Clone, Copy, Eq)]
#[repr(C, align(8))]
struct Inline {
    bytes: [u8; 15],
    len: Len,
}

/// An enum, so that its spare values can tag `Repr`, `Id` and `Option` within the same 16 bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
#[rustfmt::skip]
enum Len { L1 = 1, L2, L3, L4, L5, L6, L7, L8, L9, L10, L11, L12, L13, L14, L15 }

const LENS: [Len; 15] = {
    use Len::*;
    [L1, L2, L3, L4, L5, L6, L7, L8, L9, L10, L11, L12, L13, L14, L15]
};

impl Inline {
    #[inline]
    fn words(&self) -> [u64; 2] {
        let mut all = [self.len as u8; 16];
        all[..15].copy_from_slice(&self.bytes);
        let all = u128::from_le_bytes(all);
        [all as u64, (all >> 64) as u64]
    }
}

impl PartialEq for Inline {
    /// A name holds no zero byte, so the padded bytes settle the length too.
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.bytes == other.bytes
    }
}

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

    /// Checks and copies `text`.
    ///
    /// # Errors
    /// If it is empty, too long, or holds a control character.
    pub fn new(text: &str) -> Result<Self, TextError> {
        let last = text.len().checked_sub(1).ok_or(TextError::Empty)?;
        if text.len() > Self::MAX_LEN {
            return Err(TextError::TooLong(text.len()));
        }
        if let Some(control) = text.chars().find(|c| c.is_control()) {
            return Err(TextError::Control(control));
        }
        Ok(match LENS.get(last) {
            Some(_) => Self::short(text),
            None => Self(Repr::Shared(Arc::new(text.to_owned()))),
        })
    }

    /// Takes 1 to 15 printable bytes on trust.
    pub(crate) const fn short(text: &str) -> Self {
        let mut bytes = [0; 15];
        bytes.split_at_mut(text.len()).0.copy_from_slice(text.as_bytes());
        Self(Repr::Inline(Inline { bytes, len: LENS[text.len() - 1] }))
    }

    /// The name as a string.
    pub fn as_str(&self) -> &str {
        str::from_utf8(self.as_bytes()).expect("the bytes came from a str")
    }

    /// The name as UTF-8.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        match &self.0 {
            Repr::Inline(inline) => &inline.bytes[..inline.len as usize],
            Repr::Shared(text) => text.as_bytes(),
        }
    }

    /// A name of up to 15 bytes as two little-endian words: the bytes, zeros, and last the length.
    #[inline]
    pub fn packed(&self) -> Option<[u64; 2]> {
        match &self.0 {
            Repr::Inline(inline) => Some(inline.words()),
            Repr::Shared(_) => None,
        }
    }
}

impl Hash for Text {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match self.packed() {
            Some([low, high]) => hasher.write_u128(u128::from(high) << 64 | u128::from(low)),
            None => hasher.write(self.as_bytes()),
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
    fn an_optional_id_takes_two_words() {
        assert_eq!(size_of::<Option<crate::Id>>(), 16);
    }
}
