//! Instruments and their settings.

use std::borrow::Cow;
use std::iter;

use tapebook::{HaltReason, Listing, Price, Qty, Settings, Source, Symbol};

use super::filings::Filings;
use super::halts::Stoppage;
use super::{Faults, Model, Resting};

/// One listed instrument, with its book.
#[derive(Clone)]
pub struct Instrument {
    pub(crate) symbol: Symbol,
    pub(crate) settings: Settings,
    pub(super) orders: Vec<Resting>,
    pub(super) halt: Option<Stoppage>,
    pub(super) filings: Filings,
}

impl Instrument {
    fn new(symbol: &Symbol) -> Self {
        let (settings, orders, halt, filings) = Default::default();
        Self { symbol: symbol.clone(), settings, orders, halt, filings }
    }

    /// Why it is halted, if it is.
    pub fn halt(&self) -> Option<&HaltReason> {
        self.halt.as_ref().map(|halt| &halt.reason)
    }
}

impl Model {
    pub(super) fn find(&self, symbol: &Symbol) -> Option<usize> {
        self.instruments.iter().position(|instrument| instrument.symbol == *symbol)
    }

    pub(super) fn find_or_list(&mut self, symbol: &Symbol) -> usize {
        self.find(symbol).unwrap_or_else(|| {
            self.instruments.push(Instrument::new(symbol));
            self.instruments.len() - 1
        })
    }

    /// The instrument that a command names, or what it would be if listed at first sight.
    pub(super) fn matched_here(
        &self,
        symbol: &Symbol,
        faults: &mut Faults,
    ) -> Option<Cow<'_, Instrument>> {
        let Some(at) = self.find(symbol) else {
            faults.add_if(!self.venue.list_on_sight, "unknown_symbol");
            return self.venue.list_on_sight.then(|| Cow::Owned(Instrument::new(symbol)));
        };
        faults.add_if(self.instruments[at].settings.source != Source::Matching, "feed_only");
        Some(Cow::Borrowed(&self.instruments[at]))
    }

    pub(super) fn can_list(&self, Listing { symbol, settings, .. }: &Listing) -> bool {
        let Settings { halts, underlying, source, .. } = settings;
        let settings_of = |symbol| self.find(symbol).map(|at| &self.instruments[at].settings);
        let mut chain =
            iter::successors(underlying.as_ref(), |&it| settings_of(it)?.underlying.as_ref());
        settings.tick > Price::ZERO
            && settings.lot > Qty::ZERO
            && ![halts.halt_days, halts.suspension_days].contains(&Some(0))
            && (!halts.with_underlying || underlying.is_some() && *source == Source::Matching)
            && chain.all(|link| link != symbol && settings_of(link).is_some())
            && settings_of(symbol).is_none_or(|old| old.source == *source)
    }

    pub(super) fn list(&mut self, listing: &Listing) {
        let at = self.find_or_list(&listing.symbol);
        let old_leader = self.leader_of(at);
        self.instruments[at].settings = listing.settings.clone();
        if self.leader_of(at) != old_leader {
            self.change_leader(at);
        }
    }
}
