//! The gateway's records in the journal. They are part of the stored format: see `docs/format.md`.

use serde::{Deserialize, Serialize};
use tapebook::{OrderNumber, OrderRef, Price, Qty, Seq, Text};
use tapebook_fix::{Numbers, Version};
use tapebook_journal::Error;
use tapebook_journal::live::Composer;

use super::Gateway;
use super::sessions::{Name, Purpose, Slot};
use super::ticket::Ticket;
use crate::ServerError;

pub(super) const SENT: &str = "fix/sent";
const REPORTED: &str = "fix/reported";
/// Each of these is followed by a number.
const SESSION: &str = "fix/s";
const MARKS: &str = "fix/m";
const ORDER: &str = "fix/o";
const DELIVERY: &str = "fix/d";

const VERSIONS: [Version; 2] = [Version::Fix42, Version::Fix44];
const PURPOSES: [Purpose; 3] = [Purpose::Orders, Purpose::Copies, Purpose::AllCopies];

/// A new layout is a new variant at the end.
#[derive(Debug, Serialize, Deserialize)]
enum Stored<'a> {
    Reported {
        seq: u64,
        events: u64,
    },
    Session {
        participant: &'a str,
        version: u8,
        purpose: u8,
        numbers: [u64; 3],
        last_stored: u64,
        cancels_on_disconnect: bool,
    },
    Marks {
        epoch: u64,
        marks: Vec<(u64, u64)>,
    },
    Order {
        participant: &'a str,
        id: StoredId<'a>,
        name: StoredId<'a>,
        account: Option<&'a str>,
        symbol: &'a str,
        codes: [u8; 3],
        prices: [Option<i64>; 2],
        sizes: [u64; 4],
        value: i128,
    },
    Delivery {
        order: u64,
        qty: u64,
    },
}

#[derive(Debug, Serialize, Deserialize)]
enum StoredId<'a> {
    Number(u64),
    Text(&'a str),
}

impl<'a> StoredId<'a> {
    fn of(id: &'a tapebook::Id) -> Self {
        id.as_number()
            .map_or_else(|| Self::Text(id.as_text().map_or("", Text::as_str)), Self::Number)
    }

    fn read(self) -> Option<tapebook::Id> {
        match self {
            Self::Number(number) => Some(number.into()),
            Self::Text(text) => text.parse().ok(),
        }
    }
}

/// One stored message. A note of them is these back to back.
pub(super) struct Sent<'a> {
    pub session: u32,
    pub epoch: u64,
    pub number: u64,
    pub record: &'a [u8],
}

impl<'a> Sent<'a> {
    pub fn put(&self, note: &mut Vec<u8>) {
        put(&(self.session, self.epoch, self.number, self.record.len()), note);
        note.extend_from_slice(self.record);
    }

    pub fn take(note: &mut &'a [u8]) -> Option<Self> {
        let ((session, epoch, number, record), rest) = postcard::take_from_bytes(note).ok()?;
        *note = rest;
        Some(Self { session, epoch, number, record })
    }
}

fn put(value: &impl Serialize, bytes: &mut Vec<u8>) {
    *bytes = postcard::to_extend(value, std::mem::take(bytes)).expect("a Vec takes anything");
}

fn key(kind: &str, number: Option<u64>) -> Text {
    let (mut bytes, mut digits) = ([0; 40], itoa::Buffer::new());
    let number = number.map_or("", |number| digits.format(number));
    let (head, tail) = bytes.split_at_mut(kind.len());
    head.copy_from_slice(kind.as_bytes());
    tail[..number.len()].copy_from_slice(number.as_bytes());
    let text = str::from_utf8(&bytes[..kind.len() + number.len()]).ok();
    text.and_then(|text| text.parse().ok()).expect("it is a name")
}

fn stored_session(slot: &Slot) -> Stored<'_> {
    let (Name { participant, version, purpose }, numbers) = (&slot.name, slot.session.numbers());
    Stored::Session {
        participant: participant.as_str(),
        version: VERSIONS.iter().take_while(|&it| it != version).count() as u8,
        purpose: PURPOSES.iter().take_while(|&it| it != purpose).count() as u8,
        numbers: [numbers.epoch, numbers.next_in, numbers.next_out],
        last_stored: slot.stored.last,
        cancels_on_disconnect: slot.cancels_on_disconnect,
    }
}

