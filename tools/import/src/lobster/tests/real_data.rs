//! LOBSTER's own samples, from `$TAPEBOOK_DATA/lobster`. Run with `-- --ignored --nocapture`.

use std::fs;
use std::path::PathBuf;

use super::replay::replay;
use crate::lobster::{Request, looks_like};
use tapebook::{EventKind, Fact, Origin};

const HOUR: &str = "AAPL_hour_msg50_book1";
const SETS: [&str; 4] = [HOUR, "AAPL_10", "AAPL_50_672rows", "AMZN_1"];

struct Sample {
    messages: PathBuf,
    orderbook: PathBuf,
    rows: Vec<String>,
    levels: usize,
}

impl Sample {
    fn open(set: &str) -> Self {
        let data = std::env::var_os("TAPEBOOK_DATA").expect("TAPEBOOK_DATA must name the data");
        let folder = PathBuf::from(data).join("lobster").join(set);
        let find = |kind| {
            let entries = fs::read_dir(&folder).unwrap_or_else(|e| panic!("{folder:?}: {e}"));
            let mut entries = entries.map(Result::unwrap);
            entries.find(|entry| entry.file_name().to_string_lossy().contains(kind)).unwrap().path()
        };
        let (messages, orderbook) = (find("message"), find("orderbook"));
        let rows: Vec<_> =
            fs::read_to_string(&orderbook).unwrap().lines().map(String::from).collect();
        Self { messages, orderbook, levels: rows[0].split(',').count() / 4, rows }
    }

    fn request(&self, orderbook: Option<&PathBuf>) -> Request {
        let mut request = Request::new(&self.messages);
        request.orderbook = orderbook.cloned();
        request
    }

    fn matches(&self, rows: &[String]) -> usize {
        assert_eq!(rows.len(), self.rows.len());
        rows.iter().zip(&self.rows).filter(|(ours, theirs)| ours == theirs).count()
    }
}

#[test]
#[ignore = "needs real data"]
fn the_hour_is_rebuilt_from_its_messages_alone() {
    let sample = Sample::open(HOUR);
    let replay = replay(sample.request(None), 1).unwrap();
    let matches = sample.matches(&replay.rows);
    println!("{HOUR} alone: {matches} rows match, {:?}", replay.summary);
    assert!(matches * 1000 >= sample.rows.len() * 998);
    assert_eq!(replay.warnings, [""; 0]);
    assert!(replay.feed.iter().all(|feed| feed.origin != Origin::BookFile));

    let is_execution = |fact: &Fact| matches!(fact, Fact::Execute(_) | Fact::Hidden(_));
    let trades = replay.events.iter().filter(|event| matches!(event.kind, EventKind::Trade(_)));
    assert_eq!(trades.count(), replay.feed.iter().filter(|feed| is_execution(&feed.fact)).count());
}

#[test]
#[ignore = "needs real data"]
fn every_row_matches_with_the_book_file() {
    for set in SETS {
        let sample = Sample::open(set);
        let replay = replay(sample.request(Some(&sample.orderbook)), sample.levels).unwrap();
        println!("{set}: {:?}", replay.summary);
        assert_eq!(replay.warnings, [""; 0], "{set}");
        assert_eq!(sample.matches(&replay.rows), sample.rows.len(), "{set}");
        assert!(looks_like(&fs::read(&sample.messages).unwrap()[..1024]));
    }
}

#[test]
#[ignore = "needs real data"]
fn only_prices_beyond_the_previous_row_are_taken() {
    for set in SETS {
        let sample = Sample::open(set);
        let replay = replay(sample.request(Some(&sample.orderbook)), 1).unwrap();
        let mut messages = 0;
        for feed in replay.feed {
            messages += usize::from(feed.origin == Origin::Message);
            let Fact::Level { side, price, qty, .. } = feed.fact else { continue };
            if messages > 1 && qty.0 > 0 {
                let row = sample.rows[messages - 2].rsplit(',');
                let last: Vec<i64> = row.take(4).map(|cell| cell.parse().unwrap()).collect();
                let price = price.nanos() / 100_000;
                let is_beyond =
                    if side == tapebook::Side::Buy { price < last[1] } else { price > last[3] };
                assert!(is_beyond, "{set} row {messages}");
            }
        }
    }
}

#[test]
#[ignore = "needs real data"]
fn the_hour_keeps_the_levels_that_its_book_file_lacks() {
    let sample = Sample::open(HOUR);
    let replay = replay(sample.request(Some(&sample.orderbook)), 10).unwrap();
    assert!(replay.rows[1000..].iter().all(|row| !row.contains("9999999999")));
}

#[test]
#[ignore = "needs real data"]
fn only_the_level_1_file_is_called_one_whatever_its_name() {
    let folder = tempfile::tempdir().unwrap();
    for set in SETS {
        let renamed = folder.path().join("ABC_2012-06-21_message_10.csv");
        fs::write(&renamed, fs::read(Sample::open(set).messages).unwrap()).unwrap();
        let warnings = replay(Request::new(renamed), 1).unwrap().warnings;
        assert_eq!(warnings.iter().any(|w| w.contains("cannot be rebuilt")), set == "AMZN_1");
    }
}

#[test]
#[ignore = "needs real data"]
fn an_altered_row_is_reported_and_not_copied() {
    let folder = tempfile::tempdir().unwrap();
    let altered = folder.path().join("altered.csv");
    for set in SETS {
        let sample = Sample::open(set);
        let ask = |at: usize| sample.rows[at].split(',').next();
        // A level that has just entered the window cannot be checked, so alter one that stayed.
        let at = (500..).find(|&at| ask(at) == ask(at - 1)).unwrap();
        for (column, change) in [(0, 1), (0, -1), (1, 7)] {
            let mut rows = sample.rows.clone();
            let mut cells: Vec<_> = rows[at].split(',').map(String::from).collect();
            cells[column] = (cells[column].parse::<i64>().unwrap() + change).to_string();
            rows[at] = cells.join(",");
            fs::write(&altered, rows.join("\n")).unwrap();

            let replay = replay(sample.request(Some(&altered)), sample.levels).unwrap();
            assert_eq!(replay.summary.contradictions, 1, "{set}");
            assert!(replay.warnings[0].contains(&format!("line {}: level 1 ask", at + 1)));
            assert_eq!(sample.matches(&replay.rows), sample.rows.len(), "{set}");
        }
    }
}
