//! NASD Rule 4706(b): orders for one named participant.

use super::entry::check_size;
use super::trade_or_move::takes_trade_or_move;
use super::{SuperMontage, stock_named};
use crate::kernel::Kernel;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::resting::Place;
use crate::kernel::walk::Turn;
use crate::kernel::working::{Standing, Working};
use crate::risk::limits::Commitment;
use crate::{
    Addressed, CancelReason, Event, Id, Phase, Qty, Reason, Rule, Side, Terms, TermsError,
    TimeInForce,
};

impl SuperMontage {
    /// Returns the instrument, which the caller must settle.
    pub(crate) fn prefer(
        &mut self,
        kernel: &mut Kernel,
        preferenced: &Addressed,
        events: &mut Vec<Event>,
    ) -> Result<InstrumentIx, Reason> {
        let mut order = accept_addressed(kernel, preferenced, false, events)?;
        let ix = order.instrument();
        if let Some(to) = kernel.accounts.find(&preferenced.to)
            && let Some(Turn { price: best, place: Place::Shown(_) }) =
                kernel.walk(order.side, order.price).next()
            && kernel.band(ix).contains(best)
        {
            kernel.contest_at(&order, best);
            kernel.because(|_| {
                format!("it is preferenced to {}, so no one else counts", preferenced.to)
            });
            self.trade_at_best(kernel, &mut order, Some(to), events);
        }
        order.entry.open += order.out();
        finish_addressed(kernel, order, events);
        Ok(ix)
    }

    /// Returns the instrument, which the caller must settle.
    pub(crate) fn direct(
        &mut self,
        kernel: &mut Kernel,
        directed: &Addressed,
        events: &mut Vec<Event>,
    ) -> Result<InstrumentIx, Reason> {
        let mut order = accept_addressed(kernel, directed, true, events)?;
        let (ix, price, qty) =
            (order.instrument(), order.price.unwrap_or_default(), order.entry.open);
        let rule = if directed.trade_or_move { Rule::TradeOrMove } else { Rule::Directed };
        let (_, to) = kernel.party_without_order(&directed.to, Id::DIRECTED);
        self.deliver(kernel, &mut order, to, (price, qty), rule, events);
        if directed.trade_or_move {
            self.note_message(kernel, ix, directed, price);
        }
        order.entry.open += order.out();
        finish_addressed(kernel, order, events);
        Ok(ix)
    }
}

fn accept_addressed(
    kernel: &mut Kernel,
    addressed: &Addressed,
    is_directed: bool,
    events: &mut Vec<Event>,
) -> Result<Working, Reason> {
    let (given, order) = (&addressed.order, &addressed.order.clone().tif(TimeInForce::Ioc));
    let known = kernel.known(&order.participant, &order.symbol);
    kernel.check_id(known.owner, &order.id)?;
    let ix = stock_named(kernel, known.listed)?;
    kernel.check_basics(order, None, known)?;
    let terms = order.terms.as_deref().filter(|&terms| *terms != Terms::NONE);
    let is_plain = |terms: &Terms| {
        Terms { marking: None, ..*terms } == Terms::NONE && order.side == Side::Sell
    };
    TermsError::check([
        (
            !matches!(given.tif, TimeInForce::Day | TimeInForce::Ioc),
            "an order for one participant is ioc",
        ),
        (
            !terms.is_none_or(is_plain),
            "an order for one participant takes no terms but a sell's marking",
        ),
        (addressed.to == order.participant, "an order cannot be for its own sender"),
        (is_directed && order.price.is_none(), "a directed order needs a price"),
        (!is_directed && addressed.trade_or_move, "only a directed order can be Trade-or-Move"),
    ])?;
    if !is_directed && kernel.phase(ix) != Phase::Continuous {
        return Err(Reason::NotContinuous);
    } else if addressed.trade_or_move && !takes_trade_or_move(kernel, ix) {
        return Err(Reason::OutsideTradeOrMove);
    }
    check_size(kernel, known.listed, order.qty)?;
    kernel.check_limits(known, &[Commitment::new(order.side, order.qty, order.price)], None)?;
    let mut accepted = kernel.accept(order, terms, known, events)?;
    accepted.price = order.price;
    terms.into_iter().for_each(|terms| accepted.set_terms(terms));
    Ok(accepted)
}

/// An order for one participant waits while any of it is out, and the rest is then returned.
pub(super) fn finish_addressed(kernel: &mut Kernel, order: Working, events: &mut Vec<Event>) {
    if order.standing() == Standing::Held {
        kernel.rest(order);
    } else if order.entry.open > Qty::ZERO {
        kernel.emit_cancelled(&order, CancelReason::Unfilled, events);
    }
}
