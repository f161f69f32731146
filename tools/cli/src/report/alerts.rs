//! Violations and alerts, by participant and rule.

use tapebook::Alert;
use tapebook_forensics::{AlertGroup, RaisedAlert};
use tapebook_text::{Record, Word};

use super::Filter;
use crate::console::{Console, counted};

pub(super) fn is_wanted(alert: &Alert, only: &Filter) -> bool {
    (only.participant.is_none() || only.participant == alert.participant)
        && (only.symbol.is_none() || only.symbol == alert.symbol)
}

pub(super) fn print(groups: &[AlertGroup], console: &mut Console) {
    if groups.is_empty() {
        console.say("There are no violations or alerts.");
    }
    for group in groups {
        if console.json { console.object(&record(group)) } else { show(group, console) }
    }
}

fn record(group: &AlertGroup) -> Record {
    let mut record = Record::new();
    record.maybe("participant", group.participant.as_ref(), Record::text).text("rule", group.rule);
    record.number("count", group.alerts.len()).number("violations", group.violations());
    record.list("alerts", &group.alerts, |record, RaisedAlert { seq, time, alert, .. }| {
        record.number("seq", seq.0).time("time", *time).text("reason", alert.reason);
        record.flag("violation", alert.reason.is_violation());
        record.maybe("symbol", alert.symbol.as_ref(), Record::text);
        record.maybe("counterparty", alert.counterparty.as_ref(), Record::text);
    });
    record
}

fn show(group: &AlertGroup, console: &mut Console) {
    let who = group.participant.as_ref().map(|who| Word(who.as_str()).to_string());
    console.say(format_args!(
        "{}, {}: {}, {}",
        who.as_deref().unwrap_or("No participant"),
        group.rule,
        counted(group.alerts.len() as u64, "alert"),
        counted(group.violations() as u64, "violation"),
    ));
    for RaisedAlert { seq, time, alert, .. } in &group.alerts {
        let symbol =
            alert.symbol.as_ref().map_or(String::new(), |it| Word(it.as_str()).to_string());
        let other = alert.counterparty.as_ref().map(|it| format!(", with {}", Word(it.as_str())));
        let (time, other) = (console.table.local(*time), other.unwrap_or_default());
        console.say(format_args!("{seq:>8}  {time:<27}  {symbol:<6}  {}{other}", alert.reason));
    }
}
