//! The fold: the state of a whole venue, and which part of it each command goes to.

mod days;
pub mod image;
mod listing;
pub(crate) mod view;

use crate::depository::Depository;
use crate::kernel::Kernel;
use crate::kernel::instruments::InstrumentIx;
use crate::rulebooks::Rulebooks;
use crate::tables::HashKey;
use crate::{
    Action, Command, Event, EventKind, Explanation, Fact, Feed, Reason, Rejected, Seq, Symbol,
    TradeId,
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
    pub(crate) kernel: Kernel,
    rulebooks: Rulebooks,
    /// Made on first use.
    pub(crate) depository: Option<Box<Depository>>,
    rules: u32,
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
        let kernel = Kernel::new(HashKey::new(seed));
        Self { kernel, rulebooks: Rulebooks::default(), depository: None, rules: RULES_VERSION }
    }

    /// Gives `command` the next sequence number, applies it, and appends what happened to `events`.
    ///
    /// Timers due at or before the command's time fire first. This cannot fail: a command that
    /// breaks a rule gives one [`EventKind::Rejected`], and changes nothing but the time.
    ///
    /// # Panics
    /// Only if an invariant of the state is broken, which is a fault in this crate. The state must
    /// not be used after that, and the command must not be journaled.
    #[inline(always)]
    pub fn apply(&mut self, command: &Command, events: &mut Vec<Event>) {
        let kernel = &mut self.kernel;
        kernel.seq.0 += 1;
        let is_quiet = (kernel.time..kernel.timers.quiet_until()).contains(&command.time);
        if is_quiet && command.request_id.is_none() {
            kernel.time = command.time;
            if self.try_under_price_time(&command.action, events) {
                return;
            }
        }
        self.apply_or_reject(command, events);
    }

    /// As [`State::apply`], and explains `trade` if the command makes it by matching.
    ///
    /// ```
    /// use tapebook::{Command, Order, Qty, Side, State, Timestamp, TradeId};
    ///
    /// let sell = Order::new("ALFA".parse()?, 1.into(), "ABC".parse()?, Side::Sell, Qty(100));
    /// let buy = Order::new("BRAVO".parse()?, 1.into(), "ABC".parse()?, Side::Buy, Qty(40));
    /// let (mut state, mut events) = (State::new(), Vec::new());
    /// state.apply(&Command::new(Timestamp::EPOCH, sell.limit("20".parse()?)), &mut events);
    ///
    /// let why = state.explain(&Command::new(Timestamp::EPOCH, buy), TradeId(1), &mut events);
    /// assert_eq!(why.unwrap().steps, ["ALFA/1: first in time, with 100; takes 40, leaving 0"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn explain(
        &mut self,
        command: &Command,
        trade: TradeId,
        events: &mut Vec<Event>,
    ) -> Option<Explanation> {
        self.kernel.open_inquiry(trade);
        self.apply(command, events);
        self.kernel.close_inquiry()
    }

    /// A hint that facts about these orders of a feed, by their numeric ids, are about to come.
    ///
    /// It changes nothing. Given a few dozen at a time, it shortens the waits for memory in books
    /// that outgrow the processor's cache.
    #[doc(hidden)] // For the importer, and tied to how the index is laid out.
    #[inline]
    pub fn expect_feed_orders<'a>(&self, orders: impl Iterator<Item = (&'a Symbol, u64)>) {
        self.kernel.expect_feed_orders(orders);
    }

    /// Checks the invariants that cost too much to check on every command.
    ///
    /// # Errors
    /// With the first that does not hold.
    #[doc(hidden)] // For tests.
    pub fn audit(&self) -> Result<(), &'static str> {
        self.kernel.audit()
    }

    #[inline(never)]
    fn apply_or_reject(&mut self, command: &Command, events: &mut Vec<Event>) {
        if let Err(reason) = self.pass_time_and_act(command, events) {
            self.reject(&command.action, reason, events);
        }
    }

    #[inline(always)]
    fn pass_time_and_act(
        &mut self,
        command: &Command,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        if command.time < self.kernel.time || command.time >= self.kernel.timers.quiet_until() {
            self.pass_time(command, events)?;
        }
        self.kernel.time = command.time;
        let request = command.request_id.as_ref().map(|id| (command.action.sender(), id));
        if request.is_some_and(|(sender, id)| self.kernel.accounts.has_applied(sender, id)) {
            return Err(Reason::DuplicateRequest);
        }
        if request.is_none() || !self.try_under_price_time(&command.action, events) {
            self.act(&command.action, events)?;
        }
        if let Some((sender, id)) = request {
            self.kernel.accounts.note_applied(sender, id);
        }
        Ok(())
    }

    /// Applies an order, a cancel or an amendment with no rulebook, if it needs none. Returns
    /// `false`, with nothing changed, for any other command and for one that is to be refused.
    #[inline(always)]
    fn try_under_price_time(&mut self, action: &Action, events: &mut Vec<Event>) -> bool {
        match action {
            Action::Order(order) => self.kernel.try_order(order, events),
            Action::Cancel(cancel) => self.kernel.try_cancel(cancel, events),
            Action::Amend(amend) => self.kernel.try_amend(amend, events),
            _ => false,
        }
    }

    #[inline(always)]
    fn act(&mut self, action: &Action, events: &mut Vec<Event>) -> Result<(), Reason> {
        let Self { kernel, rulebooks, .. } = self;
        let Rulebooks { supermontage, chx, cboe, ise, otcbb, .. } = rulebooks;
        // A rulebook's own command may leave an instrument to be settled under all of them.
        let mut changed: Option<InstrumentIx> = None;
        match action {
            Action::Order(order) => kernel.order(rulebooks, order, events)?,
            Action::Cancel(cancel) => kernel.cancel(rulebooks, cancel, events)?,
            Action::Amend(amend) => kernel.amend(rulebooks, amend, events)?,
            Action::Feed(feed) => self.follow(feed, events)?,
            Action::Quote(quote) => kernel.quote(rulebooks, quote, events)?,
            Action::MassCancel(request) => kernel.mass_cancel(rulebooks, request, events)?,

            Action::Clock => {}
            Action::Rules(version) => self.set_rules(*version)?,
            Action::Venue(venue) => kernel.set_venue(venue)?,
            Action::Day(day) => self.add_day(*day, events)?,
            Action::Closure(closure) => self.announce_closure(*closure, events)?,
            Action::Instrument(listing) => self.list(listing, events)?,
            Action::Halt(halt) => kernel.halt(rulebooks, halt, events)?,
            Action::Resume(symbol) => kernel.resume(rulebooks, symbol, events)?,
            Action::Phase(set) => kernel.set_phase(rulebooks, set, events)?,
            Action::News(news) => kernel.news(rulebooks, news, events)?,
            Action::CorporateAction(it) => {
                kernel.announce_corporate_action(rulebooks, it, events)?
            }

            Action::Participant(membership) => {
                kernel.set_membership(membership)?;
                cboe.set_membership(membership);
            }
            Action::Kill(participant) => {
                let owner = kernel.kill(participant, events);
                cboe.log_off_everywhere(kernel, participant, events);
                kernel.cancel_killed(rulebooks, owner, events);
            }
            Action::Reinstate(participant) => kernel.reinstate(participant, events),
            Action::Bust(bust) => kernel.bust(bust, events)?,

            Action::Filing(filing) => otcbb.record_filing(kernel, filing, events)?,
            Action::Facilitate(block) => ise.facilitate(kernel, block, events)?,
            Action::Indicate(indication) => ise.indicate(kernel, indication, events)?,
            Action::Class(class) => cboe.set_class(kernel, class)?,
            Action::LogOn(log_on) => cboe.log_on(kernel, log_on, events)?,
            Action::LogOff(log_off) => cboe.log_off(kernel, log_off, events)?,
            Action::AutoQuote(quote) => cboe.set_autoquote(kernel, quote, events)?,
            Action::UnderlyingChange(change) => cboe.set_underlying_change(change)?,
            Action::WheelShare(share) => cboe.set_wheel_share(share)?,
            Action::OpenClass(class) => rulebooks.open_class(kernel, class, events)?,
            Action::FloorTrade(trade) => changed = Some(cboe.floor_trade(kernel, trade, events)?),
            Action::Prefer(order) => changed = Some(supermontage.prefer(kernel, order, events)?),
            Action::Direct(order) => changed = Some(supermontage.direct(kernel, order, events)?),
            Action::Answer(answer) => changed = Some(supermontage.answer(kernel, answer, events)?),
            Action::OddLotLimit(it) => changed = Some(supermontage.set_odd_lot_limit(kernel, it)?),
            Action::AwayQuote(quote) => changed = Some(chx.set_away_quote(kernel, quote)?),
            Action::AwayMatch(it) => changed = Some(chx.match_away(kernel, it, events)?),

            Action::Depository(action) => self.instruct_depository(action, events)?,
        }
        if let Some(ix) = changed {
            self.kernel.settle(&mut self.rulebooks, ix, events);
        }
        Ok(())
    }

    #[inline(never)]
    fn follow(
        &mut self,
        Feed { symbol, fact, .. }: &Feed,
        events: &mut Vec<Event>,
    ) -> Result<(), Reason> {
        let Self { kernel, rulebooks, .. } = self;
        let book = kernel.followed(symbol)?;
        if let Fact::Status(_) | Fact::Halt(_) = fact {
            kernel.apply_status(rulebooks, book.instrument, fact, events);
            Ok(())
        } else if rulebooks.simulated.has(book.instrument) {
            rulebooks.simulated.follow(kernel, book, fact, events)
        } else {
            kernel.apply_fact(book, fact, events)
        }
    }

    /// The first command may name any known version, as an old journal's does.
    fn set_rules(&mut self, version: u32) -> Result<(), Reason> {
        let oldest = if self.kernel.seq == Seq(1) { 1 } else { self.rules };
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
        self.kernel.emit(events, EventKind::Rejected(rejected));
    }
}
