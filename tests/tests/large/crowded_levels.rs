//! One or two prices with 300 to 700 orders each, under every combination of allocation steps.

use tapebook::Side;

use crate::prices::Cents;
use crate::venue::{Venue, run};

const OWNERS: [&str; 7] = ["ALFA", "BRAVO", "CHARLIE", "DELTA", "LEAD1", "LEAD2", "PMM"];
const BEST: Cents = Cents(10_000);

/// Each seed goes through all of these, over the same crowd of orders.
const SHARINGS: [&str; 9] = [
    "",
    "pro_rata=true",
    "pro_rata=true leveling=true",
    "size_pro_rata=true",
    "customer_priority=true",
    "customer_priority=true pro_rata=true",
    "customer_priority=true pro_rata=true leveling=true",
    "customer_priority=true size_pro_rata=true",
    "customer_priority=true size_pro_rata=true primary_market_maker=PMM",
];

struct Crowd<'a> {
    venue: &'a mut Venue,
    side: Side,
    prices: Vec<Cents>,
    lot: u64,
    /// The size of most resting orders is up to this many lots. A small figure gives many ties.
    usual_lots: u64,
}

impl Crowd<'_> {
    /// The seed's lowest three bits choose the steps that come before `sharing`.
    fn list(&mut self, sharing: &str) {
        let Self { venue, lot, .. } = self;
        let top = venue.pick(&["top_order=true", "top_order=true top_cap=400"]);
        let leads = venue.pick(&["lead_makers=LEAD1:40", r#"lead_makers="LEAD2:5, LEAD1:25""#]);
        let fifo = venue.pick(&["fifo_percent=40", "fifo_percent=0.5"]);
        let steps = [top, leads, fifo].into_iter().enumerate();
        let steps = steps.filter(|(bit, _)| venue.seed >> bit & 1 == 1).map(|(_, step)| step);
        let steps = Vec::from_iter(steps).join(" ");
        let least = venue.pick(&[0, 1, 2, 2 * *lot, 3 * *lot + 1]);
        venue.list(&format!("lot={lot} pro_rata_min={least} {steps} {sharing}"));
    }

    fn rest(&mut self, price: Cents) {
        let Self { venue, side, lot, usual_lots, .. } = self;
        let most = if venue.one_in(40) { 3_000 } else { *usual_lots };
        let lots = venue.rng.u64(1..=most);
        let display = match venue.rng.u32(..30) {
            0..3 => format!("display_qty={}", lots.div_ceil(venue.pick(&[2, 3, 5])) * *lot),
            3 => "display_qty=0".into(),
            _ => String::new(),
        };
        let capacity = if venue.one_in(15) { "customer" } else { "firm" };
        let owner = venue.pick(&OWNERS);
        venue.order(
            owner,
            *side,
            lots * *lot,
            &format!("price={price} capacity={capacity} {display}"),
        );
    }

    /// Brings each price that has fewer than 300 orders back up to as many as 700.
    fn fill(&mut self) {
        for price in self.prices.clone() {
            let length = self.venue.queue_length(self.side, price.price());
            if length == 0 {
                // This is the top order if its price is the best, and it is large enough to last.
                self.venue.order("ALFA", self.side, 900 * self.lot, &format!("price={price}"));
            }
            if length < 300 {
                let wanted = self.venue.rng.u32(340..700) as usize;
                (length..wanted).for_each(|_| self.rest(price));
            }
        }
    }

    fn quote(&mut self, maker: &str) {
        let field = if self.side == Side::Buy { "bid" } else { "ask" };
        let qty = self.venue.rng.u64(1..200) * self.lot;
        self.venue.send(&format!(
            "quote participant={maker} symbol=ABC {field}={BEST} {field}_qty={qty}"
        ));
    }

    fn take(&mut self) {
        let Self { venue, side, lot, .. } = self;
        let shown = venue.book().levels(*side).next().map_or(0, |level| level.qty.0) / *lot;
        let lots = match venue.rng.u32(..300) {
            0 => shown + venue.rng.u64(..200),
            1..10 => venue.rng.u64(..=shown / 4),
            10..60 => venue.rng.u64(..200),
            _ => venue.rng.u64(..8),
        };
        let prevention = venue.self_trade_term(12);
        let sender = if venue.one_in(2) { "TAKER" } else { venue.pick(&OWNERS) };
        let tif = if venue.one_in(15) { "fok" } else { "ioc" };
        let terms = format!("price={} tif={tif} {prevention}", BEST.behind(*side, 1));
        venue.order(sender, side.opposite(), lots.max(1) * *lot, &terms);
    }

    fn act(&mut self) {
        let price = self.venue.pick(&self.prices);
        match self.venue.rng.u32(..40) {
            0..18 => self.take(),
            18..28 => _ = self.venue.cancel_or_resize(self.lot),
            28 => self.quote("PMM"),
            29 => self.quote("LEAD1"),
            30 => {
                if let Some(order) = self.venue.target() {
                    self.venue.send(&format!("amend {} price={price}", order.name));
                }
            }
            31 if self.venue.one_in(12) => self.rest(BEST.behind(self.side, -1)),
            _ => self.rest(price),
        }
    }
}

#[test]
fn under_every_combination_of_allocation_steps() {
    let wanted = [
        "trade top_order",
        "trade lead_maker",
        "trade fifo_share",
        "trade pro_rata",
        "trade leveling",
        "trade customer_priority",
        "trade pmm_small_order",
        "trade pmm_entitlement",
        "trade size_pro_rata",
        "trade price_time",
        "trade hidden",
        "replenished",
        "decremented",
        "cancelled self_trade",
    ];
    run(8, &wanted, |venue| {
        let side = venue.pick(Side::ALL);
        let levels = venue.pick(&[1, 1, 2]);
        let prices = Vec::from_iter((0..levels).map(|cents| BEST.behind(side, cents)));
        let (lot, usual_lots) = (venue.pick(&[1, 1, 5]), venue.pick(&[4, 30, 200]));
        let mut sharings = SHARINGS;
        venue.rng.shuffle(&mut sharings);
        let mut crowd = Crowd { venue, side, prices, lot, usual_lots };
        for sharing in sharings {
            crowd.list(sharing);
            for count in 0..100 {
                // The orders that rest then are no longer whole lots.
                if count == 50 && crowd.venue.one_in(3) {
                    crowd.lot = crowd.venue.pick(&[1, 2, 5, 10]);
                    crowd.list(sharing);
                }
                crowd.fill();
                if count == 0 {
                    crowd.quote("PMM");
                }
                crowd.act();
            }
        }
    });
}
