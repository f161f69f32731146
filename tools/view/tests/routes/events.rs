//! Paging and searching.

use serde_json::Value;

use crate::{Site, list, orders};

/// Every page of `query` from one end of the journal, oldest event first.
fn all(site: &Site, query: &str, backward: bool) -> Vec<Value> {
    let mut cursor = if backward { u64::MAX } else { 0 }.to_string();
    let mut pages = Vec::new();
    for _ in 0..1000 {
        let page = site.ask(&format!("events?{query}&backward={backward}&cursor={cursor}"));
        pages.insert(if backward { 0 } else { pages.len() }, list(&page["events"]).to_vec());
        if page["is_last"] == true {
            return pages.concat();
        }
        cursor = page["next"].as_str().unwrap().to_owned();
    }
    panic!("the pages never end");
}

#[test]
fn pages_in_either_direction_miss_and_repeat_nothing() {
    let sweep = "order participant=B id=1 symbol=ABC side=buy qty=1000000 price=900 tif=ioc\n";
    let site = Site::new(&(orders(0..3500) + sweep));
    let trades = all(&site, "trades=true&limit=37", false);
    let ids = trades.iter().map(|it| it["trade_id"].as_u64().unwrap());
    assert!(ids.eq(1..=site.venue.state().last_trade().0));
    assert!(trades == all(&site, "trades=true&limit=41", true));
}

#[test]
fn a_search_matches_words_fields_and_the_symbol() {
    let site = Site::new(
        "order participant=Alfa id=1 symbol=ABC side=buy qty=100 price=5\n\
         order participant=Alfa id=2 symbol=XYZ side=buy qty=1000 price=5\n\
         cancel participant=Bravo id=3\n",
    );
    let ids = |query| Vec::from_iter(all(&site, query, false).iter().map(|it| it["id"].clone()));
    assert_eq!(ids("q=ALFA+100"), ["1", "2"]);
    assert_eq!(ids("q=qty%3D100"), ["1"]);
    assert_eq!(ids("q=rejected+bravo/3"), ["3"]);
    assert_eq!(ids("symbol=XYZ"), ["2", "3"]);
    assert_eq!(site.ask("symbols?q=y")["symbols"], serde_json::json!(["XYZ"]));
}

#[test]
fn a_fruitless_search_stops_to_be_asked_again() {
    let site = Site::new(&"clock\n".repeat(100_500));
    let page = site.ask("events?q=nothing");
    assert!(page["next"] == "100001.0" && page["is_last"] == false, "{page}");
}
