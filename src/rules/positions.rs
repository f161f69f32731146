//! Positions and fee totals, from the fills; and busts, which take a fill out of them again.

use std::collections::BTreeSet;

use crate::accounts::AccountIx;
use crate::hash::{HashKey, Map};
use crate::instruments::InstrumentIx;
use crate::{
    Bust, Event, EventKind, Fees, Money, OrderRef, Participant, Qty, Reason, State, Symbol, TradeId,
};

/// What one participant's fills in one instrument come to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// Its holder.
    pub participant: Participant,
    /// The instrument.
    pub symbol: Symbol,
    /// What it has bought, less what it has sold.
    pub net: i128,
    /// The fees that it has paid, less its rebates.
    pub fees: Money,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Holding {
    pub net: i128,
    pub fees: Money,
}

#[derive(Clone, Debug)]
pub(crate) struct Ledger {
    /// By account in the high half and instrument in the low, so that a key hashes in one step.
    holdings: Map<u64, Holding>,
    pub busted: BTreeSet<TradeId>,
}

#[inline]
fn key(owner: AccountIx, ix: InstrumentIx) -> u64 {
    u64::from(owner.0) << 32 | u64::from(ix.0)
}

impl Ledger {
    pub fn new(key: HashKey) -> Self {
        Self { holdings: Map::with_hasher(key), busted: BTreeSet::new() }
    }

    pub fn len(&self) -> usize {
        self.holdings.len() + self.busted.len()
    }

    pub fn net(&self, owner: AccountIx, ix: InstrumentIx) -> i128 {
        self.holdings.get(&key(owner, ix)).map_or(0, |holding| holding.net)
    }

    #[inline]
    pub fn holding(&mut self, owner: AccountIx, ix: InstrumentIx) -> &mut Holding {
        self.holdings.entry(key(owner, ix)).or_default()
    }

    #[inline]
    pub fn post(
        &mut self,
        ix: InstrumentIx,
        [buyer, seller]: [AccountIx; 2],
        qty: Qty,
        fees: Option<&Fees>,
    ) {
        self.holding(buyer, ix).net += i128::from(qty.0);
        self.holding(seller, ix).net -= i128::from(qty.0);
        if let Some(fees) = fees {
            self.charge(ix, [buyer, seller], fees, Money::plus);
        }
    }

    fn charge(
        &mut self,
        ix: InstrumentIx,
        parties: [AccountIx; 2],
        fees: &Fees,
        sum: fn(Money, Money) -> Money,
    ) {
        for (party, fee) in parties.into_iter().zip([fees.buyer, fees.seller]) {
            let holding = self.holding(party, ix);
            holding.fees = sum(holding.fees, fee);
        }
    }
}

impl State {
    /// Every position with a size or fees, by participant and then by symbol.
    pub fn positions(&self) -> Vec<Position> {
        let held = self.ledger.holdings.iter().filter(|(_, it)| **it != Holding::default());
        let positions = held.map(|(&key, &Holding { net, fees })| Position {
            participant: self.accounts[AccountIx((key >> 32) as u32)].name.clone(),
            symbol: self.instruments[InstrumentIx(key as u32)].symbol.clone(),
            net,
            fees,
        });
        let mut positions: Vec<_> = positions.collect();
        positions
            .sort_unstable_by(|a, b| (&a.participant, &a.symbol).cmp(&(&b.participant, &b.symbol)));
        positions
    }

    pub(crate) fn bust(&mut self, bust: &Bust, events: &mut Vec<Event>) -> Result<(), Reason> {
        let happened = (TradeId(1)..=self.last_trade).contains(&bust.id);
        let trade = bust.trade.as_ref().filter(|trade| happened && trade.id == bust.id);
        let trade = trade.ok_or(Reason::UnknownTrade)?;
        let ix = self.instruments.find(&trade.symbol).ok_or(Reason::UnknownTrade)?;
        self.matching_settings(Some(ix))?;
        let (buy, sell) =
            trade.buy.as_ref().zip(trade.sell.as_ref()).ok_or(Reason::UnknownTrade)?;
        if !self.ledger.busted.insert(bust.id) {
            return Err(Reason::AlreadyBusted);
        }
        let account = |order: &OrderRef| self.accounts.find_or_open(&order.participant);
        let [buyer, seller] = [buy, sell].map(account);
        self.ledger.post(ix, [seller, buyer], trade.qty, None);
        if let Some(fees) = &trade.fees {
            self.ledger.charge(ix, [buyer, seller], fees, Money::minus);
        }
        self.emit(events, EventKind::Busted(trade.clone()));
        Ok(())
    }
}
