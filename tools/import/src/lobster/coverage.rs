//! How deep the messages reach, judged from their content, as a file's name may be wrong.

use tapebook::{Fact, Price, Side};

use super::book_row::{BookRow, SIDES, is_beyond};
use super::message::Message;

/// With fewer adds than this, a deep file may look like a level-1 file by chance.
const ENOUGH_ADDS: u64 = 50;

/// How many messages are compared with the book file's window.
pub(super) const SAMPLE: u64 = 10_000;

/// Whether every message could be at the best price.
///
/// In a level-1 file each add is at the best price and cannot leave it without a message, so the
/// next message on that side is never at a worse one.
#[derive(Debug, Default)]
pub(super) struct TopOnly {
    /// On each side, the price of the last message, if it was an add.
    just_added: [Option<Price>; 2],
    adds: u64,
    went_deeper: bool,
}

impl TopOnly {
    pub fn note(&mut self, message: &Message) {
        let Some(order) = message.displayed() else { return };
        let is_add = matches!(message.fact, Fact::Add(_));
        let last = &mut self.just_added[usize::from(order.side == Side::Buy)];
        self.went_deeper |= last.is_some_and(|best| is_beyond(order.side, order.price, best));
        *last = is_add.then_some(order.price);
        self.adds += u64::from(is_add);
    }

    pub fn holds(&self) -> bool {
        !self.went_deeper && self.adds >= ENOUGH_ADDS
    }
}

/// Whether the messages reach beyond the levels that the book file shows.
#[derive(Debug, Default)]
pub(super) struct PastWindow {
    /// On each side, the previous row's deepest price, if it had no empty level.
    edges: [Option<Price>; 2],
    messages: u64,
    outside: u64,
}

impl PastWindow {
    pub fn note(&mut self, message: &Message, row: &BookRow, levels: usize) {
        for (side, edge) in SIDES.into_iter().zip(&mut self.edges) {
            let now = row.side(side).get(levels - 1).map(|&(price, _)| price);
            let order = message.displayed().filter(|order| order.side == side && *edge == now);
            let outside = order.zip(now).is_some_and(|(o, edge)| is_beyond(side, o.price, edge));
            self.outside += u64::from(outside);
            *edge = now;
        }
        self.messages += 1;
    }

    /// More than one message in a hundred, so that a few damaged rows do not decide it.
    pub fn holds(&self) -> bool {
        self.outside * 100 > self.messages
    }
}
