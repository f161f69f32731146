//! ISE Rule 716(d): a member trades with its customer's block, after the crowd has had its say.

use tapebook::{
    CancelReason, Capacity, Order, OrderNumber, Phase, Price, Qty, Rule, Side, TimeInForce,
};

use super::allocation::{Sharing, WHOLE};
use super::book::{Role, rank, total};
use super::phases::later;
use super::{Faults, Instrument, Live, Model, Name, Outcome};

impl Instrument {
    fn block(&self) -> Option<&Live> {
        self.orders.iter().find(|it| it.role == Role::Block)
    }

    /// The orders and indications that would trade with `block`, by price and then time.
    fn crowd(&self, block: &Live) -> Vec<Live> {
        let answers = |it: &&Live| {
            it.side != block.side
                && (it.is_on_the_book() || it.role == Role::Indication)
                && it.price.is_some_and(|price| block.reaches(price))
        };
        let mut crowd = Vec::from_iter(self.orders.iter().filter(answers).cloned());
        crowd.sort_by_key(|it| it.price.map(|price| rank(it.side, price)));
        crowd
    }
}

impl Model {
    pub(super) fn check_block(&self, order: &Order, faults: &mut Faults) {
        self.check_id(order, faults);
        let Some(book) = self.matched_here(&order.symbol, faults) else { return };
        self.check_for_crowd(&book, order, faults);
        faults.add_if(order.price.is_none(), "bad_terms");
        faults.add_if(order.qty < book.settings.facilitation.min_qty, "not_a_block");
        faults.add_if(book.block().is_some(), "exposure_under_way");
        if let Some((price, best)) = order.price.zip(book.best_shown(order.side)) {
            let is_behind = rank(order.side, price) > rank(order.side, best);
            faults.add_if(is_behind, "bad_facilitation_price");
        }
    }

    pub(super) fn check_indication(&self, order: &Order, faults: &mut Faults) {
        self.check_id(order, faults);
        let Some(book) = self.matched_here(&order.symbol, faults) else { return };
        let Some(block) = book.block().filter(|it| it.side != order.side) else {
            self.check_for_crowd(&book, order, faults);
            return faults.add_if(true, "no_exposure");
        };
        let ranked = |price: Price| rank(order.side, price);
        let stated = block.price.expect("a block has a price");
        let price = order.price.unwrap_or(stated);
        self.check_for_crowd(&book, order, faults);
        self.check_limits(&book, &Live::of(&order.clone().limit(price)), |_| false, faults);
        let is_between = ranked(price) < ranked(stated)
            && book.best_shown(order.side).is_some_and(|best| ranked(best) < ranked(price));
        faults.add_if(order.qty > block.open || price != stated && !is_between, "bad_indication");
    }

    fn check_for_crowd(&self, book: &Instrument, order: &Order, faults: &mut Faults) {
        self.check_entry(book, order, faults);
        faults.add_if(!book.settings.facilitation.is_offered, "not_offered");
        faults.add_if(order.tif != TimeInForce::Day || order.terms.is_some(), "bad_terms");
        faults.add_if(book.phase != Phase::Continuous, "not_continuous");
        if order.price.is_some() {
            self.check_limits(book, &Live::of(order), |_| false, faults);
        }
        self.check_open_orders(&order.participant, 0, 1, faults);
    }

    /// Takes in a block or an indication, and shows it to the crowd.
    pub(super) fn expose(&mut self, order: &Order, role: Role) {
        self.order_ids_today.push((order.participant.clone(), order.id.clone()));
        let at = self.find_or_list(&order.symbol);
        let book = &mut self.instruments[at];
        let price = order.price.or_else(|| book.block()?.price).expect("it was checked");
        let until =
            *book.exposed_until.get_or_insert(later(self.now, book.settings.facilitation.exposure));
        let mut new = Live { role, ..Live::of(&order.clone().limit(price)) };
        if role == Role::Block {
            new.capacity = Capacity::Customer;
        }
        new.name.number = self.next_order_number();
        self.report_accepted(at, &new);
        self.report(Outcome::Exposed {
            is_block: role == Role::Block,
            order: new.name.clone(),
            symbol: order.symbol.clone(),
            side: order.side,
            qty: order.qty,
            price,
            until,
        });
        self.instruments[at].rest(new);
    }

