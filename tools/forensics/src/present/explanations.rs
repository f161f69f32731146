//! Explanations as JSON.

use tapebook::{Action, Command, Date};
use tapebook_text::Record;

use crate::{OrderLife, Standing, TradeStory};

impl TradeStory {
    /// The object that `explain --trade --json` prints.
    pub fn record(&self) -> Record {
        let mut record = Record::new();
        record.object("trade", Record::new().event(&self.event)).text("subject", &self.subject);
        record.list("resting", &self.resting, |record, it| {
            record.text("participant", &it.order.participant).text("id", &it.order.id);
            record.number("order_number", it.order.number.0).text("side", it.side);
            record.maybe("price", it.price, Record::price).number("open", it.open.0);
            record
                .number("shown", it.shown.0)
                .text("capacity", it.capacity)
                .number("got", it.got.0);
            record.maybe("why_nothing", it.why_nothing.as_ref(), Record::text);
        });
        record.texts("steps", &self.steps);
        record.list("trades", &self.trades, |record, event| _ = record.event(event));
        if let Some(feed) = &self.reported {
            let command = Command::new(self.event.time, Action::Feed(feed.clone()));
            record.object("reported", Record::new().command(&command));
        }
        if let Some(place) = self.place {
            record.object("standing", &standing(Standing::Queued(place)));
        }
        if let Some(bust) = self.busted {
            record
                .object("busted", Record::new().number("seq", bust.seq.0).time("time", bust.time));
        }
        record
    }
}

impl OrderLife {
    /// The object that `explain --json` prints for an order.
    pub fn record(&self) -> Record {
        let mut record = Record::new();
        record.text("participant", &self.participant).text("id", &self.id).text("date", self.date);
        if !self.dates.is_empty() {
            record.texts("dates", &Vec::from_iter(self.dates.iter().map(Date::to_string)));
        }
        record.list("events", &self.events, |record, it| {
            record.event(&it.event);
            if let Some(now) = it.standing {
                record.object("standing", &standing(now));
            }
        });
        record
    }
}

fn standing(standing: Standing) -> Record {
    let mut record = Record::new();
    match standing {
        Standing::Queued(it) => {
            record.text("state", "queued").number("open", it.open.0).price("price", it.price);
            record.number("orders_ahead", it.orders_ahead);
            record.number("shares_ahead", it.shares_ahead.0);
            record.number("shares_better", it.shares_better.0)
        }
        Standing::Unshown { open } => record.text("state", "unshown").number("open", open.0),
        Standing::Gone => record.text("state", "gone").number("open", 0),
    };
    record
}
