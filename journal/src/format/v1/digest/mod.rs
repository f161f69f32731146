//! The digest of a run of events: XXH3-128 over each event's fields as 64-bit words.
//!
//! It holds no prose, so messages can be reworded. It need not resist an attacker, as the chain
//! guards the commands and the digest itself; it shows whether two folds agreed.

mod rare;

use tapebook::{Event, EventKind, Id, OrderRef, Price, Text, Trade};
use twox_hash::XxHash3_128;

use super::enums::{CancelReason, Capacity, Rule, Side, TimeInForce};

/// The hash is quickest on large pieces, and this many bytes still fit the first cache.
const BATCH: usize = 8 << 10;

#[derive(Clone)]
pub(crate) struct EventDigest {
    hasher: XxHash3_128,
    waiting: Vec<u8>,
}

impl Default for EventDigest {
    fn default() -> Self {
        Self { hasher: XxHash3_128::new(), waiting: Vec::new() }
    }
}

/// One number comes back in registers, where an array would force every name through memory.
#[inline(never)]
fn hash(text: &str) -> u128 {
    XxHash3_128::oneshot(text.as_bytes())
}

#[inline]
fn hashed(text: &str) -> [u64; 2] {
    let hash = hash(text);
    [hash as u64, (hash >> 64) as u64]
}

#[inline(always)]
fn name(text: &Text) -> [u64; 2] {
    text.packed().unwrap_or_else(|| hashed(text.as_str()))
}

/// A number's second word is 0, which that of packed text never is.
#[inline(always)]
fn id(id: &Id) -> [u64; 2] {
    id.as_text().map_or([id.as_number().unwrap_or(0), 0], name)
}

#[inline(always)]
fn order(order: &OrderRef) -> [u64; 5] {
    let ([p0, p1], [i0, i1]) = (name(&order.participant.0), id(&order.id));
    [p0, p1, i0, i1, order.number.0]
}

#[inline]
fn price(price: Price) -> u64 {
    price.nanos() as u64
}

#[inline]
fn side(side: tapebook::Side) -> u8 {
    Side::from(side) as u8
}

/// The first word: the kind of event, and then its small fields, a byte each.
#[inline]
fn lead<const N: usize>(fields: [u8; N]) -> u64 {
    let mut bytes = [0; 8];
    bytes[..N].copy_from_slice(&fields);
    u64::from_le_bytes(bytes)
}

impl EventDigest {
    #[inline(always)]
    fn put<const N: usize>(&mut self, words: [u64; N]) {
        self.waiting.extend_from_slice(words.map(u64::to_le_bytes).as_flattened());
    }

    #[inline]
    pub fn update(&mut self, events: &[Event]) {
        for event in events {
            self.put_event(event);
            if self.waiting.len() >= BATCH {
                self.flush();
            }
        }
    }

    #[inline(always)]
    fn put_event(&mut self, event: &Event) {
        let (seq, time) = (event.seq.0, event.time.nanos());
        match &event.kind {
            EventKind::Accepted(e) => {
                let (tif, capacity) = (TimeInForce::from(e.tif), Capacity::from(e.capacity));
                let (has_price, has_terms) = (e.price.is_some().into(), e.terms.is_some().into());
                let lead = lead([0, side(e.side), tif as u8, capacity as u8, has_price, has_terms]);
                let ([s0, s1], [p0, p1, i0, i1, n]) = (name(&e.symbol.0), order(&e.order));
                let limit = e.price.map_or(0, price);
                self.put([lead, seq, time, s0, s1, p0, p1, i0, i1, n, e.qty.0, limit]);
                if let Some(terms) = &e.terms {
                    self.put_terms(terms);
                }
            }
            EventKind::Amended(e) => {
                let (has_price, has_stop) =
                    (e.price.is_some().into(), e.stop_price.is_some().into());
                let lead = lead([1, side(e.side), e.kept_place.into(), has_price, has_stop]);
                let ([s0, s1], [p0, p1, i0, i1, n]) = (name(&e.symbol.0), order(&e.order));
                let limit = e.price.map_or(0, price);
                self.put([lead, seq, time, s0, s1, p0, p1, i0, i1, n, e.qty.0, limit, e.open.0]);
                if let Some(stop) = e.stop_price {
                    self.put([price(stop)]);
                }
            }
            EventKind::Cancelled(e) => {
                let lead = lead([2, side(e.side), CancelReason::from(e.reason) as u8]);
                let ([s0, s1], [p0, p1, i0, i1, n]) = (name(&e.symbol.0), order(&e.order));
                self.put([lead, seq, time, s0, s1, p0, p1, i0, i1, n, e.qty.0]);
            }
            EventKind::Trade(e) => self.put_trade(3, seq, time, e),
            rare => self.put_rare(seq, time, rare),
        }
    }

    #[inline(always)]
    fn put_trade(&mut self, kind: u8, seq: u64, time: u64, e: &Trade) {
        let aggressor = e.aggressor.map_or(2, side);
        let lead = lead([kind, aggressor, Rule::from(e.rule) as u8, e.fees.is_some().into()]);
        let [s0, s1] = name(&e.symbol.0);
        self.put([lead, seq, time, s0, s1, e.id.0, e.qty.0, price(e.price)]);
        self.put(e.buy.as_ref().map_or([0; 5], order));
        self.put(e.sell.as_ref().map_or([0; 5], order));
        if let Some(fees) = &e.fees {
            self.put_fees(fees);
        }
    }

    fn flush(&mut self) {
        self.hasher.write(&self.waiting);
        self.waiting.clear();
    }

    /// The digest of the events since the last call.
    pub fn take(&mut self) -> u128 {
        self.flush();
        std::mem::replace(&mut self.hasher, XxHash3_128::new()).finish_128()
    }
}
