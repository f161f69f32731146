//! What is taken from the order book file, and what is only checked against it.

use tapebook::{Fact, Origin};

use super::Replay;

/// The prices here are a penny stock's, which draw a warning of their own.
fn import(messages: impl AsRef<[u8]>, book: Option<&str>, levels: usize) -> Result<Replay, String> {
    let mut replay = super::import(messages, book, levels)?;
    assert!(replay.warnings.remove(0).contains("no price is above"));
    Ok(replay)
}

const MESSAGES: &str = "\
    34200.1,1,10,10,1000,1
    34200.2,1,11,5,1050,-1
    34200.3,4,11,5,1050,-1
    34200.4,2,3,15,1100,-1
    34200.5,3,10,10,1000,1";

/// The offer at 1200 leaves the window with 200 shares and comes back with 150.
const BOOK: [&str; 5] = [
    "1100,100,1000,40,1200,200,900,90",
    "1050,5,1000,40,1100,100,900,90",
    "1100,100,1000,40,1200,150,900,90",
    "1100,85,1000,40,1200,150,900,90",
    "1100,85,1000,30,1200,150,900,90",
];

fn with_row(index: usize, row: &str) -> String {
    let mut book = BOOK;
    book[index] = row;
    book.join("\n")
}

#[test]
fn only_the_seed_and_levels_that_enter_are_taken() {
    let replay = import(MESSAGES, Some(&BOOK.join("\n")), 2).unwrap();
    assert_eq!(replay.rows, BOOK);
    let taken = replay.feed.iter().filter(|feed| feed.origin == Origin::BookFile);
    let taken: Vec<_> = taken
        .map(|feed| match feed.fact {
            Fact::Level { price, qty, .. } => (price.nanos() / 100_000, qty.0),
            _ => panic!("not a level: {feed:?}"),
        })
        .collect();
    assert_eq!(taken, [(1100, 100), (1200, 200), (1000, 40), (900, 90), (1200, 0), (1200, 150)]);
    let s = replay.summary;
    assert_eq!((s.levels_taken, s.shares_taken, s.levels_forgotten), (5, 570, 1));
    assert_eq!((s.inferred_orders, s.rows_checked, s.contradictions), (0, 5, 0));
    assert_eq!(replay.warnings, [""; 0]);
}

#[test]
fn a_contradicting_row_is_reported_and_not_copied() {
    for (index, row, problem) in [
        (
            3,
            "1100,86,1000,40,1200,150,900,90",
            "level 1 ask is 86 at 0.11, but the messages give 85",
        ),
        (3, "1100,85,1000,40,1300,150,900,90", "level 2 ask is 150 at 0.13, but"),
        (3, "1100,85,1000,40,1150,150,900,90", "level 2 ask is 150 at 0.115, but"),
        (3, "1100,85,1000,40,1200,150,-9999999999,0", "level 2 bid is nothing, but"),
        (3, "1200,150,1000,40,1100,85,900,90", "level 1 ask is 150 at 0.12, but"),
        (2, "1100,99,1000,40,1200,150,900,90", "level 1 ask is 99 at 0.11, but"),
    ] {
        let replay = import(MESSAGES, Some(&with_row(index, row)), 2).unwrap();
        assert_eq!(replay.rows, BOOK, "{row}");
        assert_eq!(replay.summary.contradictions, 1, "{row}");
        let expected = format!("b.csv line {}: {problem}", index + 1);
        assert!(replay.warnings[0].starts_with(&expected), "{:?}", replay.warnings);
    }
}

#[test]
fn the_first_row_cannot_undo_the_first_message() {
    let replay = import("34200.1,1,10,10,1000,1", Some("1100,100,1000,9"), 1).unwrap();
    assert_eq!(replay.rows, ["1100,100,1000,10"]);
    assert_eq!(replay.summary.contradictions, 1);
}

#[test]
fn nothing_enters_a_side_that_was_shown_whole() {
    let book = "1100,5,1000,5,9999999999,0,900,5\n1100,5,1000,5,1200,5,900,5";
    let replay = import("34200.1,5,0,1,1050,1\n34200.2,5,0,1,1050,1", Some(book), 2).unwrap();
    assert_eq!(replay.rows[1], replay.rows[0]);
    assert_eq!(replay.summary.contradictions, 1);
}

#[test]
fn the_list_of_contradictions_is_bounded() {
    let book = format!("1100,5,1000,5\n{}", "1100,6,1000,5\n".repeat(99));
    let replay = import("34200.1,5,0,1,1050,1\n".repeat(100), Some(&book), 1).unwrap();
    assert_eq!(replay.warnings.len(), 11);
    assert!(replay.warnings[10].contains("on 99 of 100 rows"));
}

#[test]
fn messages_deeper_than_the_book_file_keep_their_levels() {
    let messages = "\
        34200.1,1,10,10,1000,1
        34200.2,1,11,20,900,1
        34200.3,1,12,30,800,1
        34200.4,3,10,10,1000,1";
    let book = format!("{}1100,5,900,25", "1100,5,1000,10\n".repeat(3));
    let replay = import(messages, Some(&book), 2).unwrap();
    assert_eq!(replay.rows[2], "1100,5,1000,10,9999999999,0,900,20");
    assert_eq!(replay.rows[3], "1100,5,900,25,9999999999,0,800,30");
    assert_eq!((replay.summary.shares_taken, replay.summary.contradictions), (10, 0));
}
