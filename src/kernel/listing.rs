//! Listing instruments and changing settings.

use std::iter::successors;
use std::sync::Arc;

use super::Kernel;
use super::instruments::{Instrument, InstrumentIx};
use crate::settings::InForce;
use crate::{
    Listing, Participant, Reason, Series, Settings, SettingsError, Simulation, Source, Symbol,
    VenueSettings,
};

impl Kernel {
    pub(crate) fn check_venue(&self, venue: &VenueSettings) -> Result<(), SettingsError> {
        if self.calendar.today.is_some() && !venue.same_days_as(&self.venue) {
            return Err(SettingsError::CalendarFixed);
        }
        Ok(())
    }

    pub(crate) fn set_venue(&mut self, venue: &VenueSettings) -> Result<(), Reason> {
        self.check_venue(venue)?;
        self.venue = venue.clone();
        Ok(())
    }

    /// Checks all of a listing but its underlying.
    pub(crate) fn check_listing(&self, listing: &Listing) -> Result<(), SettingsError> {
        let Listing { symbol, settings, series } = listing;
        settings.validate()?;
        series.validate(settings)?;
        let Some(old) = self.instruments.find(symbol).map(|ix| &self.instruments[ix].settings)
        else {
            return Ok(());
        };
        if old.source != settings.source {
            Err(SettingsError::SourceFixed)
        } else if old.simulation != Simulation::Off && settings.simulation == Simulation::Off {
            Err(SettingsError::SimulationFixed)
        } else {
            Ok(())
        }
    }

    /// Gives an instrument its settings and series, and returns the settings that it had.
    pub(crate) fn set_settings(
        &mut self,
        ix: InstrumentIx,
        settings: &Settings,
        series: &Series,
    ) -> Arc<InForce> {
        let shared = self.instruments.share(settings);
        let instrument = &mut self.instruments[ix];
        let old = std::mem::replace(&mut instrument.settings, shared);
        instrument.has_allocation_steps = !settings.allocation.is_fifo();
        instrument.ladders.iter_mut().for_each(|ladder| ladder.set_tick(settings.tick));
        let old_expiry = std::mem::replace(&mut instrument.series, series.clone()).expiry;
        if let Some(date) = old_expiry {
            self.expiring.remove(&(date, ix));
        }
        self.expiring.extend(series.expiry.map(|date| (date, ix)));
        self.drop_indexes(ix);

        old
    }

    /// The chain of underlyings must be listed, and must end.
    pub(crate) fn check_underlying(
        &self,
        symbol: &Symbol,
        settings: &Settings,
    ) -> Result<(), SettingsError> {
        let Some(underlying) = &settings.underlying else { return Ok(()) };
        let chain = successors(Some(underlying), |&link| {
            self.instruments[self.instruments.find(link)?].settings.underlying.as_ref()
        });
        if chain.take(self.instruments.indices().len() + 1).any(|link| link == symbol) {
            Err(SettingsError::UnderlyingCycle)
        } else if self.instruments.find(underlying).is_none() {
            Err(SettingsError::UnknownUnderlying)
        } else {
            Ok(())
        }
    }

    /// The settings of an instrument that is matched here, or that would be if listed on sight.
    #[inline]
    pub(crate) fn matching_settings(
        &self,
        listed: Option<InstrumentIx>,
    ) -> Result<&InForce, Reason> {
        static ON_SIGHT: InForce = InForce::new(Settings::DEFAULT);
        match listed.map(|listed| &*self.instruments[listed].settings) {
            Some(settings) if settings.source == Source::Matching => Ok(settings),
            Some(_) => Err(Reason::FeedOnly),
            None if self.venue.list_on_sight => Ok(&ON_SIGHT),
            None => Err(Reason::UnknownSymbol),
        }
    }

    /// The same, or those of a feed's instrument that takes simulated orders.
    #[inline(always)]
    pub(crate) fn ordering_settings(
        &self,
        listed: Option<InstrumentIx>,
    ) -> Result<&InForce, Reason> {
        self.matching_settings(listed).or_else(|reason| {
            let settings = listed.map(|ix| &*self.instruments[ix].settings);
            settings.filter(|it| it.simulation != Simulation::Off).ok_or(reason)
        })
    }

    /// The feed's own name would make a member's order in its book look like one of the feed's.
    #[inline]
    pub(crate) fn check_not_as_feed(
        &self,
        sender: &Participant,
        listed: Option<InstrumentIx>,
    ) -> Result<(), Reason> {
        let is_feed = listed.is_some_and(|ix| self.instruments[ix].feed_account.is_some());
        if is_feed && *sender == Participant::FEED { Err(Reason::FeedOnly) } else { Ok(()) }
    }

    #[cold]
    pub(crate) fn list_on_sight(&mut self, symbol: &Symbol) -> InstrumentIx {
        self.add_instrument(symbol, &Settings::DEFAULT)
    }

    pub(crate) fn add_instrument(&mut self, symbol: &Symbol, settings: &Settings) -> InstrumentIx {
        let feed = (settings.source != Source::Matching).then(|| self.accounts.open_for_feed());
        let instrument = Instrument::new(symbol.clone(), self.instruments.share(settings), feed);
        self.instruments.add(instrument)
    }
}
