use tapebook_text::{parse_date, parse_time, time_zone};

use crate::{buy, noon, options, read, read_with};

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
        "20240315093000",
        "20240315093000000",
        "20240315093000.0",
        "Fri Mar 15 09:30:00 2024",
        "Fri Mar 15 09:30:00 EDT 2024",
        "Fri Mar 15 14:30:00 2024 +0100",
        "Fri Mar 15 2024 09:30:00 GMT-0400 (Eastern Daylight Time)",
        "15Mar2024 09:30",
        "15MAR2024:09:30:00",
        "15MAR24:09:30:00",
        "15/Mar/2024:09:30:00 -0400",
        "2024.03.15D09:30:00.000000000",
        "2024.03.15T09:30:00.000",
        "2024-03-15 09:30 America/New_York",
        "1710509400",
        "1710509400000",
        "1710509400000000000",
    ] {
        assert_eq!(parse(text).as_deref(), Ok("2024-03-15T13:30:00Z"), "{text}");
    }
    assert_eq!(parse("12:00:00.5 am").as_deref(), Ok("2024-03-01T05:00:00.5Z"));
    for (text, time) in [
        ("3pm", "2024-03-01T20:00:00Z"),
        ("15 Mar 2024 3 PM UTC", "2024-03-15T15:00:00Z"),
        ("0D09:30:00.25", "2024-03-01T14:30:00.25Z"),
        ("20240315093000250", "2024-03-15T13:30:00.25Z"),
        ("15Mar2024", "2024-03-15T04:00:00Z"),
        ("Tue Oct  1 09:30:00 2024", "2024-10-01T13:30:00Z"),
        ("98-03-16", "1998-03-16T05:00:00Z"),
        ("889972200", "1998-03-15T14:30:00Z"),
        ("1710101200", "2024-03-10T20:06:40Z"),
    ] {
        assert_eq!(parse(text).as_deref(), Ok(time), "{text}");
    }
    for text in ["093000000", "143000000", "240315093000", "2403150930", "143000000000000"] {
        assert!(parse(text).unwrap_err().to_string().contains("unclear"), "{text}");
    }
    for text in ["3", "15pm", "3.10pm", "20241315093000", "2024-03-15 09:30 0400"] {
        assert!(parse(text).is_err(), "{text}");
    }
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

#[test]
fn a_date_may_have_the_time_of_midnight() {
    for text in ["3/15/2024 12:00:00 AM", "2024-03-15T00:00:00.000Z", "15.03.2024 0:00", "15mar24"]
    {
        assert_eq!(parse_date(text).unwrap().to_string(), "2024-03-15", "{text}");
    }
    assert!(parse_date("3/15/2024 12:00:00 PM").is_err());
}

#[test]
fn a_short_year_among_hyphens_needs_an_order() {
    let last = |file: &str, dates: &str| {
        let mut options = options();
        options.dates = dates.parse().ok();
        read_with(file, options).map(|all| all.last().unwrap().time.to_string()[..10].to_owned())
    };
    let error = last("clock time=24-03-15", "").unwrap_err();
    assert!(error.is_ambiguous && error.problem.contains("year comes first or last"), "{error}");
    assert!(last("clock time=24-03-24\nclock time=24-03-25", "").unwrap_err().is_ambiguous);
    assert!(last("clock time=24-03-15", "mdy").is_err());
    assert_eq!(last("clock time=24-03-15", "dmy").unwrap(), "2015-03-24");
    assert_eq!(last("clock time=03-15-24\nclock time=04-01-24", "").unwrap(), "2024-04-01");
}

#[test]
fn a_size_with_three_zeros_after_a_point_needs_evidence() {
    let file =
        |rows| format!("type,participant,id,symbol,side,qty,price\n{rows}").replace(',', "\t");
    for rows in ["order,A,1,ABC,buy,1.000,20", "amend,A,1,,,,1.250\namend,A,1,,,1.000,"] {
        assert!(read(file(rows)).unwrap_err().is_ambiguous, "{rows}");
    }
    for (mark, qty) in [("point", 1), ("comma", 1000)] {
        let mut options = options();
        options.decimal = mark.parse().ok();
        let read = read_with(file("order,A,1,ABC,buy,1.000,20"), options);
        assert_eq!(read, Ok(vec![buy("A", qty, "20")]));
    }
}

#[test]
fn a_cutoff_may_be_a_bare_hour() {
    let read = |time| read(format!("depository late_cutoff={time}")).unwrap();
    assert_eq!(read("3pm"), read("15:00"));
}
