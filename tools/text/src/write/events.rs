//! Events as records.

use tapebook::{Event, EventKind, OrderRef, Side, Symbol, Trade};

use super::Record;

/// The `type` of an event.
pub(super) fn type_name(kind: &EventKind) -> &'static str {
    match kind {
        EventKind::Accepted(_) => "accepted",
        EventKind::Amended(_) => "amended",
        EventKind::Cancelled(_) => "cancelled",
        EventKind::Rejected(_) => "rejected",
        EventKind::Trade(_) => "trade",
        EventKind::Halted(_) => "halted",
        EventKind::Resumed(_) => "resumed",
        EventKind::FilingRecorded(_) => "filing_recorded",
        EventKind::ClosureAnnounced(_) => "closure_announced",
        other => unreachable!("the reducer's version is pinned, and it has no {other:?}"),
    }
}

impl Record {
    /// Adds the fields of `event`, as the operator sees it.
    pub fn event(&mut self, event: &Event) -> &mut Self {
        self.number("seq", event.seq.0).time("time", event.time);
        self.name("type", type_name(&event.kind));
        match &event.kind {
            EventKind::Accepted(it) => {
                self.order_ref(&it.order, &it.symbol, it.side).number("qty", it.qty.0);
                self.maybe("price", it.price, Self::price).name("tif", it.tif.name());
                self.name("capacity", it.capacity.name())
            }
            EventKind::Amended(it) => {
                self.order_ref(&it.order, &it.symbol, it.side).number("qty", it.qty.0);
                self.number("open", it.open.0).price("price", it.price);
                self.flag("kept_place", it.kept_place)
            }
            EventKind::Cancelled(it) => {
                self.order_ref(&it.order, &it.symbol, it.side).number("qty", it.qty.0);
                self.name("reason", it.reason.name())
            }
            EventKind::Rejected(it) => {
                self.maybe("participant", it.participant.as_ref(), Self::text);
                self.maybe("id", it.id.as_ref(), Self::text);
                self.maybe("symbol", it.symbol.as_ref(), Self::text);
                self.name("reason", it.reason.code()).text("message", it.reason)
            }
            EventKind::Trade(trade) => self.trade(trade),
            EventKind::Halted(it) => self.text("symbol", &it.symbol).text("reason", &it.reason),
            EventKind::Resumed(it) => {
                self.text("symbol", &it.symbol).name("reason", it.reason.name())
            }
            EventKind::FilingRecorded(it) => {
                self.text("participant", &it.participant).text("symbol", &it.symbol)
            }
            EventKind::ClosureAnnounced(it) => {
                self.text("date", it.date).maybe("close", it.close, Self::time)
            }
            _ => self,
        }
    }

    fn order_ref(&mut self, order: &OrderRef, symbol: &Symbol, side: Side) -> &mut Self {
        self.text("participant", &order.participant).text("id", &order.id);
        self.number("order_number", order.number.0).text("symbol", symbol).name("side", side.name())
    }

    fn trade(&mut self, trade: &Trade) -> &mut Self {
        self.number("trade_id", trade.id.0).text("symbol", &trade.symbol);
        self.price("price", trade.price).number("qty", trade.qty.0);
        if let Some(buy) = &trade.buy {
            self.text("buyer", &buy.participant).text("buy_id", &buy.id);
            self.number("buy_order_number", buy.number.0);
        }
        if let Some(sell) = &trade.sell {
            self.text("seller", &sell.participant).text("sell_id", &sell.id);
            self.number("sell_order_number", sell.number.0);
        }
        self.maybe("aggressor", trade.aggressor.map(Side::name), Self::name);
        self.name("rule", trade.rule.name())
    }
}
