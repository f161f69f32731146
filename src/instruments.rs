//! What is listed, in the order of listing.

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};

use crate::accounts::AccountIx;
use crate::hash::{HashKey, Map};
use crate::rules::filings::Filings;
use crate::rules::halts::ActiveHalt;
use crate::{Settings, Symbol};

/// An instrument's place in the order of listing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct InstrumentIx(pub u32);

#[derive(Clone, Debug)]
pub(crate) struct Instrument {
    pub symbol: Symbol,
    pub settings: Settings,
    /// The owner of all its orders, if they come from a feed.
    pub feed_account: Option<AccountIx>,
    pub halt: Option<ActiveHalt>,
    pub filings: Filings,
    /// The instruments that halt with this one.
    pub followers: BTreeSet<InstrumentIx>,
}

#[derive(Clone, Debug)]
pub(crate) struct Instruments {
    all: Vec<Instrument>,
    by_symbol: Map<Symbol, InstrumentIx>,
}

impl Instruments {
    pub fn new(key: HashKey) -> Self {
        Self { all: Vec::new(), by_symbol: Map::with_hasher(key) }
    }

    #[inline]
    pub fn find(&self, symbol: &Symbol) -> Option<InstrumentIx> {
        self.by_symbol.get(symbol).copied()
    }

    pub fn add(&mut self, instrument: Instrument) -> InstrumentIx {
        let ix = InstrumentIx(u32::try_from(self.all.len()).expect("fewer than 2³¹ instruments"));
        self.by_symbol.insert(instrument.symbol.clone(), ix);
        self.all.push(instrument);
        ix
    }

    pub fn indices(&self) -> impl ExactSizeIterator<Item = InstrumentIx> + use<> {
        (0..self.all.len() as u32).map(InstrumentIx)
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
