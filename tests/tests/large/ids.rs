//! Thousands of order ids and request ids of every spelling, with repeats, over three days.

use std::time::Duration;

use tapebook::Side;
use tapebook_text::Word;

use crate::prices::Cents;
use crate::spellings::{Ids, Spelling};
use crate::venue::{Venue, run};

/// The first sends the most.
const SENDERS: [&str; 6] =
    ["ALFA", "ALFA", "ALFA", "ALFA", "BRAVO", "A_PARTICIPANT_WITH_A_LONG_NAME"];
const SYMBOLS: [&str; 3] = ["ABC", "DEF", "GHI"];

struct Desk<'a> {
    venue: &'a mut Venue,
    ids: Ids,
    spellings: &'a [Spelling],
    /// The sender and id of every order so far.
    orders: Vec<(&'static str, String)>,
    /// The same for every request.
    requests: Vec<(&'static str, String)>,
}

impl Desk<'_> {
    /// Usually a new id, and otherwise one that an order or a request has had, or one much like it.
    fn id(&mut self, is_request: bool) -> String {
        let is_same_kind = !self.venue.one_in(5);
        let used = if is_request == is_same_kind { &self.requests } else { &self.orders };
        if used.is_empty() || !self.venue.one_in(4) {
            return self.ids.next(self.venue.pick(self.spellings));
        }
        let (_, id) = self.venue.pick(used);
        if self.venue.one_in(2) { id } else { self.ids.lookalike(&id) }
    }

    /// Sends a participant's command, half the time with a request id.
    fn send(&mut self, command: &str, sender: &'static str, fields: &str) {
        let mut line = format!("{command} participant={sender} {fields}");
        if self.venue.one_in(2) {
            let id = self.id(true);
            line += &format!(" request_id={}", Word(&id));
            self.requests.push((sender, id));
        }
        self.venue.send(&line);
    }

    fn order(&mut self) {
        let (id, venue) = (self.id(false), &mut *self.venue);
        let (sender, symbol, side) =
            (venue.pick(&SENDERS), venue.pick(&SYMBOLS), venue.pick(Side::ALL));
        let price = Cents(2_000).behind(side, venue.rng.i64(-2..30));
        let tif = venue.pick(&["day", "day", "gtc", "gtc", "ioc"]);
        let display =
            if tif != "ioc" && symbol == "GHI" && venue.one_in(3) { "display_qty=0" } else { "" };
        let (word, side, qty) = (Word(&id), side.name(), venue.rng.u32(1..20));
        let fields = format!(
            "id={word} symbol={symbol} side={side} qty={qty} price={price} tif={tif} {display}"
        );
        self.send("order", sender, &fields);
        self.orders.push((sender, id));
    }

    /// Cancels or amends an earlier order, which may be gone, or one with an id much like its own.
    fn change(&mut self) {
        let (sender, id) = self.venue.pick(&self.orders);
        let id = if self.venue.one_in(5) { self.ids.lookalike(&id) } else { id };
        let (command, qty) =
            self.venue.pick(&[("cancel", ""), ("cancel", ""), ("amend", "qty=12")]);
        self.send(command, sender, &format!("id={} {qty}", Word(&id)));
    }

    /// A mass cancel by any of participant, symbol and side, or a kill.
    fn cancel_many(&mut self) {
        let sender = self.venue.pick(&SENDERS[3..]);
        if self.venue.one_in(4) {
            self.venue.send(&format!("kill participant={sender}"));
            (0..5).for_each(|_| self.order());
            self.venue.send(&format!("reinstate participant={sender}"));
            return;
        }
        let fields = [
            format!("participant={sender}"),
            format!("symbol={}", self.venue.pick(&SYMBOLS)),
            format!("side={}", self.venue.pick(Side::ALL).name()),
            format!("request_id={}", Word(&self.id(true))),
        ];
        let fields = Vec::from_iter(fields.into_iter().filter(|_| !self.venue.one_in(3)));
        self.venue.send(&format!("mass_cancel {}", fields.join(" ")));
    }
}

#[test]
fn of_every_spelling_across_midnights() {
    let wanted = [
        "rejected duplicate_id",
        "rejected duplicate_request",
        "rejected unknown_order",
        "cancelled requested",
        "cancelled expired",
        "cancelled mass_cancel",
        "cancelled killed",
        "amended",
    ];
    run(6, &wanted, |venue| {
        // Each spelling has a seed to itself, and the sixth seed mixes them.
        let place = (venue.seed % 6) as usize;
        let spellings = Spelling::ALL.get(place..=place).unwrap_or(&Spelling::ALL);
        let ids = Ids::new(venue.rng.u64(..));
        let mut desk = Desk { venue, ids, spellings, orders: Vec::new(), requests: Vec::new() };
        desk.order();
        for commands_today in [3_000, 1_000, 300] {
            for _ in 0..commands_today {
                match desk.venue.rng.u32(..400) {
                    0 => desk.cancel_many(),
                    1..80 => desk.change(),
                    _ => desk.order(),
                }
            }
            desk.venue.wait(Duration::from_secs(86_400));
        }
    });
}
