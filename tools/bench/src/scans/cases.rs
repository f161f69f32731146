//! The cases. Each writes the commands for a size `n`, and their cost should follow `n`.

use std::convert::identity;

use fastrand::Rng;
use tapebook::Side::{Buy, Sell};
use tapebook::{
    AwayQuote, Capacity, Limits, MassCancel, Membership, Model, ParticipantKind, Peg, Price, Qty,
    Quote, QuoteSide, SelfTrade, TimeInForce,
};

use super::script::{Script, dollars, participant, symbol, ticks};
use crate::ise;
use crate::prebuilt::Prebuilt;

/// One way in which a reducer could be led to scan.
#[derive(Clone, Copy)]
pub struct Case {
    pub name: &'static str,
    /// The smaller of the two sizes that are timed.
    pub size: u64,
    write: fn(&mut Script, u64),
}

pub const CASES: [Case; 13] = [
    Case { name: "capped_pegs", size: 1_000, write: capped_pegs },
    Case { name: "trailing", size: 500, write: trailing },
    Case { name: "varied_trailing", size: 500, write: varied_trailing },
    Case { name: "mass_cancels", size: 2_000, write: mass_cancels },
    Case { name: "failing_fok", size: 2_000, write: failing_fok },
    Case { name: "failing_fok_within_limit", size: 2_000, write: failing_fok_within_limit },
    Case { name: "own_orders", size: 3_000, write: own_orders },
    Case { name: "odd_lots", size: 10_000, write: odd_lots },
    Case { name: "announced", size: 900, write: announced },
    Case { name: "held", size: 2_000, write: held },
    Case { name: "small_pro_rata", size: 2_000, write: small_pro_rata },
    Case { name: "small_ise", size: 2_000, write: small_ise },
    Case { name: "small_supermontage", size: 2_000, write: small_supermontage },
];

/// These participants own the resting orders in the cases of small orders.
const FIRMS: [&str; 8] = ["A", "B", "C", "D", "E", "F", "G", "H"];

impl Case {
    /// Builds the case at the size `n`. All its commands are timed, those that fill the book too.
    pub fn build(self, n: u64, is_mirrored: bool) -> Prebuilt {
        let mut script = Script::default();
        (self.write)(&mut script, n);
        if is_mirrored {
            script.mirror();
        }
        let mut setup = Script::default();
        setup.wait_hours(0);
        Prebuilt { setup: setup.commands, commands: script.commands }
    }
}

/// The best bid flickers `n` times above `n` pegs, which their caps keep from moving.
fn capped_pegs(script: &mut Script, n: u64) {
    script.limit("B", Buy, 1, dollars(10));
    for _ in 0..n {
        script.order("A", Buy, 1, |order| {
            order.limit(dollars(1)).with(|terms| terms.peg = Some(Peg::Primary))
        });
    }
    for _ in 0..n / 2 {
        script.limit("B", Buy, 1, ticks(100_100));
        script.cancel_last("B");
    }
}

/// One order sweeps `n` prices, and each trade moves `n` trailing stops with the same trail.
fn trailing(script: &mut Script, n: u64) {
    sweep_under_trailing_stops(script, n, |_| dollars(50));
}

/// One order sweeps `n` prices, and each trade moves `n` stops that each have their own trail.
fn varied_trailing(script: &mut Script, n: u64) {
    sweep_under_trailing_stops(script, n, |place| ticks(500_000 + place));
}

fn sweep_under_trailing_stops(script: &mut Script, n: u64, trail: fn(u64) -> Price) {
    script.limit("A", Buy, 1, dollars(100));
    script.limit("A", Sell, 1, dollars(100));
    for place in 0..n {
        script.order("A", Sell, 1, |order| order.with(|terms| terms.trail = Some(trail(place))));
    }
    for place in 0..n {
        script.limit("A", Sell, 1, ticks(1_000_001 + place));
    }
    script.order("B", Buy, n, identity);
}

/// A member with no orders sends `n / 10` mass cancels, while another has `n` in 100 symbols.
fn mass_cancels(script: &mut Script, n: u64) {
    script.limit("B", Buy, 1, dollars(1));
    script.cancel_last("B");
    for place in 0..n {
        script.order("A", Buy, 1, |mut order| {
            order.symbol = format!("S{}", place % 100).parse().expect("a valid name");
            order.limit(ticks(10_000 + place % 1_000))
        });
    }
    for _ in 0..n / 10 {
        script.send(MassCancel::new(Some(participant("B")), None, None));
    }
}

/// Each of `n` fill-or-kill market orders is one share too large for the `n` prices on offer.
fn failing_fok(script: &mut Script, n: u64) {
    offer_one_share_at_each_price(script, n);
    for _ in 0..n {
        script.order("B", Buy, n + 1, |order| order.tif(TimeInForce::Fok));
    }
}

