//! Two-sided quotes.

use tapebook::{CancelReason, Capacity, Id, Order, Participant, Qty, Quote, QuoteSide, Side};

use super::orders::{check_price, check_qty};
use super::{Faults, Instrument, Live, Model};

fn sides(quote: &Quote) -> [(Side, QuoteSide); 2] {
    [(Side::Buy, quote.bid), (Side::Sell, quote.ask)]
}

fn as_order(quote: &Quote, side: Side, new: QuoteSide) -> Live {
    let (maker, symbol) = (quote.participant.clone(), quote.symbol.clone());
    let order = Order::new(maker, Id::QUOTE, symbol, side, new.qty).limit(new.price);
    Live { capacity: Capacity::MarketMaker, ..Live::of(&order) }
}

impl Instrument {
    fn quote_of(&self, maker: &Participant, side: Side) -> Option<Live> {
        self.queue(side).into_iter().find(|it| it.is_quote() && it.name.participant == *maker)
    }
}

impl Model {
    pub(super) fn check_quote(&self, quote: &Quote, faults: &mut Faults) {
        let Some(instrument) = self.matched_here(&quote.symbol, faults) else { return };
        self.check_trading(&instrument, &quote.participant, faults);
        for (side, new) in sides(quote).into_iter().filter(|(_, new)| new.qty > Qty::ZERO) {
            faults.add_if(instrument.must_file(&quote.participant), "filing_required");
            check_qty(&instrument.settings, new.qty, faults);
            check_price(&instrument.settings, new.price, faults);
            let old = instrument.quote_of(&quote.participant, side);
            let old_open = old.map_or(Qty::ZERO, |old| old.open);
            faults.add_if(instrument.overflows(side, old_open, new.qty), "overflow");
            self.check_limits(&instrument, &as_order(quote, side, new), Live::is_quote, faults);
        }
        let old = Side::ALL.iter().filter_map(|&it| instrument.quote_of(&quote.participant, it));
        let new = sides(quote).into_iter().filter(|(_, new)| new.qty > Qty::ZERO);
        self.check_open_orders(&quote.participant, old.count(), new.count(), faults);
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
                Some(old) if Some(new.price) == old.price && new.qty <= old.open => {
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
