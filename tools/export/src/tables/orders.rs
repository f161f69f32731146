//! One row for each order, once it has ended.

use std::io;

use foldhash::HashMap;
use tapebook::{
    Accepted, Action, CancelReason, Command, Delivered, Event, EventKind, Order, OrderNumber,
    OrderRef, Price, Qty, Rejected, Seq, Side, Timestamp, Trade,
};
use tapebook_forensics::Fills;
use tapebook_text::Record;

use super::{RowMaker, Rows, Step};
use crate::Filter;

#[rustfmt::skip]
pub(super) const COLUMNS: &[&str] = &[
    "seq", "time", "order_number", "participant", "id", "symbol", "side", "tif", "capacity",
    "qty", "price", "filled", "average_price", "leaves", "status", "reason", "last_seq", "last_time",
];

pub(super) struct Orders<'a> {
    filter: &'a Filter,
    live: HashMap<OrderNumber, Life>,
    /// The resting order and the size of each delivery that waits for an answer.
    deliveries: HashMap<u64, (OrderNumber, Qty)>,
    record: Record,
}

struct Life {
    /// With its size and price as they were last amended.
    order: Accepted,
    entered: (Seq, Timestamp),
    last: (Seq, Timestamp),
    open: Qty,
    /// Shares that a delivery has taken out of `open`, and that may yet trade.
    delivered: Qty,
    /// Those of them whose trade is the next event.
    answered: Qty,
    fills: Fills,
    cancelled: Option<CancelReason>,
}

impl Life {
    fn fill(&mut self, side: Side, trade: &Trade) {
        self.fills.add(side, trade);
        if std::mem::take(&mut self.answered) == Qty::ZERO {
            self.open -= trade.qty.min(self.open);
        }
    }

    fn row<'r>(&self, status: &str, record: &'r mut Record) -> &'r mut Record {
        let Accepted { order, symbol, side, qty, price, tif, capacity, .. } = &self.order;
        record.clear().number("seq", self.entered.0.0).time("time", self.entered.1);
        record.number("order_number", order.number.0).text("participant", &order.participant);
        record.text("id", &order.id).text("symbol", symbol).text("side", side).text("tif", tif);
        record.text("capacity", capacity).number("qty", qty.0).maybe(
            "price",
            *price,
            Record::price,
        );
        record.number("filled", u64::try_from(self.fills.volume()).unwrap_or(u64::MAX));
        record.maybe("average_price", self.fills.average_price(), Record::price);
        record.number("leaves", self.open.0).text("status", status);
        record.number("last_seq", self.last.0.0).time("last_time", self.last.1)
    }
}

impl<'a> Orders<'a> {
    pub fn new(filter: &'a Filter) -> Self {
        let (live, deliveries, record) = Default::default();
        Self { filter, live, deliveries, record }
    }

    fn follow(&mut self, event: &Event, command: &Command, rows: Rows<'_>) -> io::Result<()> {
        let now = (event.seq, event.time);
        match &event.kind {
            EventKind::Accepted(it)
                if self.filter.spans(event.seq, event.time)
                    && self.filter.has_symbol([&it.symbol])
                    && self.filter.has_party([&it.order.participant]) =>
            {
                let (order, open) = (it.clone(), it.qty);
                let (delivered, answered, fills, cancelled) = Default::default();
                let life = Life {
                    order,
                    entered: now,
                    last: now,
                    open,
                    delivered,
                    answered,
                    fills,
                    cancelled,
                };
                self.live.insert(it.order.number, life);
            }
            EventKind::Amended(it) => self.change(&it.order, it.open, it.price, now),
            EventKind::Restated(it) => self.change(&it.order, it.open, it.price, now),
            EventKind::Cancelled(it) => self.update(it.order.number, now, rows, |life| {
                (life.open, life.cancelled) = (Qty::ZERO, Some(it.reason));
            })?,
            EventKind::Delivered(it) => self.deliver(it),
            EventKind::DeliveryEnded(it) => {
                let Some((number, qty)) = self.deliveries.remove(&it.delivery) else {
                    return Ok(());
                };
                self.update(number, now, rows, |life| {
                    (life.delivered, life.answered) = (life.delivered - qty, it.filled);
                    life.cancelled =
                        life.cancelled.or((it.filled < qty).then_some(CancelReason::Declined));
                })?;
            }
            EventKind::Trade(trade) => {
                for (side, order) in [(Side::Buy, &trade.buy), (Side::Sell, &trade.sell)] {
                    let Some(order) = order else { continue };
                    self.update(order.number, now, rows, |life| life.fill(side, trade))?;
                }
            }
            EventKind::Rejected(rejected) => self.reject(command, event.seq, rejected, rows)?,
            _ => {}
        }
        Ok(())
    }

