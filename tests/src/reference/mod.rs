//! A slow, plain second reading of the rules in `docs/`, for the reducer to be compared with.
//!
//! It shares the reducer's value types and none of its logic: every collection is a `Vec`, every
//! look-up is a scan, and time passes by walking through the days. A command is first searched for
//! every rule that it breaks, and is carried out only if there is none.

mod allocation;
mod auctions;
mod away;
mod book;
mod classes;
mod clearing;
mod contingent;
mod corporate;
mod days;
mod eq_priority;
mod exceptions;
mod facilitation;
mod feed;
mod filings;
mod halts;
mod listing;
mod matching;
mod montage;
mod news;
mod opening;
mod orders;
mod phases;
mod quotes;
mod refusal;
mod report;
mod risk;
mod terms;
mod waiting;
mod wheel;

pub use book::Live;
pub use clearing::Holding;
pub use exceptions::Exceptions;
pub use listing::Instrument;
pub use refusal::PRECEDENCE;
pub use report::{Clearing, Deal, Name, Outcome, Report};
use tapebook::{
    Action, AlertReason, Command, CorporateAction, Id, Membership, Money, OrderNumber, Participant,
    RULES_VERSION, Seq, Timestamp, TradeId, VenueSettings,
};

use book::Role;
use refusal::Faults;

/// A whole venue. The default follows the rules with no exception.
#[derive(Clone, Default)]
pub struct Model {
    exceptions: Exceptions,
    seq: Seq,
    now: Timestamp,
    venue: VenueSettings,
    calendar: days::Calendar,
    instruments: Vec<Instrument>,
    /// By name.
    classes: Vec<classes::Class>,
    last_order: OrderNumber,
    last_trade: TradeId,
    order_ids_today: Vec<(Participant, Id)>,
    /// The operator's have no participant.
    request_ids_today: Vec<(Option<Participant>, Id)>,
    /// Every setting of limits, oldest first.
    members: Vec<Membership>,
    killed: Vec<Participant>,
    holdings: Vec<Holding>,
    busted: Vec<TradeId>,
    last_delivery: u64,
    /// Corporate actions that wait for their ex-dates.
    actions: Vec<CorporateAction>,
    reports: Vec<Report>,
}

impl Model {
    /// An empty venue that departs from the rules as `exceptions` say.
    pub fn with(exceptions: Exceptions) -> Self {
        Self { exceptions, ..Self::default() }
    }

    /// Applies `command`, and returns what happened.
    pub fn apply(&mut self, command: &Command) -> Vec<Report> {
        self.seq.0 += 1;
        let action = &command.action;
        let request = command.request_id.clone().map(|id| (action.sender().cloned(), id));

        let mut faults = self.time_faults(command);
        if faults.winner().is_none() {
            self.pass_time(command);
            let repeated = request.as_ref().is_some_and(|it| self.request_ids_today.contains(it));
            faults.add_if(repeated, "duplicate_request");
            self.check(action, &mut faults);
        }
        if let Some(code) = faults.winner() {
            self.report(Outcome::Rejected {
                participant: action.sender().cloned(),
                id: action.id().cloned(),
                symbol: action.symbol().cloned(),
                code,
            });
        } else {
            self.request_ids_today.extend(request);
            self.note_command(action);
            self.carry_out(action);
            self.settle_all();
        }
        std::mem::take(&mut self.reports)
    }

    /// Every instrument, in the order of listing.
    pub fn instruments(&self) -> &[Instrument] {
        &self.instruments
    }

