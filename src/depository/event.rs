//! What the depository reports.

use super::Asset;
use crate::values::named;
use crate::{Date, Id, Money, Participant, Qty, Symbol, Text};

/// Something that happened at the depository.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DepositoryEvent {
    /// An item took a step.
    #[non_exhaustive]
    Item {
        /// The item.
        item: Item,
        /// What became of it.
        step: ItemStep,
    },
    /// Something was put into an account from outside.
    #[non_exhaustive]
    Deposited {
        /// Whose account.
        participant: Participant,
        /// What was put in.
        asset: Asset,
    },
    /// A receiver set or removed a limit.
    #[non_exhaustive]
    LimitSet {
        /// The receiver.
        participant: Participant,
        /// The one sender that it is for. `None` is the global limit.
        from: Option<Participant>,
        /// The limit, unless it was removed.
        amount: Option<Money>,
    },
    /// The contingency for maturities was declared, or ended.
    #[non_exhaustive]
    Contingency {
        /// Whether it now holds.
        is_active: bool,
    },
    /// An account's cash, or one of its positions, at the end of a day.
    #[non_exhaustive]
    Balance {
        /// Whose account.
        participant: Participant,
        /// The day.
        date: Date,
        /// What it holds.
        asset: Asset,
    },
}

impl DepositoryEvent {
    pub(crate) fn symbol(&self) -> Option<&Symbol> {
        match self {
            Self::Item { item, .. } => item.securities.as_ref().map(|(symbol, _)| symbol),
            Self::Deposited { asset, .. } | Self::Balance { asset, .. } => asset.symbol(),
            Self::LimitSet { .. } | Self::Contingency { .. } => None,
        }
    }
}

/// A delivery, payment order or presentment. It posts whole or not at all.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Item {
    /// Which of those it is.
    pub kind: ItemKind,
    /// Who gives up the securities, and is paid.
    pub sender: Participant,
    /// The sender's id for it, which is unique that day.
    pub id: Id,
    /// Who gets the securities, and pays.
    pub receiver: Participant,
    /// What is paid.
    pub amount: Money,
    /// What is delivered. A payment order has none.
    pub securities: Option<(Symbol, Qty)>,
    /// The issuer of presented paper.
    pub issuer: Option<Text>,
}

impl Item {
    /// An item with no securities.
    #[doc(hidden)] // For the journal, which rebuilds stored items.
    pub fn new(
        kind: ItemKind,
        sender: &Participant,
        id: &Id,
        receiver: &Participant,
        amount: Money,
    ) -> Self {
        let (sender, id, receiver) = (sender.clone(), id.clone(), receiver.clone());
        Self { kind, sender, id, receiver, amount, securities: None, issuer: None }
    }
}

named! {
    /// What an [`Item`] is.
    #[non_exhaustive]
    pub enum ItemKind {
        /// Securities against payment.
        Delivery = "delivery",
        /// A charge, with no securities.
        PaymentOrder = "payment_order",
        /// Matured paper against its face value.
        Presentment = "presentment",
    }
}

/// A step in the life of an [`Item`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ItemStep {
    /// It was taken in.
    #[non_exhaustive]
    Instructed {
        /// The day on which it is to settle.
        date: Date,
    },
    /// It waits for its receiver.
    #[non_exhaustive]
    Awaiting {
        /// Why.
        reason: Delay,
        /// The figure that its amount reached, if that is why.
        bound: Option<Money>,
    },
    /// Its receiver approved it.
    Approved,
    /// It cannot post, and recycles.
    #[non_exhaustive]
    Blocked {
        /// How much is missing: of the sender's securities, or of room under the receiver's cap.
        lack: Asset,
    },
    /// Both accounts changed.
    Posted,
    /// It is gone, and moved nothing.
    #[non_exhaustive]
    Dropped {
        /// Why.
        reason: DropReason,
    },
}

named! {
    /// Why an item is pending. Of the grounds for approval, the first that applies is given.
    #[non_exhaustive]
    pub enum Delay {
        /// It is a presentment in a contingency.
        Contingency = "contingency",
        /// Its amount reaches the depository's threshold.
        Threshold = "threshold",
        /// Its amount reaches the receiver's limit for this sender.
        CounterpartyLimit = "counterparty_limit",
        /// Its amount reaches the receiver's global limit.
        GlobalLimit = "global_limit",
        /// Its amount is substantially over the securities' market value.
        Overvalued = "overvalued",
        /// It came just before the cutoff.
        Late = "late",
        /// It would overdraw the sender's position.
        Position = "position",
        /// It would pass the receiver's net debit cap.
        DebitCap = "debit_cap",
    }
}

impl Delay {
    /// Whether the item recycles. If not, it waits for approval.
    pub fn is_recycling(self) -> bool {
        matches!(self, Self::Position | Self::DebitCap)
    }

    /// What holds up an item that lacks `asset`.
    #[doc(hidden)] // For printing events.
    pub fn for_want_of(asset: &Asset) -> Self {
        if asset.symbol().is_some() { Self::Position } else { Self::DebitCap }
    }
}

named! {
    /// Why an item ended without posting.
    #[non_exhaustive]
    pub enum DropReason {
        /// Its receiver refused it.
        Refused = "refused",
        /// Its sender took it back.
        Cancelled = "cancelled",
        /// It was blocked when recycling was over.
        Blocked = "blocked",
        /// It was not approved by the close.
        Unapproved = "unapproved",
        /// Its paying agent did not approve it, which is no refusal to pay.
        HeldBack = "held_back",
    }
}
