//! Orders that an equity market holds off the book, and what those markets do between commands.

use tapebook::{OrderNumber, Phase, Price, Timestamp};

use super::{Instrument, Live, Model};

/// What an order waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wait {
    Answers,
    /// A market maker; with the price of its round part, if it is the end of a mixed lot.
    Rotation(Option<Price>),
    Improvement,
    Turn,
    OtherMarket,
}

impl Instrument {
    pub(super) fn find(&self, number: OrderNumber) -> Option<&Live> {
        self.orders.iter().find(|it| it.name.number == number)
    }

    /// The first to begin waiting comes first.
    pub(super) fn waiting(&self, wanted: impl Fn(Wait) -> bool) -> Vec<Live> {
        self.orders.iter().filter(|it| it.wait.is_some_and(&wanted)).cloned().collect()
    }

    pub(super) fn keep_waiting(&mut self, order: Live, wait: Wait) {
        self.rest(Live { wait: Some(wait), ..order });
    }

    pub(super) fn release(&mut self, number: OrderNumber) -> Live {
        Live { wait: None, ..self.take(number) }
    }

    pub(super) fn equity_times(&self) -> Vec<Timestamp> {
        let mut times = Vec::from_iter(self.deliveries.iter().map(|it| it.until));
        times.extend(self.watches.iter().filter_map(|it| it.due));
        times.extend(self.duties.iter().map(|it| it.due));
        times.extend(self.odd_lot_makers.iter().filter_map(|it| it.free_at));
        times.extend(self.announcement.as_ref().map(|it| it.until));
        times
    }
}

impl Model {
    /// Does the first thing that an equity market has left to do, and tells whether there was one.
    pub(super) fn equity_step(&mut self, at: usize) -> bool {
        let is_open = self.is_open();
        let book = &mut self.instruments[at];
        let (is_montage, is_shut) =
            (book.settings.montage.is_on, matches!(book.phase, Phase::Halted | Phase::Closed));
        if is_shut || !is_montage {
            book.duties.clear();
            book.messages.clear();
        }
        let is_over = book.phase == Phase::Closed || is_shut && !is_open;
        if is_over || !is_montage {
            book.forget_quoters();
            book.odd_lot_senders.clear();
        }
        book.odd_lot_makers.retain(|_| is_montage);
        if is_over || !book.settings.away_matching {
            book.away.clear();
        }
        self.withdraw_a_delivery(at)
            || self.end_a_wait(at)
            || self.refresh_quotes(at)
            || self.assign_an_odd_lot(at)
            || is_montage && !is_over && self.watch_makers(at)
    }

    /// Lets in the first order that has nothing left to wait for.
    fn end_a_wait(&mut self, at: usize) -> bool {
        let book = &mut self.instruments[at];
        let trades = book.phase == Phase::Continuous;
        let is_lost = book.waiting(|it| it == Wait::Improvement).is_empty();
        book.announcement.take_if(|_| is_lost || !trades || book.settings.eq_priority.is_none());
        let is_free = |order: &Live| match order.wait {
            Some(Wait::Improvement | Wait::Turn) => book.announcement.is_none(),
            Some(Wait::Rotation(_)) => !trades || !book.rotates(),
            Some(Wait::OtherMarket) => !trades || !book.is_better_away(order),
            Some(Wait::Answers) | None => false,
        };
        let Some(first) = book.waiting(|_| true).into_iter().find(is_free) else { return false };
        let order = book.release(first.name.number);
        self.admit(at, order);
        true
    }

    pub(super) fn run_equity_timers(&mut self, at: usize) {
        self.note_timers(at);
        self.instruments[at]
            .odd_lot_makers
            .iter_mut()
            .for_each(|it| _ = it.free_at.take_if(|due| *due <= self.now));
        while self.time_a_delivery_out(at) {}
        self.penalise(at);
        while self.judge_a_duty(at) {}
        if self.instruments[at].announcement.as_ref().is_some_and(|it| it.until <= self.now) {
            self.end_announcement(at);
        }
        self.settle(at);
    }
}
