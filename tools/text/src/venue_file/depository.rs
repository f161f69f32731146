//! The tables `[depository]`, `[[account]]` and `[[money_market]]`.

use tapebook::{Command, DepositoryAction, Money, Price, SettingsError, State, Timestamp};
use toml::Spanned;
use toml::de::DeValue;

use super::{Placed, VenueFile, each_once, names, read_table, read_tables, unusable};
use crate::error::Fault;
use crate::keys::DEPOSITORY;
use crate::read::depository::action;
use crate::read::fields::Fields;

pub(super) const ACCOUNT_KEYS: &[&str] = &["participant", "name", "debit_cap"];
pub(super) const MONEY_MARKET_KEYS: &[&str] =
    &["symbol", "issuer", "paying_agent", "maturity", "face"];

pub(super) fn settings_keys() -> Vec<&'static str> {
    names(&[], DEPOSITORY)
}

#[derive(Default)]
pub(super) struct Tables {
    settings: Option<DepositoryAction>,
    accounts: Vec<(usize, DepositoryAction)>,
    money_markets: Vec<(usize, DepositoryAction)>,
}

impl Tables {
    pub fn read(&mut self, name: &str, value: &Spanned<DeValue<'_>>) -> Result<(), Placed> {
        match name {
            "depository" => {
                let read = |fields: &mut Fields| checked(fields, "depository");
                self.settings = Some(read_table(value, &settings_keys(), read)?);
            }
            "account" | "accounts" => {
                let read = |fields: &mut Fields| checked(fields, "account");
                self.accounts.extend(read_tables(value, ACCOUNT_KEYS, read)?);
            }
            _ => {
                let read = |fields: &mut Fields| checked(fields, "money_market");
                self.money_markets.extend(read_tables(value, MONEY_MARKET_KEYS, read)?);
            }
        }
        Ok(())
    }

    /// Accounts come before the paper that names them.
    pub fn into_actions(self) -> Result<Vec<DepositoryAction>, Placed> {
        let accounts = each_once(self.accounts, "participant", name)?;
        let money_markets = each_once(self.money_markets, "symbol", name)?;
        Ok(self.settings.into_iter().chain(accounts).chain(money_markets).collect())
    }
}

fn name(action: &DepositoryAction) -> &str {
    match action {
        DepositoryAction::Account { participant, .. } => participant.as_str(),
        DepositoryAction::MoneyMarket(paper) => paper.symbol.as_str(),
        _ => "depository",
    }
}

fn checked(fields: &mut Fields, what: &str) -> Result<DepositoryAction, Fault> {
    let action = action(fields, what)?;
    let outcome = match &action {
        DepositoryAction::Settings(settings) => settings.validate(),
        DepositoryAction::Account { debit_cap, .. } if *debit_cap < Money::ZERO => {
            let problem = format!("{}: debit_cap cannot be negative", name(&action));
            return Err(Fault::of("debit_cap", problem));
        }
        DepositoryAction::MoneyMarket(paper) if paper.face <= Price::ZERO => {
            Err(SettingsError::NotPositive("face"))
        }
        _ => Ok(()),
    };
    outcome.map_err(|error| unusable(name(&action), error))?;
    Ok(action)
}

impl VenueFile {
    /// The commands that bring the depository of `state` to the file's settings: none, if it has
    /// them already.
    ///
    /// # Errors
    /// The first that the depository would reject, and why.
    pub(super) fn depository_commands(
        &self,
        state: &State,
        time: Timestamp,
    ) -> Result<Vec<Command>, String> {
        let is_new = |it: &&DepositoryAction| !state.depository().is_some_and(|now| now.has(it));
        let actions: Vec<_> = self.depository.iter().filter(is_new).cloned().collect();
        state
            .check_depository_setup(&actions)
            .map_err(|(action, reason)| format!("{}: {reason}", name(action)))?;
        Ok(actions.into_iter().map(|action| Command::new(time, action)).collect())
    }
}
