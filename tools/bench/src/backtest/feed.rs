//! The benchmarks' stream as a price-time market would publish it, order by order.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Result, ensure};
use fastrand::Rng;
use tapebook::{
    Action, Command, EventKind, Fact, Feed, FeedOrder, Listing, Model, Origin, Qty, Settings, Side,
    Timestamp,
};
use tapebook_journal::Venue;

use crate::engines::ours::Translator;
use crate::stream::{self, Kind};

/// How many commands share one sync.
const GROUP: usize = 32_768;

/// One message, in a form that favours neither backtester.
#[derive(Clone, Copy)]
pub struct Message {
    pub nanos: u64,
    pub change: Change,
    pub order: Resting,
}

#[derive(Clone, Copy)]
pub enum Change {
    Add,
    Delete,
    /// This much of the order trades.
    Execute(u16),
}

/// An order, as it stands before a deletion or an execution.
#[derive(Clone, Copy)]
pub struct Resting {
    pub id: u32,
    pub side: Side,
    pub ticks: u32,
    pub qty: u16,
}

/// The messages of `commands` commands. Those of one command share a time, which no other has.
pub fn generate(seed: u64, commands: usize) -> Vec<Message> {
    let translator = Translator::new();
    let (mut state, mut events) = (translator.state_under(Settings::default()), Vec::new());
    let (mut rng, mut nanos) = (Rng::with_seed(seed), Translator::time(0).nanos());
    let (mut messages, mut by_number) = (Vec::new(), HashMap::<u32, Resting>::new());
    for (index, op) in stream::generate(seed, commands).into_iter().enumerate() {
        nanos += 1 + (rng.u64(..400_000) >> rng.u32(..8));
        let mut publish = |change, order| messages.push(Message { nanos, change, order });
        if let Some(old) = by_number.remove(&op.number) {
            publish(Change::Delete, old);
        }
        let mut left = if matches!(op.kind, Kind::Add | Kind::Amend) { op.qty } else { 0 };
        state.apply(&translator.command(index, op), &mut events);
        for event in events.drain(..) {
            let EventKind::Trade(trade) = event.kind else { continue };
            let maker = if op.side == Side::Buy { &trade.sell } else { &trade.buy };
            let number = maker.as_ref().expect("both sides are orders").number.0 as u32 - 1;
            let (old, qty) = (by_number.remove(&number).expect("it rests"), trade.qty.0 as u16);
            publish(Change::Execute(qty), old);
            by_number
                .extend((qty < old.qty).then_some((number, Resting { qty: old.qty - qty, ..old })));
            left = left.saturating_sub(qty);
        }
        if left > 0 {
            let order = Resting { id: index as u32 + 1, side: op.side, ticks: op.ticks, qty: left };
            by_number.insert(op.number, order);
            publish(Change::Add, order);
        }
    }
    messages
}

/// Writes the journal that an import of `messages` would leave.
pub fn store(messages: &[Message], dir: &Path) -> Result<()> {
    let (translator, mut venue) = (Translator::new(), Venue::open(dir)?);
    let listing = Listing::new(translator.symbol().clone(), Model::Feed.settings());
    venue.submit(&Command::new(Translator::time(0), listing))?;
    for group in messages.chunks(GROUP) {
        for &Message { nanos, change, order } in group {
            let (id, price) = (u64::from(order.id).into(), Translator::price(order.ticks));
            let part = |qty: u16| FeedOrder::new(id, order.side, price, Qty(qty.into()));
            let fact = match change {
                Change::Add => Fact::Add(part(order.qty)),
                Change::Delete => Fact::Delete(part(order.qty)),
                Change::Execute(qty) => Fact::Execute(part(qty)),
            };
            let feed = Feed::new(translator.symbol().clone(), Origin::Message, fact);
            let command = Command::new(Timestamp::from_nanos(nanos), Action::Feed(feed));
            ensure!(venue.submit_unheard(&command)?, "{command:?} was rejected");
        }
        venue.commit_behind()?;
    }
    venue.close()?;
    Ok(())
}
