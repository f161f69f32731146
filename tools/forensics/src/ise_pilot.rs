//! The quarterly report on the pilot of ISE Rule 713, Supplementary Material .01.

use std::collections::BTreeMap;
use std::fmt;

use foldhash::{HashMap, HashSet};
use jiff::tz::TimeZone;
use tapebook::{
    Action, Capacity, Command, Event, EventKind, Id, Listing, OrderRef, Participant, Percent, Qty,
    Rule, Side, Source, State, Symbol, Timestamp, Trade,
};
use tapebook_journal::{Error, Journal, Past};

use crate::live_orders::LiveOrders;
use crate::mentions::rejection;
use crate::present::zone;
use crate::{Share, history};

/// A calendar quarter. It displays as `2000-Q3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Quarter {
    /// Its year.
    pub year: i16,
    /// From 1 to 4.
    pub number: i8,
}

impl Quarter {
    fn of(time: Timestamp, zone: &TimeZone) -> Self {
        let local = zone.to_datetime(time.into());
        Self { year: local.year(), number: (local.month() + 2) / 3 }
    }
}

impl fmt::Display for Quarter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-Q{}", self.year, self.number)
    }
}

/// One quarter's trading. PMM stands for the Primary Market Maker.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PilotFigures {
    /// The contracts of small orders, among all but facilitation.
    pub small_orders: Share,
    /// The contracts of small orders that PMMs executed, among those of all small orders.
    pub pmm_small_orders: Share,
    /// PMMs' sides of trades, among all market makers'.
    pub pmm_trades: Share,
    /// The same by contracts.
    pub pmm_contracts: Share,
    /// The contracts of facilitation.
    pub facilitation: u128,
}

impl PilotFigures {
    /// The pilot flags a quarter in which [`PilotFigures::pmm_small_of_volume`] is over this.
    pub const THRESHOLD: Percent = Percent::new(40);

    /// The contracts of small orders that PMMs executed, among all but facilitation.
    pub fn pmm_small_of_volume(&self) -> Share {
        Share { part: self.pmm_small_orders.part, whole: self.small_orders.whole }
    }
}

/// The figures for each of the venue's quarters up to `past`, over the instruments that have
/// `size_pro_rata`, or `only` one. Trades that are busted by then are left out.
///
/// # Errors
/// If the journal is damaged, or replays differently from how it ran.
pub fn ise_pilot(
    journal: &Journal,
    past: &Past,
    only: Option<&Symbol>,
) -> Result<BTreeMap<Quarter, PilotFigures>, Error> {
    let mut pilot = Pilot {
        end: &past.state,
        zone: zone(&past.state.venue().timezone),
        only,
        covered: HashMap::default(),
        feeds: HashSet::default(),
        orders: LiveOrders::default(),
        quarters: BTreeMap::new(),
    };
    history::walk(journal, past, |command, events| pilot.follow(command, events))?;
    debug_assert!(
        pilot.orders.all().iter().filter(|it| it.open > Qty::ZERO).count()
            <= past.state.resting_orders(),
        "only live orders are kept"
    );
    Ok(pilot.quarters)
}

/// The settings of an instrument that the report depends on.
struct Rights {
    pmm: Option<Participant>,
    small_order: Qty,
}

struct Pilot<'a> {
    /// It knows which trades will be busted, so no trade need be remembered.
    end: &'a State,
    zone: TimeZone,
    only: Option<&'a Symbol>,
    covered: HashMap<Symbol, Rights>,
    feeds: HashSet<Symbol>,
    orders: LiveOrders,
    quarters: BTreeMap<Quarter, PilotFigures>,
}

impl Pilot<'_> {
    fn follow(&mut self, command: &Command, mut events: &[Event]) {
        if let Action::Instrument(listing) = &command.action
            && rejection(events).is_none()
        {
            // The timers that fired ahead of a listing did so under the old settings.
            let is_timed = |event: &Event| match &event.kind {
                EventKind::Trade(trade) if is_facilitation(trade.rule) => true,
                _ => event.time < command.time,
            };
            let (timed, own) =
                events.split_at(events.iter().rposition(is_timed).map_or(0, |last| last + 1));
            timed.iter().for_each(|event| self.follow_event(command, event));
            self.list(listing);
            events = own;
        }
        events.iter().for_each(|event| self.follow_event(command, event));
    }

    fn list(&mut self, Listing { symbol, settings, .. }: &Listing) {
        let steps = &settings.allocation;
        if settings.source != Source::Matching {
            self.feeds.insert(symbol.clone());
        } else if steps.size_pro_rata && self.only.is_none_or(|only| only == symbol) {
            let (pmm, small_order) = (steps.primary_market_maker.clone(), steps.pmm.small_order);
            self.covered.insert(symbol.clone(), Rights { pmm, small_order });
        } else {
            self.covered.remove(symbol);
        }
    }

    fn follow_event(&mut self, command: &Command, event: &Event) {
        if let EventKind::Trade(trade) = &event.kind
            && !self.end.is_busted(trade.id)
        {
            self.count(command, event.time, trade);
        }
        if event.kind.symbol().is_some_and(|symbol| !self.feeds.contains(symbol)) {
            self.orders.follow(event);
        }
    }

    fn count(&mut self, command: &Command, time: Timestamp, trade: &Trade) {
        let (Some(rights), Some(buy), Some(sell)) =
            (self.covered.get(&trade.symbol), &trade.buy, &trade.sell)
        else {
            return;
        };
        let is_maker = match &command.action {
            Action::FloorTrade(floor) if trade.rule == Rule::Floor => {
                [floor.buyer.1, floor.seller.1].map(|capacity| capacity == Capacity::MarketMaker)
            }
            _ => [buy, sell].map(|order| self.is_makers(order)),
        };
        let figures = self.quarters.entry(Quarter::of(time, &self.zone)).or_default();
        let aggressor = trade.aggressor.map(|side| if side == Side::Buy { buy } else { sell });
        let incoming = aggressor.and_then(|order| self.orders.get(order));
        let is_small = incoming.is_some_and(|order| order.incoming <= rights.small_order);

        let mut is_executed_by_pmm = false;
        for (side, order, is_maker) in
            [(Side::Buy, buy, is_maker[0]), (Side::Sell, sell, is_maker[1])]
        {
            if is_maker {
                let is_pmm = rights.pmm.as_ref() == Some(&order.participant);
                figures.pmm_trades.count(1, is_pmm);
                figures.pmm_contracts.count(trade.qty.0, is_pmm);
                is_executed_by_pmm |= is_pmm && trade.aggressor != Some(side);
            }
        }
        if is_facilitation(trade.rule) {
            figures.facilitation += u128::from(trade.qty.0);
        } else {
            figures.small_orders.count(trade.qty.0, is_small);
            if is_small {
                figures.pmm_small_orders.count(trade.qty.0, is_executed_by_pmm);
            }
        }
    }

    fn is_makers(&self, order: &OrderRef) -> bool {
        self.orders
            .get(order)
            .map_or(order.id == Id::AUTOQUOTE, |it| it.order.capacity == Capacity::MarketMaker)
    }
}

fn is_facilitation(rule: Rule) -> bool {
    matches!(
        rule,
        Rule::FacilitationBetter
            | Rule::FacilitationCustomer
            | Rule::FacilitationGuarantee
            | Rule::FacilitationCrowd
            | Rule::FacilitationRest
    )
}
