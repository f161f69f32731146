//! The versions of FIX.

use std::fmt;

/// A version of FIX that is spoken here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Version {
    /// FIX 4.2.
    Fix42,
    /// FIX 4.4.
    Fix44,
}

impl Version {
    /// The value of `BeginString`.
    pub(crate) fn begin_string(self) -> &'static str {
        match self {
            Self::Fix42 => "FIX.4.2",
            Self::Fix44 => "FIX.4.4",
        }
    }

    pub(crate) fn parse(begin_string: &[u8]) -> Option<Self> {
        match begin_string {
            b"FIX.4.2" => Some(Self::Fix42),
            b"FIX.4.4" => Some(Self::Fix44),
            _ => None,
        }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.begin_string())
    }
}
