use tapebook::{Action, MassCancel, Order, TimeInForce};

use crate::{assert_reads_back, buy, read};

const ORDER: &str = "order participant=A id=1 symbol=ABC side=buy qty=100";

fn order(words: &str) -> Order {
    match read(format!("{ORDER} {words}")).unwrap().remove(0).action {
        Action::Order(order) => order,
        other => panic!("{other:?}"),
    }
}

#[test]
fn terms_and_the_operators_commands_read_back() {
    for line in [
        &format!("{ORDER} display_qty=0 post_only=yes min_qty=5 stop_price=8 1/32 trail=1"),
        &format!("{ORDER} peg=midpoint peg_offset=0.01 stp=cancel-both expire_date=4 Mar 2024"),
        "amend participant=A id=1 stop_price=19",
        "mass_cancel",
        "mass_cancel participant=NA symbol=- side=s",
        "phase symbol=ABC phase=pre-open",
        "news symbol=ABC stage=resumption at=1:30 pm",
        "participant time=2024-03-01 participant=A max_order_notional=1e12 max_open_orders=0",
        "kill participant=A",
        "reinstate participant=A",
        "bust trade_id=7",
    ] {
        assert_reads_back(&read(line).unwrap()[0]);
    }
}

#[test]
fn a_false_flag_or_an_empty_cell_is_no_term() {
    let file = "type,participant,id,symbol,side,qty,price,post_only,display_qty,stp,peg\n\
                order,A,1,ABC,buy,100,20,FALSE,,NA,none\ncancel,A,1,,,,,FALSE,,,";
    assert_eq!(read(file).unwrap()[0], buy("A", 100, "20"));
}

#[test]
fn times_in_force_have_their_usual_names() {
    use TimeInForce::{Close, Fok, Gtc, Ioc, Open};
    for (words, tif) in [
        ("tif=OPG", Open),
        ("tif=moo", Open),
        ("tif=LOO price=2", Open),
        ("tif=cls price=2", Close),
        ("tif=MOC", Close),
        ("tif=at-the-close", Close),
        ("tif=GoodTillCancel", Gtc),
        ("tif='Immediate or Cancel'", Ioc),
        ("tif=fill-or-kill", Fok),
    ] {
        assert_eq!(order(words).tif, tif, "{words}");
    }
}

#[test]
fn a_bare_time_of_day_is_on_the_commands_own_date() {
    let terms = order("time=2024-07-01T10:00 tif=gtd expire_time=15:00").terms.unwrap();
    assert_eq!(terms.expire_time, "2024-07-01T19:00:00Z".parse().ok());
}

#[test]
fn a_mass_cancel_takes_na_for_a_name_unless_empty_cells_are_written_so() {
    let symbol = |row: &str| match read(format!("type,participant,symbol,qty\n{row}"))
        .unwrap()
        .remove(0)
        .action
    {
        Action::MassCancel(MassCancel { symbol, .. }) => symbol,
        other => panic!("{other:?}"),
    };
    assert_eq!(symbol("mass_cancel,A,NA,"), "NA".parse().ok());
    assert_eq!(symbol("mass_cancel,A,NA,NA"), None);
}

#[test]
fn a_header_that_is_commented_out_is_no_row() {
    let file = "type,participant,id\n#type,participant,id\ncancel,A,1";
    assert_eq!(read(file).unwrap().len(), 1);
}

#[test]
fn a_row_of_an_export_may_be_commented_out() {
    let file = "seq,type,participant,id\n#2,cancel,A,1\n3,cancel,A,2";
    assert_eq!(read(file).unwrap().len(), 1);
}

#[test]
fn a_mark_opens_a_comment_or_a_value_where_only_one_is_possible() {
    for (file, commands) in [
        ("participant,type,id\n# A,cancel,1\n// A,cancel,1\n#later", 0),
        ("time,type\n#09:30,clock\n//09:31,clock", 0),
        ("participant,type,id\n\"#A\",cancel,1", 1),
        ("time\tid\ttype\tparticipant\n\t#1\t\"cancel\"\tA", 1),
    ] {
        assert_eq!(read(file).map(|all| all.len()), Ok(commands), "{file}");
    }
}