    fn change(&mut self, order: &OrderRef, open: Qty, price: Option<Price>, now: (Seq, Timestamp)) {
        if let Some(life) = self.live.get_mut(&order.number) {
            life.order.qty = Qty((life.order.qty - life.open).0.saturating_add(open.0));
            (life.open, life.order.price, life.last) = (open, price, now);
        }
    }

    fn deliver(&mut self, delivery: &Delivered) {
        if let Some(life) = self.live.get_mut(&delivery.to.number) {
            let qty = delivery.qty.min(life.open);
            (life.open, life.delivered) = (life.open - qty, life.delivered + qty);
            self.deliveries.insert(delivery.delivery, (delivery.to.number, qty));
        }
    }

    /// Changes an order, and gives its row if that ends it.
    fn update(
        &mut self,
        number: OrderNumber,
        now: (Seq, Timestamp),
        rows: Rows<'_>,
        change: impl FnOnce(&mut Life),
    ) -> io::Result<()> {
        let Some(life) = self.live.get_mut(&number) else { return Ok(()) };
        change(life);
        life.last = now;
        if [life.open, life.delivered, life.answered] == [Qty::ZERO; 3] {
            let status = if life.cancelled.is_some() { "cancelled" } else { "filled" };
            rows(life.row(status, &mut self.record).maybe("reason", life.cancelled, Record::text))?;
            self.live.remove(&number);
        }
        Ok(())
    }

    fn reject(
        &mut self,
        command: &Command,
        seq: Seq,
        rejected: &Rejected,
        rows: Rows<'_>,
    ) -> io::Result<()> {
        let Some(order) = order_of(&command.action) else { return Ok(()) };
        let Order { participant, id, symbol, side, qty, price, tif, capacity, .. } = order;
        let filter = self.filter;
        if filter.spans(seq, command.time)
            && filter.has_symbol([symbol])
            && filter.has_party([participant])
        {
            let record = self.record.clear().number("seq", seq.0).time("time", command.time);
            record.text("participant", participant).text("id", id).text("symbol", symbol);
            record.text("side", side).text("tif", tif).text("capacity", capacity);
            record.number("qty", qty.0).maybe("price", *price, Record::price);
            record.number("filled", 0).number("leaves", 0).text("status", "rejected");
            record.text("reason", rejected.reason.code()).number("last_seq", seq.0);
            rows(record.time("last_time", command.time))?;
        }
        Ok(())
    }
}

fn order_of(action: &Action) -> Option<&Order> {
    match action {
        Action::Order(order) | Action::Facilitate(order) | Action::Indicate(order) => Some(order),
        Action::Prefer(it) | Action::Direct(it) => Some(&it.order),
        _ => None,
    }
}

impl RowMaker for Orders<'_> {
    fn look(&mut self, step: &Step<'_>, rows: Rows<'_>) -> io::Result<bool> {
        let filter = self.filter;
        for event in step.events.iter().take_while(|it| !filter.is_over(it.seq, it.time)) {
            self.follow(event, step.command, rows)?;
        }
        Ok(false)
    }

    fn finish(&mut self, rows: Rows<'_>) -> io::Result<()> {
        let mut left = Vec::from_iter(self.live.values());
        left.sort_unstable_by_key(|life| life.order.order.number);
        left.into_iter().try_for_each(|life| rows(life.row("open", &mut self.record)))
    }
}
