//! Why the depository rejects a command.

/// Why the depository rejected a command. When several apply, the one declared first wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DepositoryError {
    /// A participant that the command names has no account.
    #[error("a participant that this names has no account at the depository")]
    UnknownAccount,
    /// The security is neither listed nor a money-market instrument.
    #[error("this symbol is neither listed nor a money-market instrument")]
    UnknownSymbol,
    /// What is presented is not a money-market instrument at or past its maturity.
    #[error("only a money-market instrument can be presented, and not before its maturity")]
    NotMatured,
    /// Both parties are the same.
    #[error("the sender and the receiver must differ")]
    SameAccount,
    /// The quantity is 0.
    #[error("the quantity must be at least 1")]
    ZeroQuantity,
    /// An amount is under zero.
    #[error("an amount cannot be negative")]
    NegativeAmount,
    /// A payment order, a deposit or a face value is for nothing.
    #[error("this amount must be above zero")]
    ZeroAmount,
    /// An amount, or all that there is of a security, would be too large.
    #[error("an amount may be at most 10^15, and all of one security at most 2^63 - 1")]
    Overflow,
    /// The account is already further in debit than the new cap allows.
    #[error("the account's net debit is already over this cap")]
    CapUnderDebit,
    /// The sender used this id for an item today.
    #[error("the sender used this id for an item today")]
    DuplicateId,
    /// Today's approval cutoff has passed.
    #[error("the depository has closed for the day")]
    Closed,
    /// The participant is party to no item today with this sender and id.
    #[error("the participant is party to no item today with this sender and id")]
    UnknownItem,
    /// The item's own sender tried to approve or refuse it.
    #[error("only an item's receiver may approve or refuse it")]
    NotReceiver,
    /// The item was approved before.
    #[error("the item is already approved")]
    AlreadyApproved,
    /// The item has posted, or was dropped.
    #[error("the item has already posted or been dropped")]
    ItemEnded,
    /// The item needed no approval, or no presentment waits.
    #[error("nothing that this names is waiting for approval")]
    NotAwaiting,
}

impl DepositoryError {
    pub(crate) const fn code(self) -> &'static str {
        match self {
            Self::UnknownAccount => "unknown_account",
            Self::UnknownSymbol => "unknown_symbol",
            Self::NotMatured => "not_matured",
            Self::SameAccount => "same_account",
            Self::ZeroQuantity => "zero_quantity",
            Self::NegativeAmount => "negative_amount",
            Self::ZeroAmount => "zero_amount",
            Self::Overflow => "overflow",
            Self::CapUnderDebit => "cap_under_debit",
            Self::DuplicateId => "duplicate_id",
            Self::Closed => "depository_closed",
            Self::UnknownItem => "unknown_item",
            Self::NotReceiver => "not_receiver",
            Self::AlreadyApproved => "already_approved",
            Self::ItemEnded => "item_ended",
            Self::NotAwaiting => "not_awaiting",
        }
    }
}

pub(super) type Outcome<T = ()> = Result<T, DepositoryError>;

pub(super) fn require(holds: bool, otherwise: DepositoryError) -> Outcome {
    if holds { Ok(()) } else { Err(otherwise) }
}
