//! The depository as its manual reads, with no index or timer: after every change it searches all
//! the items for the largest that can post.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use tapebook::{
    Action, Asset, Command, Date, DepositoryAction, DepositorySettings, Event, Id, Money,
    MoneyMarket, Participant, Price, Symbol, TimeOfDay,
};

const MINUTE: u64 = 60_000_000_000;
const DAY: u64 = 24 * 60 * MINUTE;

type Checked<T = ()> = Result<T, &'static str>;

/// The events as lines. Which retries fail is the reducer's own affair, which the audit checks.
pub fn outline(events: &[Event]) -> Vec<String> {
    let records: Vec<_> = events.iter().map(crate::record).collect();
    let lines = records.iter().enumerate().filter_map(|(at, record)| {
        let before = at.checked_sub(1).and_then(|at| records[at].get("type"));
        let fields: &[_] = match record.get("type")? {
            "blocked" if !matches!(before, Some("instructed" | "approved")) => return None,
            "deposited" | "limit_set" | "contingency" => return None,
            "rejected" => &["type", "reason"],
            "balance" => &["type", "date", "participant", "symbol"],
            _ => &["type", "from", "id", "reason"],
        };
        Some(Vec::from_iter(record.values(fields).flatten()).join(" "))
    });
    lines.collect()
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Awaiting,
    Recycling,
    Ended,
}

#[derive(Clone)]
struct Entry {
    from: Participant,
    id: Id,
    to: Participant,
    amount: i128,
    securities: Option<(Symbol, i128)>,
    /// Only a presentment has one.
    issuer: Option<String>,
    stage: Stage,
    is_approved: bool,
}

#[derive(Default)]
pub struct Model {
    now: u64,
    settings: DepositorySettings,
    is_contingency: bool,
    has_moved: bool,
    prices: BTreeMap<Symbol, Option<Price>>,
    papers: BTreeMap<Symbol, MoneyMarket>,
    caps: BTreeMap<Participant, i128>,
    held: BTreeMap<(Participant, Option<Symbol>), i128>,
    limits: BTreeMap<(Participant, Option<Participant>), Option<Money>>,
    items: Vec<Entry>,
    lines: Vec<String>,
}

fn unless(is_wrong: bool, code: &'static str) -> Checked {
    if is_wrong { Err(code) } else { Ok(()) }
}

fn in_range(amount: i128) -> Checked {
    unless(amount < 0, "negative_amount")?;
    unless(amount > 1_000_000_000_000_000 * 1_000_000_000, "overflow")
}

impl Model {
    pub fn apply(&mut self, command: &Command) -> Vec<String> {
        if self.now == 0 {
            self.now = command.time.nanos();
        }
        while self.now < command.time.nanos() {
            let before = self.passed();
            if (self.now + MINUTE).is_multiple_of(DAY) {
                self.close();
                self.items.clear();
            }
            self.now += MINUTE;
            if self.passed() > before {
                self.enforce_cutoffs();
            }
        }
        match &command.action {
            Action::Instrument(it) => {
                self.prices.insert(it.symbol.clone(), it.settings.reference_price);
            }
            Action::Depository(action) => match self.act(action) {
                Ok(()) => self.recycle(),
                Err(code) => self.lines.push(format!("rejected {code}")),
            },
            _ => {}
        }
        std::mem::take(&mut self.lines)
    }

    fn today(&self) -> Date {
        let time = jiff::Timestamp::from_nanosecond(self.now.into()).unwrap();
        jiff::tz::Offset::UTC.to_datetime(time).date()
    }

    fn is_past(&self, cutoff: Option<TimeOfDay>) -> bool {
        let minutes = |it: TimeOfDay| it.hour() as u64 * 60 + it.minute() as u64;
        cutoff.is_some_and(|it| self.now % DAY / MINUTE >= minutes(it))
    }

    fn passed(&self) -> [bool; 2] {
        [self.settings.approval_cutoff, self.settings.recycle_cutoff].map(|it| self.is_past(it))
    }

    fn enforce_cutoffs(&mut self) {
        match self.passed() {
            [true, _] => self.close(),
            [_, true] => {
                self.all_in(Stage::Recycling).into_iter().for_each(|n| self.end(n, "blocked"))
            }
            _ => {}
        }
    }

    fn close(&mut self) {
        for n in 0..self.items.len() {
            match self.items[n].stage {
                Stage::Recycling => self.end(n, "blocked"),
                Stage::Awaiting => self.decline(n, "unapproved"),
                Stage::Ended => {}
            }
        }
        for name in self.caps.keys().filter(|_| self.has_moved) {
            let line = format!("balance {} {name}", self.today());
            let held = self.held.iter().filter(|&((owner, _), &qty)| owner == name && qty != 0);
            let held =
                held.filter_map(|((_, symbol), _)| Some(format!("{line} {}", symbol.as_ref()?)));
            self.lines.extend([line.clone()].into_iter().chain(held));
        }
        self.has_moved = false;
    }

