//! NASD Rule 4710(b)(1)(B): who is next in line at the best price.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::iter::from_fn;

use super::SuperMontage;
use super::slices::{Shape, refresh, slices};
use crate::kernel::Kernel;
use crate::kernel::accounts::AccountIx;
use crate::kernel::book::{Entry, Kind, Level, OrderSlot};
use crate::kernel::indexes::{Group, QueueIndex};
use crate::kernel::resting::Place;
use crate::kernel::trades::by_side;
use crate::kernel::working::Working;
use crate::{Capacity, Event, ParticipantKind, Price, Qty, Ranking, Role, Rule, Terms};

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

/// The classes of a deep queue's index.
const FREE: u8 = 0;
const CHARGES_FEE: u8 = 1;
const UTP_PRINCIPAL: u8 = 2;

fn classify(entry: &Entry, role: Role) -> u8 {
    match role.is(ParticipantKind::Utp) && entry.capacity != Capacity::Customer {
        true => UTP_PRINCIPAL,
        false if role.access_fee => CHARGES_FEE,
        false => FREE,
    }
}

/// What an incoming order asks of the ranking.
#[derive(Clone, Copy)]
struct Wanted {
    qty: Qty,
    ranking: Ranking,
    /// Whose interest goes first.
    own: Option<AccountIx>,
    /// The one participant that it will trade with.
    only: Option<AccountIx>,
}

/// Enough of a deep queue's orders to hold all the shares that are next in line, by time.
fn within_reach(kernel: &Kernel, index: &QueueIndex, wanted: Wanted) -> Vec<OrderSlot> {
    let Wanted { mut qty, ranking, own, only } = wanted;
    let line = |group| index.in_line(group, ranking == Ranking::Size).peekable();
    let mut found = Vec::new();
    // Only an order's oldest shares are sure to rank ahead of all the orders after it.
    let mut take = |orders: &mut dyn Iterator<Item = OrderSlot>,
                    counts: &dyn Fn(OrderSlot) -> bool| {
        while qty > Qty::ZERO
            && let Some(slot) = orders.next()
        {
            let oldest = slices(kernel.peek(Place::Shown(slot))).last().filter(|_| counts(slot));
            qty -= oldest.map_or(Qty::ZERO, |it| it.qty.min(qty));
            found.push(slot);
        }
    };
    let slots = |group| line(group).map(|(_, (_, slot))| slot);
    if let Some(to) = only {
        let role = kernel.accounts[to].role;
        take(&mut slots(Group::Owner(to)), &|it| {
            classify(&kernel.books[it], role) != UTP_PRINCIPAL
        });
    } else {
        let is_other = |slot| Some(kernel.books[slot].owner) != own;
        take(&mut own.into_iter().flat_map(|owner| slots(Group::Owner(owner))), &|_| true);
        let (mut free, mut charging) = (line(Group::Class(FREE)), line(Group::Class(CHARGES_FEE)));
        let displayed = from_fn(|| {
            let is_free_first =
                |free: &_| ranking == Ranking::Fees || charging.peek().is_none_or(|it| free < it);
            free.next_if(is_free_first).or_else(|| charging.next()).map(|(_, (_, slot))| slot)
        });
        take(&mut displayed.chain(slots(Group::Class(UTP_PRINCIPAL))), &is_other);
    }
    found.sort_unstable_by_key(|&slot| (kernel.books[slot].arrival, slot));
    found.dedup();
    found
}

