//! Books of 700 to 1,500 prices a side, which are opened, emptied and swept, with orders whose
//! minimum is just missed or just met.

use std::collections::BTreeSet;

use tapebook::{Event, EventKind, Price, Side};

use crate::prices::Cents;
use crate::venue::{Venue, run};

const OWNERS: [&str; 4] = ["ALFA", "BRAVO", "CHARLIE", "DELTA"];
const MIDDLE: Cents = Cents(10_000_000);

struct Ladder<'a> {
    venue: &'a mut Venue,
    /// How far from the middle each price is, nearest first.
    distances: Vec<i64>,
    /// Whether some orders are hidden or have reserves.
    has_undisplayed: bool,
}

impl Ladder<'_> {
    fn any_price(&mut self, side: Side) -> Cents {
        MIDDLE.behind(side, self.venue.pick(&self.distances))
    }

    fn rest(&mut self, side: Side, price: Cents) {
        let qty = self.venue.rng.u64(2..60);
        let display = match self.venue.rng.u32(..12) {
            0 if self.has_undisplayed => "display_qty=0".into(),
            1 if self.has_undisplayed => format!("display_qty={}", qty / 2),
            _ => String::new(),
        };
        let owner = self.venue.pick(&OWNERS);
        self.venue.order(owner, side, qty, &format!("price={price} {display}"));
    }

    /// The price and open size of each order on `side`, shown or not, but for those of `left_out`.
    fn orders(&self, side: Side, left_out: &str) -> Vec<(Price, u64)> {
        let book = self.venue.book();
        let shown = book.orders(side).map(|it| (it.order, it.price, it.open));
        let hidden = book.unshown().filter(|it| it.side == side);
        let hidden = hidden.filter_map(|it| Some((it.order, it.price?, it.open)));
        let orders = shown.chain(hidden).filter(|it| it.0.participant.as_str() != left_out);
        orders.map(|(_, price, open)| (price, open.0)).collect()
    }

    /// Opens each empty price of `side`: outwards, inwards or in no order.
    fn open(&mut self, side: Side) {
        let taken = BTreeSet::from_iter(self.orders(side, "").into_iter().map(|it| it.0));
        let mut empty = Vec::from_iter(self.distances.iter().map(|&it| MIDDLE.behind(side, it)));
        empty.retain(|it| !taken.contains(&it.price()));
        match self.venue.rng.u32(..4) {
            0 => {}
            1 => empty.reverse(),
            _ => self.venue.rng.shuffle(&mut empty),
        }
        empty.into_iter().for_each(|price| self.rest(side, price));
    }

    /// Adds, cancels, resizes or moves one order anywhere in the book, or trades a little.
    fn churn(&mut self) {
        let side = self.venue.pick(Side::ALL);
        let price = self.any_price(side);
        match self.venue.rng.u32(..8) {
            0..3 => _ = self.venue.cancel_or_resize(1),
            3..5 => self.rest(side, price),
            5 => {
                let qty = self.venue.rng.u64(1..100);
                self.venue.order("TAKER", side, qty, "");
            }
            _ => {
                if let Some(order) = self.venue.target() {
                    let price = self.any_price(order.side);
                    self.venue.send(&format!("amend {} price={price}", order.name));
                }
            }
        }
    }

    /// Asks for one more than `side` holds as far as `depth` prices, or at any price if there is
    /// no `depth`. If `takes`, it then asks for just what is there.
    fn probe(&mut self, side: Side, depth: Option<usize>, takes: bool) {
        // The limit is a price of the book or the cent before it.
        let limit = depth.map(|it| self.distances[it] - self.venue.rng.i64(0..=1));
        let limit = limit.map(|distance| MIDDLE.behind(side, distance));
        let (sender, mut terms) = match self.venue.one_in(5) {
            true => ("ALFA", "stp=cancel_oldest".to_owned()),
            false => ("TAKER", String::new()),
        };
        terms.extend(limit.map(|limit| format!(" price={limit}")));
        let is_within = |price: Price| match limit.map(Cents::price) {
            Some(limit) if side == Side::Buy => price >= limit,
            Some(limit) => price <= limit,
            None => true,
        };
        let orders = self.orders(side, sender).into_iter();
        let there: u64 = orders.filter(|it| is_within(it.0)).map(|it| it.1).sum();
        let is_whole = self.venue.one_in(2);
        let mut trades_for = |least: u64| {
            let (qty, minimum) = match is_whole {
                true => (least, "tif=fok".to_owned()),
                false => (least + 25, format!("tif=ioc min_qty={least}")),
            };
            let events =
                self.venue.order(sender, side.opposite(), qty, &format!("{terms} {minimum}"));
            events.iter().any(|it: &Event| matches!(it.kind, EventKind::Trade(_)))
        };
        assert!(!trades_for(there + 1), "an order for more than there is has traded");
        assert!(!takes || there == 0 || trades_for(there), "an order for all there is has not");
    }
}

#[test]
fn opened_emptied_and_swept() {
    let wanted = ["trade price_time", "trade hidden", "replenished", "cancelled self_trade"];
    run(3, &wanted, |venue| {
        venue.list("");
        // Prices are neighbours, or have small gaps between them, or wide ones.
        let (widest_gap, most) = [(1, 1_500), (4, 1_000), (2_000, 900)][(venue.seed % 3) as usize];
        let count = venue.rng.u32(most - 200..=most) as usize;
        let mut distance = 0;
        let distances = Vec::from_iter((0..count).map(|_| {
            distance += venue.rng.i64(1..=widest_gap);
            distance
        }));
        let has_undisplayed = venue.seed % 4 != 0;
        let mut ladder = Ladder { venue, distances, has_undisplayed };
        Side::ALL.iter().for_each(|&side| ladder.open(side));

        for round in 0..16 {
            (0..40).for_each(|_| ladder.churn());
            let side = ladder.venue.pick(Side::ALL);
            let deepest = if round % 4 == 0 { count } else { 120 };
            let depth = ladder.venue.rng.u32(..deepest as u32) as usize;
            ladder.probe(side, Some(depth), round % 8 != 0);
            ladder.open(side);
        }

        let side = ladder.venue.pick(Side::ALL);
        ladder.probe(side, None, true);
        ladder.probe(side.opposite(), None, false);
        for owner in OWNERS {
            ladder.venue.send(&format!("mass_cancel participant={owner}"));
            (0..40).for_each(|_| ladder.churn());
            ladder.probe(side.opposite(), Some(count / 2), false);
        }
    });
}
