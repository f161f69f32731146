//! The operator's commands.

use jiff::ToSpan;
use tapebook::{
    Action, Closure, Day, Filing, Grounds, Halt, Listing, Model, Qty, RULES_VERSION, Session,
    Settings, Source, Symbol, Timestamp,
};

use super::{DAY, FEED, Feature, HOUR, Stream, parse};

const HALT_REASONS: [&str; 8] = [
    "foreign_regulatory",
    "underlying_halted",
    "rule_10b17",
    "sec_suspension",
    "material_news",
    "foreign_filing",
    "operational",
    "fire drill",
];

impl Stream {
    /// A stock and an OTCBB stock with their derivatives, a spread and a feed.
    pub(super) fn first_listings(&mut self) -> Vec<Listing> {
        let source = self.pick(&[Source::Feed, Source::FeedById]);
        let mut listing = |symbol, model: Model, tick, lot, underlying: Option<&str>| {
            let mut settings = model.settings();
            (settings.tick, settings.lot) = (parse(tick), Qty(lot));
            settings.negative_prices = symbol == "SPREAD";
            settings.underlying = underlying.map(parse);
            settings.halts.with_underlying = underlying.is_some();
            self.furnish(&mut settings, self.home.filter(|_| symbol == "ABC"));
            let mut listing = Listing::new(parse(symbol), settings);
            if model != Model::Feed && self.uses(Feature::Series, 2) {
                self.describe(&mut listing.series);
            }
            listing
        };
        let mut feed = listing(FEED, Model::Feed, "0.01", 1, None);
        feed.settings.source = source;
        let mut listings = vec![
            listing("ABC", Model::PriceTime, "0.01", 1, None),
            listing("OTC", Model::Otcbb, "1/256", 100, None),
            listing("ABC.C20", Model::PriceTime, "0.05", 1, Some("ABC")),
            listing("ABC.C20.X", Model::Otcbb, "0.05", 1, Some("ABC.C20")),
            listing("OTC.WS", Model::Otcbb, "0.000000001", 1, Some("OTC")),
            listing("SPREAD", Model::PriceTime, "0.25", 5, None),
            feed,
        ];
        if self.home.is_none() && self.one_in(5) {
            listings.clear();
        }
        listings
    }

    pub(super) fn operator_action(&mut self) -> Action {
        match self.rng.u32(..48) {
            0..4 => Halt::new(self.symbol(), parse(self.pick(&HALT_REASONS))).into(),
            4..6 => Action::Resume(self.symbol()),
            6..14 => {
                let halted = self.state.books().filter(|book| book.halt().is_some());
                let mut symbols: Vec<_> = halted.map(|book| book.symbol().clone()).collect();
                symbols.push(self.symbol());
                Action::Resume(self.pick(&symbols))
            }
            14..26 => Filing::new(self.participant(), self.symbol()).into(),
            26..29 => self.closure().into(),
            29..37 => self.listing().into(),
            37..39 => self.day().into(),
            39..41 => {
                let mut venue = self.state.venue().clone();
                venue.list_on_sight = self.one_in(2);
                if self.state.last_day().is_some() && self.one_in(3) {
                    venue.timezone = parse("Europe/London");
                }
                venue.into()
            }
            41 => Action::Rules(self.pick(&[0, RULES_VERSION, RULES_VERSION + 1])),
            _ => Action::Clock,
        }
    }

    fn closure(&mut self) -> Closure {
        let ahead = self.pick(&[-1, 0, 0, 1, 1, 2, 5]);
        let date = self.date() + ahead.days();
        let now = self.time.nanos();
        let session = self.schedule.day(date).ok().and_then(|day| day.session);
        let (open, close) = session.map_or((now, now), |it| (it.open.nanos(), it.close.nanos()));
        let close = self.pick(&[now - 1, now, now + HOUR, open, open + HOUR, close - HOUR, close]);
        Closure::new(date, (!self.one_in(3)).then_some(Timestamp::from_nanos(close)))
    }

    /// The calendar's next day, often spoilt.
    fn day(&mut self) -> Day {
        let today = self.date();
        let date = self.state.last_day().map_or(today, |last| last.date + 1.day());
        let mut day = self.schedule.day(date).unwrap_or(Day::new(date, None, Timestamp::EPOCH));
        let (end, late) = (day.end, Timestamp::from_nanos(day.end.nanos() + DAY));
        match self.rng.u32(..8) {
            0 if self.state.last_day().is_some() => day.date -= 1.day(),
            1 => day.end = Timestamp::EPOCH,
            2 => day.session = Some(Session::new(end, late)),
            3 => day.session = day.session.map(|it| Session::new(it.close, it.open)),
            4 => day.session = day.session.map(|it| Session::new(it.open, end)),
            5 => day.session = Some(Session::new(end, end)),
            6 => day.session = None,
            _ => {}
        }
        day
    }

    /// An instrument's settings with one thing changed, not always to something that can work.
    fn listing(&mut self) -> Listing {
        let symbol: Symbol = self.symbol();
        let listed = self.state.book(&symbol).map(|book| book.settings().clone());
        let mut new: Settings = listed.unwrap_or_default();
        let days = self.pick(&[None, Some(0), Some(1), Some(2), Some(5)]);
        match self.rng.u32(..14) {
            0 => new.tick = parse(self.pick(&["0", "-0.01", "0.01", "0.05", "1/256"])),
            1 => new.lot = Qty(self.pick(&[0, 1, 1, 7, 100])),
            2 => new.negative_prices ^= true,
            3 => new.halts.grounds = self.pick(Grounds::ALL),
            4 => new.halts.halt_days = days,
            5 => new.halts.suspension_days = days,
            6 => new.halts.quote_gap_days = days,
            7 => new.halts.with_underlying ^= true,
            8 => new.underlying = None,
            9 | 10 => (new.underlying, new.halts.with_underlying) = (Some(self.symbol()), true),
            11 => new.underlying = Some(parse("UNLISTED")),
            12 => (new.source, new.halts.with_underlying) = (Source::Feed, self.one_in(2)),
            _ => new = self.pick(Model::ALL).settings(),
        }
        self.relisting(symbol, new)
    }
}
