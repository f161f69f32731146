//! The ISE's allocation beside price-time: on a stream, and for one order among very many.

use std::hint::black_box;

use anyhow::{Result, ensure};
use fastrand::Rng;
use tapebook::{
    Action, Capacity, Command, EventKind, Model, Order, Participant, Qty, Quote, QuoteSide, Rule,
    Settings, Side, Timestamp,
};

use crate::engines::ours::Translator;
use crate::prebuilt::Prebuilt;
use crate::stream::{Generator, Op};
use crate::{Figures, seconds};

const MAKERS: [&str; 4] = ["PMM", "CMM1", "CMM2", "CMM3"];
/// So many of the stream's participants send customers' orders.
const BROKERS: u8 = 2;
const QUOTE_EVERY: usize = 10;

/// One command of the usual stream, or a two-sided quote.
#[derive(Clone, Copy)]
pub enum Step {
    Usual(Op),
    Quote { maker: u8, ticks: [u32; 2], qty: u16 },
}

/// Returns the ISE's settings, with a Primary Market Maker named `PMM`.
pub fn ise() -> Settings {
    let mut settings = Model::Ise.settings();
    settings.allocation.primary_market_maker = MAKERS[0].parse().ok();
    settings
}

struct Floor {
    translator: Translator,
    makers: [Participant; MAKERS.len()],
}

impl Floor {
    fn new() -> Self {
        Self {
            translator: Translator::new(),
            makers: MAKERS.map(|name| name.parse().expect("a valid name")),
        }
    }

    #[inline(always)]
    fn command(&self, index: usize, step: Step) -> Command {
        match step {
            Step::Usual(op) => {
                let mut command = self.translator.command(index, op);
                if let Action::Order(order) = &mut command.action
                    && op.participant < BROKERS
                {
                    order.capacity = Capacity::Customer;
                }
                command
            }
            Step::Quote { maker, ticks, qty } => {
                let [bid, ask] =
                    ticks.map(|at| QuoteSide::new(Translator::price(at), Qty(qty.into())));
                let (maker, symbol) = (&self.makers[usize::from(maker)], self.translator.symbol());
                Command::new(
                    Translator::time(index),
                    Quote::new(maker.clone(), symbol.clone(), bid, ask),
                )
            }
        }
    }

    #[inline(never)]
    fn run(&self, stream: &[Step], settings: Settings, mut on_event: impl FnMut(&EventKind)) {
        let (mut state, mut events) = (self.translator.state_under(settings), Vec::new());
        for (index, &step) in stream.iter().enumerate() {
            state.apply(black_box(&self.command(index, step)), &mut events);
            black_box(&events).iter().for_each(|event| on_event(&event.kind));
            events.clear();
        }
    }
}

/// `len` commands, none of which is rejected under `ise`.
pub fn generate(seed: u64, len: usize) -> Vec<Step> {
    let (floor, mut rng) = (Floor::new(), Rng::with_seed(!seed));
    let mut generator = Generator::new(seed, ise());
    let step = |index| {
        let step = if index % QUOTE_EVERY == QUOTE_EVERY - 1 {
            let (mid, maker) = (generator.mid(), rng.u8(..MAKERS.len() as u8));
            let ticks = [mid - rng.u32(1..=2), mid + rng.u32(1..=2)];
            Step::Quote { maker, ticks, qty: rng.u16(10..=100) }
        } else {
            Step::Usual(generator.choose(index))
        };
        generator.follow(&floor.command(index, step));
        step
    };
    (0..len).map(step).collect()
}

/// Builds the stream's commands beforehand, for a book under `settings`.
pub fn prebuild(seed: u64, len: usize, settings: Settings) -> Prebuilt {
    let floor = Floor::new();
    let steps = generate(seed, len).into_iter().enumerate();
    let commands = steps.map(|(index, step)| floor.command(index, step)).collect();
    Prebuilt { setup: vec![floor.translator.listing(settings)], commands }
}

/// One round.
pub fn measure(stream: &[Step], seed: u64) -> Result<Figures> {
    let floor = Floor::new();
    let [price_time, ise] = [Settings::default(), ise()].map(|settings| {
        let mut trades = 0;
        let count = |event: &EventKind| trades += u64::from(matches!(event, EventKind::Trade(_)));
        let (taken, ()) = seconds(|| floor.run(stream, settings, count));
        black_box(trades);
        taken
    });
    let ((few, few_sort), (many, sort)) = (share(10_000, seed)?, share(100_000, seed)?);
    Ok(vec![
        ("ise_vs_price_time", price_time / ise),
        ("allocation_time_vs_sort", many / sort),
        ("allocation_time_10x_vs_1x", many / few),
        ("sort_time_10x_vs_1x", sort / few_sort),
    ])
}

/// The seconds to share one order among `count` at one price, and to sort those by size.
fn share(count: u64, seed: u64) -> Result<(f64, f64)> {
    let (translator, mut rng) = (Translator::new(), Rng::with_seed(seed));
    let (owner, time): (Participant, Timestamp) = ("FIRM".parse()?, Translator::time(0));
    let order = |id: u64, side, qty| {
        Order::new(owner.clone(), id.into(), translator.symbol().clone(), side, Qty(qty))
            .limit(Translator::price(100))
    };
    let mut offers: Vec<_> =
        (1..=count).map(|id| order(id, Side::Sell, rng.u64(10..=1_000))).collect();
    let (mut state, mut events) = (translator.state_under(ise()), Vec::new());
    for offer in &offers {
        state.apply(&Command::new(time, offer.clone()), &mut events);
    }
    // The buffer keeps the size that those events gave it, as a venue's does.
    events.clear();
    let half = offers.iter().map(|offer| offer.qty.0).sum::<u64>() / 2;
    let bid = Command::new(time, order(0, Side::Buy, half));
    let (allocation, ()) = seconds(|| state.apply(&bid, &mut events));
    let is_share =
        |kind: &EventKind| matches!(kind, EventKind::Trade(it) if it.rule == Rule::SizeProRata);
    let shares = events.iter().filter(|event| is_share(&event.kind)).count() as u64;
    ensure!(shares > count * 9 / 10, "only {shares} of {count} orders got a share");
    let (sort, ()) = seconds(|| offers.sort_by_key(|offer| std::cmp::Reverse(offer.qty)));
    black_box(offers);
    Ok((allocation, sort))
}

#[test]
fn the_stream_reaches_every_step_and_price_time_takes_nearly_all_of_it() {
    let (floor, stream) = (Floor::new(), generate(1, 200_000));
    let count = |settings: Settings, is_counted: &dyn Fn(&EventKind) -> bool| {
        let mut count = 0;
        floor.run(&stream, settings, |event| count += usize::from(is_counted(event)));
        count
    };
    for rule in
        [Rule::CustomerPriority, Rule::PmmSmallOrder, Rule::PmmEntitlement, Rule::SizeProRata]
    {
        let trades =
            count(ise(), &|event| matches!(event, EventKind::Trade(it) if it.rule == rule));
        assert!(trades > 50, "{trades} by {rule}");
    }
    let rejected = count(Settings::default(), &|event| matches!(event, EventKind::Rejected(_)));
    assert!(rejected < stream.len() / 50, "{rejected}");
}
