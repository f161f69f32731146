//! Every live order's ticket, and which of them the journal has otherwise.

use std::collections::hash_map::Entry::Occupied;
use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;
use tapebook::{Id, OrderNumber, OrderRef, Participant, Symbol};

use super::finished::Finished;
use super::ticket::Ticket;

struct Held {
    ticket: Ticket,
    is_in_the_journal: bool,
    is_changed: bool,
}

/// Live orders by the id that each was entered with, and by its latest name.
#[derive(Default)]
struct Names(HashMap<(Participant, Id), OrderNumber>);

impl Names {
    fn add(&mut self, order: &OrderRef, name: &Id) {
        self.0.insert((order.participant.clone(), name.clone()), order.number);
    }

    /// An order that came over HTTP may have taken the name since.
    fn remove(&mut self, order: &OrderRef, name: &Id) {
        if let Occupied(entry) = self.0.entry((order.participant.clone(), name.clone()))
            && *entry.get() == order.number
        {
            entry.remove();
        }
    }
}

#[derive(Default)]
pub(super) struct Tickets {
    live: HashMap<OrderNumber, Box<Held>>,
    names: Names,
    /// The live sides of quotes.
    quoted: HashMap<Participant, BTreeMap<OrderNumber, Symbol>>,
    changed: Vec<OrderNumber>,
    /// Those that have finished, and that the journal has as live.
    gone: Vec<OrderNumber>,
    finished: Finished,
}

impl Tickets {
    pub fn add(&mut self, ticket: Ticket, is_in_the_journal: bool) {
        let (order, number) = (&ticket.order, ticket.order.number);
        if ticket.is_quote() {
            let sides = self.quoted.entry(order.participant.clone()).or_default();
            sides.insert(number, ticket.symbol.clone());
        } else {
            self.names.add(order, &order.id);
            if ticket.name != order.id {
                self.names.add(order, &ticket.name);
            }
        }
        let is_changed = !is_in_the_journal;
        self.changed.extend(is_changed.then_some(number));
        self.live.insert(number, Box::new(Held { ticket, is_in_the_journal, is_changed }));
    }

    pub fn get(&self, number: OrderNumber) -> Option<&Ticket> {
        self.live.get(&number).map(|held| &held.ticket).or_else(|| self.finished.get(number))
    }

    pub fn live_named(&self, participant: &Participant, name: &Id) -> Option<&Ticket> {
        let number = self.names.0.get(&(participant.clone(), name.clone()))?;
        self.live.get(number).map(|held| &held.ticket)
    }

    /// The live order of that name, or else the last to finish.
    pub fn named(&self, participant: &Participant, name: &Id) -> Option<&Ticket> {
        self.live_named(participant, name).or_else(|| self.finished.named(participant, name))
    }

    /// Where the participant has a quote.
    pub fn quoted(&self, participant: &Participant) -> BTreeSet<Symbol> {
        self.quoted.get(participant).into_iter().flat_map(BTreeMap::values).cloned().collect()
    }

    /// Returns the ticket, and its former name if it is given a `name`.
    pub fn change(
        &mut self,
        number: OrderNumber,
        name: Option<&Id>,
        change: impl FnOnce(&mut Ticket),
    ) -> Option<(&Ticket, Option<Id>)> {
        let Occupied(mut entry) = self.live.entry(number) else {
            let ticket = self.finished.get_mut(number)?;
            change(ticket);
            debug_assert!(!ticket.is_live(), "a finished order has come back: {ticket:?}");
            return Some((ticket, None));
        };
        let ticket = &mut entry.get_mut().ticket;
        change(ticket);
        let former = name.map(|name| std::mem::replace(&mut ticket.name, name.clone()));
        let (order, is_live) = (&ticket.order, ticket.is_live());
        if ticket.is_quote() {
            if !is_live && let Some(sides) = self.quoted.get_mut(&order.participant) {
                sides.remove(&number);
            }
        } else if former.is_some() || !is_live {
            let known_as = former.as_ref().unwrap_or(&ticket.name);
            if *known_as != order.id {
                self.names.remove(order, known_as);
            }
            match is_live {
                true => self.names.add(order, &ticket.name),
                false => self.names.remove(order, &order.id),
            }
        }
        if is_live {
            let held = entry.into_mut();
            self.changed.extend((!std::mem::replace(&mut held.is_changed, true)).then_some(number));
            return Some((&held.ticket, former));
        }
        let Held { ticket, is_in_the_journal, .. } = *entry.remove();
        self.gone.extend(is_in_the_journal.then_some(number));
        Some((self.finished.add(ticket), former))
    }

