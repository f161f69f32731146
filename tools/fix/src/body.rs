//! Building an outbound message.

use std::fmt::Display;
use std::io::Write;

use crate::SOH;
use crate::time::Stamp;

/// The type and fields of an outbound message, to which a session adds the header and trailer.
/// Reusing one allocates nothing.
///
/// No value can break the message: a SOH becomes a space, and a field with no value is left out.
/// Optional header fields may be added too, before any others.
#[derive(Clone, Debug, Default)]
pub struct Body {
    /// The type, a SOH and the fields: a stored record without its time.
    content: Vec<u8>,
    stamp: Stamp,
}

impl Body {
    /// An empty body, which needs [`start`](Self::start).
    pub fn new() -> Self {
        Self::default()
    }

    /// Clears the body, and begins a message of this type.
    ///
    /// # Panics
    /// If the type is not made of letters and digits.
    pub fn start(&mut self, msg_type: &str) -> &mut Self {
        let sound = !msg_type.is_empty() && msg_type.bytes().all(|b| b.is_ascii_alphanumeric());
        assert!(sound, "{msg_type:?} is not a message type");
        self.content.clear();
        self.content.extend_from_slice(msg_type.as_bytes());
        self.content.push(SOH);
        self
    }

    /// Adds text.
    #[inline]
    pub fn text(&mut self, tag: u32, value: &str) -> &mut Self {
        self.bytes(tag, value.as_bytes())
    }

    /// Adds text in any encoding.
    #[inline]
    pub fn bytes(&mut self, tag: u32, value: &[u8]) -> &mut Self {
        if !value.is_empty() {
            self.open(tag);
            self.content.extend(value.iter().map(|&byte| harmless(byte)));
            self.content.push(SOH);
        }
        self
    }

    /// Adds a whole number.
    #[inline]
    pub fn number(&mut self, tag: u32, value: u64) -> &mut Self {
        self.open(tag);
        self.content.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
        self.content.push(SOH);
        self
    }

    /// Adds a count of billionths as a decimal, with no zeros at its end.
    pub fn billionths(&mut self, tag: u32, value: i64) -> &mut Self {
        const ONE: u64 = 1_000_000_000;
        let (mut digits, size) = (itoa::Buffer::new(), value.unsigned_abs());
        self.open(tag);
        self.content.extend((value < 0).then_some(b'-'));
        self.content.extend_from_slice(digits.format(size / ONE).as_bytes());
        if size % ONE > 0 {
            // The leading 1 keeps the zeros that follow the point.
            let fraction = &digits.format(ONE + size % ONE).trim_end_matches('0')[1..];
            self.content.push(b'.');
            self.content.extend_from_slice(fraction.as_bytes());
        }
        self.content.push(SOH);
        self
    }

    /// Adds several texts as one.
    #[inline]
    pub fn joined<const N: usize>(&mut self, tag: u32, parts: [&str; N]) -> &mut Self {
        if parts.iter().any(|part| !part.is_empty()) {
            self.open(tag);
            parts.iter().for_each(|part| self.content.extend(part.bytes().map(harmless)));
            self.content.push(SOH);
        }
        self
    }

    /// Adds a value as it displays.
    pub fn display(&mut self, tag: u32, value: impl Display) -> &mut Self {
        let field = self.content.len();
        self.open(tag);
        let start = self.content.len();
        if write!(self.content, "{value}").is_err() || self.content.len() == start {
            self.content.truncate(field);
        } else {
            self.content[start..].iter_mut().for_each(|byte| *byte = harmless(*byte));
            self.content.push(SOH);
        }
        self
    }

    /// Adds a UTC timestamp, to the millisecond.
    pub fn time(&mut self, tag: u32, nanos: u64) -> &mut Self {
        self.open(tag);
        self.content.extend_from_slice(self.stamp.format(nanos));
        self.content.push(SOH);
        self
    }

    #[inline(always)]
    fn open(&mut self, tag: u32) {
        // Nearly every tag is short, and a copy of fixed length is much the faster.
        let digit = |place: u32| b'0' + (tag / place % 10) as u8;
        match tag {
            0..10 => self.content.extend_from_slice(&[digit(1), b'=']),
            10..100 => self.content.extend_from_slice(&[digit(10), digit(1), b'=']),
            100..1000 => self.content.extend_from_slice(&[digit(100), digit(10), digit(1), b'=']),
            _ => {
                self.content.extend_from_slice(itoa::Buffer::new().format(tag).as_bytes());
                self.content.push(b'=');
            }
        }
    }

    pub(crate) fn content(&self) -> Content<'_> {
        let content = Content::split(&self.content);
        content.expect("a body must be started before fields are added or it is sent")
    }
}

/// All of a message that is the same each time it is sent.
#[derive(Clone, Copy)]
pub(crate) struct Content<'a> {
    pub(crate) msg_type: &'a [u8],
    pub(crate) fields: &'a [u8],
}

impl<'a> Content<'a> {
    pub(crate) fn split(bytes: &'a [u8]) -> Option<Self> {
        let end = bytes.iter().position(|byte| !byte.is_ascii_alphanumeric())?;
        let whole = end > 0 && bytes[end] == SOH && bytes.last() == Some(&SOH);
        whole.then(|| Self { msg_type: &bytes[..end], fields: &bytes[end + 1..] })
    }
}

pub(crate) fn harmless(byte: u8) -> u8 {
    if byte == SOH { b' ' } else { byte }
}
