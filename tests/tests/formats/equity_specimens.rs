//! One value of every stored type and variant of the equity markets.

use std::time::Duration;

use tapebook::*;

use crate::specimens::{at, date, each, listing, order, parse, price, termed};

const SPAN: Duration = Duration::new(3, 4);

fn member(name: &str, kind: ParticipantKind, change: impl FnOnce(&mut Role)) -> Action {
    let mut member = Membership::new(parse(name), Limits::default());
    member.role.kind = Some(kind);
    change(&mut member.role);
    member.into()
}

fn quote(name: &str, [bid, ask]: [i64; 2], change: impl FnOnce(&mut Legacy)) -> Action {
    let [bid, ask] = [bid, ask].map(|at| QuoteSide::new(price(at), Qty(100)));
    let mut quote = Quote::new(parse(name), parse("S"), bid, ask);
    change(quote.legacy.insert(Box::default()));
    quote.into()
}

fn addressed(order: Order, trade_or_move: bool) -> Box<Addressed> {
    let mut addressed = Addressed::new(order, parse("Q"));
    addressed.trade_or_move = trade_or_move;
    Box::new(addressed)
}

fn odd_lot_limit(qty: u64, interval: Option<Duration>) -> Action {
    OddLotLimit::new(parse("Q"), parse("S"), Qty(qty), interval).into()
}

fn away_quote() -> Action {
    let mut quote = AwayQuote::new(parse("S"), parse("M"), Some(price(2)), Some(price(3)));
    (quote.bid_by, quote.ask_by) = (Some(parse("P")), Some(parse("Q")));
    quote.into()
}

fn corporate_action() -> Action {
    let mut action = CorporateAction::new(parse("S"));
    (action.cash, action.ratio) = (Some(price(2)), Some((3, 2)));
    (action.ex_date, action.record_date) = (Some(date(4)), Some(date(5)));
    action.into()
}

pub fn actions() -> Vec<(String, Action)> {
    let montage = |change: fn(&mut Montage)| listing(|it| change(&mut it.montage));
    let legacy = |change: fn(&mut Legacy)| quote("P", [2, 4], change);
    let ecn = |change: fn(&mut Role)| member("P", ParticipantKind::Ecn, change);
    let marked = order().with(|it| it.marking = Some(Marking::Short));
    let mut part_match = AwayMatch::new(parse("P"), parse("Q"), 7.into(), price(2));
    part_match.qty = Some(Qty(3));
    let plain: Vec<(&str, Action)> = vec![
        ("setting round_lot", listing(|it| it.round_lot = Qty(3))),
        ("setting montage", montage(|it| it.is_on = true)),
        ("setting max_order_qty", montage(|it| it.max_order_qty = Qty(3))),
        ("setting default_refresh", montage(|it| it.default_refresh = Qty(3))),
        ("setting delivery_timeout", montage(|it| it.delivery_timeout = SPAN)),
        ("setting penalty_wait", montage(|it| it.penalty_wait = SPAN)),
        ("setting penalty_close", montage(|it| it.penalty_close = SPAN)),
        ("setting penalty_step", montage(|it| it.penalty_step = price(2))),
        ("setting odd_lot_rotation", montage(|it| it.odd_lot_rotation = true)),
        ("setting odd_lot_interval", montage(|it| it.odd_lot_interval = SPAN)),
        ("setting odd_lot_entry", montage(|it| it.odd_lot_entry = SPAN)),
        ("setting trade_or_move", montage(|it| it.trade_or_move = Some(SPAN))),
        ("setting trade_or_move_qty", montage(|it| it.trade_or_move_qty = Qty(3))),
        ("setting trade_or_move_wait", montage(|it| it.trade_or_move_wait = SPAN)),
        ("setting eq_priority", listing(|it| it.eq_priority = Some(SPAN))),
        ("setting away_matching", listing(|it| it.away_matching = true)),
        ("term anonymous", termed(|it| it.anonymous = true)),
        ("term skip_own", termed(|it| it.skip_own = true)),
        ("term refresh_qty", termed(|it| it.refresh_qty = Some(Qty(3)))),
        ("term do_not_reduce", termed(|it| it.do_not_reduce = true)),
        ("term do_not_increase", termed(|it| it.do_not_increase = true)),
        ("term floor", termed(|it| it.floor = true)),
        ("term special_settlement", termed(|it| it.special_settlement = true)),
        ("role access_fee", ecn(|it| it.access_fee = true)),
        ("role order_delivery", ecn(|it| it.order_delivery = true)),
        ("legacy bid_reserve", legacy(|it| it.bid_reserve = Qty(3))),
        ("legacy ask_reserve", legacy(|it| it.ask_reserve = Qty(3))),
        ("legacy refresh_qty", legacy(|it| it.refresh_qty = Some(Qty(3)))),
        ("legacy auto_refresh", legacy(|it| it.auto_refresh = Some((price(2), Qty(3))))),
        ("prefer", Action::Prefer(addressed(order(), false))),
        ("direct", Action::Direct(addressed(marked, true))),
        ("answer", Answer::new(parse("P"), 2, Some(Qty(3))).into()),
        ("odd lot limit", odd_lot_limit(3, Some(SPAN))),
        ("away quote", away_quote()),
        ("match", part_match.into()),
        ("corporate action", corporate_action()),
    ];
    [
        plain.into_iter().map(|(name, action)| (name.to_owned(), action)).collect(),
        each("penalty", Penalty::ALL, |penalty| listing(|it| it.montage.penalty = penalty)),
        each("marking", Marking::ALL, |marking| termed(|it| it.marking = Some(marking))),
        each("ranking", Ranking::ALL, |ranking| termed(|it| it.ranking = Some(ranking))),
        each("simulation", Simulation::ALL, |mode| listing(|it| it.simulation = mode)),
        each("kind", ParticipantKind::ALL, |kind| member("P", kind, |_| {})),
    ]
    .concat()
}

