//! An order's terms, as the journal has them.

use serde_json::Value;

use crate::client::{NEW, OLD};
use crate::in_both_versions;

const BOTH: &str = "FIX";

/// The version, the fields, and the command's terms beyond or in place of [`PLAIN`].
const TAKEN: &[(&str, &str, &str)] = &[
    (BOTH, "54=1 40=1 44=0", ""),
    (BOTH, "54=1 40=2 44=1.250 59=0", "price=1.25"),
    (BOTH, "54=1 40=2 44=.5 59=1", "price=0.5 tif=gtc"),
    (BOTH, "54=1 40=2 44=9. 59=2", "price=9 tif=open"),
    (BOTH, "54=1 40=1 59=3", "tif=ioc"),
    (BOTH, "54=1 40=1 59=4", "tif=fok"),
    (BOTH, "54=1 40=2 44=9 59=6 432=20990102", "price=9 tif=gtd expire_date=2099-01-02"),
    (BOTH, "54=1 40=1 59=6 126=20990102-03:04:05", "tif=gtd expire_time=2099-01-02T03:04:05Z"),
    (NEW, "54=1 40=1 59=7", "tif=close"),
    (OLD, "54=1 40=5", "tif=close"),
    (OLD, "54=1 40=B 44=9 59=0", "price=9 tif=close"),
    (BOTH, "54=2 40=1", "side=sell"),
    (BOTH, "54=5 40=1", "side=sell marking=short"),
    (BOTH, "54=6 40=1", "side=sell marking=short_exempt"),
    (BOTH, "54=1 40=3 99=30", "stop_price=30"),
    (BOTH, "54=1 40=4 44=31 99=30", "price=31 stop_price=30"),
    (NEW, "54=1 40=1 528=A", "capacity=customer"),
    (NEW, "54=1 40=1 528=I", "capacity=customer"),
    (NEW, "54=1 40=1 528=P", ""),
    (NEW, "54=1 40=1 528=P 529=5", "capacity=market_maker"),
    (OLD, "54=1 40=1 47=A", "capacity=customer"),
    (OLD, "54=1 40=1 204=0", "capacity=customer"),
    (OLD, "54=1 40=1 47=S", "capacity=market_maker"),
    (OLD, "54=1 40=1 204=1 47=E", "capacity=market_maker"),
    (BOTH, "54=1 40=2 44=9 111=10", "price=9 display_qty=10"),
    (BOTH, "54=1 40=1 110=10", "min_qty=10"),
    (BOTH, "54=1 40=2 44=9 18=6", "price=9 post_only=true"),
    (BOTH, "54=1 40=2 44=9 18=E", "price=9 do_not_increase=true"),
    (BOTH, "54=1 40=2 44=9 18=F", "price=9 do_not_reduce=true"),
    (BOTH, "54=1 40=P 18=R 211=-0.02", "peg=primary peg_offset=0.02"),
    (BOTH, "54=2 40=P 18=M 211=0.02 44=50", "side=sell peg=midpoint peg_offset=0.02 price=50"),
    (NEW, "54=2 40=P 18=a 211=-0.5", "side=sell trail=0.5"),
    (BOTH, "54=1 40=1 7928=N", "stp=cancel_newest"),
    (BOTH, "54=1 40=1 7928=O", "stp=cancel_oldest"),
    (BOTH, "54=1 40=1 7928=B", "stp=cancel_both"),
    (BOTH, "54=1 40=1 7928=D", "stp=decrement"),
];
const PLAIN: &str = "type=order participant=ALFA symbol=ABC side=buy qty=100 tif=day capacity=firm";

