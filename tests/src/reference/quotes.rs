//! Two-sided quotes.

use tapebook::{CancelReason, Capacity, Id, Order, Participant, Qty, Quote, QuoteSide, Side};

use super::orders::{check_price, check_qty};
use super::{Faults, Instrument, Model, Resting};

fn sides(quote: &Quote) -> [(Side, QuoteSide); 2] {
    [(Side::Buy, quote.bid), (Side::Sell, quote.ask)]
}

impl Instrument {
    fn quote_of(&self, maker: &Participant, side: Side) -> Option<Resting> {
        self.queue(side).into_iter().find(|it| it.is_quote() && it.name.participant == *maker)
    }
}

impl Model {
    pub(super) fn check_quote(&self, quote: &Quote, faults: &mut Faults) {
        let Some(instrument) = self.matched_here(&quote.symbol, faults) else { return };
        self.check_trading(&instrument, faults);
        for (side, new) in sides(quote).into_iter().filter(|(_, new)| new.qty > Qty::ZERO) {
            faults.add_if(instrument.must_file(&quote.participant), "filing_required");
            check_qty(&instrument.settings, new.qty, faults);
            check_price(&instrument.settings, new.price, faults);
            let old = instrument.quote_of(&quote.participant, side);
            let old_open = old.map_or(Qty::ZERO, |old| old.open);
            faults.add_if(instrument.overflows(side, old_open, new.qty), "overflow");
        }
        let two_sided = quote.bid.qty > Qty::ZERO && quote.ask.qty > Qty::ZERO;
        faults.add_if(two_sided && quote.bid.price >= quote.ask.price, "crossed_quote");
    }

    pub(super) fn quote(&mut self, quote: &Quote) {
        let at = self.find_or_list(&quote.symbol);
        if quote.bid.qty > Qty::ZERO || quote.ask.qty > Qty::ZERO {
            self.instruments[at].end_quote_gap();
        }
        let mut entering = Vec::new();
        for (side, new) in sides(quote) {
            match self.instruments[at].quote_of(&quote.participant, side) {
                None if new.qty == Qty::ZERO => {}
                None => entering.push((side, new)),
                Some(old) if new.qty == Qty::ZERO => {
                    self.withdraw(at, old.name.number, CancelReason::Requested);
                }
                Some(old) if new.price == old.price && new.qty <= old.open => {
                    self.resize(at, Resting { open: new.qty, ..old });
                }
                Some(old) => {
                    self.withdraw(at, old.name.number, CancelReason::Replaced);
                    entering.push((side, new));
                }
            }
        }
        for (side, new) in entering {
            let (maker, symbol) = (quote.participant.clone(), quote.symbol.clone());
            let mut order = Order::new(maker, Id::QUOTE, symbol, side, new.qty).limit(new.price);
            order.capacity = Capacity::MarketMaker;
            self.accept(&order);
        }
    }
}
