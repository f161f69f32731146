//! All of a state but its orders.

use tapebook::image::{AccountImage, GuardImage, Image, PositionImage};
use tapebook::{Money, OrderNumber, RULES_VERSION, Seq, Timestamp, TradeId};

use super::super::depository::Depository;
use super::super::equities::CorporateAction;
use super::super::names::text;
use super::super::settings::{Limit, RoleField, Setting, Venue};
use super::super::values::{ClockChange, Closure, Day};
use super::super::{DecodeError, put, take};
use super::{Class, Core, IdSet, Part, instrument, load_all, out_of_place};

pub(super) fn encode(image: &Image, bytes: &mut Vec<u8>) {
    let Image {
        seq,
        time,
        rules,
        last_order,
        last_trade,
        last_arrival,
        venue,
        days,
        closures,
        operator_request_ids,
        accounts,
        instruments,
        guards,
        positions,
        busted,
        classes,
        dpm_units,
        roles,
        last_delivery,
        corporate_actions,
        depository,
    } = image;
    let core = Core {
        seq: seq.0,
        time: time.nanos(),
        // An empty state takes the rules of the release that runs, and its hash must not.
        rules: if *seq == Seq(0) { 1 } else { *rules },
        last_order: last_order.0,
        last_trade: last_trade.0,
        last_arrival: *last_arrival,
        venue: Venue::store(venue),
        days: days.iter().map(Day::store).collect(),
        closures: closures.iter().map(Closure::store).collect(),
        operator_request_ids: IdSet::store(operator_request_ids),
    };
    put(&core, bytes);
    for AccountImage { name, order_ids, request_ids } in accounts {
        let (order_ids, request_ids) = (IdSet::store(order_ids), IdSet::store(request_ids));
        put(&Part::Account { name: name.as_str(), order_ids, request_ids }, bytes);
    }
    let mut before = None;
    for it in instruments {
        instrument::encode(it, before.replace(&it.settings), bytes);
    }
    for &GuardImage { ref name, ref limits, is_killed } in guards {
        put(&Part::Guard { name: name.as_str(), limits: Limit::store(limits), is_killed }, bytes);
    }
    for PositionImage { participant, symbol, net, fees } in positions {
        let (participant, symbol) = (participant.as_str(), symbol.as_str());
        put(&Part::Position { participant, symbol, net: *net, fees: fees.nanos() }, bytes);
    }
    busted.iter().for_each(|trade| put(&Part::Busted(trade.0), bytes));
    for (name, class) in classes {
        put(&Part::Class(Box::new(Class::store(name, class))), bytes);
    }
    for (name, unit) in dpm_units {
        put(&Part::Designee { name: name.as_str(), unit: unit.as_str() }, bytes);
    }
    for (name, role) in roles {
        put(&Part::Role { name: name.as_str(), role: RoleField::store(role) }, bytes);
    }
    if *last_delivery > 0 {
        put(&Part::LastDelivery(*last_delivery), bytes);
    }
    for action in corporate_actions {
        put(&Part::CorporateAction(CorporateAction::store(action)), bytes);
    }
    if let Some(depository) = depository {
        put(&Part::Depository(Box::new(Depository::store(depository))), bytes);
    }
    for (place, day) in (0..).zip(days) {
        if let Some(change) = day.clock_change {
            put(&Part::ClockChange(place, ClockChange::store(change)), bytes);
        }
    }
}

/// Takes everything before the first level.
pub(super) fn decode(bytes: &mut &[u8]) -> Result<Image, DecodeError> {
    let core: Core = take(bytes)?;
    let mut image = Image {
        seq: Seq(core.seq),
        time: Timestamp::from_nanos(core.time),
        rules: if (core.seq, core.rules) == (0, 1) { RULES_VERSION } else { core.rules },
        last_order: OrderNumber(core.last_order),
        last_trade: TradeId(core.last_trade),
        last_arrival: core.last_arrival,
        venue: core.venue.load()?,
        days: load_all(core.days, Day::load)?,
        closures: load_all(core.closures, Closure::load)?,
        operator_request_ids: core.operator_request_ids.load()?,
        accounts: Vec::new(),
        instruments: Vec::new(),
        guards: Vec::new(),
        positions: Vec::new(),
        busted: Vec::new(),
        classes: Vec::new(),
        dpm_units: Vec::new(),
        roles: Vec::new(),
        last_delivery: 0,
        corporate_actions: Vec::new(),
        depository: None,
    };
    while !bytes.is_empty() {
        let mut rest = *bytes;
        match take(&mut rest)? {
            Part::Level { .. } => break,
            Part::Account { name, order_ids, request_ids } => image.accounts.push(AccountImage {
                name: text(name)?,
                order_ids: order_ids.load()?,
                request_ids: request_ids.load()?,
            }),
            Part::Instrument { symbol, settings } => {
                image.instruments.push(instrument::bare(text(symbol)?, Setting::load(settings)?));
            }
            Part::Alike { symbol } => {
                let settings = image.instruments.last().ok_or_else(out_of_place)?.settings.clone();
                image.instruments.push(instrument::bare(text(symbol)?, settings));
            }
            Part::Guard { name, limits, is_killed } => {
                let (name, limits) = (text(name)?, Limit::load(limits)?);
                image.guards.push(GuardImage { name, limits, is_killed });
            }
            Part::Position { participant, symbol, net, fees } => {
                let (participant, symbol) = (text(participant)?, text(symbol)?);
                let fees = Money::from_nanos(fees);
                image.positions.push(PositionImage { participant, symbol, net, fees });
            }
            Part::Busted(trade) => image.busted.push(TradeId(trade)),
            Part::Class(class) => image.classes.push(class.load()?),
            Part::Designee { name, unit } => image.dpm_units.push((text(name)?, text(unit)?)),
            Part::Role { name, role } => image.roles.push((text(name)?, RoleField::load(role)?)),
            Part::LastDelivery(number) => image.last_delivery = number,
            Part::CorporateAction(action) => image.corporate_actions.push(action.load()?),
            Part::Depository(depository) => image.depository = Some(depository.load()?),
            Part::ClockChange(place, change) => {
                let day = image.days.get_mut(place as usize).ok_or_else(out_of_place)?;
                day.clock_change = Some(change.load());
            }
            part => {
                instrument::decode(part, image.instruments.last_mut().ok_or_else(out_of_place)?)?
            }
        }
        *bytes = rest;
    }
    Ok(image)
}
