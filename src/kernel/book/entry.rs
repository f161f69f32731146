//! What every live order has, wherever it stands.

use std::fmt;
use std::mem::replace;

use crate::kernel::accounts::AccountIx;
use crate::kernel::common_terms::CommonTerms;
use crate::kernel::ids::{self, IdKey, Spelling};
use crate::{Capacity, Id, OrderNumber, Qty, TimeInForce};

/// What a live order is, and so how it is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// By its owner and id.
    Order,
    /// By its owner and book side.
    Quote,
    /// A feed's unnamed shares: at the head of their level.
    Unnamed,
    /// A block that is shown to the crowd. It is never on the book.
    Exposed,
    /// The crowd's answer to such a block, which is never on the book either.
    Indication,
}

/// An order, apart from where it stands.
#[derive(Clone)]
pub(crate) struct Entry {
    // These three are an `IdKey`, laid out flat so that the entry fits 64 bytes.
    id: Id,
    spelling: Option<Spelling>,
    pub(super) hash: u32,
    pub number: OrderNumber,
    /// A count that rises each time an order takes a place. It compares orders in different queues.
    pub arrival: u64,
    pub open: Qty,
    pub filled: Qty,
    pub owner: AccountIx,
    pub kind: Kind,
    pub tif: TimeInForce,
    pub capacity: Capacity,
    /// Its terms, unless it has an [`Extra`](crate::kernel::working::Extra) to hold them.
    pub common_terms: CommonTerms,
    /// While it is displayed, whether its market keeps such an `Extra` for it.
    pub(super) has_extra: bool,
}

impl Entry {
    /// A firm's day order with no terms, which has not traded or taken a place.
    #[inline(always)]
    pub fn new(key: IdKey, owner: AccountIx, number: OrderNumber, open: Qty) -> Self {
        let IdKey { id, spelling, hash } = key;
        Self {
            id,
            spelling,
            hash,
            number,
            arrival: 0,
            open,
            filled: Qty::ZERO,
            owner,
            kind: Kind::Order,
            tif: TimeInForce::default(),
            capacity: Capacity::default(),
            common_terms: CommonTerms::NONE,
            has_extra: false,
        }
    }

    #[inline(always)]
    pub fn id(&self) -> Id {
        match self.spelling {
            None => self.id.clone(),
            Some(spelling) => ids::unpacked(&self.id, spelling),
        }
    }

    #[inline(always)]
    pub fn has_extra(&self) -> bool {
        self.has_extra
    }

    /// Only an order's id can be a number, and no packed id looks like one.
    #[inline(always)]
    pub(super) fn has_number_id(&self, number: u64, hash: u32) -> bool {
        self.hash == hash && self.id.as_number() == Some(number)
    }

    #[inline(always)]
    pub(super) fn has_text_id(&self, id: &Id, spelling: Option<Spelling>, hash: u32) -> bool {
        self.hash == hash && self.spelling == spelling && self.kind == Kind::Order && self.id == *id
    }

    /// Moves it out field by field, and leaves nothing to drop.
    #[inline(always)]
    pub fn take(&mut self) -> Self {
        Self { id: replace(&mut self.id, 0.into()), ..*self }
    }

    /// Frees whatever its id holds.
    #[inline(always)]
    pub(super) fn drop_id(&mut self) {
        if self.id.as_text().is_some_and(|text| text.packed().is_none()) {
            self.id = 0.into();
        }
    }
}

impl fmt::Debug for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Entry")
            .field("id", &self.id())
            .field("number", &self.number)
            .field("open", &self.open)
            .field("owner", &self.owner)
            .finish_non_exhaustive()
    }
}
