//! Trading at the time-weighted average price.

use std::time::Duration;

use tapebook::{Capacity, Price, Qty, Side, State, Symbol, TimeInForce, Timestamp};
use tapebook_forensics::internal::zone;
use tapebook_text::{parse_length, parse_time};

use crate::parameters::{Given, ParameterError, Parameters};
use crate::time::{later, nanos};
use crate::{Desk, Fill, Reply, Strategy};

/// Buys or sells in equal slices over a stretch of time. A slice that falls short adds to the next.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Twap {
    /// What it trades.
    pub symbol: Symbol,
    /// The default is to buy.
    pub side: Side,
    /// How much in all. The default is 1,000.
    pub qty: Qty,
    /// When it begins. The default is the journal's start.
    pub start: Option<Timestamp>,
    /// How long it goes on. The default is ten minutes.
    pub duration: Duration,
    /// The default is 10.
    pub slices: u64,
    /// The worst price that it takes.
    pub limit: Option<Price>,
    /// Whether each slice first rests at the best price on its own side, until the next is due.
    pub is_passive: bool,
    /// On whose account. The default is `firm`.
    pub capacity: Capacity,
    /// How many slices have come due.
    due: u64,
    /// Whether this slice has yet to take what is overdue, and to rest what is not.
    to_do: [bool; 2],
}

impl Twap {
    /// One with the default settings.
    pub fn new(symbol: Symbol) -> Self {
        let (start, limit, is_passive, capacity, due, to_do) = Default::default();
        let (side, qty, duration, slices) = (Side::Buy, Qty(1_000), Duration::from_secs(600), 10);
        Self { symbol, side, qty, start, duration, slices, limit, is_passive, capacity, due, to_do }
    }

    /// `whole`, in the proportion of `count` slices.
    fn part(&self, whole: u64, count: u64) -> u64 {
        let part = u128::from(whole) * u128::from(count.min(self.slices));
        (part / u128::from(self.slices.max(1))) as u64
    }

    /// It has one order at a time, so that it can never trade more than it should.
    fn act(&mut self, desk: &mut Desk<'_>) {
        let Some(book) = desk.book(&self.symbol).filter(|_| desk.orders().next().is_none()) else {
            return;
        };
        let (lot, done) = (book.lot().0, desk.position(&self.symbol).unsigned_abs() as u64);
        let short_of = |count| self.part(self.qty.0, count).saturating_sub(done) / lot * lot;
        let overdue = short_of(self.due.saturating_sub(self.is_passive.into()));
        let (resting, touch) = (short_of(self.due), book.best(self.side));
        let (qty, price, tif) = if std::mem::take(&mut self.to_do[0]) && overdue > 0 {
            (overdue, self.limit, TimeInForce::Ioc)
        } else if let Some(touch) =
            touch.filter(|_| std::mem::take(&mut self.to_do[1]) && resting > 0)
        {
            let limit = self.limit.unwrap_or(touch);
            let price = if self.side == Side::Buy { touch.min(limit) } else { touch.max(limit) };
            (resting, Some(price), TimeInForce::Day)
        } else {
            return;
        };
        let mut order = desk.ticket(&self.symbol, self.side, Qty(qty)).tif(tif);
        (order.price, order.capacity) = (price, self.capacity);
        desk.send(order);
    }
}

impl Strategy for Twap {
    fn on_start(&mut self, desk: &mut Desk<'_>) {
        let start = *self.start.get_or_insert(desk.now());
        desk.wake_at(start);
    }

    fn on_timer(&mut self, desk: &mut Desk<'_>) {
        self.due += 1;
        self.to_do = [true, self.is_passive && self.due <= self.slices];
        if self.due <= self.slices {
            let into = Duration::from_nanos(self.part(nanos(self.duration), self.due));
            desk.wake_at(later(self.start.unwrap_or_default(), into));
        }
        let resting = desk.orders().find(|it| !it.is_cancelling).map(|it| it.id.clone());
        resting.inspect(|id| desk.cancel(id));
        self.act(desk);
    }

    fn on_fill(&mut self, desk: &mut Desk<'_>, _: &Fill) {
        self.act(desk);
    }

    fn on_reply(&mut self, desk: &mut Desk<'_>, _: &Reply) {
        self.act(desk);
    }
}

impl Parameters for Twap {
    fn names(&self) -> &'static [&'static str] {
        &["side", "qty", "start", "duration", "slices", "limit", "style", "capacity"]
    }

    fn set(&mut self, name: &str, value: &str, end: &State) -> Result<(), ParameterError> {
        let given = Given { name, value };
        match name {
            "side" => self.side = given.choice(&[("buy", Side::Buy), ("sell", Side::Sell)])?,
            "qty" => self.qty = Qty(given.count()?),
            "start" => {
                let zone = zone(&end.venue().timezone);
                self.start = Some(given.with(|text| parse_time(text, &zone, Some(end.time())))?);
            }
            "duration" => self.duration = given.with(parse_length)?,
            "slices" => self.slices = given.count()?,
            "limit" => self.limit = Some(given.parse()?),
            "style" => {
                self.is_passive = given.choice(&[("aggressive", false), ("passive", true)])?
            }
            "capacity" => self.capacity = given.capacity()?,
            _ => return Err(ParameterError::unknown(name, self.names())),
        }
        Ok(())
    }
}
