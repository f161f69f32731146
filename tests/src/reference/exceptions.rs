//! Where an old rules version departs from the rules, and must go on doing so for its journals to
//! replay as they ran. The rest of the model is the rule as it should be.
//!
//! `tests/scenarios/rules_1` pins each exception, and `docs/supermontage.md` lists them.

use tapebook::{Action, OrderNumber, Participant, ParticipantKind, Phase, Price, Qty, Side};

use super::phases::later;
use super::{Instrument, Live, Model};

/// The departures that are in force. The default has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Exceptions {
    /// SuperMontage looks at a side of a market maker only when its orders there change, when
    /// trading starts or stops, and when its penalty is due. So a new maker, a new round lot and a
    /// new penalty are all noticed late.
    pub looks_at_makers_late: bool,
    /// A participant that stops being a market maker keeps its last prices and its clocks, and
    /// they count if it becomes one again.
    pub remembers_former_makers: bool,
    /// A market maker that is killed keeps its last prices and its clocks, and they count if it is
    /// reinstated.
    pub remembers_killed_makers: bool,
    /// Each Trade-or-Move message makes the venue forget those that are older than twice the
    /// present `trade_or_move_wait`. If that setting changes, a duty may still need them.
    pub forgets_messages_early: bool,
    /// A waiting odd lot goes to a maker that is new or reinstated only when something next happens
    /// in its instrument.
    pub assigns_odd_lots_late: bool,
    /// An order with a minimum that was held under another model, and enters under SuperMontage,
    /// counts the shares that would only be delivered as if they were filled.
    pub counts_deliveries_as_fills: bool,
    /// When eQPriority takes the place of SuperMontage, a quote or an order that is to wait takes
    /// back all its shares as the first of its deliveries is withdrawn, and not only that one's.
    pub takes_back_shares_early: bool,
}

impl Exceptions {
    /// Those of rules version 1.
    pub const RULES_1: Self = Self {
        looks_at_makers_late: true,
        remembers_former_makers: true,
        remembers_killed_makers: true,
        forgets_messages_early: true,
        assigns_odd_lots_late: true,
        counts_deliveries_as_fills: true,
        takes_back_shares_early: true,
    };
}

/// The order of a delivery whose shares have been taken back already.
pub(super) const DISOWNED: OrderNumber = OrderNumber(0);

/// An order's number, price, open size and place in time. It has changed if any of them has.
type Standing = (OrderNumber, Option<Price>, Qty, u64);

/// An instrument as it was when its market makers were last watched.
#[derive(Clone, Default)]
pub(super) struct LastLook {
    orders: Vec<(Participant, Side, Standing)>,
    was_trading: bool,
    had_inside: bool,
    /// The sides that have changed since in ways that their orders may no longer show.
    changed: Vec<(Participant, Side)>,
    /// The sides whose penalty has fallen due since.
    penalised: Vec<(Participant, Side)>,
}

impl LastLook {
    fn at(book: &Instrument) -> Self {
        // A stop counts as gone from the moment that it is elected.
        let orders = book.orders.iter().filter(|it| !book.elected.contains(&it.name.number));
        let orders = orders.map(|it| {
            (it.name.participant.clone(), it.side, (it.name.number, it.price, it.open, it.time))
        });
        Self {
            orders: orders.collect(),
            was_trading: book.phase == Phase::Continuous,
            had_inside: book.last_inside != [None; 2],
            ..Self::default()
        }
    }

    fn orders_of(&self, owner: &Participant, side: Side) -> Vec<Standing> {
        let own = self.orders.iter().filter(|it| it.1 == side && it.0 == *owner);
        own.map(|it| it.2).collect()
    }
}

impl Instrument {
    /// Notes that `order` came to rest or was amended. That counts as a change even if it is gone
    /// again by the next look, or was amended to the size that it had.
    pub(super) fn note_change(&mut self, order: &Live) {
        if !self.elected.contains(&order.name.number) {
            self.last_look.changed.push((order.name.participant.clone(), order.side));
        }
    }

