//! Self-trade prevention.

use crate::kernel::Kernel;
use crate::kernel::resting::Place;
use crate::kernel::walk::Turn;
use crate::kernel::working::Working;
use crate::{CancelReason, Change, Event, Qty, SelfTrade};

impl Kernel {
    /// If `order` asks for prevention and would now meet one of its owner's: how, and which. At a
    /// price that `is_shared` it would meet every order there.
    #[inline(always)]
    pub(crate) fn self_trade(
        &self,
        order: &Working,
        turn: Turn,
        is_shared: bool,
    ) -> Option<(SelfTrade, Place)> {
        let (mode, owner) = (order.terms()?.stp?, order.entry.owner);
        let own = match turn.place {
            Place::Shown(slot) if is_shared => {
                self.owned_at(self.books.level_of(slot), owner).next().map(Place::Shown)
            }
            place => (self.peek(place).entry.owner == owner).then_some(place),
        };
        Some((mode, own?))
    }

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
        self.because(|kernel| format!("{}: its own, so {mode} applies", kernel.named_at(resting)));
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
            self.emit_cancelled(&*incoming, CancelReason::SelfTrade, events);
        }
        incoming.entry.open -= new_loses;
        if new_loses > Qty::ZERO && new_loses < new {
            self.emit_restated(&*incoming, Change::Decremented, events);
        }
    }
}
