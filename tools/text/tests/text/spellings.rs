use tapebook_text::CommandReader;

use crate::{buy, options, read, read_with};

const CSV: &str = "type,participant,id,symbol,side,qty,price\norder,Zoë,1,ABC,buy,1500,20.5\n";

#[test]
fn every_spelling_gives_the_same_order() {
    let header = "type,participant,id,symbol,side,qty,price";
    for file in [
        "order participant=Zoë id=1 symbol=ABC side=buy qty=1500 price=20.5".to_owned(),
        "# note\n\n  ORDER Participant = Zoë ID=1 Symbol='ABC' Side=B Qty=1,500 Price=20 1/2 # x".into(),
        "type=order participant=\"Zo\\u{eb}\" id=1 symbol=ABC side=buy size=1_500 price=$20.50".into(),
        r#"{"type":"order","participant":"Zoë","id":1,"symbol":"ABC","side":"buy","qty":1500,"price":20.5}"#.into(),
        r#"[{"Type":"ORDER","participant":"Zo\u00eb","id":"1","symbol":"ABC","side":"Buy","qty":"1500","price":2.05e1,"timeInForce":null}]"#.into(),
        "[\n {\n \"type\": \"order\", \"participant\": \"Zoë\", \"id\": 1,\n \"symbol\": \"ABC\", \"side\": \"buy\",\n \"qty\": 1500.0, \"price\": \"20 1/2\"\n }\n]\n".into(),
        "[{\"type\": \"order\", \"participant\": \"Zoë\",\n \"id\": 1, \"symbol\":\n\"ABC\"\n, \"side\": \"buy\", \"qty\": 1500, \"price\": 20.5\n}]".into(),
        CSV.into(),
        CSV.replace('\n', "\r\n"),
        CSV.replace('\n', "\r"),
        CSV.replace(',', "\t"),
        CSV.replace(',', " | "),
        CSV.replace(',', ";").replace("20.5", "20,5"),
        format!("\u{feff}{CSV}\u{1a}"),
        format!("Orders of 1 March,,,\n,,,\n\nsep=,\n{CSV},,,,,,\n\n{header}\n"),
        format!("{header}\n\"order\", \"Zoë\",=\"1\",\"ABC\",\"buy\",\"1,500\",\"20.50\",,"),
        format!(",{header},TIF,Request ID,Notes\n0,order,Zoë,1,ABC,buy,1500.0,20.5,NA,nan,\"a\nb\""),
        format!("{header},tif,capacity\norder,Zoë,1,ABC,buy,1500,20.5\n"),
        format!("{header},Desk,Stop Prize,Remarks\norder,Zoë,1,ABC,buy,1500,20.5,,NA,call back"),
        format!("Index,{header},Date,Time\n0,order,Zoë,1,ABC,buy,1500,20.5,1 Mar 2024,12:00"),
        r#"{"type":"order","participant":"Zoë","id":1.0,"symbol":"ABC","side":"buy","qty":1500,"price":20.5,"desk":null}"#.into(),
        "Price;Quantity;Side;Ticker;Order ID;Participant;Type\n20,50 €;1 500;BUY;ABC;1;Zoë;Order".into(),
    ] {
        assert_eq!(read(&file), Ok(vec![buy("Zoë", 1500, "20.5")]), "{file}");
    }
}

#[test]
fn utf_16_is_recognised_with_or_without_its_mark() {
    for text in [CSV.to_owned(), format!("\u{feff}{CSV}")] {
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            let file: Vec<u8> = text.encode_utf16().flat_map(bytes).collect();
            assert_eq!(read(file), Ok(vec![buy("Zoë", 1500, "20.5")]));
        }
    }
}

#[test]
fn a_code_page_is_never_guessed() {
    let file: Vec<u8> = CSV.chars().map(|c| c as u8).collect();
    let error = read(&file).unwrap_err();
    assert!(error.line == Some(2) && error.problem.contains("--encoding"), "{error}");
    let mut options = options();
    options.encoding = "latin1".parse().ok();
    assert_eq!(read_with(file, options), Ok(vec![buy("Zoë", 1500, "20.5")]));
}

#[test]
fn a_name_that_looks_like_nothing_is_kept() {
    assert_eq!(read(CSV.replace("Zoë", "NA")), Ok(vec![buy("NA", 1500, "20.5")]));
}

#[test]
fn a_later_line_settles_an_ambiguous_one() {
    let file = "type;time;participant;id;symbol;side;qty;price\n\
                order;01/03/2024 12:00;A;1;ABC;buy;1.500;20,125\n\
                order;13/03/2024 12:00;A;2;ABC;buy;10;20,5\n";
    assert!(read(file).unwrap_err().is_ambiguous);
    let mut surveyed = options();
    CommandReader::new(file.as_bytes(), "f", options()).survey(&mut surveyed);
    assert_eq!(read_with(file, surveyed).unwrap()[0], buy("A", 1500, "20.125"));
}

