use tapebook::{
    Action, Amend, Cancel, Capacity, Command, Fact, Feed, FeedOrder, Order, Origin, Participant,
    Price, Qty, Side, Symbol, TimeInForce, Timestamp,
};

use super::{ADD, AMEND, CANCEL, DELETE, EXECUTE, FEED, MODIFY, ORDER, PLAIN, REDUCE, WINDOW};
use crate::format::v1::names::NameReader;

struct Reader<'a> {
    bytes: &'a [u8; WINDOW],
    at: usize,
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
    fn name(&mut self, names: &NameReader) -> Option<tapebook::Text> {
        let (tag, number) = (self.byte(), self.byte());
        names.known(number.into()).filter(|_| tag == PLAIN && number < 0x80).cloned()
    }

    /// A whole market's feed has more symbols than one byte can number.
    #[inline(always)]
    fn symbol(&mut self, names: &NameReader) -> Option<Symbol> {
        let (tag, low) = (self.byte(), self.byte());
        let high = if low < 0x80 { 0 } else { self.byte() };
        let name = names.known(u16::from(high) << 7 | u16::from(low & 0x7f));
        name.filter(|_| tag == PLAIN && high < 0x80).cloned().map(Symbol)
    }

    #[inline(always)]
    fn price(&mut self) -> Option<Price> {
        let zigzag = self.number()? as i64;
        Some(Price::from_nanos(zigzag >> 1 ^ -(zigzag & 1)))
    }

    #[inline(always)]
    fn feed(&mut self, names: &NameReader) -> Option<Feed> {
        let symbol = self.symbol(names)?;
        let origin = self.one_of(&[Origin::Message, Origin::Inferred, Origin::BookFile])?;
        let (kind, id) = (self.byte(), self.plain()?.into());
        let (side, price) = (self.one_of(&[Side::Buy, Side::Sell])?, self.price()?);
        let order = FeedOrder::new(id, side, price, Qty(self.number()?));
        let fact = match kind {
            ADD => Fact::Add(order),
            REDUCE => Fact::Reduce(order),
            DELETE => Fact::Delete(order),
            EXECUTE => Fact::Execute(order),
            MODIFY => Fact::Modify(order),
            _ => return None,
        };
        Some(Feed::new(symbol, origin, fact))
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
pub(in crate::format::v1) fn take(
    bytes: &mut &[u8],
    names: &NameReader,
    last: u64,
) -> Option<Command> {
    use {Capacity::*, TimeInForce::*};
    let mut reader = Reader { bytes: bytes.first_chunk()?, at: 0 };
    let time = Timestamp::from_nanos(last.saturating_add(reader.plain()?));
    let kind = reader.byte();
    if kind == FEED {
        let feed = reader.feed(names)?;
        *bytes = &bytes[reader.at..];
        return Some(Command::new(time, Action::Feed(feed)));
    }
    let (owner, id) = (Participant(reader.name(names)?), reader.plain()?.into());
    let command = match kind {
        CANCEL => Command::new(time, Cancel::new(owner, id)),
        ORDER => {
            let symbol = reader.symbol(names)?;
            let side = reader.one_of(&[Side::Buy, Side::Sell])?;
            let mut order = Order::new(owner, id, symbol, side, Qty(reader.number()?));
            order.price = reader.optional(Reader::price)?;
            order.tif = reader.one_of(&[Day, Gtc, Ioc, Fok, Gtd, Open, Close])?;
            order.capacity = reader.one_of(&[Customer, Firm, MarketMaker])?;
            Command::new(time, order)
        }
        AMEND => {
            let qty = reader.optional(Reader::number)?.map(Qty);
            let mut amend = Amend::new(owner, id, qty, reader.optional(Reader::price)?);
            amend.stop_price = reader.optional(Reader::price)?;
            Command::new(time, amend)
        }
        _ => return None,
    };
    *bytes = &bytes[reader.at..];
    Some(command)
}
