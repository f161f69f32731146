//! The fields of each type of command.

use tapebook::{
    Action, Bust, Closure, Day, Fact, Feed, FeedOrder, FeedStatus, Filing, Halt, News, NewsStage,
    Origin, Participant, Phase, Session, SetPhase, TradeId,
};

use super::fields::{FALSE, Fields, Written, named};
use super::orders::{change, mass_cancel, order, quote, side};
use super::{depository, equities, floor, settings};
use crate::error::Fault;
use crate::vocabulary::{self, TYPES};

#[rustfmt::skip]
const ORDER_FLAGS: &[&str] = &[
    "post_only", "non_bookable", "anonymous", "skip_own", "do_not_reduce", "do_not_increase",
    "floor", "special_settlement", "trade_or_move",
];

/// The types of command that a participant sends, and not the operator.
#[rustfmt::skip]
const PARTICIPANTS_OWN: &[&str] = &[
    "order", "cancel", "amend", "quote", "mass_cancel", "facilitate", "indicate", "logon", "logoff",
    "prefer", "direct", "answer", "odd_lot_limit", "match", "approval_limit", "deliver",
    "payment_order", "present", "approve", "approve_maturities", "refuse", "cancel_item",
];

/// Takes the record's type, and all the fields that are left.
#[inline(always)]
pub(super) fn action(fields: &mut Fields, sender: Option<&Participant>) -> Result<Action, Fault> {
    let what = match fields.peek("type") {
        Some(("order", _)) => "order",
        Some(("cancel", _)) => "cancel",
        typed => type_of(typed.map_or("", |(typed, _)| typed))?,
    };
    fields.skip("type");
    if let Some(sender) = sender.filter(|_| PARTICIPANTS_OWN.contains(&what))
        && fields.peek("participant").is_none_or(|(_, written)| written == Written::CutOff)
    {
        fields.skip("participant");
        fields.add("participant", sender.as_str(), Written::Text)?;
    }
    let action = match what {
        "order" => order(fields, what)?.into(),
        "cancel" | "amend" => change(fields, what)?,
        _ => rarer(fields, what)?,
    };
    if !fields.is_empty() {
        finish(fields, what)?;
    }
    Ok(action)
}

fn type_of(typed: &str) -> Result<&'static str, Fault> {
    match vocabulary::find(typed, TYPES) {
        Some(what) => Ok(what),
        None if typed.is_empty() => Err(Fault::missing("a command", "type")),
        None => Err(vocabulary::unknown("type of command", typed, TYPES).about(Some("type"))),
    }
}

fn finish(fields: &mut Fields, what: &str) -> Result<(), Fault> {
    // A table's column of flags is often filled in on every row.
    ORDER_FLAGS.iter().for_each(|flag| _ = fields.skip_word(flag, FALSE));
    fields.finish(what)
}

#[inline(never)]
fn rarer(fields: &mut Fields, what: &str) -> Result<Action, Fault> {
    Ok(match what {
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
        "mass_cancel" => mass_cancel(fields)?.into(),
        "phase" => {
            let symbol = fields.need(what, "symbol", Fields::name)?;
            SetPhase::new(symbol, fields.need(what, "phase", named!(Phase))?).into()
        }
        "news" => {
            let symbol = fields.need(what, "symbol", Fields::name)?;
            let stage = fields.need(what, "stage", named!(NewsStage))?;
            News::new(symbol, stage, fields.time("at")?).into()
        }
        "participant" => settings::membership(fields)?.into(),
        "kill" => Action::Kill(fields.need(what, "participant", Fields::name)?),
        "reinstate" => Action::Reinstate(fields.need(what, "participant", Fields::name)?),
        "bust" => Bust::new(TradeId(fields.need(what, "trade_id", Fields::count)?)).into(),
        "facilitate" => Action::Facilitate(order(fields, what)?),
        "indicate" => Action::Indicate(order(fields, what)?),
        "class" => settings::class(fields)?.into(),
        "logon" => floor::log_on(fields, what)?.into(),
        "logoff" => floor::log_off(fields, what)?.into(),
        "autoquote" => floor::autoquote(fields, what)?.into(),
        "underlying_change" => floor::underlying_change(fields, what)?.into(),
        "open_class" => Action::OpenClass(fields.need(what, "class", Fields::name)?),
        "floor_trade" => floor::trade(fields, what)?.into(),
        "wheel_share" => floor::wheel_share(fields, what)?.into(),
        "prefer" => Action::Prefer(equities::addressed(fields, what)?),
        "direct" => Action::Direct(equities::addressed(fields, what)?),
        "answer" => equities::answer(fields, what)?.into(),
        "odd_lot_limit" => equities::odd_lot_limit(fields, what)?.into(),
        "away_quote" => equities::away_quote(fields, what)?.into(),
        "match" => equities::away_match(fields, what)?.into(),
        "corporate_action" => equities::corporate_action(fields, what)?.into(),
        _ => depository::action(fields, what)?.into(),
    })
}

/// Takes the date, which is then that of the record's bare times of day.
pub(super) fn date(fields: &mut Fields, what: &str) -> Result<tapebook::Date, Fault> {
    let date = fields.need(what, "date", Fields::date)?;
    let noon = fields.zone().to_timestamp(date.at(12, 0, 0, 0)).ok();
    fields.near = noon.and_then(|noon| noon.try_into().ok());
    Ok(date)
}

fn day(fields: &mut Fields) -> Result<Day, Fault> {
    let date = date(fields, "day")?;
    let session = match (fields.time("open")?, fields.time("close")?) {
        (Some(open), Some(close)) => Some(Session::new(open, close)),
        (None, None) => None,
        (Some(_), None) => return Err(Fault::of("close", "open needs the field close")),
        (None, Some(_)) => return Err(Fault::of("open", "close needs the field open")),
    };
    let mut day = Day::new(date, session, fields.need("day", "end", Fields::time)?);
    day.clock_change = match (fields.time("start")?, fields.time("clock_change")?) {
        (Some(start), Some(at)) => Some(tapebook::ClockChange::new(start, at)),
        (None, None) => None,
        (Some(_), None) => {
            return Err(Fault::of("clock_change", "start needs the field clock_change"));
        }
        (None, Some(_)) => return Err(Fault::of("start", "clock_change needs the field start")),
    };
    Ok(day)
}

fn feed(fields: &mut Fields) -> Result<Feed, Fault> {
    const FACTS: &[&str] = &[
        "add", "reduce", "delete", "modify", "execute", "hidden", "print", "cross", "level",
        "status", "halt", "clear",
    ];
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
        "modify" => Fact::Modify(order()?),
        "execute" => Fact::Execute(order()?),
        "hidden" => Fact::Hidden(order()?),
        "print" => amount(fields).map(|(price, qty)| Fact::print(price, qty))?,
        "cross" => amount(fields).map(|(price, qty)| Fact::cross(price, qty))?,
        "level" => {
            let (price, qty) = amount(fields)?;
            Fact::level(fields.need(what, "side", side)?, price, qty)
        }
        "status" => Fact::Status(fields.need(what, "status", named!(FeedStatus))?),
        "halt" => Fact::Halt(fields.need(what, "reason", Fields::name)?),
        _ => Fact::Clear,
    };
    Ok(Feed::new(symbol, origin, fact))
}
