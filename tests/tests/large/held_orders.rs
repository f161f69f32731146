//! Hundreds of orders held off the book: for their turn under Amex's rule, and for another market's
//! price under CHX's. The model changes while they wait.

use std::time::Duration;

use tapebook::Side;

use crate::prices::Cents;
use crate::venue::{Venue, run};

const OWNERS: [&str; 4] = ["ALFA", "BRAVO", "CHARLIE", "DELTA"];
const MARKETS: [&str; 3] = ["NYSE", "BOSTON", "THIRD"];
const MIDDLE: Cents = Cents(5_000);

struct Floor<'a> {
    venue: &'a mut Venue,
    /// How far the other markets' prices are from the middle, in cents.
    away: i64,
}

impl Floor<'_> {
    /// Gives each side of the book a few large orders, further out than other markets usually are.
    fn rest(&mut self) {
        for &side in Side::ALL {
            for cents in [40, 40, 45, 60] {
                let terms = format!("price={} floor=true", MIDDLE.behind(side, cents));
                self.venue.order("BOOK", side, 30_000, &terms);
            }
        }
    }

    fn limit(&mut self, side: Side) -> Cents {
        MIDDLE.behind(side, -self.venue.rng.i64(5..90))
    }

    /// An order that usually reaches the other side, here or in another market.
    fn enter(&mut self, side: Side) {
        let limit = format!("price={}", self.limit(side));
        let venue = &mut *self.venue;
        let limit = if venue.one_in(12) { "" } else { &limit };
        let qty = if venue.one_in(6) { venue.rng.u64(1..300) } else { venue.rng.u64(1..4) * 100 };
        let terms = ["tif=ioc", "tif=fok", "tif=gtc", "min_qty=1", "floor=true", "stp=decrement"];
        let terms = if venue.one_in(5) { venue.pick(&terms) } else { "" };
        let owner = venue.pick(&OWNERS);
        venue.order(owner, side, qty, &format!("{limit} {terms}"));
    }

    /// Sends orders until some hundreds are held, most of them on `side`.
    fn fill(&mut self, side: Side) {
        let wanted = self.venue.rng.u32(280..450) as usize;
        for _ in 0..3 * wanted {
            if self.venue.book().unshown().count() >= wanted {
                return;
            }
            let side = if self.venue.one_in(5) { side.opposite() } else { side };
            self.enter(side);
        }
        panic!("seed {}: too few orders are held", self.venue.seed);
    }

    /// One market's prices, which may be finer than the tick, and of which one may be missing.
    fn away_quote(&mut self, market: &str) {
        let mut line = format!("away_quote symbol=ABC market={market}");
        for (field, side) in [("bid", Side::Buy), ("ask", Side::Sell)] {
            let cents = MIDDLE.behind(side, self.away + self.venue.rng.i64(0..4)).0;
            let fraction = self.venue.pick(&["", "", "25"]);
            if market == MARKETS[0] || !self.venue.one_in(8) {
                line += &format!(" {field}={}.{:02}{fraction}", cents / 100, cents % 100);
            }
        }
        self.venue.send(&line);
    }

    /// The specialist takes some order at the first market's price or a cent near it.
    fn match_away(&mut self) {
        let Some(order) = self.venue.target() else { return };
        let owner = order.name.replace("participant=", "owner=");
        let price = MIDDLE.behind(order.side.opposite(), self.away + self.venue.rng.i64(0..2));
        let qty = self.venue.pick(&["", "qty=50"]);
        self.venue.send(&format!("match participant=SPEC {owner} price={price} {qty}"));
    }

    fn act(&mut self, is_chx: bool) {
        let side = self.venue.pick(Side::ALL);
        match self.venue.rng.u32(..20) {
            0..6 if is_chx => {
                self.away = (self.away + self.venue.rng.i64(-2..=3)).max(2);
                let market = self.venue.pick(&MARKETS);
                self.away_quote(market);
            }
            6..9 if is_chx => self.match_away(),
            0..6 => {
                self.venue.wait(Duration::from_millis(1_500));
                self.venue.send("clock");
            }
            6..9 => {
                // An order inside the quote may improve on it for the announced order.
                let price = MIDDLE.behind(side, self.venue.rng.i64(20..40));
                self.venue.order("CROWD", side, 100, &format!("price={price} floor=true"));
            }
            9..13 => _ = self.venue.cancel_or_resize(50),
            13..15 => {
                if let Some(order) = self.venue.target() {
                    let price = self.limit(order.side);
                    self.venue.send(&format!("amend {} price={price}", order.name));
                }
            }
            15 if self.venue.one_in(10) => {
                self.venue.send(&format!("mass_cancel participant=DELTA side={}", side.name()));
            }
            _ => self.enter(side),
        }
    }

    /// Holds hundreds of orders under `model`, beside any that still wait from the last one.
    fn session(&mut self, model: &str) {
        let is_chx = model == "chx";
        self.venue.list(&format!("model={model} tick=0.01"));
        self.venue.send("mass_cancel participant=BOOK");
        self.rest();
        if is_chx {
            self.away = 10;
            MARKETS.iter().for_each(|market| self.away_quote(market));
        }
        let side = self.venue.pick(Side::ALL);
        for _ in 0..2 {
            self.fill(side);
            (0..100).for_each(|_| self.act(is_chx));
        }
    }
}

#[test]
fn under_amex_and_chx_and_changes_of_model() {
    let wanted =
        ["held", "announced", "trade away_match", "trade eq_frozen", "trade eq_improvement"];
    run(4, &wanted, |venue| {
        venue.send("participant participant=SPEC kind=specialist");
        let models = if venue.seed % 2 == 0 { ["amex", "chx"] } else { ["chx", "amex"] };
        let mut floor = Floor { venue, away: 0 };
        models.iter().for_each(|model| floor.session(model));
        match floor.venue.seed / 2 % 4 {
            0 => floor.venue.list("model=price-time"),
            1 => floor.venue.list("model=supermontage"),
            2 => _ = floor.venue.send("phase symbol=ABC phase=call"),
            _ => floor.venue.wait(Duration::from_secs(86_400)),
        }
        (0..20).for_each(|_| floor.act(false));
    });
}
