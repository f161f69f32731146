//! What an execution report says of an order and the reducer does not keep: its average price and
//! the client's latest name for it.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use foldhash::HashMap;
use tapebook::{
    Accepted, Id, Marking, OrderNumber, OrderRef, Participant, Price, Qty, Side, Symbol, Text,
    TimeInForce,
};
use tapebook_fix::Version;

/// How many finished orders are remembered, in memory alone, for late questions about them.
const FINISHED: usize = 1 << 14;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Ticket {
    pub order: OrderRef,
    /// The latest ClOrdID, or a quote's QuoteID.
    pub name: Id,
    pub account: Option<Text>,
    pub symbol: Symbol,
    /// These three are FIX's own codes.
    pub side: u8,
    pub kind: u8,
    pub tif: u8,
    pub price: Option<Price>,
    pub stop_price: Option<Price>,
    /// Busted shares are in none of these, though the reducer still counts them as filled.
    pub qty: Qty,
    pub open: Qty,
    pub filled: Qty,
    pub busted: Qty,
    /// Of the fills, in billionths.
    pub value: i128,
    /// Its OrdStatus, once it is cancelled or has expired.
    pub ending: Option<u8>,
}

impl Ticket {
    pub fn new(
        order: OrderRef,
        symbol: Symbol,
        side: Side,
        qty: Qty,
        price: Option<Price>,
    ) -> Self {
        let (side, kind) =
            (if side == Side::Buy { b'1' } else { b'2' }, b'1' + u8::from(price.is_some()));
        let (account, stop_price, filled, busted, value, ending) = Default::default();
        let (name, tif, open) = (order.id.clone(), b'0', qty);
        Self {
            order,
            name,
            account,
            symbol,
            side,
            kind,
            tif,
            price,
            stop_price,
            qty,
            open,
            filled,
            busted,
            value,
            ending,
        }
    }

    pub fn of(it: &Accepted) -> Self {
        let mut ticket = Self::new(it.order.clone(), it.symbol.clone(), it.side, it.qty, it.price);
        ticket.tif = super::terms::tif_code(it.tif).as_bytes()[0];
        let Some(terms) = &it.terms else { return ticket };
        ticket.stop_price = terms.stop_price;
        ticket.kind += if terms.stop_price.is_some() { 2 } else { 0 };
        ticket.kind = if terms.peg.is_some() || terms.trail.is_some() { b'P' } else { ticket.kind };
        ticket.side = match (it.side, terms.marking) {
            (Side::Sell, Some(Marking::Short)) => b'5',
            (Side::Sell, Some(Marking::ShortExempt)) => b'6',
            _ => ticket.side,
        };
        ticket
    }

    pub fn is_live(&self) -> bool {
        self.open > Qty::ZERO
    }

    pub fn is_quote(&self) -> bool {
        self.order.id == Id::QUOTE
    }

    pub fn has_side(&self, side: Side) -> bool {
        (self.side == b'1') == (side == Side::Buy)
    }

    pub fn has_tif(&self, tif: TimeInForce) -> bool {
        super::terms::tif_code(tif).as_bytes() == [self.tif]
    }

    /// FIX 4.2 has no TimeInForce for the close, and says it in the OrdType.
    pub fn ord_type(&self, version: Version) -> u8 {
        match (version, self.tif, self.kind) {
            (Version::Fix42, b'7', b'1') => b'5',
            (Version::Fix42, b'7', b'2') => b'B',
            _ => self.kind,
        }
    }

    pub fn status(&self) -> u8 {
        match self.ending {
            Some(ending) => ending,
            None if !self.is_live() => b'2',
            None => b'0' + u8::from(self.filled > Qty::ZERO),
        }
    }

    pub fn average_price(&self) -> Price {
        let average = self.value.checked_div(self.filled.0.into()).unwrap_or(0);
        Price::from_nanos(average.try_into().unwrap_or(0))
    }
}

struct Held {
    ticket: Ticket,
    is_in_the_journal: bool,
    is_changed: bool,
}

