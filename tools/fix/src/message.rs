//! An inbound message.

use std::fmt;

use crate::dictionary::{Dictionary, Format, Section};
use crate::flaw::Flaw;
use crate::time::parse_any_time;
use crate::validate::Validation;
use crate::{Garbled, RejectReason, SOH, Version, tag};

/// The highest sequence number accepted, so that there is always a next one.
pub(crate) const MAX_SEQ: u64 = i64::MAX as u64;

const SECRETS: [u32; 4] = [tag::SECURE_DATA, tag::RAW_DATA, tag::PASSWORD, tag::NEW_PASSWORD];

/// Where a field's value lies in its message.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub(crate) tag: u32,
    pub(crate) section: Section,
    start: u32,
    end: u32,
}

impl Field {
    #[inline]
    pub(crate) fn value<'a>(&self, bytes: &'a [u8]) -> &'a [u8] {
        &bytes[self.start as usize..self.end as usize]
    }
}

/// A message with the right length and checksum. One that a session hands to the application has
/// also passed the dictionary. Its `Debug` leaves out passwords and raw data.
#[derive(Clone)]
pub struct Message {
    /// From `MsgType` up to `CheckSum`.
    bytes: Box<[u8]>,
    fields: Vec<Field>,
    /// A bit for each tag, modulo 128, as most of those that are looked for are absent.
    present: u128,
    version: Option<Version>,
    seq: Option<u64>,
    poss_dup: bool,
    /// Read here, to spare the task that runs every session.
    pub(crate) sent: Option<u64>,
    pub(crate) flaw: Option<Flaw>,
}

impl Message {
    /// Reads the bytes that `BodyLength` counts, which end in a SOH and number under 4 GiB.
    pub(crate) fn parse(
        version: Option<Version>,
        bytes: &[u8],
        user_tags: &[u32],
    ) -> Result<Self, Garbled> {
        if !bytes.starts_with(b"35=") {
            return Err(Garbled::NoMsgType);
        }
        let dictionary = Dictionary::of(version.unwrap_or(Version::Fix44));
        let (fields, miscounted) = split(bytes, dictionary)?;
        let validation = Validation { dictionary, user_tags, bytes, fields: &fields };
        let flaw = miscounted.or_else(|| validation.run().err());
        let present = fields.iter().fold(0, |present, field| present | bit(field.tag));
        let bytes = bytes.into();
        let mut message =
            Self { bytes, fields, present, version, seq: None, poss_dup: false, sent: None, flaw };
        message.seq = message.number(tag::MSG_SEQ_NUM).filter(|&seq| seq <= MAX_SEQ);
        message.poss_dup = message.flag(tag::POSS_DUP_FLAG);
        message.sent = message.time(tag::SENDING_TIME);
        Ok(message)
    }

    /// The version, if it is one spoken here.
    pub fn version(&self) -> Option<Version> {
        self.version
    }

    /// The value of `MsgType`.
    #[inline]
    pub fn msg_type(&self) -> &[u8] {
        self.fields[0].value(&self.bytes)
    }

    /// `MsgSeqNum`, if it is there and is a number below 2⁶³.
    pub fn seq(&self) -> Option<u64> {
        self.seq
    }

    /// The first value of a tag, in the header or the body. Tags 8, 9 and 10 are not kept.
    #[inline]
    pub fn get(&self, tag: u32) -> Option<&[u8]> {
        if self.present & bit(tag) == 0 {
            return None;
        }
        self.fields.iter().find(|field| field.tag == tag).map(|field| field.value(&self.bytes))
    }

    /// The fields of the body in order, with every entry of every group.
    pub fn fields(&self) -> impl Iterator<Item = (u32, &[u8])> {
        let body = self.fields.iter().filter(|field| field.section == Section::Body);
        body.map(|field| (field.tag, field.value(&self.bytes)))
    }

    /// Whether it may have been sent before under the same number. The session drops those that it
    /// has already seen.
    pub(crate) fn is_poss_dup(&self) -> bool {
        self.poss_dup
    }

