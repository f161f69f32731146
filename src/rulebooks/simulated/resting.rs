//! A simulated order in the queue, as the market trades around it.

use super::{Simulated, Simulation, is_open, record_trade};
use crate::kernel::Kernel;
use crate::kernel::book::{BookSide, OrderSlot};
use crate::kernel::instruments::InstrumentIx;
use crate::kernel::resting::Place;
use crate::kernel::trades::by_side;
use crate::{Event, Id, Price, Qty, Rule, Side};

/// A real trade, as it bears on one side of the book.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    pub side: BookSide,
    pub price: Price,
    pub qty: Qty,
    pub stop: Stop,
}

/// How far down the queue at a trade's own price it is known to have come.
#[derive(Clone, Copy)]
pub(super) enum Stop {
    /// To this real order, which traded.
    At(OrderSlot),
    /// To the first real order, as the one that traded is not in this queue.
    Head,
    /// Not at all: an auction does not tell.
    Before,
}

/// The simulated orders that stand ahead of where the market has traded, in priority order.
fn passed(kernel: &Kernel, Reach { side, price, stop, .. }: Reach) -> Vec<OrderSlot> {
    let (ix, mut passed) = (side.instrument(), Vec::new());
    for level in kernel.levels(side).take_while(|it| side.rank(it.price) <= side.rank(price)) {
        let is_ahead = |&slot: &OrderSlot| match stop {
            _ if level.price != price => true,
            Stop::At(traded) => slot != traded,
            Stop::Head => !kernel.is_real(ix, slot),
            Stop::Before => false,
        };
        let ahead = kernel.books.queue(level).take_while(is_ahead);
        passed.extend(ahead.filter(|&slot| !kernel.is_real(ix, slot)));
    }
    passed
}

/// Shares a real trade's size among the simulated orders that it passed, each at its own limit.
/// Returns what is left of it.
pub(super) fn fill_passed(kernel: &mut Kernel, reach: Reach, events: &mut Vec<Event>) -> Qty {
    let (ix, side, mut left) = (reach.side.instrument(), reach.side.side(), reach.qty);
    let passed = passed(kernel, reach);
    if passed.is_empty() || left == Qty::ZERO || kernel.instruments[ix].halt.is_some() {
        return left;
    }
    kernel.contest(|kernel| {
        let subject = format!("the market trades {} at {}", reach.qty, reach.price);
        let levels = kernel.levels(reach.side);
        let reached =
            levels.take_while(|it| reach.side.rank(it.price) <= reach.side.rank(reach.price));
        (subject, reached.flat_map(|it| kernel.books.queue(it)).map(Place::Shown).collect())
    });
    for slot in passed {
        let (place, price) = (Place::Shown(slot), kernel.books.level_of(slot).price);
        let (size, is_through) = (kernel.books[slot].open, price != reach.price);
        let qty = size.min(left);
        left -= qty;
        kernel.because(|kernel| {
            let why = match reach.stop {
                _ if is_through => format!("the trade is through its price of {price}"),
                Stop::At(real) => {
                    format!("ahead of {}, which traded", kernel.named_at(Place::Shown(real)))
                }
                _ => "no real order is ahead of it".to_owned(),
            };
            format!(
                "{}: simulated, and {why}; takes {qty} of its {size}, leaving {left}",
                kernel.named_at(place)
            )
        });
        let rule = if is_through { Rule::SimulatedThrough } else { Rule::SimulatedQueue };
        let parties = by_side(side, Some(kernel.fill_whole(place, qty)), None);
        record_trade(kernel, ix, parties, (price, qty), side.opposite(), rule, events);
        if left == Qty::ZERO {
            break;
        }
    }
    left
}

/// The same on both sides, for a trade that no displayed order took part in.
pub(super) fn fill_either_side(
    kernel: &mut Kernel,
    ix: InstrumentIx,
    (price, mut qty): (Price, Qty),
    stop: Stop,
    events: &mut Vec<Event>,
) {
    for &side in Side::ALL {
        qty =
            fill_passed(kernel, Reach { side: BookSide::new(ix, side), price, qty, stop }, events);
    }
}

impl Simulated {
    /// Has the real order `id`, which has just arrived or moved, trade with those that it reaches.
    pub(super) fn cross_simulated(
        &mut self,
        kernel: &mut Kernel,
        ix: InstrumentIx,
        id: &Id,
        events: &mut Vec<Event>,
    ) {
        let instrument = &kernel.instruments[ix];
        let feed = instrument
            .feed_account
            .filter(|_| instrument.settings.simulation == Simulation::Crossing);
        while let Some(real) = feed.and_then(|feed| kernel.find_shown(feed, id))
            && let arrival = kernel.books.level_of(real)
            && let Some(best) = kernel.best(arrival.side.opposite())
            && best.side.rank(best.price) <= best.side.rank(arrival.price)
            && is_open(kernel, ix)
        {
            let (side, limit, price) = (arrival.side.side(), arrival.price, best.price);
            let [taker, maker] = [real, best.head].map(Place::Shown);
            let qty = kernel.books[real].open.min(kernel.books[best.head].open);
            kernel.alone(|kernel| {
                let [taker, maker] = [taker, maker].map(|it| kernel.named_at(it));
                [
                    format!("{taker} arrives to {side} at {limit}"),
                    format!("{maker}: simulated, and first at {price}; takes {qty}"),
                ]
            });
            self.note_taken(kernel, ix, real, qty);
            let [taker, maker] = [taker, maker].map(|it| Some(kernel.fill_whole(it, qty)));
            record_trade(
                kernel,
                ix,
                by_side(side, taker, maker),
                (price, qty),
                side,
                Rule::SimulatedCross,
                events,
            );
        }
    }
}
