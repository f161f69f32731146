//! What the depository is asked to do.

use super::DepositorySettings;
use crate::{Date, Id, Money, Participant, Price, Qty, Symbol, Text};

/// A command to the depository.
///
/// Whatever the kind of item, its sender is paid and its receiver pays.
///
/// ```
/// use tapebook::{Command, DepositoryAction, Money, Participant, State};
///
/// let [alfa, bravo]: [Participant; 2] = ["ALFA".parse()?, "BRAVO".parse()?];
/// let amount: Money = "1000000".parse()?;
/// let mut state = State::new();
/// for action in [
///     DepositoryAction::account(alfa.clone(), Money::ZERO),
///     DepositoryAction::account(bravo.clone(), amount),
///     DepositoryAction::payment_order(alfa, 1.into(), bravo, amount),
/// ] {
///     state.apply(&Command::new("2024-03-01T10:00:00Z".parse()?, action), &mut Vec::new());
/// }
/// // A payment order for $1 million waits for its receiver.
/// assert_eq!(state.depository().map(|it| it.pending().count()), Some(1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DepositoryAction {
    /// Replace the thresholds and cutoffs.
    Settings(DepositorySettings),
    /// Open an account, or change its cap.
    #[non_exhaustive]
    Account {
        /// Its owner.
        participant: Participant,
        /// How far under zero its cash may go.
        debit_cap: Money,
    },
    /// Admit a money-market instrument, or replace its terms.
    MoneyMarket(MoneyMarket),
    /// Put cash or securities in from outside.
    #[non_exhaustive]
    Deposit {
        /// Whose account.
        participant: Participant,
        /// What is put in.
        asset: Asset,
    },
    /// Declare the contingency in which maturities wait for their paying agents, or end it.
    #[non_exhaustive]
    Contingency {
        /// Whether it now holds.
        is_active: bool,
    },
    /// Set the amount from which a receiver wants to approve items.
    #[non_exhaustive]
    Limit {
        /// The receiver.
        participant: Participant,
        /// The one sender that it is for. `None` is the global limit.
        from: Option<Participant>,
        /// The limit. `None` removes it.
        amount: Option<Money>,
    },
    /// Deliver securities against payment.
    #[non_exhaustive]
    Deliver {
        /// The sender.
        participant: Participant,
        /// Its id for the item.
        id: Id,
        /// The receiver.
        to: Participant,
        /// The security.
        symbol: Symbol,
        /// How much of it.
        qty: Qty,
        /// What the receiver pays. Zero makes a free delivery.
        amount: Money,
    },
    /// Charge another account.
    #[non_exhaustive]
    PaymentOrder {
        /// The sender.
        participant: Participant,
        /// Its id for the item.
        id: Id,
        /// The receiver.
        to: Participant,
        /// What the receiver pays.
        amount: Money,
    },
    /// Present matured paper to its paying agent, for its face value.
    #[non_exhaustive]
    Present {
        /// The holder.
        participant: Participant,
        /// Its id for the item.
        id: Id,
        /// The money-market instrument.
        symbol: Symbol,
        /// How much of it.
        qty: Qty,
    },
    /// Approve one item.
    #[non_exhaustive]
    Approve {
        /// Its receiver.
        participant: Participant,
        /// Its sender.
        from: Participant,
        /// The sender's id for it.
        id: Id,
    },
    /// Approve the presentments that wait for a paying agent.
    #[non_exhaustive]
    ApproveMaturities {
        /// The paying agent.
        participant: Participant,
        /// Only those of this issuer.
        issuer: Option<Text>,
    },
    /// Refuse an item that waits for approval.
    #[non_exhaustive]
    Refuse {
        /// Its receiver.
        participant: Participant,
        /// Its sender.
        from: Participant,
        /// The sender's id for it.
        id: Id,
    },
    /// Take back an item that has not posted.
    #[non_exhaustive]
    Cancel {
        /// Its sender.
        participant: Participant,
        /// The sender's id for it.
        id: Id,
    },
}

impl DepositoryAction {
    /// Makes a [`Self::Account`].
    pub fn account(participant: Participant, debit_cap: Money) -> Self {
        Self::Account { participant, debit_cap }
    }

    /// Makes a [`Self::Deposit`].
    pub fn deposit(participant: Participant, asset: Asset) -> Self {
        Self::Deposit { participant, asset }
    }

    /// Makes a [`Self::Contingency`].
    pub fn contingency(is_active: bool) -> Self {
        Self::Contingency { is_active }
    }

