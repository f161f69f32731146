//! A timer of every kind is pending in a stored snapshot, and fires once that is restored.

use std::collections::BTreeSet;

use tapebook::image::{Duty, Image};
use tapebook::{State, Timestamp};

use crate::census::variants_of;
use crate::coverage::assert_covered;
use crate::fixture::{self, Snapshot};

/// The rules that share the timers `Rulebook` and `Phase`.
const SHARERS: [&str; 7] =
    ["exposure", "delivery", "penalty", "send", "answer", "announcement", "hold"];

/// When each of the [`SHARERS`] is due.
fn deadlines(state: &State) -> Vec<(Timestamp, &'static str)> {
    let mut all = Vec::new();
    for instrument in Image::outline(state).instruments {
        all.extend(instrument.hold.and_then(|it| it.until).map(|due| (due, "hold")));
        all.extend(instrument.exposure.map(|it| (it.until, "exposure")));
        let Some(equity) = instrument.equity else { continue };
        all.extend(equity.deliveries.values().map(|it| (it.until, "delivery")));
        let watches = equity.quoters.watched.values().flatten().flatten();
        all.extend(watches.filter_map(|it| Some((it.due?, "penalty"))));
        all.extend(equity.announcement.map(|it| (it.until, "announcement")));
        all.extend(equity.trade_or_move.duties.iter().map(|(due, duty)| match duty {
            Duty::Send { .. } => (*due, "send"),
            Duty::Answer { .. } => (*due, "answer"),
        }));
    }
    all
}

#[test]
fn every_kind_fires_from_a_snapshot_with_the_events_of_a_full_replay() {
    let mut fired = BTreeSet::new();
    for fixture in fixture::all() {
        for Snapshot { mut state, .. } in fixture.snapshots() {
            let (stored, deadlines) = (Image::timers(&state), deadlines(&state));
            for (command, expected) in fixture.commands_after(state.seq()) {
                let (pending, mut events) = (Image::timers(&state), Vec::new());
                state.apply(command, &mut events);
                assert_eq!(events, expected, "{} at {}", fixture.name, state.seq());

                // It counts only if it gave an event that no command or other timer could have.
                for (due, timer) in pending.iter().filter(|it| stored.contains(it)) {
                    let is_alone = pending.iter().filter(|it| it.0 == *due).count() == 1;
                    if is_alone && *due < command.time && events.iter().any(|it| it.time == *due) {
                        fired.insert(timer.split('(').next().unwrap().to_owned());
                        fired.extend(
                            deadlines.iter().filter(|it| it.0 == *due).map(|it| it.1.into()),
                        );
                    }
                }
            }
        }
    }
    let wanted = variants_of("Timer").into_iter().chain(SHARERS.map(str::to_owned));
    let missing = Vec::from_iter(wanted.filter(|kind| !fired.contains(kind)));
    assert_covered("these timers pending in a snapshot, and firing later", &missing);
}