fn stored_order(it: &Ticket) -> Stored<'_> {
    Stored::Order {
        participant: it.order.participant.as_str(),
        id: StoredId::of(&it.order.id),
        name: StoredId::of(&it.name),
        account: it.account.as_ref().map(Text::as_str),
        symbol: it.symbol.as_str(),
        codes: [it.side, it.kind, it.tif],
        prices: [it.price, it.stop_price].map(|price| price.map(Price::nanos)),
        sizes: [it.qty, it.open, it.filled, it.void].map(|qty| qty.0),
        value: it.value,
    }
}

impl Gateway {
    /// Adds all that has changed to the group.
    pub fn write_notes(&mut self, composer: &mut Composer) -> Result<(), Error> {
        self.sessions.pending.drain_sent(|note| composer.note(&key(SENT, None), note))?;
        let mut bytes = Vec::new();
        let mut write = |kind, number, value: Option<Stored<'_>>| {
            bytes.clear();
            value.inspect(|value| put(value, &mut bytes));
            composer.note(&key(kind, number), &bytes)
        };
        for &ix in &self.sessions.touched {
            let (slot, number) = (&mut self.sessions.slots[ix], Some(ix as u64));
            slot.noted = Some((slot.session.numbers(), slot.cancels_on_disconnect));
            write(SESSION, number, Some(stored_session(slot)))?;
            if std::mem::take(&mut slot.has_new_marks) {
                let (epoch, marks) = (slot.stored.epoch, slot.stored.marks.clone());
                write(MARKS, number, Some(Stored::Marks { epoch, marks }))?;
            }
        }
        self.tickets
            .drain_changes(|number, it| write(ORDER, Some(number.0), it.map(stored_order)))?;
        for number in self.deliveries.changed.drain(..) {
            let waiting = self.deliveries.waiting.get(&number);
            let stored =
                waiting.map(|(order, qty)| Stored::Delivery { order: order.0, qty: qty.0 });
            write(DELIVERY, Some(number), stored)?;
        }
        if std::mem::replace(&mut self.noted_progress, self.progress) != self.progress {
            let (seq, events) = (self.progress.0.0, self.progress.1 as u64);
            write(REPORTED, None, Some(Stored::Reported { seq, events }))?;
        }
        Ok(())
    }

    /// The gateway that wrote `notes`, with every session disconnected.
    pub fn restore<'a>(
        notes: impl Iterator<Item = (&'a Text, &'a [u8])>,
    ) -> Result<Self, ServerError> {
        let ours =
            notes.filter(|(key, _)| key.as_str().starts_with("fix/") && key.as_str() != SENT);
        let mut notes = Vec::from_iter(ours.map(|(key, value)| {
            let kind = key.as_str().trim_end_matches(|it: char| it.is_ascii_digit());
            let rank = (kind != SESSION, kind == DELIVERY);
            (rank, key.as_str()[kind.len()..].parse().unwrap_or(0_u64), key, value)
        }));
        // Sessions first and in order, as they are known by their place. Deliveries need their orders.
        notes.sort_unstable();
        let mut gateway = Self::default();
        for (_, number, key, value) in notes {
            let taken =
                postcard::from_bytes(value).ok().and_then(|it| gateway.take_note(number, it));
            taken.ok_or_else(|| ServerError::BadNote(key.to_string()))?;
        }
        Ok(gateway)
    }

    fn take_note(&mut self, number: u64, note: Stored<'_>) -> Option<()> {
        match note {
            Stored::Reported { seq, events } => {
                self.set_progress(Seq(seq.max(1)), events.try_into().ok()?);
                self.noted_progress = self.progress;
            }
            Stored::Session {
                participant,
                version,
                purpose,
                numbers,
                last_stored,
                cancels_on_disconnect,
            } => {
                let (version, purpose) =
                    (*VERSIONS.get(usize::from(version))?, *PURPOSES.get(usize::from(purpose))?);
                let name = Name { participant: participant.parse().ok()?, version, purpose };
                let [epoch, next_in, next_out] = numbers;
                let ix = self.sessions.add(name, Numbers { epoch, next_in, next_out });
                let slot = self.sessions.slots.get_mut(ix).filter(|_| ix as u64 == number)?;
                (slot.stored.last, slot.cancels_on_disconnect) =
                    (last_stored, cancels_on_disconnect);
                slot.noted = Some((slot.session.numbers(), cancels_on_disconnect));
                self.sessions.departed.push(ix);
            }
            Stored::Marks { epoch, marks } => {
                let stored =
                    &mut self.sessions.slots.get_mut(usize::try_from(number).ok()?)?.stored;
                (stored.epoch, stored.marks) = (epoch, marks);
            }
            Stored::Order {
                participant,
                id,
                name,
                account,
                symbol,
                codes,
                prices,
                sizes,
                value,
            } => {
                let order =
                    OrderRef::new(participant.parse().ok()?, id.read()?, OrderNumber(number));
                let (name, symbol) = (name.read()?, symbol.parse().ok()?);
                let account = account.map(str::parse).transpose().ok()?;
                let ([side, kind, tif], [qty, open, filled, void]) = (codes, sizes.map(Qty));
                let [price, stop_price] = prices.map(|price| price.map(Price::from_nanos));
                let ticket = Ticket {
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
                    void,
                    out: Qty::ZERO,
                    value,
                    ending: None,
                };
                self.tickets.add(ticket, true);
            }
            Stored::Delivery { order, qty } => {
                self.await_delivery(number, OrderNumber(order), Qty(qty))
            }
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The bytes are worked out from `docs/format.md`.
    #[test]
    fn stored_notes_keep_their_meaning() {
        let order = b"\x03\x01P\x00\x07\x01\x01b\x01\x01A\x01S\x35\x34\x31\x01\x04\x01\x05\x09\x06\x03\x01\x0c";
        let notes: [(&str, &[u8]); 5] = [
            ("fix/d7", b"\x04\x09\x02"),
            ("fix/m0", b"\x02\x04\x01\x02\x80\x01"),
            ("fix/o9", order),
            ("fix/reported", b"\x00\x0a\x02"),
            ("fix/s0", b"\x01\x01P\x01\x02\x04\x05\x06\x03\x01"),
        ];
        let keyed = notes.map(|(key, value)| (key.parse().unwrap(), value));
        let gateway = Gateway::restore(keyed.iter().map(|(key, value)| (key, *value))).unwrap();
        assert_eq!(gateway.progress(), (Seq(10), 2));

        let (slot, ticket) =
            (&gateway.sessions.slots[0], gateway.tickets.get(OrderNumber(9)).unwrap());
        assert_eq!((slot.name.version, slot.name.purpose), (Version::Fix44, Purpose::AllCopies));
        assert_eq!(slot.session.numbers(), Numbers { epoch: 4, next_in: 5, next_out: 6 });
        assert_eq!((slot.stored.last, &slot.stored.marks[..]), (3, &[(2, 128)][..]));
        assert_eq!([ticket.qty, ticket.open, ticket.filled, ticket.void], [9, 6, 3, 1].map(Qty));
        assert_eq!(
            [ticket.price, ticket.stop_price],
            [2, -3].map(|it| Some(Price::from_nanos(it)))
        );
        assert_eq!(
            (ticket.out, gateway.deliveries.waiting[&7]),
            (Qty(2), (OrderNumber(9), Qty(2)))
        );
        assert_eq!(postcard::to_stdvec(&stored_order(ticket)).unwrap(), order);
        assert_eq!(postcard::to_stdvec(&stored_session(slot)).unwrap(), notes[4].1);

        let mut sent = Vec::new();
        Sent { session: 1, epoch: 2, number: 300, record: b"ab" }.put(&mut sent);
        assert_eq!(sent, b"\x01\x02\xac\x02\x02ab");
    }
}
