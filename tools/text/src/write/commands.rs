//! Commands as records, which read back as the same commands.

use tapebook::{Action, Command, Fact, Feed, Listing, Order};

use super::Record;

impl Record {
    /// Adds the fields of `command`.
    pub fn command(&mut self, command: &Command) -> &mut Self {
        match &command.action {
            Action::Order(order) => self.begin("order", command).order(order),
            Action::Cancel(cancel) => {
                self.begin("cancel", command).text("participant", &cancel.participant);
                self.text("id", &cancel.id)
            }
            Action::Amend(amend) => {
                self.begin("amend", command).text("participant", &amend.participant);
                self.text("id", &amend.id).maybe("qty", amend.qty.map(|qty| qty.0), Self::number);
                self.maybe("price", amend.price, Self::price)
            }
            Action::Quote(quote) => {
                self.begin("quote", command).text("participant", &quote.participant);
                self.text("symbol", &quote.symbol);
                self.price("bid", quote.bid.price).number("bid_qty", quote.bid.qty.0);
                self.price("ask", quote.ask.price).number("ask_qty", quote.ask.qty.0)
            }
            Action::Halt(halt) => self
                .begin("halt", command)
                .text("symbol", &halt.symbol)
                .text("reason", &halt.reason),
            Action::Resume(symbol) => self.begin("resume", command).text("symbol", symbol),
            Action::Clock => self.begin("clock", command),
            Action::Filing(filing) => {
                self.begin("filing", command).text("participant", &filing.participant);
                self.text("symbol", &filing.symbol)
            }
            Action::Closure(closure) => {
                self.begin("closure", command).text("date", closure.date);
                self.maybe("close", closure.close, Self::time)
            }
            Action::Day(day) => {
                self.begin("day", command).text("date", day.date);
                if let Some(session) = day.session {
                    self.time("open", session.open).time("close", session.close);
                }
                self.time("end", day.end)
            }
            Action::Instrument(listing) => self.begin("instrument", command).listing(listing),
            Action::Venue(venue) => {
                self.begin("venue", command).text("timezone", &venue.timezone);
                self.text("calendar", &venue.calendar).flag("list_on_sight", venue.list_on_sight)
            }
            Action::Rules(version) => self.begin("rules", command).number("version", *version),
            Action::Feed(feed) => self.begin("feed", command).feed(feed),
            other => unreachable!("the reducer's version is pinned, and it has no {other:?}"),
        }
    }

    fn begin(&mut self, name: &'static str, command: &Command) -> &mut Self {
        self.name("type", name).time("time", command.time);
        self.maybe("request_id", command.request_id.as_ref(), Self::text)
    }

    fn order(&mut self, order: &Order) -> &mut Self {
        self.text("participant", &order.participant).text("id", &order.id);
        self.text("symbol", &order.symbol).name("side", order.side.name());
        self.number("qty", order.qty.0).maybe("price", order.price, Self::price);
        self.name("tif", order.tif.name()).name("capacity", order.capacity.name())
    }

    /// Every setting is spelled out, so that the record means the same if a preset changes.
    fn listing(&mut self, Listing { symbol, settings, .. }: &Listing) -> &mut Self {
        self.text("symbol", symbol).name("model", settings.model.name());
        self.name("source", settings.source.name()).price("tick", settings.tick);
        self.number("lot", settings.lot.0).flag("negative_prices", settings.negative_prices);
        self.maybe("underlying", settings.underlying.as_ref(), Self::text);

        let halts = &settings.halts;
        self.name("halt_grounds", halts.grounds.name());
        self.or_off("halt_days", halts.halt_days, Self::number);
        self.or_off("suspension_days", halts.suspension_days, Self::number);
        self.or_off("quote_gap_days", halts.quote_gap_days, Self::number);
        self.flag("halt_with_underlying", halts.with_underlying)
    }

    fn or_off<T>(
        &mut self,
        field: &'static str,
        value: Option<T>,
        add: impl for<'a> FnOnce(&'a mut Self, &'static str, T) -> &'a mut Self,
    ) -> &mut Self {
        if value.is_some() { self.maybe(field, value, add) } else { self.name(field, "off") }
    }

    fn feed(&mut self, feed: &Feed) -> &mut Self {
        self.text("symbol", &feed.symbol).name("origin", feed.origin.name());
        match &feed.fact {
            Fact::Add(_) => self.name("fact", "add"),
            Fact::Reduce(_) => self.name("fact", "reduce"),
            Fact::Delete(_) => self.name("fact", "delete"),
            Fact::Execute(_) => self.name("fact", "execute"),
            Fact::Hidden(_) => self.name("fact", "hidden"),
            Fact::Cross { price, qty } => {
                self.name("fact", "cross").number("qty", qty.0).price("price", *price)
            }
            Fact::Level { side, price, qty } => {
                self.name("fact", "level").name("side", side.name());
                self.number("qty", qty.0).price("price", *price)
            }
            Fact::Status(status) => self.name("fact", "status").name("status", status.name()),
            Fact::Clear => self.name("fact", "clear"),
            other => unreachable!("the reducer's version is pinned, and it has no {other:?}"),
        };
        if let Some(order) = feed.fact.order() {
            self.text("id", &order.id).name("side", order.side.name());
            self.number("qty", order.qty.0).price("price", order.price);
        }
        self
    }
}
