//! The fields of the commands of the equity markets.

use tapebook::{Addressed, Answer, AwayMatch, AwayQuote, CorporateAction, Legacy, OddLotLimit};

use super::fields::Fields;
use super::orders::order;
use crate::ValueError;
use crate::error::Fault;

pub(super) fn addressed(fields: &mut Fields, what: &str) -> Result<Box<Addressed>, Fault> {
    let mut it = Addressed::new(order(fields, what)?, fields.need(what, "to", Fields::name)?);
    it.trade_or_move = fields.flag("trade_or_move")?.unwrap_or_default();
    Ok(Box::new(it))
}

pub(super) fn answer(fields: &mut Fields, what: &str) -> Result<Answer, Fault> {
    Ok(Answer::new(
        fields.need(what, "participant", Fields::name)?,
        fields.need(what, "delivery", Fields::count)?,
        fields.qty("qty")?,
    ))
}

pub(super) fn odd_lot_limit(fields: &mut Fields, what: &str) -> Result<OddLotLimit, Fault> {
    Ok(OddLotLimit::new(
        fields.need(what, "participant", Fields::name)?,
        fields.need(what, "symbol", Fields::name)?,
        fields.need(what, "qty", Fields::qty)?,
        fields.length("interval")?,
    ))
}

/// What a quote has beyond its two sides, if anything.
pub(super) fn legacy(fields: &mut Fields) -> Result<Option<Box<Legacy>>, Fault> {
    let mut it = Legacy::default();
    it.bid_reserve = fields.qty("bid_reserve")?.unwrap_or_default();
    it.ask_reserve = fields.qty("ask_reserve")?.unwrap_or_default();
    it.refresh_qty = fields.qty("refresh_qty")?;
    let (interval, qty) = ("auto_refresh_interval", "auto_refresh_qty");
    it.auto_refresh = match (fields.price(interval)?, fields.qty(qty)?) {
        (Some(_), None) => return Err(Fault::of(qty, format!("{interval} needs the field {qty}"))),
        (None, Some(_)) => {
            return Err(Fault::of(interval, format!("{qty} needs the field {interval}")));
        }
        (interval, qty) => interval.zip(qty),
    };
    Ok((it != Legacy::default()).then(|| Box::new(it)))
}

pub(super) fn away_quote(fields: &mut Fields, what: &str) -> Result<AwayQuote, Fault> {
    let mut it = AwayQuote::new(
        fields.need(what, "symbol", Fields::name)?,
        fields.need(what, "market", Fields::name)?,
        fields.price("bid")?,
        fields.price("ask")?,
    );
    (it.bid_by, it.ask_by) = (fields.name("bid_by")?, fields.name("ask_by")?);
    Ok(it)
}

pub(super) fn away_match(fields: &mut Fields, what: &str) -> Result<AwayMatch, Fault> {
    let mut it = AwayMatch::new(
        fields.need(what, "participant", Fields::name)?,
        fields.need(what, "owner", Fields::name)?,
        fields.need(what, "id", Fields::name)?,
        fields.need(what, "price", Fields::price)?,
    );
    it.qty = fields.qty("qty")?;
    // Tables often repeat this from the order, and the id settles it.
    fields.skip("symbol");
    Ok(it)
}

pub(super) fn corporate_action(fields: &mut Fields, what: &str) -> Result<CorporateAction, Fault> {
    let mut it = CorporateAction::new(fields.need(what, "symbol", Fields::name)?);
    (it.cash, it.ratio) = (fields.price("cash")?, fields.parsed("ratio", ratio)?);
    (it.ex_date, it.record_date) = (fields.date("ex_date")?, fields.date("record_date")?);
    Ok(it)
}

/// `3:2`, `3/2`, `3-for-2` or `3 for 2`.
fn ratio(text: &str) -> Result<(u32, u32), ValueError> {
    let text = text.to_ascii_lowercase();
    let shares = |count: &str| count.trim().parse().ok();
    let parts = [":", "/", "-for-", "for"].into_iter().find_map(|mark| text.split_once(mark));
    parts
        .and_then(|(new, old)| shares(new).zip(shares(old)))
        .ok_or_else(|| ValueError::new("expected whole numbers of new shares for old, such as 3:2"))
}
