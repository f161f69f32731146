//! The depository's commands and events, as records and in words.

use std::io::{self, Write};

use tapebook::{Asset, Delay, DepositoryAction, DepositoryEvent, Item, ItemStep, Participant};

use super::{Record, Word};
use crate::keys::DEPOSITORY;

const PINNED: &str = "the reducer's version is pinned";

pub(super) fn command_name(action: &DepositoryAction) -> &'static str {
    use DepositoryAction as A;
    match action {
        A::Settings(_) => "depository",
        A::Account { .. } => "account",
        A::MoneyMarket(_) => "money_market",
        A::Deposit { .. } => "deposit",
        A::Contingency { .. } => "contingency",
        A::Limit { .. } => "approval_limit",
        A::Deliver { .. } => "deliver",
        A::PaymentOrder { .. } => "payment_order",
        A::Present { .. } => "present",
        A::Approve { .. } => "approve",
        A::ApproveMaturities { .. } => "approve_maturities",
        A::Refuse { .. } => "refuse",
        A::Cancel { .. } => "cancel_item",
        other => unreachable!("{PINNED}, and it has no {other:?}"),
    }
}

pub(super) fn event_name(event: &DepositoryEvent) -> &'static str {
    use DepositoryEvent as E;
    match event {
        E::Item { step: ItemStep::Instructed { .. }, .. } => "instructed",
        E::Item { step: ItemStep::Awaiting { .. }, .. } => "awaiting",
        E::Item { step: ItemStep::Approved, .. } => "approved",
        E::Item { step: ItemStep::Blocked { .. }, .. } => "blocked",
        E::Item { step: ItemStep::Posted, .. } => "posted",
        E::Item { step: ItemStep::Dropped { .. }, .. } => "dropped",
        E::Deposited { .. } => "deposited",
        E::LimitSet { .. } => "limit_set",
        E::Contingency { .. } => "contingency",
        E::Balance { .. } => "balance",
        other => unreachable!("{PINNED}, and it has no {other:?}"),
    }
}

impl Record {
    pub(super) fn depository_action(&mut self, action: &DepositoryAction) -> &mut Self {
        use DepositoryAction as A;
        if !matches!(action, A::MoneyMarket(_)) {
            self.maybe("participant", action.participant(), Self::text);
        }
        self.maybe("id", action.item().map(|(_, id)| id), Self::text);
        match action {
            A::Settings(settings) => self.all(DEPOSITORY, settings),
            A::Account { debit_cap, .. } => self.money("debit_cap", *debit_cap),
            A::MoneyMarket(it) => {
                self.text("symbol", &it.symbol).text("issuer", &it.issuer);
                self.text("paying_agent", &it.paying_agent).plain("maturity", it.maturity);
                self.price("face", it.face)
            }
            A::Deposit { asset, .. } => self.asset(asset),
            A::Contingency { is_active, .. } => self.flag("active", *is_active),
            A::Limit { from, amount, .. } => {
                self.maybe("from", from.as_ref(), Self::text);
                match amount {
                    Some(amount) => self.money("amount", *amount),
                    None => self.name("amount", "off"),
                }
            }
            A::Deliver { to, symbol, qty, amount, .. } => {
                self.text("to", to).text("symbol", symbol);
                self.number("qty", qty.0).money("amount", *amount)
            }
            A::PaymentOrder { to, amount, .. } => self.text("to", to).money("amount", *amount),
            A::Present { symbol, qty, .. } => self.text("symbol", symbol).number("qty", qty.0),
            A::Approve { from, .. } | A::Refuse { from, .. } => self.text("from", from),
            A::ApproveMaturities { issuer, .. } => {
                self.maybe("issuer", issuer.as_ref(), Self::text)
            }
            _ => self,
        }
    }

    pub(super) fn depository_event(&mut self, event: &DepositoryEvent) -> &mut Self {
        match event {
            DepositoryEvent::Item { item, step, .. } => self.item(item).item_step(step),
            DepositoryEvent::Deposited { participant: name, asset, .. } => {
                self.text("participant", name).asset(asset)
            }
            DepositoryEvent::LimitSet { participant, from, amount, .. } => {
                self.text("participant", participant).maybe("from", from.as_ref(), Self::text);
                self.maybe("amount", *amount, Self::money)
            }
            DepositoryEvent::Contingency { is_active, .. } => self.flag("active", *is_active),
            DepositoryEvent::Balance { participant: name, date, asset, .. } => {
                self.plain("date", date).text("participant", name).asset(asset)
            }
            _ => self,
        }
    }

