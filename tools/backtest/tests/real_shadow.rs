//! Simulated orders that stand in for real ones, on LOBSTER's AAPL hour in `$TAPEBOOK_DATA`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use tapebook::{
    Action, Amend, Cancel, Command, EventKind, Fact, Feed, FeedOrder, Id, Order, Origin,
    Participant, Price, Qty, Simulation, Source, State, Timestamp,
};
use tapebook_import::Import;
use tapebook_journal::Journal;

/// Each pass replaces one real order in this many, so that all are replaced once.
const PASSES: usize = 16;

type Fills = BTreeMap<Id, Vec<(Timestamp, Price, Qty)>>;

fn hour() -> Vec<Command> {
    let data =
        PathBuf::from(std::env::var_os("TAPEBOOK_DATA").expect("TAPEBOOK_DATA must name the data"));
    let messages = data.join("lobster/AAPL_hour_msg50_book1/AAPL_2012-06-21_message_50.csv");
    let dir = tempfile::tempdir().unwrap();
    Import::new([messages]).run(dir.path()).unwrap();
    in_order_of_arrival(Journal::open(&dir).unwrap().commands().map(Result::unwrap))
}

/// LOBSTER's orders queue by id, and a stand-in can only join the back. So where an order joins the
/// middle, those behind it leave first and come again after it, which gives the same queue.
fn in_order_of_arrival(commands: impl Iterator<Item = Command>) -> Vec<Command> {
    let (mut state, mut ordered) = (State::new(), Vec::new());
    for mut command in commands {
        state.apply(&command, &mut Vec::new());
        let (time, mut behind) = (command.time, Vec::new());
        match &mut command.action {
            Action::Instrument(listing) => listing.settings.source = Source::Feed,
            Action::Feed(Feed { symbol, fact: Fact::Add(new), .. }) => {
                let queue = state.book(symbol).unwrap().queue(new.side, new.price);
                let later = queue.skip_while(|it| it.order.id != new.id).skip(1);
                behind.extend(later.map(|it| {
                    (symbol.clone(), FeedOrder::new(it.order.id, it.side, it.price, it.open))
                }));
            }
            _ => {}
        }
        let each = |fact: fn(FeedOrder) -> Fact| {
            let feed = move |(symbol, order)| Feed::new(symbol, Origin::Inferred, fact(order));
            behind.iter().cloned().map(feed).map(|feed| Command::new(time, feed))
        };
        ordered.extend(each(Fact::Delete).chain([command]).chain(each(Fact::Add)));
    }
    ordered
}

/// The real order never reaches the book. Its executions stay, as trades with an unknown order.
fn stand_in(commands: &[Command], chosen: &BTreeSet<Id>, fills: &mut Fills) {
    let shadow: Participant = "SHADOW".parse().unwrap();
    let (mut state, mut events) = (State::new(), Vec::new());
    // Each stand-in's real id, by its own; and its own id and total size, by the real id.
    let (mut real_ids, mut live) = (Vec::new(), BTreeMap::<Id, (Id, Qty)>::new());
    for mut command in commands.iter().cloned() {
        match &mut command.action {
            Action::Instrument(listing) => listing.settings.simulation = Simulation::Trades,
            Action::Feed(Feed { symbol, fact, .. })
                if fact.order().is_some_and(|it| chosen.contains(&it.id)) =>
            {
                let own = shadow.clone();
                command.action = match fact.clone() {
                    Fact::Add(it) => {
                        let id = Id::from(real_ids.len() as u64);
                        real_ids.push(it.id.clone());
                        live.insert(it.id, (id.clone(), it.qty));
                        Order::new(own, id, symbol.clone(), it.side, it.qty).limit(it.price).into()
                    }
                    Fact::Reduce(it) => {
                        let (id, total) = live.get_mut(&it.id).unwrap();
                        *total -= it.qty;
                        Amend::new(own, id.clone(), Some(*total), None).into()
                    }
                    Fact::Delete(it) => Cancel::new(own, live[&it.id].0.clone()).into(),
                    _ => command.action.clone(),
                };
            }
            _ => {}
        }
        state.apply(&command, &mut events);
        for event in events.drain(..) {
            let EventKind::Trade(trade) = event.kind else { continue };
            for order in
                trade.buy.into_iter().chain(trade.sell).filter(|it| it.participant == shadow)
            {
                let real = real_ids[order.id.as_number().unwrap() as usize].clone();
                fills.entry(real).or_default().push((event.time, trade.price, trade.qty));
            }
        }
    }
}

#[test]
#[ignore = "needs real data"]
fn a_stand_in_gets_the_real_orders_fills() {
    let (commands, mut added, mut real, mut simulated) =
        (hour(), Vec::new(), Fills::new(), Fills::new());
    for command in &commands {
        match &command.action {
            Action::Feed(Feed { fact: Fact::Add(it), origin: Origin::Message, .. }) => {
                added.push(it.id.clone())
            }
            Action::Feed(Feed { fact: Fact::Execute(it), .. }) => {
                real.entry(it.id.clone()).or_default().push((command.time, it.price, it.qty));
            }
            _ => {}
        }
    }
    for pass in 0..PASSES {
        stand_in(
            &commands,
            &added.iter().skip(pass).step_by(PASSES).cloned().collect(),
            &mut simulated,
        );
    }
    let traded = Vec::from_iter(
        added.iter().filter(|&id| real.contains_key(id) || simulated.contains_key(id)),
    );
    let wrong = Vec::from_iter(traded.iter().filter(|&&id| real.get(id) != simulated.get(id)));
    println!(
        "{} of the {} orders that traded in either differ, of {} in all",
        wrong.len(),
        traded.len(),
        added.len()
    );
    assert!(traded.len() > 3_000 && wrong.len() * 100 <= traded.len());
}
