//! Where the symbol, the date and the depth come from.

use std::fs;

use crate::lobster::{Lobster, Request};

fn survey(messages: &str, book: Option<&str>, symbol: Option<&str>) -> Result<Lobster, String> {
    let folder = tempfile::tempdir().unwrap();
    let mut request = Request::new(folder.path().join(messages));
    request.orderbook = book.map(|book| folder.path().join(book));
    request.symbol = symbol.map(|symbol| symbol.parse().unwrap());
    fs::create_dir_all(request.messages.parent().unwrap()).unwrap();
    fs::write(&request.messages, "34200.1,1,1,100,200000,1").unwrap();
    request.orderbook.iter().for_each(|book| fs::write(book, "200100,5,200000,100").unwrap());
    super::survey(request).map_err(|error| error.to_string())
}

#[test]
fn names_give_the_symbol_and_the_date() {
    for (messages, book, flag, symbol) in [
        ("AAPL_2012-06-21_34200000_37800000_message_50.csv", None, None, "AAPL"),
        ("AAPL_2012-06-21_message_50.csv", None, None, "AAPL"),
        ("aapl_2012-06-21_message_50 (1).csv", None, None, "AAPL"),
        ("Copy of BRK.B_2012-06-21.csv", None, None, "BRK.B"),
        ("AAPL_2012-06-21_message_50.csv", None, Some("ABC"), "ABC"),
        ("m.csv", Some("AMZN_2012-06-21_orderbook_1.csv"), None, "AMZN"),
        ("LOBSTER_SampleFile_MSFT_2012-06-21_10/m.csv", None, None, "MSFT"),
    ] {
        let import = survey(messages, book, flag).unwrap();
        assert_eq!(import.listing().symbol.as_str(), symbol);
        assert_eq!(import.first_time.to_string(), "2012-06-21T13:30:00.1Z");
    }
}

#[test]
fn what_a_name_lacks_is_asked_for() {
    for (messages, flags) in [
        ("messages.csv", "pass --symbol and --date YYYY-MM-DD"),
        ("messages_2012-06-21.csv", "pass --symbol"),
        ("AAPL_message_10.csv", "pass --date YYYY-MM-DD"),
        ("AAPL_2012-13-21_message_10.csv", "--date YYYY-MM-DD"),
    ] {
        let error = survey(messages, None, None).unwrap_err();
        assert!(error.ends_with(flags), "{error}");
    }
}

#[test]
fn names_give_warnings() {
    let warnings = |book| survey("A_2012-06-21_message_1.csv", book, None).unwrap().warnings();
    assert!(warnings(None)[0].contains("cannot be rebuilt"));
    assert!(warnings(Some("A_2012-06-21_orderbook_1.csv")).is_empty());
    assert!(
        warnings(Some("A_2012-06-22_orderbook_1.csv"))[0].contains("different symbols or days")
    );
}
