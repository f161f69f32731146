//! Accounts, and what is put into them.

use super::error::DepositoryError::*;
use super::error::{Outcome, require};
use super::{
    Asset, Depository, DepositoryAccount, DepositoryEvent, MAX_AMOUNT, MoneyMarket, Teller,
};
use crate::{Money, Participant, Price, Qty, Symbol};

pub(super) fn check_amount(amount: Money) -> Outcome {
    require(amount >= Money::ZERO, NegativeAmount)?;
    require(amount <= MAX_AMOUNT, Overflow)
}

pub(super) fn check_face(face: Price) -> Outcome {
    require(face >= Price::ZERO, NegativeAmount)?;
    require(face > Price::ZERO, ZeroAmount)
}

impl DepositoryAccount {
    /// How much more it may pay.
    pub(super) fn room(&self) -> Money {
        self.cash.plus(self.debit_cap)
    }

    pub(super) fn position(&self, symbol: &Symbol) -> Qty {
        self.positions.get(symbol).copied().unwrap_or_default()
    }

    pub(super) fn credit(&mut self, asset: &Asset) {
        match asset {
            Asset::Cash(amount) => self.cash = self.cash.plus(*amount),
            Asset::Securities(symbol, qty) => {
                *self.positions.entry(symbol.clone()).or_default() += *qty;
            }
        }
    }

    pub(super) fn debit(&mut self, asset: &Asset) {
        match asset {
            Asset::Cash(amount) => self.cash = self.cash.minus(*amount),
            Asset::Securities(symbol, qty) => match self.position(symbol) - *qty {
                Qty::ZERO => _ = self.positions.remove(symbol),
                left => _ = self.positions.insert(symbol.clone(), left),
            },
        }
    }
}

impl Depository {
    pub(super) fn account(&self, name: &Participant) -> Outcome<&DepositoryAccount> {
        self.records.accounts.get(name).ok_or(UnknownAccount)
    }

    pub(super) fn account_mut(&mut self, name: &Participant) -> &mut DepositoryAccount {
        self.records.accounts.get_mut(name).expect("it was checked, and no account is closed")
    }
}

impl Teller<'_> {
    pub(super) fn set_account(&mut self, name: &Participant, debit_cap: Money) -> Outcome {
        check_amount(debit_cap)?;
        let cash = self.depository.account(name).map_or(Money::ZERO, |account| account.cash);
        require(cash.plus(debit_cap) >= Money::ZERO, CapUnderDebit)?;
        self.depository.records.accounts.entry(name.clone()).or_default().debit_cap = debit_cap;
        self.recycle([(name.clone(), None)]);
        Ok(())
    }

    pub(super) fn set_money_market(&mut self, paper: &MoneyMarket) -> Outcome {
        self.depository.account(&paper.paying_agent)?;
        check_face(paper.face)?;
        self.depository.records.money_markets.insert(paper.symbol.clone(), paper.clone());
        Ok(())
    }

    pub(super) fn deposit(&mut self, name: &Participant, asset: &Asset) -> Outcome {
        self.depository.account(name)?;
        match asset {
            &Asset::Cash(amount) => {
                check_amount(amount)?;
                require(amount > Money::ZERO, ZeroAmount)?;
            }
            Asset::Securities(symbol, qty) => {
                self.market_price(symbol)?;
                require(*qty > Qty::ZERO, ZeroQuantity)?;
                // With the total bounded, no delivery can overflow a position.
                let total = self.depository.deposited.get(symbol).copied().unwrap_or_default();
                require(*qty <= Qty::MAX - total, Overflow)?;
                self.depository.deposited.insert(symbol.clone(), total + *qty);
            }
        }
        self.depository.account_mut(name).credit(asset);
        self.depository.records.has_moved = true;
        self.emit(DepositoryEvent::Deposited { participant: name.clone(), asset: asset.clone() });
        self.recycle([(name.clone(), asset.symbol().cloned())]);
        Ok(())
    }

    pub(super) fn set_limit(
        &mut self,
        name: &Participant,
        from: &Option<Participant>,
        amount: Option<Money>,
    ) -> Outcome {
        from.iter().chain([name]).try_for_each(|it| self.depository.account(it).map(drop))?;
        require(from.as_ref() != Some(name), SameAccount)?;
        amount.map(check_amount).transpose()?;
        let limits = &mut self.depository.account_mut(name).limits;
        match amount {
            Some(amount) => limits.insert(from.clone(), amount),
            None => limits.remove(from),
        };
        let (participant, from) = (name.clone(), from.clone());
        self.emit(DepositoryEvent::LimitSet { participant, from, amount });
        Ok(())
    }

    /// What one unit is worth, if that is known. Every listed instrument is eligible.
    pub(super) fn market_price(&self, symbol: &Symbol) -> Outcome<Option<Price>> {
        if let Some(paper) = self.depository.records.money_markets.get(symbol) {
            return Ok(Some(paper.face));
        }
        let book = self.venue.book(symbol).ok_or(UnknownSymbol)?;
        Ok(book.last_price().or(book.settings().reference_price))
    }
}
