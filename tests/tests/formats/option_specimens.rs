//! One value of every stored type and variant of the options markets.

use std::time::Duration;

use tapebook::*;

use crate::specimens::{at, date, each, listing, order, parse, price, termed};

fn series(model: Model, change: impl FnOnce(&mut Listing)) -> Action {
    let mut listing = Listing::new(parse("S"), model.settings());
    listing.settings.tick = price(1);
    change(&mut listing);
    listing.into()
}

fn class(change: impl FnOnce(&mut ClassSettings)) -> Action {
    let mut settings = ClassSettings::default();
    change(&mut settings);
    ClassListing::new(parse("S"), settings).into()
}

fn designee() -> Action {
    let mut member = Membership::new(parse("P"), Limits::default());
    member.dpm_unit = Some(parse("U"));
    member.into()
}

fn log_on(max_qty: Option<Qty>) -> Action {
    LogOn::new(parse("P"), parse("S"), max_qty).into()
}

fn autoquote() -> Action {
    AutoQuote::new(parse("S"), price(2), price(3)).into()
}

fn floor_trade() -> Action {
    let (buyer, seller) = ((parse("P"), Capacity::MarketMaker), (parse("Q"), Capacity::Customer));
    FloorTrade::new(parse("S"), price(2), Qty(3), buyer, seller).into()
}

pub fn actions() -> Vec<(String, Action)> {
    let (span, percent) = (Duration::new(3, 4), Percent::from_nanos(2));
    let plain_series =
        |change: &dyn Fn(&mut Series)| series(Model::PriceTime, |it| change(&mut it.series));
    let plain: Vec<(&str, Action)> = vec![
        ("setting customer_priority", listing(|it| it.allocation.customer_priority = true)),
        ("setting size_pro_rata", listing(|it| it.allocation.size_pro_rata = true)),
        ("setting pmm", listing(|it| it.allocation.primary_market_maker = Some(parse("P")))),
        ("setting pmm_with_one", listing(|it| it.allocation.pmm.with_one_other = percent)),
        ("setting pmm_with_two", listing(|it| it.allocation.pmm.with_two_others = percent)),
        ("setting pmm_with_more", listing(|it| it.allocation.pmm.with_more_others = percent)),
        ("setting pmm_small_order", listing(|it| it.allocation.pmm.small_order = Qty(3))),
        ("setting facilitation", listing(|it| it.facilitation.is_offered = true)),
        ("setting facilitation_min", listing(|it| it.facilitation.min_qty = Qty(3))),
        ("setting exposure", listing(|it| it.facilitation.exposure = span)),
        ("setting facilitation_percent", listing(|it| it.facilitation.guarantee = percent)),
        ("setting raes", listing(|it| it.raes = true)),
        ("setting rapid_opening", listing(|it| it.rapid_opening = true)),
        ("series class", plain_series(&|it| it.class = Some(parse("C")))),
        ("series strike", plain_series(&|it| it.strike = Some(price(2)))),
        ("series expiry", plain_series(&|it| it.expiry = Some(date(2)))),
        ("class raes_max", class(|it| it.raes_max = Qty(3))),
        ("class variable_min", class(|it| it.variable_min = Qty(3))),
        ("class spoke", class(|it| it.spoke = Qty(3))),
        ("class wedge", class(|it| it.wedge = 3)),
        ("class review_days", class(|it| it.review_days = 3)),
        ("term non_bookable", termed(|it| it.non_bookable = true)),
        ("participant in a unit", designee()),
        ("facilitate", Action::Facilitate(order())),
        ("facilitate with terms", Action::Facilitate(order().with(|it| it.post_only = true))),
        ("indicate", Action::Indicate(order())),
        ("indicate with terms", Action::Indicate(order().with(|it| it.post_only = true))),
        ("logon", log_on(None)),
        ("logon with a size", log_on(Some(Qty(3)))),
        ("logoff", LogOff::new(parse("P"), parse("S")).into()),
        ("autoquote", autoquote()),
        ("open class", Action::OpenClass(parse("S"))),
        ("floor trade", floor_trade()),
        ("wheel share", WheelShare::new(parse("S"), parse("P"), percent).into()),
    ];
    [
        plain.into_iter().map(|(name, action)| (name.to_owned(), action)).collect(),
        each("right", Right::ALL, |right| plain_series(&|it| it.right = Some(right))),
        each("wheel", Wheel::ALL, |wheel| class(|it| it.wheel = wheel)),
        each("direction", Direction::ALL, |way| UnderlyingChange::new(parse("S"), way).into()),
    ]
    .concat()
}

pub fn states() -> Vec<(&'static str, Vec<Command>)> {
    let put = |symbol| {
        series(Model::Ise, |it| (it.symbol, it.series.right) = (parse(symbol), Some(Right::Put)))
    };
    let indication = Order::new(parse("Q"), 1.into(), parse("S"), Side::Sell, Qty(9));
    let exposure =
        vec![put("S"), Action::Facilitate(order().limit(price(2))), Action::Indicate(indication)];
    let mut customer = Order::new(parse("Q"), 1.into(), parse("S"), Side::Buy, Qty(4));
    customer.capacity = Capacity::Customer;
    let wedge = vec![
        class(|it| it.wheel = Wheel::Spoke),
        series(Model::Cboe, |it| it.settings.rapid_opening = false),
        designee(),
        log_on(Some(Qty(3))),
        WheelShare::new(parse("S"), parse("U"), Percent::new(9)).into(),
        UnderlyingChange::new(parse("S"), Direction::Down).into(),
        autoquote(),
        floor_trade(),
        customer.into(),
    ];
    let commands = |actions: Vec<Action>| {
        [Action::Rules(1)].into_iter().chain(actions).map(|it| Command::new(at(1), it)).collect()
    };
    vec![
        ("with series that are alike", commands(vec![put("S"), put("T")])),
        ("with an exposure", commands(exposure)),
        ("in the middle of a wedge", commands(wedge)),
    ]
}
