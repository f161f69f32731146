//! The depository on seeded streams of its own, and with a great many items.

mod audit;
mod model;
mod scale;
mod stream;

use std::collections::BTreeMap;

use audit::Audit;
use model::Model;
use stream::stream;
use tapebook::image::{DepositoryImage, Image};
use tapebook::{Command, Delay, DropReason, Event, Money, Qty, State};
use tapebook_journal::{decode_state, encode_state};
use tapebook_tests::stream::seeds;
use tapebook_text::{COMMAND_COLUMNS, CommandReader, ReadOptions, Record, Spelling};

const SEEDS: u64 = 60;

fn apply(state: &mut State, command: &Command) -> Vec<Event> {
    let mut events = Vec::new();
    state.apply(command, &mut events);
    events
}

fn read(text: &str) -> Vec<Command> {
    let options = ReadOptions::new("2024-03-01T09:00:00Z".parse().unwrap());
    CommandReader::new(text.as_bytes(), "test", options).map(Result::unwrap).collect()
}

fn run(state: &mut State, text: &str) -> Vec<Event> {
    read(text).iter().flat_map(|command| apply(state, command)).collect()
}

fn record(event: &Event) -> Record {
    let mut record = Record::new();
    record.event(event);
    record
}

#[test]
fn the_reducer_agrees_with_the_model() {
    for seed in seeds(SEEDS) {
        let (mut state, mut model) = (State::new(), Model::default());
        for command in stream(seed) {
            let events = model::outline(&apply(&mut state, &command));
            assert_eq!(events, model.apply(&command), "seed {seed}: {command:?}");
        }
    }
}

#[test]
fn all_is_conserved_no_cap_is_passed_and_nothing_posts_unapproved() {
    for seed in seeds(SEEDS) {
        println!("seed {seed}");
        let (mut state, mut audit) = (State::new(), Audit::default());
        for command in stream(seed) {
            audit.follow(&command, &apply(&mut state, &command));
            audit.compare(&state);
        }
    }
}

#[test]
fn a_restore_at_any_point_changes_nothing() {
    for seed in seeds(SEEDS / 3) {
        let (mut state, mut restored) = (State::new(), State::new());
        for command in stream(seed) {
            assert_eq!(apply(&mut restored, &command), apply(&mut state, &command), "seed {seed}");
            let bytes = encode_state(&restored);
            assert!(bytes == encode_state(&state), "seed {seed}: {command:?}");
            restored = decode_state(&bytes).unwrap();
            assert_eq!(restored.next_timer(), state.next_timer(), "seed {seed}: {command:?}");
        }
    }
}

#[test]
fn a_rejection_moves_nothing() {
    for seed in seeds(SEEDS / 3) {
        let mut state = State::new();
        for command in stream(seed) {
            apply(&mut state, &Command::new(command.time, tapebook::Action::Clock));
            let before = Image::of(&state).depository;
            let events = apply(&mut state, &command);
            if events.iter().any(|event| record(event).get("type") == Some("rejected")) {
                assert!(events.len() == 1 && Image::of(&state).depository == before, "seed {seed}");
            }
        }
    }
}

#[test]
fn every_command_reads_back_in_every_spelling() {
    for command in seeds(3).flat_map(stream) {
        for spelling in [Spelling::Json, Spelling::Words, Spelling::Csv(COMMAND_COLUMNS)] {
            let mut text = Vec::new();
            Record::write_header(spelling, &mut text);
            Record::new().command(&command).write(spelling, &mut text);
            assert_eq!(read(str::from_utf8(&text).unwrap()), std::slice::from_ref(&command));
        }
    }
}

#[test]
fn the_streams_reach_every_outcome() {
    let rejections = "unknown_account unknown_symbol not_matured same_account zero_quantity \
                      negative_amount zero_amount overflow cap_under_debit duplicate_id \
                      depository_closed unknown_item not_receiver already_approved item_ended \
                      not_awaiting";
    let step = |delay: &Delay| if delay.is_recycling() { "blocked" } else { "awaiting" };
    let labels = (rejections.split(' ').map(|code| format!("rejected {code}")))
        .chain(Delay::ALL.iter().map(|delay| format!("{} {delay}", step(delay))))
        .chain(DropReason::ALL.iter().map(|reason| format!("dropped {reason}")));
    let mut counts: BTreeMap<_, _> = labels.map(|label| (label, 0)).collect();
    let mut longest_cascade = 0;
    for seed in 0..SEEDS / 3 {
        let mut state = State::new();
        for command in stream(seed) {
            let events: Vec<_> = apply(&mut state, &command).iter().map(record).collect();
            for (kind, reason) in
                events.iter().filter_map(|it| it.get("type").zip(it.get("reason")))
            {
                *counts.get_mut(&format!("{kind} {reason}")).unwrap() += 1;
            }
            let posted = events.iter().filter(|it| it.get("type") == Some("posted"));
            longest_cascade = posted.count().max(longest_cascade);
        }
    }
    counts.retain(|_, count| *count < 3);
    assert!(counts.is_empty() && longest_cascade >= 5, "{counts:?}, {longest_cascade}");
}

#[test]
fn it_is_made_by_the_first_command_that_is_accepted() {
    let mut state = State::new();
    run(&mut state, "account participant=A debit_cap=-1\ndeposit participant=A amount=5");
    assert!(state.depository().is_none());
    assert_eq!(state.next_timer(), "2024-03-02T00:00:00Z".parse().ok());
    run(&mut state, "account participant=A time=2024-03-01T09:00:00Z");
    assert_eq!(state.next_timer(), "2024-03-01T15:10:00Z".parse().ok());
}

#[test]
fn an_impossible_image_is_refused() {
    let mut state = State::new();
    run(
        &mut state,
        "instrument symbol=S\naccount participant=A\naccount participant=B
         deposit participant=A symbol=S qty=5\npayment_order participant=A id=1 to=B amount=5",
    );
    fn account<'a>(it: &'a mut DepositoryImage, name: &str) -> &'a mut tapebook::DepositoryAccount {
        it.accounts.get_mut(&name.parse().unwrap()).unwrap()
    }
    let changes: [fn(&mut DepositoryImage); 8] = [
        |it| account(it, "A").cash = Money::from_nanos(-1),
        |it| account(it, "B").cash = "5".parse().unwrap(),
        |it| account(it, "B").debit_cap = Money::from_nanos(i128::MIN),
        |it| _ = account(it, "B").positions.insert("S".parse().unwrap(), Qty::MAX),
        |it| _ = it.accounts.pop_last(),
        |it| it.items.push(it.items[0].clone()),
        |it| it.items[0].delay = Some(Delay::Position),
        |it| it.items[0].item.amount = Money::from_nanos(i128::MAX),
    ];
    assert!(Image::of(&state).restore(0).is_ok());
    for (n, change) in changes.into_iter().enumerate() {
        let mut image = Image::of(&state);
        change(image.depository.as_mut().unwrap());
        assert!(image.restore(0).is_err(), "change {n}");
    }
}
