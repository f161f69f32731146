//! Each type of event, as a record and as a row of the table.

use tapebook::{Action, Bust, Event, EventKind, State};
use tapebook_text::{EventTable, Record, Spelling, time_zone};

use crate::read;

const COMMANDS: &str = "\
instrument symbol=S maker_fee=-0.01 taker_fee=0.02
order participant=A id=1 symbol=S side=sell qty=30 price=20 display_qty=10
order participant=B id=1 symbol=S side=buy qty=5 price=19 stop_price=21
amend participant=B id=1 stop_price=20
order participant=C id=1 symbol=S side=buy qty=10 price=20
order participant=A id=2 symbol=S side=buy qty=1 price=20 stp=decrement
order participant=C id=2 symbol=S side=buy qty=1 peg=midpoint
phase symbol=S phase=call
order participant=C id=3 symbol=S side=buy qty=4 price=20
cancel participant=C id=3
order participant=C id=4 symbol=S side=buy qty=4
phase symbol=S phase=continuous
mass_cancel participant=B side=buy
kill participant=C
reinstate participant=C
halt symbol=S reason=material_news
news symbol=S stage=released
news symbol=S stage=resumption
bust trade_id=1
";

fn events() -> Vec<Event> {
    let (mut state, mut events) = (State::new(), Vec::<Event>::new());
    for mut command in read(COMMANDS).unwrap() {
        if let Action::Bust(bust) = &mut command.action {
            let mut trades = events.iter().filter_map(|event| match &event.kind {
                EventKind::Trade(trade) => Some(trade.clone()),
                _ => None,
            });
            *bust = Bust::of(trades.next().unwrap());
        }
        state.apply(&command, &mut events);
    }
    events
}

#[test]
fn each_has_its_documented_fields_and_a_row() {
    let table = EventTable::new(time_zone("America/New_York").unwrap());
    let shown = events().into_iter().map(|event| {
        let (mut words, mut row) = (Vec::new(), Vec::new());
        Record::new().event(&event).write(Spelling::Words, &mut words);
        table.write(&event, &mut row);
        let [words, row] = [words, row].map(|it| String::from_utf8(it).unwrap());
        let stamp = format!(" seq={} time={}", event.seq, event.time);
        let details = EventTable::HEADER.find("DETAILS").unwrap();
        (words.trim_end().replace(&stamp, ""), row[details..].trim_end().to_owned())
    });
    let shown: Vec<_> = shown.collect();
    for (words, row) in [
        (
            "accepted participant=A id=1 order_number=1 symbol=S side=sell qty=30 price=20 tif=day \
          capacity=firm display_qty=10",
            "A/1 sell 30 @ 20.00, shows 10",
        ),
        (
            "amended participant=B id=1 order_number=2 symbol=S side=buy qty=5 open=5 price=19 \
          stop_price=20 kept_place=false",
            "B/1 buy 5 @ 19.00, stop 20.00, 5 open, loses its place",
        ),
        (
            "replenished participant=A id=1 order_number=1 symbol=S side=sell open=20 price=20",
            "A/1 sell 20 left @ 20.00",
        ),
        (
            "triggered participant=B id=1 order_number=2 symbol=S side=buy open=5 price=19",
            "B/1 buy 5 @ 19.00",
        ),
        (
            "decremented participant=A id=1 order_number=1 symbol=S side=sell open=19 price=20",
            "A/1 sell 19 left @ 20.00",
        ),
        (
            "repriced participant=C id=2 order_number=5 symbol=S side=buy open=1 price=19.5",
            "C/2 buy 1 @ 19.50",
        ),
        ("phase symbol=S phase=call reason=operator", "call: operator"),
        (
            "indicative symbol=S auction=reopening qty=0 imbalance=0",
            "reopening: nothing would trade",
        ),
        (
            "auction symbol=S auction=reopening price=20 qty=4 imbalance=15 imbalance_side=sell \
          rule=most_volume",
            "reopening: 4 @ 20.00, 15 more to sell: most_volume",
        ),
        ("mass_cancelled participant=B side=buy count=1", "1 cancelled of B's buy orders"),
        ("killed participant=C", "C may not trade"),
        ("reinstated participant=C", "C may trade again"),
        (
            "alert reason=news_without_notice message=\"the issuer released material news without \
          notice\" rule=\"NASD 4120(b)(1)\" violation=true symbol=S",
            "news_without_notice: the issuer released material news without notice; \
          violates NASD 4120(b)(1)",
        ),
        (
            "news symbol=S stage=resumption quote_time=2024-03-01T17:00:00Z \
          trade_time=2024-03-01T17:05:00Z",
            "resumption: quotes from 2024-03-01 12:00:00.000 EST, \
          trading from 2024-03-01 12:05:00.000 EST",
        ),
        (
            "busted trade_id=1 symbol=S price=20 qty=10 buyer=C buy_id=1 buy_order_number=3 seller=A \
          sell_id=1 sell_order_number=1 aggressor=buy rule=price_time buyer_fee=0.2 seller_fee=-0.1",
            "#1 10 @ 20.00, buyer C/1 (fee 0.20), seller A/1 (fee -0.10): price_time",
        ),
    ] {
        assert!(shown.contains(&(words.into(), row.into())), "no {words}\n{row}\nin {shown:#?}");
    }
}
