//! Listing instruments and changing settings.

use std::collections::BTreeSet;
use std::iter::successors;
use std::sync::Arc;

use crate::instruments::{Instrument, InstrumentIx};
use crate::rules::filings::Filings;
use crate::{
    Event, Listing, Participant, Phase, Reason, Series, Settings, SettingsError, Simulation,
    Source, State, Symbol, VenueSettings,
};

impl State {
    /// Checks that an [`Action::Venue`](crate::Action::Venue) would be accepted now.
    ///
    /// # Errors
    /// If it would change the zone or the calendar after the first day has begun.
    #[doc(hidden)] // For checking a venue file.
    pub fn check_venue(&self, venue: &VenueSettings) -> Result<(), SettingsError> {
        if self.calendar.today.is_some() && !venue.same_days_as(&self.venue) {
            return Err(SettingsError::CalendarFixed);
        }
        Ok(())
    }

    pub(super) fn set_venue(&mut self, venue: &VenueSettings) -> Result<(), Reason> {
        self.check_venue(venue)?;
        self.venue = venue.clone();
        Ok(())
    }

    /// Checks the settings of an [`Action::Instrument`](crate::Action::Instrument), all but its
    /// underlying, which a command before it may yet list.
    ///
    /// # Errors
    /// If they cannot work together, or would change where a listed instrument's book comes from.
    #[doc(hidden)] // For checking a venue file.
    pub fn check_listing(&self, listing: &Listing) -> Result<(), SettingsError> {
        listing.settings.validate()?;
        listing.series.validate(&listing.settings)?;
        let listed = self.book(&listing.symbol);
        if listed.is_some_and(|listed| listed.settings().source != listing.settings.source) {
            return Err(SettingsError::SourceFixed);
        }
        let is_simulated = |settings: &Settings| settings.simulation != Simulation::Off;
        if listed.is_some_and(|it| is_simulated(it.settings())) && !is_simulated(&listing.settings)
        {
            return Err(SettingsError::SimulationFixed);
        }
        Ok(())
    }

    /// Resting orders and a halt under way stay as they are when settings change.
    pub(super) fn list(
        &mut self,
        listing: &Listing,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let Listing { symbol, settings, series } = listing;
        self.check_listing(listing)?;
        self.check_underlying(symbol, settings)?;

        let listed = self.instruments.find(symbol);
        let instrument = listed.unwrap_or_else(|| self.add_instrument(symbol, settings));
        let old_leader = listed.and_then(|listed| self.instruments.leader_of(listed));
        if settings.needs_market() || series.has_expired(self.today()) {
            // A new listing starts closed.
            let market = self.market_mut(instrument);
            if listed.is_none() {
                (market.phase, market.has_opened) = (Phase::Closed, false);
            }
        }
        let old = self.set_terms(instrument, settings, series);
        if self.market(instrument).is_some() {
            self.follow_settings(instrument, listed.map(|_| &*old), events);
        }
        let leader = self.instruments.leader_of(instrument);
        if leader != old_leader {
            self.change_leader(instrument, old_leader, leader, events);
        }
        Ok(())
    }

    /// Gives an instrument its settings and series, and returns the settings that it had.
    pub(super) fn set_terms(
        &mut self,
        ix: InstrumentIx,
        settings: &Settings,
        series: &Series,
    ) -> Arc<Settings> {
        self.leave_class(ix);
        let shared = self.instruments.share(settings);
        let instrument = &mut self.instruments[ix];
        let old = std::mem::replace(&mut instrument.settings, shared);
        let old_expiry = std::mem::replace(&mut instrument.series, series.clone()).expiry;
        if let Some(date) = old_expiry {
            self.expiring.remove(&(date, ix));
        }
        self.expiring.extend(series.expiry.map(|date| (date, ix)));
        self.has_used_rules |= !settings.allocation.is_fifo();
        if settings.simulation != Simulation::Off {
            self.start_simulating(ix);
        }
        self.books.set_tick(ix, settings.tick);
        self.join_class(ix);
        old
    }

    /// Brings the state of an instrument's rules into line with its new settings.
    fn follow_settings(
        &mut self,
        ix: InstrumentIx,
        old: Option<&Settings>,
        events: &mut Vec<Event>,
    ) {
        let new = &self.instruments[ix].settings;
        let (has_top, has_band) = (new.allocation.top_order, new.bands.static_band.is_some());
        let keeps_autoquote = new.has_autoquote() && old.is_some_and(|old| old.tick == new.tick);
        if !has_band || old.is_none_or(|old| old.bands.static_band.is_none()) {
            self.reset_static_band(ix);
        }
        let market = self.market_mut(ix);
        market.top = market.top.map(|top| top.filter(|_| has_top));
        market.pegged_to = None;
        self.follow_equity_settings(ix);
        let market = self.market_mut(ix);
        market.autoquote.take_if(|_| !keeps_autoquote);
        self.update_phase(ix, events);
    }

    /// The chain of underlyings must be listed, and must end.
    pub(super) fn check_underlying(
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
    ) -> Result<&Settings, Reason> {
        static ON_SIGHT: Settings = Settings::DEFAULT;
        match listed.map(|listed| &*self.instruments[listed].settings) {
            Some(settings) if settings.source == Source::Matching => Ok(settings),
            Some(_) => Err(Reason::FeedOnly),
            None if self.venue.list_on_sight => Ok(&ON_SIGHT),
            None => Err(Reason::UnknownSymbol),
        }
    }

    /// The same, or those of a feed's instrument that takes simulated orders.
    #[inline]
    pub(crate) fn ordering_settings(
        &self,
        listed: Option<InstrumentIx>,
    ) -> Result<&Settings, Reason> {
        self.matching_settings(listed).or_else(|reason| {
            let simulated = listed.filter(|&ix| self.simulator(ix).is_some());
            simulated.map(|ix| &*self.instruments[ix].settings).ok_or(reason)
        })
    }

    #[cold]
    pub(crate) fn list_on_sight(&mut self, symbol: &Symbol) -> InstrumentIx {
        self.add_instrument(symbol, &Settings::DEFAULT)
    }

    pub(super) fn add_instrument(&mut self, symbol: &Symbol, settings: &Settings) -> InstrumentIx {
        let is_feed = settings.source != Source::Matching;
        self.books.add_book();
        let instrument = self.instruments.add(Instrument {
            symbol: symbol.clone(),
            settings: self.instruments.share(settings),
            series: Series::default(),
            feed_account: is_feed.then(|| self.accounts.open_unlisted(Participant::FEED)),
            halt: None,
            filings: Filings::default(),
            last_price: None,
            market: None,
            simulator: None,
            followers: BTreeSet::new(),
        });
        self.books.set_tick(instrument, self.instruments[instrument].settings.tick);
        instrument
    }
}
