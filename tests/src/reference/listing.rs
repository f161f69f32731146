//! Instruments and their settings.

use std::borrow::Cow;
use std::iter;
use std::time::Duration;

use tapebook::{
    Auction, AwayQuote, HaltReason, Listing, OrderNumber, Participant, Percent, Phase, Price, Qty,
    Series, Settings, Side, Source, Symbol, Timestamp,
};

use super::allocation::has_steps;
use super::eq_priority::Announcement;
use super::exceptions::LastLook;
use super::filings::Filings;
use super::halts::Stoppage;
use super::montage::{Delivery, Duty, Message, OddLotMaker, Watch};
use super::phases::Hold;
use super::{Clearing, Faults, Live, Model};

/// One listed instrument, with its book.
#[derive(Clone)]
pub struct Instrument {
    pub(crate) symbol: Symbol,
    pub(crate) settings: Settings,
    pub(crate) series: Series,
    pub(crate) autoquote: Option<[Price; 2]>,
    pub(crate) phase: Phase,
    pub(crate) last_price: Option<Price>,
    /// The indicative price last given in this phase.
    pub(crate) published: Option<Clearing>,
    pub(super) orders: Vec<Live>,
    /// The stops that wait their turn to trigger.
    pub(super) elected: Vec<OrderNumber>,
    pub(super) halt: Option<Stoppage>,
    pub(super) hold: Option<Hold>,
    /// Whether its next start of continuous trading is a reopening.
    pub(super) has_opened: bool,
    /// The auction that it collects orders for, if it does.
    pub(super) awaits: Auction,
    /// The middle of the static band.
    pub(super) anchor: Option<Price>,
    /// When the issuer gave notice, since its last release.
    pub(super) notices: Vec<Timestamp>,
    pub(super) filings: Filings,
    /// When the block that it is exposing executes.
    pub(super) exposed_until: Option<Timestamp>,
    /// Counts the places in time that it has given out.
    pub(super) last_time: u64,
    pub(super) deliveries: Vec<Delivery>,
    /// The sides of quotes that have just traded, with their prices.
    pub(super) hits: Vec<(Participant, Side, Price)>,
    /// Each maker's interval and size.
    pub(super) auto_refresh: Vec<(Participant, Price, Qty)>,
    pub(super) watches: Vec<Watch>,
    /// The bid and the offer.
    pub(super) last_inside: [Option<Price>; 2],
    pub(super) last_look: LastLook,
    /// Whether nothing has happened to it since a participant's role or kill switch last changed.
    pub(super) is_idle: bool,
    pub(super) odd_lot_makers: Vec<OddLotMaker>,
    /// Who sent each odd lot, and when.
    pub(super) odd_lot_senders: Vec<(Participant, Timestamp)>,
    pub(super) duties: Vec<Duty>,
    pub(super) messages: Vec<Message>,
    pub(super) announcement: Option<Announcement>,
    pub(super) away: Vec<AwayQuote>,
}

impl Instrument {
    fn new(symbol: &Symbol) -> Self {
        Self {
            symbol: symbol.clone(),
            settings: Settings::default(),
            series: Series::default(),
            autoquote: None,
            phase: Phase::Closed,
            last_price: None,
            published: None,
            orders: Vec::new(),
            elected: Vec::new(),
            halt: None,
            hold: None,
            has_opened: false,
            awaits: Auction::Opening,
            anchor: None,
            notices: Vec::new(),
            filings: Filings::default(),
            exposed_until: None,
            last_time: 0,
            last_inside: [None; 2],
            last_look: LastLook::default(),
            is_idle: false,
            announcement: None,
            deliveries: Vec::new(),
            hits: Vec::new(),
            auto_refresh: Vec::new(),
            watches: Vec::new(),
            odd_lot_makers: Vec::new(),
            odd_lot_senders: Vec::new(),
            duties: Vec::new(),
            messages: Vec::new(),
            away: Vec::new(),
        }
    }

