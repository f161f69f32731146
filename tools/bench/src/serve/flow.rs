//! The seeded stream as clients' requests.

use tapebook::Side;

use crate::stream::{self, Kind};

/// The stream starts with this many orders, which build its book.
pub const BUILDING: usize = stream::RESTING;
/// Cancels and amendments are numbered from here, apart from orders.
const FIRST_CHANGE: u64 = 1_000_000_000;

#[derive(Clone, Copy)]
pub struct Request {
    pub kind: Kind,
    pub side: Side,
    pub symbol: &'static str,
    pub session: u16,
    /// The order's id, and this request's. A session's rise by one, and so cost no memory.
    pub order: u64,
    pub name: u64,
    pub ticks: u32,
    /// With what has filled.
    pub qty: u16,
}

/// The stream in `symbol`, with its orders dealt to the sessions in turn.
pub fn mixed(seed: u64, len: usize, symbol: &'static str, sessions: usize) -> Vec<Request> {
    let mut changes = vec![FIRST_CHANGE; sessions];
    let request = |stream::Op { kind, side, number, ticks, qty, filled, .. }| {
        let (session, order) = (number as usize % sessions, number as u64 / sessions as u64 + 1);
        let is_change = matches!(kind, Kind::Cancel | Kind::Amend);
        changes[session] += u64::from(is_change);
        let name = if is_change { changes[session] } else { order };
        let (session, qty) = (session as u16, qty + filled);
        Request { kind, side, symbol, session, order, name, ticks, qty }
    };
    stream::generate(seed, len).into_iter().map(request).collect()
}

/// Orders of one session that never trade, at random among 1,000 prices on each side.
pub fn resting(seed: u64, len: usize) -> Vec<Request> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let request = |order| {
        let (side, off) = (if rng.bool() { Side::Buy } else { Side::Sell }, rng.u32(1..=1_000));
        let ticks = if side == Side::Buy { 10_000 - off } else { 10_000 + off };
        let (kind, qty) = (Kind::Add, rng.u16(1..=100));
        Request { kind, side, symbol: "DEEP", session: 0, order, name: order, ticks, qty }
    };
    (1..=len as u64).map(request).collect()
}
