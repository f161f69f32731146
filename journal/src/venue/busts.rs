//! Finding the trade that a bust names, as the state keeps no list of trades.

use tapebook::{Event, EventKind, Timestamp, Trade, TradeId};

use crate::tape::Tape;
use crate::{Entry, Error, Replay};

/// The trade `id`, if it is among `events`, whose trades are in order.
pub(super) fn among(events: &[Event], id: TradeId) -> Option<&Trade> {
    let mut trades = events.iter().rev().filter_map(|event| match &event.kind {
        EventKind::Trade(trade) => Some(trade),
        _ => None,
    });
    trades.find(|trade| trade.id <= id).filter(|trade| trade.id == id)
}

/// The trade `id`, from a replay of the stretch between two snapshots.
pub(crate) fn on_tape(tape: &Tape, id: TradeId, hash_seed: u64) -> Result<Option<Trade>, Error> {
    let mut replay = start_before(tape, id, hash_seed)?;
    while let Some(entry) = replay.step()? {
        if let Entry::Command { events, .. } = entry
            && let Some(trade) = among(events, id)
        {
            return Ok(Some(trade.clone()));
        }
    }
    Ok(None)
}

/// A replay from the last snapshot before the trade. A bad one stands for the good one before it.
fn start_before(tape: &Tape, id: TradeId, hash_seed: u64) -> Result<Replay, Error> {
    let (mut best, mut unsearched) = (Replay::from_start(tape, hash_seed), &tape.snapshots[..]);
    while let (older, [middle, newer @ ..]) = unsearched.split_at(unsearched.len() / 2) {
        let replay = Replay::from_snapshot(tape, (*middle, Timestamp::END), hash_seed)?;
        if replay.state().last_trade() < id {
            (best, unsearched) = (replay, newer);
        } else {
            unsearched = older;
        }
    }
    Ok(best)
}