/// The shares of `orders` that could trade, in line. The orders must come by time.
fn rank(kernel: &Kernel, orders: impl Iterator<Item = OrderSlot>, wanted: Wanted) -> Vec<Piece> {
    let Wanted { qty, ranking, own, only } = wanted;
    // `ahead` is the shares so far that only the order's own participant's can still outrank.
    let (mut line, mut ahead) = (Vec::<Piece>::with_capacity(8), Qty::ZERO);
    for slot in orders.filter(|&it| only.is_none_or(|to| to == kernel.books[it].owner)) {
        let is_own = Some(kernel.books[slot].owner) == own;
        if ahead >= qty && !is_own {
            continue;
        }
        let order = kernel.peek(Place::Shown(slot));
        let (entry, role) = (order.entry, kernel.accounts[order.entry.owner].role);
        let [displayed, reserve] = match is_own {
            true => [Tier::OwnDisplayed, Tier::OwnReserve],
            false if classify(entry, role) == UTP_PRINCIPAL => [Tier::UtpPrincipal; 2],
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
        line.extend(slices(order).map(|slice| piece(displayed, slice.arrival, slice.qty, false)));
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

fn line_up(
    kernel: &Kernel,
    level: &Level,
    incoming: &Working,
    only: Option<AccountIx>,
) -> Vec<Piece> {
    let terms = incoming.terms().unwrap_or(&Terms::NONE);
    let own = (!terms.skip_own).then_some(incoming.entry.owner);
    let wanted =
        Wanted { qty: incoming.entry.open, ranking: terms.ranking.unwrap_or_default(), own, only };
    match kernel.queue_index(level) {
        Some(index) => rank(kernel, within_reach(kernel, index, wanted).into_iter(), wanted),
        None => rank(kernel, kernel.books.queue(level), wanted),
    }
}

impl SuperMontage {
    /// Trades an order at the best displayed price: with everyone there, or with `only` one.
    #[inline(never)]
    pub(super) fn trade_at_best(
        &mut self,
        kernel: &mut Kernel,
        order: &mut Working,
        only: Option<AccountIx>,
        events: &mut Vec<Event>,
    ) {
        kernel.expect_queue_scan(order.side.opposite(), classify);
        let Some(level) = kernel.best(order.side.opposite()) else { return };
        let (price, line) = (level.price, line_up(kernel, level, order, only));
        // An order in several pieces keeps its slot until the last of them has had its turn.
        let (mut shapes, mut places) = (Vec::<(OrderSlot, Shape)>::new(), BTreeMap::new());
        for Piece { rank, slot, qty: size, is_reserve } in line {
            let qty = size.min(order.entry.open);
            if qty == Qty::ZERO {
                break;
            }
            let rule = if only.is_some() { Rule::Preferenced } else { rank.tier.rule() };
            kernel.because(|kernel| {
                let ranking = order.terms().and_then(|terms| terms.ranking).unwrap_or_default();
                let (name, tier) = (kernel.named_at(Place::Shown(slot)), rank.tier.rule());
                let what = if is_reserve { "reserve" } else { "displayed" };
                let takes = format!("takes {qty}, leaving {}", order.entry.open - qty);
                format!("{name}: next in the tier {tier} by {ranking}, with {size} {what}; {takes}")
            });
            self.execute_or_deliver(kernel, order, slot, (price, qty), rule, events);
            let resting = kernel.peek(Place::Shown(slot));
            if resting.extra.is_none_or(|it| it.reserve == Qty::ZERO && it.added.is_empty()) {
                kernel.fill(Place::Shown(slot), qty);
                continue;
            }
            let place = *places.entry(slot).or_insert_with(|| {
                shapes.push((slot, Shape::of(resting)));
                shapes.len() - 1
            });
            shapes[place].1.trade((!is_reserve).then_some(rank.arrival), qty);
        }
        shapes.into_iter().for_each(|(slot, shape)| refresh(kernel, slot, shape, events));
    }

    /// Sees to all of one execution but the resting order's size.
    fn execute_or_deliver(
        &mut self,
        kernel: &mut Kernel,
        order: &mut Working,
        slot: OrderSlot,
        (price, qty): (Price, Qty),
        rule: Rule,
        events: &mut Vec<Event>,
    ) {
        let (ix, side, resting) = (order.instrument(), order.side.side(), &kernel.books[slot]);
        let (maker, is_quote) =
            ((resting.owner, kernel.order_ref(resting)), resting.kind == Kind::Quote);
        if is_quote {
            self.stocks[ix].hit_quotes.push((maker.0, side.opposite(), price));
        }
        let (sender, recipient) =
            (kernel.accounts[order.entry.owner].role, kernel.accounts[maker.0].role);
        if recipient.order_delivery || (sender.order_delivery && sender.is(ParticipantKind::Utp)) {
            self.deliver(kernel, order, maker.1, (price, qty), rule, events);
        } else {
            let taker = kernel.fill_incoming(order, qty);
            kernel.record_trade(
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
