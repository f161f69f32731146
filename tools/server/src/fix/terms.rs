//! A NewOrderSingle as an order. A term that cannot be kept is refused, and never dropped.

use tapebook::{
    Capacity, Marking, Order, Participant, Peg, Price, SelfTrade, Side, Terms, TimeInForce,
    Timestamp,
};
use tapebook_fix::parse_time;
use tapebook_text::parse_date;

use super::fields::{Fields, Read, required, unsupported};
use super::tags::*;

/// Terms that the venue does not have: CashOrderQty, EffectiveTime, MaxShow,
/// DiscretionInst and OrderPercent.
const REFUSED: [u32; 5] = [152, 168, 210, 388, 516];

pub(super) fn order(fields: Fields<'_>, participant: &Participant) -> Read<Order> {
    if let Some((tag, _)) = fields.0.fields().find(|(tag, _)| REFUSED.contains(tag)) {
        return Err(format!("{} is not supported", Named(tag)));
    }
    let (id, symbol) = (fields.need(CL_ORD_ID)?, fields.need(SYMBOL)?);
    let (side, qty) =
        (required(SIDE, fields.side()?)?, required(ORDER_QTY, fields.qty(ORDER_QTY)?)?);
    let mut order = Order::new(participant.clone(), id, symbol, side, qty);
    (order.tif, order.capacity) = (time_in_force(fields)?.unwrap_or_default(), capacity(fields));

    let mut terms = Terms::default();
    let is_trailing = instructions(fields, &mut terms)?;
    let kind = required(ORD_TYPE, fields.get(ORD_TYPE))?;
    match kind {
        b"1" | b"2" | b"3" | b"4" | b"5" | b"B" if terms.peg.is_none() && !is_trailing => {
            order.price = fields.price_if(PRICE, matches!(kind, b"2" | b"4" | b"B"))?;
            terms.stop_price = fields.price_if(STOP_PX, matches!(kind, b"3" | b"4"))?;
            fields.price_if(PEG_OFFSET, false)?;
        }
        b"P" if terms.peg.is_some() != is_trailing => {
            (order.price, terms.stop_price) =
                (fields.maybe(PRICE)?, fields.price_if(STOP_PX, false)?);
            // FIX adds the offset to the price. Ours counts away from the other side.
            let offset = fields.maybe::<Price>(PEG_OFFSET)?.map_or(0, Price::nanos);
            let away = if side == Side::Buy { offset.saturating_neg() } else { offset };
            terms.trail = is_trailing.then_some(Price::from_nanos(offset.saturating_abs()));
            terms.peg_offset = (away != 0 && !is_trailing).then_some(Price::from_nanos(away));
        }
        b"1" | b"2" | b"3" | b"4" | b"5" | b"B" | b"P" => {
            return Err("OrdType (40) P goes with one ExecInst (18) of R, M or a".to_owned());
        }
        _ => return Err(unsupported(ORD_TYPE)),
    }
    (terms.display_qty, terms.min_qty) = (fields.qty(MAX_FLOOR)?, fields.qty(MIN_QTY)?);
    terms.marking = match fields.get(SIDE) {
        Some(b"5") => Some(Marking::Short),
        Some(b"6") => Some(Marking::ShortExempt),
        _ => None,
    };
    terms.stp = fields.get(SELF_TRADE_PREVENTION).map(self_trade).transpose()?;
    expiry(fields, &mut terms)?;
    Ok(order.with(|it| *it = terms))
}

pub(super) fn time_in_force(fields: Fields<'_>) -> Read<Option<TimeInForce>> {
    let find = |code| TimeInForce::ALL.iter().copied().find(|&it| tif_code(it).as_bytes() == code);
    match (fields.get(ORD_TYPE), fields.get(TIME_IN_FORCE)) {
        (Some(b"5" | b"B"), None | Some(b"0")) => Ok(Some(TimeInForce::Close)),
        (Some(b"5" | b"B"), _) => Err("an order on the close takes no TimeInForce (59)".to_owned()),
        (_, code) => code.map(|it| find(it).ok_or_else(|| unsupported(TIME_IN_FORCE))).transpose(),
    }
}

pub(super) fn tif_code(tif: TimeInForce) -> &'static str {
    match tif {
        TimeInForce::Gtc => "1",
        TimeInForce::Open => "2",
        TimeInForce::Ioc => "3",
        TimeInForce::Fok => "4",
        TimeInForce::Gtd => "6",
        TimeInForce::Close => "7",
        _ => "0",
    }
}

fn capacity(fields: Fields<'_>) -> Capacity {
    let restrictions = fields.get(ORDER_RESTRICTIONS).unwrap_or_default();
    match fields.get(ORDER_CAPACITY).or(fields.get(CUSTOMER_OR_FIRM)).or(fields.get(RULE80A)) {
        _ if restrictions.contains(&b'5') => Capacity::MarketMaker,
        Some(b"0" | b"A" | b"I") => Capacity::Customer,
        _ if matches!(fields.get(RULE80A), Some(b"E" | b"S")) => Capacity::MarketMaker,
        _ => Capacity::Firm,
    }
}

/// Returns whether it is a trailing stop.
fn instructions(fields: Fields<'_>, terms: &mut Terms) -> Read<bool> {
    let mut is_trailing = false;
    for instruction in fields.get(EXEC_INST).unwrap_or_default() {
        match instruction {
            // Held or not held, an order here is worked at once.
            b' ' | b'1' | b'5' => {}
            b'6' => terms.post_only = true,
            b'E' => terms.do_not_increase = true,
            b'F' => terms.do_not_reduce = true,
            b'R' if terms.peg.is_none() => terms.peg = Some(Peg::Primary),
            b'M' if terms.peg.is_none() => terms.peg = Some(Peg::Midpoint),
            b'a' => is_trailing = true,
            _ => return Err(unsupported(EXEC_INST)),
        }
    }
    Ok(is_trailing)
}

fn self_trade(code: &[u8]) -> Read<SelfTrade> {
    match code {
        b"N" => Ok(SelfTrade::CancelNewest),
        b"O" => Ok(SelfTrade::CancelOldest),
        b"B" => Ok(SelfTrade::CancelBoth),
        b"D" => Ok(SelfTrade::Decrement),
        _ => Err(unsupported(SELF_TRADE_PREVENTION)),
    }
}

fn expiry(fields: Fields<'_>, terms: &mut Terms) -> Read<()> {
    if let Some(time) = fields.get(EXPIRE_TIME) {
        let time = parse_time(time).filter(|&nanos| nanos < Timestamp::END.nanos());
        terms.expire_time =
            Some(Timestamp::from_nanos(time.ok_or_else(|| unsupported(EXPIRE_TIME))?));
    }
    if let Some(date) = fields.maybe::<String>(EXPIRE_DATE)? {
        terms.expire_date = Some(parse_date(&date).map_err(|_| unsupported(EXPIRE_DATE))?);
    }
    Ok(())
}
