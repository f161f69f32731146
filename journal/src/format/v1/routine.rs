//! Orders and cancels read, and a feed's orders read and written, without `serde`, whose layers
//! cost more than matching does.
//!
//! The bytes are those of the types in `actions`, which still take every record that is not of the
//! plainest kind: no request id or terms, a number as its id, and names that the frame has used.

use tapebook::{
    Action, Cancel, Capacity, Command, Fact, Feed, FeedOrder, Order, Origin, Participant, Price,
    Qty, Side, Symbol, TimeInForce, Timestamp,
};

use super::enums;
use super::names::{NameReader, NameWriter};

/// The first variant of `Lead`, `Name` and `Id`: `Command`, `Known` and `Number`.
const PLAIN: u8 = 0;
const ORDER: u8 = 0;
const CANCEL: u8 = 1;
const FEED: u8 = 13;
/// Variants of `Fact`.
const ADD: u8 = 0;
const REDUCE: u8 = 1;
const DELETE: u8 = 2;
const EXECUTE: u8 = 3;
const MODIFY: u8 = 9;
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
    if kind == FEED {
        let feed = reader.feed(names)?;
        *bytes = &bytes[reader.at..];
        return Some(Command::new(time, Action::Feed(feed)));
    }
    let (owner, id) = (Participant(reader.name(names)?), reader.plain()?.into());
    let command = match kind {
        CANCEL => Command::new(time, Cancel::new(owner, id)),
        ORDER => {
            let symbol = Symbol(reader.name(names)?);
            let side = reader.one_of(&[Side::Buy, Side::Sell])?;
            let mut order = Order::new(owner, id, symbol, side, Qty(reader.number()?));
            if reader.one_of(&[false, true])? {
                order.price = Some(reader.price()?);
            }
            order.tif = reader.one_of(&[Day, Gtc, Ioc, Fok, Gtd, Open, Close])?;
            order.capacity = reader.one_of(&[Customer, Firm, MarketMaker])?;
            Command::new(time, order)
        }
        _ => return None,
    };
    *bytes = &bytes[reader.at..];
    Some(command)
}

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
    fn number(&mut self, number: u64) {
        let len = (number | 1).ilog2() as usize / 7 + 1;
        let spread = number & 0x0fff_ffff | (number & 0x00ff_ffff_f000_0000) << 4;
        let spread = spread & 0x0000_3fff_0000_3fff | (spread & 0x0fff_c000_0fff_c000) << 2;
        let spread = spread & 0x007f_007f_007f_007f | (spread & 0x3f80_3f80_3f80_3f80) << 1;
        let goes_on = 0x0080_8080_8080_8080 >> (64 - 8 * len);
        self.bytes((spread | goes_on).to_le_bytes());
        self.at -= 8 - len;
    }
}

