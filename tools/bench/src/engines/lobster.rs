//! `lobster` has limit orders and cancels alone. An IOC order is a limit order whose remainder is
//! cancelled, and an amendment is a cancel and a new order.

use std::hint::black_box;

use lobster::{OrderBook, OrderEvent, OrderType, Side};

use super::Fill;
use crate::stream::{Kind, Op};

#[inline(never)]
pub fn run(stream: &[Op], mut on_fill: impl FnMut(Fill)) {
    let mut book = OrderBook::default();
    for op in stream {
        let id = op.number.into();
        if matches!(op.kind, Kind::Cancel | Kind::Amend) {
            black_box(book.execute(OrderType::Cancel { id }));
        }
        if op.kind == Kind::Cancel {
            continue;
        }
        let side = if op.side == tapebook::Side::Buy { Side::Bid } else { Side::Ask };
        let order = OrderType::Limit { id, side, qty: op.qty.into(), price: op.ticks.into() };
        let event = black_box(book.execute(order));
        if op.kind == Kind::Ioc && !matches!(event, OrderEvent::Filled { .. }) {
            black_box(book.execute(OrderType::Cancel { id }));
        }
        if let OrderEvent::Filled { fills, .. } | OrderEvent::PartiallyFilled { fills, .. } = event
        {
            for fill in fills {
                let (taker, maker) = (fill.order_1 as u64, fill.order_2 as u64);
                on_fill(Fill { taker, maker, ticks: fill.price, qty: fill.qty });
            }
        }
    }
}
