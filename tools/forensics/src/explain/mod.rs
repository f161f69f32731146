//! Questions about one trade or one order.

mod lives;
mod order;
mod queue;
mod search;
mod trade;
mod unknown;

use std::path::PathBuf;

pub use order::{LifeEvent, OrderLife};
pub use queue::{QueuePlace, Standing};
use tapebook_journal::Journal;
pub use trade::{Busted, Rival, TradeStory};
pub use unknown::{ExplainError, Extent, Sighting};

use crate::index::{self, Index, Unusable};

/// A journal being questioned. Its answers are the same with and without an index.
///
/// ```
/// # use tapebook::{Command, Order, Qty, Side, TradeId};
/// # let dir = tempfile::tempdir()?;
/// # let mut venue = tapebook_journal::Venue::open(&dir)?;
/// # for (id, side) in [(1, Side::Sell), (2, Side::Buy)] {
/// #     let order = Order::new("ALFA".parse()?, id.into(), "ABC".parse()?, side, Qty(100));
/// #     venue.execute(&Command::new("2024-03-01T14:30:00Z".parse()?, order.limit("20".parse()?)))?;
/// # }
/// use tapebook_forensics::Investigation;
///
/// let journal = tapebook_journal::Journal::open(&dir)?;
/// let case = Investigation::indexed(&journal);
/// assert_eq!(case.trade(TradeId(1))?.resting[0].got, Qty(100));
/// assert_eq!(case.order(&"ALFA".parse()?, &1.into(), None)?.events.len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Investigation<'a> {
    journal: &'a Journal,
    index: Option<PathBuf>,
}

impl<'a> Investigation<'a> {
    /// One that reads only the journal, and writes nothing.
    pub fn new(journal: &'a Journal) -> Self {
        Self { journal, index: None }
    }

    /// One that keeps an index in the journal's folder, whenever it can. The index is held only
    /// while a question is being looked up.
    pub fn indexed(journal: &'a Journal) -> Self {
        Self { journal, index: Some(journal.dir().join(index::FOLDER)) }
    }

    /// Brings the index up to date now, and returns whether it can be used.
    pub fn update_index(&self) -> bool {
        self.look_up(|_| Ok(())).is_some()
    }

    /// What the index says, or `None` if the journal must be searched.
    fn look_up<T>(&self, question: impl Fn(&Index) -> Result<T, Unusable>) -> Option<T> {
        index::consult(self.index.as_deref()?, self.journal, question)
    }
}
