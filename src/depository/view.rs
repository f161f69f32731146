//! Reading the depository.

use super::{
    Delay, Depository, DepositoryAccount, DepositoryAction, DepositorySettings, Item, MoneyMarket,
};
use crate::{Participant, State, Symbol};

/// The depository, borrowed from a [`State`].
#[derive(Clone, Copy, Debug)]
pub struct DepositoryView<'a>(&'a Depository);

impl State {
    /// The depository, once any command has used it.
    pub fn depository(&self) -> Option<DepositoryView<'_>> {
        self.depository.as_deref().map(DepositoryView)
    }
}

impl<'a> DepositoryView<'a> {
    /// Its thresholds and cutoffs.
    pub fn settings(self) -> &'a DepositorySettings {
        &self.0.records.settings
    }

    /// Every account, by name.
    pub fn accounts(self) -> impl Iterator<Item = (&'a Participant, &'a DepositoryAccount)> {
        self.0.records.accounts.iter()
    }

    /// One account.
    pub fn account(self, participant: &Participant) -> Option<&'a DepositoryAccount> {
        self.0.records.accounts.get(participant)
    }

    /// The terms of a money-market instrument.
    pub fn money_market(self, symbol: &Symbol) -> Option<&'a MoneyMarket> {
        self.0.records.money_markets.get(symbol)
    }

    /// Whether new presentments wait for their paying agents.
    pub fn is_contingency(self) -> bool {
        self.0.records.is_contingency
    }

    /// The items that wait for approval or recycle, as they came.
    pub fn pending(self) -> impl Iterator<Item = (&'a Item, Delay)> {
        self.0.records.items.iter().filter_map(|it| Some((&it.item, it.delay?)))
    }

    /// Whether `action` sets up only what is already so.
    #[doc(hidden)] // For applying a venue file.
    pub fn has(self, action: &DepositoryAction) -> bool {
        match action {
            DepositoryAction::Settings(settings) => self.settings() == settings,
            DepositoryAction::Account { participant, debit_cap } => {
                self.account(participant).is_some_and(|it| it.debit_cap == *debit_cap)
            }
            DepositoryAction::MoneyMarket(paper) => self.money_market(&paper.symbol) == Some(paper),
            _ => false,
        }
    }

    /// How many times a recycling item has been tried again, for tests to measure work by. It is
    /// no part of the state or of the stable API.
    #[doc(hidden)]
    pub fn retries(self) -> u64 {
        self.0.retries
    }
}