/// Appends `command` if it is a feed's routine fact about an order.
#[inline(always)]
pub(super) fn put_fact(
    command: &Command,
    elapsed: u64,
    names: &NameWriter,
    bytes: &mut Vec<u8>,
) -> Option<()> {
    let (Action::Feed(feed), None) = (&command.action, &command.request_id) else { return None };
    let (kind, order) = match &feed.fact {
        Fact::Add(order) => (ADD, order),
        Fact::Reduce(order) => (REDUCE, order),
        Fact::Delete(order) => (DELETE, order),
        Fact::Execute(order) => (EXECUTE, order),
        Fact::Modify(order) => (MODIFY, order),
        _ => return None,
    };
    let (symbol, id, price) =
        (names.known(&feed.symbol.0)?, order.id.as_number()?, order.price.nanos());
    let zigzag = (price << 1 ^ price >> 63).cast_unsigned();
    if (elapsed | id | zigzag | order.qty.0) >> 56 != 0 {
        return None;
    }
    let mut writer = Writer { bytes: [0; WINDOW], at: 0 };
    writer.bytes([PLAIN]);
    writer.number(elapsed);
    writer.bytes([FEED, PLAIN]);
    writer.number(symbol.into());
    writer.bytes([enums::Origin::from(feed.origin) as u8, kind, PLAIN]);
    writer.number(id);
    writer.bytes([enums::Side::from(order.side) as u8]);
    writer.number(zigzag);
    writer.number(order.qty.0);
    // A copy of fixed length needs no call.
    let end = bytes.len() + writer.at;
    bytes.extend_from_slice(&writer.bytes);
    bytes.truncate(end);
    Some(())
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::super::names::Name;
    use super::super::records::{Decoder, Encoder, Record};
    use super::*;

    /// Enough that a name's number can take two bytes.
    const NAMES: usize = 140;

    fn number(rng: &mut Rng) -> u64 {
        rng.u64(..) >> rng.u32(..64)
    }

    fn feed(rng: &mut Rng) -> Feed {
        let side = *rng.choice(Side::ALL).unwrap();
        let price = Price::from_nanos(rng.i64(..) >> rng.u32(..64));
        let order = FeedOrder::new(number(rng).into(), side, price, Qty(number(rng)));
        let facts =
            [Fact::Add, Fact::Reduce, Fact::Delete, Fact::Execute, Fact::Hidden, Fact::Modify];
        let symbol = rng.usize(..NAMES).to_string().parse().unwrap();
        let origin = *rng.choice(Origin::ALL).unwrap();
        Feed::new(symbol, origin, rng.choice(facts).unwrap()(order))
    }

    fn command(rng: &mut Rng) -> Command {
        let mut name = || rng.usize(..NAMES).to_string().parse().unwrap();
        let (owner, symbol) = (Participant(name()), Symbol(name()));
        let (time, id) = (Timestamp::from_nanos(number(rng)), number(rng).into());
        match rng.u8(..3) {
            0 => return Command::new(time, Cancel::new(owner, id)),
            1 => return Command::new(time, feed(rng)),
            _ => {}
        }
        let side = *rng.choice(Side::ALL).unwrap();
        let mut order = Order::new(owner, id, symbol, side, Qty(number(rng)));
        order.price = rng.bool().then(|| Price::from_nanos(rng.i64(..) >> rng.u32(..64)));
        order.tif = *rng.choice(TimeInForce::ALL).unwrap();
        order.capacity = *rng.choice(Capacity::ALL).unwrap();
        Command::new(time, order.with(|terms| terms.post_only = rng.u8(..10) == 0))
    }

    #[test]
    fn it_reads_exactly_what_serde_reads() {
        let (mut rng, mut taken) = (Rng::with_seed(1), [0; 2]);
        let (mut encoder, mut decoder) = (Encoder::default(), Decoder::default());
        let (mut names, mut opening) = (NameReader::default(), Vec::new());
        for name in (0..NAMES).map(|n| n.to_string()) {
            names.load(Name::New(&name)).unwrap();
            let cancel = Cancel::new(name.parse().unwrap(), 1.into());
            encoder.command(&Command::new(Timestamp::EPOCH, cancel), &mut opening);
        }
        let mut rest = &opening[..];
        while !rest.is_empty() {
            decoder.any_record(&mut rest).unwrap();
        }

        for round in 0..30_000 {
            let (written, mut bytes) = (command(&mut rng), Vec::new());
            encoder.clone().command(&written, &mut bytes);
            let is_mangled = rng.bool();
            if is_mangled {
                let at = rng.usize(..bytes.len());
                bytes[at] = rng.u8(..) >> rng.u32(..8);
            }
            bytes.resize_with(bytes.len() + WINDOW, || rng.u8(..));

            let (mut quick, mut slow) = (&bytes[..], &bytes[..]);
            let Some(read) = take(&mut quick, &names, 0) else {
                assert_eq!(quick, slow, "round {round}");
                continue;
            };
            let Ok(Record::Command(expected)) = decoder.clone().any_record(&mut slow) else {
                panic!("round {round}: serde refuses {bytes:?}");
            };
            assert_eq!((&read, quick), (&expected, slow), "round {round}");
            assert!(is_mangled || read == written, "round {round}");
            taken[usize::from(matches!(read.action, Action::Feed(_)))] += 1;
        }
        assert!(taken[0] > 5_000 && taken[1] > 2_000, "only {taken:?} records were routine");
    }

    #[test]
    fn it_writes_exactly_what_serde_writes() {
        let (mut rng, mut time) = (Rng::with_seed(1), 0);
        let (mut quick, mut slow) = (Encoder::default(), Encoder::default());
        for round in 0..20_000 {
            let feed = feed(&mut rng);
            let elapsed = number(&mut rng) >> 16;
            time += elapsed;
            let (command, mut bytes) =
                (Command::new(Timestamp::from_nanos(time), feed), [vec![], vec![]]);
            quick.command(&command, &mut bytes[0]);
            slow.any_command(&command, elapsed, &mut bytes[1]);
            assert_eq!(bytes[0], bytes[1], "round {round}");
        }
    }
}
