//! Price bands: a move too far pauses trading, which reopens by auction.

use std::time::Duration;

use crate::kernel::Kernel;
use crate::kernel::instruments::InstrumentIx;
use crate::settings::{check_duration, check_percent};
use crate::{Event, Percent, Phase, PhaseReason, Price, SettingsError, Side};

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

/// The prices at which an order may trade, both ends included.
#[derive(Clone, Copy)]
pub(crate) struct Band {
    low: i64,
    high: i64,
}

impl Band {
    const ANY_PRICE: Self = Self { low: i64::MIN, high: i64::MAX };

    #[inline]
    pub fn contains(self, price: Price) -> bool {
        (self.low..=self.high).contains(&price.nanos())
    }

    /// The worst price at which an order on `side` may trade.
    pub fn edge_for(self, side: Side) -> Price {
        Price::from_nanos(if side == Side::Buy { self.high } else { self.low })
    }

    /// The part of it that is within `percent` of `centre`.
    fn within(self, (percent, centre): (Percent, Price)) -> Self {
        let width = percent.floor_of(centre.nanos().unsigned_abs().into()) as u64;
        Self {
            low: self.low.max(centre.nanos().saturating_sub_unsigned(width)),
            high: self.high.min(centre.nanos().saturating_add_unsigned(width)),
        }
    }
}

impl Kernel {
    /// The last trade's price, or the setting that stands for it.
    pub(crate) fn reference_price(&self, ix: InstrumentIx) -> Option<Price> {
        self.instruments[ix].last_price.or(self.instruments[ix].settings.reference_price)
    }

    /// The prices at which an order that comes in now may trade.
    #[inline(always)]
    pub(crate) fn band(&self, ix: InstrumentIx) -> Band {
        self.market(ix).map_or(Band::ANY_PRICE, |market| self.band_around(ix, market.anchor))
    }

    #[inline(never)]
    fn band_around(&self, ix: InstrumentIx, anchor: Option<Price>) -> Band {
        let bands = &self.instruments[ix].settings.bands;
        let (fixed, moving) =
            (bands.static_band.zip(anchor), bands.dynamic_band.zip(self.reference_price(ix)));
        fixed.into_iter().chain(moving).fold(Band::ANY_PRICE, Band::within)
    }

    /// Centres a static band that had no price to lie around, now that there has been a trade.
    #[inline]
    pub(crate) fn anchor_static_band(&mut self, ix: InstrumentIx) {
        if self.instruments[ix].settings.bands.static_band.is_some()
            && self.market(ix).is_some_and(|market| market.anchor.is_none())
        {
            self.reset_static_band(ix);
        }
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
