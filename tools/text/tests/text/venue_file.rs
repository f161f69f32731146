use tapebook::{Model, Qty};
use tapebook_text::{ReadError, VenueFile};

fn read(text: &str) -> Result<VenueFile, ReadError> {
    VenueFile::read(text.as_bytes(), "venue.toml", None)
}

#[test]
fn a_model_is_a_preset_and_underlyings_come_first() {
    let file = read(
        "\u{feff}[venue]\r\ntimezone = 'america/new_york'\ncalendar = 'xnys'\n\
         [[instrument]]\nsymbol = 'W'\nunderlying = 'ABC'\nlot = 1_000\n\
         [[instrument]]\nsymbol = 'ABC'\nmodel = 'OTCBB'\ntick = 0.05\nquote_gap_days = 'none'\n",
    )
    .unwrap();
    assert_eq!(
        (file.venue.timezone.as_str(), file.venue.calendar.as_str()),
        ("America/New_York", "XNYS")
    );
    assert!(!file.venue.list_on_sight);
    let mut expected = Model::Otcbb.settings();
    (expected.tick, expected.halts.quote_gap_days) = ("0.05".parse().unwrap(), None);
    assert_eq!(file.instruments[0].settings, expected);
    assert_eq!(file.instruments[1].settings.lot, Qty(1000));
    assert!(read("").unwrap().venue.list_on_sight);
}

#[test]
fn an_error_names_the_line_and_the_cause() {
    let abc = "[[instrument]]\nsymbol = 'ABC'\n";
    for (text, line, cause) in [
        (format!("{abc}tik = 1"), 3, "did you mean tick?"),
        (format!("{abc}lot = 1\ntick = 0"), 4, "above zero"),
        (format!("{abc}model = 'price_tme'"), 3, "price-time"),
        (format!("{abc}tick = '1,250'"), 3, "write a number as 1250 or 1.25"),
        (format!("{abc}tick = [1]"), 3, "text or a number"),
        (format!("{abc}underlying = 'ABC'"), 1, "its own underlying"),
        (format!("{abc}{abc}"), 3, "listed twice"),
        (format!("{abc}lot = 1\ntop_cap = 5"), 4, "top_cap needs top_order"),
        (format!("{abc}lot = 1\nband_pause = '25h'"), 4, "at most a day"),
        (format!("{abc}lead_makers = {{ A = 60, B = 50 }}"), 3, "at most 100"),
        ("[[participant]]\nname = 'A'\nmax_order_notional = 0".into(), 3, "above zero"),
        ("[[participant]]\nname = 'A'\n[[participant]]\nname = 'A'".into(), 3, "listed twice"),
        (format!("{abc}model = 'ise'\npmm_with_two = 101"), 4, "at most 100"),
        (format!("{abc}lot = 1\nprimary_market_maker = 'P'"), 4, "needs customer_priority"),
        (format!("{abc}lot = 1\nstrike = 0"), 4, "strike must be above zero"),
        ("[[class]]\nclass = 'X'\nwedge = 0".into(), 3, "X: wedge must be from 1 to 10000"),
        ("[[class]]\nclass = 'X'\nreview_days = 15".into(), 3, "from 1 to 14"),
        ("[[class]]\nclass = 'X'\n[[class]]\nclass = 'X'".into(), 3, "listed twice"),
        ("wedge = 5".into(), 1, "under [[class]]"),
        ("max_position = 5".into(), 1, "under [[participant]]"),
        ("\n[[instrument]]\ntick = 1".into(), 2, "needs the field symbol"),
        ("[venue]\ntimezone = 'America/New_Yrok'".into(), 2, "America/New_York?"),
        ("[venue]\ncalendar = 'XLON'".into(), 2, "XNYS"),
        ("timezone = 'UTC'".into(), 1, "under [venue]"),
        ("[[instrumnet]]".into(), 1, "did you mean instrument?"),
        ("[venue]\ntimezone = UTC".into(), 2, "not valid TOML"),
    ] {
        let error = read(&text).unwrap_err();
        assert!(error.line == Some(line) && error.problem.contains(cause), "{text}: {error}");
    }
}

#[test]
fn lead_makers_may_be_a_table_and_keep_their_order() {
    let makers = |value: &str| {
        let file = read(&format!("[[instrument]]\nsymbol = 'A'\nlead_makers = {value}")).unwrap();
        file.instruments[0].settings.allocation.lead_makers.clone()
    };
    assert_eq!(makers("{ Z = 40, 'a, b' = '2.5%' }"), makers("'Z:40, \"a, b\":2.5'"));
    assert_eq!(makers("{ Z = 40, A = 5 }")[0].0.as_str(), "Z");
    assert_eq!(makers("{}"), []);
}

#[test]
fn participants_have_limits() {
    let file = read(
        "[[participant]]\nparticipant = 'A'\nmax_order_notional = 5e10\nmax_position = 'off'\n\
         [[participant]]\nname = 'B'\nmax_open_orders = 3\n",
    )
    .unwrap();
    let [a, b] = &file.participants[..] else { panic!("{file:?}") };
    assert_eq!(a.limits.max_order_notional, "50000000000".parse().ok());
    assert_eq!((a.limits.max_position, b.limits.max_open_orders), (None, Some(3)));
    assert!(b.participant.as_str() == "B" && file.venue.list_on_sight);
}

#[test]
fn an_encoding_is_not_forced_on_utf_8() {
    let text = "[[participant]]\nname = 'Zoë'\n";
    for bytes in [text.into(), Vec::from_iter(text.chars().map(|c| c as u8))] {
        let file = VenueFile::read(&bytes[..], "venue.toml", "latin1".parse().ok()).unwrap();
        assert_eq!(file.participants[0].participant.as_str(), "Zoë");
    }
}

#[test]
fn a_table_may_not_come_again_in_another_letter_case() {
    for text in ["[venue]\n[Venue]\ncalendar = 'XNYS'\n", "[depository]\n[DEPOSITORY]\n"] {
        let error = read(text).unwrap_err();
        assert!(error.problem.contains("is given twice"), "{text}: {error}");
    }
}
