//! The rulebooks' part in an instrument's image.

use std::collections::BTreeMap;
use std::mem::take;

use super::Rulebooks;
use super::amex::Announcement;
use super::ise::Exposure;
use super::otcbb::Filings;
use super::simulated::Simulator;
use super::supermontage::{Delivery, OddLots, Quoters, TradeOrMove};
use crate::image::{RestoreError, require};
use crate::kernel::Kernel;
use crate::kernel::instruments::InstrumentIx;
use crate::{AwayQuote, Price, Text};

/// The state of the equity markets' rules, as a snapshot holds it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct EquityState {
    /// SuperMontage's deliveries, by number.
    pub deliveries: BTreeMap<u64, Delivery>,
    /// Its market makers' quotes.
    pub quoters: Quoters,
    /// Its earlier odd-lot process.
    pub odd_lots: OddLots,
    /// Its duties before the open.
    pub trade_or_move: TradeOrMove,
    /// Amex's announced order.
    pub announcement: Option<Announcement>,
    /// What other markets show, by their names.
    pub away: BTreeMap<Text, AwayQuote>,
}

/// What all the rulebooks hold for one instrument.
pub(crate) struct RulebooksImage {
    pub filings: Filings,
    pub exposure: Option<Exposure>,
    pub autoquote: Option<[Price; 2]>,
    pub equity: Option<Box<EquityState>>,
    pub simulator: Option<Box<Simulator>>,
}

impl Rulebooks {
    pub(crate) fn image(&self, ix: InstrumentIx) -> RulebooksImage {
        let (announcement, away) = (self.amex.announcement(ix), self.chx.image(ix));
        let equity = EquityState { announcement, away, ..self.supermontage.image(ix) };
        RulebooksImage {
            filings: self.otcbb.image(ix),
            exposure: self.ise.exposure(ix),
            autoquote: self.cboe.autoquote(ix),
            equity: (equity != EquityState::default()).then(|| Box::new(equity)),
            simulator: self.simulated.image(ix),
        }
    }

    /// The instrument must have its settings and its phase, and no orders yet.
    pub(crate) fn restore(
        &mut self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        image: RulebooksImage,
    ) -> Result<(), RestoreError> {
        let RulebooksImage { filings, exposure, autoquote, equity, simulator } = image;
        self.otcbb.restore(ix, filings);
        require(exposure.is_none_or(|it| it.until > kernel.time), "a timer is overdue")?;
        require(exposure.is_none() || kernel.market(ix).is_some(), "a feed exposes a block")?;
        self.ise.set_exposure(kernel, ix, exposure);
        self.cboe.restore_autoquote(&kernel.instruments[ix].settings, ix, autoquote)?;
        require(self.simulated.restore(ix, simulator), "shares were taken without simulation")?;
        let mut equity = equity.map(|it| *it).unwrap_or_default();
        let is_possible = self.amex.restore(kernel, ix, equity.announcement.take())
            && self.chx.restore(kernel, ix, take(&mut equity.away))
            && self.supermontage.restore(kernel, ix, equity);
        require(is_possible, "an equity rule is out of range")
    }

    /// The block that `ix` is exposing, which an order being restored may be or answer.
    pub(crate) fn exposure(&self, ix: InstrumentIx) -> Option<Exposure> {
        self.ise.exposure(ix)
    }

    pub(crate) fn note_restored_order(&mut self, kernel: &mut Kernel, ix: InstrumentIx) {
        self.supermontage.note_restored_order(kernel, ix);
    }
}
