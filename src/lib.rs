//! The Tapebook reducer: a pure fold from [`Command`]s to [`State`] and [`Event`]s.
//!
//! This crate does no I/O and reads no clock. Time, settings and the trading calendar all arrive
//! as commands, so the same commands always give the same events. To keep those commands on disk,
//! use `tapebook-journal`.
//!
//! ```
//! use tapebook::{Command, EventKind, Order, Qty, Side, State};
//!
//! let time = "2024-03-01T14:30:00Z".parse()?;
//! let sell = Order::new("ALFA".parse()?, 1.into(), "ABC".parse()?, Side::Sell, Qty(100));
//! let buy = Order::new("BRAVO".parse()?, 1.into(), "ABC".parse()?, Side::Buy, Qty(40));
//!
//! let mut state = State::new();
//! let mut events = Vec::new();
//! state.apply(&Command::new(time, sell.limit("20.01".parse()?)), &mut events);
//! state.apply(&Command::new(time, buy), &mut events);
//!
//! let EventKind::Trade(trade) = &events[2].kind else { panic!("the buy is marketable") };
//! assert_eq!((trade.qty, trade.price), (Qty(40), "20.01".parse()?));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A struct that may gain fields is made with its `new` or `default`, and then has its fields set.
//! Items that these pages leave out are for Tapebook's own crates, and any release may change them.

#![forbid(unsafe_code)]

mod calendar;
mod command;
mod depository;
mod event;
mod feed;
mod kernel;
mod reducer;
mod rejection;
mod risk;
mod rulebooks;
mod settings;
mod tables;
mod trading;
mod values;

pub use calendar::{ClockChange, Day, Session};
pub use command::{
    Action, Addressed, Amend, Answer, AutoQuote, AwayMatch, AwayQuote, Bust, Cancel, Capacity,
    ClassListing, Closure, Command, CorporateAction, Direction, Filing, FloorTrade, Halt, Legacy,
    Listing, LogOff, LogOn, Marking, MassCancel, Membership, News, NewsStage, OddLotLimit, Order,
    Peg, Quote, QuoteSide, Ranking, SelfTrade, SetPhase, Terms, TermsError, TimeInForce,
    UnderlyingChange, WheelShare,
};
pub use depository::{
    Asset, Certificates, Delay, DepositoryAccount, DepositoryAction, DepositoryError,
    DepositoryEvent, DepositorySettings, DepositoryView, DropReason, Item, ItemKind, ItemStep,
    ListingForm, MoneyMarket, SecurityKind,
};
pub use event::{
    Accepted, Alert, AlertReason, Amended, Announced, Auctioned, CancelReason, Cancelled, Change,
    Delivered, DeliveryEnd, DeliveryEnded, Event, EventKind, Exposed, Fees, Halted, Indicative,
    MassCancelled, NewsRecorded, Opened, OrderRef, PhaseChanged, PhaseReason, Rejected,
    RequoteReason, Requoted, Restated, ResumeReason, Resumed, Reviewed, Rule, Trade,
};
pub use feed::{Fact, Feed, FeedOrder, FeedStatus, Origin};
pub use kernel::explain::{Contender, Explanation};
pub use reducer::view::{BookView, Level, RestingOrder, UnshownOrder};
pub use reducer::{RULES_VERSION, State, image};
pub use rejection::Reason;
pub use risk::fees::FeeRates;
pub use risk::limits::Limits;
pub use risk::positions::Position;
pub use rulebooks::cboe::{ClassSettings, OpeningRule, Wheel};
pub use rulebooks::ise::Facilitation;

pub use rulebooks::supermontage::{Montage, MontageLine, Penalty};
pub use settings::{
    Model, ParticipantKind, Role, Settings, SettingsError, Simulation, Source, VenueSettings,
};
pub use trading::allocation::{Allocation, PmmRights};
pub use trading::auction::{Auction, Indication, PriceRule};
pub use trading::bands::Bands;
pub use trading::halts::{Grounds, HaltReason, HaltRules};
pub use trading::news::NewsRules;
pub use trading::phases::{Phase, Timetable};
pub use trading::series::{Right, Series};
pub use values::{
    Date, Id, Money, OrderNumber, Participant, Percent, Price, PriceError, Qty, Seq, Side, Symbol,
    Text, TextError, TimeError, TimeOfDay, Timestamp, TradeId,
};

/// The crate of [`Date`] and [`TimeOfDay`], to and from whose instants a [`Timestamp`] converts.
pub use jiff;
