//! What is said of an order.

use std::ops::ControlFlow;

use tapebook::{EventKind, Id, TradeId};
use tapebook_forensics::{ExplainError, Investigation, OrderLife, Standing};
use tapebook_text::Record;

use crate::journal;

const TWO_DAYS: &str = "\
    order participant=A id=1 symbol=ABC side=buy qty=30 price=2
    order participant=B id=x symbol=ABC side=buy qty=0 price=2
    order participant=B id=x symbol=ABC side=buy qty=50 price=2 tif=gtc
    order participant=A id=2 symbol=ABC side=buy qty=20 price=2
    amend participant=B id=x qty=60
    order participant=C id=1 symbol=ABC side=sell qty=55 price=2
    amend participant=B id=x price=2.000001 time=2024-03-02T15:00:00Z
    cancel participant=B id=x
    order participant=B id=x symbol=ABC side=buy qty=7 price=2 display_qty=0 time=2024-03-04T15:00:00Z
    cancel participant=B id=x
    cancel participant=B id=x time=2024-03-05T15:00:00Z";

fn ask(participant: &str, id: &str, date: Option<&str>) -> Result<OrderLife, ExplainError> {
    let (journal, _dir) = journal(TWO_DAYS);
    let (participant, id) = (participant.parse().unwrap(), id.parse().unwrap());
    let [scanned, indexed] = [Investigation::new(&journal), Investigation::indexed(&journal)]
        .map(|case| case.order(&participant, &id, date.map(|it| it.parse().unwrap())));
    assert_eq!(format!("{scanned:?}"), format!("{indexed:?}"));
    indexed
}

fn outline(life: &OrderLife) -> Vec<String> {
    let lines = life.events.iter().map(|it| {
        let kind = Record::new().event(&it.event).get("type").unwrap().to_owned();
        match it.standing {
            Some(Standing::Queued(at)) => {
                format!("{kind}: {} behind {}/{}", at.open, at.orders_ahead, at.qty_ahead)
            }
            Some(Standing::Unshown { open, .. }) => format!("{kind}: {open} unshown"),
            Some(Standing::Gone) => format!("{kind}: gone"),
            _ => kind,
        }
    });
    lines.collect()
}

#[test]
fn a_life_has_its_rejections_its_places_and_its_later_days() {
    assert_eq!(
        outline(&ask("B", "x", Some("2024-03-01")).unwrap()),
        [
            "rejected",
            "accepted: 50 behind 1/30",
            "amended: 60 behind 2/50",
            "trade: 55 behind 0/0",
            "rejected: 55 behind 0/0",
            "cancelled: gone"
        ]
    );
}

#[test]
fn without_a_date_it_is_the_latest_entered() {
    let life = ask("B", "x", None).unwrap();
    assert_eq!(
        format!("{} of {:?}", life.date, life.dates),
        "2024-03-04 of [2024-03-01, 2024-03-04]"
    );
    assert_eq!(outline(&life), ["accepted: 7 unshown", "cancelled: gone"]);
}

#[test]
fn an_unknown_order_says_what_there_is() {
    let Err(ExplainError::NotOnDate { dates, .. }) = ask("B", "x", Some("2024-03-03")) else {
        panic!()
    };
    assert_eq!(dates.len(), 2);
    let Err(ExplainError::NoOrder { ends, .. }) = ask("A", "9", None) else { panic!() };
    assert_eq!(ends.map(|it| it.id.to_string()), ["1", "2"]);
    let Err(ExplainError::NoParticipant { known, .. }) = ask("Z", "1", None) else { panic!() };
    assert_eq!(Vec::from_iter(known.iter().map(|it| it.as_str())), ["A", "B", "C"]);
}

#[test]
fn a_busy_id_is_not_held_whole_and_can_still_be_read_whole() {
    let quote =
        |n: u64| format!("quote participant=M symbol=ABC bid={} bid_qty=5 ask_qty=0\n", 1 + n % 2);
    let commands = quote(0)
        + "order participant=A id=1 symbol=ABC side=sell qty=1\n"
        + &String::from_iter((1..=6_000).map(quote))
        + "bust trade_id=1 time=2024-03-04T15:00:00Z";
    let (journal, _dir) = journal(&commands);
    let case = Investigation::new(&journal);
    let life = case.order(&"M".parse().unwrap(), &Id::QUOTE, None).unwrap();
    let mut all = Vec::new();
    case.each_event(&life, |it| {
        all.push(it.clone());
        ControlFlow::Continue(())
    })
    .unwrap();

    // Each of 6,001 sides is accepted and then replaced or expired. The first has a trade and a bust.
    assert_eq!((life.event_count, all.len(), life.events.len()), (12_004, 12_004, 10_000));
    assert!(all.starts_with(&life.events));
    let last = all.last().unwrap();
    assert!(matches!(&last.event.kind, EventKind::Busted(it) if it.id == TradeId(1)));
    assert_eq!(last.standing, Some(Standing::Gone));
}
