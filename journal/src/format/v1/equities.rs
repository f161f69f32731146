//! The commands of the equity markets.

use serde::{Deserialize, Serialize};
use tapebook::{Legacy, Participant, Price, Qty, Symbol};

use super::names::{Id, Name, NameReader, NameWriter, text};
use super::orders::{Order, Term};
use super::sparse::sparse;
use super::values::{Date, Holds, Span};
use super::{DecodeError, UNSTORED};

#[derive(Serialize, Deserialize)]
pub(super) enum EquityAction<'a> {
    Prefer(#[serde(borrow)] Addressed<'a>),
    Direct(Addressed<'a>),
    Answer { participant: Name<'a>, delivery: u64, qty: Option<u64> },
    OddLotLimit { participant: Name<'a>, symbol: Name<'a>, qty: u64, interval: Option<Span> },
    AwayQuote(AwayQuote<'a>),
    AwayMatch { participant: Name<'a>, owner: Name<'a>, id: Id<'a>, price: i64, qty: Option<u64> },
    CorporateAction(CorporateAction<'a>),
}

impl<'a> EquityAction<'a> {
    #[inline(never)]
    pub fn store(action: &'a tapebook::Action, names: &mut NameWriter) -> Box<Self> {
        use tapebook::Action as A;
        Box::new(match action {
            A::Prefer(it) => Self::Prefer(Addressed::store(it, names)),
            A::Direct(it) => Self::Direct(Addressed::store(it, names)),
            A::Answer(it) => Self::Answer {
                participant: names.store(&it.participant.0),
                delivery: it.delivery,
                qty: Holds::store(&it.qty),
            },
            A::OddLotLimit(it) => Self::OddLotLimit {
                participant: names.store(&it.participant.0),
                symbol: names.store(&it.symbol.0),
                qty: it.qty.0,
                interval: Holds::store(&it.interval),
            },
            A::AwayQuote(it) => Self::AwayQuote(AwayQuote::store(it)),
            A::AwayMatch(it) => Self::AwayMatch {
                participant: names.store(&it.participant.0),
                owner: names.store(&it.owner.0),
                id: Id::store(&it.id),
                price: it.price.nanos(),
                qty: Holds::store(&it.qty),
            },
            A::CorporateAction(it) => Self::CorporateAction(CorporateAction::store(it)),
            _ => unreachable!("{UNSTORED}"),
        })
    }

    #[inline(never)]
    pub fn load(self, names: &mut NameReader) -> Result<tapebook::Action, DecodeError> {
        let mut name = |name| names.load(name);
        Ok(match self {
            Self::Prefer(it) => tapebook::Action::Prefer(it.load(names)?),
            Self::Direct(it) => tapebook::Action::Direct(it.load(names)?),
            Self::Answer { participant, delivery, qty } => {
                tapebook::Answer::new(Participant(name(participant)?), delivery, qty.load()?).into()
            }
            Self::OddLotLimit { participant, symbol, qty, interval } => {
                let (maker, symbol) = (Participant(name(participant)?), Symbol(name(symbol)?));
                tapebook::OddLotLimit::new(maker, symbol, Qty(qty), interval.load()?).into()
            }
            Self::AwayQuote(it) => it.load()?.into(),
            Self::AwayMatch { participant, owner, id, price, qty } => {
                let (member, owner) = (Participant(name(participant)?), Participant(name(owner)?));
                let mut it =
                    tapebook::AwayMatch::new(member, owner, id.load()?, Price::from_nanos(price));
                it.qty = qty.load()?;
                it.into()
            }
            Self::CorporateAction(it) => it.load()?.into(),
        })
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Addressed<'a> {
    #[serde(borrow)]
    order: Order<'a>,
    terms: Option<Vec<Term>>,
    to: Name<'a>,
    trade_or_move: bool,
}

impl<'a> Addressed<'a> {
    fn store(it: &'a tapebook::Addressed, names: &mut NameWriter) -> Self {
        Self {
            order: Order::store(&it.order, names),
            terms: it.order.terms.as_deref().map(Term::store),
            to: names.store(&it.to.0),
            trade_or_move: it.trade_or_move,
        }
    }

    fn load(self, names: &mut NameReader) -> Result<Box<tapebook::Addressed>, DecodeError> {
        let order = self.order.load_with(self.terms, names)?;
        let mut it = tapebook::Addressed::new(order, Participant(names.load(self.to)?));
        it.trade_or_move = self.trade_or_move;
        Ok(Box::new(it))
    }
}

sparse! {
    LegacyField for Legacy {
        BidReserve(u64) bid_reserve = Qty::ZERO;
        AskReserve(u64) ask_reserve = Qty::ZERO;
        RefreshQty(Option<u64>) refresh_qty = None;
        AutoRefresh(Option<(i64, u64)>) auto_refresh = None;
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct AwayQuote<'a> {
    symbol: &'a str,
    market: &'a str,
    bid: Option<i64>,
    ask: Option<i64>,
    bid_by: Option<&'a str>,
    ask_by: Option<&'a str>,
}

impl<'a> Holds<'a, tapebook::AwayQuote> for AwayQuote<'a> {
    fn store(it: &'a tapebook::AwayQuote) -> Self {
        Self {
            symbol: it.symbol.as_str(),
            market: it.market.as_str(),
            bid: Holds::store(&it.bid),
            ask: Holds::store(&it.ask),
            bid_by: Holds::store(&it.bid_by),
            ask_by: Holds::store(&it.ask_by),
        }
    }

    fn load(self) -> Result<tapebook::AwayQuote, DecodeError> {
        let (symbol, market) = (text(self.symbol)?, text(self.market)?);
        let mut it = tapebook::AwayQuote::new(symbol, market, self.bid.load()?, self.ask.load()?);
        (it.bid_by, it.ask_by) = (self.bid_by.load()?, self.ask_by.load()?);
        Ok(it)
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct CorporateAction<'a> {
    symbol: &'a str,
    cash: Option<i64>,
    ratio: Option<(u32, u32)>,
    ex_date: Option<Date>,
    record_date: Option<Date>,
}

impl<'a> CorporateAction<'a> {
    pub fn store(it: &'a tapebook::CorporateAction) -> Self {
        Self {
            symbol: it.symbol.as_str(),
            cash: Holds::store(&it.cash),
            ratio: it.ratio,
            ex_date: it.ex_date.map(Date::store),
            record_date: it.record_date.map(Date::store),
        }
    }

    pub fn load(self) -> Result<tapebook::CorporateAction, DecodeError> {
        let mut it = tapebook::CorporateAction::new(text(self.symbol)?);
        (it.cash, it.ratio) = (self.cash.load()?, self.ratio);
        (it.ex_date, it.record_date) = (self.ex_date.load()?, self.record_date.load()?);
        Ok(it)
    }
}
