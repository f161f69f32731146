//! The fields of each type of command.

use tapebook::{
    Action, Amend, Cancel, Capacity, Closure, Day, Fact, Feed, FeedOrder, FeedStatus, Filing, Halt,
    Order, Origin, Qty, Quote, QuoteSide, Session, Side, TimeInForce,
};

use super::fields::{Fields, Taken, Written, named};
use super::settings;
use crate::error::Fault;
use crate::vocabulary::{self, TYPES};

/// Takes the record's type, and all the fields that are left.
pub(super) fn action(fields: &mut Fields) -> Result<Action, Fault> {
    let typed: String = fields.need("a command", "type", Fields::name)?;
    let Some(what) = vocabulary::find(&typed, TYPES) else {
        let mut fault = vocabulary::unknown("type of command", &typed, TYPES);
        fault.field = Some("type");
        return Err(fault);
    };
    let action = match what {
        "order" => order(fields)?.into(),
        "cancel" | "amend" => change(fields, what)?,
        "quote" => quote(fields)?.into(),
        "halt" => {
            let symbol = fields.need(what, "symbol", Fields::name)?;
            Halt::new(symbol, fields.need(what, "reason", Fields::name)?).into()
        }
        "resume" => Action::Resume(fields.need(what, "symbol", Fields::name)?),
        "clock" => Action::Clock,
        "filing" => {
            let participant = fields.need(what, "participant", Fields::name)?;
            Filing::new(participant, fields.need(what, "symbol", Fields::name)?).into()
        }
        "closure" => {
            let date = date(fields, what)?;
            Closure::new(date, fields.time("close")?).into()
        }
        "day" => day(fields)?.into(),
        "instrument" => settings::listing(fields)?.into(),
        "venue" => settings::venue(fields, true)?.into(),
        "rules" => Action::Rules(fields.need(what, "version", Fields::count)?),
        "feed" => feed(fields)?.into(),
        _ => unreachable!("every type has an arm"),
    };
    fields.finish(what)?;
    Ok(action)
}

fn side(fields: &mut Fields, field: &'static str) -> Taken<Side> {
    if fields.skip_word(field, &["b"]) {
        Ok(Some(Side::Buy))
    } else if fields.skip_word(field, &["s"]) {
        Ok(Some(Side::Sell))
    } else {
        named!(Side)(fields, field)
    }
}

fn order(fields: &mut Fields) -> Result<Order, Fault> {
    let mut order = Order::new(
        fields.need("order", "participant", Fields::name)?,
        fields.need("order", "id", Fields::name)?,
        fields.need("order", "symbol", Fields::name)?,
        fields.need("order", "side", side)?,
        fields.need("order", "qty", Fields::qty)?,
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
    order.tif = named!(TimeInForce)(fields, "tif")?.unwrap_or_default();
    order.capacity = named!(Capacity)(fields, "capacity")?.unwrap_or_default();
    Ok(order)
}

fn change(fields: &mut Fields, what: &str) -> Result<Action, Fault> {
    let participant = fields.need(what, "participant", Fields::name)?;
    let id = fields.need(what, "id", Fields::name)?;
    // Tables often repeat these from the order, and the id settles both.
    fields.skip("symbol");
    fields.skip("side");
    Ok(match what {
        "cancel" => Cancel::new(participant, id).into(),
        _ => Amend::new(participant, id, fields.qty("qty")?, fields.price("price")?).into(),
    })
}

fn quote(fields: &mut Fields) -> Result<Quote, Fault> {
    let participant = fields.need("quote", "participant", Fields::name)?;
    let symbol = fields.need("quote", "symbol", Fields::name)?;
    let mut side = |price, qty| match (fields.price(price)?, fields.qty(qty)?) {
        (Some(price), Some(qty)) => Ok(QuoteSide::new(price, qty)),
        (None, None | Some(Qty::ZERO)) => Ok(QuoteSide::default()),
        (Some(_), None) => Err(Fault::of(qty, format!("{price} needs the field {qty}"))),
        (None, Some(_)) => Err(Fault::of(price, format!("{qty} needs the field {price}"))),
    };
    Ok(Quote::new(participant, symbol, side("bid", "bid_qty")?, side("ask", "ask_qty")?))
}

/// Takes the date, which is then that of the record's bare times of day.
fn date(fields: &mut Fields, what: &str) -> Result<tapebook::Date, Fault> {
    let date = fields.need(what, "date", Fields::date)?;
    let noon = fields.zone.to_timestamp(date.at(12, 0, 0, 0)).ok();
    fields.near = noon.and_then(|noon| noon.try_into().ok());
    Ok(date)
}

fn day(fields: &mut Fields) -> Result<Day, Fault> {
    let date = date(fields, "day")?;
    let session = match (fields.time("open")?, fields.time("close")?) {
        (Some(open), Some(close)) => Some(Session { open, close }),
        (None, None) => None,
        (Some(_), None) => return Err(Fault::of("close", "open needs the field close")),
        (None, Some(_)) => return Err(Fault::of("open", "close needs the field open")),
    };
    Ok(Day::new(date, session, fields.need("day", "end", Fields::time)?))
}

fn feed(fields: &mut Fields) -> Result<Feed, Fault> {
    const FACTS: &[&str] =
        &["add", "reduce", "delete", "execute", "hidden", "cross", "level", "status", "clear"];
    let symbol = fields.need("feed", "symbol", Fields::name)?;
    let origin = named!(Origin)(fields, "origin")?.unwrap_or(Origin::Message);
    let what = fields.need("feed", "fact", |fields, field| fields.choice(field, FACTS, |it| it))?;
    let amount = |fields: &mut Fields| -> Result<_, Fault> {
        Ok((fields.need(what, "price", Fields::price)?, fields.need(what, "qty", Fields::qty)?))
    };
    let mut order = || -> Result<_, Fault> {
        let (id, (price, qty)) = (fields.need(what, "id", Fields::name)?, amount(fields)?);
        Ok(FeedOrder::new(id, fields.need(what, "side", side)?, price, qty))
    };
    let fact = match what {
        "add" => Fact::Add(order()?),
        "reduce" => Fact::Reduce(order()?),
        "delete" => Fact::Delete(order()?),
        "execute" => Fact::Execute(order()?),
        "hidden" => Fact::Hidden(order()?),
        "cross" => amount(fields).map(|(price, qty)| Fact::Cross { price, qty })?,
        "level" => {
            let (price, qty) = amount(fields)?;
            Fact::Level { side: fields.need(what, "side", side)?, price, qty }
        }
        "status" => Fact::Status(fields.need(what, "status", named!(FeedStatus))?),
        _ => Fact::Clear,
    };
    Ok(Feed::new(symbol, origin, fact))
}
