//! From the venue's events to what a trader may know of them.

use tapebook::{
    Action, Event, EventKind, HaltReason, Id, Money, OrderRef, Qty, Reason, Side, Symbol, Trade,
};

use crate::blotter::Blotter;
use crate::score::Score;
use crate::{Desk, Fill, Print, Reply, ReplyKind, Strategy};

/// What the strategy has still to hear.
#[derive(Default)]
pub(crate) struct News {
    items: Vec<Item>,
    touched: Vec<Symbol>,
}

enum Item {
    Start,
    Trade(Print),
    Halt(Symbol, HaltReason),
    Resume(Symbol),
    Fill(Fill),
    Reply(Reply),
}

impl News {
    pub fn start(&mut self) {
        self.items.push(Item::Start);
    }

    /// The instruments whose books may have changed, each once.
    #[inline]
    pub fn touched(&mut self) -> &[Symbol] {
        if self.touched.len() > 1 {
            self.touched.sort_unstable();
            self.touched.dedup();
        }
        &self.touched
    }

    #[inline]
    pub fn tell(&mut self, strategy: &mut dyn Strategy, desk: &mut Desk<'_>) {
        for item in &self.items {
            match item {
                Item::Start => strategy.on_start(desk),
                Item::Trade(print) => {
                    let settings = desk.state.book(&print.symbol).map(|book| book.settings());
                    let qty = settings.map_or(print.qty, |settings| settings.tape_qty(print.qty));
                    if qty > Qty::ZERO {
                        strategy.on_trade(desk, &Print { qty, ..print.clone() });
                    }
                }
                Item::Halt(symbol, reason) => strategy.on_halt(desk, symbol, reason),
                Item::Resume(symbol) => strategy.on_resume(desk, symbol),
                Item::Fill(fill) => strategy.on_fill(desk, fill),
                Item::Reply(reply) => strategy.on_reply(desk, reply),
            }
        }
        self.touched.iter().for_each(|symbol| strategy.on_book(desk, symbol));
        self.items.clear();
        self.touched.clear();
    }

    /// Takes one event of the command `action`.
    #[inline]
    pub fn note(
        &mut self,
        event: &Event,
        action: &Action,
        blotter: &mut Blotter,
        score: &mut Score,
    ) {
        let is_own = |order: &OrderRef| order.participant == blotter.participant;
        let symbol = match &event.kind {
            EventKind::Accepted(it) if !is_own(&it.order) => &it.symbol,
            EventKind::Cancelled(it) if !is_own(&it.order) => &it.symbol,
            EventKind::Rejected(it) => {
                if it.participant.as_ref() == Some(&blotter.participant) {
                    self.refuse(action, it.reason, blotter, score);
                }
                return;
            }
            EventKind::Depository(_) => return,
            kind => {
                self.note_rarer(event, blotter, score);
                let Some(symbol) = kind.symbol() else { return };
                symbol
            }
        };
        if self.touched.last() != Some(symbol) {
            self.touched.push(symbol.clone());
        }
    }

    pub fn refuse(
        &mut self,
        action: &Action,
        reason: Reason,
        blotter: &mut Blotter,
        score: &mut Score,
    ) {
        blotter.refuse(action);
        *score.report.rejections.entry(reason.code()).or_default() += 1;
        let id = if let Action::Quote(_) = action { Some(Id::QUOTE) } else { action.id().cloned() };
        self.items.push(Item::Reply(Reply { id, kind: ReplyKind::Rejected(reason) }));
    }

    #[inline(never)]
    fn note_rarer(&mut self, event: &Event, blotter: &mut Blotter, score: &mut Score) {
        let own = blotter.participant.clone();
        let mut reply = |order: &OrderRef, kind| {
            self.items.push(Item::Reply(Reply { id: Some(order.id.clone()), kind }));
        };
        match &event.kind {
            EventKind::Accepted(it) => {
                blotter.accept(it);
                score.order(&it.symbol, it.qty);
                reply(&it.order, ReplyKind::Accepted);
            }
            EventKind::Amended(it) if it.order.participant == own => {
                let before = blotter.change((&it.order, &it.symbol, it.side), |order| {
                    (order.open, order.price) = (it.open, it.price);
                });
                score.order_more(before.map_or(Qty::ZERO, |(open, _)| it.open - open.min(it.open)));
                reply(&it.order, ReplyKind::Amended);
            }
            EventKind::Restated(it) if it.order.participant == own => {
                blotter.change((&it.order, &it.symbol, it.side), |order| {
                    (order.open, order.price) = (it.open, it.price);
                });
            }
            EventKind::Cancelled(it) => {
                blotter.change((&it.order, &it.symbol, it.side), |order| order.open = Qty::ZERO);
                reply(&it.order, ReplyKind::Cancelled(it.reason));
            }
            EventKind::Trade(trade) => self.note_trade(event, trade, blotter, score),
            EventKind::Halted(it) => {
                self.items.push(Item::Halt(it.symbol.clone(), it.reason.clone()))
            }
            EventKind::Resumed(it) => self.items.push(Item::Resume(it.symbol.clone())),
            _ => {}
        }
    }

    fn note_trade(
        &mut self,
        event: &Event,
        trade: &Trade,
        blotter: &mut Blotter,
        score: &mut Score,
    ) {
        let &Trade { ref symbol, price, qty, aggressor, rule, .. } = trade;
        if !rule.is_simulated() {
            self.items.push(Item::Trade(Print { symbol: symbol.clone(), price, qty, aggressor }));
        }
        let fees = trade.fees.as_deref().map_or([Money::ZERO; 2], |it| [it.buyer, it.seller]);
        for (side, order, fee) in
            [(Side::Buy, &trade.buy, fees[0]), (Side::Sell, &trade.sell, fees[1])]
        {
            let Some(order) = order.as_ref().filter(|it| it.participant == blotter.participant)
            else {
                continue;
            };
            let before = blotter.change((order, symbol, side), |order| {
                order.open -= qty.min(order.open);
                order.filled += qty;
            });
            let (id, symbol) = (order.id.clone(), symbol.clone());
            let is_maker = aggressor == Some(side.opposite());
            let fill = Fill { id, symbol, side, price, qty, fee, is_maker, rule };
            score.fill(
                event.time,
                &fill,
                trade,
                before.is_some_and(|(_, filled)| filled == Qty::ZERO),
            );
            self.items.push(Item::Fill(fill));
        }
    }
}
