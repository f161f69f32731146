//! A simulated order as it arrives.

use super::{Simulated, is_open, record_trade};
use crate::kernel::Kernel;
use crate::kernel::checks::Known;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::matching::Plan;
use crate::kernel::resting::{LiveOrder, Place};
use crate::kernel::rulebook::{Arrival, Fate, Notice, Request, Rulebook};
use crate::kernel::trades::by_side;
use crate::kernel::walk::Turn;
use crate::kernel::working::Working;
use crate::{Event, Order, Price, Qty, Reason, Rule, Terms, TimeInForce};

impl Rulebook for Simulated {
    fn check(&self, kernel: &Kernel, request: Request<'_>) -> Result<(), Reason> {
        match request {
            Request::OrderKind(order, known) => check_kind(kernel, order, known),
            Request::Move(order, price) => self.check_move(kernel, order, price),
            _ => Ok(()),
        }
    }

    fn note(&mut self, kernel: &mut Kernel, notice: Notice<'_>, _: &mut Vec<Event>) {
        if let Notice::Accepted(order, ix) = notice {
            self.note_post_only(kernel, ix, order);
        }
    }

    fn arrive(
        &mut self,
        kernel: &mut Kernel,
        order: &mut Working,
        plan: &mut Plan,
        _: &mut Vec<Event>,
    ) -> Arrival {
        plan.may_trade = is_open(kernel, order.instrument());
        Arrival::GoesOn
    }

    /// Takes the displayed shares whose turn it is, for good.
    fn trade_next(
        &mut self,
        kernel: &mut Kernel,
        order: &mut Working,
        turn: Option<Turn>,
        events: &mut Vec<Event>,
    ) -> bool {
        let Some(Turn { price, place: place @ Place::Shown(slot) }) = turn else { return false };
        let (ix, side, size) = (order.instrument(), order.side.side(), kernel.books[slot].open);
        let qty = order.entry.open.min(size);
        kernel.contest_once_at(order, price);
        kernel.because(|kernel| {
            let (name, left) = (kernel.named_at(place), order.entry.open - qty);
            let takes = format!("the simulated order takes {qty} of that for good");
            format!("{name}: first in time, with {size}; {takes}, leaving {left}")
        });
        self.note_taken(kernel, ix, slot, qty);
        let (taker, maker) = (kernel.fill_incoming(order, qty), kernel.fill_whole(place, qty));
        let parties = by_side(side, Some(taker), Some(maker));
        record_trade(kernel, ix, parties, (price, qty), side, Rule::SimulatedTake, events);
        true
    }

    /// A feed has no auction for a market order to wait for.
    fn remainder(
        &mut self,
        _: &mut Kernel,
        order: &mut Working,
        _: &Plan,
        _: &mut Vec<Event>,
    ) -> Option<Fate> {
        (order.price.is_none() && order.entry.open > Qty::ZERO).then_some(Fate::Cancelled)
    }
}

/// A feed tells nothing of what is hidden, so only displayed orders have a place in it.
fn check_kind(kernel: &Kernel, order: &Order, known: Known) -> Result<(), Reason> {
    use TimeInForce::*;
    let is_plain = matches!(order.tif, Day | Gtc | Ioc | Fok)
        && order.terms.as_deref().is_none_or(|&it| Terms { post_only: false, ..it } == Terms::NONE);
    if is_plain {
        kernel.check_not_as_feed(&order.participant, known.listed)
    } else {
        Err(Reason::Unsupported)
    }
}

impl Simulated {
    /// Keeps the one term that a simulated order may have.
    fn note_post_only(&mut self, kernel: &Kernel, ix: InstrumentIx, order: &Order) {
        let orders = &mut self.simulators[ix].post_only;
        orders.retain(|(owner, id)| kernel.live_order(owner, id).is_ok());
        if order.terms.as_ref().is_some_and(|terms| terms.post_only) {
            orders.insert((order.participant.clone(), order.id.clone()));
        }
    }

    /// Fails if a post-only order would trade at its new price.
    fn check_move(
        &self,
        kernel: &Kernel,
        order: LiveOrder<'_>,
        price: Price,
    ) -> Result<(), Reason> {
        let name = (kernel.accounts[order.entry.owner].name.clone(), order.entry.id());
        let is_post_only = self.simulators[order.side.instrument()].post_only.contains(&name);
        if is_post_only { kernel.check_passive(order.side, Some(price)) } else { Ok(()) }
    }
}
