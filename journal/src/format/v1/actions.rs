//! What a command asks for. A new command is a variant at the end, and an arm in each direction.

use serde::{Deserialize, Serialize};
use tapebook::{Participant, Percent, Price, Qty, Symbol, Timestamp, TradeId};

use super::DecodeError;
use super::depository::DepositoryAction;
use super::enums::{Capacity, Direction, NewsStage, Origin, Phase, Side};
use super::equities::{EquityAction, LegacyField};
use super::facts::Fact;
use super::names::{Id, Name, NameReader, NameWriter, text};
use super::orders::{Order, Quote, Term};
use super::settings::{ClassSetting, Limit, RoleField, SeriesField, Setting, Venue};
use super::trade::Trade;
use super::values::{ClockChange, Closure, Day};

#[derive(Serialize, Deserialize)]
pub(super) enum Action<'a> {
    Order(#[serde(borrow)] Order<'a>),
    Cancel {
        participant: Name<'a>,
        id: Id<'a>,
    },
    Amend {
        participant: Name<'a>,
        id: Id<'a>,
        qty: Option<u64>,
        price: Option<i64>,
        stop_price: Option<i64>,
    },
    Quote(Quote<'a>),
    Halt {
        symbol: Name<'a>,
        reason: &'a str,
    },
    Resume {
        symbol: Name<'a>,
    },
    Clock,
    Filing {
        participant: Name<'a>,
        symbol: Name<'a>,
    },
    Closure(Closure),
    Day(Day),
    Instrument {
        symbol: Name<'a>,
        settings: Vec<Setting<'a>>,
        series: Vec<SeriesField<'a>>,
    },
    Venue(Venue<'a>),
    Rules(u32),
    Feed {
        symbol: Name<'a>,
        origin: Origin,
        fact: Fact<'a>,
    },
    OrderWithTerms(Order<'a>, Vec<Term>),
    MassCancel {
        participant: Option<Name<'a>>,
        symbol: Option<Name<'a>>,
        side: Option<Side>,
    },
    Phase {
        symbol: Name<'a>,
        phase: Phase,
    },
    News {
        symbol: Name<'a>,
        stage: NewsStage,
        at: Option<u64>,
    },
    Participant {
        participant: Name<'a>,
        limits: Vec<Limit>,
        dpm_unit: Option<Name<'a>>,
        role: Vec<RoleField>,
    },
    Kill {
        participant: Name<'a>,
    },
    Reinstate {
        participant: Name<'a>,
    },
    Bust {
        id: u64,
        trade: Option<Box<Trade<'a>>>,
    },
    Facilitate(Order<'a>, Option<Vec<Term>>),
    Indicate(Order<'a>, Option<Vec<Term>>),
    Class {
        class: Name<'a>,
        settings: Vec<ClassSetting>,
    },
    LogOn {
        participant: Name<'a>,
        class: Name<'a>,
        max_qty: Option<u64>,
    },
    LogOff {
        participant: Name<'a>,
        class: Name<'a>,
    },
    AutoQuote {
        symbol: Name<'a>,
        bid: i64,
        ask: i64,
    },
    UnderlyingChange {
        class: Name<'a>,
        direction: Direction,
    },
    OpenClass {
        class: Name<'a>,
    },
    FloorTrade {
        symbol: Name<'a>,
        price: i64,
        qty: u64,
        buyer: (Name<'a>, Capacity),
        seller: (Name<'a>, Capacity),
    },
    WheelShare {
        class: Name<'a>,
        participant: Name<'a>,
        percent: i64,
    },
    LegacyQuote(Quote<'a>, Vec<LegacyField>),
    Equity(Box<EquityAction<'a>>),
    Depository(Box<DepositoryAction<'a>>),
    DayWithClockChange(Day, ClockChange),
}

impl<'a> Action<'a> {
    #[inline]
    pub fn store(action: &'a tapebook::Action, names: &mut NameWriter) -> Self {
        use tapebook::Action as A;
        match action {
            A::Order(order) => match &order.terms {
                None => Self::Order(Order::store(order, names)),
                Some(terms) => Self::OrderWithTerms(Order::store(order, names), Term::store(terms)),
            },
            A::Cancel(cancel) => Self::Cancel {
                participant: names.store(&cancel.participant.0),
                id: Id::store(&cancel.id),
            },
            A::Amend(amend) => Self::Amend {
                participant: names.store(&amend.participant.0),
                id: Id::store(&amend.id),
                qty: amend.qty.map(|qty| qty.0),
                price: amend.price.map(Price::nanos),
                stop_price: amend.stop_price.map(Price::nanos),
            },
            A::Quote(quote) => match &quote.legacy {
                None => Self::Quote(Quote::store(quote, names)),
                Some(legacy) => {
                    Self::LegacyQuote(Quote::store(quote, names), LegacyField::store(legacy))
                }
            },
            A::Halt(halt) => {
                Self::Halt { symbol: names.store(&halt.symbol.0), reason: halt.reason.name() }
            }
            A::Resume(symbol) => Self::Resume { symbol: names.store(&symbol.0) },
            A::Clock => Self::Clock,
            A::Filing(filing) => Self::Filing {
                participant: names.store(&filing.participant.0),
                symbol: names.store(&filing.symbol.0),
            },
            A::Closure(closure) => Self::Closure(Closure::store(closure)),
            A::Day(day) => match day.clock_change {
                None => Self::Day(Day::store(day)),
                Some(change) => {
                    Self::DayWithClockChange(Day::store(day), ClockChange::store(change))
                }
            },
            A::Instrument(listing) => Self::Instrument {
                symbol: names.store(&listing.symbol.0),
                settings: Setting::store(&listing.settings),
                series: SeriesField::store(&listing.series),
            },
            A::Venue(venue) => Self::Venue(Venue::store(venue)),
            A::Rules(version) => Self::Rules(*version),
            A::Feed(feed) => Self::Feed {
                symbol: names.store(&feed.symbol.0),
                origin: feed.origin.into(),
                fact: Fact::store(&feed.fact),
            },
            A::MassCancel(cancel) => Self::MassCancel {
                participant: cancel.participant.as_ref().map(|it| names.store(&it.0)),
                symbol: cancel.symbol.as_ref().map(|it| names.store(&it.0)),
                side: cancel.side.map(Side::from),
            },
            A::Phase(set) => {
                Self::Phase { symbol: names.store(&set.symbol.0), phase: set.phase.into() }
            }
            A::News(news) => Self::News {
                symbol: names.store(&news.symbol.0),
                stage: news.stage.into(),
                at: news.at.map(Timestamp::nanos),
            },
            A::Participant(member) => Self::Participant {
                participant: names.store(&member.participant.0),
                limits: Limit::store(&member.limits),
                dpm_unit: member.dpm_unit.as_ref().map(|it| names.store(&it.0)),
                role: RoleField::store(&member.role),
            },
            A::Kill(participant) => Self::Kill { participant: names.store(&participant.0) },
            A::Reinstate(participant) => {
                Self::Reinstate { participant: names.store(&participant.0) }
            }
            A::Bust(bust) => Self::Bust {
                id: bust.id.0,
                trade: bust.trade.as_deref().map(|trade| Box::new(Trade::store(trade))),
            },
            A::Facilitate(order) => Self::Facilitate(
                Order::store(order, names),
                order.terms.as_deref().map(Term::store),
            ),
            A::Indicate(order) => {
                Self::Indicate(Order::store(order, names), order.terms.as_deref().map(Term::store))
            }
            A::Class(listing) => Self::Class {
                class: names.store(&listing.class.0),
                settings: ClassSetting::store(&listing.settings),
            },
            A::LogOn(on) => Self::LogOn {
                participant: names.store(&on.participant.0),
                class: names.store(&on.class.0),
                max_qty: on.max_qty.map(|qty| qty.0),
            },
            A::LogOff(off) => Self::LogOff {
                participant: names.store(&off.participant.0),
                class: names.store(&off.class.0),
            },
            A::AutoQuote(quote) => Self::AutoQuote {
                symbol: names.store(&quote.symbol.0),
                bid: quote.bid.nanos(),
                ask: quote.ask.nanos(),
            },
            A::UnderlyingChange(change) => Self::UnderlyingChange {
                class: names.store(&change.class.0),
                direction: change.direction.into(),
            },
            A::OpenClass(class) => Self::OpenClass { class: names.store(&class.0) },
            A::FloorTrade(trade) => Self::FloorTrade {
                symbol: names.store(&trade.symbol.0),
                price: trade.price.nanos(),
                qty: trade.qty.0,
                buyer: (names.store(&trade.buyer.0.0), trade.buyer.1.into()),
                seller: (names.store(&trade.seller.0.0), trade.seller.1.into()),
            },
            A::WheelShare(share) => Self::WheelShare {
                class: names.store(&share.class.0),
                participant: names.store(&share.participant.0),
                percent: share.percent.nanos(),
            },
            A::Depository(action) => Self::Depository(DepositoryAction::store(action)),
            _ => Self::Equity(EquityAction::store(action, names)),
        }
    }

    #[inline]
    pub fn load(self, names: &mut NameReader) -> Result<tapebook::Action, DecodeError> {
        let mut name = |name| names.load(name);
        Ok(match self {
            Self::Order(order) => order.load(names)?.into(),
            Self::Cancel { participant, id } => {
                tapebook::Cancel::new(Participant(name(participant)?), id.load()?).into()
            }
            Self::Amend { participant, id, qty, price, stop_price } => {
                let (owner, price) =
                    (Participant(name(participant)?), price.map(Price::from_nanos));
                let mut amend = tapebook::Amend::new(owner, id.load()?, qty.map(Qty), price);
                amend.stop_price = stop_price.map(Price::from_nanos);
                amend.into()
            }
            Self::Quote(quote) => quote.load(names)?.into(),
            Self::Halt { symbol, reason } => {
                tapebook::Halt::new(Symbol(name(symbol)?), text(reason)?).into()
            }
            Self::Resume { symbol } => tapebook::Action::Resume(Symbol(name(symbol)?)),
            Self::Clock => tapebook::Action::Clock,
            Self::Filing { participant, symbol } => {
                tapebook::Filing::new(Participant(name(participant)?), Symbol(name(symbol)?)).into()
            }
            Self::Closure(closure) => closure.load()?.into(),
            Self::Day(day) => day.load()?.into(),
            Self::Instrument { symbol, settings, series } => {
                let mut listing =
                    tapebook::Listing::new(Symbol(name(symbol)?), Setting::load(settings)?);
                listing.series = SeriesField::load(series)?;
                listing.into()
            }
            Self::Venue(venue) => venue.load()?.into(),
            Self::Rules(version) => tapebook::Action::Rules(version),
            Self::Feed { symbol, origin, fact } => {
                tapebook::Feed::new(Symbol(name(symbol)?), origin.into(), fact.load()?).into()
            }
            Self::OrderWithTerms(order, terms) => order.load_with(Some(terms), names)?.into(),
            Self::MassCancel { participant, symbol, side } => {
                let participant = participant.map(&mut name).transpose()?.map(Participant);
                let symbol = symbol.map(name).transpose()?.map(Symbol);
                tapebook::MassCancel::new(participant, symbol, side.map(Side::into)).into()
            }
            Self::Phase { symbol, phase } => {
                tapebook::SetPhase::new(Symbol(name(symbol)?), phase.into()).into()
            }
            Self::News { symbol, stage, at } => {
                let at = at.map(Timestamp::from_nanos);
                tapebook::News::new(Symbol(name(symbol)?), stage.into(), at).into()
            }
            Self::Participant { participant, limits, dpm_unit, role } => {
                let participant = Participant(name(participant)?);
                let mut member = tapebook::Membership::new(participant, Limit::load(limits)?);
                member.dpm_unit = dpm_unit.map(name).transpose()?.map(Participant);
                member.role = RoleField::load(role)?;
                member.into()
            }
            Self::Kill { participant } => tapebook::Action::Kill(Participant(name(participant)?)),
            Self::Reinstate { participant } => {
                tapebook::Action::Reinstate(Participant(name(participant)?))
            }
            Self::Bust { id, trade } => {
                let mut bust = tapebook::Bust::new(TradeId(id));
                bust.trade = trade.map(|trade| trade.load()).transpose()?.map(Box::new);
                bust.into()
            }
            Self::Facilitate(order, terms) => {
                tapebook::Action::Facilitate(order.load_with(terms, names)?)
            }
            Self::Indicate(order, terms) => {
                tapebook::Action::Indicate(order.load_with(terms, names)?)
            }
            Self::Class { class, settings } => {
                tapebook::ClassListing::new(Symbol(name(class)?), ClassSetting::load(settings)?)
                    .into()
            }
            Self::LogOn { participant, class, max_qty } => {
                let (maker, class) = (Participant(name(participant)?), Symbol(name(class)?));
                tapebook::LogOn::new(maker, class, max_qty.map(Qty)).into()
            }
            Self::LogOff { participant, class } => {
                tapebook::LogOff::new(Participant(name(participant)?), Symbol(name(class)?)).into()
            }
            Self::AutoQuote { symbol, bid, ask } => {
                let [bid, ask] = [bid, ask].map(Price::from_nanos);
                tapebook::AutoQuote::new(Symbol(name(symbol)?), bid, ask).into()
            }
            Self::UnderlyingChange { class, direction } => {
                tapebook::UnderlyingChange::new(Symbol(name(class)?), direction.into()).into()
            }
            Self::OpenClass { class } => tapebook::Action::OpenClass(Symbol(name(class)?)),
            Self::FloorTrade { symbol, price, qty, buyer, seller } => {
                let (symbol, price) = (Symbol(name(symbol)?), Price::from_nanos(price));
                let buyer = (Participant(name(buyer.0)?), buyer.1.into());
                let seller = (Participant(name(seller.0)?), seller.1.into());
                tapebook::FloorTrade::new(symbol, price, Qty(qty), buyer, seller).into()
            }
            Self::WheelShare { class, participant, percent } => {
                let (class, holder) = (Symbol(name(class)?), Participant(name(participant)?));
                tapebook::WheelShare::new(class, holder, Percent::from_nanos(percent)).into()
            }
            Self::LegacyQuote(quote, legacy) => {
                let mut quote = quote.load(names)?;
                quote.legacy = Some(Box::new(LegacyField::load(legacy)?));
                quote.into()
            }
            Self::Equity(action) => action.load(names)?,
            Self::Depository(action) => action.load()?.into(),
            Self::DayWithClockChange(day, change) => {
                let mut day = day.load()?;
                day.clock_change = Some(change.load());
                day.into()
            }
        })
    }
}
