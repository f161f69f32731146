//! One value of every stored type and variant.

use std::fmt::Debug;
use std::str::FromStr;
use std::time::Duration;

use tapebook::*;

pub fn parse<T: FromStr<Err: Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

pub fn at(nanos: u64) -> Timestamp {
    Timestamp::from_nanos(nanos)
}

pub fn price(nanos: i64) -> Price {
    Price::from_nanos(nanos)
}

pub fn order() -> Order {
    Order::new(parse("P"), 7.into(), parse("S"), Side::Buy, Qty(100))
}

pub fn listing(change: impl FnOnce(&mut Settings)) -> Action {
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

pub fn date(day: i8) -> Date {
    Date::new(1970, 1, day).unwrap()
}

fn feed(fact: Fact) -> Action {
    Feed::new(parse("S"), Origin::Message, fact).into()
}

pub fn termed(change: impl FnOnce(&mut Terms)) -> Action {
    order().with(change).into()
}

fn limited(change: impl FnOnce(&mut Limits)) -> Action {
    let mut limits = Limits::default();
    change(&mut limits);
    Membership::new(parse("P"), limits).into()
}

fn bust(rule: Rule, change: impl FnOnce(&mut Trade)) -> Action {
    let mut trade = Trade::new(TradeId(1), parse("S"), price(2), Qty(3), rule);
    change(&mut trade);
    Bust::of(trade).into()
}

fn with_parties(trade: &mut Trade) {
    let party = |name, number| Some(OrderRef::new(parse(name), 7.into(), OrderNumber(number)));
    (trade.buy, trade.sell, trade.aggressor) = (party("P", 1), party("Q", 2), Some(Side::Sell));
    trade.fees =
        Some(Box::new(Fees { buyer: Money::from_nanos(-4), seller: Money::from_nanos(5) }));
}

pub fn each<T: Copy + ToString>(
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
    let (span, percent) = (Duration::new(3, 4), Percent::from_nanos(2));
    let mut amend_stop = Amend::new(parse("P"), 7.into(), None, None);
    amend_stop.stop_price = Some(price(2));
    let narrow = MassCancel::new(Some(parse("P")), Some(parse("S")), Some(Side::Sell));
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
        ("setting top_order", listing(|it| it.allocation.top_order = true)),
        ("setting top_cap", listing(|it| it.allocation.top_cap = Some(Qty(3)))),
        (
            "setting lead_makers",
            listing(|it| it.allocation.lead_makers = vec![(parse("P"), percent)]),
        ),
        ("setting fifo_percent", listing(|it| it.allocation.fifo_percent = percent)),
        ("setting pro_rata", listing(|it| it.allocation.pro_rata = true)),
        ("setting pro_rata_min", listing(|it| it.allocation.pro_rata_min = Qty(3))),
        ("setting leveling", listing(|it| it.allocation.leveling = true)),
        ("setting pre_open", listing(|it| it.timetable.pre_open = Some(span))),
        ("setting opening_call", listing(|it| it.timetable.opening_call = Some(span))),
        ("setting closing_call", listing(|it| it.timetable.closing_call = Some(span))),
        ("setting reopening_call", listing(|it| it.timetable.reopening_call = Some(span))),
        ("setting reference_price", listing(|it| it.reference_price = Some(price(2)))),
        ("setting static_band", listing(|it| it.bands.static_band = Some(percent))),
        ("setting dynamic_band", listing(|it| it.bands.dynamic_band = Some(percent))),
        ("setting band_pause", listing(|it| it.bands.pause = span)),
        ("setting news_notice", listing(|it| it.news.notice = span)),
        ("setting quote_only", listing(|it| it.news.quote_only = span)),
        ("setting maker_fee", listing(|it| it.fees.maker_fee = price(2))),
        ("setting taker_fee", listing(|it| it.fees.taker_fee = price(2))),
        ("setting maker_fee_percent", listing(|it| it.fees.maker_fee_percent = percent)),
        ("setting taker_fee_percent", listing(|it| it.fees.taker_fee_percent = percent)),
        ("term display_qty", termed(|it| it.display_qty = Some(Qty(3)))),
        ("term post_only", termed(|it| it.post_only = true)),
        ("term min_qty", termed(|it| it.min_qty = Some(Qty(3)))),
        ("term stop_price", termed(|it| it.stop_price = Some(price(2)))),
        ("term trail", termed(|it| it.trail = Some(price(2)))),
        ("term peg_offset", termed(|it| it.peg_offset = Some(price(2)))),
        ("term expire_date", termed(|it| it.expire_date = Some(date(2)))),
        ("term expire_time", termed(|it| it.expire_time = Some(at(3)))),
        ("limit max_order_qty", limited(|it| it.max_order_qty = Some(Qty(3)))),
        (
            "limit max_order_notional",
            limited(|it| it.max_order_notional = Some(Money::from_nanos(2))),
        ),
        ("limit max_open_orders", limited(|it| it.max_open_orders = Some(3))),
        ("limit max_position", limited(|it| it.max_position = Some(Qty(3)))),
        ("participant", limited(|_| {})),
        ("amend stop_price", amend_stop.into()),
        ("mass cancel of all", MassCancel::default().into()),
        ("mass cancel of some", narrow.into()),
        ("news with a time", News::new(parse("S"), NewsStage::Notice, Some(at(3))).into()),
        ("kill", Action::Kill(parse("P"))),
        ("reinstate", Action::Reinstate(parse("P"))),
        ("bust of no trade", Bust::new(TradeId(1)).into()),
        ("bust with parties and fees", bust(Rule::PriceTime, with_parties)),
        ("fact add", feed(Fact::Add(item()))),
        ("fact reduce", feed(Fact::Reduce(item()))),
        ("fact delete", feed(Fact::Delete(item()))),
        ("fact execute", feed(Fact::Execute(item()))),
        ("fact hidden", feed(Fact::Hidden(item()))),
        ("fact cross", feed(Fact::Cross { price: price(2), qty: Qty(3) })),
        ("fact level", feed(Fact::Level { side: Side::Sell, price: price(2), qty: Qty(3) })),
        ("fact clear", feed(Fact::Clear)),
        ("fact modify", feed(Fact::Modify(item()))),
        ("fact print", feed(Fact::Print { price: price(2), qty: Qty(3) })),
        ("fact halt", feed(Fact::Halt(parse("T1")))),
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
        each("peg", Peg::ALL, |peg| termed(|it| it.peg = Some(peg))),
        each("stp", SelfTrade::ALL, |stp| termed(|it| it.stp = Some(stp))),
        each("phase", Phase::ALL, |phase| SetPhase::new(parse("S"), phase).into()),
        each("news", NewsStage::ALL, |stage| News::new(parse("S"), stage, None).into()),
        each("bust", Rule::ALL, |rule| bust(rule, |_| {})),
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
    let plain = || now(listing(|_| {}));
    let bid = |id: u64, change: fn(&mut Terms)| {
        let order = Order::new(parse("P"), id.into(), parse("S"), Side::Buy, Qty(9));
        now(order.limit(price(2)).with(change).into())
    };
    let terms = vec![
        rules(),
        plain(),
        bid(1, |it| it.display_qty = Some(Qty(4))),
        bid(2, |it| it.peg = Some(Peg::Midpoint)),
        bid(3, |it| it.stop_price = Some(price(5))),
    ];
    let banded = now(listing(|it| {
        (it.allocation.top_order, it.bands.static_band) = (true, Some(Percent::ALL));
        (it.fees.maker_fee, it.fees.taker_fee) = (price(-1), price(2));
    }));
    let sell = now(Order::new(parse("Q"), 7.into(), parse("S"), Side::Sell, Qty(3)).into());
    let traded = vec![rules(), banded, bid(7, |_| {}), sell];
    let busted = [&traded[..], &[now(bust(Rule::TopOrder, with_parties))]].concat();
    let news = |stage, time| now(News::new(parse("S"), stage, time).into());
    let news_halt = vec![
        rules(),
        plain(),
        now(Halt::new(parse("S"), HaltReason::MaterialNews).into()),
        news(NewsStage::Released, None),
        news(NewsStage::Notice, None),
        news(NewsStage::Resumption, Some(at(5))),
    ];
    let call = now(SetPhase::new(parse("S"), Phase::Call).into());
    let limit = now(limited(|it| it.max_position = Some(Qty(3))));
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
        ("with a reserve, a peg and a stop", terms),
        ("with a top order, an anchor and positions", traded),
        ("with a bust", busted),
        ("with a news halt", news_halt),
        ("with a hold", vec![rules(), plain(), call]),
        ("with a guard", vec![rules(), limit, now(Action::Kill(parse("P")))]),
    ]
}
