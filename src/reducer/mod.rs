//! The fold. Each handler checks everything first and changes the state only then, so that a
//! rejection changes nothing.

mod amendments;
mod days;
mod emit;
mod expiry;
pub(crate) mod explain;
pub(crate) mod following;
pub mod image;
mod listing;
pub(crate) mod matching;
mod minimum;
mod orders;
mod plain;
mod quotes;
pub(crate) mod resting;
pub(crate) mod view;

use std::collections::{BTreeMap, BTreeSet};

use crate::accounts::{Accounts, UsedIds};
use crate::book::Books;
use crate::calendar::Calendar;
use crate::depository::Depository;
use crate::hash::{HashKey, Map};
use crate::instruments::{InstrumentIx, Instruments};
use crate::rules::classes::Class;
use crate::rules::positions::Ledger;
use crate::timers::Timers;
use crate::{
    Action, Command, CorporateAction, Date, Event, EventKind, Id, OrderNumber, Participant, Reason,
    Rejected, Seq, Symbol, Timestamp, TradeId, VenueSettings,
};

/// The newest version of the rules that this release can follow.
///
/// A change to what any command does gets a new version, and takes effect only from an
/// [`Action::Rules`] that names it. Commands before that replay as they ran.
pub const RULES_VERSION: u32 = 1;

/// A whole venue: its settings, calendar, instruments and books.
///
/// It changes only through [`State::apply`].
#[derive(Clone, Debug)]
pub struct State {
    pub(crate) seq: Seq,
    pub(crate) last_order: OrderNumber,
    pub(crate) last_trade: TradeId,
    pub(crate) last_arrival: u64,
    /// Not beside `seq`: each event would read both as one, and stall on their two fresh writes.
    pub(crate) time: Timestamp,
    pub(crate) rules: u32,
    pub(crate) venue: VenueSettings,
    pub(crate) calendar: Calendar,
    pub(crate) timers: Timers,
    pub(crate) accounts: Accounts,
    pub(crate) instruments: Instruments,
    pub(crate) books: Books,
    /// The orders that are off the displayed books, by owner and id.
    pub(crate) unshown_ids: Map<(u32, Id), (InstrumentIx, OrderNumber)>,
    pub(crate) ledger: Ledger,
    pub(crate) expiries: expiry::Expiries,
    pub(crate) classes: BTreeMap<Symbol, Class>,
    /// The unit of each designee of a Designated Primary Market Maker.
    pub(crate) dpm_units: BTreeMap<Participant, Participant>,
    /// Only while a trade is being explained.
    pub(crate) inquiry: Option<Box<explain::Inquiry>>,
    pub(crate) last_delivery: u64,
    /// The instrument of each delivery that waits for an answer.
    pub(crate) deliveries: BTreeMap<u64, InstrumentIx>,
    /// Those whose ex-date is still to come, as they were announced.
    pub(crate) corporate_actions: Vec<CorporateAction>,
    /// The series whose last day has not yet ended, by that day.
    pub(crate) expiring: BTreeSet<(Date, InstrumentIx)>,
    /// Until some instrument has had a market or allocation steps, or some account a guard, none need be asked.
    pub(crate) has_used_rules: bool,
    /// The instruments that the open and the close must visit.
    pub(crate) with_market: BTreeSet<InstrumentIx>,
    /// The instruments whose rules are counting trading days.
    pub(crate) counting_days: BTreeSet<InstrumentIx>,
    /// Made on first use.
    pub(crate) depository: Option<Box<Depository>>,
}

impl Default for State {
    fn default() -> Self {
        Self::new()
    }
}

impl State {
    /// A venue that is always open, keeps UTC days and lists any symbol at first sight.
    pub fn new() -> Self {
        Self::with_hash_seed(0)
    }

    /// As [`State::new`], with the look-up tables keyed by `seed`.
    ///
    /// The seed changes no result. A secret one stops participants from slowing the venue with
    /// ids chosen to collide.
    pub fn with_hash_seed(seed: u64) -> Self {
        let key = HashKey::new(seed);
        Self {
            seq: Seq(0),
            time: Timestamp::EPOCH,
            rules: RULES_VERSION,
            last_order: OrderNumber(0),
            last_trade: TradeId(0),
            venue: VenueSettings::default(),
            calendar: Calendar::default(),
            timers: Timers::default(),
            accounts: Accounts::new(key),
            instruments: Instruments::new(key),
            books: Books::new(key),
            last_arrival: 0,
            unshown_ids: Map::with_hasher(key),
            ledger: Ledger::new(key),
            expiries: expiry::Expiries::default(),
            classes: BTreeMap::new(),
            dpm_units: BTreeMap::new(),
            expiring: BTreeSet::new(),
            inquiry: None,
            last_delivery: 0,
            deliveries: BTreeMap::new(),
            corporate_actions: Vec::new(),
            has_used_rules: false,
            with_market: BTreeSet::new(),
            counting_days: BTreeSet::new(),
            depository: None,
        }
    }

