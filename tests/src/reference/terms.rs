//! Which of an order's terms go together, and in which phase.

use tapebook::{Auction, Phase, Price, Qty, Side, Terms, TimeInForce};

use super::orders::{check_price, check_qty};
use super::phases::collects;
use super::{Faults, Instrument, Live, Model};

/// Whether it would be replenished more than 10,000 times.
pub(super) fn is_too_deep(order: &Live) -> bool {
    let shown = order.terms.display_qty.filter(|&shown| shown > Qty::ZERO);
    shown.is_some_and(|shown| order.open.0.div_ceil(shown.0) > 10_000)
}

impl Model {
    pub(super) fn check_terms(&self, book: &Instrument, order: &Live, faults: &mut Faults) {
        let (terms, settings) = (&order.terms, &book.settings);
        for qty in [terms.display_qty, terms.min_qty].into_iter().flatten() {
            if qty > Qty::ZERO {
                check_qty(settings, qty, faults);
            }
        }
        terms.stop_price.into_iter().for_each(|stop| check_price(settings, stop, faults));
        for distance in [terms.trail, terms.peg_offset].into_iter().flatten() {
            faults.add_if(distance.nanos() % settings.tick.nanos() != 0, "off_tick");
        }
        faults.add_if(self.makes_no_sense(order), "bad_terms");

        let needs_trading = order.is_immediate() || terms.min_qty.is_some() || terms.post_only;
        faults.add_if(needs_trading && book.phase != Phase::Continuous, "not_continuous");
        let is_opening = collects(book.phase) && book.awaits == Auction::Opening;
        faults.add_if(order.tif == TimeInForce::Open && !is_opening, "no_opening");
        faults.add_if(terms.non_bookable && !book.awaits_rapid_opening(), "no_opening");
        faults.add_if(
            terms.trail.is_some() && book.reference_price().is_none(),
            "no_reference_price",
        );
        faults.add_if(terms.post_only && book.next_price(order).is_some(), "would_trade");
    }

    /// The manual's table of combinations that are rejected, row by row.
    pub(super) fn makes_no_sense(&self, order: &Live) -> bool {
        let terms = &order.terms;
        let (unpriced, pegged) = (order.limit.is_none(), terms.peg.is_some());
        let (immediate, auction_only) = (order.is_immediate(), order.is_for_one_auction());
        let stop = terms.stop_price.is_some() || terms.trail.is_some();
        let never_shown = unpriced || immediate || auction_only || pegged;
        let expiries = terms.expire_date.iter().count() + terms.expire_time.iter().count();
        let mut others = *terms;
        others.non_bookable = false;
        [
            terms.non_bookable && (order.tif != TimeInForce::Day || others != Terms::default()),
            terms
                .display_qty
                .is_some_and(|it| never_shown || it > order.open || is_too_deep(order)),
            terms.post_only && (never_shown || stop || terms.min_qty.is_some()),
            terms.min_qty.is_some_and(|min| min == Qty::ZERO || min > order.open),
            terms.min_qty.is_some() && (order.tif == TimeInForce::Fok || auction_only || stop),
            stop && (immediate || auction_only || pegged),
            terms.trail.is_some_and(|trail| trail <= Price::ZERO || terms.stop_price.is_some()),
            pegged && auction_only,
            terms.peg_offset.is_some_and(|offset| !pegged || offset < Price::ZERO),
            terms.marking.is_some() && order.side == Side::Buy,
            terms.refresh_qty.is_some() && terms.display_qty.is_none(),
            expiries != usize::from(order.tif == TimeInForce::Gtd),
            terms.expire_date.is_some_and(|date| date < self.date()),
            terms.expire_time.is_some_and(|time| time <= self.now),
        ]
        .contains(&true)
    }
}
