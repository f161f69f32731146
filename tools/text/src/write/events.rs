//! Events as records.

use tapebook::{Event, EventKind, Indication, OrderRef, Side, Symbol, Trade};

use super::{Record, depository};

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
        EventKind::Restated(it) => it.change.name(),
        EventKind::MassCancelled(_) => "mass_cancelled",
        EventKind::Phase(_) => "phase",
        EventKind::Indicative(_) => "indicative",
        EventKind::Auction(_) => "auction",
        EventKind::News(_) => "news",
        EventKind::Alert(_) => "alert",
        EventKind::Killed(_) => "killed",
        EventKind::Reinstated(_) => "reinstated",
        EventKind::Busted(_) => "busted",
        EventKind::Exposed(_) => "exposed",
        EventKind::Indicated(_) => "indicated",
        EventKind::LoggedOn(_) => "logged_on",
        EventKind::LoggedOff(_) => "logged_off",
        EventKind::AutoQuote(_) => "autoquote",
        EventKind::Opened(_) => "opened",
        EventKind::Reviewed(_) => "reviewed",
        EventKind::Delivered(_) => "delivered",
        EventKind::DeliveryEnded(_) => "delivery_ended",
        EventKind::Requoted(_) => "requoted",
        EventKind::Announced(_) => "announced",
        EventKind::CorporateActionAnnounced(_) => "corporate_action_announced",
        EventKind::CorporateActionApplied(_) => "corporate_action_applied",
        EventKind::Depository(it) => depository::event_name(it),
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
                self.name("capacity", it.capacity.name());
                it.terms.iter().fold(self, |record, terms| record.terms(terms))
            }
            EventKind::Amended(it) => {
                self.order_ref(&it.order, &it.symbol, it.side).number("qty", it.qty.0);
                self.number("open", it.open.0).maybe("price", it.price, Self::price);
                self.maybe("stop_price", it.stop_price, Self::price)
                    .flag("kept_place", it.kept_place)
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
            EventKind::Restated(it) => {
                self.order_ref(&it.order, &it.symbol, it.side).number("open", it.open.0);
                self.maybe("price", it.price, Self::price);
                self.maybe("stop_price", it.stop_price, Self::price)
            }
            EventKind::MassCancelled(it) => self.mass_cancel(&it.request).number("count", it.count),
            EventKind::Phase(it) => {
                self.text("symbol", &it.symbol).name("phase", it.phase.name());
                self.name("reason", it.reason.name()).maybe("until", it.until, Self::time)
            }
            EventKind::Indicative(it) => {
                self.text("symbol", &it.symbol).name("auction", it.auction.name());
                self.indication(it.indication)
            }
            EventKind::Auction(it) => {
                self.text("symbol", &it.symbol).name("auction", it.auction.name());
                self.indication(Some(it.result)).name("rule", it.rule.name())
            }
            EventKind::News(it) => {
                self.text("symbol", &it.symbol).name("stage", it.stage.name());
                self.maybe("quote_time", it.quote_time, Self::time);
                self.maybe("trade_time", it.trade_time, Self::time)
            }
            EventKind::Alert(it) => {
                self.name("reason", it.reason.name()).text("message", it.reason.message());
                self.text("rule", it.reason.rule()).flag("violation", it.reason.is_violation());
                self.maybe("participant", it.participant.as_ref(), Self::text);
                self.maybe("counterparty", it.counterparty.as_ref(), Self::text);
                self.maybe("symbol", it.symbol.as_ref(), Self::text)
            }
            EventKind::Killed(who) | EventKind::Reinstated(who) => self.text("participant", who),
            EventKind::Busted(trade) => self.trade(trade),
            EventKind::Exposed(it) | EventKind::Indicated(it) => {
                self.order_ref(&it.order, &it.symbol, it.side).number("qty", it.qty.0);
                self.price("price", it.price).time("until", it.until)
            }
            EventKind::LoggedOn(it) => self.log_on(it),
            EventKind::LoggedOff(it) => self.log_off(it),
            EventKind::AutoQuote(it) => self.autoquote(it),
            EventKind::Opened(it) => {
                self.text("symbol", &it.symbol).maybe("price", it.price, Self::price);
                self.number("qty", it.qty.0).name("rule", it.rule.name());
                self.price("bid", it.bid).price("ask", it.ask)
            }
            EventKind::Reviewed(it) => {
                self.text("class", &it.class).text("participant", &it.participant);
                self.plain("began", it.began).number("in_person", it.in_person.0);
                self.number("raes", it.raes.0).plain("percent", it.percent)
            }
            EventKind::Delivered(it) => {
                self.number("delivery", it.delivery).text("participant", &it.order.participant);
                self.text("id", &it.order.id).number("order_number", it.order.number.0);
                self.text("to", &it.to.participant).text("to_id", &it.to.id);
                self.text("symbol", &it.symbol).name("side", it.side.name());
                self.price("price", it.price).number("qty", it.qty.0);
                self.time("until", it.until).name("rule", it.rule.name())
            }
            EventKind::DeliveryEnded(it) => {
                self.number("delivery", it.delivery).text("symbol", &it.symbol);
                self.number("filled", it.filled.0).number("returned", it.returned.0);
                self.name("reason", it.reason.name())
            }
            EventKind::Requoted(it) => {
                self.text("participant", &it.participant).text("symbol", &it.symbol);
                self.name("side", it.side.name()).price("price", it.price);
                self.number("qty", it.qty.0).name("reason", it.reason.name())
            }
            EventKind::Announced(it) => {
                self.order_ref(&it.order, &it.symbol, it.side).price("price", it.price);
                self.number("qty", it.qty.0).time("until", it.until)
            }
            EventKind::CorporateActionAnnounced(it) | EventKind::CorporateActionApplied(it) => {
                self.corporate_action(it)
            }
            EventKind::Depository(it) => self.depository_event(it),
            _ => self,
        }
    }

    /// Adds what an auction gives: zeros and no price, if nothing would trade.
    pub fn indication(&mut self, indication: Option<Indication>) -> &mut Self {
        let Some(it) = indication else { return self.number("qty", 0).number("imbalance", 0) };
        self.price("price", it.price).number("qty", it.qty.0).number("imbalance", it.imbalance.0);
        self.maybe("imbalance_side", it.imbalance_side.map(Side::name), Self::name)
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
        self.name("rule", trade.rule.name());
        if let Some(fees) = &trade.fees {
            self.money("buyer_fee", fees.buyer).money("seller_fee", fees.seller);
        }
        self
    }
}
