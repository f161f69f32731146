//! Price bands: a move too far pauses trading, which reopens by auction.

use std::ops::RangeInclusive;
use std::time::Duration;

use crate::instruments::InstrumentIx;
use crate::settings::{check_duration, check_percent};
use crate::{Event, Percent, Phase, PhaseReason, Price, SettingsError, State};

/// How far the price may move in continuous trading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bands {
    /// From the last auction or opening.
    pub static_band: Option<Percent>,
    /// From the last trade before the incoming order.
    pub dynamic_band: Option<Percent>,
    /// How long the call lasts.
    pub pause: Duration,
}

impl Bands {
    pub(crate) const NONE: Self =
        Self { static_band: None, dynamic_band: None, pause: Duration::from_secs(5 * 60) };

    pub(crate) fn are_set(&self) -> bool {
        self.static_band.is_some() || self.dynamic_band.is_some()
    }

    pub(crate) fn validate(&self) -> Result<(), SettingsError> {
        check_percent("static_band", self.static_band)?;
        check_percent("dynamic_band", self.dynamic_band)?;
        check_duration("band_pause", self.pause)
    }
}

impl State {
    /// The last trade's price, or the setting that stands for it.
    pub(crate) fn reference_price(&self, ix: InstrumentIx) -> Option<Price> {
        self.instruments[ix].last_price.or(self.instruments[ix].settings.reference_price)
    }

    /// The prices at which an order that comes in now may trade.
    #[inline]
    pub(crate) fn band(&self, ix: InstrumentIx) -> RangeInclusive<Price> {
        let (mut low, mut high) = (i64::MIN, i64::MAX);
        if let Some(market) = self.market(ix) {
            let bands = &self.instruments[ix].settings.bands;
            let both = [
                bands.static_band.zip(market.anchor),
                bands.dynamic_band.zip(self.reference_price(ix)),
            ];
            for (percent, centre) in both.into_iter().flatten() {
                let width = percent.floor_of(centre.nanos().unsigned_abs().into()) as u64;
                low = low.max(centre.nanos().saturating_sub_unsigned(width));
                high = high.min(centre.nanos().saturating_add_unsigned(width));
            }
        }
        Price::from_nanos(low)..=Price::from_nanos(high)
    }

    /// Centres the static band, if there is one, on the reference price.
    pub(crate) fn reset_static_band(&mut self, ix: InstrumentIx) {
        let band = self.instruments[ix].settings.bands.static_band;
        self.market_mut(ix).anchor = band.and(self.reference_price(ix));
    }

    #[cold]
    pub(crate) fn pause(&mut self, ix: InstrumentIx, events: &mut Vec<Event>) {
        let pause = self.instruments[ix].settings.bands.pause;
        self.begin_hold(ix, Phase::Call, Some(pause), PhaseReason::PriceBand, events);
    }
}
