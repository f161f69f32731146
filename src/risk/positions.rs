//! Positions and fee totals, from the fills; and busts, which take a fill out of them again.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use crate::kernel::Kernel;
use crate::kernel::accounts::AccountIx;
use crate::kernel::instruments::InstrumentIx;
use crate::tables::{HashKey, Table, make_room};
use crate::{
    Bust, Event, EventKind, Fees, Money, OrderRef, Participant, Qty, Reason, Symbol, TradeId,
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

/// What one account has at stake in one instrument.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Holding {
    pub net: i128,
    pub fees: Money,
    /// For each side, what is left of its live orders. It is kept only while the account has limits.
    pub open: [Qty; 2],
}

impl Holding {
    pub const NONE: Self = Self { net: 0, fees: Money::ZERO, open: [Qty::ZERO; 2] };
}

#[derive(Clone, Debug)]
pub(crate) struct Ledger {
    holdings: Vec<(Key, Holding)>,
    places: Table<(Key, u32)>,
    /// Where an account last looked. It is likely to look there next too, with no hashing.
    recent: [u32; RECENT],
    key: HashKey,
    pub busted: BTreeSet<TradeId>,
}

/// An account and an instrument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Key(u64);

impl Key {
    #[inline(always)]
    fn new(owner: AccountIx, ix: InstrumentIx) -> Self {
        Self(u64::from(ix.0) << 32 | u64::from(owner.0))
    }

    fn parts(self) -> (AccountIx, InstrumentIx) {
        (AccountIx(self.0 as u32), InstrumentIx((self.0 >> 32) as u32))
    }
}

const RECENT: usize = 64;

impl Ledger {
    pub fn new(key: HashKey) -> Self {
        let (holdings, places, busted) = Default::default();
        Self { holdings, places, recent: [0; RECENT], key, busted }
    }

    pub fn len(&self) -> usize {
        self.holdings.len() + self.busted.len()
    }

    #[inline(always)]
    fn recent(&self, key: Key) -> Option<usize> {
        let place = self.recent[key.0 as usize % RECENT] as usize;
        self.holdings.get(place).is_some_and(|(found, _)| *found == key).then_some(place)
    }

    #[inline(never)]
    fn search(&self, key: Key) -> Option<usize> {
        let found = self.places.find(self.key.hash_one(key.0), |&(other, _)| other == key);
        found.map(|&(_, place)| place as usize)
    }

    #[inline(always)]
    pub fn find(&self, owner: AccountIx, ix: InstrumentIx) -> &Holding {
        let key = Key::new(owner, ix);
        match self.recent(key) {
            Some(place) => &self.holdings[place].1,
            None => self.search(key).map_or(&Holding::NONE, |place| &self.holdings[place].1),
        }
    }

    /// The same holding, which is opened if need be.
    #[inline(always)]
    pub fn holding(&mut self, owner: AccountIx, ix: InstrumentIx) -> &mut Holding {
        let key = Key::new(owner, ix);
        match self.recent(key) {
            Some(place) => &mut self.holdings[place].1,
            None => self.find_or_open(key),
        }
    }

    #[cold]
    #[inline(never)]
    fn find_or_open(&mut self, key: Key) -> &mut Holding {
        let place = self.search(key).unwrap_or_else(|| {
            let place = u32::try_from(self.holdings.len()).expect("fewer than 2³² holdings");
            self.places.insert((key, place), |(key, _)| self.key.hash_one(key.0));
            make_room(&mut self.holdings, 1);
            self.holdings.push((key, Holding::NONE));
            place as usize
        });
        self.recent[key.0 as usize % RECENT] = place as u32;
        &mut self.holdings[place].1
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

impl Kernel {
    /// Every position with a size or fees, by participant and then by symbol.
    pub(crate) fn positions(&self) -> Vec<Position> {
        let held =
            self.ledger.holdings.iter().filter(|(_, it)| it.net != 0 || it.fees != Money::ZERO);
        let positions = held.map(|&(key, Holding { net, fees, .. })| {
            let (owner, ix) = key.parts();
            let participant = self.accounts[owner].name.clone();
            Position { participant, symbol: self.instruments[ix].symbol.clone(), net, fees }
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