#[derive(Default)]
pub(super) struct Tickets {
    held: HashMap<OrderNumber, Box<Held>>,
    /// By the id that each was entered with, and by its latest name.
    numbers: HashMap<(Participant, Id), OrderNumber>,
    /// The live sides of quotes.
    quoted: HashMap<Participant, BTreeMap<OrderNumber, Symbol>>,
    changed: Vec<OrderNumber>,
    finished: VecDeque<OrderNumber>,
}

impl Tickets {
    pub fn add(&mut self, ticket: Ticket, is_in_the_journal: bool) {
        let OrderRef { participant, id, number, .. } = ticket.order.clone();
        if ticket.is_quote() {
            self.quoted.entry(participant).or_default().insert(number, ticket.symbol.clone());
        } else {
            if ticket.name != id {
                self.numbers.insert((participant.clone(), ticket.name.clone()), number);
            }
            self.numbers.insert((participant, id), number);
        }
        let is_changed = !is_in_the_journal;
        self.changed.extend(is_changed.then_some(number));
        self.held.insert(number, Box::new(Held { ticket, is_in_the_journal, is_changed }));
    }

    pub fn get(&self, number: OrderNumber) -> Option<&Ticket> {
        self.held.get(&number).map(|held| &held.ticket)
    }

    pub fn named(&self, participant: &Participant, name: &Id) -> Option<&Ticket> {
        self.get(*self.numbers.get(&(participant.clone(), name.clone()))?)
    }

    /// Where the participant has a quote.
    pub fn quoted(&self, participant: &Participant) -> BTreeSet<Symbol> {
        self.quoted.get(participant).into_iter().flat_map(BTreeMap::values).cloned().collect()
    }

    pub fn change(
        &mut self,
        number: OrderNumber,
        change: impl FnOnce(&mut Ticket),
    ) -> Option<&Ticket> {
        let held = self.held.get_mut(&number)?;
        let was_live = held.ticket.is_live();
        change(&mut held.ticket);
        if was_live && !held.ticket.is_live() {
            self.finished.push_back(number);
            if held.ticket.is_quote()
                && let Some(sides) = self.quoted.get_mut(&held.ticket.order.participant)
            {
                sides.remove(&number);
            }
        }
        self.changed.extend((!std::mem::replace(&mut held.is_changed, true)).then_some(number));
        Some(&held.ticket)
    }

    /// Returns its former name.
    pub fn rename(&mut self, number: OrderNumber, name: &Id) -> Option<Id> {
        let mut former = name.clone();
        let ticket = self.change(number, |ticket| std::mem::swap(&mut ticket.name, &mut former))?;
        if !ticket.is_quote() {
            let OrderRef { participant, id, .. } = ticket.order.clone();
            if former != id {
                self.unname(&participant, former.clone(), number);
            }
            self.numbers.insert((participant, name.clone()), number);
        }
        Some(former)
    }

    fn unname(&mut self, participant: &Participant, name: Id, number: OrderNumber) {
        use std::collections::hash_map::Entry::Occupied;
        if let Occupied(entry) = self.numbers.entry((participant.clone(), name))
            && *entry.get() == number
        {
            entry.remove();
        }
    }

    pub fn changes(&self) -> usize {
        self.changed.len()
    }

    /// Shows `write` each order that the journal has otherwise: as it is, or as gone.
    pub fn drain_changes<E>(
        &mut self,
        mut write: impl FnMut(OrderNumber, Option<&Ticket>) -> Result<(), E>,
    ) -> Result<(), E> {
        for number in self.changed.drain(..) {
            let Some(held) = self.held.get_mut(&number) else { continue };
            let live = Some(&held.ticket).filter(|ticket| ticket.is_live());
            if live.is_some() || held.is_in_the_journal {
                write(number, live)?;
            }
            (held.is_in_the_journal, held.is_changed) = (live.is_some(), false);
        }
        while self.finished.len() > FINISHED
            && let Some(number) = self.finished.pop_front()
        {
            if let Some(Held { ticket, .. }) = self.held.remove(&number).map(|held| *held) {
                if ticket.name != ticket.order.id {
                    self.unname(&ticket.order.participant, ticket.name, number);
                }
                self.unname(&ticket.order.participant, ticket.order.id, number);
            }
        }
        Ok(())
    }
}
