//! The tiers at one price, with every lot of shares as an entry of its own.

use std::cmp::Reverse;

use tapebook::{Change, OrderNumber, ParticipantKind, Price, Qty, Ranking, Rule};

use crate::reference::{Live, Model};

/// Shares of one order that have one time.
struct Entry {
    number: OrderNumber,
    qty: Qty,
    is_reserve: bool,
    rule: Rule,
}

impl Model {
    /// What `order` would meet at `price`, in its turn.
    fn ranked(&self, at: usize, order: &Live, price: Price) -> Vec<Entry> {
        let to = order.address.as_ref().map(|it| &it.to);
        let ranking = order.terms.ranking.unwrap_or_default();
        let mut entries = Vec::new();
        for resting in &self.instruments[at].orders {
            let owner = &resting.name.participant;
            let is_there = resting.side != order.side && resting.price == Some(price);
            if !is_there || resting.shown() == Qty::ZERO || to.is_some_and(|to| to != owner) {
                continue;
            }
            let shown = resting.lots().into_iter().map(|(time, qty)| (false, time, qty));
            for (is_reserve, time, qty) in shown.chain([(true, resting.time, resting.unshown)]) {
                let is_principal = self.is(owner, ParticipantKind::Utp) && !resting.is_customer();
                let (tier, rule) = match () {
                    () if *owner == order.name.participant && !order.terms.skip_own => {
                        (0, Rule::OwnInterest)
                    }
                    () if is_principal => (2, Rule::UtpPrincipal),
                    () if is_reserve => (1, Rule::Reserve),
                    () => (1, Rule::Displayed),
                };
                let rule = if to.is_some() { Rule::Preferenced } else { rule };
                let charges = ranking == Ranking::Fees && self.role(owner).access_fee;
                let size = (ranking == Ranking::Size).then(|| resting.shown());
                let entry = Entry { number: resting.name.number, qty, is_reserve, rule };
                entries.push(((tier, is_reserve && tier < 2, charges, Reverse(size), time), entry));
            }
        }
        entries.sort_by_key(|(key, _)| *key);
        entries.into_iter().map(|(_, entry)| entry).filter(|it| it.qty > Qty::ZERO).collect()
    }

    /// Trades or delivers all that `order` can at `price`, and then refreshes what it hit.
    pub(in crate::reference) fn trade_by_tier(
        &mut self,
        at: usize,
        order: &mut Live,
        price: Price,
    ) {
        let mut hit = Vec::new();
        for Entry { number, qty, is_reserve, rule } in self.ranked(at, order, price) {
            let qty = qty.min(order.open);
            if qty == Qty::ZERO {
                break;
            }
            let resting = self.instruments[at].order(number).clone();
            self.instruments[at].note_hit(&resting.name);
            let sender = self.role(&order.name.participant);
            let is_delivered = self.role(&resting.name.participant).order_delivery
                || sender.order_delivery && sender.kind == Some(ParticipantKind::Utp);
            if is_delivered {
                self.deliver(at, order, resting.name.clone(), price, qty, rule);
            } else {
                self.cross(at, order, &resting.name, price, qty, rule);
            }
            if is_reserve {
                self.instruments[at].fill_from_reserve(number, qty);
            } else {
                self.instruments[at].fill(number, qty);
            }
            if !hit.contains(&number) {
                hit.push(number);
            }
        }
        hit.into_iter().for_each(|number| self.refresh(at, number));
    }

    fn refresh(&mut self, at: usize, number: OrderNumber) {
        let book = &mut self.instruments[at];
        let is_low = |it: &&Live| it.shown() < book.settings.round_lot && it.unshown > Qty::ZERO;
        let has_reserve = |it: &&Live| it.terms.display_qty > Some(Qty::ZERO);
        let Some(mut order) = book.find(number).filter(is_low).filter(has_reserve).cloned() else {
            return;
        };
        let size = order.terms.refresh_qty.unwrap_or(book.settings.montage.default_refresh);
        let (size, time) = (size.min(order.unshown), book.next_time());
        order.added.push((time, size));
        order.unshown -= size;
        *book.order(number) = order.clone();
        book.drop_spent_lots(number);
        self.report_change(at, &order, Change::Replenished);
    }

    /// Makes an order larger where it stands.
    pub(in crate::reference) fn grow(&mut self, at: usize, number: OrderNumber, open: Qty) {
        let time = self.instruments[at].next_time();
        let order = self.instruments[at].order(number);
        let more = open - order.open;
        order.open = open;
        match order.terms.display_qty {
            Some(_) => order.unshown += more,
            None => order.added.push((time, more)),
        }
        let order = order.clone();
        self.instruments[at].drop_spent_lots(number);
        self.report_amended(at, &order, true);
        self.refresh(at, number);
    }
}
