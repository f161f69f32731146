//! Orders and cancels, read without `serde`, whose layers cost more than matching does.
//!
//! The bytes are those of the types in `records`, which still take every record that is not of the
//! plainest kind: no request id, a number as its id, and names that the frame has already used.

use tapebook::{
    Cancel, Capacity, Command, Order, Participant, Price, Qty, Side, Symbol, TimeInForce, Timestamp,
};

use super::values::NameReader;

/// The first variant of `Lead`, `Name` and `Id`: `Command`, `Known` and `Number`.
const PLAIN: u8 = 0;
const ORDER: u8 = 0;
const CANCEL: u8 = 1;
/// No routine record is longer. As a power of two, it lets an offset be checked by a mask.
const WINDOW: usize = 64;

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
        names.known(number).filter(|_| tag == PLAIN && number < 0x80).cloned()
    }

    #[inline(always)]
    fn one_of<T: Copy>(&mut self, variants: &[T]) -> Option<T> {
        variants.get(usize::from(self.byte())).copied()
    }
}

/// Takes a routine record off the front of `bytes`, or leaves them as they are.
#[inline(always)]
pub(super) fn take(bytes: &mut &[u8], names: &NameReader, last: u64) -> Option<Command> {
    use {Capacity::*, TimeInForce::*};
    let mut reader = Reader { bytes: bytes.first_chunk()?, at: 0 };
    let time = Timestamp::from_nanos(last.saturating_add(reader.plain()?));
    let kind = reader.byte();
    let (owner, id) = (Participant(reader.name(names)?), reader.plain()?.into());
    let command = match kind {
        CANCEL => Command::new(time, Cancel::new(owner, id)),
        ORDER => {
            let symbol = Symbol(reader.name(names)?);
            let side = reader.one_of(&[Side::Buy, Side::Sell])?;
            let mut order = Order::new(owner, id, symbol, side, Qty(reader.number()?));
            if reader.one_of(&[false, true])? {
                let zigzag = reader.number()? as i64;
                order.price = Some(Price::from_nanos(zigzag >> 1 ^ -(zigzag & 1)));
            }
            order.tif = reader.one_of(&[Day, Gtc, Ioc, Fok])?;
            order.capacity = reader.one_of(&[Customer, Firm, MarketMaker])?;
            Command::new(time, order)
        }
        _ => return None,
    };
    *bytes = &bytes[reader.at..];
    Some(command)
}
