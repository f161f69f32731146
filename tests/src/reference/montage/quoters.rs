//! Keeping a quote alive: Auto Quote Refresh and the two penalties.

use tapebook::{
    CancelReason, Id, Participant, ParticipantKind, Penalty, Phase, Price, Qty, QuoteSide,
    RequoteReason, Side, Timestamp,
};

use crate::reference::book::rank;
use crate::reference::phases::later;
use crate::reference::quotes::side_of_quote;
use crate::reference::{Instrument, Model, Name, Outcome};

/// A side on which a market maker has shown a round lot today.
#[derive(Clone)]
pub struct Watch {
    maker: Participant,
    side: Side,
    last: Price,
    pub due: Option<Timestamp>,
}

impl Watch {
    fn is_on(&self, maker: &Participant, side: Side) -> bool {
        self.side == side && self.maker == *maker
    }
}

/// The price of this rank on `side`, if there is one.
fn priced(side: Side, rank: i128) -> Option<Price> {
    i64::try_from(if side == Side::Buy { -rank } else { rank }).ok().map(Price::from_nanos)
}

impl Instrument {
    /// Notes that shares of `name` are about to go, if it is a resting side of a quote.
    pub(in crate::reference) fn note_hit(&mut self, name: &Name) {
        let Some(order) = self.find(name.number).filter(|_| name.id == Id::QUOTE) else { return };
        if let Some(price) = order.price.filter(|_| self.settings.montage.is_on) {
            self.hits.push((name.participant.clone(), order.side, price));
        }
    }

    pub(in crate::reference) fn forget_quoters(&mut self) {
        (self.auto_refresh, self.watches, self.last_inside, self.last_look) = Default::default();
    }

    pub(in crate::reference) fn is_watching(&self, maker: &Participant) -> bool {
        self.watches.iter().any(|it| it.maker == *maker)
    }

    /// Notes the best price at which `maker` shows a round lot, which stops that side's clock.
    fn note_best(&mut self, maker: Participant, side: Side, last: Price) {
        self.watches.retain(|it| !it.is_on(&maker, side));
        self.watches.push(Watch { maker, side, last, due: None });
        self.watches.sort_by_key(|it| (it.maker.clone(), it.side == Side::Sell));
    }

    fn own_best(&self, maker: &Participant, side: Side) -> Option<Price> {
        self.montage(side).into_iter().find(|it| it.1.as_ref() == Some(maker)).map(|it| it.0)
    }

    fn penalty_price(&self, Watch { side, last, .. }: &Watch) -> Option<Price> {
        let ranked = |price| rank(*side, price);
        let [step, tick] = [self.settings.montage.penalty_step, self.settings.tick]
            .map(|it| i128::from(it.nanos()));
        let inside = self.last_inside[usize::from(*side == Side::Sell)].unwrap_or(*last);
        if self.settings.montage.penalty == Penalty::Close {
            return Some(self.montage(*side).last().map_or(*last, |line| line.0));
        }
        let mut new = ranked(inside).max(ranked(*last)) + step;
        if let Some(other) = self.inside(side.opposite()).map(ranked).filter(|&it| new <= it) {
            new = other + step;
        }
        let rounded_up = |nanos: i128| (nanos + tick - 1).div_euclid(tick) * tick;
        let price = priced(*side, rounded_up(new).min(i128::from(i64::MAX) / tick * tick))?;
        Some(price.max(priced(Side::Sell, rounded_up(step))?))
    }
}

impl Model {
    pub(in crate::reference) fn refresh_quotes(&mut self, at: usize) -> bool {
        let (hits, mut done) = (std::mem::take(&mut self.instruments[at].hits), Vec::new());
        for (maker, side, price) in hits.iter().cloned() {
            let book = &self.instruments[at];
            let is_spent =
                book.quote_of(&maker, side).is_none_or(|it| it.open < book.settings.round_lot);
            if let Some(&(_, interval, qty)) = book.auto_refresh.iter().find(|it| it.0 == maker)
                && let Some(price) = priced(side, rank(side, price) + i128::from(interval.nanos()))
                && (price > Price::ZERO && price.nanos() % book.settings.tick.nanos() == 0)
                && (is_spent && !done.contains(&(maker.clone(), side)))
            {
                self.requote(
                    at,
                    &maker,
                    side,
                    QuoteSide::new(price, qty),
                    RequoteReason::AutoRefresh,
                );
                done.push((maker, side));
            }
        }
        self.instruments[at].hits.clear();
        !hits.is_empty()
    }

