//! Listing an instrument, or changing its settings, in the kernel and in every rulebook.

use std::sync::Arc;

use crate::kernel::instruments::InstrumentIx;
use crate::settings::InForce;
use crate::{Event, Listing, Phase, Reason, Series, Settings, SettingsError, State, VenueSettings};

impl State {
    /// Checks that an [`Action::Venue`](crate::Action::Venue) would be accepted now.
    ///
    /// # Errors
    /// If it would change the zone or the calendar after the first day has begun.
    #[doc(hidden)] // For checking a venue file.
    pub fn check_venue(&self, venue: &VenueSettings) -> Result<(), SettingsError> {
        self.kernel.check_venue(venue)
    }

    /// Checks the settings of an [`Action::Instrument`](crate::Action::Instrument), all but its
    /// underlying, which a command before it may yet list.
    ///
    /// # Errors
    /// If they cannot work together, or would change where a listed instrument's book comes from.
    #[doc(hidden)] // For checking a venue file.
    pub fn check_listing(&self, listing: &Listing) -> Result<(), SettingsError> {
        self.kernel.check_listing(listing)
    }

    /// Resting orders and a halt under way stay as they are when settings change.
    pub(super) fn list(
        &mut self,
        listing: &Listing,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let (Listing { symbol, settings, series }, kernel) = (listing, &mut self.kernel);
        kernel.check_listing(listing)?;
        kernel.check_underlying(symbol, settings)?;
        let listed = kernel.instruments.find(symbol);
        let ix = listed.unwrap_or_else(|| kernel.add_instrument(symbol, settings));
        let old_leader = listed.and_then(|listed| kernel.instruments.leader_of(listed));
        if settings.needs_market() || series.has_expired(kernel.today()) {
            // A new listing starts closed.
            let market = kernel.market_mut(ix);
            if listed.is_none() {
                (market.phase, market.has_opened) = (Phase::Closed, false);
            }
        }
        let old = self.set_settings(ix, settings, series);
        if self.kernel.market(ix).is_some() {
            self.bring_market_into_line(ix, listed.map(|_| &**old), events);
        }
        let leader = self.kernel.instruments.leader_of(ix);
        if leader != old_leader {
            self.kernel.change_leader(&mut self.rulebooks, ix, old_leader, leader, events);
        }
        Ok(())
    }

    /// Gives an instrument its settings and series, and returns the settings that it had.
    pub(super) fn set_settings(
        &mut self,
        ix: InstrumentIx,
        settings: &Settings,
        series: &Series,
    ) -> Arc<InForce> {
        self.rulebooks.before_settings(&self.kernel, ix);
        let old = self.kernel.set_settings(ix, settings, series);
        self.rulebooks.follow_settings(&mut self.kernel, ix, &old);
        old
    }

    fn bring_market_into_line(
        &mut self,
        ix: InstrumentIx,
        old: Option<&Settings>,
        events: &mut Vec<Event>,
    ) {
        let kernel = &mut self.kernel;
        let new = &kernel.instruments[ix].settings;
        let (has_top, has_band) = (new.allocation.top_order, new.bands.static_band.is_some());
        if !has_band || old.is_none_or(|old| old.bands.static_band.is_none()) {
            kernel.reset_static_band(ix);
        }
        let market = kernel.market_mut(ix);
        market.top = market.top.map(|top| top.filter(|_| has_top));
        market.pegged_to = None;
        kernel.update_phase(&mut self.rulebooks, ix, events);
    }
}