    pub fn changes(&self) -> usize {
        self.changed.len() + self.gone.len()
    }

    /// Shows `write` each order that the journal has otherwise: as it is, or as gone.
    pub fn drain_changes<E>(
        &mut self,
        mut write: impl FnMut(OrderNumber, Option<&Ticket>) -> Result<(), E>,
    ) -> Result<(), E> {
        self.gone.drain(..).try_for_each(|number| write(number, None))?;
        for number in self.changed.drain(..) {
            if let Some(held) = self.live.get_mut(&number) {
                write(number, Some(&held.ticket))?;
                (held.is_in_the_journal, held.is_changed) = (true, false);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use tapebook::{EventKind, Side, State};
    use tapebook_tests::stream::Stream;

    use super::*;
    use crate::fix::Gateway;

    /// A ticket that outlived its order would stay in memory, and in every snapshot, for good.
    #[test]
    fn on_seeded_streams_the_journal_has_a_ticket_for_each_live_order_and_no_other() {
        let mut deliveries = 0;
        for seed in 0..20 {
            let (mut state, mut gateway) = (State::new(), Gateway::default());
            let (mut noted, mut out, mut most) = (BTreeMap::new(), BTreeMap::new(), 0);
            for (at, command) in Stream::new(seed).take(1_000).enumerate() {
                let mut events = Vec::new();
                state.apply(&command, &mut events);
                for event in &events {
                    gateway.report(event, None);
                    match &event.kind {
                        EventKind::Delivered(it) if it.to.id != Id::DIRECTED => {
                            deliveries += 1;
                            out.insert(it.delivery, (it.to.number, it.qty));
                        }
                        EventKind::DeliveryEnded(it) => _ = out.remove(&it.delivery),
                        EventKind::Cancelled(it) => out.retain(|_, to| to.0 != it.order.number),
                        _ => {}
                    }
                }
                if at % 10 > 0 {
                    continue;
                }
                let note = |number, ticket: Option<&Ticket>| match ticket {
                    Some(ticket) => Ok(_ = noted.insert(number, ticket.clone())),
                    None => noted.remove(&number).map(drop).ok_or(number),
                };
                gateway.tickets.drain_changes(note).unwrap();
                let mut live = BTreeMap::new();
                for book in state.books() {
                    let shown = Side::ALL.iter().flat_map(|&side| book.orders(side));
                    let shown = shown.filter(|it| it.order.participant != Participant::FEED);
                    live.extend(shown.map(|it| (it.order.number, it.open)));
                    live.extend(book.unshown().map(|it| (it.order.number, it.open)));
                }
                out.values().for_each(|&(order, qty)| *live.entry(order).or_default() += qty);
                assert!(noted.values().all(|it| it.qty == it.filled + it.open), "seed {seed}");
                let noted =
                    BTreeMap::from_iter(noted.iter().map(|(&number, it)| (number, it.open)));
                assert_eq!(noted, live, "seed {seed}, command {}", state.seq());
                assert!(gateway.tickets.names.0.len() <= live.len());
                most = most.max(live.len());
            }
            assert!(most > 0, "seed {seed}");
        }
        assert!(deliveries > 10, "{deliveries}");
    }
}
