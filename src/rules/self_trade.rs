//! Self-trade prevention.

use crate::market::Working;
use crate::reducer::resting::Place;
use crate::{CancelReason, Change, Event, Qty, SelfTrade, State};

impl State {
    /// Does what `mode` asks in place of a trade with the same owner's order at `resting`. An
    /// incoming order that is cancelled is left with nothing open.
    #[cold]
    pub(crate) fn prevent_self_trade(
        &mut self,
        mode: SelfTrade,
        incoming: &mut Working,
        resting: Place,
        events: &mut Vec<Event>,
    ) {
        let (new, old) = (incoming.entry.open, self.peek(resting).open);
        let (new_loses, old_loses) = match mode {
            SelfTrade::CancelNewest => (new, Qty::ZERO),
            SelfTrade::CancelOldest => (Qty::ZERO, old),
            SelfTrade::CancelBoth => (new, old),
            SelfTrade::Decrement => (new.min(old), new.min(old)),
        };
        if old_loses == old {
            self.cancel_at(resting, CancelReason::SelfTrade, events);
        } else if old_loses > Qty::ZERO {
            self.reduce(resting, old_loses, Qty::ZERO);
            self.emit_restated(self.peek(resting), Change::Decremented, events);
        }
        if new_loses == new {
            self.emit_cancelled(&incoming.entry, incoming.side, CancelReason::SelfTrade, events);
        }
        incoming.entry.open -= new_loses;
        if new_loses > Qty::ZERO && new_loses < new {
            self.emit_restated(&*incoming, Change::Decremented, events);
        }
    }
}