    /// Adds the terms of one of the depository's items.
    pub fn item(&mut self, item: &Item) -> &mut Self {
        self.name("kind", item.kind.name()).text("from", &item.sender).text("id", &item.id);
        self.text("to", &item.receiver);
        if let Some((symbol, qty)) = &item.securities {
            self.text("symbol", symbol).number("qty", qty.0);
        }
        self.money("amount", item.amount).maybe("issuer", item.issuer.as_ref(), Self::text)
    }

    /// Adds `amount` for cash, or else `symbol` and `qty`.
    pub fn asset(&mut self, asset: &Asset) -> &mut Self {
        match asset {
            Asset::Cash(amount) => self.money("amount", *amount),
            Asset::Securities(symbol, qty) => self.text("symbol", symbol).number("qty", qty.0),
            other => unreachable!("the reducer's version is pinned, and it has no {other:?}"),
        }
    }

    fn item_step(&mut self, step: &ItemStep) -> &mut Self {
        match step {
            ItemStep::Instructed { date, .. } => self.plain("date", date),
            ItemStep::Awaiting { reason: delay, bound, .. } => {
                self.name("reason", delay.name()).maybe("bound", *bound, Self::money)
            }
            ItemStep::Blocked { lack, .. } => {
                self.name("reason", Delay::for_want_of(lack).name());
                match lack {
                    Asset::Cash(amount) => self.money("lacks_amount", *amount),
                    Asset::Securities(_, qty) => self.number("lacks_qty", qty.0),
                    other => {
                        unreachable!("the reducer's version is pinned, and it has no {other:?}")
                    }
                }
            }
            ItemStep::Dropped { reason, .. } => self.name("reason", reason.name()),
            _ => self,
        }
    }
}

fn word(name: &Participant) -> Word<'_> {
    Word(name.as_str())
}

/// A security's symbol is in a column of its own.
fn size(asset: &Asset) -> String {
    match asset {
        Asset::Cash(amount) => format!("{amount:.2} in cash"),
        Asset::Securities(_, qty) => qty.to_string(),
        other => unreachable!("the reducer's version is pinned, and it has no {other:?}"),
    }
}

/// The last column of an event's row.
pub(super) fn details(event: &DepositoryEvent, out: &mut Vec<u8>) -> io::Result<()> {
    match event {
        DepositoryEvent::Item { item, step, .. } => {
            let (from, to) = (word(&item.sender), word(&item.receiver));
            write!(out, "{from}/{} {} to {to}", Word(&item.id.to_string()), item.kind)?;
            item.securities.iter().try_for_each(|(_, qty)| write!(out, " of {qty}"))?;
            write!(out, " for {:.2}", item.amount)?;
            match step {
                ItemStep::Awaiting { reason: delay, bound: Some(bound), .. } => {
                    write!(out, ": {delay} from {bound:.2}")
                }
                ItemStep::Awaiting { reason: delay, bound: None, .. } => write!(out, ": {delay}"),
                ItemStep::Blocked { lack, .. } => {
                    write!(out, ": {}, short by {}", Delay::for_want_of(lack), size(lack))
                }
                ItemStep::Dropped { reason, .. } => write!(out, ": {reason}"),
                _ => Ok(()),
            }
        }
        DepositoryEvent::Deposited { participant: name, asset, .. } => {
            write!(out, "{} {}", word(name), size(asset))
        }
        DepositoryEvent::LimitSet { participant, from, amount, .. } => {
            match amount {
                Some(amount) => write!(out, "{} approves from {amount:.2}", word(participant)),
                None => write!(out, "{} has no limit", word(participant)),
            }?;
            from.iter().try_for_each(|from| write!(out, " for {}", word(from)))
        }
        DepositoryEvent::Contingency { is_active: true, .. } => {
            write!(out, "maturities wait for paying agents")
        }
        DepositoryEvent::Contingency { is_active: false, .. } => write!(out, "ended"),
        DepositoryEvent::Balance { participant: name, date, asset, .. } => {
            write!(out, "{} ends {date} with {}", word(name), size(asset))
        }
        _ => Ok(()),
    }
}
