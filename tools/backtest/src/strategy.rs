//! What a strategy is told.

use tapebook::{CancelReason, HaltReason, Id, Money, Price, Qty, Reason, Rule, Side, Symbol};

use crate::Desk;

/// A trader's logic. Each call comes one feed latency after its cause.
///
/// All that happens at one instant is applied before any of it is told, so a strategy cannot step
/// into the middle of a sweep. [`Strategy::on_book`] comes last, and once for each instrument.
#[allow(unused_variables)]
pub trait Strategy {
    /// The journal's first instant has passed.
    fn on_start(&mut self, desk: &mut Desk<'_>) {}

    /// An instrument's book or phase may have changed.
    fn on_book(&mut self, desk: &mut Desk<'_>, symbol: &Symbol) {}

    /// The market printed a trade.
    fn on_trade(&mut self, desk: &mut Desk<'_>, print: &Print) {}

    /// An instrument was halted.
    fn on_halt(&mut self, desk: &mut Desk<'_>, symbol: &Symbol, reason: &HaltReason) {}

    /// Its halt ended.
    fn on_resume(&mut self, desk: &mut Desk<'_>, symbol: &Symbol) {}

    /// A time given to [`Desk::wake_at`] has come.
    fn on_timer(&mut self, desk: &mut Desk<'_>) {}

    /// One of its orders traded. The position already includes all fills of that instant.
    fn on_fill(&mut self, desk: &mut Desk<'_>, fill: &Fill) {}

    /// The venue answered a command, or ended an order.
    fn on_reply(&mut self, desk: &mut Desk<'_>, reply: &Reply) {}
}

/// A trade as the public sees it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Print {
    /// What traded.
    pub symbol: Symbol,
    /// At what price.
    pub price: Price,
    /// How much.
    pub qty: Qty,
    /// The side of the incoming order, if that is known.
    pub aggressor: Option<Side>,
}

/// The strategy's side of a trade.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fill {
    /// Its order.
    pub id: Id,
    /// What traded.
    pub symbol: Symbol,
    /// Whether it bought or sold.
    pub side: Side,
    /// At what price.
    pub price: Price,
    /// How much.
    pub qty: Qty,
    /// What it paid. A rebate is negative.
    pub fee: Money,
    /// Whether its order was the resting one.
    pub is_maker: bool,
    /// The step of the rules that gave it.
    pub rule: Rule,
}

/// What the venue said of an order or a command.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reply {
    /// The order, or [`Id::QUOTE`]. `None` for a rejected command that names neither.
    pub id: Option<Id>,
    /// What was said.
    pub kind: ReplyKind,
}

/// What a [`Reply`] says.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReplyKind {
    /// It has arrived.
    Accepted,
    /// It has its new size or price.
    Amended,
    /// The rest of it is gone.
    Cancelled(CancelReason),
    /// The command was refused, and changed nothing.
    Rejected(Reason),
}