/// The version, the fields, and the tag that the rejection names.
const REFUSED: &[(&str, &str, u32)] = &[
    (BOTH, "54=3 38=1 40=1", 54),
    (BOTH, "54=1 40=1", 38),
    (BOTH, "54=1 38=1.5 40=1", 38),
    (BOTH, "54=1 38=-1 40=1", 38),
    (BOTH, "54=1 38=99999999999999999999 40=1", 38),
    (BOTH, "54=1 38=1 40=2", 44),
    (BOTH, "54=1 38=1 40=1 44=9", 44),
    (BOTH, "54=1 38=1 40=2 44=9.0000000001", 44),
    (BOTH, "54=1 38=1 40=3", 99),
    (BOTH, "54=1 38=1 40=2 44=9 99=9", 99),
    (BOTH, "54=1 38=1 40=2 44=9 211=1", 211),
    (BOTH, "54=1 38=1 40=D", 40),
    (BOTH, "54=1 38=1 40=P", 18),
    (BOTH, "54=1 38=1 40=1 18=G", 18),
    (BOTH, "54=1 38=1 40=1 59=5", 59),
    (OLD, "54=1 38=1 40=5 59=3", 59),
    (BOTH, "54=1 38=1 40=1 7928=X", 7928),
    (BOTH, "54=1 152=100 40=1", 152),
    (NEW, "54=1 516=5 40=1", 516),
    (BOTH, "54=1 38=1 40=1 168=20990102-03:04:05", 168),
    (BOTH, "54=1 38=1 40=1 210=1", 210),
    (BOTH, "54=1 38=1 40=1 388=0", 388),
];

#[test]
fn every_term_reaches_the_journal() {
    in_both_versions(|venue, alfa, _| {
        let rows = Vec::from_iter(TAKEN.iter().filter(|row| alfa.version.starts_with(row.0)));
        for (id, (_, fields, _)) in rows.iter().enumerate() {
            alfa.send(&format!("D 11={id} 55=ABC 38=100 {fields}"));
        }
        alfa.send("1 112=done");
        while alfa.read().unwrap().get("112").is_none() {}

        let mut orders = venue.run("export tape commands");
        orders.retain(|command| command["type"] == "order");
        assert_eq!(orders.len(), rows.len());
        for (order, (_, fields, terms)) in orders.iter().zip(rows) {
            let mut found = order.as_object().unwrap().clone();
            found.retain(|key, _| !["seq", "time", "id"].contains(&key.as_str()));
            let expected = PLAIN.split(' ').chain(terms.split_whitespace()).map(|term| {
                let (key, value) = term.split_once('=').unwrap();
                let is_text = !key.ends_with("qty") && value != "true";
                let value = if is_text { Value::from(value) } else { value.parse().unwrap() };
                (key.to_owned(), value)
            });
            assert_eq!(found, expected.collect(), "{fields}");
        }
    });
}

#[test]
fn a_term_that_cannot_be_kept_is_refused_and_not_journaled() {
    in_both_versions(|venue, alfa, _| {
        let (before, version) = (venue.run("export tape commands"), alfa.version);
        for (_, fields, tag) in REFUSED.iter().filter(|row| version.starts_with(row.0)) {
            alfa.send(&format!("D 11=a 55=ABC {fields}"));
            alfa.expect(&format!("8 11=a 37=NONE 150=8 39=8 58~{tag})"));
        }
        assert_eq!(venue.run("export tape commands"), before);
        alfa.send("D 11=a 55=NO 54=1 38=1 40=1").expect("8 150=8 103=1 58~unknown_symbol:");
    });
}

#[test]
fn an_order_on_the_close_is_reported_and_replaced_as_it_was_entered() {
    in_both_versions(|_, alfa, _| {
        let (terms, shown) = alfa.either(("40=B 59=0", "40=B !59"), ("40=2 59=7", "40=2 59=7"));
        alfa.send(&format!("D 11=a 55=ABC 54=5 38=9 44=20 {terms}"));
        alfa.expect(&format!("8 150=0 54=5 {shown}"));
        alfa.send(&format!("G 11=b 41=a 55=ABC 54=5 38=8 44=21 {terms}"));
        alfa.expect(&format!("8 150=5 38=8 44=21 {shown}"));
    });
}
