use tapebook::{Capacity, Origin, Price, Qty, Side, TimeInForce, Timestamp};

use super::brief::{Brief, Change, Kind};
use super::{ADD, AMEND, CANCEL, DELETE, EXECUTE, FEED, MODIFY, ORDER, PLAIN, REDUCE, WINDOW};

struct Reader<'a> {
    bytes: &'a [u8; WINDOW],
    at: usize,
    /// How many names the frame has spelled out.
    names: usize,
}

impl Reader<'_> {
    #[inline(always)]
    fn byte(&mut self) -> u8 {
        self.at += 1;
        self.bytes[(self.at - 1) % WINDOW]
    }

    /// A varint of up to eight bytes.
    #[inline(always)]
    fn number(&mut self) -> Option<u64> {
        let mut number = 0;
        for shift in (0..56).step_by(7) {
            let byte = self.byte();
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }

    #[inline(always)]
    fn plain(&mut self) -> Option<u64> {
        if self.byte() == PLAIN { self.number() } else { None }
    }

    #[inline(always)]
    fn owner(&mut self) -> Option<u8> {
        let (tag, number) = (self.byte(), self.byte());
        (tag == PLAIN && number < 0x80 && usize::from(number) < self.names).then_some(number)
    }

    /// A whole market's feed has more symbols than one byte can number.
    #[inline(always)]
    fn symbol(&mut self) -> Option<u16> {
        let (tag, low) = (self.byte(), self.byte());
        let high = if low < 0x80 { 0 } else { self.byte() };
        let number = u16::from(high) << 7 | u16::from(low & 0x7f);
        (tag == PLAIN && high < 0x80 && usize::from(number) < self.names).then_some(number)
    }

    #[inline(always)]
    fn price(&mut self) -> Option<Price> {
        let zigzag = self.number()? as i64;
        Some(Price::from_nanos(zigzag >> 1 ^ -(zigzag & 1)))
    }

    #[inline(always)]
    fn feed(&mut self, time: Timestamp) -> Option<Brief> {
        let symbol = self.symbol()?;
        let origin = self.one_of(&[Origin::Message, Origin::Inferred, Origin::BookFile])?;
        let change = match self.byte() {
            ADD => Change::Add,
            REDUCE => Change::Reduce,
            DELETE => Change::Delete,
            EXECUTE => Change::Execute,
            MODIFY => Change::Modify,
            _ => return None,
        };
        let (id, side) = (self.plain()?, self.one_of(&[Side::Buy, Side::Sell])?);
        let (price, qty) = (self.price()?, Qty(self.number()?));
        let kind = Kind::Feed { origin, side, change };
        Some(Brief { time, id, qty, price, owner: 0, symbol, kind })
    }

    #[inline(always)]
    fn command(&mut self, last: u64) -> Option<Brief> {
        use {Capacity::*, TimeInForce::*};
        let time = Timestamp::from_nanos(last.saturating_add(self.plain()?));
        let action = self.byte();
        if action == FEED {
            return self.feed(time);
        }
        let (owner, id) = (self.owner()?, self.plain()?);
        let (symbol, qty, price, kind) = match action {
            CANCEL => (0, 0, None, Kind::Cancel),
            ORDER => {
                let (symbol, side) = (self.symbol()?, self.one_of(&[Side::Buy, Side::Sell])?);
                let (qty, price) = (self.number()?, self.optional(Self::price)?);
                let tif = self.one_of(&[Day, Gtc, Ioc, Fok, Gtd, Open, Close])?;
                let capacity = self.one_of(&[Customer, Firm, MarketMaker])?;
                (
                    symbol,
                    qty,
                    price,
                    Kind::Order { side, has_price: price.is_some(), tif, capacity },
                )
            }
            AMEND => {
                let (qty, price) = (self.optional(Self::number)?, self.optional(Self::price)?);
                let None = self.optional(Self::price)? else { return None };
                let kind = Kind::Amend { has_qty: qty.is_some(), has_price: price.is_some() };
                (0, qty.unwrap_or(0), price, kind)
            }
            _ => return None,
        };
        let (qty, price) = (Qty(qty), price.unwrap_or(Price::ZERO));
        Some(Brief { time, id, qty, price, owner, symbol, kind })
    }

    #[inline(always)]
    fn optional<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<Option<T>> {
        if self.one_of(&[false, true])? { read(self).map(Some) } else { Some(None) }
    }

    #[inline(always)]
    fn one_of<T: Copy>(&mut self, variants: &[T]) -> Option<T> {
        variants.get(usize::from(self.byte())).copied()
    }
}

/// Takes a routine record off the front of `bytes`, or leaves them as they are.
#[inline(always)]
pub(in crate::format::v1) fn take(bytes: &mut &[u8], names: usize, last: u64) -> Option<Brief> {
    let mut reader = Reader { bytes: bytes.first_chunk()?, at: 0, names };
    let brief = reader.command(last)?;
    *bytes = &bytes[reader.at..];
    Some(brief)
}
