//! What a command asks for. A new command is a variant at the end, and an arm in each direction.

use serde::{Deserialize, Serialize};
use tapebook::{Participant, Price, Qty, QuoteSide, Symbol, Timestamp, TradeId};

use super::enums::{NewsStage, Origin, Phase, Side};
use super::facts::Fact;
use super::names::{Id, Name, NameReader, NameWriter, text};
use super::orders::{Order, Term};
use super::settings::{Limit, Setting, Venue};
use super::trade::Trade;
use super::values::{Closure, Day};
use super::{DecodeError, UNSTORED};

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
    Quote {
        participant: Name<'a>,
        symbol: Name<'a>,
        bid: (i64, u64),
        ask: (i64, u64),
    },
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
            A::Quote(quote) => Self::Quote {
                participant: names.store(&quote.participant.0),
                symbol: names.store(&quote.symbol.0),
                bid: (quote.bid.price.nanos(), quote.bid.qty.0),
                ask: (quote.ask.price.nanos(), quote.ask.qty.0),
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
            A::Day(day) => Self::Day(Day::store(day)),
            A::Instrument(listing) => Self::Instrument {
                symbol: names.store(&listing.symbol.0),
                settings: Setting::store(&listing.settings),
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
            },
            A::Kill(participant) => Self::Kill { participant: names.store(&participant.0) },
            A::Reinstate(participant) => {
                Self::Reinstate { participant: names.store(&participant.0) }
            }
            A::Bust(bust) => Self::Bust {
                id: bust.id.0,
                trade: bust.trade.as_deref().map(|trade| Box::new(Trade::store(trade))),
            },
            _ => unreachable!("{UNSTORED}"),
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
            Self::Quote { participant, symbol, bid, ask } => {
                let [bid, ask] =
                    [bid, ask].map(|(at, qty)| QuoteSide::new(Price::from_nanos(at), Qty(qty)));
                let (maker, symbol) = (Participant(name(participant)?), Symbol(name(symbol)?));
                tapebook::Quote::new(maker, symbol, bid, ask).into()
            }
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
            Self::Instrument { symbol, settings } => {
                tapebook::Listing::new(Symbol(name(symbol)?), Setting::load(settings)?).into()
            }
            Self::Venue(venue) => venue.load()?.into(),
            Self::Rules(version) => tapebook::Action::Rules(version),
            Self::Feed { symbol, origin, fact } => {
                tapebook::Feed::new(Symbol(name(symbol)?), origin.into(), fact.load()?).into()
            }
            Self::OrderWithTerms(order, terms) => {
                let mut order = order.load(names)?;
                order.terms = Some(Box::new(Term::load(terms)?));
                order.into()
            }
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
            Self::Participant { participant, limits } => {
                let participant = Participant(name(participant)?);
                tapebook::Membership::new(participant, Limit::load(limits)?).into()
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
        })
    }
}
