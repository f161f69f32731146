//! What changed, gathered one command at a time.

use std::collections::BTreeMap;

use tapebook::{
    Command, Event, EventKind, OrderNumber, OrderRef, Participant, Reason, Seq, Symbol, Trade,
    TradeId,
};
use tapebook_text::Record;

use super::Conversion;
use crate::Comparison;
use crate::fills::{Run, Tally};
use crate::mentions::{rejection, trades};

/// How many commands that no longer apply are shown, of each type and reason.
const SHOWN: usize = 3;

/// What another venue file changes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WhatIf {
    /// Each participant's trading, before and after.
    pub participants: Vec<Comparison>,
    /// The first command whose events differ. On a feed, only fills and rejections count.
    pub divergence: Option<Divergence>,
    /// The first whose fills differ, in their orders, price or size.
    pub fill_divergence: Option<Divergence>,
    /// The commands that were accepted and now are rejected, by type and then by reason.
    pub no_longer_apply: Vec<Lapsed>,
    /// How many were rejected and now are accepted.
    pub now_accepted: u64,
    /// What was done with imported feeds, if the file has any of them matched.
    pub feed: Option<Conversion>,
    /// The instruments that go on following their feeds.
    pub followed: Vec<Symbol>,
    /// The participants that the file names, and that the journal neither lists nor hears from.
    pub strangers: Vec<Participant>,
}

/// A command whose outcome differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Divergence {
    /// Its sequence number in the journal.
    pub seq: Seq,
    /// The command, or the one that a feed's facts imply.
    pub command: Command,
    /// Its events in the journal.
    pub before: Vec<Event>,
    /// Its events under the venue file.
    pub after: Vec<Event>,
}

/// The commands of one type that no longer apply, for one reason.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lapsed {
    /// Their `type`.
    pub kind: String,
    /// Why the first was rejected. The others have the same code.
    pub reason: Reason,
    /// How many there are.
    pub count: u64,
    /// The first few, with their sequence numbers in the journal.
    pub first: Vec<(Seq, Command)>,
}

/// One command in both runs.
pub(super) struct Step<'a> {
    pub seq: Seq,
    pub command: &'a Command,
    pub before: &'a [Event],
    pub after: &'a [Event],
    /// Whether the command was made from a feed's facts.
    pub is_implied: bool,
}

#[derive(Default)]
pub(super) struct Findings {
    tally: Tally,
    lapsed: BTreeMap<(String, &'static str), Lapsed>,
    found: WhatIf,
}

impl Findings {
    pub fn note(&mut self, step: &Step<'_>) {
        let &Step { seq, command, before, after, is_implied } = step;
        self.tally.count(Run::Before, before);
        self.tally.count(Run::After, after);
        let divergence = || {
            let (before, after) = (before.to_vec(), after.to_vec());
            Some(Divergence { seq, command: command.clone(), before, after })
        };
        let found = &mut self.found;
        if found.fill_divergence.is_none() {
            let (old, new) = (trades(before).count(), trades(after).count());
            let fills_differ = old != new || shared_fills(before, after) != old;
            if fills_differ {
                found.fill_divergence = divergence();
            }
            let differs = || match is_implied {
                true => rejection(after).is_some(),
                false => !before.iter().map(unnumbered).eq(after.iter().map(unnumbered)),
            };
            if found.divergence.is_none() && (fills_differ || differs()) {
                found.divergence = divergence();
            }
        }
        match (rejection(before), rejection(after)) {
            (Some(_), None) => found.now_accepted += 1,
            (None, Some(reason)) => self.lapse(seq, command, reason),
            _ => {}
        }
    }

    fn lapse(&mut self, seq: Seq, command: &Command, reason: Reason) {
        let kind = Record::new().command(command).get("type").unwrap_or_default().to_owned();
        let entry = self.lapsed.entry((kind.clone(), reason.code()));
        let lapsed = entry.or_insert(Lapsed { kind, reason, count: 0, first: Vec::new() });
        lapsed.count += 1;
        if lapsed.first.len() < SHOWN {
            lapsed.first.push((seq, command.clone()));
        }
    }

    pub fn finish(self) -> WhatIf {
        let (participants, lapsed) = (self.tally.rows(), self.lapsed.into_values().collect());
        WhatIf { participants, no_longer_apply: lapsed, ..self.found }
    }
}

/// How many trades are in both, with the same orders, price and size, in whatever order.
pub(super) fn shared_fills(before: &[Event], after: &[Event]) -> usize {
    let key = |trade: &Trade| {
        let name = |order: &OrderRef| (order.participant.clone(), order.id.clone());
        let orders = [&trade.buy, &trade.sell].map(|order| order.as_ref().map(name));
        (orders, trade.symbol.clone(), trade.price, trade.qty)
    };
    let mut unmatched = BTreeMap::new();
    trades(before).for_each(|(_, trade)| *unmatched.entry(key(trade)).or_insert(0_usize) += 1);
    let is_shared = |&(_, trade): &(_, &Trade)| {
        let left = unmatched.get_mut(&key(trade)).filter(|left| **left > 0);
        left.map(|left| *left -= 1).is_some()
    };
    trades(after).filter(is_shared).count()
}

/// An event without the venue's numbers, which added listings and aggressors shift.
fn unnumbered(event: &Event) -> Event {
    let mut event = event.clone();
    event.seq = Seq(0);
    fn of_trade(trade: &mut Trade) -> [Option<&mut OrderRef>; 2] {
        trade.id = TradeId(0);
        [trade.buy.as_mut(), trade.sell.as_mut()]
    }
    let orders = match &mut event.kind {
        EventKind::Accepted(it) => [Some(&mut it.order), None],
        EventKind::Amended(it) => [Some(&mut it.order), None],
        EventKind::Cancelled(it) => [Some(&mut it.order), None],
        EventKind::Restated(it) => [Some(&mut it.order), None],
        EventKind::Announced(it) => [Some(&mut it.order), None],
        EventKind::Exposed(it) | EventKind::Indicated(it) => [Some(&mut it.order), None],
        EventKind::Delivered(it) => [Some(&mut it.order), Some(&mut it.to)],
        EventKind::Trade(trade) => of_trade(trade),
        EventKind::Busted(trade) => of_trade(trade),
        _ => [None, None],
    };
    orders.into_iter().flatten().for_each(|order| order.number = OrderNumber(0));
    event
}
