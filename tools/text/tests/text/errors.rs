use crate::read;

#[test]
fn an_error_names_the_line_the_field_and_the_cause() {
    let order = "order participant=A id=1 symbol=ABC side=buy";
    let header = "type,participant,id,symbol,side,qty,price";
    for (file, line, field, cause) in [
        (format!("\n# x\n{order} qty=ten"), 3, Some("qty"), "qty \"ten\": expected a whole number"),
        (format!("{order} qty=-5"), 1, Some("qty"), "negative"),
        (format!("{order} qty=1.5"), 1, Some("qty"), "whole number"),
        (format!("{order} qty=1e30"), 1, Some("qty"), "too large"),
        (order.to_owned(), 1, Some("qty"), "order needs the field qty"),
        (format!("{order} qty=1 qty=2"), 1, Some("qty"), "twice"),
        (format!("{order} qty=1 price= tif=ioc"), 1, Some("price"), "no value"),
        (format!("{order} qty=1 price=1/3"), 1, Some("price"), "exact"),
        (format!("{order} qty=1 price=1,250"), 1, Some("price"), "--decimal"),
        (format!("{order} qty=1 prcie=2"), 1, None, "did you mean price?"),
        (format!("{order} qty=1 200"), 1, None, "expected field=value"),
        (format!("{order} qty=1 tif=soon"), 1, Some("tif"), "gtc"),
        (format!("{order} qty=1 bid=2"), 1, Some("bid"), "does not take"),
        (format!("{order} qty=1 price=2 tif=moc"), 1, Some("tif"), "takes no price"),
        (format!("{order} qty=1 tif=loo"), 1, Some("tif"), "needs a price"),
        (format!("{order} qty=1 peg=mid"), 1, Some("peg"), "primary or midpoint"),
        ("cancel participant=A id=1 post_only=true".into(), 1, Some("post_only"), "does not take"),
        ("instrument symbol=A band_pause=5x".into(), 1, Some("band_pause"), "such as 30s"),
        ("instrument symbol=A band_pause=off".into(), 1, Some("band_pause"), "such as 30s"),
        ("instrument symbol=A pre_open=5:00".into(), 1, Some("pre_open"), "such as 30s"),
        ("instrument symbol=A pre_open=-5m".into(), 1, Some("pre_open"), "such as 30s"),
        ("instrument symbol=A static_band=x".into(), 1, Some("static_band"), "percentage"),
        ("instrument symbol=A lead_makers=A:4,5".into(), 1, Some("lead_makers"), "ALFA:40"),
        ("bust".into(), 1, Some("trade_id"), "needs the field"),
        ("ordr participant=A".into(), 1, Some("type"), "did you mean order?"),
        ("hello\nclock".into(), 1, None, "not a command"),
        ("cancel participant=A id=1 qty=5".into(), 1, Some("qty"), "does not take"),
        (format!("cancel participant=A id={}", "x".repeat(256)), 1, Some("id"), "limit is 255"),
        ("quote participant=A symbol=B bid=1".into(), 1, Some("bid_qty"), "needs"),
        ("clock time=2024-03-02\nclock time=2024-03-01".into(), 2, Some("time"), "never falls"),
        ("clock time=2024-11-03T01:30:00".into(), 1, Some("time"), "ambiguous"),
        ("clock time=2024-03-10T02:30:00".into(), 1, Some("time"), "skip"),
        ("clock time=01/02/2024".into(), 1, Some("time"), "--dates"),
        ("clock\n{\"type\":\"clock\"\nclock".into(), 2, None, "not closed"),
        ("{\"type\":\"clock\",}".into(), 1, None, "not valid JSON"),
        ("{\"type\":[\"clock\"]}".into(), 1, Some("type"), "text or a number"),
        ("{\"type\":\"resume\",\"symbol\":\"a\\u0001\"}".into(), 1, Some("symbol"), "control"),
        ("order,A,1,ABC,buy,1,2".into(), 1, None, "needs a header"),
        ("participant,id,symbol\nA,1,B".into(), 1, Some("type"), "needs the column type"),
        (format!("{header},desk\norder,A,1,ABC,buy,1,2,7"), 2, None, "unknown column \"desk\""),
        (format!("{header},stop_prize\norder,A,1,ABC,buy,1,2,3"), 2, None, "mean stop_price?"),
        ("{\"type\":\"clock\",\"desk\":0}".into(), 1, None, "unknown field"),
        ("clock time=45352.39".into(), 1, Some("time"), "serial number"),
        ("closure date=45352".into(), 1, Some("date"), "serial number"),
        ("clock time=3/15/2024\nclock time=04.05.2024".into(), 2, Some("time"), "with dots"),
        ("clock date=2024-03-02 time=2024-03-01T10:00".into(), 1, Some("date"), "is on 2024-03-01"),
        (format!("{order} qty=1 tif=gtd date=2024-03-02"), 1, Some("date"), "expire_date"),
        ("deposit participant=A amount=lots".into(), 1, Some("amount"), "expected an amount"),
        ("participant,type,id\n#A,cancel,1".into(), 2, None, "comments the row out"),
        (",type,participant,id\n//0,cancel,A,1".into(), 2, None, "comments the row out"),
        ("{\"type\":\"clock\",\n{\"type\":\"clock\"}".into(), 1, None, "of its line 2"),
        (format!("{{\"id\":\"{}", "}".repeat(200_000)), 1, None, "not closed within"),
        (format!("# {} clock", "}".repeat(70_000)), 1, None, "longer than"),
        (format!("{header}\norder,A,1,ABC,buy,1,20,5"), 2, None, "no heading"),
        (format!("{header}\norder,A,1,ABC,buy,1"), 2, Some("price"), "ends before"),
        (format!("{header}\norder,A,1,ABC,buy,1,NaN"), 2, Some("price"), "for a market order"),
        (format!("{header}\norder,A,1,ABC,buy,1,#N/A"), 2, Some("price"), "expected a price"),
        (format!("{header}\norder,\"A,1,ABC,buy,1,2\n"), 2, None, "not closed"),
        (format!("clock\n{}", "x".repeat(70_000)), 2, None, "longer than"),
        ("clock\ncl\0ck".into(), 2, None, "not text"),
    ] {
        let error = read(&file).unwrap_err();
        assert_eq!((error.line, error.field), (Some(line), field), "{file}: {error}");
        assert!(error.problem.contains(cause), "{file}: {error}");
    }
}

