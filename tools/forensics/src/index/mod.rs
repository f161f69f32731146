//! The index: from an order, participant, time or trade to the commands that hold it.
//!
//! It only says where to replay. Readers keep it, and whatever is in doubt is built again.

mod build;
mod entries;
mod seal;
mod store;

use std::collections::BTreeSet;
use std::path::Path;

pub(crate) use entries::Block;
use entries::{Column, Ids, Trades};
use seal::Cover;
use store::Store;
use tapebook::{Id, Participant, Seq, Timestamp, TradeId};
use tapebook_journal::Journal;

use crate::Busted;

/// Its place in the journal's folder.
pub(crate) const FOLDER: &str = "index";

/// The index cannot answer. Why makes no difference, as the journal always can.
#[derive(Debug)]
pub(crate) struct Unusable;

impl<E: std::error::Error> From<E> for Unusable {
    fn from(error: E) -> Self {
        tracing::debug!(%error, "the index is passed over");
        Self
    }
}

/// An open index that covers the whole journal.
pub(crate) struct Index(Store);

/// Puts `question` to the index in `dir`, which is updated or rebuilt as needed.
pub(crate) fn consult<T>(
    dir: &Path,
    journal: &Journal,
    question: impl Fn(&Index) -> Result<T, Unusable>,
) -> Option<T> {
    let _lock = seal::lock(dir).ok()?;
    let ask = |mut store: Store| {
        build::catch_up(&mut store, journal)?;
        let index = Index(store);
        let answer = question(&index)?;
        // The answer stands even if the next reader has to start again.
        let _ = index.0.close(dir);
        Ok::<_, Unusable>(answer)
    };
    let kept = seal::take(dir).ok();
    let kept = kept.filter(|it| journal.passes_through(it.last_seq, it.head_hash));
    let answer = kept.and_then(|cover| Store::open(dir, cover).and_then(ask).ok());
    answer.or_else(|| Store::create(dir, Cover::nothing_of(journal)).and_then(ask).ok())
}

impl Index {
    fn block(&self, number: u32) -> Result<Block, Unusable> {
        self.0.get(Column::BLOCKS, number)
    }

    /// The first block of which `holds` is true, given that it then stays true, and its number.
    fn bisect(&self, holds: impl Fn(&Block) -> bool) -> Result<Option<(u32, Block)>, Unusable> {
        let (mut unsearched, mut found) = (0..self.0.cover.blocks, None);
        while !unsearched.is_empty() {
            let middle = unsearched.start.midpoint(unsearched.end);
            match self.block(middle)? {
                block if holds(&block) => (unsearched.end, found) = (middle, Some((middle, block))),
                _ => unsearched.start = middle + 1,
            }
        }
        Ok(found)
    }

    /// The first block of which `holds` is true, given that it then stays true.
    pub fn first(&self, holds: impl Fn(&Block) -> bool) -> Result<Option<Block>, Unusable> {
        Ok(self.bisect(holds)?.map(|(_, block)| block))
    }

    /// The command that made the trade `id`, and any that busted it.
    pub fn trade(&self, id: TradeId) -> Result<Option<(Seq, Option<Busted>)>, Unusable> {
        let Some((number, block)) = self.bisect(|it| it.last_trade >= id.0)? else {
            return Ok(None);
        };
        let Trades(makers) = self.0.get(Column::TRADES, number)?;
        let before = number.checked_sub(1).map(|it| self.block(it)).transpose()?;
        let (mut seq, mut last_trade) = (block.first, before.map_or(0, |it| it.last_trade));
        let made = makers.into_iter().find_map(|(gap, count)| {
            (seq, last_trade) = (seq + gap, last_trade + count);
            (last_trade >= id.0).then_some(Seq(seq))
        });
        made.map(|seq| Ok((seq, self.bust(id, number)?))).transpose()
    }

    /// Goes back from the last block to the one numbered `first`, through those that have busts.
    fn bust(&self, id: TradeId, first: u32) -> Result<Option<Busted>, Unusable> {
        let mut next = self.0.cover.blocks.checked_sub(1);
        while let Some(number) = next.filter(|&number| number >= first) {
            let block = self.block(number)?;
            if let Some(&(_, seq, time)) = block.busts.iter().find(|bust| bust.0 == id.0) {
                return Ok(Some(Busted { seq: Seq(seq), time: Timestamp::from_nanos(time) }));
            }
            next = block.earlier_busts.filter(|&earlier| earlier < number);
        }
        Ok(None)
    }

    /// The blocks that mention an order of `participant`. With `id`, those that may mention that.
    pub fn mentioning(
        &self,
        participant: &Participant,
        id: Option<&Id>,
    ) -> Result<Vec<Block>, Unusable> {
        let mut found = Vec::new();
        let column = self.0.column::<Vec<Ids>>(Column::of(participant));
        for (number, all) in (0..).zip(column) {
            let ids = all?.into_iter().find(|it| it.participant == participant.as_str());
            if ids.is_some_and(|ids| id.is_none_or(|id| ids.may_hold(id))) {
                found.push(self.block(number)?);
            }
        }
        Ok(found)
    }

    pub fn participants(&self) -> Result<BTreeSet<Participant>, Unusable> {
        let mut names = BTreeSet::new();
        for all in Column::for_ids().flat_map(|column| self.0.column::<Vec<Ids>>(column)) {
            for ids in all? {
                names.insert(ids.participant.parse()?);
            }
        }
        Ok(names)
    }
}
