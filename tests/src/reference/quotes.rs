//! Two-sided quotes.

use tapebook::{CancelReason, Capacity, Id, Participant, Qty, Quote, QuoteSide, Side};

use super::orders::{check_price, check_qty};
use super::{Faults, Instrument, Live, Model, Name};

fn sides(quote: &Quote) -> [(Side, QuoteSide); 2] {
    let legacy = quote.legacy.as_deref().copied().unwrap_or_default();
    [(Side::Buy, quote.bid, legacy.bid_reserve), (Side::Sell, quote.ask, legacy.ask_reserve)].map(
        |(side, it, reserve)| {
            (side, QuoteSide::new(it.price, Qty(it.qty.0.saturating_add(reserve.0))))
        },
    )
}

pub(super) fn side_of_quote(maker: &Participant, side: Side, new: QuoteSide) -> Live {
    let order = Live::new(Name::without_order(maker, Id::QUOTE), side, new.qty, Some(new.price));
    Live { capacity: Capacity::MarketMaker, ..order }
}

fn as_order(quote: &Quote, side: Side, new: QuoteSide) -> Live {
    let mut order = side_of_quote(&quote.participant, side, new);
    let legacy = quote.legacy.as_deref().copied().unwrap_or_default();
    let reserve = if side == Side::Buy { legacy.bid_reserve } else { legacy.ask_reserve };
    if reserve > Qty::ZERO {
        (order.terms.display_qty, order.terms.refresh_qty) =
            (Some(new.qty - reserve), legacy.refresh_qty);
    }
    order
}

fn keeps_place(old: &Live, new: &Live) -> bool {
    let has_reserve = old.terms.display_qty.or(new.terms.display_qty).is_some();
    new.price == old.price && new.open <= old.open && !has_reserve
}

impl Instrument {
    pub(super) fn quote_of(&self, maker: &Participant, side: Side) -> Option<Live> {
        self.queue(side).into_iter().find(|it| it.is_quote() && it.name.participant == *maker)
    }
}

impl Model {
    pub(super) fn check_quote(&self, quote: &Quote, faults: &mut Faults) {
        let Some(instrument) = self.matched_here(&quote.symbol, faults) else { return };
        self.check_trading(&instrument, &quote.participant, faults);
        self.check_legacy(&instrument, quote, faults);
        for (side, new) in sides(quote) {
            let old = instrument.quote_of(&quote.participant, side);
            let changes = |old: &Live| (old.price, old.open) != (Some(new.price), new.qty);
            let is_held = |old| instrument.holds_fast(&old, Some(new.price), new.qty);
            let jumps = new.qty > Qty::ZERO && instrument.would_jump(&as_order(quote, side, new));
            faults.add_if(old.filter(changes).is_some_and(is_held) || jumps, "frozen");
        }
        for (side, new) in sides(quote).into_iter().filter(|(_, new)| new.qty > Qty::ZERO) {
            faults.add_if(instrument.must_file(&quote.participant), "filing_required");
            check_qty(&instrument.settings, new.qty, faults);
            check_price(&instrument.settings, new.price, faults);
            let old = instrument.quote_of(&quote.participant, side);
            let old_open = old.map_or(Qty::ZERO, |old| old.open);
            faults.add_if(instrument.overflows(side, old_open, new.qty), "overflow");
            self.check_limits(
                &instrument,
                &as_order(quote, side, new),
                |it| it.is_quote() && it.wait.is_none(),
                faults,
            );
        }
        let old = Side::ALL.iter().filter_map(|&it| instrument.quote_of(&quote.participant, it));
        let new = sides(quote).into_iter().filter(|(_, new)| new.qty > Qty::ZERO);
        self.check_open_orders(&quote.participant, old.count(), new.count(), faults);
        let two_sided = sides(quote).iter().all(|(_, new)| new.qty > Qty::ZERO);
        faults.add_if(two_sided && quote.bid.price >= quote.ask.price, "crossed_quote");
    }

    pub(super) fn quote(&mut self, quote: &Quote) {
        let at = self.find_or_list(&quote.symbol);
        if quote.bid.qty > Qty::ZERO || quote.ask.qty > Qty::ZERO {
            self.instruments[at].end_quote_gap();
        }
        let refreshes = &mut self.instruments[at].auto_refresh;
        refreshes.retain(|it| it.0 != quote.participant);
        let asked = quote.legacy.as_ref().and_then(|it| it.auto_refresh);
        refreshes.extend(asked.map(|(interval, qty)| (quote.participant.clone(), interval, qty)));
        let mut entering = Vec::new();
        for (side, new) in sides(quote) {
            match self.instruments[at].quote_of(&quote.participant, side) {
                None if new.qty == Qty::ZERO => {}
                None => entering.push((side, new)),
                Some(old) if new.qty == Qty::ZERO => {
                    self.withdraw(at, old.name.number, CancelReason::Requested);
                }
                Some(old) if keeps_place(&old, &as_order(quote, side, new)) => {
                    self.resize(at, old.name.number, new.qty);
                }
                Some(old) => {
                    self.withdraw(at, old.name.number, CancelReason::Replaced);
                    entering.push((side, new));
                }
            }
        }
        for (side, new) in entering {
            self.accept(at, as_order(quote, side, new));
        }
    }
}
