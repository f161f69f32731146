//! The streams reach every kind of outcome, so that agreement over them means something.

use std::collections::BTreeMap;
use std::fmt::Display;

use tapebook::{
    AlertReason, Auction, CancelReason, Change, DeliveryEnd, EventKind, NewsStage, OpeningRule,
    Phase, PhaseReason, PriceRule, Reason, RequoteReason, ResumeReason, Rule, SettingsError, Side,
    State,
};
use tapebook_tests::reference::PRECEDENCE;
use tapebook_tests::stream::Stream;

/// No more than the shortest of the tests that rely on the streams runs.
const SEEDS: u64 = 110;
const STEPS: usize = 1_500;

fn labels(kind: &EventKind) -> Vec<String> {
    vec![match kind {
        EventKind::Accepted(_) => "accepted".into(),
        EventKind::Amended(it) => format!("amended kept_place={}", it.kept_place),
        EventKind::Cancelled(it) => format!("cancelled {}", it.reason),
        EventKind::Rejected(it) => match it.reason {
            Reason::BadSettings(error) => settings_label(error),
            reason => format!("rejected {}", reason.code()),
        },
        EventKind::Trade(it) if it.fees.is_some() => {
            return vec![format!("trade {}", it.rule), "fees".into()];
        }
        EventKind::Trade(it) => format!("trade {}", it.rule),
        EventKind::Halted(_) => return vec!["halted".into(), format!("phase {}", Phase::Halted)],
        EventKind::Resumed(it) => format!("resumed {}", it.reason),
        EventKind::FilingRecorded(_) => "filing_recorded".into(),
        EventKind::ClosureAnnounced(_) => "closure_announced".into(),
        EventKind::Restated(it) => format!("restated {}", it.change),
        EventKind::MassCancelled(_) => "mass_cancelled".into(),
        EventKind::Phase(it) => {
            return vec![format!("phase {}", it.phase), format!("phase for {}", it.reason)];
        }
        EventKind::Indicative(it) => format!("indicative {}", it.auction),
        EventKind::Auction(it) => format!("auction {}", it.rule),
        EventKind::News(it) => format!("news {}", it.stage),
        EventKind::Alert(it) => format!("alert {}", it.reason),
        EventKind::Killed(_) => "killed".into(),
        EventKind::Reinstated(_) => "reinstated".into(),
        EventKind::Busted(_) => "busted".into(),
        EventKind::Exposed(_) => "exposed".into(),
        EventKind::Indicated(_) => "indicated".into(),
        EventKind::LoggedOn(_) => "logged_on".into(),
        EventKind::LoggedOff(_) => "logged_off".into(),
        EventKind::AutoQuote(_) => "autoquote".into(),
        EventKind::Opened(it) => format!("opened {}", it.rule),
        EventKind::Reviewed(_) => "reviewed".into(),
        EventKind::Delivered(_) => "delivered".into(),
        EventKind::DeliveryEnded(it) => format!("delivery_ended {}", it.reason),
        EventKind::Requoted(it) => format!("requoted {}", it.reason),
        EventKind::Announced(_) => "announced".into(),
        EventKind::CorporateActionAnnounced(_) => "corporate_action_announced".into(),
        EventKind::CorporateActionApplied(_) => "corporate_action_applied".into(),
        other => panic!("no label for {other:?}"),
    }]
}

/// The kind of error, without the setting that it names.
fn settings_label(error: SettingsError) -> String {
    format!("rejected bad_settings {error:?}").chars().take_while(|&it| it != '(').collect()
}

fn each<T: Display>(prefix: &str, values: &[T]) -> Vec<String> {
    values.iter().map(|value| format!("{prefix} {value}")).collect()
}

fn every_label() -> Vec<String> {
    use SettingsError::*;
    let settings = [
        Tick,
        Lot,
        HaltDays,
        NoUnderlying,
        FeedHalts,
        FeedRules,
        Percent(""),
        Duration(""),
        Needs("", ""),
        Excludes("", ""),
        Range("", 0),
        NotPositive(""),
        Twice(""),
        UnknownUnderlying,
        UnderlyingCycle,
        SourceFixed,
        CalendarFixed,
    ];
    let codes = Vec::from_iter(PRECEDENCE.iter().filter(|&&code| code != "bad_settings"));
    // The backtest's own streams reach the simulated ones.
    let rules = Vec::from_iter(Rule::ALL.iter().filter(|rule| !rule.is_simulated()));
    let plain = "accepted halted filing_recorded closure_announced fees mass_cancelled killed \
                 reinstated busted exposed indicated logged_on logged_off autoquote reviewed \
                 delivered announced corporate_action_announced corporate_action_applied";
    [
        plain.split(' ').map(String::from).collect(),
        each("amended", &["kept_place=true", "kept_place=false"]),
        each("cancelled", CancelReason::ALL),
        each("resumed", ResumeReason::ALL),
        each("delivery_ended", DeliveryEnd::ALL),
        each("requoted", RequoteReason::ALL),
        each("trade", &rules),
        each("restated", Change::ALL),
        each("phase", Phase::ALL),
        each("phase for", PhaseReason::ALL),
        each("indicative", Auction::ALL),
        each("auction", PriceRule::ALL),
        each("opened", OpeningRule::ALL),
        each("news", NewsStage::ALL),
        each("alert", AlertReason::ALL),
        each("rejected", &codes),
        settings.map(settings_label).into(),
    ]
    .concat()
}

#[test]
fn the_streams_reach_every_event_and_every_reason() {
    let mut counts: BTreeMap<_, _> = every_label().into_iter().map(|label| (label, 0)).collect();
    for seed in 0..SEEDS {
        let (mut state, mut events) = (State::new(), Vec::new());
        Stream::new(seed).take(STEPS).for_each(|command| state.apply(&command, &mut events));
        for label in events.iter().flat_map(|event| labels(&event.kind)) {
            *counts.get_mut(&label).unwrap_or_else(|| panic!("{label} is not listed")) += 1;
        }
    }
    counts.retain(|_, count| *count < 3);
    assert!(counts.is_empty(), "hardly reached: {counts:?}");
}

#[test]
fn the_streams_build_deep_books_and_long_queues() {
    let (mut most_levels, mut longest_queue) = (0, 0);
    for seed in 0..SEEDS {
        let mut state = State::new();
        for command in Stream::new(seed).take(STEPS) {
            state.apply(&command, &mut Vec::new());
            for book in state.books() {
                for &side in Side::ALL {
                    most_levels = book.levels(side).count().max(most_levels);
                    longest_queue =
                        book.levels(side).map(|it| it.orders).fold(longest_queue, u32::max);
                }
            }
        }
    }
    assert!(
        most_levels >= 30 && longest_queue >= 10,
        "{most_levels} levels, {longest_queue} orders"
    );
}
