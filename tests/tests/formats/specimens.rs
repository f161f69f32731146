//! One value of every stored type and variant.

use std::fmt::Debug;
use std::str::FromStr;

use tapebook::*;

pub fn parse<T: FromStr<Err: Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

fn at(nanos: u64) -> Timestamp {
    Timestamp::from_nanos(nanos)
}

fn price(nanos: i64) -> Price {
    Price::from_nanos(nanos)
}

pub fn order() -> Order {
    Order::new(parse("P"), 7.into(), parse("S"), Side::Buy, Qty(100))
}

fn listing(change: impl FnOnce(&mut Settings)) -> Action {
    let mut settings = Settings::default();
    settings.tick = price(1);
    change(&mut settings);
    Listing::new(parse("S"), settings).into()
}

fn venue() -> Action {
    let mut venue = VenueSettings::default();
    (venue.timezone, venue.list_on_sight) = (parse("Asia/Tokyo"), false);
    venue.into()
}

fn date(day: i8) -> Date {
    Date::new(1970, 1, day).unwrap()
}

fn feed(fact: Fact) -> Action {
    Feed::new(parse("S"), Origin::Message, fact).into()
}

fn each<T: Copy + ToString>(
    name: &str,
    all: &[T],
    action: impl Fn(T) -> Action,
) -> Vec<(String, Action)> {
    all.iter().map(|&value| (format!("{name} {}", value.to_string()), action(value))).collect()
}

pub fn actions() -> Vec<(String, Action)> {
    let [bid, ask] = [(2, 3), (4, 5)].map(|(at, qty)| QuoteSide::new(price(at), Qty(qty)));
    let item = || FeedOrder::new(7.into(), Side::Sell, price(2), Qty(3));
    let session = Session { open: at(2), close: at(3) };
    let plain: Vec<(&str, Action)> = vec![
        ("order at market", order().into()),
        ("order with a limit", order().limit(parse("20.01")).into()),
        ("order below zero", order().limit(price(-2)).into()),
        (
            "order with a known name",
            Order::new(parse("S"), 7.into(), parse("S"), Side::Buy, Qty(1)).into(),
        ),
        ("cancel", Cancel::new(parse("P"), u64::MAX.into()).into()),
        ("cancel by a text id", Cancel::new(parse("P"), parse("a")).into()),
        ("amend qty", Amend::new(parse("P"), 7.into(), Some(Qty(3)), None).into()),
        ("amend price", Amend::new(parse("P"), 7.into(), None, Some(price(2))).into()),
        ("quote", Quote::new(parse("P"), parse("S"), bid, ask).into()),
        ("resume", Action::Resume(parse("S"))),
        ("clock", Action::Clock),
        ("filing", Filing::new(parse("P"), parse("S")).into()),
        ("closure", Closure::new(date(2), None).into()),
        ("closure early", Closure::new(date(2), Some(at(3))).into()),
        ("day closed", Day::new(date(2), None, at(4)).into()),
        ("day open", Day::new(date(2), Some(session), at(4)).into()),
        ("venue", venue()),
        ("rules", Action::Rules(1)),
        ("instrument", listing(|_| {})),
        ("setting tick", listing(|it| it.tick = price(2))),
        ("setting lot", listing(|it| it.lot = Qty(3))),
        ("setting negative_prices", listing(|it| it.negative_prices = true)),
        ("setting underlying", listing(|it| it.underlying = Some(parse("U")))),
        ("setting halt_days", listing(|it| it.halts.halt_days = Some(3))),
        ("setting suspension_days", listing(|it| it.halts.suspension_days = Some(3))),
        ("setting quote_gap_days", listing(|it| it.halts.quote_gap_days = Some(3))),
        ("setting with_underlying", listing(|it| it.halts.with_underlying = true)),
        ("fact add", feed(Fact::Add(item()))),
        ("fact reduce", feed(Fact::Reduce(item()))),
        ("fact delete", feed(Fact::Delete(item()))),
        ("fact execute", feed(Fact::Execute(item()))),
        ("fact hidden", feed(Fact::Hidden(item()))),
        ("fact cross", feed(Fact::Cross { price: price(2), qty: Qty(3) })),
        ("fact level", feed(Fact::Level { side: Side::Sell, price: price(2), qty: Qty(3) })),
        ("fact clear", feed(Fact::Clear)),
    ];
    let with = |change: &dyn Fn(&mut Order)| {
        let mut order = order();
        change(&mut order);
        Action::from(order)
    };
    let reasons = [
        HaltReason::ForeignRegulatory,
        HaltReason::UnderlyingHalted,
        HaltReason::Rule10b17,
        HaltReason::SecSuspension,
        HaltReason::MaterialNews,
        HaltReason::ForeignFiling,
        HaltReason::Operational,
        HaltReason::Feed,
        parse("other"),
    ];
    [
        plain.into_iter().map(|(name, action)| (name.to_owned(), action)).collect(),
        each("halt", &reasons.each_ref(), |why| Halt::new(parse("S"), why.clone()).into()),
        each("side", Side::ALL, |side| with(&|it| it.side = side)),
        each("tif", TimeInForce::ALL, |tif| order().tif(tif).into()),
        each("capacity", Capacity::ALL, |capacity| with(&|it| it.capacity = capacity)),
        each("model", Model::ALL, |model| listing(|it| it.model = model)),
        each("source", Source::ALL, |source| listing(|it| it.source = source)),
        each("grounds", Grounds::ALL, |grounds| listing(|it| it.halts.grounds = grounds)),
        each("origin", Origin::ALL, |origin| Feed::new(parse("S"), origin, Fact::Clear).into()),
        each("status", FeedStatus::ALL, |status| feed(Fact::Status(status))),
    ]
    .concat()
}

