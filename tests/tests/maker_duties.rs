//! SuperMontage's penalty, beside the reference model, while all that it depends on keeps changing:
//! who is a market maker, who is killed, the kind of penalty, the round lot and the phase.

use fastrand::Rng;
use tapebook::Timestamp;
use tapebook_tests::lockstep::Lockstep;
use tapebook_tests::reference::Exceptions;
use tapebook_tests::shrink::{Failure, check_steps};
use tapebook_tests::step::Step;
use tapebook_tests::stream::seeds;
use tapebook_tests::words;

const SECOND: u64 = 1_000_000_000;

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.u32(..choices.len() as u32) as usize]
}

fn listing(rng: &mut Rng) -> String {
    let penalty = pick(rng, &["requote", "requote", "close", "off"]);
    let round_lot = pick(rng, &[100, 100, 50, 200]);
    format!(
        "instrument symbol=ABC model=supermontage penalty={penalty} round_lot={round_lot} \
         default_refresh=200 penalty_wait=10s penalty_close=15s delivery_timeout=10s"
    )
}

/// The command at `place` in its stream. An order has that place as its id.
fn command(rng: &mut Rng, place: u64) -> String {
    let sender = format!("participant={}", pick(rng, &["A", "B", "C"]));
    let recent_order = format!("{sender} id={}", place.saturating_sub(rng.u64(..12)));
    let [qty, ask_qty] = [(); 2].map(|()| pick(rng, &[0, 50, 100, 100, 200, 300]));
    let side = pick(rng, &["buy", "sell"]);
    let (bid, ask) = (rng.u32(16..=20), rng.u32(20..=24));
    let price = if (side == "buy") == (rng.u32(..4) > 0) { bid } else { ask };
    match rng.u32(..40) {
        0..12 => {
            let terms = pick(
                rng,
                &["", "", "", "anonymous=true", "tif=ioc", "tif=gtc", "trail=1", "stop_price=20"],
            );
            format!(
                "order {sender} id={place} symbol=ABC side={side} qty={qty} price={price} {terms}"
            )
        }
        12..17 => {
            let refresh = pick(rng, &["", "", "auto_refresh_interval=1 auto_refresh_qty=200"]);
            format!(
                "quote {sender} symbol=ABC bid={bid} bid_qty={qty} \
                 ask={ask} ask_qty={ask_qty} {refresh}"
            )
        }
        17..19 => format!("cancel {recent_order}"),
        19..22 => format!("amend {recent_order} qty={qty}"),
        22..24 => format!("mass_cancel {sender} side={side}"),
        24..27 => format!("participant {sender} kind=market_maker"),
        27 => format!("participant {sender} {}", pick(rng, &["", "kind=ecn order_delivery=true"])),
        28 => format!("kill {sender}"),
        29..33 => format!("reinstate {sender}"),
        33..36 => listing(rng),
        36 => {
            pick(rng, &["halt symbol=ABC reason=operational", "phase symbol=ABC phase=call"]).into()
        }
        37 if rng.u32(..8) == 0 => "corporate_action symbol=ABC cash=1".into(),
        _ => pick(rng, &["resume symbol=ABC", "phase symbol=ABC phase=continuous"]).into(),
    }
}

fn stream(seed: u64) -> impl Iterator<Item = Step> {
    let mut rng = Rng::with_seed(seed);
    // Most streams run past midnight, when the venue forgets who was quoting.
    let mut time: Timestamp = "2024-03-01T23:52:00Z".parse().unwrap();
    (0..300).map(move |place| {
        time = Timestamp::from_nanos(time.nanos() + SECOND * pick(&mut rng, &[0, 0, 1, 2, 5]));
        let line = if place == 0 { listing(&mut rng) } else { command(&mut rng, place) };
        let step = Step::with_any_room(words::read(&line, time), &mut rng);
        Step { restores: rng.u32(..40) == 0, ..step }
    })
}

fn beside_the_model(exceptions: Exceptions) -> impl FnMut(&Step) -> Result<(), String> {
    let mut venue = Lockstep::with(exceptions);
    move |step| venue.apply(step).map(drop)
}

#[test]
fn the_reducer_agrees_with_the_model() {
    for seed in seeds(300) {
        check_steps(&format!("seed {seed}"), stream(seed), || {
            beside_the_model(Exceptions::RULES_1)
        });
    }
}

#[test]
fn the_streams_reach_each_exception_to_the_penalty() {
    let all = Exceptions::RULES_1;
    for all_but_one in [
        Exceptions { looks_at_makers_late: false, ..all },
        Exceptions { remembers_former_makers: false, ..all },
        Exceptions { remembers_killed_makers: false, ..all },
    ] {
        let fails = |seed| Failure::find(stream(seed), beside_the_model(all_but_one)).is_some();
        assert!((0..300).any(fails), "{all_but_one:?}");
    }
}
