//! One value of every stored type and variant of the depository.

use tapebook::{Action, Command, Timestamp};
use tapebook_text::{CommandReader, ReadOptions};

use crate::specimens::{at, listing};

const ACTIONS: &str = "\
depository delivery_threshold=1 payment_threshold=2 overvalued_percent=3 late_cutoff=4:05 recycle_cutoff=6:07:08 approval_cutoff=9:10:11.12
account participant=P debit_cap=2
money_market symbol=M issuer=I paying_agent=Q maturity=1970-01-02 face=3
deposit participant=P amount=2
deposit participant=P symbol=S qty=3
contingency active=true
approval_limit participant=P from=Q amount=2
approval_limit participant=P amount=off
deliver participant=P id=7 to=Q symbol=S qty=3 amount=2
payment_order participant=P id=7 to=Q amount=2
present participant=P id=7 symbol=M qty=3
approve participant=Q from=P id=7
approve_maturities participant=Q issuer=I
refuse participant=Q from=P id=7
cancel_item participant=P id=x";

/// It leaves an item with every delay, and by its close has given every event.
const DAY: &str = "\
rules version=1
instrument symbol=S reference_price=1
account participant=P
account participant=Q debit_cap=5
account participant=R
money_market symbol=M issuer=I paying_agent=Q maturity=1970-01-01
deposit participant=P symbol=S qty=3
deposit participant=Q amount=2
contingency active=true
approval_limit participant=R amount=4
approval_limit participant=R from=Q amount=3
present participant=P id=1 symbol=M qty=1
payment_order participant=P id=2 to=Q amount=1000000
payment_order participant=Q id=3 to=R amount=3
payment_order participant=P id=4 to=R amount=4
deliver participant=P id=5 to=Q symbol=S qty=1 amount=2
deliver participant=P id=6 to=Q symbol=S qty=9 amount=1
payment_order participant=P id=7 to=Q amount=9
payment_order participant=P id=8 to=Q amount=1 time=1970-01-01T15:00:00Z
payment_order participant=P id=9 to=Q amount=1
approve participant=Q from=P id=9
payment_order participant=P id=10 to=Q amount=1
refuse participant=Q from=P id=10
payment_order participant=P id=11 to=Q amount=1
cancel_item participant=P id=11";

fn read(text: &str) -> Vec<Command> {
    let mut options = ReadOptions::new(at(1));
    options.not_before = Some(at(1));
    CommandReader::new(text.as_bytes(), "specimens", options).map(Result::unwrap).collect()
}

pub fn actions() -> Vec<(String, Action)> {
    let forms = [
        ("security", listing(|it| it.form.security = tapebook::SecurityKind::Bond)),
        (
            "certificates global",
            listing(|it| it.form.certificates = tapebook::Certificates::Global),
        ),
        ("certificates none", listing(|it| it.form.certificates = tapebook::Certificates::None)),
        ("direct_registration", listing(|it| it.form.direct_registration = true)),
        ("depository_eligible", listing(|it| it.form.depository_eligible = false)),
    ];
    let forms = forms.map(|(name, it)| (format!("setting {name}"), it));
    let names = ACTIONS.lines().map(|line| line.split(' ').next().unwrap().to_owned());
    forms.into_iter().chain(names.zip(read(ACTIONS).into_iter().map(|it| it.action))).collect()
}

pub fn states() -> Vec<(&'static str, Vec<Command>)> {
    vec![("with a depository", read(DAY))]
}

pub fn whole_day() -> Vec<Command> {
    let close: Timestamp = "1970-01-01T15:30:00Z".parse().unwrap();
    read(DAY).into_iter().chain([Command::new(close, Action::Clock)]).collect()
}
