//! NASD Rule 4710(b)(1)(B): who is next in line at the best price.

use std::cmp::Reverse;

use super::slices::{Shape, slices};
use crate::accounts::AccountIx;
use crate::book::{Kind, Level, OrderSlot};
use crate::market::Working;
use crate::reducer::matching::by_side;
use crate::reducer::resting::Place;
use crate::{Capacity, Event, ParticipantKind, Price, Qty, Ranking, Rule, State, Terms};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tier {
    OwnDisplayed,
    OwnReserve,
    Displayed,
    Reserve,
    UtpPrincipal,
}

impl Tier {
    fn rule(self) -> Rule {
        match self {
            Self::OwnDisplayed | Self::OwnReserve => Rule::OwnInterest,
            Self::Displayed => Rule::Displayed,
            Self::Reserve => Rule::Reserve,
            Self::UtpPrincipal => Rule::UtpPrincipal,
        }
    }
}

/// A place in line. The fields are in the order of their precedence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    tier: Tier,
    charges_fee: bool,
    size: Reverse<Qty>,
    arrival: u64,
}

/// Shares with one place in line.
struct Piece {
    rank: Rank,
    slot: OrderSlot,
    qty: Qty,
    is_reserve: bool,
}

impl State {
    fn line_up(&self, level: &Level, incoming: &Working, only: Option<AccountIx>) -> Vec<Piece> {
        let terms = incoming.terms().unwrap_or(&Terms::NONE);
        let ranking = terms.ranking.unwrap_or_default();
        // `ahead` is the shares so far that only the order's own participant's can still outrank.
        let (mut line, mut ahead) = (Vec::<Piece>::with_capacity(8), Qty::ZERO);
        for slot in
            self.books.queue(level).filter(|&it| only.is_none_or(|to| to == self.books[it].owner))
        {
            let is_own = self.books[slot].owner == incoming.entry.owner && !terms.skip_own;
            if ahead >= incoming.entry.open && !is_own {
                continue;
            }
            let order = self.peek(Place::Shown(slot));
            let (entry, role) = (order.entry, self.accounts[order.entry.owner].role);
            let [displayed, reserve] = match is_own {
                true => [Tier::OwnDisplayed, Tier::OwnReserve],
                false if role.is(ParticipantKind::Utp) && entry.capacity != Capacity::Customer => {
                    [Tier::UtpPrincipal; 2]
                }
                false => [Tier::Displayed, Tier::Reserve],
            };
            let charges_fee = ranking == Ranking::Fees && role.access_fee;
            let size = Reverse(if ranking == Ranking::Size { entry.open } else { Qty::ZERO });
            let piece = |tier, arrival, qty, is_reserve| Piece {
                rank: Rank { tier, charges_fee, size, arrival },
                slot,
                qty,
                is_reserve,
            };
            line.extend(
                slices(order).map(|slice| piece(displayed, slice.arrival, slice.qty, false)),
            );
            if displayed <= Tier::Displayed && !charges_fee && ranking != Ranking::Size {
                let oldest = line.last().filter(|it| it.rank.arrival == entry.arrival);
                ahead += oldest.map_or(Qty::ZERO, |it| it.qty);
            }
            if order.open > entry.open {
                line.push(piece(reserve, entry.arrival, order.open - entry.open, true));
            }
        }
        line.sort_by_key(|piece| piece.rank);
        line
    }

    /// Trades an order at the best displayed price: with everyone there, or with `only` one.
    #[inline(never)]
    pub(crate) fn trade_montage(
        &mut self,
        order: &mut Working,
        only: Option<AccountIx>,
        events: &mut Vec<Event>,
    ) {
        let Some(level) = self.books.best(order.side.opposite()) else { return };
        let (price, line) = (level.price, self.line_up(level, order, only));
        // An order in several pieces keeps its slot until the last of them has had its turn.
        let mut shapes = Vec::<(OrderSlot, Shape)>::new();
        for Piece { rank, slot, qty: size, is_reserve } in line {
            let qty = size.min(order.entry.open);
            if qty == Qty::ZERO {
                break;
            }
            let rule = if only.is_some() { Rule::Preferenced } else { rank.tier.rule() };
            self.because(|state| {
                let ranking = order.terms().and_then(|terms| terms.ranking).unwrap_or_default();
                let (name, what) = (state.named_at(Place::Shown(slot)), if is_reserve { "reserve" } else { "displayed" });
                let (tier, left) = (rank.tier.rule(), order.entry.open - qty);
                format!("{name}: next in the tier {tier} by {ranking}, with {size} {what}; takes {qty}, leaving {left}")
            });
            self.execute_or_deliver(order, slot, (price, qty), rule, events);
            let resting = self.peek(Place::Shown(slot));
            if resting
                .extra
                .is_none_or(|extra| extra.reserve == Qty::ZERO && extra.added.is_empty())
            {
                self.fill(Place::Shown(slot), qty);
                continue;
            }
            let known =
                shapes.iter().rposition(|&(other, _)| other == slot).unwrap_or(shapes.len());
            if known == shapes.len() {
                shapes.push((slot, Shape::of(resting)));
            }
            shapes[known].1.trade((!is_reserve).then_some(rank.arrival), qty);
        }
        shapes.into_iter().for_each(|(slot, shape)| self.refresh(slot, shape, events));
    }

    /// Sees to all of one execution but the resting order's size.
    fn execute_or_deliver(
        &mut self,
        order: &mut Working,
        slot: OrderSlot,
        (price, qty): (Price, Qty),
        rule: Rule,
        events: &mut Vec<Event>,
    ) {
        let (ix, side, resting) = (order.instrument(), order.side.side(), &self.books[slot]);
        let (maker, is_quote) =
            ((resting.owner, self.order_ref(resting)), resting.kind == Kind::Quote);
        if is_quote {
            self.equity_mut(ix).hit_quotes.push((maker.0, side.opposite(), price));
        }
        let (sender, recipient) =
            (self.accounts[order.entry.owner].role, self.accounts[maker.0].role);
        if recipient.order_delivery || (sender.order_delivery && sender.is(ParticipantKind::Utp)) {
            self.deliver(order, maker.1, (price, qty), rule, events);
        } else {
            let taker = self.fill_incoming(order, qty);
            self.record_trade(
                ix,
                by_side(side, taker, maker),
                (price, qty),
                Some(side),
                rule,
                events,
            );
        }
    }
}
