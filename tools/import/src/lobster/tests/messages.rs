//! Message files on their own.

use crate::lobster::Lobster;
use tapebook::{EventKind, Fact, Origin, Qty, Rule};

use super::{files, import};

#[test]
fn each_type_is_one_fact_and_one_row() {
    let replay = import(
        "34200.1,1,1,100,200000,1
         34200.2,1,2,50,200100,-1
         34200.3,2,1,30,200000,1
         34200.4,4,2,20,200100,-1
         34200.5,5,0,7,200050,1
         34200.6,7,0,0,-1,-1
         34200.7,7,0,0,0,-1
         34200.8,6,-1,900,200000,-1
         34200.8,6,-1,0,0,-1
         34200.9,7,0,0,1,-1
         34201.0,3,1,70,200000,1",
        None,
        1,
    )
    .unwrap();
    let mut rows = vec!["9999999999,0,200000,100", "200100,50,200000,100", "200100,50,200000,70"];
    rows.extend(["200100,30,200000,70"; 7]);
    rows.push("200100,30,-9999999999,0");
    assert_eq!(replay.rows, rows);
    assert_eq!(replay.warnings, [""; 0]);

    let told = replay.events.iter().filter_map(|event| match &event.kind {
        EventKind::Trade(t) => Some(format!("{} {} at {}", t.rule, t.qty, t.price)),
        EventKind::Halted(_) => Some("halted".to_owned()),
        EventKind::Resumed(_) => Some("resumed".to_owned()),
        _ => None,
    });
    let expected = [
        format!("{} 20 at 20.01", Rule::FeedExecution),
        format!("{} 7 at 20.005", Rule::FeedHidden),
        "halted".to_owned(),
        format!("{} 900 at 20", Rule::FeedCross),
        "resumed".to_owned(),
    ];
    assert_eq!(told.collect::<Vec<_>>(), expected);
}

#[test]
fn a_never_added_order_arrives_when_its_id_says() {
    // Order 5 was there before the file began, 15 came between 10 and 20, and 99 after both.
    let replay = import(
        "34200.1,1,10,100,200000,1
         34200.2,1,20,100,200000,1
         34200.3,4,5,40,200100,-1
         34200.4,3,5,60,200100,-1
         34200.5,3,15,25,200000,1
         34200.6,2,99,10,199900,1",
        None,
        1,
    )
    .unwrap();
    let rows = ["200100,100,200000,100", "200100,100,200000,225", "200100,60,200000,225"];
    assert_eq!(replay.rows[..3], rows);
    assert_eq!(replay.rows[4..], ["9999999999,0,200000,200"; 2]);
    let inferred = replay.feed.iter().enumerate().filter(|(_, f)| f.origin == Origin::Inferred);
    let inferred: Vec<_> = inferred
        .filter_map(|(at, feed)| feed.fact.order().map(|o| (at, o.id.as_number().unwrap(), o.qty)))
        .collect();
    assert_eq!(inferred, [(1, 5, Qty(100)), (3, 15, Qty(25)), (8, 99, Qty(10))]);
    assert_eq!(replay.summary.inferred_orders, 3);
}

#[test]
fn an_id_added_twice_replaces_its_order() {
    let replay = import("34200.1,1,1,100,200000,1\n34200.2,1,1,30,199900,1", None, 1).unwrap();
    assert_eq!(replay.rows[1], "9999999999,0,199900,30");
    assert!(matches!(replay.feed[2].fact, Fact::Delete(_)));
    assert!(replay.warnings[0].contains("id was still on the book"));
}

#[test]
fn a_crossed_book_is_kept_and_reported() {
    let replay = import("34200.1,1,1,100,200000,1\n34200.2,1,2,30,199900,-1", None, 1).unwrap();
    assert_eq!(replay.rows[1], "199900,30,200000,100");
    assert!(replay.warnings[0].starts_with("the book is crossed after 1 of 2 messages"));
}

#[test]
fn times_are_new_yorks_and_round_to_nanoseconds() {
    for (date, first, last) in [
        ("2012-06-21", "2012-06-21T13:30:00.0001Z", "2012-06-22T00:00:00.088778456Z"),
        ("2012-12-21", "2012-12-21T14:30:00.0001Z", "2012-12-22T01:00:00.088778456Z"),
    ] {
        let (_folder, mut request) =
            files("34200.0001,5,0,1,1,1\n72000.088778455996,5,0,1,1,1", None);
        request.date = date.parse().ok();
        let import = super::survey(request).unwrap();
        assert_eq!(import.first_time.to_string(), first);
        assert_eq!(import.last_time.to_string(), last);
    }
}

#[test]
fn progress_rises_to_the_size_of_both_files() {
    let (messages, book) = ("34200.1,5,0,1,1,1\n".repeat(9000), "2,1,1,1\n".repeat(9000));
    let (_folder, request) = files(&messages, Some(&book));
    let mut reports = Vec::new();
    Lobster::survey(request, &mut |bytes| {
        reports.push(bytes);
        std::ops::ControlFlow::Continue(())
    })
    .unwrap();
    assert!(reports.len() > 1 && reports.is_sorted());
    assert_eq!(reports.last(), Some(&((messages.len() + book.len()) as u64)));
}
