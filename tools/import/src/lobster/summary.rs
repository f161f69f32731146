//! What an import did, in counts.

/// The counts of an import so far. They are final once its commands have all been read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Summary {
    /// Lines of the message file, each of which is one fact.
    pub messages: u64,
    /// Orders that no message added, inserted because a later message names them.
    pub inferred_orders: u64,
    /// Levels whose size was taken from the book file, those of its first row included.
    pub levels_taken: u64,
    /// The shares at those levels beyond what the messages had put there.
    pub shares_taken: u64,
    /// Levels dropped because they left the book file's window, or were gone when it reached them.
    pub levels_forgotten: u64,
    /// Rows of the book file compared with the computed book.
    pub rows_checked: u64,
    /// Those of them that differed from it.
    pub contradictions: u64,
    /// Messages after which the best bid was at or above the best ask, outside a halt.
    pub crossed: u64,
    /// Adds whose id was still on the book. Each replaced the earlier order.
    pub reused_ids: u64,
}
