//! Hundreds of trailing stops and of pegs on both sides, under a market that moves.

use tapebook::Side;

use crate::prices::Cents;
use crate::venue::{Venue, run};

const OWNERS: [&str; 4] = ["ALFA", "BRAVO", "CHARLIE", "DELTA"];

struct Market<'a> {
    venue: &'a mut Venue,
    middle: Cents,
    /// In cents.
    tick: i64,
    /// The way that the middle tends to move, in ticks.
    trend: i64,
}

impl Market<'_> {
    /// The price so many ticks behind the middle.
    fn price(&self, side: Side, ticks: i64) -> Cents {
        Cents(self.middle.0 / self.tick * self.tick).behind(side, ticks * self.tick)
    }

    /// A number of ticks under `most`, as a price. Half are from a few values that many share.
    fn distance(&mut self, most: i64) -> Cents {
        let any = self.venue.rng.i64(1..most);
        let shared = self.venue.pick(&[2, most / 4, most / 2]);
        Cents(self.venue.pick(&[any, shared]) * self.tick)
    }

    fn quote(&mut self) {
        let [bid, ask] = [Side::Buy, Side::Sell].map(|side| {
            let ticks = self.venue.rng.i64(1..4);
            self.price(side, ticks)
        });
        // Now and then a side is missing, and the pegs that follow it have no price.
        let [bid_qty, ask_qty] = [(); 2].map(|()| if self.venue.one_in(40) { 0 } else { 50_000 });
        self.venue.send(&format!(
            "quote participant=MM symbol=ABC bid={bid} bid_qty={bid_qty} \
             ask={ask} ask_qty={ask_qty}"
        ));
    }

    fn trade(&mut self) {
        let (side, qty) = (self.venue.pick(Side::ALL), self.venue.rng.u64(1..60));
        self.venue.order("TAKER", side, qty, "");
    }

    /// A limit or a cap near the middle, on either side of it.
    fn limit(&mut self, side: Side) -> String {
        let ticks = self.venue.rng.i64(-25..40);
        format!("price={}", self.price(side, ticks))
    }

    fn enter(&mut self, side: Side, terms: &str) {
        let (owner, qty) = (self.venue.pick(&OWNERS), self.venue.rng.u64(1..40));
        let tail = self.venue.pick(&["", "", "", "do_not_increase=true", "stp=cancel_oldest"]);
        self.venue.order(owner, side, qty, &format!("{terms} {tail}"));
    }

    fn add_stop(&mut self) {
        let side = self.venue.pick(Side::ALL);
        let stop = match self.venue.one_in(8) {
            true => {
                let ticks = self.venue.rng.i64(1..80);
                format!("stop_price={}", self.price(side.opposite(), ticks))
            }
            false => format!("trail={}", self.distance(120)),
        };
        // A stop's limit lets it trade at once, as one that rested would hold the market back.
        let limit = format!("price={}", self.price(side, -300));
        let limit = if self.venue.one_in(4) { &limit } else { "" };
        self.enter(side, &format!("{stop} {limit}"));
    }

    fn add_peg(&mut self) {
        let side = self.venue.pick(Side::ALL);
        let mut terms = format!("peg={}", self.venue.pick(&["primary", "midpoint"]));
        if !self.venue.one_in(6) {
            terms += &format!(" peg_offset={}", self.distance(30));
        }
        if !self.venue.one_in(3) {
            terms += &format!(" {}", self.limit(side));
        }
        self.enter(side, &terms);
    }

    /// Brings the stops and the pegs back up to some hundreds each.
    fn fill(&mut self) {
        let pegs = self.venue.book().unshown().filter(|it| it.terms.peg.is_some()).count();
        let stops = self.venue.book().unshown().count() - pegs;
        (stops..350).for_each(|_| self.add_stop());
        (pegs..280).for_each(|_| self.add_peg());
    }

    fn act(&mut self) {
        match self.venue.rng.u32(..20) {
            0..3 => {
                if self.venue.one_in(8) {
                    self.trend = self.venue.rng.i64(-4..=4);
                }
                self.middle.0 += (self.trend + self.venue.rng.i64(-3..=3)) * self.tick;
                self.quote();
            }
            3..10 => self.trade(),
            10..15 => _ = self.venue.cancel_or_resize(1),
            15..17 => {
                if let Some(order) = self.venue.target() {
                    let limit = self.limit(order.side);
                    self.venue.send(&format!("amend {} {limit}", order.name));
                }
            }
            17 => self.add_stop(),
            _ => self.add_peg(),
        }
    }

    /// One of the things that change many orders at once.
    fn upset(&mut self, which: u32) {
        match which {
            0 => {
                self.venue.send("corporate_action symbol=ABC ratio=3:2");
                self.middle.0 = self.middle.0 * 2 / 3;
            }
            1 => {
                self.tick = 5;
                self.venue.list("tick=0.05 pro_rata=true");
            }
            2 => _ = self.venue.send("corporate_action symbol=ABC cash=0.2"),
            _ => {
                self.venue.send("phase symbol=ABC phase=call");
                (0..20).for_each(|_| self.act());
                self.venue.send("phase symbol=ABC phase=continuous");
            }
        }
        self.quote();
    }
}

#[test]
fn trailing_stops_and_pegs_under_a_moving_market() {
    run(4, &["triggered", "repriced", "adjusted", "amended", "trade hidden"], |venue| {
        venue.list("reference_price=300");
        let mut upsets = [0, 1, 2, 3];
        venue.rng.shuffle(&mut upsets);
        let mut market = Market { venue, middle: Cents(30_000), tick: 1, trend: 2 };
        market.quote();
        for upset in upsets.map(Some).into_iter().chain([None]) {
            for count in 0..200 {
                if count % 40 == 0 {
                    market.fill();
                }
                market.act();
            }
            upset.into_iter().for_each(|which| market.upset(which));
        }
    });
}
