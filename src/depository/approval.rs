//! Receiver Authorized Delivery: which items wait for their receivers, and the receivers' answers.

use super::accounts::check_amount;
use super::error::DepositoryError::*;
use super::error::{Outcome, require};
use super::{Delay, Depository, DropReason, Item, ItemKind, ItemRecord, ItemStep, Teller};
use crate::{Id, Money, Participant, Price, Qty, Symbol, Text};

impl Depository {
    pub(super) fn check_item(&self, item: &Item) -> Outcome {
        let qty = item.securities.as_ref().map(|&(_, qty)| qty);
        self.account(&item.sender)?;
        self.account(&item.receiver)?;
        require(item.sender != item.receiver, SameAccount)?;
        require(qty != Some(Qty::ZERO), ZeroQuantity)?;
        check_amount(item.amount)?;
        require(qty.is_some() || item.amount > Money::ZERO, ZeroAmount)?;
        require(qty <= Some(Qty::MAX), Overflow)?;
        require(self.place(&item.sender, &item.id).is_err(), DuplicateId)
    }

    pub(super) fn add_item(&mut self, item: Item) -> usize {
        let place = self.records.items.len();
        self.places.insert((item.sender.clone(), item.id.clone()), place);
        self.records.items.push(ItemRecord { item, delay: None, is_approved: false });
        place
    }

    fn place(&self, sender: &Participant, id: &Id) -> Outcome<usize> {
        self.places.get(&(sender.clone(), id.clone())).copied().ok_or(UnknownItem)
    }
}

impl Teller<'_> {
    pub(super) fn present(
        &mut self,
        holder: &Participant,
        id: &Id,
        symbol: &Symbol,
        qty: Qty,
    ) -> Outcome {
        self.depository.account(holder)?;
        self.market_price(symbol)?;
        let paper = self.depository.records.money_markets.get(symbol);
        let paper = paper.filter(|it| it.maturity <= self.today()).ok_or(NotMatured)?;
        let amount = Money::of(paper.face, qty);
        self.take(Item {
            securities: Some((symbol.clone(), qty)),
            issuer: Some(paper.issuer.clone()),
            ..Item::new(ItemKind::Presentment, holder, id, &paper.paying_agent, amount)
        })
    }

    pub(super) fn take(&mut self, item: Item) -> Outcome {
        self.depository.account(&item.sender)?;
        self.depository.account(&item.receiver)?;
        let price = item.securities.as_ref().map_or(Ok(None), |it| self.market_price(&it.0))?;
        self.depository.check_item(&item)?;
        require(!self.hours().is_closed, Closed)?;

        let ground = self.ground_for_approval(&item, price);
        let place = self.depository.add_item(item);
        self.emit_step(place, ItemStep::Instructed { date: self.today() });
        match ground {
            Some((reason, bound)) => {
                self.depository.hold(place, reason);
                self.emit_step(place, ItemStep::Awaiting { reason, bound });
            }
            None => self.process(place),
        }
        Ok(())
    }

    /// Why `item` must wait for its receiver, with the bound that its amount reached.
    fn ground_for_approval(
        &self,
        item: &Item,
        price: Option<Price>,
    ) -> Option<(Delay, Option<Money>)> {
        let records = &self.depository.records;
        let threshold = match item.kind {
            // Maturities are known in advance, and presumed to be due.
            ItemKind::Presentment => {
                return records.is_contingency.then_some((Delay::Contingency, None));
            }
            // A free delivery obliges its receiver to pay nothing.
            _ if item.amount == Money::ZERO => return None,
            ItemKind::Delivery => records.settings.delivery_threshold,
            ItemKind::PaymentOrder => records.settings.payment_threshold,
        };
        let limits = &records.accounts[&item.receiver].limits;
        let limit = match limits.get(&Some(item.sender.clone())) {
            Some(&limit) => (Delay::CounterpartyLimit, Some(limit)),
            None => (Delay::GlobalLimit, limits.get(&None).copied()),
        };
        let overvalued = || {
            let value = Money::of(price?.max(Price::ZERO), item.securities.as_ref()?.1);
            let margin = records.settings.overvalued_percent?.ceil_of(value.nanos());
            Some(value.plus(Money::from_nanos(margin)))
        };
        [(Delay::Threshold, threshold), limit, (Delay::Overvalued, overvalued())]
            .into_iter()
            .find(|(_, bound)| bound.is_some_and(|bound| item.amount >= bound))
            .or(self.hours().is_late.then_some((Delay::Late, None)))
    }

    pub(super) fn approve(&mut self, by: &Participant, from: &Participant, id: &Id) -> Outcome {
        let place = self.awaiting(by, from, id)?;
        self.authorize(place);
        Ok(())
    }

    /// Largest first, as if each were approved singly.
    pub(super) fn approve_maturities(
        &mut self,
        agent: &Participant,
        issuer: Option<&Text>,
    ) -> Outcome {
        self.depository.account(agent)?;
        require(!self.hours().is_closed, Closed)?;
        let presented = self.depository.presented.get(agent).into_iter().flatten();
        let is_wanted = |&place: &usize| {
            issuer.is_none() || self.depository.item(place).issuer.as_ref() == issuer
        };
        let places: Vec<_> = presented.map(|rank| rank.place()).filter(is_wanted).collect();
        require(!places.is_empty(), NotAwaiting)?;
        places.into_iter().for_each(|place| self.authorize(place));
        Ok(())
    }

    pub(super) fn refuse(&mut self, by: &Participant, from: &Participant, id: &Id) -> Outcome {
        let place = self.awaiting(by, from, id)?;
        self.drop_unapproved(place, DropReason::Refused);
        Ok(())
    }

    pub(super) fn cancel(&mut self, sender: &Participant, id: &Id) -> Outcome {
        self.depository.account(sender)?;
        require(!self.hours().is_closed, Closed)?;
        let place = self.depository.place(sender, id)?;
        self.depository.records.items[place].delay.ok_or(ItemEnded)?;
        self.drop_item(place, DropReason::Cancelled);
        Ok(())
    }

    /// The place of an item that `by` may approve or refuse.
    fn awaiting(&self, by: &Participant, from: &Participant, id: &Id) -> Outcome<usize> {
        self.depository.account(by)?;
        self.depository.account(from)?;
        require(!self.hours().is_closed, Closed)?;
        let place = self.depository.place(from, id)?;
        let record = &self.depository.records.items[place];
        require(from != by, NotReceiver)?;
        // Nobody else may learn that the id is in use.
        require(record.item.receiver == *by, UnknownItem)?;
        require(!record.is_approved, AlreadyApproved)?;
        require(!record.delay.ok_or(ItemEnded)?.is_recycling(), NotAwaiting)?;
        Ok(place)
    }

    fn authorize(&mut self, place: usize) {
        self.depository.release(place);
        self.depository.records.items[place].is_approved = true;
        self.emit_step(place, ItemStep::Approved);
        self.process(place);
    }

    /// To hold a maturity back has none of the consequences of a refusal to pay.
    pub(super) fn drop_unapproved(&mut self, place: usize, reason: DropReason) {
        let is_maturity = self.depository.item(place).kind == ItemKind::Presentment;
        self.drop_item(place, if is_maturity { DropReason::HeldBack } else { reason });
    }
}
