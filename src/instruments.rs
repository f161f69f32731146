//! What is listed, in the order of listing.

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

use crate::accounts::AccountIx;
use crate::directory::{Directory, Named};
use crate::hash::HashKey;
use crate::market::Market;
use crate::rules::filings::Filings;
use crate::rules::halts::ActiveHalt;
use crate::rules::simulation::Simulator;
use crate::{Price, Series, Settings, Symbol, Text};

/// An instrument's place in the order of listing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct InstrumentIx(pub u32);

#[derive(Clone, Debug)]
pub(crate) struct Instrument {
    pub symbol: Symbol,
    pub settings: Arc<Settings>,
    pub series: Series,
    /// The owner of all its orders, if they come from a feed.
    pub feed_account: Option<AccountIx>,
    pub halt: Option<ActiveHalt>,
    pub filings: Filings,
    pub last_price: Option<Price>,
    pub market: Option<Box<Market>>,
    /// Only if it follows a feed and takes simulated orders.
    pub simulator: Option<Box<Simulator>>,
    /// The instruments that halt with this one.
    pub followers: BTreeSet<InstrumentIx>,
}

impl Named for Instrument {
    #[inline]
    fn name(&self) -> &Text {
        &self.symbol.0
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Instruments {
    all: Directory<Instrument>,
}

impl Instruments {
    pub fn new(key: HashKey) -> Self {
        Self { all: Directory::new(key) }
    }

    #[inline(always)]
    pub fn find(&self, symbol: &Symbol) -> Option<InstrumentIx> {
        self.get::<false>(symbol).map(|(place, _)| place)
    }

    /// If `QUICK`, it gives up after [one probe](Directory::glance).
    #[inline(always)]
    pub fn get<const QUICK: bool>(&self, symbol: &Symbol) -> Option<(InstrumentIx, &Instrument)> {
        let found = if QUICK { self.all.glance(&symbol.0) } else { self.all.find(&symbol.0) };
        found.map(|(place, it)| (InstrumentIx(place), it))
    }

    pub fn add(&mut self, instrument: Instrument) -> InstrumentIx {
        InstrumentIx(self.all.add(instrument))
    }

    pub fn indices(&self) -> impl ExactSizeIterator<Item = InstrumentIx> + use<> {
        (0..self.all.len() as u32).map(InstrumentIx)
    }

    /// `settings`, shared with one of the last few listings if that has the same, as the series of
    /// a class do.
    pub fn share(&self, settings: &Settings) -> Arc<Settings> {
        let recent = self.all.iter().rev().take(16).map(|instrument| &instrument.settings);
        let mut same = recent.filter(|other| ***other == *settings);
        same.next().cloned().unwrap_or_else(|| Arc::new(settings.clone()))
    }

    /// The instrument whose halts `instrument` follows.
    pub fn leader_of(&self, instrument: InstrumentIx) -> Option<InstrumentIx> {
        let settings = &self[instrument].settings;
        self.find(settings.underlying.as_ref().filter(|_| settings.halts.with_underlying)?)
    }
}

impl Index<InstrumentIx> for Instruments {
    type Output = Instrument;

    #[inline]
    fn index(&self, instrument: InstrumentIx) -> &Instrument {
        &self.all[instrument.0 as usize]
    }
}

impl IndexMut<InstrumentIx> for Instruments {
    #[inline]
    fn index_mut(&mut self, instrument: InstrumentIx) -> &mut Instrument {
        &mut self.all[instrument.0 as usize]
    }
}
