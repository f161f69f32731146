//! What is listed, in the order of listing.

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

use super::accounts::AccountIx;
use super::book::{BookChange, Ladder};
use super::indexes::Indexes;
use super::market::Market;
use super::rulebook::Mark;
use crate::settings::InForce;
use crate::tables::{Directory, HashKey, Named, at, at_mut};
use crate::trading::halts::ActiveHalt;
use crate::{Price, Series, Settings, Symbol, Text};

/// An instrument's place in the order of listing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct InstrumentIx(pub u32);

/// The fields that every order reads come first, so that they share a line of the cache.
#[derive(Clone, Debug)]
#[repr(C)]
pub(crate) struct Instrument {
    pub symbol: Symbol,
    pub settings: Arc<InForce>,
    pub(super) market: Option<Box<Market>>,

    /// The rulebooks that have a say in its orders.
    pub(super) rulebooks: Mark,
    /// If this is false, all its orders are displayed in full, and nothing follows from a change
    /// to them. Whatever could end that sets it, and [settling](super::Kernel::settle) clears it.
    pub(super) is_busy: bool,
    /// Whether its settings share a price out by more than time.
    pub has_allocation_steps: bool,
    pub halt: Option<Box<ActiveHalt>>,
    /// The owner of all its orders, if they come from a feed.
    pub feed_account: Option<AccountIx>,
    /// Its bids and its offers.
    pub(super) ladders: [Ladder; 2],
    pub last_price: Option<Price>,
    pub(super) indexes: Option<Box<Indexes>>,
    /// The changes that a rulebook has yet to read, if one is watching.
    pub(super) changes: Option<Vec<BookChange>>,
    pub series: Series,
    /// The instruments that halt with this one.
    pub followers: BTreeSet<InstrumentIx>,
}

impl Instrument {
    pub fn new(symbol: Symbol, settings: Arc<InForce>, feed_account: Option<AccountIx>) -> Self {
        Self {
            symbol,
            ladders: [Ladder::new(settings.tick), Ladder::new(settings.tick)],
            has_allocation_steps: !settings.allocation.is_fifo(),
            settings,
            market: None,

            rulebooks: Mark::NONE,
            is_busy: false,
            halt: None,
            feed_account,
            last_price: None,
            indexes: None,
            changes: None,
            series: Series::default(),
            followers: BTreeSet::new(),
        }
    }

    #[inline]
    pub(super) fn has_indexes(&self) -> bool {
        self.indexes.as_ref().is_some_and(|indexes| !indexes.is_empty())
    }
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
        self.all.find(&symbol.0).map(InstrumentIx)
    }

    /// As [`Directory::find_at_once`].
    #[inline(always)]
    pub fn find_at_once(&self, symbol: &Symbol) -> Option<InstrumentIx> {
        self.all.find_at_once(&symbol.0).map(InstrumentIx)
    }

    pub fn add(&mut self, instrument: Instrument) -> InstrumentIx {
        InstrumentIx(self.all.add(instrument))
    }

    pub fn indices(&self) -> impl ExactSizeIterator<Item = InstrumentIx> + use<> {
        (0..self.all.len() as u32).map(InstrumentIx)
    }

    /// `settings`, shared with one of the last few listings if that has the same, as the series of
    /// a class do.
    pub fn share(&self, settings: &Settings) -> Arc<InForce> {
        let recent = self.all.iter().rev().take(16).map(|instrument| &instrument.settings);
        let mut same = recent.filter(|other| ****other == *settings);
        same.next().cloned().unwrap_or_else(|| Arc::new(InForce::new(settings.clone())))
    }

    /// The instrument whose halts `instrument` follows.
    pub fn leader_of(&self, instrument: InstrumentIx) -> Option<InstrumentIx> {
        let settings = &self[instrument].settings;
        self.find(settings.underlying.as_ref().filter(|_| settings.halts.with_underlying)?)
    }
}

impl Index<InstrumentIx> for Instruments {
    type Output = Instrument;

    #[inline(always)]
    fn index(&self, instrument: InstrumentIx) -> &Instrument {
        at(&self.all, instrument.0)
    }
}

impl IndexMut<InstrumentIx> for Instruments {
    #[inline(always)]
    fn index_mut(&mut self, instrument: InstrumentIx) -> &mut Instrument {
        at_mut(&mut self.all, instrument.0)
    }
}