    /// Cancels an exposure that has lost its block, or its continuous trading.
    pub(super) fn drop_broken_exposure(&mut self, at: usize) {
        let book = &self.instruments[at];
        if book.block().is_none() || book.phase != Phase::Continuous {
            self.end_exposure(at, CancelReason::ExposureEnded);
        }
    }

    fn end_exposure(&mut self, at: usize, reason: CancelReason) {
        self.instruments[at].exposed_until = None;
        for order in self.instruments[at].by_number(|it| it.role != Role::Order) {
            self.withdraw(at, order.name.number, reason);
        }
    }

    pub(super) fn execute_block_if_due(&mut self, at: usize) {
        let book = &self.instruments[at];
        let Some(block) = book.block().filter(|_| book.exposed_until == Some(self.now)).cloned()
        else {
            return;
        };
        let (stated, lot) = (block.price.expect("it has one"), u128::from(book.settings.lot.0));
        let percent = book.settings.facilitation.guarantee.nanos() as u128;
        let (level, better): (Vec<_>, Vec<_>) =
            book.crowd(&block).into_iter().partition(|it| it.price == block.price);
        let better_fills_all = total(better.iter().map(|it| it.open)) >= block.open;

        let mut left = block.open;
        for line in better.chunk_by(|a, b| a.price == b.price) {
            let mut it = Sharing::new(line.iter().map(|it| it.open), left, lot);
            it.customers(line, Rule::FacilitationBetter);
            it.by_size(Rule::FacilitationBetter);
            for (place, qty, rule) in it.shares {
                let is_protected = line[place].is_customer() && !better_fills_all;
                let price = line[place].price.filter(|_| !is_protected).unwrap_or(stated);
                left -= self.fill_block(at, &block, Some(&line[place]), price, qty, rule);
            }
        }

        let mut it = Sharing::new(level.iter().map(|it| it.open), left, lot);
        it.customers(&level, Rule::FacilitationCustomer);
        for (place, qty, rule) in it.shares {
            left -= self.fill_block(at, &block, Some(&level[place]), stated, qty, rule);
        }
        let guarantee = Qty((u128::from(block.open.0) * percent / WHOLE / lot * lot) as u64);
        let guarantee = guarantee.min(left);
        left -= self.fill_block(at, &block, None, stated, guarantee, Rule::FacilitationGuarantee);
        let others = Vec::from_iter(level.iter().filter(|it| !it.is_customer()));
        let mut it = Sharing::new(others.iter().map(|it| it.open), left, lot);
        it.by_size(Rule::FacilitationCrowd);
        for (place, qty, rule) in it.shares {
            left -= self.fill_block(at, &block, Some(others[place]), stated, qty, rule);
        }
        self.fill_block(at, &block, None, stated, left, Rule::FacilitationRest);

        self.end_exposure(at, CancelReason::Unfilled);
        self.settle(at);
    }

    /// Trades `qty` of the block with an order, or with `None` the member, and returns it.
    fn fill_block(
        &mut self,
        at: usize,
        block: &Live,
        with: Option<&Live>,
        price: Price,
        qty: Qty,
        rule: Rule,
    ) -> Qty {
        if qty > Qty::ZERO {
            let member = Name { number: OrderNumber(0), ..block.name.clone() };
            let other = with.map_or(&member, |it| &it.name);
            let pair =
                if block.side == Side::Buy { [&block.name, other] } else { [other, &block.name] };
            self.trade(at, pair, price, qty, Some(block.side), rule);
            for order in with.into_iter().chain([block]) {
                self.instruments[at].fill_from_reserve(order.name.number, qty);
            }
        }
        qty
    }
}
