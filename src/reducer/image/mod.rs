//! The state as plain data, for snapshots and digests.
//!
//! An image is canonical: it holds all that decides a later event, queue order included, and
//! nothing that depends on memory layout or hashing. Indexes and timers are rebuilt from it.
//!
//! This module serves `tapebook-journal`, which stores images in a versioned format. Its structs
//! are exhaustive so that the compiler finds a field that is not stored; they grow with the rules
//! and are not part of the stable API.

#![doc(hidden)]
#![allow(missing_docs)]

mod restore;

pub use restore::RestoreError;

use super::resting::Place;
use crate::book::{Entry, Kind};
pub use crate::depository::{ItemRecord, Records as DepositoryImage};
use crate::instruments::InstrumentIx;
pub use crate::market::{Slice, Wait};
pub use crate::rules::allocation::TopOrder;
pub use crate::rules::classes::{ClassState, Maker};
pub use crate::rules::eq_priority::Announcement;
pub use crate::rules::equity::EquityState;
pub use crate::rules::facilitation::Exposure;
pub use crate::rules::filings::{Filings, QuoteGap};
pub use crate::rules::halts::ActiveHalt;
pub use crate::rules::montage::{
    Delivery, Duty, Message, OddLotMaker, OddLots, Quoters, TradeOrMove, Watch,
};
pub use crate::rules::news::NewsState;
pub use crate::rules::phases::Hold;
pub use crate::rules::raes::{Review, Revolution, Seat, Volumes};
pub use crate::rules::simulation::{Shares, Simulator, Taken};
use crate::{
    Capacity, Closure, CorporateAction, Day, Id, Limits, Money, OrderNumber, Participant, Phase,
    Position, Price, Qty, Role, Seq, Series, Settings, Side, State, Symbol, Terms, TimeInForce,
    Timestamp, TradeId, VenueSettings,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    pub seq: Seq,
    pub time: Timestamp,
    pub rules: u32,
    pub last_order: OrderNumber,
    pub last_trade: TradeId,
    pub last_arrival: u64,
    pub venue: VenueSettings,
    /// Today, and then the days to come.
    pub days: Vec<Day>,
    pub closures: Vec<Closure>,
    pub operator_request_ids: IdSet,
    /// Those who have used an id today, by name.
    pub accounts: Vec<AccountImage>,
    /// In the order of listing.
    pub instruments: Vec<InstrumentImage>,
    /// Those with a limit or a thrown kill switch, by name.
    pub guards: Vec<GuardImage>,
    /// By participant and then by symbol, and none that is all zero.
    pub positions: Vec<PositionImage>,
    /// In order.
    pub busted: Vec<TradeId>,
    /// By name.
    pub classes: Vec<(Symbol, ClassState)>,
    /// Each designee with its unit, by name.
    pub dpm_units: Vec<(Participant, Participant)>,
    /// Those with any, by name.
    pub roles: Vec<(Participant, Role)>,
    pub last_delivery: u64,
    pub corporate_actions: Vec<CorporateAction>,
    pub depository: Option<DepositoryImage>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GuardImage {
    pub name: Participant,
    pub limits: Limits,
    pub is_killed: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PositionImage {
    pub participant: Participant,
    pub symbol: Symbol,
    pub net: i128,
    pub fees: Money,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AccountImage {
    pub name: Participant,
    pub order_ids: IdSet,
    pub request_ids: IdSet,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IdSet {
    /// Inclusive, in order, and as few as can be.
    pub runs: Vec<(u64, u64)>,
    /// In the order of their use.
    pub texts: Vec<Id>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InstrumentImage {
    pub symbol: Symbol,
    pub settings: Settings,
    pub halt: Option<ActiveHalt>,
    pub filings: Filings,
    pub last_price: Option<Price>,
    pub has_opened: bool,
    pub hold: Option<Hold>,
    pub anchor: Option<Price>,
    pub news: NewsState,
    pub series: Series,
    pub exposure: Option<Exposure>,
    pub autoquote: Option<[Price; 2]>,
    /// `None` if it would be the default.
    pub equity: Option<Box<EquityState>>,
    /// `None` if it would be the default.
    pub simulator: Option<Box<Simulator>>,
    /// The bid's, and the offer's.
    pub top: [Option<TopOrder>; 2],
    /// Displayed bids and then offers, each in priority order; then all others, by number.
    pub orders: Vec<OrderImage>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OrderImage {
    pub participant: Participant,
    pub id: Id,
    pub number: OrderNumber,
    pub arrival: u64,
    pub side: Side,
    /// For a pegged order, where it is pegged now.
    pub price: Option<Price>,
    /// With any reserve.
    pub open: Qty,
    pub filled: Qty,
    pub tif: TimeInForce,
    pub capacity: Capacity,
    /// Whether it is a block being exposed, or an indication.
    pub is_exposed: bool,
    /// `None` if all of it would be the default.
    pub extra: Option<Box<ExtraImage>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExtraImage {
    pub terms: Terms,
    /// A pegged order's limit.
    pub cap: Option<Price>,
    /// The part of a displayed order that is not displayed.
    pub reserve: Qty,
    pub added: Vec<Slice>,
    pub wait: Option<Wait>,
}

impl Image {
    pub fn of(state: &State) -> Self {
        let mut image = Self::outline(state);
        for (instrument, order) in Self::orders(state) {
            image.instruments[instrument].orders.push(order);
        }
        image
    }

    /// The image without its orders, which a large book cannot afford to copy all at once.
    pub fn outline(state: &State) -> Self {
        let active = state.accounts.iter().filter(|a| a.order_ids.len() + a.request_ids.len() > 0);
        let mut accounts: Vec<_> = active
            .map(|account| AccountImage {
                name: account.name.clone(),
                order_ids: account.order_ids.image(),
                request_ids: account.request_ids.image(),
            })
            .collect();
        accounts.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        let guards = state.accounts.iter().filter_map(|account| {
            let guard = account.guard.as_ref()?;
            Some(GuardImage {
                name: account.name.clone(),
                limits: guard.limits,
                is_killed: guard.is_killed,
            })
        });
        let mut guards: Vec<_> = guards.collect();
        guards.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        let position = |Position { participant, symbol, net, fees }| PositionImage {
            participant,
            symbol,
            net,
            fees,
        };
        let roles = state.accounts.iter().filter(|account| account.role != Role::default());
        let mut roles: Vec<_> = roles.map(|account| (account.name.clone(), account.role)).collect();
        roles.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let calendar = &state.calendar;
        Self {
            seq: state.seq,
            time: state.time,
            rules: state.rules,
            last_order: state.last_order,
            last_trade: state.last_trade,
            last_arrival: state.last_arrival,
            venue: state.venue.clone(),
            days: calendar.today.iter().chain(&calendar.upcoming).copied().collect(),
            closures: calendar
                .closures
                .iter()
                .map(|(&date, &close)| Closure { date, close })
                .collect(),
            operator_request_ids: state.accounts.operator_request_ids.image(),
            accounts,
            instruments: state.instruments.indices().map(|ix| state.instrument_image(ix)).collect(),
            guards,
            roles,
            last_delivery: state.last_delivery,
            corporate_actions: state.corporate_actions.clone(),
            depository: state.depository.as_ref().map(|it| it.records.clone()),
            positions: state.positions().into_iter().map(position).collect(),
            busted: state.ledger.busted.iter().copied().collect(),
            classes: state
                .classes
                .iter()
                .map(|(name, class)| (name.clone(), class.state.clone()))
                .collect(),
            dpm_units: state.dpm_units.clone().into_iter().collect(),
        }
    }

    /// What [`Image::outline`] leaves out, each with its instrument's place in the listing.
    pub fn orders(state: &State) -> impl Iterator<Item = (usize, OrderImage)> {
        let places = state.instruments.indices().flat_map(move |ix| {
            let unshown = state.market(ix).into_iter().flat_map(|market| market.unshown.iter());
            let unshown = unshown.map(move |order| Place::Unshown(ix, order.entry.number));
            state.books.orders_in(ix).map(Place::Shown).chain(unshown)
        });
        places.map(|place| {
            let order = state.peek(place);
            let Entry { ref id, number, arrival, open: _, filled, owner, kind, tif, capacity } =
                *order.entry;
            let (participant, id) = (state.accounts[owner].name.clone(), id.clone());
            let (side, price, open) = (order.side.side(), order.price, order.open);
            let extra = order.extra.filter(|extra| {
                extra.terms != Terms::NONE || extra.wait.is_some() || !extra.added.is_empty()
            });
            let extra = extra.map(|it| {
                Box::new(ExtraImage {
                    terms: it.terms,
                    cap: it.cap,
                    reserve: it.reserve,
                    added: it.added.clone(),
                    wait: it.wait,
                })
            });
            let image = OrderImage {
                participant,
                id,
                number,
                arrival,
                side,
                price,
                open,
                filled,
                tif,
                capacity,
                is_exposed: matches!(kind, Kind::Exposed | Kind::Indication),
                extra,
            };
            (order.side.instrument().0 as usize, image)
        })
    }

    /// The timers that a restore must set again, for tests to compare.
    pub fn timers(state: &State) -> Vec<(Timestamp, String)> {
        state.timers.iter().map(|(due, timer)| (due, format!("{timer:?}"))).collect()
    }

    /// About how many items an image of `state` holds, without making one.
    pub fn size_of(state: &State) -> usize {
        let ids = state.accounts.iter().map(|a| 1 + a.order_ids.len() + a.request_ids.len());
        let ids = ids.sum::<usize>() + state.accounts.operator_request_ids.len();
        let depository = state.depository.as_ref().map_or(0, |it| it.records.len());
        state.resting_orders()
            + state.ledger.len()
            + state.instruments.indices().len()
            + ids
            + depository
    }
}

impl State {
    fn instrument_image(&self, ix: InstrumentIx) -> InstrumentImage {
        let (instrument, market) = (&self.instruments[ix], self.market(ix));
        InstrumentImage {
            symbol: instrument.symbol.clone(),
            settings: Settings::clone(&instrument.settings),
            series: instrument.series.clone(),
            exposure: market.and_then(|market| market.exposure),
            equity: self
                .equity(ix)
                .filter(|it| it.state != EquityState::default())
                .map(|it| Box::new(it.state.clone())),
            simulator: instrument.simulator.clone().filter(|it| **it != Simulator::default()),
            autoquote: market.and_then(|market| market.autoquote),
            halt: instrument.halt.clone(),
            filings: instrument.filings.clone(),
            last_price: instrument.last_price,
            has_opened: market
                .map_or(self.phase(ix) == Phase::Continuous, |market| market.has_opened),
            hold: market.and_then(|market| market.hold),
            anchor: market.and_then(|market| market.anchor),
            news: market.map(|market| market.news).unwrap_or_default(),
            top: market.map(|market| market.top).unwrap_or_default(),
            orders: Vec::new(),
        }
    }
}