#[test]
fn a_later_line_can_undo_the_usual_reading() {
    let order = "order participant=A id=1 symbol=ABC side=buy";
    let error = read(format!("{order} qty=1 price=1.250\n{order} qty=1 price=1,5")).unwrap_err();
    assert!(error.is_ambiguous && error.line == Some(2), "{error}");
}

#[test]
fn a_missing_time_is_the_last_and_setup_starts_no_clock() {
    let file = "instrument symbol=ABC\nvenue timezone=europe/london\n\
                clock time=2000-07-01T09:00\nclock\nclock time=10:30";
    let times: Vec<_> = read(file).unwrap().iter().map(|it| it.time.to_string()).collect();
    let (epoch, nine) = ("1970-01-01T00:00:00Z", "2000-07-01T08:00:00Z");
    assert_eq!(times, [epoch, epoch, nine, nine, "2000-07-01T09:30:00Z"]);
}

#[test]
fn a_date_column_gives_the_day_of_a_time_but_not_of_a_closure() {
    let file =
        "type,date,time\nclock,2024-07-01,09:30\nclosure,2024-07-05,10:00\nclock,2024-07-02,8:00";
    let times: Vec<_> = read(file).unwrap().iter().map(|it| it.time.to_string()).collect();
    assert_eq!(times, ["2024-07-01T13:30:00Z", "2024-07-01T14:00:00Z", "2024-07-02T12:00:00Z"]);
}

#[test]
fn a_date_without_a_time_is_its_first_instant_that_is_not_past() {
    let file = "type,date,time\nclock,2024-07-01,\nclock,2024-07-01,09:30\nclock,2024-07-01,\n\
                clock,2024-07-02 10:00,";
    let times: Vec<_> = read(file).unwrap().iter().map(|it| it.time.to_string()).collect();
    let open = "2024-07-01T13:30:00Z";
    assert_eq!(times, ["2024-07-01T04:00:00Z", open, open, "2024-07-02T14:00:00Z"]);
    assert!(
        read(format!("{file}\nclock,2024-07-01,")).unwrap_err().problem.contains("never falls")
    );
}

#[test]
fn a_json_array_on_one_line_may_be_of_any_length() {
    let object = |n| format!(r#"{{"type": "cancel", "participant": "é}}}} # }}", "id": {n}}}"#);
    let objects: Vec<_> = (0..5_000).map(object).collect();
    let line = format!("[{}]", objects.join(", "));
    assert_eq!(read(&line).unwrap(), read(objects.join("\n")).unwrap());

    let error = read(format!("clock\r\n{line}\r\nclok")).unwrap_err();
    assert_eq!(error.line, Some(3));
    let error = read(format!("clock\n{}", line.replace(": 3999}", ": []}"))).unwrap_err();
    assert!(error.line == Some(2) && error.problem.contains("object 4000 of"), "{error}");

    let mut reader = CommandReader::new(line.as_bytes(), "f", options());
    assert!(reader.next().unwrap().is_ok() && reader.bytes_read() <= 128 << 10);
}

/// Quoting every cell takes a row off the quick path, and must change nothing.
#[test]
fn a_plain_row_means_what_it_does_in_quotes() {
    let long = "x".repeat(70);
    let columns: [(&str, &[&str]); 11] = [
        ("type", &["order", "order", "order", "ORDER", "cancel", "amend", "type", ""]),
        ("time", &["", "2024-03-01T17:00:00.25Z", "2024-03-01 12:00:01"]),
        ("participant", &["A", "NA", "Nile", "é", " B", "'=B", "-", "a b", "12345678", &long]),
        ("id", &["1", "007", "null", "x-1", &long[..40]]),
        ("symbol", &["ABC", "ABC", "BRK.B", "\u{a0}A", ""]),
        ("side", &["buy", "sell", "S", "Buy"]),
        ("qty", &["1", "100", "1.000", "5 ", ""]),
        ("price", &["20.01", "1.250", "-1", "mkt", "8 1/2", "NaN", ""]),
        ("comment", &["", "later", "#1"]),
        ("desk", &["", "", "", "", "n/a", "7"]),
        ("post_only", &["", "", "false", "true"]),
    ];
    let (mut rng, mut taken) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..5_000 {
        let delimiter = rng.choice([",", ";", "\t", "|"]).unwrap();
        let header = columns.map(|(name, _)| name).join(delimiter);
        let cells = columns.map(|(_, cells)| *rng.choice(cells).unwrap());
        let cells = &cells[..if rng.u8(..8) == 0 { rng.usize(1..11) } else { 11 }];
        let plain = format!("{header}\n{}", cells.join(delimiter));
        let quoted = format!("{header}\n\"{}\"", cells.join(&format!("\"{delimiter}\"")));
        assert_eq!(read(&plain), read(quoted), "{plain}");
        taken += u32::from(read(&plain).is_ok_and(|commands| commands.len() == 1));
    }
    assert!(taken > 500, "{taken}");
}
