//! Option series, and their expiry.

use crate::kernel::Kernel;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::rulebook::Rulebook;
use crate::values::named;
use crate::{CancelReason, Date, Day, Event, Price, Settings, SettingsError, Source, Symbol};

named! {
    /// What an option entitles its holder to.
    pub enum Right {
        /// To buy.
        Call = "call",
        /// To sell.
        Put = "put",
    }
}

/// What option an instrument is. The default says nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Series {
    /// Its class, if that is not its underlying or, with none, its own symbol.
    pub class: Option<Symbol>,
    /// Call or put.
    pub right: Option<Right>,
    /// Its exercise price.
    pub strike: Option<Price>,
    /// Its last trading day.
    pub expiry: Option<Date>,
}

impl Series {
    /// Checks that it can go with `settings`.
    ///
    /// # Errors
    /// If the strike is not above zero, or an instrument that follows a feed has an expiry.
    pub fn validate(&self, settings: &Settings) -> Result<(), SettingsError> {
        if self.strike.is_some_and(|strike| !settings.allows(strike)) {
            Err(SettingsError::NotPositive("strike"))
        } else if self.expiry.is_some() && settings.source != Source::Matching {
            Err(SettingsError::Excludes("expiry", "a feed, which says itself when orders go"))
        } else {
            Ok(())
        }
    }

    pub(crate) fn has_expired(&self, today: Option<&Day>) -> bool {
        self.expiry.zip(today).is_some_and(|(expiry, today)| expiry < today.date)
    }
}

impl Kernel {
    pub(crate) fn has_expired(&self, ix: InstrumentIx) -> bool {
        self.instruments[ix].series.has_expired(self.today())
    }

    /// Whether it has expired, or does so today.
    pub(crate) fn is_past_last_day(&self, ix: InstrumentIx) -> bool {
        let expiry = self.instruments[ix].series.expiry;
        expiry.zip(self.today()).is_some_and(|(expiry, today)| expiry <= today.date)
    }

    fn series_due(&self, is_due: impl Fn(InstrumentIx) -> bool) -> Vec<InstrumentIx> {
        let mut due: Vec<_> =
            self.expiring.iter().map(|&(_, ix)| ix).take_while(|&ix| is_due(ix)).collect();
        due.sort_unstable();
        due
    }

    /// Cancels the orders of the series whose last day is over.
    pub(crate) fn expire_series(&mut self, rules: &mut impl Rulebook, events: &mut Vec<Event>) {
        for ix in self.series_due(|ix| self.is_past_last_day(ix)) {
            self.expiring.pop_first();
            self.cancel_all(
                rules,
                self.select(self.orders_in(ix), |_| true),
                CancelReason::Expired,
                events,
            );
            // A market is what keeps it closed.
            self.market_mut(ix);
        }
    }

    /// Keeps closed a series whose last day the calendar passed over.
    pub(crate) fn close_expired_series(&mut self) {
        for ix in self.series_due(|ix| self.has_expired(ix)) {
            self.market_mut(ix);
        }
    }
}
