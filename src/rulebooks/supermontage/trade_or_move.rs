//! NASD Rule 4613(e): whoever locks or crosses the market just before the open must offer to
//! trade, and whoever gets that offer must trade or move.

use std::time::Duration;

use super::display::parties_within;
use super::{SuperMontage, is_on};
use crate::kernel::Kernel;
use crate::kernel::book::BookSide;
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::working::{Standing, Working};
use crate::{Addressed, AlertReason, Capacity, Event, Participant, Price, Qty, Side, Timestamp};

/// The duties that are running, and the messages that might meet them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TradeOrMove {
    /// As they arose, each with the time at which it is judged.
    pub duties: Vec<(Timestamp, Duty)>,
    /// The recent ones, as they were sent.
    pub messages: Vec<Message>,
}

/// What a participant must do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Duty {
    /// Send a message to each party that it locked.
    Send {
        /// Who locked.
        by: Participant,
        /// On which side.
        side: Side,
        /// Each party, with its price.
        parties: Vec<(Participant, Price)>,
        /// What the messages must come to.
        qty: Qty,
        /// The earliest that one counts.
        since: Timestamp,
    },
    /// Fill a message, or move.
    Answer {
        /// Its recipient.
        by: Participant,
        /// Its sender.
        to: Participant,
        /// The sender's side.
        side: Side,
        /// Its delivery.
        delivery: u64,
    },
}

/// A directed order with the Trade-or-Move modifier.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    /// Its sender.
    pub from: Participant,
    /// Its recipient.
    pub to: Participant,
    /// The sender's side.
    pub side: Side,
    /// Its price.
    pub price: Price,
    /// Its size.
    pub qty: Qty,
    /// When it was sent.
    pub time: Timestamp,
}

impl TradeOrMove {
    pub(crate) fn dues(&self) -> impl Iterator<Item = Timestamp> {
        self.duties.iter().map(|&(due, _)| due)
    }

    /// Ends the duty to answer `number`.
    pub(super) fn excuse(&mut self, number: u64) {
        self.duties.retain(
            |(_, duty)| !matches!(duty, Duty::Answer { delivery, .. } if *delivery == number),
        );
    }
}

impl SuperMontage {
    /// Must be told of each order that is about to rest.
    pub(super) fn note_lock(&mut self, kernel: &Kernel, order: &Working) {
        let ix = order.instrument();
        if !kernel.phase(ix).collects() || !is_trade_or_move_time(kernel, ix, Duration::ZERO) {
            return;
        }
        let (entry, settings) = (&order.entry, &kernel.instruments[ix].settings);
        let shown =
            order.terms().and_then(|terms| terms.display_qty).unwrap_or(Qty::MAX).min(entry.open);
        let (Standing::Shown(price), true) = (order.standing(), shown >= settings.round_lot) else {
            return;
        };
        let locked = parties_within(kernel, order.side.opposite(), price).into_iter();
        let others = locked.filter(|&(party, _)| party != entry.owner);
        let parties: Vec<_> =
            others.map(|(party, price)| (kernel.accounts[party].name.clone(), price)).collect();
        if parties.is_empty() {
            return;
        }
        let qty = if entry.capacity == Capacity::Customer {
            entry.open
        } else {
            settings.montage.trade_or_move_qty
        };
        let (by, side) = (kernel.accounts[entry.owner].name.clone(), order.side.side());
        let (since, due) = (
            kernel.time.before(trade_or_move_wait(kernel, ix)),
            trade_or_move_deadline(kernel, ix),
        );
        self.stocks[ix]
            .trade_or_move
            .duties
            .push((due, Duty::Send { by, side, parties, qty, since }));
    }

    /// Records the message that was just delivered.
    pub(super) fn note_message(
        &mut self,
        kernel: &Kernel,
        ix: InstrumentIx,
        directed: &Addressed,
        price: Price,
    ) {
        let (from, to, side) =
            (directed.order.participant.clone(), directed.to.clone(), directed.order.side);
        let (time, due, delivery) =
            (kernel.time, trade_or_move_deadline(kernel, ix), self.last_delivery);
        let forgotten = time.before(2 * trade_or_move_wait(kernel, ix));
        let state = &mut self.stocks[ix].trade_or_move;
        state.duties.push((due, Duty::Answer { by: to.clone(), to: from.clone(), side, delivery }));
        state.messages.retain(|message| message.time >= forgotten);
        state.messages.push(Message { from, to, side, price, qty: directed.order.qty, time });
    }