/// The fill-or-kill orders have a limit with a huge order beyond it, so the total on offer does not
/// show that they must fail.
fn failing_fok_within_limit(script: &mut Script, n: u64) {
    offer_one_share_at_each_price(script, n);
    script.limit("A", Sell, 1_000_000_000, ticks(10_000 + n));
    let limit = ticks(10_000 + n - 1);
    for _ in 0..n {
        script.order("B", Buy, n + 1, |order| order.limit(limit).tif(TimeInForce::Fok));
    }
}

fn offer_one_share_at_each_price(script: &mut Script, prices: u64) {
    for place in 0..prices {
        script.limit("A", Sell, 1, ticks(10_000 + place));
    }
}

/// Under pro-rata, one order meets `n` of its owner's, which rest behind `n` of another's.
fn own_orders(script: &mut Script, n: u64) {
    script.list(Model::ProRata.settings());
    for who in ["B", "A"] {
        for _ in 0..n {
            script.limit(who, Sell, 1, dollars(10));
        }
    }
    script.order("A", Buy, 1, |order| {
        order.limit(dollars(10)).with(|terms| terms.stp = Some(SelfTrade::CancelOldest))
    });
}

/// In SuperMontage, one order takes `n` odd lots at one price.
fn odd_lots(script: &mut Script, n: u64) {
    script.list(Model::Supermontage.settings());
    for _ in 0..n {
        script.limit("A", Sell, 1, dollars(10));
    }
    script.limit("B", Buy, n, dollars(10));
}

/// On the Amex, `n` orders wait for eQPriority, and then the clock gives each its turn.
fn announced(script: &mut Script, n: u64) {
    script.list(Model::Amex.settings());
    script.limit("A", Sell, 1_000_000_000, dollars(10));
    for _ in 0..n {
        script.limit("B", Buy, 100, dollars(10));
    }
    script.wait_hours(8);
}

/// On the CHX, `n` market orders are held for a better price elsewhere.
fn held(script: &mut Script, n: u64) {
    script.list(Model::Chx.settings());
    let market = "T".parse().expect("a valid name");
    let bid = "8 1/32".parse().expect("a valid price");
    script.send(AwayQuote::new(symbol(), market, Some(bid), None));
    for _ in 0..n {
        script.order("B", Sell, 100, identity);
    }
}

/// Under pro-rata, `n / 10` small orders trade against `n` at one price.
fn small_pro_rata(script: &mut Script, n: u64) {
    let mut rng = Rng::with_seed(1);
    script.list(Model::ProRata.settings());
    for _ in 0..n {
        script.limit(any_firm(&mut rng), Sell, rng.u64(10..=1_000), dollars(10));
    }
    send_small_orders(script, n / 10, &mut rng, |rng| rng.u64(1..=20));
}

/// Under `ise`, `n / 10` small orders trade against `n` at one price and the PMM's quote.
///
/// One order in twenty is a customer's. Those are small, so that the later steps are reached too.
fn small_ise(script: &mut Script, n: u64) {
    let mut rng = Rng::with_seed(1);
    script.list(ise::ise());
    for place in 0..n {
        let is_customer = place % 20 == 19;
        let qty = if is_customer { rng.u64(1..=10) } else { rng.u64(10..=1_000) };
        script.order(any_firm(&mut rng), Sell, qty, |mut order| {
            order.capacity = if is_customer { Capacity::Customer } else { Capacity::Firm };
            order.limit(dollars(10))
        });
    }
    let [bid, ask] = [9, 10].map(|price| QuoteSide::new(dollars(price), Qty(n)));
    script.send(Quote::new(participant("PMM"), symbol(), bid, ask));
    send_small_orders(script, n / 10, &mut rng, |rng| rng.u64(1..=20));
}

/// In SuperMontage, `n / 10` small orders trade against `n` at one price.
///
/// Half of the firms are market makers, and one order in ten has a reserve.
fn small_supermontage(script: &mut Script, n: u64) {
    let mut rng = Rng::with_seed(1);
    script.list(Model::Supermontage.settings());
    for firm in FIRMS.into_iter().step_by(2) {
        let mut maker = Membership::new(participant(firm), Limits::default());
        maker.role.kind = Some(ParticipantKind::MarketMaker);
        script.send(maker);
    }
    for place in 0..n {
        let shown = (place % 10 == 0).then_some(Qty(100));
        script.order(any_firm(&mut rng), Sell, 100 * rng.u64(2..=10), |order| {
            order.limit(dollars(10)).with(|terms| terms.display_qty = shown)
        });
    }
    send_small_orders(script, n / 10, &mut rng, |rng| rng.u64(1..=300));
}

fn any_firm(rng: &mut Rng) -> &'static str {
    FIRMS[rng.usize(..FIRMS.len())]
}

/// Sends `count` IOC bids. Every other one is from a firm that has orders resting at the price.
fn send_small_orders(script: &mut Script, count: u64, rng: &mut Rng, size: fn(&mut Rng) -> u64) {
    for place in 0..count {
        let who = if place % 2 == 0 { "TAKER" } else { any_firm(rng) };
        script.order(who, Buy, size(rng), |order| order.limit(dollars(10)).tif(TimeInForce::Ioc));
    }
}