    fn all_in(&self, stage: Stage) -> Vec<usize> {
        (0..self.items.len()).filter(|&n| self.items[n].stage == stage).collect()
    }

    fn say(&mut self, what: &str, n: usize, reason: &str) {
        let Entry { from, id, .. } = &self.items[n];
        self.lines.push(format!("{what} {from} {id} {reason}").trim_end().to_owned());
    }

    fn end(&mut self, n: usize, reason: &str) {
        self.items[n].stage = Stage::Ended;
        self.say("dropped", n, reason);
    }

    fn decline(&mut self, n: usize, reason: &str) {
        self.end(n, if self.items[n].issuer.is_some() { "held_back" } else { reason });
    }

    fn has(&self, who: &Participant, symbol: Option<&Symbol>) -> i128 {
        self.held.get(&(who.clone(), symbol.cloned())).copied().unwrap_or(0)
    }

    fn add(&mut self, who: &Participant, symbol: Option<&Symbol>, change: i128) {
        *self.held.entry((who.clone(), symbol.cloned())).or_default() += change;
        self.has_moved = true;
    }

    fn obstacle(&self, n: usize) -> Option<&'static str> {
        let it = &self.items[n];
        if it.securities.as_ref().is_some_and(|(s, qty)| self.has(&it.from, Some(s)) < *qty) {
            return Some("position");
        }
        (it.amount - self.has(&it.to, None) > self.caps[&it.to]).then_some("debit_cap")
    }

    fn attempt(&mut self, n: usize) {
        if let Some(obstacle) = self.obstacle(n) {
            self.items[n].stage = Stage::Recycling;
            self.say("blocked", n, obstacle);
            if self.is_past(self.settings.recycle_cutoff) {
                self.end(n, "blocked");
            }
            return;
        }
        let it = self.items[n].clone();
        self.add(&it.from, None, it.amount);
        self.add(&it.to, None, -it.amount);
        if let Some((symbol, qty)) = &it.securities {
            self.add(&it.from, Some(symbol), -qty);
            self.add(&it.to, Some(symbol), *qty);
        }
        self.items[n].stage = Stage::Ended;
        self.say("posted", n, "");
    }

    fn recycle(&mut self) {
        let free =
            self.all_in(Stage::Recycling).into_iter().filter(|&n| self.obstacle(n).is_none());
        if let Some(n) = free.min_by_key(|&n| Reverse(self.items[n].amount)) {
            self.attempt(n);
            self.recycle();
        }
    }

    fn approve(&mut self, n: usize) {
        self.items[n].is_approved = true;
        self.say("approved", n, "");
        self.attempt(n);
        self.recycle();
    }

    fn known(&self, who: &Participant) -> Checked {
        unless(!self.caps.contains_key(who), "unknown_account")
    }

    fn open(&self) -> Checked {
        unless(self.is_past(self.settings.approval_cutoff), "depository_closed")
    }

    fn price(&self, symbol: &Symbol) -> Checked<Option<Price>> {
        self.prices.get(symbol).copied().ok_or("unknown_symbol")
    }

    fn find(&self, from: &Participant, id: &Id) -> Checked<usize> {
        self.items.iter().position(|it| it.from == *from && it.id == *id).ok_or("unknown_item")
    }

    fn ground(&self, it: &Entry, price: Option<Price>) -> Option<&'static str> {
        let reaches = |bound: Option<Money>| bound.is_some_and(|bound| it.amount >= bound.nanos());
        let limit = |from| self.limits.get(&(it.to.clone(), from)).copied().flatten();
        let (own, global) = (limit(Some(it.from.clone())), limit(None));
        let DepositorySettings { delivery_threshold, payment_threshold, .. } = self.settings;
        let value = it.securities.as_ref().zip(price).map(|(it, at)| it.1 * i128::from(at.nanos()));
        let over =
            self.settings.overvalued_percent.map(|it| i128::from(it.nanos() / 1_000_000_000));
        if it.issuer.is_some() {
            self.is_contingency.then_some("contingency")
        } else if it.amount == 0 {
            None
        } else if reaches(if it.securities.is_some() {
            delivery_threshold
        } else {
            payment_threshold
        }) {
            Some("threshold")
        } else if reaches(own) {
            Some("counterparty_limit")
        } else if own.is_none() && reaches(global) {
            Some("global_limit")
        } else if value
            .zip(over)
            .is_some_and(|(value, over)| it.amount * 100 >= value * (100 + over))
        {
            Some("overvalued")
        } else {
            self.is_past(self.settings.late_cutoff).then_some("late")
        }
    }

    fn take(&mut self, it: Entry) -> Checked {
        self.known(&it.from).and(self.known(&it.to))?;
        let price = it.securities.as_ref().map(|it| self.price(&it.0)).transpose()?.flatten();
        unless(it.from == it.to, "same_account")?;
        unless(it.securities.as_ref().is_some_and(|it| it.1 == 0), "zero_quantity")?;
        in_range(it.amount)?;
        unless(it.securities.is_none() && it.amount == 0, "zero_amount")?;
        unless(self.find(&it.from, &it.id).is_ok(), "duplicate_id")?;
        self.open()?;
        let (n, ground) = (self.items.len(), self.ground(&it, price));
        self.items.push(it);
        self.say("instructed", n, "");
        match ground {
            Some(ground) => self.say("awaiting", n, ground),
            None => self.attempt(n),
        }
        Ok(())
    }

    fn act(&mut self, action: &DepositoryAction) -> Checked {
        use DepositoryAction as A;
        let entry = |from: &Participant, id: &Id, to: &Participant, amount| Entry {
            from: from.clone(),
            id: id.clone(),
            to: to.clone(),
            amount,
            securities: None,
            issuer: None,
            stage: Stage::Awaiting,
            is_approved: false,
        };
        match action {
            A::Settings(settings) => {
                self.settings = *settings;
                self.enforce_cutoffs();
            }
            A::Account { participant, debit_cap, .. } => {
                in_range(debit_cap.nanos())?;
                unless(-self.has(participant, None) > debit_cap.nanos(), "cap_under_debit")?;
                self.caps.insert(participant.clone(), debit_cap.nanos());
            }
            A::MoneyMarket(paper) => {
                self.prices.insert(paper.symbol.clone(), Some(paper.face));
                self.papers.insert(paper.symbol.clone(), paper.clone());
            }
            A::Deposit { participant, asset: Asset::Cash(amount), .. } => {
                self.known(participant).and(in_range(amount.nanos()))?;
                unless(amount.nanos() == 0, "zero_amount")?;
                self.add(participant, None, amount.nanos());
            }
            A::Deposit { participant, asset: Asset::Securities(symbol, qty), .. } => {
                self.known(participant).and(self.price(symbol))?;
                unless(qty.0 == 0, "zero_quantity")?;
                self.add(participant, Some(symbol), qty.0.into());
            }
            A::Contingency { is_active, .. } => self.is_contingency = *is_active,
            A::Limit { participant, from, amount, .. } => {
                self.known(participant).and(self.known(from.as_ref().unwrap_or(participant)))?;
                unless(from.as_ref() == Some(participant), "same_account")?;
                in_range(amount.map_or(0, Money::nanos))?;
                self.limits.insert((participant.clone(), from.clone()), *amount);
            }
            A::Deliver { participant, id, to, symbol, qty, amount, .. } => {
                let securities = Some((symbol.clone(), qty.0.into()));
                self.take(Entry { securities, ..entry(participant, id, to, amount.nanos()) })?;
            }
            A::PaymentOrder { participant, id, to, amount, .. } => {
                self.take(entry(participant, id, to, amount.nanos()))?;
            }
            A::Present { participant, id, symbol, qty, .. } => {
                self.known(participant).and(self.price(symbol))?;
                let paper = self.papers.get(symbol).ok_or("not_matured")?;
                unless(self.today() < paper.maturity, "not_matured")?;
                let amount = i128::from(paper.face.nanos()) * i128::from(qty.0);
                self.take(Entry {
                    securities: Some((symbol.clone(), qty.0.into())),
                    issuer: Some(paper.issuer.to_string()),
                    ..entry(participant, id, &paper.paying_agent, amount)
                })?;
            }
            A::Approve { participant, from, id, .. } | A::Refuse { participant, from, id, .. } => {
                self.known(participant).and(self.known(from)).and(self.open())?;
                let n = self.find(from, id)?;
                unless(from == participant, "not_receiver")?;
                unless(self.items[n].to != *participant, "unknown_item")?;
                unless(self.items[n].is_approved, "already_approved")?;
                match (self.items[n].stage, action) {
                    (Stage::Ended, _) => return Err("item_ended"),
                    (Stage::Recycling, _) => return Err("not_awaiting"),
                    (_, A::Approve { .. }) => self.approve(n),
                    _ => self.decline(n, "refused"),
                }
            }
            A::ApproveMaturities { participant, issuer, .. } => {
                self.known(participant).and(self.open())?;
                let mut waiting = self.all_in(Stage::Awaiting);
                waiting.retain(|&n| {
                    let is_wanted = |it: &str| issuer.as_ref().is_none_or(|x| x.as_str() == it);
                    self.items[n].to == *participant
                        && self.items[n].issuer.as_deref().is_some_and(is_wanted)
                });
                unless(waiting.is_empty(), "not_awaiting")?;
                waiting.sort_by_key(|&n| Reverse(self.items[n].amount));
                waiting.into_iter().for_each(|n| self.approve(n));
            }
            A::Cancel { participant, id, .. } => {
                self.known(participant).and(self.open())?;
                let n = self.find(participant, id)?;
                unless(self.items[n].stage == Stage::Ended, "item_ended")?;
                self.end(n, "cancelled");
            }
            other => panic!("the model has no {other:?}"),
        }
        Ok(())
    }
}
