//! ISE Rule 716(d): a member exposes its customer's block to the crowd, and then trades with
//! whatever of it no one else takes.

mod sharing;

use std::time::Duration;

use super::ISE;
use super::per_instrument::PerInstrument;
use crate::kernel::Kernel;
use crate::kernel::book::{BookSide, Kind};
use crate::kernel::checks::Known;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::resting::Place;
use crate::kernel::timers::{Alarm, Timer};
use crate::kernel::working::Working;
use crate::risk::limits::Commitment;
use crate::settings::{check_duration, check_percent};
use crate::{
    Capacity, Event, EventKind, Exposed, Order, OrderNumber, Percent, Phase, Price, Qty, Reason,
    SettingsError, Terms, TermsError, TimeInForce, Timestamp,
};

/// The terms on which a block may be facilitated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Facilitation {
    /// Whether it may be at all.
    pub is_offered: bool,
    /// The smallest block.
    pub min_qty: Qty,
    /// How long it is exposed.
    pub exposure: Duration,
    /// The member's share of its original size.
    pub guarantee: Percent,
}

impl Facilitation {
    pub(crate) const NONE: Self = Self {
        is_offered: false,
        min_qty: Qty(50),
        exposure: Duration::from_secs(30),
        guarantee: Percent::new(40),
    };

    pub(crate) fn validate(&self) -> Result<(), SettingsError> {
        check_duration("exposure", self.exposure)?;
        check_percent("facilitation_percent", self.guarantee)
    }
}

/// The block that an instrument is exposing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exposure {
    /// The customer's order.
    pub block: OrderNumber,
    /// When it executes.
    pub until: Timestamp,
}

/// The ISE's allocation is a set of [steps](crate::trading::allocation) that any market may use.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ise {
    exposures: PerInstrument<Exposure>,
}

impl Ise {
    pub(crate) fn facilitate(
        &mut self,
        kernel: &mut Kernel,
        block: &Order,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let (known, ix) = check_for_crowd(kernel, block, block.price.is_none())?;
        let (rules, side) =
            (kernel.instruments[ix].settings.facilitation, BookSide::new(ix, block.side));
        let price = block.price.unwrap_or_default();
        if block.qty < rules.min_qty {
            return Err(Reason::NotABlock);
        } else if self.exposed_block(kernel, ix).is_some() {
            return Err(Reason::ExposureUnderWay);
        } else if kernel.best(side).is_some_and(|best| side.rank(best.price) < side.rank(price)) {
            return Err(Reason::BadFacilitationPrice);
        }
        let until = kernel.time.after(rules.exposure);
        let block = Order { capacity: Capacity::Customer, ..block.clone() };
        let exposed = show_crowd(kernel, (&block, known), Kind::Exposed, until, events)?;
        self.set_exposure(kernel, ix, Some(Exposure { block: exposed.order.number, until }));
        kernel.emit(events, EventKind::Exposed(exposed));
        Ok(())
    }

    pub(crate) fn indicate(
        &mut self,
        kernel: &mut Kernel,
        indication: &Order,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let (known, ix) = check_for_crowd(kernel, indication, false)?;
        let side = BookSide::new(ix, indication.side);
        let exposed = self.exposed_block(kernel, ix).filter(|(_, block)| block.side != side);
        let (Exposure { until, .. }, block) = exposed.ok_or(Reason::NoExposure)?;
        let price = indication.price.or(block.price);
        // Rule 716(d)(2) and (3): to improve any further takes an order or a quote.
        let rank = |price: Option<Price>| price.map(|price| side.rank(price));
        let best = kernel.best(side).map(|best| best.price);
        let improves =
            best.is_some() && rank(best) < rank(price) && rank(price) < rank(block.price);
        if indication.qty > block.entry.open || !(price == block.price || improves) {
            return Err(Reason::BadIndication);
        }
        let indication = Order { price, ..indication.clone() };
        let exposed = show_crowd(kernel, (&indication, known), Kind::Indication, until, events)?;
        kernel.emit(events, EventKind::Indicated(exposed));
        Ok(())
    }

    fn exposed_block<'a>(
        &self,
        kernel: &'a Kernel,
        ix: InstrumentIx,
    ) -> Option<(Exposure, &'a Working)> {
        let exposure = self.exposure(ix)?;
        Some((exposure, kernel.market(ix)?.unshown.get(exposure.block)?))
    }

    pub(super) fn exposure(&self, ix: InstrumentIx) -> Option<Exposure> {
        self.exposures.get(ix).copied()
    }

    pub(super) fn set_exposure(
        &mut self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        new: Option<Exposure>,
    ) {
        let old = self.exposures.replace(ix, new);
        let timer = Timer::Rulebook(Alarm { turn: 0, instrument: ix, rulebook: ISE });
        kernel.timers.replace(old.map(|it| it.until), new.map(|it| it.until), timer);
        kernel.set_under(ix, ISE, new.is_some());
    }

    /// Whether the block was cancelled, or its instrument has stopped trading.
    pub(super) fn is_cut_short(&self, kernel: &Kernel, ix: InstrumentIx) -> bool {
        self.exposed_block(kernel, ix).is_none() || kernel.phase(ix) != Phase::Continuous
    }

    /// Ends the exposure, and returns what is left of the block and its indications, to be cancelled.
    pub(super) fn end_exposure(&mut self, kernel: &mut Kernel, ix: InstrumentIx) -> Vec<Place> {
        self.set_exposure(kernel, ix, None);
        let left = kernel.unshown_in(ix).filter(|order| order.entry.kind != Kind::Order);
        left.map(Working::place).collect()
    }

    /// Trades the block, as the exposure's time is up.
    pub(super) fn execute_block(
        &self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) {
        if let Some((_, block)) = self.exposed_block(kernel, ix) {
            sharing::execute(kernel, &block.clone(), events);
        }
    }
}

fn check_for_crowd(
    kernel: &Kernel,
    order: &Order,
    lacks_price: bool,
) -> Result<(Known, InstrumentIx), Reason> {
    let known = kernel.known(&order.participant, &order.symbol);
    kernel.check_id(known.owner, &order.id)?;
    let is_offered = kernel.matching_settings(known.listed)?.facilitation.is_offered;
    let ix = known.listed.filter(|_| is_offered).ok_or(Reason::NotOffered)?;
    kernel.check_basics(order, None, known)?;
    let has_terms = order.terms.as_deref().is_some_and(|terms| *terms != Terms::NONE);
    TermsError::check([
        (lacks_price, "a facilitation needs a price"),
        (
            has_terms || order.tif != TimeInForce::Day,
            "a facilitation or an indication takes no tif or terms",
        ),
    ])?;
    if kernel.phase(ix) == Phase::Continuous { Ok((known, ix)) } else { Err(Reason::NotContinuous) }
}

/// Checks the owner's limits, and has the order wait off the book.
fn show_crowd(
    kernel: &mut Kernel,
    (order, known): (&Order, Known),
    kind: Kind,
    until: Timestamp,
    events: &mut Vec<Event>,
) -> Result<Exposed, Reason> {
    let Order { side, qty, price, .. } = *order;
    kernel.check_limits(known, &[Commitment::new(side, qty, price)], Some(1))?;
    let mut shown = kernel.accept(order, None, known, events)?;
    shown.entry.kind = kind;
    shown.price = price;
    let (symbol, order) = (order.symbol.clone(), kernel.order_ref(&shown.entry));
    kernel.rest(shown);
    Ok(Exposed { order, symbol, side, qty, price: price.unwrap_or_default(), until })
}
