use tapebook::Percent;
use tapebook_forensics::{PilotFigures, ise_pilot};
use tapebook_journal::Moment;

const LISTED: &str = "venue timezone=America/New_York
    instrument symbol=A model=ise tick=0.05 primary_market_maker=PMM
    quote participant=PMM symbol=A ask=2 ask_qty=100
    quote participant=CMM symbol=A ask=2 ask_qty=100
";

fn buy(id: u32, qty: u32) -> String {
    format!("order participant=C id={id} symbol=A side=buy qty={qty} price=2 capacity=customer\n")
}

fn report_at(commands: &str, moment: Moment) -> Vec<(String, PilotFigures)> {
    let (journal, _dir) = crate::journal(&format!("{LISTED}{commands}"));
    let quarters = ise_pilot(&journal, &journal.state_at(moment).unwrap(), None).unwrap();
    quarters.into_iter().map(|(quarter, figures)| (quarter.to_string(), figures)).collect()
}

fn counts(it: &PilotFigures) -> [(u128, u128); 4] {
    [it.small_orders, it.pmm_small_orders, it.pmm_trades, it.pmm_contracts]
        .map(|share| (share.part, share.whole))
}

fn one_quarter(commands: &str) -> PilotFigures {
    let [(_, figures)] = report_at(commands, Moment::End)[..] else { panic!("not one quarter") };
    figures
}

#[test]
fn exactly_40_percent_is_not_flagged_and_just_over_is() {
    // The PMM takes both fives, and 60% of the 15.
    let exact = one_quarter(&[buy(1, 5), buy(2, 5), buy(3, 15)].concat());
    assert_eq!(counts(&exact), [(10, 25), (10, 10), (3, 4), (19, 25)]);
    assert!(!exact.pmm_small_of_volume().is_over(Percent::new(40)));

    let over = one_quarter(&[buy(1, 5), buy(2, 5), buy(3, 14)].concat());
    assert_eq!(over.pmm_small_of_volume().percent(), "41.67".parse().ok());
    assert!(over.pmm_small_of_volume().is_over(Percent::new(40)));
}

#[test]
fn a_quarter_ends_at_midnight_in_the_venues_zone() {
    let commands = [
        "clock time=2000-07-01T03:59:59Z\n",
        &buy(1, 5),
        "quote time=2000-07-01T04:00:00Z participant=CMM symbol=A ask=2 ask_qty=100\n",
        &buy(2, 7),
    ];
    let report = report_at(&commands.concat(), Moment::End);
    let report: Vec<_> = report.iter().map(|(name, it)| (name.as_str(), counts(it))).collect();
    assert_eq!(
        report,
        [
            ("2000-Q2", [(5, 5), (5, 5), (1, 1), (5, 5)]),
            ("2000-Q3", [(0, 7), (0, 0), (0, 1), (0, 7)])
        ]
    );
}

#[test]
fn the_size_of_the_order_counts_and_not_that_of_the_trade() {
    // A customer takes 2 of the 5. The 6 then trades as 4 and 2.
    let resting = "order participant=D id=1 symbol=A side=sell qty=2 price=2 capacity=customer\n";
    let figures = one_quarter(&[resting, &buy(1, 5), &buy(2, 6)].concat());
    assert_eq!(counts(&figures), [(5, 11), (3, 5), (2, 3), (7, 9)]);
}

#[test]
fn an_amended_order_comes_in_again_with_what_is_open() {
    let commands = "order participant=C id=1 symbol=A side=buy qty=10 price=1
        order participant=PMM id=1 symbol=A side=sell qty=6 price=1 capacity=firm
        amend participant=C id=1 price=2";
    assert_eq!(counts(&one_quarter(commands)), [(4, 10), (4, 4), (1, 1), (4, 4)]);
}

#[test]
fn each_makers_side_counts_and_a_pmm_does_not_execute_its_own_order() {
    let commands = "quote participant=CMM symbol=A bid=1 bid_qty=10
        order participant=PMM id=1 symbol=A side=sell qty=3 price=1 capacity=market_maker";
    assert_eq!(counts(&one_quarter(commands)), [(3, 3), (0, 3), (1, 2), (3, 6)]);
}

#[test]
fn busted_trades_and_other_models_are_left_out() {
    let rest = "order participant=X id=1 symbol=B side=sell qty=1 price=2
        order participant=Y id=1 symbol=B side=buy qty=1 price=2
        bust time=2000-08-01T15:00:00Z trade_id=1";
    let commands = [&buy(1, 5), &buy(2, 3), rest].concat();
    assert_eq!(counts(&one_quarter(&commands)), [(3, 3), (3, 3), (1, 1), (3, 3)]);
    let before = report_at(&commands, Moment::Time("2000-07-15T00:00:00Z".parse().unwrap()));
    assert_eq!(counts(&before[0].1), [(8, 8), (8, 8), (2, 2), (8, 8)]);
}

#[test]
fn facilitation_is_no_part_of_the_volume_and_settings_are_those_of_the_time() {
    // The block executes just ahead of the listing: 40 to the member, 50 to PMM, 10 to the member.
    let block = "facilitate participant=EAM id=1 symbol=A side=sell qty=100 price=1.5
        indicate participant=PMM id=1 symbol=A side=buy qty=50 capacity=market_maker
        instrument time=2000-06-30T15:00:30Z symbol=A model=ise tick=0.05 \
        primary_market_maker=CMM pmm_small_order=8\n";
    let figures = one_quarter(&[block, &buy(1, 8)].concat());
    assert_eq!((counts(&figures), figures.facilitation), ([(8, 8), (8, 8), (2, 2), (58, 58)], 100));
}

#[test]
fn an_order_whose_delivery_was_declined_is_forgotten() {
    // Only the delivery's events say that the ECN's order is gone. The report checks what it holds.
    let delivered = "instrument symbol=B model=supermontage
        participant participant=ECN kind=ecn order_delivery=true
        order participant=ECN id=1 symbol=B side=buy qty=300 price=20
        order participant=X id=1 symbol=B side=sell qty=300 price=20
        answer participant=ECN delivery=1 qty=0\n";
    let figures = one_quarter(&[delivered, &buy(1, 5)].concat());
    assert_eq!(counts(&figures), [(5, 5), (5, 5), (1, 1), (5, 5)]);
}
