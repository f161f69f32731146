use crate::folder::listed;
use crate::{assert_refused, import};

pub const NYSE: &str = "\
Halt Date,Halt Time,Symbol,Name,Exchange,Reason,Resume Date,NYSE Resume Time
07/05/2024,16:29:37,AB U,\"Ab, Inc. Units\",NYSE,News Released,,
07/05/2024,16:05:14,AB U,\"Ab, Inc. Units\",NYSE,News pending,See Subsequent Halt,See Subsequent Halt
02/01/2024,09:40:00,XYZ,Xyz,Nasdaq,LULD pause,2024-02-01,09:45:00
01/31/2024,19:50:00,XYZ,Xyz,Nasdaq,News pending,2024-02-01,09:40:00
";

#[test]
fn a_list_is_applied_oldest_first_in_new_york_time() {
    let (folder, report) = import("halts.csv", NYSE);
    let times = folder.events().into_iter().map(|event| event.time);
    let lines = times.zip(folder.tape()).map(|(time, what)| format!("{time} {what}"));
    let expected = [
        "2024-02-01T00:50:00Z XYZ halted: News pending",
        "2024-02-01T14:40:00Z XYZ resumed",
        "2024-02-01T14:40:00Z XYZ halted: LULD pause",
        "2024-02-01T14:45:00Z XYZ resumed",
        "2024-07-05T20:05:14Z AB U halted: News pending",
        "2024-07-05T20:29:37Z AB U halted: News Released",
    ];
    assert_eq!(Vec::from_iter(lines), expected);
    assert_eq!(
        (report.applied(), listed(&report.details).as_str()),
        (4, "no_resume 1, superseded 1")
    );
}

#[test]
fn other_spellings_give_the_same_events() {
    let expected = import("halts.csv", NYSE).0.events();
    let day_first =
        NYSE.replace("07/05/", "5/7/").replace("02/01/", "1/2/").replace("01/31/", "31/1/");
    let mixed = NYSE
        .replace("2024-02-01", "01/02/2024")
        .replace(",NYSE,News Released,,", ",NYSE,News Released,13/07/2024,");
    assert_eq!(import("halts.csv", mixed).0.events(), expected);
    let nasdaq = NYSE.replace("Symbol", "Issue Symbol").replace("Reason", "Reason Codes");
    let nasdaq = nasdaq.replace("Resume Date,NYSE Resume", "Resumption Date,Resumption Trade");
    let legacy = NYSE.bytes().map(|byte| if byte == b'y' { 0xff } else { byte });
    let legacy = NYSE.bytes().take(80).chain(legacy.skip(80)).collect();
    let utf16 = NYSE.encode_utf16().flat_map(u16::to_be_bytes).collect();
    let broken_name = NYSE.replace("Inc. Units", "Inc.\nUnits");
    for bytes in [day_first.into(), nasdaq.into(), legacy, utf16, Vec::from(broken_name)] {
        assert_eq!(import("halts.csv", bytes).0.events(), expected);
    }
}

#[test]
fn a_resume_before_its_halt_is_inconsistent() {
    let (_, report) = import("halts.csv", NYSE.replace("09:45:00", "09:35:00"));
    assert_eq!(listed(&report.inconsistent), "resumes_before_halt 1");
}

#[test]
fn a_wrong_row_is_named_by_its_line() {
    assert_refused("h.csv", NYSE.replace("02/01/", "02/30/"), "line 4: halt date \"02/30/2024\"");
    assert_refused("h.csv", NYSE.replace("09:45:00", "945"), "line 4: resume time \"945\"");
    assert_refused("h.csv", NYSE.replace("XYZ", ""), "line 4: symbol");
    for cut in [2, 4, 9, 15, 30] {
        assert_refused("h.csv", &NYSE[..NYSE.len() - cut], "line 5: the file is cut off");
    }
}

#[test]
fn an_unclear_date_is_settled_by_its_resume_or_the_caller_or_else_warned_of() {
    let list = |resume| {
        format!("Halt Date,Halt Time,Symbol,Resume Date,Resume Time\n01/02/2024,09:40,X,{resume}\n")
    };
    for (resume, dates, halted, warnings) in [
        ("2024-02-01,09:45", None, "2024-02-01T14:40:00Z", 0),
        ("2024-01-02,09:45", None, "2024-01-02T14:40:00Z", 0),
        (",", "dmy".parse().ok(), "2024-02-01T14:40:00Z", 0),
        (",", None, "2024-01-02T14:40:00Z", 1),
    ] {
        let folder = crate::Folder::new();
        let mut import = folder.with("halts.csv", list(resume));
        import.dates = dates;
        assert_eq!(folder.run(&import).unwrap().files[0].warnings.len(), warnings, "{resume}");
        assert_eq!(folder.events()[0].time.to_string(), halted, "{resume}");
    }
}

#[test]
fn a_resume_time_may_be_headed_with_its_zone() {
    let list = "Halt Date,Halt Time (ET),Symbol,Resume Time (ET)\n2024-12-13,10:00,X,10:05\n";
    assert_eq!(import("halts.csv", list).0.tape(), ["X halted: feed", "X resumed"]);
}

#[test]
fn month_first_holds_for_a_date_with_dots() {
    let folder = crate::Folder::new();
    let mut import = folder.with("halts.csv", "Halt Date,Halt Time,Symbol\n01.02.2024,09:40,X\n");
    import.dates = "mdy".parse().ok();
    folder.run(&import).unwrap();
    assert_eq!(folder.events()[0].time.to_string(), "2024-01-02T14:40:00Z");
}

#[test]
fn a_quotation_mark_within_a_name_is_text() {
    let expected = import("halts.csv", NYSE).0.events();
    for name in ["5\" Corp", "\"5\"\", Corp\"", "\"Big\" Corp"] {
        assert_eq!(import("halts.csv", NYSE.replace("Xyz", name)).0.events(), expected, "{name}");
    }
    assert_refused("h.csv", NYSE.replace("Xyz", "\"Xyz"), "line 4: a quotation mark is not closed");
}

#[test]
fn an_unquoted_comma_is_refused_though_the_last_cells_are_empty() {
    let header = NYSE.lines().next().unwrap();
    for (rest, problem) in [
        ("News,,", "line 2: resume date \"News\" is not a date; put a value that holds ','"),
        ("News", "line 2: resume date \"News\""),
        (",,", "line 2: cell 9 is under no heading"),
    ] {
        let list = format!("{header}\n2024-12-13,10:00,X,Acme, Inc.,NYSE,{rest}\n");
        assert_refused("h.csv", list, problem);
    }
    let padded = NYSE.replace('\n', ",\n").replacen(",\n", "\n", 1);
    assert_eq!(import("halts.csv", padded).0.events(), import("halts.csv", NYSE).0.events());
}

#[test]
fn a_date_that_may_open_with_its_year_is_refused() {
    let list = "Halt Date,Halt Time,Symbol\n24-03-15,09:40,X\n";
    assert_refused("h.csv", list, "line 2: it is unclear whether the year comes first");
    let (folder, _) = import("h.csv", format!("{list}25-03-2015,09:40,X\n"));
    assert_eq!(folder.events()[0].time.to_string(), "2015-03-24T13:40:00Z");
}
