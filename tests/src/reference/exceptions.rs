//! Where an old rules version departs from the rules, and must go on doing so for its journals to
//! replay as they ran. The rest of the model is the rule as it should be.
//!
//! `tests/scenarios/rules_1` pins each exception, and `docs/supermontage.md` lists them.

use tapebook::{OrderNumber, Participant, ParticipantKind, Phase, Price, Qty, Side};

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
}

impl Exceptions {
    /// Those of rules version 1.
    pub const RULES_1: Self = Self {
        looks_at_makers_late: true,
        remembers_former_makers: true,
        remembers_killed_makers: true,
        forgets_messages_early: true,
    };
}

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
        if !self.exceptions.looks_at_makers_late {
            return;
        }
        let book = &self.instruments[at];
        let (then, now) = (&book.last_look, LastLook::at(book));
        let is_first_inside = now.had_inside && !then.had_inside;
        let has_turned = now.was_trading != then.was_trading;
        sides.retain(|(owner, side)| {
            let has_changed = then.changed.contains(&(owner.clone(), *side))
                || then.orders_of(owner, *side) != now.orders_of(owner, *side);
            self.is(owner, ParticipantKind::MarketMaker) && (has_changed || is_first_inside)
                || has_turned && book.is_watching(owner)
                || then.penalised.contains(&(owner.clone(), *side))
        });
        self.instruments[at].last_look = now;
    }
}