    fn check(&self, action: &Action, faults: &mut Faults) {
        match action {
            Action::Order(order) => self.check_order(order, faults),
            Action::Cancel(cancel) => self.check_cancel(cancel, faults),
            Action::Amend(amend) => self.check_amend(amend, faults),
            Action::Quote(quote) => self.check_quote(quote, faults),
            Action::Halt(halt) => self.check_halt(halt, faults),
            Action::Resume(symbol) => self.check_resume(symbol, faults),
            Action::Filing(filing) => self.check_filing(filing, faults),
            Action::Closure(closure) => faults.add_if(!self.shortens(closure), "bad_closure"),
            Action::Day(day) => faults.add_if(!self.can_add(day), "bad_day"),
            Action::Instrument(listing) => faults.add_if(!self.can_list(listing), "bad_settings"),
            Action::Venue(venue) => faults.add_if(!self.can_become(venue), "bad_settings"),
            Action::Rules(version) => faults.add_if(*version != RULES_VERSION, "bad_rules_version"),
            Action::Feed(feed) => self.check_fact(feed, faults),
            Action::MassCancel(request) => self.check_mass_cancel(request, faults),
            Action::Phase(set) => self.check_phase(set, faults),
            Action::News(news) => self.check_news(news, faults),
            Action::Participant(member) => {
                let notional = member.limits.max_order_notional;
                faults.add_if(notional.is_some_and(|max| max <= Money::ZERO), "bad_settings");
                faults.add_if(!montage::is_sound_role(member.role), "bad_settings");
            }
            Action::Bust(bust) => self.check_bust(bust, faults),
            Action::Facilitate(block) => self.check_block(block, faults),
            Action::Indicate(order) => self.check_indication(order, faults),
            Action::Class(it) => faults.add_if(!classes::is_in_range(&it.settings), "bad_settings"),
            Action::LogOn(log_on) => self.check_log_on(log_on, faults),
            Action::LogOff(log_off) => self.check_log_off(log_off, faults),
            Action::AutoQuote(quote) => self.check_autoquote(quote, faults),
            Action::UnderlyingChange(change) => _ = self.known_class(&change.class, faults),
            Action::OpenClass(class) => {
                self.known_class(class, faults);
                faults.add_if(!self.is_open(), "market_closed");
            }
            Action::FloorTrade(trade) => self.check_floor_trade(trade, faults),
            Action::WheelShare(share) => self.check_share(share, faults),
            Action::Prefer(it) => self.check_addressed(it, false, faults),
            Action::Direct(it) => self.check_addressed(it, true, faults),
            Action::Answer(answer) => self.check_answer(answer, faults),
            Action::OddLotLimit(limit) => self.check_odd_lot_limit(limit, faults),
            Action::AwayQuote(quote) => self.check_away_quote(quote, faults),
            Action::AwayMatch(it) => self.check_match(it, faults),
            Action::CorporateAction(it) => self.check_action(it, faults),
            Action::Clock | Action::Kill(_) | Action::Reinstate(_) => {}
            other => panic!("the model has no rule for {other:?}"),
        }
    }

    fn carry_out(&mut self, action: &Action) {
        match action {
            Action::Order(order) => self.enter(order),
            Action::Cancel(cancel) => self.cancel(cancel),
            Action::Amend(amend) => self.amend(amend),
            Action::Quote(quote) => self.quote(quote),
            Action::Halt(halt) => self.halt(halt),
            Action::Resume(symbol) => self.lift(symbol),
            Action::Filing(filing) => self.file(filing),
            Action::Closure(closure) => self.announce(*closure),
            Action::Day(day) => self.add_day(*day),
            Action::Instrument(listing) => self.list(listing),
            Action::Venue(venue) => self.venue = venue.clone(),
            Action::Feed(feed) => self.follow(feed),
            Action::MassCancel(request) => self.mass_cancel(request),
            Action::Phase(set) => self.set_phase(set),
            Action::News(news) => self.record_news(news),
            Action::Participant(member) => self.members.push(Membership::clone(member)),
            Action::Kill(participant) => self.kill(participant),
            Action::Reinstate(participant) => self.reinstate(participant),
            Action::Bust(bust) => self.bust(bust),
            Action::Facilitate(block) => self.expose(block, Role::Block),
            Action::Indicate(order) => self.expose(order, Role::Indication),
            Action::Class(listing) => self.set_class(listing),
            Action::LogOn(log_on) => self.log_on(log_on),
            Action::LogOff(log_off) => self.log_off(log_off),
            Action::AutoQuote(quote) => self.set_autoquote(quote),
            Action::UnderlyingChange(it) => self.class(&it.class).direction = it.direction,
            Action::OpenClass(class) => self.open_class(class),
            Action::FloorTrade(trade) => self.floor_trade(trade),
            Action::WheelShare(share) => self.set_share(share),
            Action::Prefer(it) => self.send(it, false),
            Action::Direct(it) => self.send(it, true),
            Action::Answer(answer) => self.answer(answer),
            Action::OddLotLimit(limit) => self.set_odd_lot_limit(limit),
            Action::AwayQuote(quote) => self.set_away_quote(quote),
            Action::AwayMatch(it) => self.match_away(it),
            Action::CorporateAction(it) => self.announce_action(it),
            Action::Rules(_) | Action::Clock => {}
            other => panic!("the model has no rule for {other:?}"),
        }
    }

    fn report(&mut self, outcome: Outcome) {
        self.reports.push(Report { seq: self.seq, time: self.now, outcome });
    }

    fn alert(
        &mut self,
        at: usize,
        reason: AlertReason,
        by: Option<&Participant>,
        against: Option<&Participant>,
    ) {
        let symbol = Some(self.instruments[at].symbol.clone());
        let (participant, counterparty) = (by.cloned(), against.cloned());
        self.report(Outcome::Alert { reason, participant, counterparty, symbol });
    }

    fn next_order_number(&mut self) -> OrderNumber {
        self.last_order.0 += 1;
        self.last_order
    }
}
