//! A message's fields as the venue's values. An error is the text of the rejection.

use std::fmt::Display;
use std::str::FromStr;

use tapebook::{Price, Qty, Side};
use tapebook_fix::Message;

use super::tags::{Named, SIDE};

pub(super) type Read<T> = Result<T, String>;

#[derive(Clone, Copy)]
pub(super) struct Fields<'a>(pub &'a Message);

pub(super) fn parsed<T: FromStr<Err: Display>>(tag: u32, value: &[u8]) -> Read<T> {
    let text = str::from_utf8(value).map_err(|_| format!("{} is not UTF-8", Named(tag)))?;
    text.parse().map_err(|cause| format!("{}: {cause}", Named(tag)))
}

pub(super) fn required<T>(tag: u32, value: Option<T>) -> Read<T> {
    value.ok_or_else(|| format!("{} is required", Named(tag)))
}

pub(super) fn unsupported(tag: u32) -> String {
    format!("this value of {} is not supported", Named(tag))
}

impl<'a> Fields<'a> {
    pub fn get(self, tag: u32) -> Option<&'a [u8]> {
        self.0.get(tag)
    }

    pub fn maybe<T: FromStr<Err: Display>>(self, tag: u32) -> Read<Option<T>> {
        self.get(tag).map(|value| parsed(tag, value)).transpose()
    }

    pub fn need<T: FromStr<Err: Display>>(self, tag: u32) -> Read<T> {
        required(tag, self.maybe(tag)?)
    }

    /// FIX allows decimals in a size, so `100.00` is 100.
    pub fn qty(self, tag: u32) -> Read<Option<Qty>> {
        let read = |value: &[u8]| {
            let point = value.iter().position(|&byte| byte == b'.').unwrap_or(value.len());
            let is_whole = value[point..].iter().skip(1).all(|&byte| byte == b'0');
            let whole = parsed(tag, &value[..point]).ok().filter(|_| is_whole);
            whole.map(Qty).ok_or_else(|| format!("{} must be a whole number", Named(tag)))
        };
        self.get(tag).map(read).transpose()
    }

    /// A price that this kind of order must have, or must not. Some engines send 0 for none.
    pub fn price_if(self, tag: u32, is_wanted: bool) -> Read<Option<Price>> {
        match self.maybe(tag)? {
            price if is_wanted => required(tag, price).map(Some),
            None | Some(Price::ZERO) => Ok(None),
            Some(_) => Err(format!("this OrdType (40) takes no {}", Named(tag))),
        }
    }

    pub fn side(self) -> Read<Option<Side>> {
        match self.get(SIDE) {
            None => Ok(None),
            Some(b"1") => Ok(Some(Side::Buy)),
            Some(b"2" | b"5" | b"6") => Ok(Some(Side::Sell)),
            Some(_) => Err(unsupported(SIDE)),
        }
    }
}
