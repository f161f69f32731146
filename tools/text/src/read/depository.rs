//! The fields of the depository's commands, which its tables in the venue file share.

use tapebook::{Asset, DepositoryAction, DepositorySettings, MoneyMarket};

use super::fields::Fields;
use crate::error::Fault;
use crate::keys::{self, DEPOSITORY};

/// `what` is one of the depository's types of command.
pub(crate) fn action(fields: &mut Fields, what: &str) -> Result<DepositoryAction, Fault> {
    use DepositoryAction as A;
    macro_rules! need {
        ($field:literal) => {
            need!($field, name)
        };
        ($field:literal, $read:ident) => {
            fields.need(what, $field, Fields::$read)?
        };
    }
    Ok(match what {
        "depository" => A::Settings(keys::read(DEPOSITORY, fields, DepositorySettings::default())?),
        "account" => {
            A::account(need!("participant"), fields.money("debit_cap")?.unwrap_or_default())
        }
        "money_market" => {
            let (symbol, issuer, agent) = (need!("symbol"), need!("issuer"), need!("paying_agent"));
            let mut paper = MoneyMarket::new(symbol, issuer, agent, need!("maturity", date));
            paper.face = fields.price("face")?.unwrap_or(paper.face);
            A::MoneyMarket(paper)
        }
        "deposit" => A::deposit(need!("participant"), asset(fields)?),
        "contingency" => A::contingency(need!("active", flag)),
        "approval_limit" => {
            // A lost name would make the limit global, and a lost amount remove it.
            fields.keep_lone_nulls(&["from"]);
            let (participant, from) = (need!("participant"), fields.name("from")?);
            let is_off = fields.skip_word("amount", &["off"]);
            A::limit(participant, from, if is_off { None } else { Some(need!("amount", money)) })
        }
        "deliver" => {
            let (sender, id, to) = (need!("participant"), need!("id"), need!("to"));
            A::deliver(sender, id, to, need!("symbol"), need!("qty", qty), need!("amount", money))
        }
        "payment_order" => {
            A::payment_order(need!("participant"), need!("id"), need!("to"), need!("amount", money))
        }
        "present" => {
            A::present(need!("participant"), need!("id"), need!("symbol"), need!("qty", qty))
        }
        "approve" => A::approve(need!("participant"), need!("from"), need!("id")),
        "approve_maturities" => {
            // A lost issuer would approve them all.
            fields.keep_lone_nulls(&["issuer"]);
            A::approve_maturities(need!("participant"), fields.name("issuer")?)
        }
        "refuse" => A::refuse(need!("participant"), need!("from"), need!("id")),
        "cancel_item" => A::cancel(need!("participant"), need!("id")),
        _ => unreachable!("every type has an arm"),
    })
}

fn asset(fields: &mut Fields) -> Result<Asset, Fault> {
    match (fields.money("amount")?, fields.qty("qty")?) {
        (Some(amount), None) => Ok(Asset::Cash(amount)),
        (None, Some(qty)) => {
            Ok(Asset::Securities(fields.need("deposit", "symbol", Fields::name)?, qty))
        }
        _ => Err(Fault::of("amount", "deposit needs either amount, or symbol and qty")),
    }
}
