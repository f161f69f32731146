use tapebook_text::{parse_time, time_zone};

use crate::{buy, noon, read};

#[test]
fn times_in_their_common_spellings() {
    let zone = time_zone("America/New_York").unwrap();
    let parse = |text| parse_time(text, &zone, Some(noon())).map(|time| time.to_string());
    for text in [
        "2024-03-15T13:30:00Z",
        "2024-03-15t15:30:00+02:00",
        "2024-03-15 09:30",
        "2024/3/15 9:30:00",
        "15.03.2024 09:30:00,000",
        "15/03/2024 09:30",
        "3/15/24 9:30 AM",
        "15-Mar-2024 1:30 p.m. UTC",
        "March 15th, 2024 at 9:30am",
        "Fri, 15 Mar 2024 13:30:00 GMT",
        "2024-03-15 08:30:00 EST",
        "2024-03-15 09:30:00 ET",
        "15.03.2024 14:30 CET",
        "2024-03-15 09:30:00 -0400",
        "2024-03-15T14:30:00[Europe/Berlin]",
        "20240315-09:30:00",
        "20240315T133000Z",
        "1710509400",
        "1710509400000",
        "1710509400000000000",
    ] {
        assert_eq!(parse(text).as_deref(), Ok("2024-03-15T13:30:00Z"), "{text}");
    }
    assert_eq!(parse("12:00:00.5 am").as_deref(), Ok("2024-03-01T05:00:00.5Z"));
    for text in ["soon", "45366.4", "2024-02-30", "1969-12-31", "2200-01-02", "25:00", "13:00 pm"] {
        assert!(parse(text).is_err(), "{text}");
    }
}

#[test]
fn numbers_in_their_common_spellings() {
    for (qty, price, exact) in [
        ("1200", "1234.5", "1234.5"),
        ("1,200", "1,234.5", "1234.5"),
        ("1200,00", "1.234,5", "1234.5"),
        ("1'200", "1\u{202f}234,50", "1234.5"),
        ("1.2E+03", "12345e-1", "1234.5"),
        ("+1200.", "1,234,567", "1234567"),
        ("1200", "20.125", "20.125"),
        ("1200", "999999999.999999999", "999999999.999999999"),
        ("1200", "1000000000.5000000000", "1000000000.5"),
        ("1200", "0,125", "0.125"),
        ("1200", "(0.5)", "-0.5"),
        ("1200", "−$3", "-3"),
        ("1200", "1E-9", "0.000000001"),
    ] {
        let line =
            format!("order participant=A id=1 symbol=ABC side=buy qty=\"{qty}\" price=\"{price}\"");
        assert_eq!(read(&line), Ok(vec![buy("A", 1200, exact)]), "{line}");
    }
    for price in ["1,2,3", "12 34", "1.2.3", "e5", "1e", "NaN", "0x10", "1e-10", "5%"] {
        let line = format!("amend participant=A id=1 price=\"{price}\"");
        assert_eq!(read(&line).unwrap_err().field, Some("price"), "{line}");
    }
}

#[test]
fn a_time_reads_the_same_after_another_of_its_minute() {
    let zone = time_zone("America/New_York").unwrap();
    let seconds =
        ["07", "07.5", "07,5", "08.000000001", "09.1234567891", "10.", "59.999", "60", "6"];
    let tails = ["", "Z", "-05:00", "-06:00", " pm", " x", ",5"];
    let times = seconds.map(|it| tails.map(|tail| format!("2024-03-02T09:30:{it}{tail}")));
    for first in tails.map(|tail| format!("2024-03-02T09:30:00{tail}")) {
        let Ok(earlier) = parse_time(&first, &zone, None) else { continue };
        for time in times.as_flattened() {
            let alone = parse_time(time, &zone, None).ok().filter(|&time| time >= earlier);
            let after = read(format!("clock time='{first}'\nclock time='{time}'"));
            assert_eq!(after.ok().map(|both| both[1].time), alone, "{first} {time}");
        }
    }
}

#[test]
fn a_change_of_zone_applies_within_the_minute() {
    let file = "instrument symbol=A time=2024-03-02T09:30:00\n\
                venue timezone=America/Chicago time=2024-03-02T09:30:01";
    assert_eq!(read(file).unwrap()[1].time.to_string(), "2024-03-02T15:30:01Z");
}
