//! `lobster` has limit orders and cancels alone. An IOC order is a limit order whose remainder is
//! cancelled, and an amendment is a cancel and a new order.

use std::hint::black_box;

use lobster::{OrderBook, OrderEvent, OrderType, Side};

use super::{Engine, Fill};
use crate::stream::{Kind, Op, Shape};

/// A book for each symbol.
pub struct Lobster(Vec<OrderBook>);

impl Engine for Lobster {
    fn new(shape: Shape) -> Self {
        // The default sets aside room for 10,000 orders, too much for each of many books.
        let book = |_| match shape.symbols {
            1 => OrderBook::default(),
            _ => OrderBook::new(2 * shape.resting / usize::from(shape.symbols), 2, false),
        };
        Self((0..shape.symbols).map(book).collect())
    }

    #[inline(always)]
    fn apply(&mut self, _: usize, op: Op, on_fill: &mut impl FnMut(Fill)) {
        let (book, id) = (&mut self.0[usize::from(op.symbol)], op.number.into());
        if matches!(op.kind, Kind::Cancel | Kind::Amend) {
            black_box(book.execute(OrderType::Cancel { id }));
        }
        if op.kind == Kind::Cancel {
            return;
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
