//! Books kept from the events alone, and what must hold of them after every event.

use std::collections::BTreeMap;

use tapebook::{
    Action, Asset, Command, DepositoryAction, DepositoryEvent, Event, EventKind, Id, Item,
    ItemStep, Participant, State, Symbol,
};

#[derive(Default)]
pub struct Audit {
    is_contingency: bool,
    caps: BTreeMap<Participant, i128>,
    held: BTreeMap<(Participant, Option<Symbol>), i128>,
    put_in: BTreeMap<Option<Symbol>, i128>,
    /// Each item that has not ended, and whether it waits for approval.
    live: BTreeMap<(Participant, Id), bool>,
}

fn split(asset: &Asset) -> (Option<Symbol>, i128) {
    match asset {
        Asset::Cash(amount) => (None, amount.nanos()),
        Asset::Securities(symbol, qty) => (Some(symbol.clone()), qty.0.into()),
        other => panic!("{other:?}"),
    }
}

impl Audit {
    pub fn follow(&mut self, command: &Command, events: &[Event]) {
        let is_rejected = events.iter().any(|it| matches!(it.kind, EventKind::Rejected(_)));
        if let Action::Depository(action) = &command.action
            && let DepositoryAction::Account { participant, debit_cap, .. } = &**action
            && !is_rejected
        {
            self.caps.insert(participant.clone(), debit_cap.nanos());
        }
        for event in events {
            let EventKind::Depository(event) = &event.kind else { continue };
            match &**event {
                DepositoryEvent::Item { item, step, .. } => self.step(command, item, step),
                DepositoryEvent::Deposited { participant: name, asset, .. } => {
                    let (symbol, size) = split(asset);
                    *self.balance(name, &symbol) += size;
                    *self.put_in.entry(symbol).or_default() += size;
                }
                DepositoryEvent::Balance { participant: name, asset, .. } => {
                    let (symbol, size) = split(asset);
                    assert_eq!(*self.balance(name, &symbol), size);
                    assert!(self.live.is_empty(), "an item outlives the close");
                }
                DepositoryEvent::Contingency { is_active, .. } => self.is_contingency = *is_active,
                _ => {}
            }
            self.check_floors();
        }
        self.check_floors();
    }

    fn balance(&mut self, name: &Participant, symbol: &Option<Symbol>) -> &mut i128 {
        self.held.entry((name.clone(), symbol.clone())).or_default()
    }

    fn check_floors(&self) {
        for ((name, symbol), &size) in &self.held {
            let floor = if symbol.is_some() { 0 } else { -self.caps[name] };
            assert!(size >= floor, "{name} has {size} of {symbol:?}");
        }
    }

    fn step(&mut self, command: &Command, item: &Item, step: &ItemStep) {
        let (Item { sender, receiver, .. }, amount) = (item, item.amount.nanos());
        let key = (sender.clone(), item.id.clone());
        let (symbol, qty) =
            item.securities.clone().map_or((None, 0), |it| (Some(it.0), it.1.0.into()));
        match step {
            ItemStep::Instructed { .. } => assert_eq!(self.live.insert(key, false), None),
            ItemStep::Awaiting { .. } => assert_eq!(self.live.insert(key, true), Some(false)),
            ItemStep::Approved => {
                assert_eq!(command.action.sender(), Some(receiver));
                assert_eq!(self.live.insert(key, false), Some(true));
            }
            ItemStep::Blocked { lack, .. } => {
                let expected = match lack {
                    Asset::Cash(_) => amount - *self.balance(receiver, &None) - self.caps[receiver],
                    Asset::Securities(..) => qty - *self.balance(sender, &symbol),
                    other => panic!("{other:?}"),
                };
                assert!(!self.live[&key] && expected > 0 && expected == split(lack).1);
            }
            ItemStep::Posted => {
                assert_eq!(self.live.remove(&key), Some(false), "it posted unapproved, or twice");
                *self.balance(receiver, &None) -= amount;
                *self.balance(sender, &None) += amount;
                *self.balance(sender, &symbol) -= qty;
                *self.balance(receiver, &symbol) += qty;
            }
            _ => assert!(self.live.remove(&key).is_some()),
        }
    }

    /// The reducer's accounts are the audit's, and add up to what was put in.
    pub fn compare(&self, state: &State) {
        let Some(depository) = state.depository() else { return };
        assert_eq!(depository.is_contingency(), self.is_contingency);
        let (mut held, mut totals) = (BTreeMap::new(), BTreeMap::<_, i128>::new());
        for (name, account) in depository.accounts() {
            let positions = account.positions.iter().map(|(it, n)| (Some(it.clone()), n.0.into()));
            for (symbol, size) in positions.chain([(None, account.cash.nanos())]) {
                *totals.entry(symbol.clone()).or_default() += size;
                held.insert((name.clone(), symbol), size);
            }
        }
        let is_some = |size: &i128| *size != 0;
        assert!(totals.iter().filter(|it| is_some(it.1)).eq(&self.put_in), "{totals:?}");
        let theirs = held.iter().filter(|it| is_some(it.1));
        assert!(theirs.eq(self.held.iter().filter(|it| is_some(it.1))), "{held:?}");
        let pending = depository.pending();
        let pending =
            pending.map(|(it, why)| ((it.sender.clone(), it.id.clone()), !why.is_recycling()));
        assert_eq!(pending.collect::<BTreeMap<_, _>>(), self.live);
    }
}
