//! One row for each order, once it has ended.

use std::io;

use tapebook::{Accepted, Command, Event, EventKind, Order, Reason, Seq};
use tapebook_forensics::internal::{LiveOrder, LiveOrders};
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
    live: LiveOrders,
    record: Record,
}

impl<'a> Orders<'a> {
    pub fn new(filter: &'a Filter) -> Self {
        Self { filter, live: LiveOrders::default(), record: Record::new() }
    }

    fn follow(&mut self, event: &Event, command: &Command, rows: Rows<'_>) -> io::Result<()> {
        let now = (event.seq, event.time);
        match &event.kind {
            EventKind::Accepted(it)
                if !self.filter.has_order(now, &it.symbol, &it.order.participant) =>
            {
                Ok(())
            }
            EventKind::Rejected(it) => self.reject(command, event.seq, it.reason, rows),
            _ => self.live.follow(event).iter().try_for_each(|ended| {
                let status = if ended.cancelled.is_some() { "cancelled" } else { "filled" };
                let row = row(ended, status, &mut self.record);
                rows(row.maybe("reason", ended.cancelled, Record::text))
            }),
        }
    }

    fn reject(
        &mut self,
        command: &Command,
        seq: Seq,
        why: Reason,
        rows: Rows<'_>,
    ) -> io::Result<()> {
        let Some(order) = command.action.order() else { return Ok(()) };
        let Order { participant, id, symbol, side, qty, price, tif, capacity, .. } = order;
        if self.filter.has_order((seq, command.time), symbol, participant) {
            let record = self.record.clear().number("seq", seq.0).time("time", command.time);
            record.text("participant", participant).text("id", id).text("symbol", symbol);
            record.text("side", side).text("tif", tif).text("capacity", capacity);
            record.number("qty", qty.0).maybe("price", *price, Record::price);
            record.number("filled", 0).number("leaves", 0).text("status", "rejected");
            record.text("reason", why.code()).number("last_seq", seq.0);
            rows(record.time("last_time", command.time))?;
        }
        Ok(())
    }
}

fn row<'r>(it: &LiveOrder, status: &str, record: &'r mut Record) -> &'r mut Record {
    let Accepted { order, symbol, side, qty, price, tif, capacity, .. } = &it.order;
    record.clear().number("seq", it.entered.0.0).time("time", it.entered.1);
    record.number("order_number", order.number.0).text("participant", &order.participant);
    record.text("id", &order.id).text("symbol", symbol).text("side", side).text("tif", tif);
    record.text("capacity", capacity).number("qty", qty.0).maybe("price", *price, Record::price);
    record.number("filled", u64::try_from(it.fills.volume()).unwrap_or(u64::MAX));
    record.maybe("average_price", it.fills.average_price(), Record::price);
    record.number("leaves", it.open.0).text("status", status);
    record.number("last_seq", it.last.0.0).time("last_time", it.last.1)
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
        self.live.all().into_iter().try_for_each(|it| rows(row(it, "open", &mut self.record)))
    }
}
