//! One or two prices with 300 to 700 orders each, under SuperMontage.

use std::time::Duration;

use tapebook::{Delivered, Event, EventKind, Side};

use crate::prices::Cents;
use crate::venue::{Venue, run};

const BEST: Cents = Cents(2_000);

const ROLES: [(&str, &str); 8] = [
    ("MM1", "kind=market_maker"),
    ("MM2", "kind=market_maker"),
    ("ALFA", ""),
    ("ECN", "kind=ecn"),
    ("FEE", "kind=ecn access_fee=true"),
    ("UTP", "kind=utp"),
    ("SLOW", "kind=ecn order_delivery=true"),
    ("SLOWFEE", "kind=ecn access_fee=true order_delivery=true"),
];

struct Crowd<'a> {
    venue: &'a mut Venue,
    side: Side,
    prices: Vec<Cents>,
    /// The deliveries that wait for an answer.
    deliveries: Vec<Delivered>,
}

impl Crowd<'_> {
    /// Usually one that gives automatic execution.
    fn owner(&mut self) -> &'static str {
        let among = if self.venue.one_in(4) { ROLES.len() } else { 6 };
        self.venue.pick(&ROLES[..among]).0
    }

    fn rest(&mut self, price: Cents) -> Vec<Event> {
        let (owner, venue) = (self.owner(), &mut *self.venue);
        let qty = match venue.rng.u32(..4) {
            0 => venue.rng.u64(1..100),
            1 => venue.rng.u64(100..2_000),
            _ => venue.rng.u64(1..10) * 100,
        };
        let mut terms = format!("price={price} anonymous={}", venue.one_in(5));
        if qty > 200 && owner != "UTP" && venue.one_in(4) {
            terms += venue.pick(&[" display_qty=100", " display_qty=150", " display_qty=200"]);
            terms += venue.pick(&["", " refresh_qty=130", " refresh_qty=500"]);
        }
        if venue.one_in(4) {
            terms += " capacity=customer";
        }
        venue.order(owner, self.side, qty, &terms)
    }

    /// Brings each price that has fewer than 300 orders back up to as many as 700.
    fn fill(&mut self) {
        for price in self.prices.clone() {
            let length = self.venue.queue_length(self.side, price.price());
            if length < 300 {
                let wanted = self.venue.rng.u32(330..700) as usize;
                (length..wanted).for_each(|_| _ = self.rest(price));
            }
        }
    }

    fn take(&mut self) -> Vec<Event> {
        let (owner, to, venue) = (self.owner(), self.owner(), &mut *self.venue);
        let there = venue.book().queue(self.side, BEST.price()).map(|it| it.open.0).sum::<u64>();
        let qty = match venue.rng.u32(..200) {
            0 => there + venue.rng.u64(..2_000),
            1..6 => venue.rng.u64(..=there / 4),
            6..60 => venue.rng.u64(..100),
            _ => venue.rng.u64(..800),
        };
        let (qty, side) = (qty.clamp(1, 999_999), self.side.opposite());
        let sender = if venue.one_in(2) { "TAKER" } else { owner };
        let limit = format!("price={} tif=ioc", BEST.behind(self.side, 1));
        if venue.one_in(6) {
            // A preferenced order alone can reach one owner's reserves, past all that others show.
            let qty = if venue.one_in(15) { there / 5 + 1 } else { qty };
            return venue.order_as("prefer", sender, side, qty, &format!("{limit} to={to}"));
        }
        let (ranking, skips) = (venue.pick(&["price_time", "fees", "size"]), venue.one_in(3));
        venue.order(sender, side, qty, &format!("{limit} ranking={ranking} skip_own={skips}"))
    }

    /// Usually a fill, as anything less takes all the recipient's orders off that price.
    fn answer(&mut self) -> Vec<Event> {
        let Delivered { delivery, to, qty, .. } = self.venue.pick(&self.deliveries);
        let qty = if self.venue.one_in(15) { self.venue.rng.u64(..qty.0) } else { qty.0 };
        let sender = to.participant;
        self.venue.send(&format!("answer participant={sender} delivery={delivery} qty={qty}"))
    }

    fn quote(&mut self) -> Vec<Event> {
        let maker = self.venue.pick(&["MM1", "MM2"]);
        let field = if self.side == Side::Buy { "bid" } else { "ask" };
        let (qty, reserve) = (self.venue.rng.u64(100..900), self.venue.pick(&[0, 0, 1_000]));
        self.venue.send(&format!(
            "quote participant={maker} symbol=ABC {field}={BEST} {field}_qty={qty} \
             {field}_reserve={reserve} auto_refresh_interval=0.01 auto_refresh_qty=200"
        ))
    }

    /// Gives a participant another's role, which moves its resting orders to other tiers.
    fn change_role(&mut self) -> Vec<Event> {
        let (name, own) = self.venue.pick(&ROLES[2..5]);
        let other = self.venue.pick(&ROLES[..6]).1;
        let role = self.venue.pick(&[own, other]);
        self.venue.send(&format!("participant participant={name} {role}"))
    }

    fn act(&mut self) {
        let price = self.venue.pick(&self.prices);
        self.venue.wait(Duration::from_millis(200));
        let events = match self.venue.rng.u32(..100) {
            0..25 if !self.deliveries.is_empty() => self.answer(),
            0..50 => self.take(),
            50..78 => self.venue.cancel_or_resize(1),
            78..81 => self.quote(),
            81 => self.change_role(),
            _ => self.rest(price),
        };
        for event in events {
            match event.kind {
                EventKind::Delivered(it) => self.deliveries.push(*it),
                EventKind::DeliveryEnded(end) => {
                    self.deliveries.retain(|it| it.delivery != end.delivery);
                }
                _ => {}
            }
        }
    }
}

#[test]
fn under_every_ranking_and_role() {
    let wanted = [
        "trade own_interest",
        "trade displayed",
        "trade reserve",
        "trade utp_principal",
        "trade preferenced",
        "replenished",
        "requoted auto_refresh",
        "delivery_ended answered",
        "delivery_ended timed_out",
        "cancelled declined",
    ];
    run(3, &wanted, |venue| {
        venue.list("model=supermontage");
        for (name, role) in ROLES {
            venue.send(&format!("participant participant={name} {role}"));
        }
        let side = venue.pick(Side::ALL);
        let levels = if venue.seed % 3 == 2 { 2 } else { 1 };
        let prices = Vec::from_iter((0..levels).map(|cents| BEST.behind(side, cents)));
        let mut crowd = Crowd { venue, side, prices, deliveries: Vec::new() };
        for count in 0..900 {
            if count == 700 {
                let round_lot = crowd.venue.pick(&[10, 50]);
                crowd.venue.list(&format!("model=supermontage round_lot={round_lot}"));
            }
            crowd.fill();
            crowd.act();
        }
    });
}
