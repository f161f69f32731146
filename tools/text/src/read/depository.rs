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
        "account" => A::Account {
            participant: need!("participant"),
            debit_cap: fields.money("debit_cap")?.unwrap_or_default(),
        },
        "money_market" => {
            let (symbol, issuer, agent) = (need!("symbol"), need!("issuer"), need!("paying_agent"));
            let mut paper = MoneyMarket::new(symbol, issuer, agent, need!("maturity", date));
            paper.face = fields.price("face")?.unwrap_or(paper.face);
            A::MoneyMarket(paper)
        }
        "deposit" => A::Deposit { participant: need!("participant"), asset: asset(fields)? },
        "contingency" => A::Contingency(need!("active", flag)),
        "approval_limit" => {
            // A lost name would make the limit global, and a lost amount remove it.
            fields.keep_lone_nulls(&["from"]);
            let (participant, from) = (need!("participant"), fields.name("from")?);
            let is_off = fields.skip_word("amount", &["off"]);
            let amount = if is_off { None } else { Some(need!("amount", money)) };
            A::Limit { participant, from, amount }
        }
        "deliver" => A::Deliver {
            participant: need!("participant"),
            id: need!("id"),
            to: need!("to"),
            symbol: need!("symbol"),
            qty: need!("qty", qty),
            amount: need!("amount", money),
        },
        "payment_order" => A::PaymentOrder {
            participant: need!("participant"),
            id: need!("id"),
            to: need!("to"),
            amount: need!("amount", money),
        },
        "present" => A::Present {
            participant: need!("participant"),
            id: need!("id"),
            symbol: need!("symbol"),
            qty: need!("qty", qty),
        },
        "approve" => {
            A::Approve { participant: need!("participant"), from: need!("from"), id: need!("id") }
        }
        "approve_maturities" => {
            // A lost issuer would approve them all.
            fields.keep_lone_nulls(&["issuer"]);
            A::ApproveMaturities {
                participant: need!("participant"),
                issuer: fields.name("issuer")?,
            }
        }
        "refuse" => {
            A::Refuse { participant: need!("participant"), from: need!("from"), id: need!("id") }
        }
        "cancel_item" => A::Cancel { participant: need!("participant"), id: need!("id") },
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
