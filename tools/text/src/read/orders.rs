//! The fields of what participants send.

use tapebook::{
    Action, Amend, Cancel, Capacity, MassCancel, Order, Qty, Quote, QuoteSide, Side, Terms,
    TimeInForce,
};

use super::equities::legacy;
use super::fields::{Fields, Taken, Written};
use crate::error::Fault;
use crate::keys::{self, TERMS};
use crate::values::trimmed;

#[inline(always)]
pub(super) fn side(fields: &mut Fields, field: &'static str) -> Taken<Side> {
    let side = match fields.peek(field).map(|(typed, _)| trimmed(typed)) {
        Some("b" | "B") => Side::Buy,
        Some("s" | "S") => Side::Sell,
        _ => return fields.choice(field, Side::ALL, Side::name),
    };
    fields.skip(field);
    Ok(Some(side))
}

pub(super) fn order(fields: &mut Fields, what: &str) -> Result<Order, Fault> {
    let mut order = Order::new(
        fields.need(what, "participant", Fields::name)?,
        fields.need(what, "id", Fields::name)?,
        fields.need(what, "symbol", Fields::name)?,
        fields.need(what, "side", side)?,
        fields.need(what, "qty", Fields::qty)?,
    );
    // A price that went missing must not make a market order.
    let missing = match fields.peek("price") {
        Some((_, Written::CutOff)) => Some("the row ends before its price".to_owned()),
        Some((null, Written::Null)) => Some(format!("the price is {null:?}")),
        _ => None,
    };
    if let Some(missing) = missing {
        let mend = "for a market order, leave that cell empty or write market";
        return Err(Fault::of("price", format!("{missing}; {mend}")));
    }
    fields.skip_word("price", &["market", "mkt"]);
    order.price = fields.price("price")?;
    order.tif = tif(fields, order.price.is_some())?;
    order.capacity = fields.choice("capacity", Capacity::ALL, Capacity::name)?.unwrap_or_default();
    if fields.is_empty() { Ok(order) } else { with_terms(order, fields) }
}

#[inline(never)]
fn with_terms(order: Order, fields: &mut Fields) -> Result<Order, Fault> {
    let terms = keys::read(TERMS, fields, Terms::default())?;
    Ok(order.with(|none| *none = terms))
}

#[inline(always)]
fn tif(fields: &mut Fields, has_price: bool) -> Result<TimeInForce, Fault> {
    let Some((typed, _)) = fields.peek("tif") else { return Ok(TimeInForce::default()) };
    match TimeInForce::ALL.iter().find(|tif| tif.name() == typed) {
        Some(&tif) => {
            fields.skip("tif");
            Ok(tif)
        }
        None => tif_by_another_name(fields, has_price),
    }
}

fn tif_by_another_name(fields: &mut Fields, has_price: bool) -> Result<TimeInForce, Fault> {
    use TimeInForce::{Close, Fok, Gtc, Gtd, Ioc, Open};
    /// Other names, and whether they say that the order has a price.
    const SPELLINGS: &[(&[&str], TimeInForce, Option<bool>)] = &[
        (&["opg", "ato", "at_open", "at_the_open", "at_the_opening", "on_open"], Open, None),
        (&["cls", "atc", "at_close", "at_the_close", "on_close"], Close, None),
        (&["moo", "market_on_open"], Open, Some(false)),
        (&["moc", "market_on_close"], Close, Some(false)),
        (&["loo", "limit_on_open"], Open, Some(true)),
        (&["loc", "limit_on_close"], Close, Some(true)),
        (&["good_till_date", "good_til_date"], Gtd, None),
        (&["good_till_cancel", "good_till_cancelled", "good_till_canceled"], Gtc, None),
        (&["good_til_cancel", "good_til_cancelled", "good_til_canceled"], Gtc, None),
        (&["immediate_or_cancel"], Ioc, None),
        (&["fill_or_kill"], Fok, None),
    ];
    if let Some(&(names, tif, needs_price)) =
        SPELLINGS.iter().find(|(names, ..)| fields.skip_word("tif", names))
    {
        let problem = match needs_price {
            Some(true) if !has_price => "is a limit order, and needs a price",
            Some(false) if has_price => "is a market order, and takes no price",
            _ => return Ok(tif),
        };
        return Err(Fault::of("tif", format!("tif {} {problem}; or write tif={tif}", names[0])));
    }
    Ok(fields.choice("tif", TimeInForce::ALL, TimeInForce::name)?.unwrap_or_default())
}

#[inline(always)]
pub(super) fn change(fields: &mut Fields, what: &str) -> Result<Action, Fault> {
    let participant = fields.need(what, "participant", Fields::name)?;
    let id = fields.need(what, "id", Fields::name)?;
    // Tables often repeat these from the order, and the id settles both.
    fields.skip("symbol");
    fields.skip("side");
    Ok(match what {
        "cancel" => Cancel::new(participant, id).into(),
        _ => {
            let mut amend = Amend::new(participant, id, fields.qty("qty")?, fields.price("price")?);
            amend.stop_price = fields.price("stop_price")?;
            amend.into()
        }
    })
}

pub(super) fn mass_cancel(fields: &mut Fields) -> Result<MassCancel, Fault> {
    // A name that was taken for nothing would cancel more than was asked.
    fields.keep_lone_nulls(&["participant", "symbol"]);
    Ok(MassCancel::new(fields.name("participant")?, fields.name("symbol")?, side(fields, "side")?))
}

pub(super) fn quote(fields: &mut Fields) -> Result<Quote, Fault> {
    let participant = fields.need("quote", "participant", Fields::name)?;
    let symbol = fields.need("quote", "symbol", Fields::name)?;
    let mut side = |price, qty| match (fields.price(price)?, fields.qty(qty)?) {
        (Some(price), Some(qty)) => Ok(QuoteSide::new(price, qty)),
        (None, None | Some(Qty::ZERO)) => Ok(QuoteSide::default()),
        (Some(_), None) => Err(Fault::of(qty, format!("{price} needs the field {qty}"))),
        (None, Some(_)) => Err(Fault::of(price, format!("{qty} needs the field {price}"))),
    };
    let mut quote =
        Quote::new(participant, symbol, side("bid", "bid_qty")?, side("ask", "ask_qty")?);
    quote.legacy = legacy(fields)?;
    Ok(quote)
}
