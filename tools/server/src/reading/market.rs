//! Public market data: a snapshot, and then numbered changes to it.

use std::collections::HashMap;

use axum::extract::ws::Utf8Bytes;
use tapebook::{BookView, Event, Level, Phase, Price, Side, State, Symbol};
use tapebook_forensics::internal::add_status;
use tapebook_text::Record;
use tokio::sync::broadcast;

use crate::disclosure;
use crate::http::json;

/// How many prices on each side the feed follows.
const DEPTH: usize = 100;
/// How many updates a subscriber may be behind before it is sent a new snapshot instead.
const BACKLOG: usize = 256;

pub(crate) type Subscription = (Utf8Bytes, broadcast::Receiver<Utf8Bytes>);

/// The instruments that somebody follows.
#[derive(Default)]
pub(super) struct Markets(HashMap<Symbol, Market>);

struct Market {
    subscribers: broadcast::Sender<Utf8Bytes>,
    /// The number of the last update, and the book after it.
    update: u64,
    shown: Shown,
}

#[derive(PartialEq)]
struct Shown {
    sides: [Vec<Level>; 2],
    phase: Phase,
}

impl Shown {
    fn of(book: BookView<'_>) -> Self {
        let sides = [Side::Buy, Side::Sell].map(|side| book.levels(side).take(DEPTH).collect());
        Self { sides, phase: book.phase() }
    }
}

impl Markets {
    pub fn subscribe(&mut self, symbol: &Symbol, state: &State) -> Option<Subscription> {
        let book = state.book(symbol)?;
        self.0.retain(|_, market| market.subscribers.receiver_count() > 0);
        let market = self.0.entry(symbol.clone()).or_insert_with(|| Market {
            subscribers: broadcast::Sender::new(BACKLOG),
            update: 0,
            shown: Shown::of(book),
        });
        let mut record = heading("snapshot", symbol, market.update, state);
        add_public_status(&mut record, book);
        add_changes(&mut record, &Default::default(), &market.shown.sides);
        Some((json(&record).into(), market.subscribers.subscribe()))
    }

    /// Sends one update for each instrument in which `events` changed anything that is public.
    pub fn publish(&mut self, events: &[Event], state: &State) {
        if self.0.is_empty() {
            return;
        }
        let mut touched = HashMap::<_, Vec<_>>::new();
        for event in events {
            if let Some(symbol) = event.kind.symbol().filter(|&it| self.0.contains_key(it)) {
                touched.entry(symbol).or_default().extend(disclosure::public(event, state));
            }
        }
        for (symbol, news) in touched {
            let Some((market, book)) = self.0.get_mut(symbol).zip(state.book(symbol)) else {
                continue;
            };
            let before = std::mem::replace(&mut market.shown, Shown::of(book));
            if before == market.shown && news.is_empty() {
                continue;
            }
            market.update += 1;
            let mut record = heading("update", symbol, market.update, state);
            add_changes(record.text("phase", book.phase()), &before.sides, &market.shown.sides);
            record.list("events", news, |record, event| *record = event);
            if market.subscribers.send(json(&record).into()).is_err() {
                self.0.remove(symbol);
            }
        }
    }
}

/// An auction's sizes count hidden orders, so only its price is told.
pub(crate) fn add_public_status(record: &mut Record, book: BookView<'_>) {
    add_status(record, book);
    record.retain(|field| field != "indication");
    record.maybe("indicative_price", book.indication().map(|it| it.price), Record::price);
}

fn heading(kind: &str, symbol: &Symbol, update: u64, state: &State) -> Record {
    let mut record = Record::new();
    record.text("type", kind).text("symbol", symbol).number("update", update);
    record.number("seq", state.seq().0).time("time", state.time());
    record
}

/// The levels that differ. One that has gone has a size of 0.
fn add_changes(record: &mut Record, before: &[Vec<Level>; 2], after: &[Vec<Level>; 2]) {
    for (field, (before, after)) in ["bids", "asks"].into_iter().zip(before.iter().zip(after)) {
        let mut gone: HashMap<Price, &Level> = before.iter().map(|it| (it.price, it)).collect();
        let changed = after.iter().filter(|&it| gone.remove(&it.price) != Some(it));
        let mut changes = Vec::from_iter(changed.map(|it| (it.price, it.qty.0, it.orders)));
        let gone = before.iter().filter(|it| gone.contains_key(&it.price));
        changes.extend(gone.map(|it| (it.price, 0, 0)));
        record.list(field, changes, |record, (price, qty, orders)| {
            record.price("price", price).number("qty", qty).number("orders", orders);
        });
    }
}
