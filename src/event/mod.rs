//! What comes out of the fold.

mod equities;
mod market;
mod options;
mod orders;
mod trade;

pub use equities::{Announced, Delivered, DeliveryEnd, DeliveryEnded, RequoteReason, Requoted};
pub use market::{
    Alert, AlertReason, Auctioned, Halted, Indicative, NewsRecorded, PhaseChanged, PhaseReason,
    ResumeReason, Resumed,
};
pub use options::{Exposed, Opened, Reviewed};
pub use orders::{
    Accepted, Amended, CancelReason, Cancelled, Change, MassCancelled, OrderRef, Rejected, Restated,
};
pub use trade::{Fees, Rule, Trade};

use crate::{
    AutoQuote, Closure, CorporateAction, DepositoryEvent, Filing, LogOff, LogOn, Participant, Seq,
    Symbol, Timestamp,
};

/// One consequence of a command.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// The command that caused it, or whose time made a timer fire.
    pub seq: Seq,
    /// The command's time, or the timer's.
    pub time: Timestamp,
    /// What happened.
    pub kind: EventKind,
}

/// What an [`Event`] reports.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// An order or one side of a quote was taken in. Its trades follow.
    Accepted(Accepted),
    /// A resting order changed. Its trades follow.
    Amended(Amended),
    /// The rest of an order is gone.
    Cancelled(Cancelled),
    /// A command was refused, and changed nothing.
    Rejected(Rejected),
    /// Two orders traded.
    Trade(Trade),
    /// An instrument stopped trading.
    Halted(Halted),
    /// A halt ended.
    Resumed(Resumed),
    /// A Rule 15c2-11 filing was recorded.
    FilingRecorded(Filing),
    /// A closure was added to the calendar.
    ClosureAnnounced(Closure),
    /// The venue changed an order, as its terms ask.
    Restated(Restated),
    /// A mass cancel is done.
    MassCancelled(MassCancelled),
    /// An instrument entered a phase.
    Phase(PhaseChanged),
    /// What an auction would give has changed.
    Indicative(Indicative),
    /// An auction set its price. Its trades follow.
    Auction(Auctioned),
    /// A step in the release of material news was recorded.
    News(NewsRecorded),
    /// Something that surveillance should see.
    Alert(Alert),
    /// A participant's kill switch was thrown. Its cancellations follow.
    Killed(Participant),
    /// A participant's kill switch was reset.
    Reinstated(Participant),
    /// A trade was annulled.
    Busted(Box<Trade>),
    /// The crowd is shown a block that is being facilitated.
    Exposed(Exposed),
    /// The crowd is shown an indication.
    Indicated(Exposed),
    /// A market maker logged on.
    LoggedOn(LogOn),
    /// A market maker logged off.
    LoggedOff(LogOff),
    /// A series' AutoQuote changed.
    AutoQuote(AutoQuote),
    /// The Rapid Opening System opened a series. Its trades follow.
    Opened(Opened),
    /// A review period ended, and this was one market maker's part in it.
    Reviewed(Reviewed),
    /// Shares of an order were delivered to a participant, for it to answer.
    Delivered(Box<Delivered>),
    /// A delivery is over. Any trade follows.
    DeliveryEnded(DeliveryEnded),
    /// The venue quotes one side for a market maker. Its acceptance follows.
    Requoted(Requoted),
    /// An order was announced for eQPriority, and the quote opposite is frozen.
    Announced(Announced),
    /// A corporate action was recorded.
    CorporateActionAnnounced(Box<CorporateAction>),
    /// Its ex-date has come. The changes to orders follow.
    CorporateActionApplied(Box<CorporateAction>),
    /// Something happened at the depository.
    Depository(Box<DepositoryEvent>),
}

impl EventKind {
    /// The orders that it is about: a trade's buyer and then its seller. A rejection has none.
    #[inline]
    pub fn orders(&self) -> impl Iterator<Item = &OrderRef> {
        let both = match self {
            Self::Accepted(Accepted { order, .. })
            | Self::Amended(Amended { order, .. })
            | Self::Cancelled(Cancelled { order, .. })
            | Self::Restated(Restated { order, .. })
            | Self::Exposed(Exposed { order, .. })
            | Self::Indicated(Exposed { order, .. })
            | Self::Announced(Announced { order, .. }) => [Some(order), None],
            Self::Delivered(it) => [Some(&it.order), Some(&it.to)],
            Self::Trade(trade) => [trade.buy.as_ref(), trade.sell.as_ref()],
            Self::Busted(trade) => [trade.buy.as_ref(), trade.sell.as_ref()],
            _ => [None, None],
        };
        both.into_iter().flatten()
    }

    /// The instrument that it is about.
    pub fn symbol(&self) -> Option<&Symbol> {
        match self {
            Self::Accepted(Accepted { symbol, .. })
            | Self::Amended(Amended { symbol, .. })
            | Self::Cancelled(Cancelled { symbol, .. })
            | Self::Trade(Trade { symbol, .. })
            | Self::Halted(Halted { symbol, .. })
            | Self::Resumed(Resumed { symbol, .. })
            | Self::Restated(Restated { symbol, .. })
            | Self::Phase(PhaseChanged { symbol, .. })
            | Self::Indicative(Indicative { symbol, .. })
            | Self::Auction(Auctioned { symbol, .. })
            | Self::News(NewsRecorded { symbol, .. })
            | Self::Exposed(Exposed { symbol, .. })
            | Self::Indicated(Exposed { symbol, .. })
            | Self::AutoQuote(AutoQuote { symbol, .. })
            | Self::Opened(Opened { symbol, .. })
            | Self::DeliveryEnded(DeliveryEnded { symbol, .. })
            | Self::Requoted(Requoted { symbol, .. })
            | Self::Announced(Announced { symbol, .. })
            | Self::FilingRecorded(Filing { symbol, .. }) => Some(symbol),
            Self::Rejected(rejected) => rejected.symbol.as_ref(),
            Self::MassCancelled(done) => done.request.symbol.as_ref(),
            Self::Alert(alert) => alert.symbol.as_ref(),
            Self::Delivered(it) => Some(&it.symbol),
            Self::CorporateActionAnnounced(it) | Self::CorporateActionApplied(it) => {
                Some(&it.symbol)
            }
            Self::Busted(trade) => Some(&trade.symbol),
            Self::Depository(it) => it.symbol(),
            Self::ClosureAnnounced(_)
            | Self::Killed(_)
            | Self::Reinstated(_)
            | Self::LoggedOn(_)
            | Self::LoggedOff(_)
            | Self::Reviewed(_) => None,
        }
    }
}
