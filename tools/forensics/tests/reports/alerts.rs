use tapebook_forensics::{AlertGroup, alerts};
use tapebook_journal::Moment;

/// SPEC twice matches its own price, and the issuer is late once.
const COMMANDS: &str = "instrument symbol=X model=chx
    participant participant=SPEC kind=specialist
    away_quote symbol=X market=THIRD bid=8.03125 bid_by=SPEC
    order participant=A id=1 symbol=X side=sell qty=200
    match participant=SPEC owner=A id=1 price=8.03125 qty=100
    corporate_action symbol=X cash=1 ex_date=2000-07-05 record_date=2000-07-07
    match time=2000-06-30T16:00:00Z participant=SPEC owner=A id=1 price=8.03125";

fn rows(moment: Moment, only_violations: bool) -> Vec<String> {
    let (journal, _dir) = crate::journal(COMMANDS);
    let past = journal.state_at(moment).unwrap();
    let groups = alerts(&journal, &past, |it| !only_violations || it.reason.is_violation());
    let row = |it: AlertGroup| {
        let who = it.participant.as_ref().map_or("-", |who| who.as_str());
        format!("{who} {}: {} of {}", it.rule, it.violations(), it.alerts.len())
    };
    groups.unwrap().into_iter().map(row).collect()
}

const LATE: &str = "- SEC 10b-17: 1 of 1";

#[test]
fn alerts_are_counted_by_participant_and_rule() {
    assert_eq!(rows(Moment::End, false), [LATE, "SPEC CHX Article XX, Rule 22: 0 of 2"]);
    assert_eq!(rows(Moment::End, true), [LATE]);
}

#[test]
fn later_alerts_are_left_out() {
    let before = Moment::Time("2000-06-30T15:30:00Z".parse().unwrap());
    assert_eq!(rows(before, false), [LATE, "SPEC CHX Article XX, Rule 22: 0 of 1"]);
}
