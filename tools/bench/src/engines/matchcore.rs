//! `matchcore` can trade through a limit, so its fills differ and only its speed is compared.

use std::hint::black_box;

use matchcore::{
    AmendCmd, AmendPatch, CancelCmd, Command, CommandKind, CommandMeta, CommandOutcome, LimitOrder,
    LimitOrderPatch, NewOrder, OrderBook, OrderFlags, OrderId, OrderKind, Price, Quantity,
    QuantityPolicy, SequenceNumber, Side, SubmitCmd, TimeInForce, Timestamp,
};

use crate::stream::{Kind, Op};

/// Returns how many commands it rejected.
#[inline(never)]
pub fn run(stream: &[Op]) -> usize {
    let mut book = OrderBook::new("ABC");
    // It names an order by the sequence number of the command that entered it.
    let mut entered_at = Vec::with_capacity(stream.len());
    let mut rejected = 0;
    for (seq, op) in (0u32..).zip(stream) {
        let price = Price(op.ticks.into());
        let size = QuantityPolicy::Standard { quantity: Quantity(op.qty.into()) };
        let order_id = || OrderId(u64::from(entered_at[op.number as usize]));
        let kind = match op.kind {
            Kind::Add | Kind::Ioc => {
                entered_at.push(seq);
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
        let (sequence_number, timestamp) = (SequenceNumber(seq.into()), Timestamp(seq.into()));
        let outcome =
            book.execute(&Command { meta: CommandMeta { sequence_number, timestamp }, kind });
        rejected += usize::from(matches!(black_box(outcome), CommandOutcome::Rejected(_)));
    }
    rejected
}
