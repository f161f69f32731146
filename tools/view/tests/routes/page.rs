//! The page's files, and questions that have no answer.

use std::fs;

use axum::Router;

use crate::{Site, get, orders};

#[test]
fn every_file_is_served_under_another_path_and_confined() {
    let app = Router::new().nest("/view/", Site::new("").router);
    let page = get(&app, "/view/");
    assert!(page.body().contains("src=\"main.js\"") && !page.body().contains("=\"/"));
    let policy = page.headers()["content-security-policy"].to_str().unwrap();
    assert!(policy.starts_with("default-src 'none'") && !policy.contains("unsafe"));
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/assets")).unwrap() {
        let path = entry.unwrap().path();
        if path.is_file() && !path.ends_with("index.html") {
            let served = get(&app, &format!("/view/{}", path.file_name().unwrap().display()));
            assert!(*served.body() == fs::read_to_string(&path).unwrap(), "{path:?}");
        }
    }
}

#[test]
fn a_refusal_says_what_the_journal_holds() {
    let site = Site::new(&orders(0..20));
    let span = format!("commands 1 to {}, from 2024-03-01 14:30:00.000 UTC", site.last_seq());
    for (question, status, words) in [
        ("book?symbol=abc", 404, "did you mean ABC?"),
        ("series?symbol=", 404, "it has ABC"),
        ("book?symbol=ABC&seq=18446744073709551615", 404, &span),
        ("locate?at=14:29", 404, "before the journal"),
        ("locate?at=2025-01-01T00:00:00Z", 404, &span),
        ("trade?id=0", 404, "it holds trades 1 to"),
        ("trade?id=999", 404, "it holds trades 1 to"),
        ("order?number=999", 404, &span),
        ("order?participant=A&id=x", 404, "orders run from A/0"),
        ("order?participant=NOBODY&id=1", 404, "it has orders of A"),
        ("order?id=1", 400, "give a number"),
        ("locate?at=soon", 400, "\"soon\""),
        ("book?symbol=ABC&seq=-1", 400, "seq"),
        ("series?symbol=ABC&from=9&to=3", 400, "backwards"),
        ("events?cursor=1.x", 400, "cursor"),
    ] {
        let answer = site.answer(question, status);
        assert!(answer["error"].as_str().unwrap().contains(words), "{question}: {answer}");
    }
}

#[test]
fn explanations_without_the_index_are_the_same_and_write_nothing() {
    let site = Site::new(&orders(0..20));
    let plain = tapebook_view::View::new(site.dir.path()).without_index().router();
    let paths = ["/api/trade?id=2", "/api/order?number=3", "/api/order?participant=A&id=2"];
    let answers = paths.map(|path| get(&plain, path).into_body());
    assert!(answers[0].contains("first in time"));
    assert!(answers[1..].iter().all(|it| it.starts_with(r#"{"participant":"A","id":"2","#)));
    assert!(!site.dir.path().join("index").exists());
    assert_eq!(paths.map(|path| get(&site.router, path).into_body()), answers);
}

#[test]
fn a_journal_that_goes_or_is_replaced_is_not_answered_from_memory() {
    let (site, other) = (Site::new(&orders(0..20)), Site::new(&orders(50..90)));
    site.ask("series?symbol=ABC");
    fs::remove_dir_all(site.dir.path()).unwrap();
    site.answer("book?symbol=ABC", 500);
    let answers = ["series?symbol=ABC", "book?symbol=ABC&seq=15"].map(|it| (it, other.ask(it)));
    fs::rename(other.dir.path(), site.dir.path()).unwrap();
    answers.iter().for_each(|(question, answer)| assert_eq!(site.ask(question), *answer));
}

#[test]
fn a_long_life_is_cut_and_counted() {
    let amend = |qty| format!("amend participant=A id=0 qty={qty}\n");
    let site = Site::new(&(orders(0..1) + &String::from_iter((2..=400).map(amend))));
    let life = site.ask("order?number=1");
    assert_eq!(life["event_count"], 400);
    assert_eq!([&life["events"], &life["rows"]].map(|it| crate::list(it).len()), [300, 300]);
}
