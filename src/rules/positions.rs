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
    holdings: Vec<(Key, Holding)>,
    places: Map<Key, usize>,
    /// Where an account's last fill went. Its next is likely to go there too, with no hashing.
    recent: [u32; RECENT],
    pub busted: BTreeSet<TradeId>,
}

/// An account and an instrument.
type Key = (u32, u32);

const RECENT: usize = 64;

impl Ledger {
    pub fn new(key: HashKey) -> Self {
        let places = Map::with_hasher(key);
        Self { holdings: Vec::new(), places, recent: [0; RECENT], busted: BTreeSet::new() }
    }

    pub fn len(&self) -> usize {
        self.holdings.len() + self.busted.len()
    }

    pub fn net(&self, owner: AccountIx, ix: InstrumentIx) -> i128 {
        self.places.get(&(owner.0, ix.0)).map_or(0, |&place| self.holdings[place].1.net)
    }

    #[inline(always)]
    pub fn holding(&mut self, owner: AccountIx, ix: InstrumentIx) -> &mut Holding {
        let (key, recent) = ((owner.0, ix.0), self.recent[owner.0 as usize % RECENT] as usize);
        let is_recent = self.holdings.get(recent).is_some_and(|(found, _)| *found == key);
        let place = if is_recent { recent } else { self.find_or_open(key) };
        &mut self.holdings[place].1
    }

    #[inline(never)]
    fn find_or_open(&mut self, key: Key) -> usize {
        let place = *self.places.entry(key).or_insert_with(|| {
            self.holdings.push((key, Holding::default()));
            self.holdings.len() - 1
        });
        self.recent[key.0 as usize % RECENT] = place as u32;
        place
    }

    #[inline(always)]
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

    #[inline(never)]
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
        let held = self.ledger.holdings.iter().filter(|(_, it)| *it != Holding::default());
        let positions = held.map(|&((owner, ix), Holding { net, fees })| Position {
            participant: self.accounts[AccountIx(owner)].name.clone(),
            symbol: self.instruments[InstrumentIx(ix)].symbol.clone(),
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
