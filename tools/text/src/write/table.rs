//! Events as a table for people.

use std::fmt::{self, Display};
use std::io::{self, Write};

use jiff::tz::TimeZone;
use tapebook::{
    Change, CorporateAction, Event, EventKind, Id, Indication, NewsStage, OrderRef, Participant,
    Price, Terms, TimeInForce, Timestamp, Trade,
};

use super::events::type_name;
use super::{Word, depository};

/// Writes events as the rows of a table, with times in the venue's zone.
///
/// A row depends on its event alone, so any stretch of a journal prints as it first did.
#[derive(Clone, Debug)]
pub struct EventTable {
    zone: TimeZone,
    has_fractions: bool,
}

impl EventTable {
    /// The line above the rows.
    pub const HEADER: &str =
        "     SEQ  TIME                         EVENT        SYMBOL  DETAILS\n";

    /// A table whose times are in `zone`.
    pub fn new(zone: TimeZone) -> Self {
        Self { zone, has_fractions: false }
    }

    /// The same table, with prices such as `8 1/32` if `has_fractions`.
    pub fn with_fractions(self, has_fractions: bool) -> Self {
        Self { has_fractions, ..self }
    }

    /// Whether it shows prices as fractions.
    pub fn has_fractions(&self) -> bool {
        self.has_fractions
    }

    /// `price` as the table shows it. A decimal has at least two places.
    pub fn price(&self, price: Price) -> String {
        let fraction = self.has_fractions.then(|| price.as_fraction());
        fraction.filter(|it| !it.contains('.')).unwrap_or_else(|| format!("{price:.2}"))
    }

    fn limit(&self, limit: Option<Price>) -> String {
        limit.map_or_else(|| "market".to_owned(), |price| self.price(price))
    }

    /// `time` as the table shows it: to the millisecond, or finer if it needs that.
    pub fn local(&self, time: Timestamp) -> String {
        let local = jiff::ZonedDateTime::new(time.into(), self.zone.clone());
        let is_fine = !time.nanos().is_multiple_of(1_000_000);
        local.strftime(if is_fine { "%F %T%.9f %Z" } else { "%F %T%.3f %Z" }).to_string()
    }

    /// Appends the row for `event` to `out`.
    pub fn write(&self, event: &Event, out: &mut Vec<u8>) {
        let name = match type_name(&event.kind) {
            "mass_cancelled" => "mass_cancel",
            name @ ("logged_on" | "logged_off") => name,
            name => name.split('_').next().unwrap_or_default(),
        };
        let symbol = event.kind.symbol().map_or(String::new(), |it| Word(it.as_str()).to_string());
        write!(out, "{:>8}  {:<27}  {name:<11}  {symbol:<6}  ", event.seq, self.local(event.time))
            .and_then(|()| self.details(&event.kind, out))
            .expect("a Vec takes anything");
        out.push(b'\n');
    }

    /// The last column of an event's row.
    pub fn describe(&self, kind: &EventKind) -> String {
        let mut out = Vec::new();
        self.details(kind, &mut out).expect("a Vec takes anything");
        String::from_utf8_lossy(&out).into_owned()
    }

    /// What follows an order's price: how long it lasts unless that is the day, and its terms.
    pub fn conditions(&self, tif: TimeInForce, terms: &Terms) -> String {
        let all = [
            (tif != TimeInForce::Day).then(|| format!(" {tif}")),
            terms.expire_date.map(|date| format!(" {date}")),
            terms.expire_time.map(|time| format!(" {}", self.local(time))),
            terms.display_qty.map(|shown| match shown.0 {
                0 => ", hidden".to_owned(),
                _ => format!(", shows {shown}"),
            }),
            terms.post_only.then(|| ", post-only".to_owned()),
            terms.min_qty.map(|least| format!(", at least {least}")),
            terms.stop_price.map(|stop| format!(", stop {}", self.price(stop))),
            terms.trail.map(|trail| format!(", trails by {}", self.price(trail))),
            terms.peg.map(|peg| format!(", {peg} peg")),
            terms.peg_offset.map(|offset| format!(" offset {}", self.price(offset))),
            terms.stp.map(|stp| format!(", stp {stp}")),
            terms.non_bookable.then(|| ", non-bookable".to_owned()),
            terms.refresh_qty.map(|refresh| format!(", refreshes by {refresh}")),
            terms.marking.map(|marking| format!(", {marking}")),
            terms.anonymous.then(|| ", anonymous".to_owned()),
            terms.ranking.map(|ranking| format!(", ranks by {ranking}")),
            terms.skip_own.then(|| ", own interest not first".to_owned()),
            terms.do_not_reduce.then(|| ", do not reduce".to_owned()),
            terms.do_not_increase.then(|| ", do not increase".to_owned()),
            terms.floor.then(|| ", floor".to_owned()),
            terms.special_settlement.then(|| ", special settlement".to_owned()),
        ];
        all.into_iter().flatten().collect()
    }

