//! Finding, under the new rules, the trade that a bust means and the delivery that an answer
//! means. Their numbers shift, so they are known by the two orders in them.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use foldhash::HashMap;
use tapebook::{
    Answer, Bust, Date, Delivered, DeliveryEnd, Event, EventKind, Id, OrderRef, Participant, State,
    Symbol, Timestamp, Trade, TradeId,
};
use tapebook_journal::{Entry, Error, Journal};

use crate::fills::Run;

type Parties = (Symbol, [(Participant, Id); 2]);

fn parties(symbol: &Symbol, orders: [&OrderRef; 2]) -> Parties {
    (symbol.clone(), orders.map(|order| (order.participant.clone(), order.id.clone())))
}

fn of_trade(trade: &Trade) -> Option<Parties> {
    Some(parties(&trade.symbol, [trade.buy.as_ref()?, trade.sell.as_ref()?]))
}

fn of_delivery(delivery: &Delivered) -> Parties {
    parties(&delivery.symbol, [&delivery.order, &delivery.to])
}

struct Seen {
    trade: Trade,
    time: Timestamp,
    /// An id may be used again on another day.
    day: Option<Date>,
}

/// The trades, in both runs, between orders that are party to a bust. No others are kept.
#[derive(Default)]
pub(super) struct Busts {
    trades: HashMap<Parties, [Vec<Seen>; 2]>,
    matched: HashMap<TradeId, Trade>,
}

impl Busts {
    /// Reads the journal once ahead, if it has any bust.
    pub fn survey(journal: &Journal, end: &State) -> Result<Self, Error> {
        let mut busts = Self::default();
        if (1..=end.last_trade().0).any(|id| end.is_busted(TradeId(id))) {
            let mut replay = journal.replay();
            while let Some(entry) = replay.step()? {
                let Entry::Command { events, .. } = entry else { continue };
                if let Some(EventKind::Busted(trade)) = events.last().map(|event| &event.kind) {
                    busts.trades.extend(of_trade(trade).map(|key| (key, Default::default())));
                }
            }
        }
        Ok(busts)
    }

    pub fn watch(&mut self, run: Run, events: &[Event], day: Option<Date>) {
        for event in if self.trades.is_empty() { &[] } else { events } {
            if let EventKind::Trade(trade) = &event.kind
                && let Some(seen) = of_trade(trade).and_then(|key| self.trades.get_mut(&key))
            {
                seen[run as usize].push(Seen { trade: trade.clone(), time: event.time, day });
            }
        }
    }

    /// `bust`, for `after`. Without a counterpart it names the trade 0, which never is.
    pub fn translate(&mut self, bust: &Bust, after: &State) -> Bust {
        if let Some(trade) = self.matched.get(&bust.id).or_else(|| self.counterpart(bust, after)) {
            let trade = trade.clone();
            self.matched.insert(bust.id, trade.clone());
            return Bust::of(trade);
        }
        let is_harmless = match &bust.trade {
            Some(trade) => of_trade(trade).is_none(),
            None => bust.id > after.last_trade(),
        };
        if is_harmless { bust.clone() } else { Bust::new(TradeId(0)) }
    }

    fn counterpart(&self, bust: &Bust, state: &State) -> Option<&Trade> {
        let [before, after] = self.trades.get(&of_trade(bust.trade.as_ref()?)?)?;
        let old = before.iter().find(|seen| seen.trade.id == bust.id)?;
        // What the two traded at another time in both runs is another trade.
        let is_another = |new: &Seen| before.iter().any(|other| other.time == new.time);
        let candidates = after.iter().filter(|new| {
            let is_same = new.time == old.time || (new.day == old.day && !is_another(new));
            is_same && !state.is_busted(new.trade.id)
        });
        let closest = candidates.min_by_key(|new| {
            let (a, b) = (&new.trade, &old.trade);
            let likeness = [a.price == b.price, a.qty == b.qty, a.rule == b.rule, a.id == b.id];
            (new.time.nanos().abs_diff(old.time.nanos()), Reverse(likeness))
        });
        closest.map(|new| &new.trade)
    }
}

/// The deliveries that an answer could still mean.
#[derive(Default)]
pub(super) struct Deliveries {
    open: [BTreeMap<u64, Delivered>; 2],
    /// Those that timed out in the journal, and may have longer under the new rules.
    overdue: BTreeMap<u64, Delivered>,
}

impl Deliveries {
    pub fn watch(&mut self, run: Run, events: &[Event]) {
        for event in events {
            match &event.kind {
                EventKind::Delivered(it) => {
                    self.open[run as usize].insert(it.delivery, (**it).clone());
                }
                EventKind::DeliveryEnded(end) => {
                    let ended = self.open[run as usize].remove(&end.delivery);
                    if let (Run::Before, DeliveryEnd::TimedOut) = (run, end.reason) {
                        self.overdue.extend(ended.map(|it| (end.delivery, it)));
                    }
                    let after = &self.open[Run::After as usize];
                    self.overdue.retain(|_, old| {
                        after.values().any(|new| of_delivery(new) == of_delivery(old))
                    });
                }
                _ => {}
            }
        }
    }

    /// `answer`, for the new run. Without a counterpart it names the delivery 0, which never is.
    pub fn translate(&self, answer: &Answer) -> Answer {
        let [before, after] = &self.open;
        let old = before.get(&answer.delivery).or_else(|| self.overdue.get(&answer.delivery));
        let new = old.and_then(|old| {
            let same = after.values().filter(|new| of_delivery(new) == of_delivery(old));
            same.min_by_key(|new| {
                Reverse([new.price == old.price, new.qty == old.qty, new.delivery == old.delivery])
            })
        });
        let mut answer = answer.clone();
        answer.delivery = match new {
            Some(new) => new.delivery,
            None if old.is_some() || after.contains_key(&answer.delivery) => 0,
            None => answer.delivery,
        };
        answer
    }
}