    /// Records a violation for each duty whose time is up and that was not met.
    pub(super) fn judge_duties(
        &mut self,
        kernel: &Kernel,
        ix: InstrumentIx,
        events: &mut Vec<Event>,
    ) {
        let now = kernel.time;
        let due = self.stocks[ix].trade_or_move.duties.extract_if(.., |(due, _)| *due <= now);
        for (_, duty) in due.collect::<Vec<_>>() {
            match &duty {
                Duty::Send { by, side, parties, qty, since } => {
                    let messages = self.stocks[ix].trade_or_move.messages.iter();
                    let sent: Vec<_> = messages
                        .filter(|it| (&it.from, it.side) == (by, *side) && it.time >= *since)
                        .filter(|it| {
                            parties
                                .iter()
                                .any(|(party, price)| (party, *price) == (&it.to, it.price))
                        })
                        .collect();
                    let missed: Vec<_> = parties
                        .iter()
                        .filter(|(party, _)| sent.iter().all(|it| it.to != *party))
                        .collect();
                    for (party, _) in &missed {
                        kernel.alert(
                            ix,
                            AlertReason::TradeOrMoveNotSent,
                            [Some(by), Some(party)],
                            events,
                        );
                    }
                    if missed.is_empty()
                        && sent.iter().map(|it| u128::from(it.qty.0)).sum::<u128>() < qty.0.into()
                    {
                        kernel.alert(
                            ix,
                            AlertReason::TradeOrMoveTooSmall,
                            [Some(by), None],
                            events,
                        );
                    }
                }
                Duty::Answer { by, to, side, .. }
                    if locks(kernel, BookSide::new(ix, *side), to, by) =>
                {
                    kernel.alert(
                        ix,
                        AlertReason::TradeOrMoveUnanswered,
                        [Some(by), Some(to)],
                        events,
                    );
                }
                Duty::Answer { .. } => {}
            }
        }
    }
}

/// Whether the time is from the start of the period to `grace` after the open.
fn is_trade_or_move_time(kernel: &Kernel, ix: InstrumentIx, grace: Duration) -> bool {
    let period =
        kernel.instruments[ix].settings.montage.trade_or_move.filter(|_| is_on(kernel, ix));
    let open = kernel.today().and_then(|today| today.session).map(|session| session.open);
    period
        .zip(open)
        .is_some_and(|(it, open)| (open.before(it)..open.after(grace)).contains(&kernel.time))
}

fn trade_or_move_wait(kernel: &Kernel, ix: InstrumentIx) -> Duration {
    kernel.instruments[ix].settings.montage.trade_or_move_wait
}

/// One who locks at the last moment still has its time to send.
pub(super) fn takes_trade_or_move(kernel: &Kernel, ix: InstrumentIx) -> bool {
    is_trade_or_move_time(kernel, ix, trade_or_move_wait(kernel, ix) + Duration::from_nanos(1))
}

/// The first instant that is no longer within the time allowed from now.
pub(super) fn trade_or_move_deadline(kernel: &Kernel, ix: InstrumentIx) -> Timestamp {
    kernel.time.after(trade_or_move_wait(kernel, ix) + Duration::from_nanos(1))
}

/// Whether `one`'s round lots on `side` lock or cross `other`'s.
fn locks(kernel: &Kernel, side: BookSide, one: &Participant, other: &Participant) -> bool {
    let price_of = |name: &Participant, side, limit| {
        let mut parties = parties_within(kernel, side, limit).into_iter();
        parties.find(|&(party, _)| kernel.accounts[party].name == *name).map(|(_, price)| price)
    };
    let own = kernel.best(side.opposite()).and_then(|best| price_of(one, side, best.price));
    own.is_some_and(|own| price_of(other, side.opposite(), own).is_some())
}