    pub(crate) fn flag(&self, tag: u32) -> bool {
        matches!(self.get(tag), Some(b"Y"))
    }

    pub(crate) fn number(&self, tag: u32) -> Option<u64> {
        parse_number(self.get(tag)?)
    }

    /// A time, held to the years that fit.
    pub(crate) fn time(&self, tag: u32) -> Option<u64> {
        Some(parse_any_time(self.get(tag)?)?.clamp(0, u64::MAX.into()) as u64)
    }

    /// The bytes of memory that it takes.
    pub(crate) fn weight(&self) -> usize {
        size_of::<Self>() + self.bytes.len() + self.fields.capacity() * size_of::<Field>()
    }
}

impl fmt::Debug for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Message({}|", self.version.map_or("unknown", Version::begin_string))?;
        for field in &self.fields {
            if !SECRETS.contains(&field.tag) {
                let value = field.value(&self.bytes).escape_ascii();
                write!(f, "{}={value}|", field.tag.cast_signed())?;
            } else if self.flaw.is_some() {
                // What follows may be the rest of a secret whose length was wrong.
                break;
            }
        }
        f.write_str(")")
    }
}

/// Finds the fields, and the first data field whose stated length is wrong.
fn split(bytes: &[u8], dictionary: &Dictionary) -> Result<(Vec<Field>, Option<Flaw>), Garbled> {
    let mut fields: Vec<Field> = Vec::with_capacity(bytes.len() / 6 + 4);
    let (mut at, mut miscounted) = (0, None);
    while at < bytes.len() {
        let (tag, start) = read_tag(bytes, at).ok_or(Garbled::Field(fields.len() + 3))?;
        let rule = dictionary.rule(tag);
        let mut length = None;
        if rule.is_some_and(|rule| rule.format == Format::Data)
            && let Some(before) = fields.last().filter(|before| before.tag == length_tag(tag))
        {
            length = parse_number(before.value(bytes))
                .and_then(|length| usize::try_from(length).ok())
                .filter(|&length| bytes[start..].get(length) == Some(&SOH));
            if length.is_none() {
                miscounted.get_or_insert(Flaw::at(before.tag, RejectReason::ValueIncorrect));
            }
        }
        let length = length.or_else(|| bytes[start..].iter().position(|&byte| byte == SOH));
        let end = start + length.ok_or(Garbled::Length)?;
        let section = rule.map_or(Section::Body, |rule| rule.section);
        fields.push(Field { tag, section, start: start as u32, end: end as u32 });
        at = end + 1;
    }
    Ok((fields, miscounted))
}

/// Reads a tag of up to nine digits, and returns it with the start of its value.
fn read_tag(bytes: &[u8], at: usize) -> Option<(u32, usize)> {
    let negative = bytes[at] == b'-';
    let first = at + usize::from(negative);
    let mut tag = 0u32;
    for (count, &byte) in bytes[first..].iter().enumerate() {
        match byte {
            b'0'..=b'9' if count < 9 => tag = tag * 10 + u32::from(byte - b'0'),
            b'=' if count > 0 => {
                return Some((if negative { tag.wrapping_neg() } else { tag }, first + count + 1));
            }
            _ => break,
        }
    }
    None
}

#[inline]
fn bit(tag: u32) -> u128 {
    1 << (tag % u128::BITS)
}

fn length_tag(data_tag: u32) -> u32 {
    if data_tag == tag::SIGNATURE { tag::SIGNATURE_LENGTH } else { data_tag - 1 }
}

/// Reads digits and nothing else.
#[inline]
pub(crate) fn parse_number(digits: &[u8]) -> Option<u64> {
    digits.first()?;
    digits.iter().try_fold(0u64, |number, byte| {
        let digit = byte.is_ascii_digit().then(|| byte - b'0')?;
        number.checked_mul(10)?.checked_add(digit.into())
    })
}