    /// What an auction gives, such as `700 @ 20.01, 100 more to buy`.
    pub fn indication(&self, indication: Option<Indication>) -> String {
        let Some(it) = indication else { return "nothing would trade".to_owned() };
        let price = self.price(it.price);
        match it.imbalance_side {
            Some(side) => format!("{} @ {price}, {} more to {side}", it.qty, it.imbalance),
            None => format!("{} @ {price}, balanced", it.qty),
        }
    }

    fn details(&self, kind: &EventKind, out: &mut Vec<u8>) -> io::Result<()> {
        match kind {
            EventKind::Accepted(it) => {
                write!(out, "{} {} {}", Who::of(&it.order), it.side, it.qty)?;
                let terms = it.terms.as_deref().copied().unwrap_or_default();
                if it.price.is_some() || terms.peg.is_none() {
                    write!(out, " @ {}", self.limit(it.price))?;
                }
                out.write_all(self.conditions(it.tif, &terms).as_bytes())
            }
            EventKind::Amended(it) => {
                let place = if it.kept_place { "keeps" } else { "loses" };
                write!(out, "{} {} {}", Who::of(&it.order), it.side, it.qty)?;
                it.price.iter().try_for_each(|&price| write!(out, " @ {}", self.price(price)))?;
                it.stop_price
                    .iter()
                    .try_for_each(|&stop| write!(out, ", stop {}", self.price(stop)))?;
                write!(out, ", {} open, {place} its place", it.open)
            }
            EventKind::Cancelled(it) => {
                write!(out, "{} {} {}: {}", Who::of(&it.order), it.side, it.qty, it.reason)
            }
            EventKind::Rejected(it) => {
                if it.participant.is_some() || it.id.is_some() {
                    write!(out, "{} ", Who(it.participant.as_ref(), it.id.as_ref()))?;
                }
                write!(out, "{}: {}", it.reason.code(), it.reason)
            }
            EventKind::Trade(it) => self.trade(it, out),
            EventKind::Halted(it) => write!(out, "{}", Word(it.reason.name())),
            EventKind::Resumed(it) => write!(out, "{}", it.reason),
            EventKind::FilingRecorded(it) => {
                write!(out, "{} filed under SEC Rule 15c2-11", Word(it.participant.as_str()))
            }
            EventKind::ClosureAnnounced(it) => match it.close {
                Some(close) => write!(out, "{} closes at {}", it.date, self.local(close)),
                None => write!(out, "{} is closed", it.date),
            },
            EventKind::Restated(it) => {
                write!(out, "{} {} {}", Who::of(&it.order), it.side, it.open)?;
                match (it.change, it.price) {
                    (Change::Repriced, None) => write!(out, ", with no price"),
                    (Change::Triggered | Change::Repriced | Change::Held, price) => {
                        write!(out, " @ {}", self.limit(price))
                    }
                    (Change::Adjusted, Some(price)) => write!(out, " @ {}", self.price(price)),
                    (Change::Adjusted, None) => Ok(()),
                    (_, Some(price)) => write!(out, " left @ {}", self.price(price)),
                    (_, None) => write!(out, " left"),
                }?;
                if it.change == Change::Held {
                    write!(out, ": another market shows a better price")?;
                }
                it.stop_price
                    .iter()
                    .try_for_each(|&stop| write!(out, ", stop {}", self.price(stop)))
            }
            EventKind::MassCancelled(it) => {
                write!(out, "{} cancelled of ", it.count)?;
                match &it.request.participant {
                    Some(owner) => write!(out, "{}'s ", Word(owner.as_str()))?,
                    None => write!(out, "everyone's ")?,
                }
                it.request.side.iter().try_for_each(|side| write!(out, "{side} "))?;
                write!(out, "orders")
            }
            EventKind::Phase(it) => {
                write!(out, "{}", it.phase)?;
                it.until.iter().try_for_each(|&end| write!(out, " until {}", self.local(end)))?;
                write!(out, ": {}", it.reason)
            }
            EventKind::Indicative(it) => {
                write!(out, "{}: {}", it.auction, self.indication(it.indication))
            }
            EventKind::Auction(it) => {
                write!(out, "{}: {}: {}", it.auction, self.indication(Some(it.result)), it.rule)
            }
            EventKind::News(it) => match it.quote_time.zip(it.trade_time) {
                Some((quotes, trades)) => {
                    let (quotes, trades) = (self.local(quotes), self.local(trades));
                    write!(out, "{}: quotes from {quotes}, trading from {trades}", it.stage)
                }
                None if it.stage == NewsStage::Notice => write!(out, "notice from the issuer"),
                None => write!(out, "{}", it.stage),
            },
            EventKind::Alert(it) => {
                it.participant.iter().try_for_each(|who| write!(out, "{} ", Word(who.as_str())))?;
                it.counterparty
                    .iter()
                    .try_for_each(|who| write!(out, "with {} ", Word(who.as_str())))?;
                let (reason, rule) = (it.reason, it.reason.rule());
                let weight = if reason.is_violation() { "violates" } else { "see" };
                write!(out, "{reason}: {}; {weight} {rule}", reason.message())
            }
            EventKind::Killed(who) => write!(out, "{} may not trade", Word(who.as_str())),
            EventKind::Reinstated(who) => write!(out, "{} may trade again", Word(who.as_str())),
            EventKind::Busted(it) => self.trade(it, out),
            EventKind::Exposed(it) | EventKind::Indicated(it) => {
                let (who, until) = (Who::of(&it.order), self.local(it.until));
                write!(out, "{who} {} {} @ {} until {until}", it.side, it.qty, self.price(it.price))
            }
            EventKind::LoggedOn(it) => {
                write!(
                    out,
                    "{} to class {}",
                    Word(it.participant.as_str()),
                    Word(it.class.as_str())
                )?;
                it.max_qty.iter().try_for_each(|most| write!(out, ", at most {most} a turn"))
            }
            EventKind::LoggedOff(it) => write!(
                out,
                "{} from class {}",
                Word(it.participant.as_str()),
                Word(it.class.as_str())
            ),
            EventKind::AutoQuote(it) => {
                write!(out, "{} bid, {} offered", self.price(it.bid), self.price(it.ask))
            }
            EventKind::Opened(it) => {
                match it.price {
                    Some(price) => write!(out, "{} @ {}", it.qty, self.price(price))?,
                    None => write!(out, "no trade")?,
                }
                let (bid, ask) = (self.price(it.bid), self.price(it.ask));
                write!(out, ", then {bid} bid, {ask} offered: {}", it.rule)
            }
            EventKind::Reviewed(it) => {
                let (holder, class) = (Word(it.participant.as_str()), Word(it.class.as_str()));
                write!(out, "{holder} in class {class} since {}: ", it.began)?;
                write!(out, "{} in person, {} by RAES, now {}%", it.in_person, it.raes, it.percent)
            }
            EventKind::Delivered(it) => {
                let (from, to) = (Who::of(&it.order), Who::of(&it.to));
                let (price, until) = (self.price(it.price), self.local(it.until));
                write!(out, "#{} {from} {} {} @ {price} ", it.delivery, it.side, it.qty)?;
                write!(out, "to {to} until {until}: {}", it.rule)
            }
            EventKind::DeliveryEnded(it) => {
                let (number, filled, returned) = (it.delivery, it.filled, it.returned);
                write!(out, "#{number} ended, {filled} filled, {returned} returned: {}", it.reason)
            }
            EventKind::Requoted(it) => {
                let (maker, price) = (Word(it.participant.as_str()), self.price(it.price));
                write!(out, "{maker} {} {} @ {price}: {}", it.side, it.qty, it.reason)
            }
            EventKind::Announced(it) => {
                let (price, until) = (self.price(it.price), self.local(it.until));
                write!(out, "{} {}, ", Who::of(&it.order), it.side)?;
                write!(out, "with {} @ {price} frozen until {until}", it.qty)
            }
            EventKind::CorporateActionAnnounced(it) => corporate_action("announced", it, out),
            EventKind::CorporateActionApplied(it) => corporate_action("applied", it, out),
            EventKind::Depository(it) => depository::details(it, out),
            _ => Ok(()),
        }
    }

