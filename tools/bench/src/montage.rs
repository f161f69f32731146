//! SuperMontage beside price-time, on one stream of odd, round and mixed lots.

use std::hint::black_box;

use tapebook::{Action, Command, EventKind, Limits, Membership, Model, ParticipantKind, Qty};

use crate::engines::ours::Translator;
use crate::prebuilt::Prebuilt;
use crate::stream::{Generator, Op, Sizes};
use crate::{Figures, seconds};

/// The stream follows SuperMontage's book. Price-time fills other orders, so it rejects a few
/// cancels and amendments, which only makes it faster.
pub fn generate(seed: u64, len: usize) -> Vec<Op> {
    let translator = Translator::new();
    let mut generator = Generator::new(seed, Model::Supermontage.settings());
    generator.sizes = Sizes::Lots;
    makers(&translator).for_each(|maker| generator.follow(&maker));
    let next = |index| {
        let op = generator.choose(index);
        generator.follow(&command(&translator, index, op));
        op
    };
    (0..len).map(next).collect()
}

/// Builds the stream's commands beforehand, for a book under `supermontage`.
pub fn prebuild(seed: u64, len: usize) -> Prebuilt {
    let translator = Translator::new();
    let mut setup = vec![translator.listing(Model::Supermontage.settings())];
    setup.extend(makers(&translator));
    let ops = generate(seed, len).into_iter().enumerate();
    Prebuilt { setup, commands: ops.map(|(index, op)| command(&translator, index, op)).collect() }
}

/// One round.
pub fn measure(stream: &[Op]) -> Figures {
    let (plain, _) = seconds(|| run(stream, Model::PriceTime));
    let (montage, _) = seconds(|| run(stream, Model::Supermontage));
    vec![("supermontage_vs_price_time", plain / montage)]
}

/// Every other participant is a market maker.
fn makers(translator: &Translator) -> impl Iterator<Item = Command> {
    translator.participants().iter().step_by(2).map(|participant| {
        let mut maker = Membership::new(participant.clone(), Limits::default());
        maker.role.kind = Some(ParticipantKind::MarketMaker);
        Command::new(Translator::time(0), maker)
    })
}

/// The command for `op`, with its reserve if it has one.
#[inline(always)]
fn command(translator: &Translator, index: usize, op: Op) -> Command {
    let mut command = translator.command(index, op);
    if op.shown > 0
        && let Action::Order(order) = &mut command.action
    {
        order.terms.get_or_insert_default().display_qty = Some(Qty(op.shown.into()));
    }
    command
}

#[derive(Default)]
struct Counts {
    trades: usize,
    refreshes: usize,
    rejections: usize,
}

#[inline(never)]
fn run(stream: &[Op], model: Model) -> Counts {
    let (translator, mut events, mut counts) = (Translator::new(), Vec::new(), Counts::default());
    let mut state = translator.state_under(model.settings());
    makers(&translator).for_each(|maker| state.apply(&maker, &mut Vec::new()));
    for (index, &op) in stream.iter().enumerate() {
        state.apply(black_box(&command(&translator, index, op)), &mut events);
        for event in black_box(&events) {
            match event.kind {
                EventKind::Trade(_) => counts.trades += 1,
                EventKind::Restated(_) => counts.refreshes += 1,
                EventKind::Rejected(_) => counts.rejections += 1,
                _ => {}
            }
        }
        events.clear();
    }
    counts
}

#[test]
fn both_models_trade_and_refresh_on_the_stream() {
    let stream = generate(1, 100_000);
    let [plain, montage] = [Model::PriceTime, Model::Supermontage].map(|it| run(&stream, it));
    for counts in [&plain, &montage] {
        assert!(counts.trades > 5_000 && counts.refreshes > 200);
    }
    assert_eq!(montage.rejections, 0);
    assert!(plain.rejections < stream.len() / 50, "{} rejections", plain.rejections);
}
