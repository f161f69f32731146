//! Violations and alerts, by whom they concern and the rule that they come under.

use std::collections::BTreeMap;

use tapebook::{Alert, EventKind, Participant, Seq, Timestamp};
use tapebook_journal::{Error, Journal, Past};

use crate::history;

/// One participant's alerts under one rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AlertGroup {
    /// Whom they concern. `None` is an issuer, or the venue itself.
    pub participant: Option<Participant>,
    /// The rule, as [`AlertReason::rule`](tapebook::AlertReason::rule) names it.
    pub rule: &'static str,
    /// Each of them, the earliest first.
    pub alerts: Vec<RaisedAlert>,
}

/// An alert, and where it is on the tape.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RaisedAlert {
    /// The command that gave it. For one that fell due since the last command, the next number.
    pub seq: Seq,
    /// When it was raised.
    pub time: Timestamp,
    /// What it says.
    pub alert: Alert,
}

impl AlertGroup {
    /// How many of them broke the rule, and were not merely noted.
    pub fn violations(&self) -> usize {
        self.alerts.iter().filter(|it| it.alert.reason.is_violation()).count()
    }
}

/// Every alert up to `past` that is `wanted`, by participant and then by rule.
///
/// # Errors
/// If the journal is damaged, or replays differently from how it ran.
pub fn alerts(
    journal: &Journal,
    past: &Past,
    wanted: impl Fn(&Alert) -> bool,
) -> Result<Vec<AlertGroup>, Error> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    history::walk(journal, past, |_, events| {
        for event in events {
            if let EventKind::Alert(alert) = &event.kind
                && wanted(alert)
            {
                let group = groups.entry((alert.participant.clone(), alert.reason.rule()));
                let (seq, time, alert) = (event.seq, event.time, alert.clone());
                group.or_default().push(RaisedAlert { seq, time, alert });
            }
        }
    })?;
    let group = |((participant, rule), alerts)| AlertGroup { participant, rule, alerts };
    Ok(groups.into_iter().map(group).collect())
}