    /// Gives `command` the next sequence number, applies it, and appends what happened to `events`.
    ///
    /// Timers due at or before the command's time fire first. This cannot fail: a command that
    /// breaks a rule gives one [`EventKind::Rejected`], and changes nothing but the time.
    #[inline(always)]
    pub fn apply(&mut self, command: &Command, events: &mut Vec<Event>) {
        self.seq.0 += 1;
        if (self.time..self.timers.quiet_until()).contains(&command.time)
            && command.request_id.is_none()
        {
            self.time = command.time;
            // These are nine commands in ten, and so skip the jump table.
            let is_done = match &command.action {
                Action::Order(order) => self.quick_order(order, events),
                Action::Cancel(cancel) => self.quick_cancel(cancel, events),
                _ => false,
            };
            if is_done {
                return;
            }
        }
        self.apply_or_reject(command, events);
    }

    #[inline(never)]
    fn apply_or_reject(&mut self, command: &Command, events: &mut Vec<Event>) {
        if let Err(reason) = self.try_apply(command, events) {
            self.reject(&command.action, reason, events);
        }
    }

    #[inline(always)]
    fn try_apply(&mut self, command: &Command, events: &mut Vec<Event>) -> Result<(), Reason> {
        if command.time < self.time || command.time >= self.timers.quiet_until() {
            self.pass_time(command, events)?;
        }
        self.time = command.time;

        let request = command.request_id.as_ref();
        if request.is_some_and(|id| self.has_applied(command.action.sender(), id)) {
            return Err(Reason::DuplicateRequest);
        }
        self.act(&command.action, events)?;
        if let Some(id) = request {
            self.requests_of(command.action.sender()).insert(id);
        }
        Ok(())
    }

    #[inline(always)]
    fn act(&mut self, action: &Action, events: &mut Vec<Event>) -> Result<(), Reason> {
        match action {
            Action::Order(order) => self.order(order, events),
            Action::Cancel(cancel) => self.cancel(cancel, events),
            Action::Amend(amend) => self.amend(amend, events),
            Action::Quote(quote) => self.quote(quote, events),
            Action::Halt(halt) => self.halt(halt, events),
            Action::Resume(symbol) => self.resume(symbol, events),
            Action::Clock => Ok(()),
            Action::Filing(filing) => self.record_filing(filing, events),
            Action::Closure(closure) => self.announce_closure(*closure, events),
            Action::Day(day) => self.add_day(*day, events),
            Action::Instrument(listing) => self.list(listing, events),
            Action::Venue(venue) => self.set_venue(venue),
            Action::Rules(version) => self.set_rules(*version),
            Action::Feed(feed) => self.follow(feed, events),
            Action::MassCancel(request) => self.mass_cancel(request, events),
            Action::Phase(set) => self.set_phase(set, events),
            Action::News(news) => self.news(news, events),
            Action::Participant(membership) => self.set_membership(membership),
            Action::Kill(participant) => self.kill(participant, events),
            Action::Reinstate(participant) => self.reinstate(participant, events),
            Action::Bust(bust) => self.bust(bust, events),
            Action::Facilitate(block) => self.facilitate(block, events),
            Action::Indicate(indication) => self.indicate(indication, events),
            Action::Class(class) => self.set_class(class),
            Action::LogOn(log_on) => self.log_on(log_on, events),
            Action::LogOff(log_off) => self.log_off(log_off, events),
            Action::AutoQuote(quote) => self.set_autoquote(quote, events),
            Action::UnderlyingChange(change) => self.set_underlying_change(change),
            Action::OpenClass(class) => self.open_class(class, events),
            Action::FloorTrade(trade) => self.floor_trade(trade, events),
            Action::WheelShare(share) => self.set_wheel_share(share),
            Action::Prefer(order) => self.prefer(order, events),
            Action::Direct(order) => self.direct(order, events),
            Action::Answer(answer) => self.answer(answer, events),
            Action::OddLotLimit(limit) => self.set_odd_lot_limit(limit, events),
            Action::AwayQuote(quote) => self.set_away_quote(quote, events),
            Action::AwayMatch(matched) => self.match_away(matched, events),
            Action::CorporateAction(action) => self.announce_corporate_action(action, events),
            Action::Depository(action) => self.instruct_depository(action, events),
        }
    }

    fn has_applied(&self, sender: Option<&Participant>, request: &Id) -> bool {
        let Some(name) = sender else {
            return self.accounts.operator_request_ids.contains(request);
        };
        let account = self.accounts.find(name);
        account.is_some_and(|account| self.accounts[account].request_ids.contains(request))
    }

    fn requests_of(&mut self, sender: Option<&Participant>) -> &mut UsedIds {
        self.accounts.used_today = true;
        match sender.map(|name| self.accounts.find_or_open(name)) {
            Some(account) => &mut self.accounts[account].request_ids,
            None => &mut self.accounts.operator_request_ids,
        }
    }

    /// The first command may name any known version, as an old journal's does.
    fn set_rules(&mut self, version: u32) -> Result<(), Reason> {
        let oldest = if self.seq == Seq(1) { 1 } else { self.rules };
        if !(oldest..=RULES_VERSION).contains(&version) {
            return Err(Reason::BadRulesVersion(version));
        }
        self.rules = version;
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn reject(&self, action: &Action, reason: Reason, events: &mut Vec<Event>) {
        let rejected = Rejected {
            participant: action.sender().cloned(),
            id: action.id().cloned(),
            symbol: action.symbol().cloned(),
            reason,
        };
        self.emit(events, EventKind::Rejected(rejected));
    }
}
