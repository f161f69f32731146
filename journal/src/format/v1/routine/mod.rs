//! Orders, cancels, amendments and a feed's orders, read and written without `serde`, whose layers
//! cost more than matching does.
//!
//! The bytes are those of the types in `actions`, which still take every record that is not of the
//! plainest kind: no request id or terms, a number as its id, and names that the frame has used.

mod brief;
mod read;
mod write;

pub(crate) use brief::Brief;
pub(super) use read::take;
pub(super) use write::put;

/// The first variant of `Lead`, `Name` and `Id`: `Command`, `Known` and `Number`.
const PLAIN: u8 = 0;
const ORDER: u8 = 0;
const CANCEL: u8 = 1;
const AMEND: u8 = 2;
const FEED: u8 = 13;
/// Variants of `Fact`.
const ADD: u8 = 0;
const REDUCE: u8 = 1;
const DELETE: u8 = 2;
const EXECUTE: u8 = 3;
const MODIFY: u8 = 9;
/// No routine record is longer. As a power of two, it lets an offset be checked by a mask.
const WINDOW: usize = 64;

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use tapebook::*;

    use super::super::records::{Decoder, Encoder, Record};
    use super::{WINDOW, take};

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
        let price = |rng: &mut Rng| Price::from_nanos(rng.i64(..) >> rng.u32(..64));
        let [limit, stop] = [(); 2].map(|()| rng.bool().then(|| price(rng)));
        match rng.u8(..4) {
            0 => return Command::new(time, Cancel::new(owner, id)),
            1 => return Command::new(time, feed(rng)),
            2 => {
                let mut amend = Amend::new(owner, id, rng.bool().then(|| Qty(number(rng))), limit);
                amend.stop_price = stop;
                return Command::new(time, amend);
            }
            _ => {}
        }
        let side = *rng.choice(Side::ALL).unwrap();
        let mut order = Order::new(owner, id, symbol, side, Qty(number(rng)));
        order.price = limit;
        order.tif = *rng.choice(TimeInForce::ALL).unwrap();
        order.capacity = *rng.choice(Capacity::ALL).unwrap();
        Command::new(time, order.with(|terms| terms.post_only = rng.u8(..10) == 0))
    }

    #[test]
    fn it_reads_exactly_what_serde_reads() {
        let (mut rng, mut taken) = (Rng::with_seed(1), [0; 2]);
        let (mut encoder, mut decoder) = (Encoder::default(), Decoder::default());
        let mut opening = Vec::new();
        for name in (0..NAMES).map(|n| n.to_string()) {
            let cancel = Cancel::new(name.parse().unwrap(), 1.into());
            encoder.command(&Command::new(Timestamp::EPOCH, cancel), &mut opening);
        }
        let mut rest = &opening[..];
        while !rest.is_empty() {
            decoder.record(&mut rest).unwrap();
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
            let Some(brief) = take(&mut quick, NAMES, 0) else {
                assert_eq!(quick, slow, "round {round}");
                continue;
            };
            let read = brief.expand(decoder.names(), |command| command);
            let Ok(Record::Command(expected)) = decoder.clone().record(&mut slow) else {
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
            let action = command(&mut rng).action;
            let elapsed = number(&mut rng) >> 16;
            time += elapsed;
            let (command, mut bytes) =
                (Command::new(Timestamp::from_nanos(time), action), [vec![], vec![]]);
            quick.command(&command, &mut bytes[0]);
            slow.any_command(&command, elapsed, &mut bytes[1]);
            assert_eq!(bytes[0], bytes[1], "round {round}");
        }
    }
}