    fn trade(&self, it: &Trade, out: &mut Vec<u8>) -> io::Result<()> {
        write!(out, "#{} {} @ {}", it.id, it.qty, self.price(it.price))?;
        let (buyer_fee, seller_fee) =
            it.fees.as_ref().map(|fees| (fees.buyer, fees.seller)).unzip();
        for (role, order, fee) in [("buyer", &it.buy, buyer_fee), ("seller", &it.sell, seller_fee)]
        {
            order.iter().try_for_each(|order| write!(out, ", {role} {}", Who::of(order)))?;
            fee.iter().try_for_each(|fee| write!(out, " (fee {fee:.2})"))?;
        }
        write!(out, ": {}", it.rule)
    }
}

fn corporate_action(stage: &str, it: &CorporateAction, out: &mut Vec<u8>) -> io::Result<()> {
    write!(out, "action {stage}: ")?;
    match (it.cash, it.ratio) {
        (Some(cash), Some((new, old))) => write!(out, "{cash:.2} a share, then {new} for {old}"),
        (Some(cash), None) => write!(out, "{cash:.2} a share"),
        (None, Some((new, old))) => write!(out, "{new} for {old}"),
        (None, None) => write!(out, "no cash or shares"),
    }?;
    it.ex_date.iter().try_for_each(|date| write!(out, ", ex-date {date}"))?;
    it.record_date.iter().try_for_each(|date| write!(out, ", record date {date}"))
}

/// An order as `participant/id`.
struct Who<'a>(Option<&'a Participant>, Option<&'a Id>);

impl<'a> Who<'a> {
    fn of(order: &'a OrderRef) -> Self {
        Self(Some(&order.participant), Some(&order.id))
    }
}

impl Display for Who<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|participant| Word(participant.as_str()).fmt(f))?;
        self.1.iter().try_for_each(|id| write!(f, "/{}", Word(&id.to_string())))
    }
}
