//! `matchcore` can trade through a limit, so its fills differ and only its speed is compared.

use std::hint::black_box;

use matchcore::{
    AmendCmd, AmendPatch, CancelCmd, Command, CommandKind, CommandMeta, CommandOutcome, LimitOrder,
    LimitOrderPatch, NewOrder, OrderBook, OrderFlags, OrderId, OrderKind, Price, Quantity,
    QuantityPolicy, SequenceNumber, Side, SubmitCmd, TimeInForce, Timestamp,
};

use super::{Engine, Fill};
use crate::stream::{Kind, Op, Shape};

pub struct Matchcore {
    /// Each symbol's book, and the sequence number of its next command.
    books: Vec<(OrderBook, u32)>,
    /// It names an order by the sequence number of the command that entered it.
    entered_at: Vec<u32>,
    pub rejected: usize,
}

impl Engine for Matchcore {
    fn new(shape: Shape) -> Self {
        let books = (0..shape.symbols).map(|_| (OrderBook::new("ABC"), 0)).collect();
        Self { books, entered_at: Vec::with_capacity(1 << 22), rejected: 0 }
    }

    #[inline(always)]
    fn apply(&mut self, index: usize, op: Op, _: &mut impl FnMut(Fill)) {
        let (book, next) = &mut self.books[usize::from(op.symbol)];
        let seq = std::mem::replace(next, *next + 1);
        let price = Price(op.ticks.into());
        let size = QuantityPolicy::Standard { quantity: Quantity(op.qty.into()) };
        let order_id = || OrderId(u64::from(self.entered_at[op.number as usize]));
        let kind = match op.kind {
            Kind::Add | Kind::Ioc => {
                self.entered_at.push(seq);
                let side = if op.side == tapebook::Side::Buy { Side::Buy } else { Side::Sell };
                let tif = if op.kind == Kind::Ioc { TimeInForce::Ioc } else { TimeInForce::Gtc };
                let order = LimitOrder::new(price, size, OrderFlags::new(side, false, tif));
                CommandKind::Submit(SubmitCmd { order: NewOrder::Limit(order) })
            }
            Kind::Cancel => CommandKind::Cancel(CancelCmd {
                order_id: order_id(),
                order_kind: OrderKind::Limit,
            }),
            Kind::Amend => {
                let patch = LimitOrderPatch::new().with_price(price).with_quantity_policy(size);
                let patch = AmendPatch::Limit(patch);
                CommandKind::Amend(AmendCmd { order_id: order_id(), patch })
            }
        };
        let (sequence_number, timestamp) = (SequenceNumber(seq.into()), Timestamp(index as u64));
        let outcome =
            book.execute(&Command { meta: CommandMeta { sequence_number, timestamp }, kind });
        self.rejected += usize::from(matches!(black_box(outcome), CommandOutcome::Rejected(_)));
    }
}