    /// Makes a [`Self::Limit`].
    pub fn limit(
        participant: Participant,
        from: Option<Participant>,
        amount: Option<Money>,
    ) -> Self {
        Self::Limit { participant, from, amount }
    }

    /// Makes a [`Self::Deliver`].
    pub fn deliver(
        participant: Participant,
        id: Id,
        to: Participant,
        symbol: Symbol,
        qty: Qty,
        amount: Money,
    ) -> Self {
        Self::Deliver { participant, id, to, symbol, qty, amount }
    }

    /// Makes a [`Self::PaymentOrder`].
    pub fn payment_order(participant: Participant, id: Id, to: Participant, amount: Money) -> Self {
        Self::PaymentOrder { participant, id, to, amount }
    }

    /// Makes a [`Self::Present`].
    pub fn present(participant: Participant, id: Id, symbol: Symbol, qty: Qty) -> Self {
        Self::Present { participant, id, symbol, qty }
    }

    /// Makes a [`Self::Approve`].
    pub fn approve(participant: Participant, from: Participant, id: Id) -> Self {
        Self::Approve { participant, from, id }
    }

    /// Makes a [`Self::ApproveMaturities`].
    pub fn approve_maturities(participant: Participant, issuer: Option<Text>) -> Self {
        Self::ApproveMaturities { participant, issuer }
    }

    /// Makes a [`Self::Refuse`].
    pub fn refuse(participant: Participant, from: Participant, id: Id) -> Self {
        Self::Refuse { participant, from, id }
    }

    /// Makes a [`Self::Cancel`].
    pub fn cancel(participant: Participant, id: Id) -> Self {
        Self::Cancel { participant, id }
    }

    /// The account that gives it, or that an operator's command is about.
    pub fn participant(&self) -> Option<&Participant> {
        match self {
            Self::Settings(_) | Self::Contingency { .. } => None,
            Self::MoneyMarket(paper) => Some(&paper.paying_agent),
            Self::Account { participant, .. }
            | Self::Deposit { participant, .. }
            | Self::Limit { participant, .. }
            | Self::Deliver { participant, .. }
            | Self::PaymentOrder { participant, .. }
            | Self::Present { participant, .. }
            | Self::Approve { participant, .. }
            | Self::ApproveMaturities { participant, .. }
            | Self::Refuse { participant, .. }
            | Self::Cancel { participant, .. } => Some(participant),
        }
    }

    /// The sender and id of the item that it names.
    pub fn item(&self) -> Option<(&Participant, &Id)> {
        match self {
            Self::Deliver { participant, id, .. }
            | Self::PaymentOrder { participant, id, .. }
            | Self::Present { participant, id, .. }
            | Self::Cancel { participant, id } => Some((participant, id)),
            Self::Approve { from, id, .. } | Self::Refuse { from, id, .. } => Some((from, id)),
            _ => None,
        }
    }

    pub(crate) fn sender(&self) -> Option<&Participant> {
        let is_operators = self.is_setup() || matches!(self, Self::Deposit { .. });
        self.participant().filter(|_| !is_operators)
    }

    pub(crate) fn symbol(&self) -> Option<&Symbol> {
        match self {
            Self::MoneyMarket(MoneyMarket { symbol, .. })
            | Self::Deliver { symbol, .. }
            | Self::Present { symbol, .. } => Some(symbol),
            Self::Deposit { asset, .. } => asset.symbol(),
            _ => None,
        }
    }

    pub(crate) fn is_setup(&self) -> bool {
        matches!(self, Self::Settings(_) | Self::Account { .. } | Self::MoneyMarket(_))
    }
}

/// So much cash, or so much of one security.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Asset {
    /// Cash.
    Cash(Money),
    /// A security.
    Securities(Symbol, Qty),
}

impl Asset {
    /// The security, unless it is cash.
    pub fn symbol(&self) -> Option<&Symbol> {
        match self {
            Self::Cash(_) => None,
            Self::Securities(symbol, _) => Some(symbol),
        }
    }
}

/// Commercial paper or the like, which the depository holds and the venue need not list.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MoneyMarket {
    /// Its name.
    pub symbol: Symbol,
    /// Who owes it.
    pub issuer: Text,
    /// The account that pays for the issuer.
    pub paying_agent: Participant,
    /// The first date on which it may be presented.
    pub maturity: Date,
    /// What one unit pays then.
    pub face: Price,
}

impl MoneyMarket {
    /// Paper of which each unit pays 1.
    pub fn new(symbol: Symbol, issuer: Text, paying_agent: Participant, maturity: Date) -> Self {
        Self { symbol, issuer, paying_agent, maturity, face: Price::from_nanos(1_000_000_000) }
    }
}
