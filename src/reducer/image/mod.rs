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
pub(crate) use restore::require;

pub use crate::depository::{ItemRecord, Records as DepositoryImage};
use crate::kernel::book::{Entry, Kind};
pub use crate::kernel::ids::IdSet;
use crate::kernel::instruments::InstrumentIx;
pub use crate::kernel::working::{Slice, Wait};
pub use crate::rulebooks::amex::Announcement;
pub use crate::rulebooks::cboe::{ClassState, Maker};
pub use crate::rulebooks::cboe::{Review, Revolution, Seat, Volumes};
pub use crate::rulebooks::image::EquityState;
use crate::rulebooks::image::RulebooksImage;
pub use crate::rulebooks::ise::Exposure;
pub use crate::rulebooks::otcbb::{Filings, QuoteGap};
pub use crate::rulebooks::simulated::{Shares, Simulator, Taken};
pub use crate::rulebooks::supermontage::{
    Delivery, Duty, Message, OddLotMaker, OddLots, Quoters, TradeOrMove, Watch,
};
pub use crate::trading::allocation::TopOrder;
pub use crate::trading::halts::ActiveHalt;
pub use crate::trading::news::NewsState;
pub use crate::trading::phases::Hold;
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
        let active =
            state.kernel.accounts.iter().filter(|a| a.order_ids.len() + a.request_ids.len() > 0);
        let mut accounts: Vec<_> = active
            .map(|account| AccountImage {
                name: account.name.clone(),
                order_ids: account.order_ids.image(),
                request_ids: account.request_ids.image(),
            })
            .collect();
        accounts.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        let guards = state.kernel.accounts.iter().filter_map(|account| {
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
        let roles = state.kernel.accounts.iter().filter(|account| account.role != Role::default());
        let mut roles: Vec<_> = roles.map(|account| (account.name.clone(), account.role)).collect();
        roles.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let calendar = &state.kernel.calendar;
        Self {
            seq: state.kernel.seq,
            time: state.kernel.time,
            rules: state.rules,
            last_order: state.kernel.last_order,
            last_trade: state.kernel.last_trade,
            last_arrival: state.kernel.last_arrival,
            venue: state.kernel.venue.clone(),
            days: calendar.today.iter().chain(&calendar.upcoming).copied().collect(),
            closures: calendar
                .closures
                .iter()
                .map(|(&date, &close)| Closure { date, close })
                .collect(),
            operator_request_ids: state.kernel.accounts.operator_request_ids.image(),
            accounts,
            instruments: state
                .kernel
                .instruments
                .indices()
                .map(|ix| state.instrument_image(ix))
                .collect(),
            guards,
            roles,
            last_delivery: state.rulebooks.supermontage.last_delivery(),
            corporate_actions: state.kernel.corporate_actions.clone(),
            depository: state.depository.as_ref().map(|it| it.records.clone()),
            positions: state.positions().into_iter().map(position).collect(),
            busted: state.kernel.ledger.busted.iter().copied().collect(),
            classes: state.rulebooks.cboe.classes_image(),
            dpm_units: state.rulebooks.cboe.units_image(),
        }
    }

    /// What [`Image::outline`] leaves out, each with its instrument's place in the listing.
    pub fn orders(state: &State) -> impl Iterator<Item = (usize, OrderImage)> {
        let kernel = &state.kernel;
        kernel.instruments.indices().flat_map(|ix| kernel.orders_in(ix)).map(|place| {
            let order = kernel.peek(place);
            let Entry { number, arrival, filled, owner, kind, tif, capacity, .. } = *order.entry;
            let (participant, id) = (kernel.accounts[owner].name.clone(), order.entry.id());
            let (side, price, open) = (order.side.side(), order.price, order.open);
            let extra = order.terms().map(|_| ExtraImage {
                terms: order.present_terms(),
                cap: order.extra.and_then(|extra| extra.cap),
                reserve: order.extra.map_or(Qty::ZERO, |extra| extra.reserve),
                added: order.extra.map(|extra| extra.added.clone()).unwrap_or_default(),
                wait: order.wait(),
            });
            let has_any = |it: &ExtraImage| {
                it.terms != Terms::NONE || it.wait.is_some() || !it.added.is_empty()
            };
            let extra = extra.filter(has_any).map(Box::new);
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
        state.kernel.timers.iter().map(|(due, timer)| (due, format!("{timer:?}"))).collect()
    }

    /// About how many items an image of `state` holds, without making one.
    pub fn size_of(state: &State) -> usize {
        let ids = state.kernel.accounts.iter().map(|a| 1 + a.order_ids.len() + a.request_ids.len());
        let ids = ids.sum::<usize>() + state.kernel.accounts.operator_request_ids.len();
        let depository = state.depository.as_ref().map_or(0, |it| it.records.len());
        state.resting_orders()
            + state.kernel.ledger.len()
            + state.kernel.instruments.indices().len()
            + ids
            + depository
    }
}

impl State {
    fn instrument_image(&self, ix: InstrumentIx) -> InstrumentImage {
        let (instrument, market) = (&self.kernel.instruments[ix], self.kernel.market(ix));
        let RulebooksImage { filings, exposure, autoquote, equity, simulator } =
            self.rulebooks.image(ix);
        InstrumentImage {
            symbol: instrument.symbol.clone(),
            settings: Settings::clone(&instrument.settings),
            series: instrument.series.clone(),
            halt: instrument.halt.as_deref().cloned(),
            last_price: instrument.last_price,
            has_opened: market
                .map_or(self.kernel.phase(ix) == Phase::Continuous, |it| it.has_opened),
            hold: market.and_then(|market| market.hold),
            anchor: market.and_then(|market| market.anchor),
            news: market.map(|market| market.news).unwrap_or_default(),
            top: market.map(|market| market.top).unwrap_or_default(),
            filings,
            exposure,
            autoquote,
            equity,
            simulator,
            orders: Vec::new(),
        }
    }
}
