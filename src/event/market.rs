//! Events in the life of an instrument.

use crate::values::named;
use crate::{
    Auction, HaltReason, Indication, NewsStage, Participant, Phase, PriceRule, Symbol, Timestamp,
};

/// See [`EventKind::Halted`](super::EventKind::Halted).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Halted {
    /// The instrument.
    pub symbol: Symbol,
    /// On what ground.
    pub reason: HaltReason,
}

/// See [`EventKind::Resumed`](super::EventKind::Resumed).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Resumed {
    /// The instrument.
    pub symbol: Symbol,
    /// How the halt ended.
    pub reason: ResumeReason,
}

named! {
    /// How a halt ended.
    #[non_exhaustive]
    pub enum ResumeReason {
        /// The operator lifted it, or the underlying's halt ended.
        Lifted = "lifted",
        /// Its trading days ran out.
        Expired = "expired",
    }
}

/// See [`EventKind::Phase`](super::EventKind::Phase).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PhaseChanged {
    /// The instrument.
    pub symbol: Symbol,
    /// Its phase now.
    pub phase: Phase,
    /// Why.
    pub reason: PhaseReason,
    /// When the hold that has just begun ends, if it has an end.
    pub until: Option<Timestamp>,
}

named! {
    /// Why an instrument entered a phase.
    #[non_exhaustive]
    pub enum PhaseReason {
        /// Its schedule says so, now that nothing holds it.
        Schedule = "schedule",
        /// A trade would have been outside a price band.
        PriceBand = "price_band",
        /// A halt ended.
        Reopening = "reopening",
        /// The operator said so.
        Operator = "operator",
    }
}

/// See [`EventKind::Indicative`](super::EventKind::Indicative).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Indicative {
    /// The instrument.
    pub symbol: Symbol,
    /// The auction to come.
    pub auction: Auction,
    /// What it would give now, or `None` if nothing would trade.
    pub indication: Option<Indication>,
}

/// See [`EventKind::Auction`](super::EventKind::Auction).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Auctioned {
    /// The instrument.
    pub symbol: Symbol,
    /// Which auction.
    pub auction: Auction,
    /// Its price, volume and imbalance.
    pub result: Indication,
    /// The step that left only this price.
    pub rule: PriceRule,
}

/// See [`EventKind::News`](super::EventKind::News).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NewsRecorded {
    /// The issuer's security.
    pub symbol: Symbol,
    /// What has happened.
    pub stage: NewsStage,
    /// In a resumption, when quoting starts.
    pub quote_time: Option<Timestamp>,
    /// In a resumption, when the auction follows.
    pub trade_time: Option<Timestamp>,
}

/// See [`EventKind::Alert`](super::EventKind::Alert).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Alert {
    /// What was found.
    pub reason: AlertReason,
    /// The participant that it concerns. `None` if it concerns the issuer.
    pub participant: Option<Participant>,
    /// The instrument that it concerns.
    pub symbol: Option<Symbol>,
}

named! {
    /// What an [`Alert`] reports.
    #[non_exhaustive]
    pub enum AlertReason {
        /// Material news was released with no notice to the market.
        NewsWithoutNotice = "news_without_notice",
        /// The notice came after the release.
        LateNewsNotice = "late_news_notice",
        /// The notice gave less time than is recommended.
        ShortNewsNotice = "short_news_notice",
        /// A series could not open, as it has no AutoQuote.
        NoAutoquote = "no_autoquote",
        /// A series could not open, as no market maker is there to take its balance.
        NoMakerForBalance = "no_maker_for_balance",
    }
}

impl AlertReason {
    /// Whether a rule was broken, and not merely something noted.
    pub fn is_violation(self) -> bool {
        matches!(self, Self::NewsWithoutNotice | Self::LateNewsNotice)
    }

    /// The rule that it comes under.
    pub fn rule(self) -> &'static str {
        match self {
            Self::NewsWithoutNotice | Self::LateNewsNotice => "NASD 4120(b)(1)",
            Self::ShortNewsNotice => "NASD IM-4120-1",
            Self::NoAutoquote | Self::NoMakerForBalance => "CBOE 6.2A",
        }
    }

    /// A sentence for people. It may be reworded.
    pub fn message(self) -> &'static str {
        match self {
            Self::NewsWithoutNotice => "the issuer released material news without notice",
            Self::LateNewsNotice => "the issuer gave notice after it had released the news",
            Self::ShortNewsNotice => "the issuer gave less notice than is recommended",
            Self::NoAutoquote => "the series has no AutoQuote, and stays closed",
            Self::NoMakerForBalance => {
                "no market maker is logged on to take the balance, so the series stays closed"
            }
        }
    }
}
