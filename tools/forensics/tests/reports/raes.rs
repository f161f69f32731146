use tapebook_forensics::{RaesShare, Share, raes_shares};
use tapebook_journal::Moment;

/// In the first period each has one spoke. In the second A has 75 and the unit 25, by wedges of 10.
const COMMANDS: &str = "class class=X wheel=spoke review_days=2
    instrument symbol=X model=cboe rapid_opening=false tick=0.05
    participant participant=B dpm_unit=DPM
    participant participant=C dpm_unit=DPM
    logon participant=A class=X
    logon participant=B class=X
    autoquote symbol=X bid=1 ask=2
    floor_trade symbol=X qty=30 price=1 buyer=A buy_capacity=market_maker seller=BROKER
    floor_trade symbol=X qty=6 price=1 buyer=B buy_capacity=market_maker seller=BROKER
    floor_trade symbol=X qty=4 price=1 buyer=C buy_capacity=market_maker seller=BROKER
    order participant=P id=1 symbol=X side=buy qty=4 capacity=customer
    order time=2000-07-02T15:00:00Z participant=P id=2 symbol=X side=buy qty=30 capacity=customer";

fn rows(moment: Moment) -> Vec<String> {
    let (journal, _dir) = crate::journal(COMMANDS);
    let spell = |it: Share| format!("{}/{}", it.part, it.whole);
    let row = |RaesShare { began, has_ended, participant, in_person, raes, .. }| {
        format!("{began} {has_ended} {participant} {} {}", spell(in_person), spell(raes))
    };
    raes_shares(&journal, &journal.state_at(moment).unwrap())
        .unwrap()
        .into_iter()
        .map(row)
        .collect()
}

const FIRST: [&str; 2] = ["2000-06-30 true A 30/40 2/4", "2000-06-30 true DPM 10/40 2/4"];

#[test]
fn each_period_has_both_shares_and_units_are_pooled() {
    let second = ["2000-07-02 false A 0/0 20/30", "2000-07-02 false DPM 0/0 10/30"];
    assert_eq!(rows(Moment::End), [FIRST, second].concat());
}

#[test]
fn a_period_that_ended_since_the_last_command_is_there() {
    assert_eq!(rows(Moment::Time("2000-07-02T01:00:00Z".parse().unwrap())), FIRST);
}
