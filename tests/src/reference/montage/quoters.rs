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
        (self.auto_refresh, self.watches, self.last_inside) = Default::default();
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

    /// Starts and stops the penalty's clocks. Tells whether it closed a quote.
    pub(in crate::reference) fn watch_makers(&mut self, at: usize) -> bool {
        let mut makers = Vec::from_iter(self.members.iter().map(|it| it.participant.clone()));
        makers.retain(|it| self.is(it, ParticipantKind::MarketMaker) && !self.killed.contains(it));
        let book = &mut self.instruments[at];
        let rules = book.settings.montage;
        book.watches.retain(|it| makers.contains(&it.maker) && rules.penalty != Penalty::Off);
        for (place, &side) in Side::ALL.iter().enumerate() {
            book.last_inside[place] = book.inside(side).or(book.last_inside[place]);
            for maker in makers.iter().filter(|_| rules.penalty != Penalty::Off) {
                if let Some(last) = book.own_best(maker, side) {
                    book.watches.retain(|it| (&it.maker, it.side) != (maker, side));
                    book.watches.push(Watch { maker: maker.clone(), side, last, due: None });
                }
            }
        }
        book.watches.sort_by_key(|it| (it.maker.clone(), it.side == Side::Sell));
        if book.phase != Phase::Continuous {
            book.watches.iter_mut().for_each(|it| it.due = None);
            return false;
        }
        let is_new = |it: &Watch| it.due.is_none() && book.own_best(&it.maker, it.side).is_none();
        let Some(place) = book.watches.iter().position(is_new) else { return false };
        let closes = rules.penalty == Penalty::Close;
        let wait = if closes { rules.penalty_close } else { rules.penalty_wait };
        book.watches[place].due = Some(later(self.now, wait));
        let maker = book.watches[place].maker.clone();
        for &side in Side::ALL.iter().filter(|_| closes) {
            if let Some(old) = self.instruments[at].quote_of(&maker, side) {
                self.withdraw(at, old.name.number, CancelReason::Closed);
            }
        }
        true
    }

    pub(in crate::reference) fn penalise(&mut self, at: usize) {
        for place in 0..self.instruments[at].watches.len() {
            let book = &mut self.instruments[at];
            let is_due = book.watches[place].due.take_if(|due| *due <= self.now).is_some();
            let watch = book.watches[place].clone();
            let reason = match book.settings.montage.penalty {
                Penalty::Close => RequoteReason::Reopened,
                _ => RequoteReason::Penalty,
            };
            if let Some(price) = book.penalty_price(&watch).filter(|_| is_due) {
                let new = QuoteSide::new(price, book.settings.round_lot);
                self.requote(at, &watch.maker, watch.side, new, reason);
            }
        }
    }
}