    fn requote(
        &mut self,
        at: usize,
        maker: &Participant,
        side: Side,
        new: QuoteSide,
        reason: RequoteReason,
    ) {
        let book = &self.instruments[at];
        let (old, symbol) = (book.quote_of(maker, side), book.symbol.clone());
        if book.overflows(side, Qty::ZERO, new.qty) || self.killed.contains(maker) {
            return;
        }
        let (order, QuoteSide { price, qty, .. }) = (side_of_quote(maker, side, new), new);
        self.report(Outcome::Requoted {
            participant: maker.clone(),
            symbol,
            side,
            price,
            qty,
            reason,
        });
        if let Some(old) = old {
            self.withdraw(at, old.name.number, CancelReason::Replaced);
        }
        self.accept(at, order);
    }

    fn owes_quotes(&self, participant: &Participant) -> bool {
        self.is(participant, ParticipantKind::MarketMaker) && !self.killed.contains(participant)
    }

    /// Starts and stops the penalty's clocks. Tells whether the earlier penalty closed a maker.
    pub(in crate::reference) fn watch_makers(&mut self, at: usize) -> bool {
        let mut watches = std::mem::take(&mut self.instruments[at].watches);
        watches.retain(|it| self.owes_quotes(&it.maker) || self.is_remembered(&it.maker));
        let mut names = Vec::from_iter(self.members.iter().map(|it| it.participant.clone()));
        names.retain(|name| self.owes_quotes(name) || watches.iter().any(|it| it.maker == *name));
        names.sort();
        names.dedup();

        let book = &mut self.instruments[at];
        book.watches = watches;
        let lines = [Side::Buy, Side::Sell].map(|side| book.montage(side));
        for (last, lines) in book.last_inside.iter_mut().zip(&lines) {
            *last = lines.first().map(|line| line.0).or(*last);
        }
        let both_sides = |name: &Participant| [Side::Buy, Side::Sell].map(|it| (name.clone(), it));
        let mut sides = Vec::from_iter(names.iter().flat_map(both_sides));
        self.overlook(at, &mut sides);

        let mut emptied = Vec::new();
        for (maker, side) in sides {
            let mut lines = lines[usize::from(side == Side::Sell)].iter();
            match lines.find(|line| line.1.as_ref() == Some(&maker)) {
                Some(&(last, ..)) => self.instruments[at].note_best(maker, side, last),
                None if self.run_clock(at, &maker, side) => emptied.push(maker),
                None => {}
            }
        }
        if self.instruments[at].settings.montage.penalty != Penalty::Close {
            return false;
        }
        for (maker, side) in emptied.iter().flat_map(both_sides) {
            if let Some(old) = self.instruments[at].quote_of(&maker, side) {
                self.withdraw(at, old.name.number, CancelReason::Closed);
            }
        }
        !emptied.is_empty()
    }

    /// Runs the clock of a watched side that is empty, or stops it if no penalty can come. Tells
    /// whether the clock has only now started.
    fn run_clock(&mut self, at: usize, maker: &Participant, side: Side) -> bool {
        let owes_quotes = self.owes_quotes(maker);
        let book = &mut self.instruments[at];
        let rules = book.settings.montage;
        let Some(watch) = book.watches.iter_mut().find(|it| it.is_on(maker, side)) else {
            return false;
        };
        if !owes_quotes || book.phase != Phase::Continuous || rules.penalty == Penalty::Off {
            watch.due = None;
            return false;
        }
        let closes = rules.penalty == Penalty::Close;
        let wait = if closes { rules.penalty_close } else { rules.penalty_wait };
        let starts = watch.due.is_none();
        watch.due.get_or_insert(later(self.now, wait));
        starts
    }

    /// Requotes each side whose time is up, if it is still empty.
    pub(in crate::reference) fn penalise(&mut self, at: usize) {
        for place in 0..self.instruments[at].watches.len() {
            let book = &mut self.instruments[at];
            if book.watches[place].due.take_if(|due| *due <= self.now).is_none() {
                continue;
            }
            let watch = book.watches[place].clone();
            let reason = match book.settings.montage.penalty {
                Penalty::Requote => RequoteReason::Penalty,
                Penalty::Close => RequoteReason::Reopened,
                _ => continue,
            };
            book.note_penalty(&watch.maker, watch.side);
            let is_empty = book.own_best(&watch.maker, watch.side).is_none();
            let round_lot = book.settings.round_lot;
            if let Some(price) = book.penalty_price(&watch)
                && is_empty
                && self.owes_quotes(&watch.maker)
            {
                let new = QuoteSide::new(price, round_lot);
                self.requote(at, &watch.maker, watch.side, new, reason);
            }
        }
    }
}