#[test]
fn a_file_of_another_kind_is_named() {
    assert!(read(b"PK\x03\x04....").unwrap_err().to_string().contains("workbook"));
    assert!(read(b"\x1f\x8b\x08\0").unwrap_err().to_string().contains("gzip"));
}

#[test]
fn any_mangling_gives_the_line_of_the_fault() {
    let samples = [
        "order time=\"1 Mar 2024 9:30 pm +01:00\" participant=A id=1 symbol=B side=buy qty=1,000 price=8 1/32",
        "type;time;participant;id;qty;price\namend;13/03/2024 10:00:00,5;\"é\";1;1.000;(2,5e1)",
        "instrument symbol=A pre_open=1h 30.5m static_band=2,5% lead_makers='\"a,b\":4, é:5'",
        "type,time,participant,id,qty,price\namend,2024-03-01T17:00:00.5Z,NA,1,1000,2.125",
        "[{\"type\":\"closure\",\"date\":20240301,\"close\":1709303400.25}]",
    ];
    let spice: Vec<char> = "\"'\\=,;.:/-+eE09{}[]#\n é€".chars().collect();
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..30_000 {
        let mut text: Vec<char> = rng.choice(samples).unwrap().chars().collect();
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(..text.len());
            let (len, new) = (rng.usize(..3).min(text.len() - at), rng.choice(&spice).copied());
            text.splice(at..at + len, new);
        }
        let text = String::from_iter(text);
        if let Err(error) = read(&text) {
            assert!((1..=text.lines().count() as u64).contains(&error.line.unwrap()), "{text}");
        }
    }
}