    /// Why it is halted, if it is.
    pub fn halt(&self) -> Option<&HaltReason> {
        self.halt.as_ref().map(|halt| &halt.reason)
    }

    pub(super) fn is_matched(&self) -> bool {
        self.settings.source == Source::Matching
    }
}

/// Whether the settings of allocation, auctions, bands, news and fees can work.
fn has_sound_rules(settings: &Settings) -> bool {
    let Settings { allocation, timetable, bands, news, fees, .. } = settings;
    let makers = &allocation.lead_makers;
    let mut percents = vec![allocation.fifo_percent.nanos()];
    percents.extend(makers.iter().map(|(_, percent)| percent.nanos()));
    percents.push(makers.iter().map(|(_, percent)| percent.nanos()).sum());
    percents.extend([bands.static_band, bands.dynamic_band].iter().flatten().map(|it| it.nanos()));
    percents.extend([fees.maker_fee_percent, fees.taker_fee_percent].map(|it| it.nanos().abs()));
    let calls = [
        timetable.pre_open,
        timetable.opening_call,
        timetable.closing_call,
        timetable.reopening_call,
    ];
    let mut lengths =
        calls.into_iter().flatten().chain([bands.pause, news.notice, news.quote_only]);
    let plain = Settings::default();
    let has_rules = has_steps(allocation)
        || (timetable, fees) != (&plain.timetable, &plain.fees)
        || bands.static_band.or(bands.dynamic_band).is_some();

    percents.iter().all(|percent| (0..=Percent::ALL.nanos()).contains(percent))
        && lengths.all(|length| Duration::ZERO < length && length <= Duration::from_secs(86_400))
        && makers.iter().all(|(name, _)| makers.iter().filter(|it| it.0 == *name).count() == 1)
        && allocation.top_cap.is_none_or(|cap| cap > Qty::ZERO && allocation.top_order)
        && (allocation.pro_rata || !allocation.leveling)
        && settings.reference_price.is_none_or(|it| it > Price::ZERO || settings.negative_prices)
        && (settings.source == Source::Matching || !has_rules)
}

/// Whether the settings of the options markets can work.
fn has_sound_options(Listing { settings, series, .. }: &Listing) -> bool {
    let Settings { allocation: steps, facilitation, timetable, bands, raes, .. } = settings;
    let pmm = &steps.pmm;
    let percents =
        [pmm.with_one_other, pmm.with_two_others, pmm.with_more_others, facilitation.guarantee];
    let has_makers = *raes || settings.rapid_opening;
    let has_call = timetable.opening_call.or(timetable.closing_call).is_some();
    let needs_matching = has_makers || facilitation.is_offered || series.expiry.is_some();
    let conflicts = [
        percents.iter().any(|it| !(Percent::ZERO..=Percent::ALL).contains(it)),
        facilitation.exposure.is_zero() || facilitation.exposure > Duration::from_secs(86_400),
        steps.size_pro_rata && steps.pro_rata,
        steps.primary_market_maker.is_some() && !(steps.customer_priority && steps.size_pro_rata),
        has_makers && settings.negative_prices,
        *raes && bands.static_band.or(bands.dynamic_band).is_some(),
        settings.rapid_opening && has_call,
        series.strike.is_some_and(|it| it <= Price::ZERO && !settings.negative_prices),
        needs_matching && settings.source != Source::Matching,
    ];
    !conflicts.contains(&true)
}

