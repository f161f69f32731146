//! Trades, with their fees, positions and busts.

use tapebook::{Bust, FeeRates, Fees, Money, Participant, Percent, Price, Qty, Rule, Side, Symbol};

use super::{Deal, Faults, Model, Name, Outcome};

/// A participant's net position and total of fees in one instrument.
pub type Holding = (Participant, Symbol, i128, Money);

fn fee(each: Price, percent: Percent, price: Price, qty: Qty) -> Money {
    // The value is split so that its product with the percentage fits.
    let (whole, percent) = (i128::from(Percent::ALL.nanos()), i128::from(percent.nanos()));
    let value = (i128::from(price.nanos()) * i128::from(qty.0)).abs();
    let share = value / whole * percent + (value % whole * percent + whole - 1).div_euclid(whole);
    Money::from_nanos(i128::from(each.nanos()) * i128::from(qty.0) + share)
}

fn fees(rates: &FeeRates, price: Price, qty: Qty, aggressor: Option<Side>) -> Option<Fees> {
    let maker = (rates.maker_fee, rates.maker_fee_percent);
    let taker = (rates.taker_fee, rates.taker_fee_percent);
    let paid_by = |side| {
        let (each, percent) = if aggressor.is_none_or(|it| it == side) { taker } else { maker };
        fee(each, percent, price, qty)
    };
    let is_free = [maker, taker] == [(Price::ZERO, Percent::ZERO); 2];
    (!is_free).then(|| Fees::new(paid_by(Side::Buy), paid_by(Side::Sell)))
}

impl Model {
    /// Every holding that there has been, in no order.
    pub fn holdings(&self) -> &[Holding] {
        &self.holdings
    }

    pub(super) fn trade(
        &mut self,
        at: usize,
        [buy, sell]: [&Name; 2],
        price: Price,
        qty: Qty,
        aggressor: Option<Side>,
        rule: Rule,
    ) {
        let book = &mut self.instruments[at];

        book.last_price = Some(price);
        book.anchor.get_or_insert(price);
        if rule != Rule::ClosingAuction {
            book.elect(price);
        }
        self.last_trade.0 += 1;
        let deal = Deal {
            id: self.last_trade,
            symbol: book.symbol.clone(),
            price,
            qty,
            buy: Some(buy.clone()),
            sell: Some(sell.clone()),
            aggressor,
            rule,
            fees: fees(&book.settings.fees, price, qty, aggressor),
        };
        self.post(&deal, 1);
        self.report(Outcome::Trade(deal));
    }

    pub(super) fn check_bust(&self, bust: &Bust, faults: &mut Faults) {
        let Some(trade) = bust.trade.as_ref().filter(|_| bust.id <= self.last_trade) else {
            return faults.add_if(true, "unknown_trade");
        };
        if self.find(&trade.symbol).is_none() {
            return faults.add_if(true, "unknown_trade");
        }
        self.matched_here(&trade.symbol, faults);
        faults.add_if(self.busted.contains(&bust.id), "already_busted");
    }

    pub(super) fn bust(&mut self, bust: &Bust) {
        let deal = Deal::from(*bust.trade.clone().expect("it was checked"));
        self.busted.push(bust.id);
        self.post(&deal, -1);
        self.report(Outcome::Busted(deal));
    }

    pub(super) fn position(&self, holder: &Participant, symbol: &Symbol) -> i128 {
        self.holdings.iter().find(|it| (&it.0, &it.1) == (holder, symbol)).map_or(0, |it| it.2)
    }

    /// Adds `deal` to both holdings `times` times.
    fn post(&mut self, deal: &Deal, times: i128) {
        let (qty, fees) = (i128::from(deal.qty.0), deal.fees.unwrap_or_default());
        for (party, bought, fee) in [(&deal.buy, qty, fees.buyer), (&deal.sell, -qty, fees.seller)]
        {
            let holder = &party.as_ref().expect("a match names both orders").participant;
            let known =
                self.holdings.iter().position(|it| (&it.0, &it.1) == (holder, &deal.symbol));
            let place = known.unwrap_or_else(|| {
                self.holdings.push((holder.clone(), deal.symbol.clone(), 0, Money::ZERO));
                self.holdings.len() - 1
            });
            let (_, _, net, paid) = &mut self.holdings[place];
            *net += times * bought;
            *paid = Money::from_nanos(paid.nanos().saturating_add(times * fee.nanos()));
        }
    }
}
