//! Commands as records, which read back as the same commands.

use tapebook::{
    Action, AutoQuote, Command, Fact, Feed, FloorTrade, Listing, LogOff, LogOn, MassCancel, Order,
    Side,
};

use super::{Record, depository};
use crate::keys::{CLASS_SETTINGS, LIMITS, ROLE, SETTINGS};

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
                self.maybe("price", amend.price, Self::price);
                self.maybe("stop_price", amend.stop_price, Self::price)
            }
            Action::Quote(quote) => {
                self.begin("quote", command).text("participant", &quote.participant);
                self.text("symbol", &quote.symbol);
                self.price("bid", quote.bid.price).number("bid_qty", quote.bid.qty.0);
                self.price("ask", quote.ask.price).number("ask_qty", quote.ask.qty.0);
                quote.legacy.iter().fold(self, |record, legacy| record.legacy(legacy))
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
                if let Some(change) = day.clock_change {
                    self.time("start", change.start).time("clock_change", change.at);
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
            Action::MassCancel(cancel) => self.begin("mass_cancel", command).mass_cancel(cancel),
            Action::Phase(set) => self
                .begin("phase", command)
                .text("symbol", &set.symbol)
                .name("phase", set.phase.name()),
            Action::News(news) => {
                self.begin("news", command).text("symbol", &news.symbol);
                self.name("stage", news.stage.name()).maybe("at", news.at, Self::time)
            }
            Action::Participant(member) => {
                self.begin("participant", command).text("participant", &member.participant);
                self.set(LIMITS, &member.limits).set(ROLE, &member.role);
                self.maybe("dpm_unit", member.dpm_unit.as_ref(), Self::text)
            }
            Action::Kill(who) => self.begin("kill", command).text("participant", who),
            Action::Reinstate(who) => self.begin("reinstate", command).text("participant", who),
            Action::Bust(bust) => self.begin("bust", command).number("trade_id", bust.id.0),
            Action::Facilitate(order) => self.begin("facilitate", command).order(order),
            Action::Indicate(order) => self.begin("indicate", command).order(order),
            Action::Class(it) => self
                .begin("class", command)
                .text("class", &it.class)
                .all(CLASS_SETTINGS, &it.settings),
            Action::LogOn(it) => self.begin("logon", command).log_on(it),
            Action::LogOff(it) => self.begin("logoff", command).log_off(it),
            Action::AutoQuote(it) => self.begin("autoquote", command).autoquote(it),
            Action::UnderlyingChange(it) => {
                self.begin("underlying_change", command).text("class", &it.class);
                self.name("direction", it.direction.name())
            }
            Action::OpenClass(class) => self.begin("open_class", command).text("class", class),
            Action::FloorTrade(trade) => self.begin("floor_trade", command).floor_trade(trade),
            Action::WheelShare(it) => {
                self.begin("wheel_share", command).text("class", &it.class);
                self.text("participant", &it.participant).plain("percent", it.percent)
            }
            Action::Prefer(it) => self.begin("prefer", command).addressed(it),
            Action::Direct(it) => self.begin("direct", command).addressed(it),
            Action::Answer(it) => self.begin("answer", command).answer(it),
            Action::OddLotLimit(it) => self.begin("odd_lot_limit", command).odd_lot_limit(it),
            Action::AwayQuote(it) => self.begin("away_quote", command).away_quote(it),
            Action::AwayMatch(it) => self.begin("match", command).away_match(it),
            Action::CorporateAction(it) => {
                self.begin("corporate_action", command).corporate_action(it)
            }
            Action::Depository(it) => {
                self.begin(depository::command_name(it), command).depository_action(it)
            }
            other => unreachable!("the reducer's version is pinned, and it has no {other:?}"),
        }
    }

    fn begin(&mut self, name: &'static str, command: &Command) -> &mut Self {
        self.name("type", name).time("time", command.time);
        self.maybe("request_id", command.request_id.as_ref(), Self::text)
    }

    pub(super) fn order(&mut self, order: &Order) -> &mut Self {
        self.text("participant", &order.participant).text("id", &order.id);
        self.text("symbol", &order.symbol).name("side", order.side.name());
        self.number("qty", order.qty.0).maybe("price", order.price, Self::price);
        self.name("tif", order.tif.name()).name("capacity", order.capacity.name());
        order.terms.iter().fold(self, |record, terms| record.terms(terms))
    }

    pub(super) fn mass_cancel(&mut self, cancel: &MassCancel) -> &mut Self {
        self.maybe("participant", cancel.participant.as_ref(), Self::text);
        self.maybe("symbol", cancel.symbol.as_ref(), Self::text);
        self.maybe("side", cancel.side.map(Side::name), Self::name)
    }

    pub(super) fn log_on(&mut self, it: &LogOn) -> &mut Self {
        self.text("participant", &it.participant).text("class", &it.class);
        self.maybe("max_qty", it.max_qty.map(|qty| qty.0), Self::number)
    }

    pub(super) fn log_off(&mut self, it: &LogOff) -> &mut Self {
        self.text("participant", &it.participant).text("class", &it.class)
    }

    pub(super) fn autoquote(&mut self, it: &AutoQuote) -> &mut Self {
        self.text("symbol", &it.symbol).price("bid", it.bid).price("ask", it.ask)
    }

    fn floor_trade(&mut self, it: &FloorTrade) -> &mut Self {
        self.text("symbol", &it.symbol).number("qty", it.qty.0).price("price", it.price);
        self.text("buyer", &it.buyer.0).name("buy_capacity", it.buyer.1.name());
        self.text("seller", &it.seller.0).name("sell_capacity", it.seller.1.name())
    }

    /// Every setting is spelled out, so that the record means the same if a preset changes.
    fn listing(&mut self, Listing { symbol, settings, series, .. }: &Listing) -> &mut Self {
        self.text("symbol", symbol).name("model", settings.model.name()).all(SETTINGS, settings);
        self.series(series)
    }

    fn feed(&mut self, feed: &Feed) -> &mut Self {
        self.text("symbol", &feed.symbol).name("origin", feed.origin.name());
        match &feed.fact {
            Fact::Add(_) => self.name("fact", "add"),
            Fact::Reduce(_) => self.name("fact", "reduce"),
            Fact::Delete(_) => self.name("fact", "delete"),
            Fact::Modify(_) => self.name("fact", "modify"),
            Fact::Execute(_) => self.name("fact", "execute"),
            Fact::Hidden(_) => self.name("fact", "hidden"),
            Fact::Print { price, qty, .. } => {
                self.name("fact", "print").number("qty", qty.0).price("price", *price)
            }
            Fact::Cross { price, qty, .. } => {
                self.name("fact", "cross").number("qty", qty.0).price("price", *price)
            }
            Fact::Level { side, price, qty, .. } => {
                self.name("fact", "level").name("side", side.name());
                self.number("qty", qty.0).price("price", *price)
            }
            Fact::Status(status) => self.name("fact", "status").name("status", status.name()),
            Fact::Halt(reason) => self.name("fact", "halt").text("reason", reason),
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
