use tapebook::{Action, Command, Fact, Feed, Price};

use super::{ADD, AMEND, CANCEL, DELETE, EXECUTE, FEED, MODIFY, ORDER, PLAIN, REDUCE, WINDOW};
use crate::format::v1::enums;
use crate::format::v1::names::NameWriter;

struct Writer {
    bytes: [u8; WINDOW],
    at: usize,
}

impl Writer {
    #[inline(always)]
    fn bytes<const N: usize>(&mut self, bytes: [u8; N]) {
        self.bytes[self.at..][..N].copy_from_slice(&bytes);
        self.at += N;
    }

    /// A varint of up to 56 bits, with no branch on its length, which is hard to foresee.
    #[inline(always)]
    fn number(&mut self, number: u64) -> Option<()> {
        if number >> 56 != 0 {
            return None;
        }
        let len = (number | 1).ilog2() as usize / 7 + 1;
        let spread = number & 0x0fff_ffff | (number & 0x00ff_ffff_f000_0000) << 4;
        let spread = spread & 0x0000_3fff_0000_3fff | (spread & 0x0fff_c000_0fff_c000) << 2;
        let spread = spread & 0x007f_007f_007f_007f | (spread & 0x3f80_3f80_3f80_3f80) << 1;
        let goes_on = 0x0080_8080_8080_8080 >> (64 - 8 * len);
        self.bytes((spread | goes_on).to_le_bytes());
        self.at -= 8 - len;
        Some(())
    }

    #[inline(always)]
    fn plain(&mut self, number: u64) -> Option<()> {
        self.bytes([PLAIN]);
        self.number(number)
    }

    #[inline(always)]
    fn name(&mut self, name: &tapebook::Text, names: &NameWriter) -> Option<()> {
        match names.known(name)? {
            number @ ..0x80 => self.bytes([PLAIN, number as u8]),
            number @ ..0x4000 => self.bytes([PLAIN, number as u8 | 0x80, (number >> 7) as u8]),
            _ => return None,
        }
        Some(())
    }

    #[inline(always)]
    fn price(&mut self, price: Price) -> Option<()> {
        self.number((price.nanos() << 1 ^ price.nanos() >> 63).cast_unsigned())
    }

    #[inline(always)]
    fn optional<T>(&mut self, it: Option<T>, write: fn(&mut Self, T) -> Option<()>) -> Option<()> {
        self.bytes([it.is_some().into()]);
        it.map_or(Some(()), |it| write(self, it))
    }

    #[inline(always)]
    fn feed(&mut self, feed: &Feed, names: &NameWriter) -> Option<()> {
        let (kind, order) = match &feed.fact {
            Fact::Add(order) => (ADD, order),
            Fact::Reduce(order) => (REDUCE, order),
            Fact::Delete(order) => (DELETE, order),
            Fact::Execute(order) => (EXECUTE, order),
            Fact::Modify(order) => (MODIFY, order),
            _ => return None,
        };
        self.bytes([FEED]);
        self.name(&feed.symbol.0, names)?;
        self.bytes([enums::Origin::from(feed.origin) as u8, kind]);
        self.plain(order.id.as_number()?)?;
        self.bytes([enums::Side::from(order.side) as u8]);
        self.price(order.price)?;
        self.number(order.qty.0)
    }

    #[inline(always)]
    fn action(&mut self, action: &Action, names: &NameWriter) -> Option<()> {
        let (kind, owner, id) = match action {
            Action::Order(it) if it.terms.is_none() => (ORDER, &it.participant, &it.id),
            Action::Cancel(it) => (CANCEL, &it.participant, &it.id),
            Action::Amend(it) => (AMEND, &it.participant, &it.id),
            Action::Feed(feed) => return self.feed(feed, names),
            _ => return None,
        };
        let id = id.as_number()?;
        self.bytes([kind]);
        self.name(&owner.0, names)?;
        self.plain(id)?;
        if let Action::Order(order) = action {
            self.name(&order.symbol.0, names)?;
            self.bytes([enums::Side::from(order.side) as u8]);
            self.number(order.qty.0)?;
            self.optional(order.price, Self::price)?;
            let tif = enums::TimeInForce::from(order.tif);
            self.bytes([tif as u8, enums::Capacity::from(order.capacity) as u8]);
        } else if let Action::Amend(amend) = action {
            self.optional(amend.qty.map(|qty| qty.0), Self::number)?;
            self.optional(amend.price, Self::price)?;
            self.optional(amend.stop_price, Self::price)?;
        }
        Some(())
    }
}

/// Appends `command` if it is routine.
#[inline(always)]
pub(in crate::format::v1) fn put(
    command: &Command,
    elapsed: u64,
    names: &NameWriter,
    bytes: &mut Vec<u8>,
) -> Option<()> {
    if command.request_id.is_some() {
        return None;
    }
    let mut writer = Writer { bytes: [0; WINDOW], at: 0 };
    writer.plain(elapsed)?;
    writer.action(&command.action, names)?;
    // A copy of fixed length needs no call.
    let end = bytes.len() + writer.at;
    bytes.extend_from_slice(&writer.bytes);
    bytes.truncate(end);
    Some(())
}
