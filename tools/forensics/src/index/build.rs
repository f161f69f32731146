//! Bringing the index up to the journal's end.

use foldhash::HashMap;
use tapebook::{Event, EventKind, Participant, Seq, State};
use tapebook_journal::{Entry, Journal};

use super::Unusable;
use super::entries::{Block, Column, Ids, Trades, stored_date};
use super::store::Store;
use crate::mentions::{date_of, mentions};

/// Small beside the distance between snapshots, which a look-up has to replay in any case.
const BLOCK_COMMANDS: u64 = 1 << 13;

pub(super) fn catch_up(store: &mut Store, journal: &Journal) -> Result<(), Unusable> {
    if store.cover.last_seq < journal.last_seq() {
        // The last block may have been short, so it is made again.
        store.cover.blocks = store.cover.blocks.saturating_sub(1);
        let before = match store.cover.blocks {
            0 => Block::default(),
            blocks => store.get(Column::BLOCKS, blocks - 1)?,
        };
        let mut replay = journal.replay_after(Seq(before.last))?;
        let (mut draft, mut events) = (Draft::after(&before, store), Vec::new());
        while let Some(entry) = replay.step()? {
            let Entry::Command { events: new, .. } = entry else { continue };
            events.clear();
            events.extend_from_slice(new);
            if draft.ends_before(replay.state()) {
                draft = draft.store(store)?;
            }
            draft.add(replay.state(), &events);
        }
        draft.store(store)?;
    }
    (store.cover.last_seq, store.cover.head_hash) = (journal.last_seq(), journal.head_hash());
    Ok(())
}

/// The entries of the block in hand.
struct Draft {
    block: Block,
    trades: Trades,
    last_to_trade: u64,
    ids: HashMap<Participant, Vec<u64>>,
}

impl Draft {
    /// `before` is the last block in `store`.
    fn after(before: &Block, store: &Store) -> Self {
        let earlier_busts = if before.busts.is_empty() {
            before.earlier_busts
        } else {
            Some(store.cover.blocks - 1)
        };
        let block = Block { first: before.last + 1, busts: Vec::new(), earlier_busts, ..*before };
        Self { last_to_trade: block.first, block, trades: Trades::default(), ids: <_>::default() }
    }

    fn ends_before(&self, state: &State) -> bool {
        let held = state.seq().0 - self.block.first;
        held == BLOCK_COMMANDS || (held > 0 && self.block.date != stored_date(date_of(state)))
    }

    fn add(&mut self, state: &State, events: &[Event]) {
        let (block, seq, time) = (&mut self.block, state.seq().0, state.time().nanos());
        (block.last, block.time, block.date) = (seq, time, stored_date(date_of(state)));
        let made = state.last_trade().0 - block.last_trade;
        if made > 0 {
            self.trades.0.push((seq - self.last_to_trade, made));
            (self.last_to_trade, block.last_trade) = (seq, state.last_trade().0);
        }
        for event in events {
            match &event.kind {
                EventKind::Accepted(it) => {
                    block.last_order = block.last_order.max(it.order.number.0);
                }
                EventKind::Busted(trade) => block.busts.push((trade.id.0, seq, time)),
                _ => {}
            }
            for it in mentions(event) {
                self.ids.entry(it.participant.clone()).or_default().push(Ids::key(it.id));
            }
        }
    }

    /// Adds the block to `store`, and starts the next.
    fn store(self, store: &mut Store) -> Result<Self, Unusable> {
        let mut columns = Vec::from_iter(Column::for_ids().map(|_| Vec::new()));
        for (participant, keys) in self.ids {
            columns[usize::from(Column::of(&participant).0)].push(Ids::new(&participant, keys));
        }
        let number = store.cover.blocks;
        Column::for_ids().zip(&columns).try_for_each(|(at, ids)| store.put(at, number, ids))?;
        store.put(Column::TRADES, number, &self.trades)?;
        store.put(Column::BLOCKS, number, &self.block)?;
        store.cover.blocks += 1;
        Ok(Self::after(&self.block, store))
    }
}