    pub(super) fn note_penalty(&mut self, maker: &Participant, side: Side) {
        self.last_look.penalised.push((maker.clone(), side));
    }
}

impl Model {
    /// Whether `participant` is still watched although it owes no quotes.
    pub(super) fn is_remembered(&self, participant: &Participant) -> bool {
        let is_maker = self.is(participant, ParticipantKind::MarketMaker);
        let is_killed = self.killed.contains(participant);
        (is_maker || self.exceptions.remembers_former_makers)
            && (!is_killed || self.exceptions.remembers_killed_makers)
    }

    /// Runs as each Trade-or-Move message is sent.
    pub(super) fn forget_old_messages(&mut self, at: usize) {
        if self.exceptions.forgets_messages_early {
            let book = &mut self.instruments[at];
            let memory = 2 * book.settings.montage.trade_or_move_wait;
            book.messages.retain(|it| later(it.time, memory) >= self.now);
        }
    }

    /// Takes out of `sides` those that are not looked at this time.
    pub(super) fn overlook(&mut self, at: usize, sides: &mut Vec<(Participant, Side)>) {
        let book = &self.instruments[at];
        let (then, now) = (&book.last_look, LastLook::at(book));
        let is_first_inside = now.had_inside && !then.had_inside;
        let has_turned = now.was_trading != then.was_trading;
        sides.retain(|(owner, side)| {
            let has_changed = then.changed.contains(&(owner.clone(), *side))
                || then.orders_of(owner, *side) != now.orders_of(owner, *side);
            !self.exceptions.looks_at_makers_late
                || self.is(owner, ParticipantKind::MarketMaker) && (has_changed || is_first_inside)
                || has_turned && book.is_watching(owner)
                || then.penalised.contains(&(owner.clone(), *side))
        });
        self.instruments[at].last_look = now;
    }

    /// Runs before each command that is carried out.
    pub(super) fn note_command(&mut self, action: &Action) {
        use Action::{Direct, OddLotLimit, Order, Prefer, Quote, Reinstate};
        for book in &mut self.instruments {
            match action {
                Action::Participant(_) | Reinstate(_) => book.is_idle = true,
                Order(_)
                | Quote(_)
                | Prefer(_)
                | Direct(_)
                | OddLotLimit(_)
                | Action::Instrument(_)
                | Action::Phase(_) => {
                    book.is_idle &= action.symbol() != Some(&book.symbol);
                }
                _ => {}
            }
        }
    }

    /// Runs before an instrument's timers, whether or not any is due.
    pub(super) fn note_timers(&mut self, at: usize) {
        let book = &mut self.instruments[at];
        book.is_idle &= !book.equity_times().contains(&self.now);
    }

    /// Whether the odd lots that wait are passed over this time.
    pub(super) fn overlooks_odd_lots(&mut self, at: usize) -> bool {
        let book = &mut self.instruments[at];
        book.is_idle = book.is_idle
            && book.last_look.changed.is_empty()
            && book.last_look.orders == LastLook::at(book).orders;
        book.is_idle && self.exceptions.assigns_odd_lots_late
    }

    /// The shares of `order` that are out on delivery, if they count towards its minimum.
    pub(super) fn deliveries_counted_as_fills(&self, at: usize, order: &Live) -> Qty {
        match self.exceptions.counts_deliveries_as_fills {
            true => self.instruments[at].out(order.name.number),
            false => Qty::ZERO,
        }
    }

    /// Runs as `order` enters again, after one of its deliveries has ended.
    pub(super) fn disown_deliveries(&mut self, at: usize, order: &Live) {
        let book = &mut self.instruments[at];
        if self.exceptions.takes_back_shares_early
            && book.settings.eq_priority.is_some()
            && book.phase == Phase::Continuous
            && (order.is_quote() || book.would_wait(order))
        {
            let own = book.deliveries.iter_mut().filter(|it| it.order == order.name.number);
            own.for_each(|delivery| delivery.order = DISOWNED);
        }
    }
}
