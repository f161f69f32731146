//! The fields of the commands of the equity markets.

use tapebook::{
    Addressed, Answer, AwayMatch, AwayQuote, CorporateAction, Legacy, OddLotLimit, Qty,
};

use super::Record;
use crate::values::Length;

impl Record {
    pub(super) fn addressed(&mut self, it: &Addressed) -> &mut Self {
        self.order(&it.order).text("to", &it.to);
        self.maybe("trade_or_move", it.trade_or_move.then_some(true), Self::flag)
    }

    pub(super) fn answer(&mut self, it: &Answer) -> &mut Self {
        self.text("participant", &it.participant).number("delivery", it.delivery);
        self.maybe("qty", it.qty.map(|qty| qty.0), Self::number)
    }

    pub(super) fn odd_lot_limit(&mut self, it: &OddLotLimit) -> &mut Self {
        self.text("participant", &it.participant).text("symbol", &it.symbol);
        self.number("qty", it.qty.0).maybe("interval", it.interval.map(Length), Self::plain)
    }

    pub(super) fn legacy(&mut self, it: &Legacy) -> &mut Self {
        for (field, reserve) in [("bid_reserve", it.bid_reserve), ("ask_reserve", it.ask_reserve)] {
            self.maybe(field, (reserve > Qty::ZERO).then_some(reserve.0), Self::number);
        }
        self.maybe("refresh_qty", it.refresh_qty.map(|qty| qty.0), Self::number);
        if let Some((interval, qty)) = it.auto_refresh {
            self.price("auto_refresh_interval", interval).number("auto_refresh_qty", qty.0);
        }
        self
    }

    pub(super) fn away_quote(&mut self, it: &AwayQuote) -> &mut Self {
        self.text("symbol", &it.symbol).text("market", &it.market);
        self.maybe("bid", it.bid, Self::price).maybe("ask", it.ask, Self::price);
        self.maybe("bid_by", it.bid_by.as_ref(), Self::text);
        self.maybe("ask_by", it.ask_by.as_ref(), Self::text)
    }

    pub(super) fn away_match(&mut self, it: &AwayMatch) -> &mut Self {
        self.text("participant", &it.participant).text("owner", &it.owner).text("id", &it.id);
        self.price("price", it.price).maybe("qty", it.qty.map(|qty| qty.0), Self::number)
    }

    pub(super) fn corporate_action(&mut self, it: &CorporateAction) -> &mut Self {
        self.text("symbol", &it.symbol).maybe("cash", it.cash, Self::price);
        self.maybe("ratio", it.ratio.map(|(new, old)| format!("{new}:{old}")), Self::plain);
        self.maybe("ex_date", it.ex_date, Self::plain);
        self.maybe("record_date", it.record_date, Self::plain)
    }
}