pub fn states() -> Vec<(&'static str, Vec<Command>)> {
    let listed = |model: Model, odd_lot_rotation| {
        listing(|it| {
            (*it, it.tick) = (model.settings(), price(1));
            it.montage.odd_lot_rotation = odd_lot_rotation;
        })
    };
    let buy = |id: u64, qty, limit| {
        Order::new(parse("P"), id.into(), parse("S"), Side::Buy, Qty(qty)).limit(price(limit))
    };
    let offer =
        || Order::new(parse("Q"), 1.into(), parse("S"), Side::Sell, Qty(200)).limit(price(4));
    let maker = || member("Q", ParticipantKind::MarketMaker, |_| {});
    let delivery = vec![
        listed(Model::Supermontage, false),
        member("Q", ParticipantKind::Ecn, |it| it.order_delivery = true),
        offer().into(),
        Amend::new(parse("Q"), 1.into(), Some(Qty(300)), None).into(),
        buy(1, 100, 4).into(),
    ];
    let odd_lots = vec![
        listed(Model::Supermontage, true),
        maker(),
        quote("Q", [2, 4], |it| it.auto_refresh = Some((price(2), Qty(100)))),
        odd_lot_limit(3, Some(SPAN)),
        buy(1, 5, 4).into(),
    ];
    let session = Some(Session { open: at(9), close: at(10) });
    let duties = vec![
        Day::new(date(1), session, at(86_400_000_000_000)).into(),
        listed(Model::Supermontage, false),
        offer().into(),
        buy(1, 100, 4).into(),
        Action::Direct(addressed(buy(2, 100, 4), true)),
    ];
    let [first, second] = [1, 2].map(|id| buy(id, 100, 4).into());
    let announced = vec![listed(Model::Amex, false), offer().into(), first, second];
    let held = vec![listed(Model::Chx, false), away_quote(), order().into(), corporate_action()];
    let real = FeedOrder::new(7.into(), Side::Sell, price(4), Qty(300));
    let simulated = vec![
        listing(|it| {
            (it.source, it.simulation, it.tick) = (Source::Feed, Simulation::Trades, price(1));
        }),
        Feed::new(parse("S"), Origin::Message, Fact::Add(real)).into(),
        buy(1, 100, 4).into(),
        buy(2, 100, 2).with(|it| it.post_only = true).into(),
    ];
    let commands = |actions: Vec<Action>| {
        [Action::Rules(1)].into_iter().chain(actions).map(|it| Command::new(at(1), it)).collect()
    };
    vec![
        ("with a delivery and added shares", commands(delivery)),
        ("with a watched maker and an odd lot", commands(odd_lots)),
        ("with duties to trade or move", commands(duties)),
        ("with an announced order", commands(announced)),
        ("with an away market and an ex-date", commands(held)),
        ("with simulated orders", commands(simulated)),
    ]
}