/// Commands that between them give a state each of its parts.
pub fn states() -> Vec<(&'static str, Vec<Command>)> {
    let now = |action: Action| Command::new(at(1), action);
    let requested = |action, id| {
        let mut command = now(action);
        command.request_id = Some(parse(id));
        command
    };
    let resting = |id: &str, side, nanos| {
        now(Order::new(parse("P"), parse(id), parse("S"), side, Qty(9)).limit(price(nanos)).into())
    };
    let rules = || now(Action::Rules(1));
    let otcbb = || now(listing(|it| it.halts = Model::Otcbb.settings().halts));
    let halt = || now(Halt::new(parse("S"), HaltReason::ForeignRegulatory).into());
    let filing = now(Filing::new(parse("P"), parse("S")).into());
    let week_on = Command::new(parse("1970-01-09T00:00:00Z"), Action::Clock);
    let book =
        [("1", Side::Buy, 2), ("2", Side::Buy, 2), ("a", Side::Sell, 4), ("5", Side::Buy, 4)];
    let mut book = Vec::from(book.map(|(id, side, nanos)| resting(id, side, nanos)));
    book.splice(0..0, [rules(), now(listing(|_| {}))]);
    book.push(now(Order::new(parse("Q"), 1.into(), parse("S"), Side::Sell, Qty(4)).into()));
    let calendar = vec![
        rules(),
        now(venue()),
        now(Day::new(date(1), None, at(4)).into()),
        now(Day::new(date(2), Some(Session { open: at(5), close: at(6) }), at(7)).into()),
        now(Closure::new(date(9), None).into()),
    ];
    vec![
        ("empty", vec![]),
        ("with days and a closure", calendar),
        (
            "with request ids",
            vec![rules(), requested(Action::Clock, "a"), requested(order().into(), "3")],
        ),
        ("with a book", book),
        ("with a halt and a quote gap", vec![rules(), otcbb(), halt()]),
        ("with filings required", vec![rules(), otcbb(), halt(), filing, week_on]),
    ]
}
