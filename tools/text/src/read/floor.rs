//! The fields of the commands of an options floor.

use tapebook::{
    AutoQuote, Capacity, Direction, FloorTrade, LogOff, LogOn, UnderlyingChange, WheelShare,
};

use super::fields::{Fields, named};
use crate::error::Fault;

pub(super) fn log_on(fields: &mut Fields, what: &str) -> Result<LogOn, Fault> {
    let LogOff { participant, class, .. } = log_off(fields, what)?;
    Ok(LogOn::new(participant, class, fields.qty("max_qty")?))
}

pub(super) fn log_off(fields: &mut Fields, what: &str) -> Result<LogOff, Fault> {
    let participant = fields.need(what, "participant", Fields::name)?;
    Ok(LogOff::new(participant, fields.need(what, "class", Fields::name)?))
}

pub(super) fn autoquote(fields: &mut Fields, what: &str) -> Result<AutoQuote, Fault> {
    Ok(AutoQuote::new(
        fields.need(what, "symbol", Fields::name)?,
        fields.need(what, "bid", Fields::price)?,
        fields.need(what, "ask", Fields::price)?,
    ))
}

pub(super) fn underlying_change(
    fields: &mut Fields,
    what: &str,
) -> Result<UnderlyingChange, Fault> {
    let class = fields.need(what, "class", Fields::name)?;
    Ok(UnderlyingChange::new(class, fields.need(what, "direction", named!(Direction))?))
}

pub(super) fn trade(fields: &mut Fields, what: &str) -> Result<FloorTrade, Fault> {
    let symbol = fields.need(what, "symbol", Fields::name)?;
    let qty = fields.need(what, "qty", Fields::qty)?;
    let price = fields.need(what, "price", Fields::price)?;
    let mut party = |name, capacity| -> Result<_, Fault> {
        let name = fields.need(what, name, Fields::name)?;
        Ok((name, named!(Capacity)(fields, capacity)?.unwrap_or_default()))
    };
    let (buyer, seller) = (party("buyer", "buy_capacity")?, party("seller", "sell_capacity")?);
    Ok(FloorTrade::new(symbol, price, qty, buyer, seller))
}

pub(super) fn wheel_share(fields: &mut Fields, what: &str) -> Result<WheelShare, Fault> {
    Ok(WheelShare::new(
        fields.need(what, "class", Fields::name)?,
        fields.need(what, "participant", Fields::name)?,
        fields.need(what, "percent", Fields::percent)?,
    ))
}
