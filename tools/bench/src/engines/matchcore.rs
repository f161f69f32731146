//! `matchcore` can trade through a limit, so its fills differ and only its speed is compared.

use std::hint::black_box;

use matchcore::{
    AmendCmd, AmendPatch, CancelCmd, Command, CommandKind, CommandMeta, CommandOutcome, LimitOrder,
    LimitOrderPatch, NewOrder, OrderBook, OrderFlags, OrderId, OrderKind, Price, Quantity,
    QuantityPolicy, SequenceNumber, Side, SubmitCmd, TimeInForce, Timestamp,
};

use super::{Engine, Fill};
use crate::seconds;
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
        let outcome = book.execute(&command(index, seq, op, &mut self.entered_at));
        self.rejected += usize::from(matches!(black_box(outcome), CommandOutcome::Rejected(_)));
    }
}

/// Builds the command that is `seq` in its book, and notes a new order in `entered_at`.
#[inline(always)]
fn command(index: usize, seq: u32, op: Op, entered_at: &mut Vec<u32>) -> Command {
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
        Kind::Cancel => {
            CommandKind::Cancel(CancelCmd { order_id: order_id(), order_kind: OrderKind::Limit })
        }
        Kind::Amend => {
            let patch = LimitOrderPatch::new().with_price(price).with_quantity_policy(size);
            let patch = AmendPatch::Limit(patch);
            CommandKind::Amend(AmendCmd { order_id: order_id(), patch })
        }
    };
    let (sequence_number, timestamp) = (SequenceNumber(seq.into()), Timestamp(index as u64));
    Command { meta: CommandMeta { sequence_number, timestamp }, kind }
}

/// Builds the commands for a stream in one symbol.
pub fn prebuild(ops: &[Op]) -> Vec<Command> {
    let mut entered_at = Vec::new();
    let build = |(index, &op)| command(index, index as u32, op, &mut entered_at);
    ops.iter().enumerate().map(build).collect()
}

/// Returns the seconds that a new book takes over the commands, and how many it rejects.
#[inline(never)]
pub fn time_prebuilt(commands: &[Command]) -> (f64, usize) {
    let mut book = OrderBook::new("ABC");
    let is_rejected = |command: &&Command| {
        matches!(black_box(book.execute(black_box(command))), CommandOutcome::Rejected(_))
    };
    seconds(|| commands.iter().filter(is_rejected).count())
}