/// Whether the settings of the equity markets can work.
fn has_sound_equities(settings: &Settings) -> bool {
    let Settings { montage: it, eq_priority, round_lot, bands, .. } = settings;
    let lengths = [
        it.delivery_timeout,
        it.penalty_wait,
        it.penalty_close,
        it.odd_lot_interval,
        it.odd_lot_entry,
        it.trade_or_move_wait,
    ];
    let mut lengths = lengths.into_iter().chain(it.trade_or_move).chain(*eq_priority);
    let markets = [it.is_on, eq_priority.is_some(), settings.away_matching];
    let markets = markets.into_iter().filter(|&is_on| is_on).count();
    let is_options = settings.raes || settings.rapid_opening || settings.facilitation.is_offered;
    let conflicts = [
        lengths.any(|length| length.is_zero() || length > Duration::from_secs(86_400)),
        !(1..=1_000_000).contains(&round_lot.0) || it.penalty_step <= Price::ZERO,
        markets + usize::from(is_options) > 1,
        markets > 0 && settings.source != Source::Matching,
        (it.is_on || eq_priority.is_some()) && has_steps(&settings.allocation),
        eq_priority.is_some() && bands.static_band.or(bands.dynamic_band).is_some(),
        it.is_on && (settings.lot != Qty(1) || settings.negative_prices),
        it.is_on && it.default_refresh < *round_lot,
        it.is_on && !(1..=round_lot.0.saturating_mul(100_000)).contains(&it.max_order_qty.0),
    ];
    !conflicts.contains(&true)
}

impl Model {
    pub(super) fn find(&self, symbol: &Symbol) -> Option<usize> {
        self.instruments.iter().position(|instrument| instrument.symbol == *symbol)
    }

    pub(super) fn find_or_list(&mut self, symbol: &Symbol) -> usize {
        self.find(symbol).unwrap_or_else(|| {
            self.instruments.push(self.at_first_sight(symbol));
            self.instruments.len() - 1
        })
    }

    fn at_first_sight(&self, symbol: &Symbol) -> Instrument {
        let new = Instrument::new(symbol);
        Instrument { phase: self.scheduled_phase(&new), has_opened: self.is_open(), ..new }
    }

    /// The instrument that a command names, or what it would be if listed at first sight.
    pub(super) fn matched_here(
        &self,
        symbol: &Symbol,
        faults: &mut Faults,
    ) -> Option<Cow<'_, Instrument>> {
        let Some(at) = self.find(symbol) else {
            faults.add_if(!self.venue.list_on_sight, "unknown_symbol");
            return self.venue.list_on_sight.then(|| Cow::Owned(self.at_first_sight(symbol)));
        };
        faults.add_if(self.instruments[at].settings.source != Source::Matching, "feed_only");
        Some(Cow::Borrowed(&self.instruments[at]))
    }

    pub(super) fn can_list(&self, listing: &Listing) -> bool {
        let Listing { symbol, settings, .. } = listing;
        let Settings { halts, underlying, source, .. } = settings;
        let settings_of = |symbol| self.find(symbol).map(|at| &self.instruments[at].settings);
        let mut chain =
            iter::successors(underlying.as_ref(), |&it| settings_of(it)?.underlying.as_ref());
        settings.tick > Price::ZERO
            && has_sound_rules(settings)
            && has_sound_options(listing)
            && has_sound_equities(settings)
            && settings.lot > Qty::ZERO
            && ![halts.halt_days, halts.suspension_days].contains(&Some(0))
            && (!halts.with_underlying || underlying.is_some() && *source == Source::Matching)
            && chain.all(|link| link != symbol && settings_of(link).is_some())
            && settings_of(symbol).is_none_or(|old| old.source == *source)
    }

    pub(super) fn list(&mut self, Listing { symbol, settings, series, .. }: &Listing) {
        if self.find(symbol).is_none() {
            self.instruments.push(Instrument::new(symbol));
        }
        let at = self.find_or_list(symbol);
        let old_leader = self.leader_of(at);
        let book = &mut self.instruments[at];
        let old = std::mem::replace(&mut book.settings, settings.clone());
        if old.bands.static_band.is_none() {
            book.anchor = book.reference_price();
        }
        if !settings.allocation.top_order {
            book.orders.iter_mut().for_each(|order| order.top = None);
        }
        book.series = series.clone();
        if old.tick != settings.tick || !book.has_makers() {
            book.autoquote = None;
        }
        if book.has_makers() {
            let class = book.class().clone();
            self.class(&class);
        }
        self.follow_schedule(at);
        if self.leader_of(at) != old_leader {
            self.change_leader(at);
        }
    }
}
