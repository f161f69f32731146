//! Only the settings that differ are journaled.

use tapebook::{
    Action, ClassListing, ClassSettings, Command, Limits, Listing, Membership, Model, Money,
    ParticipantKind, Qty, Right, State, Timestamp, VenueSettings,
};
use tapebook_journal::{Error, Venue, setup_commands};

fn member(name: &str, max_position: Option<u64>) -> Membership {
    let mut limits = Limits::default();
    limits.max_position = max_position.map(Qty);
    Membership::new(name.parse().unwrap(), limits)
}

fn needed(state: &State, members: &[Membership]) -> Result<Vec<Command>, Error> {
    setup_commands(state, Timestamp::EPOCH, state.venue(), &[], &[], members)
}

#[test]
fn a_participant_is_journaled_only_if_its_limits_differ() {
    let dir = tempfile::tempdir().unwrap();
    let mut venue = Venue::open(&dir).unwrap();
    let members = [member("A", Some(5)), member("B", None)];
    let commands = needed(venue.state(), &members).unwrap();
    assert_eq!(commands, [Command::new(Timestamp::EPOCH, members[0].clone())]);
    venue.execute(&commands[0]).unwrap();
    drop(venue);

    let venue = Venue::open(&dir).unwrap();
    assert_eq!(needed(venue.state(), &members).unwrap(), []);
    assert_eq!(needed(venue.state(), &[]).unwrap(), []);
    let lifted = needed(venue.state(), &[member("A", None)]).unwrap();
    assert_eq!(lifted, [Command::new(Timestamp::EPOCH, member("A", None))]);
}

#[test]
fn a_participant_starts_no_day_so_the_zone_can_still_be_set() {
    let dir = tempfile::tempdir().unwrap();
    let (mut venue, mut tokyo) = (Venue::open(&dir).unwrap(), VenueSettings::default());
    tokyo.timezone = "Asia/Tokyo".parse().unwrap();
    for action in [Action::from(member("A", Some(5))), tokyo.clone().into()] {
        assert_eq!(venue.execute(&Command::new(Timestamp::EPOCH, action)).unwrap(), []);
    }
    assert_eq!((venue.state().venue(), venue.state().today()), (&tokyo, None));
}

#[test]
fn a_class_a_series_and_a_unit_are_journaled_only_if_they_differ() {
    let mut class = ClassListing::new("XYZ".parse().unwrap(), ClassSettings::default());
    let mut series = Listing::new("XYZ-C".parse().unwrap(), Model::Cboe.settings());
    series.series.class = Some(class.class.clone());
    let (dir, mut designee) = (tempfile::tempdir().unwrap(), member("A", None));
    for (wedge, right, unit) in [(5, Right::Call, "DPM1"), (6, Right::Put, "DPM2")] {
        (class.settings.wedge, series.series.right) = (wedge, Some(right));
        designee.dpm_unit = unit.parse().ok();
        let all = ([class.clone()], [series.clone()], [designee.clone()]);
        let needed = |state: &State| {
            setup_commands(state, Timestamp::EPOCH, state.venue(), &all.0, &all.1, &all.2).unwrap()
        };
        let mut venue = Venue::open(&dir).unwrap();
        let commands = needed(venue.state());
        let actions: Vec<_> = commands.iter().map(|command| command.action.clone()).collect();
        assert_eq!(actions, [class.clone().into(), series.clone().into(), designee.clone().into()]);
        commands.iter().for_each(|command| _ = venue.execute(command).unwrap());
        drop(venue);
        assert_eq!(needed(Venue::open(&dir).unwrap().state()), []);
    }
}

#[test]
fn a_role_is_journaled_only_if_it_differs_and_can_be_used() {
    let (dir, mut ecn) = (tempfile::tempdir().unwrap(), [member("A", None)]);
    ecn[0].role.access_fee = true;
    assert!(needed(&State::new(), &ecn).is_err());
    ecn[0].role.kind = Some(ParticipantKind::Ecn);
    let commands = needed(&State::new(), &ecn).unwrap();
    Venue::open(&dir).unwrap().execute(&commands[0]).unwrap();
    assert_eq!(needed(Venue::open(&dir).unwrap().state(), &ecn).unwrap(), []);
}

#[test]
fn limits_that_cannot_be_used_are_refused() {
    let mut bad = member("A", None);
    bad.limits.max_order_notional = Some(Money::ZERO);
    assert!(needed(&State::new(), &[bad]).is_err());
}

#[test]
fn unheard_commands_are_journaled_but_their_events_are_not_handed_out() {
    use tapebook::{Command, Order, Qty, Side, Timestamp};
    let dir = tempfile::tempdir().unwrap();
    let mut venue = tapebook_journal::Venue::open(&dir).unwrap();
    let bid = |id: u64| {
        let (owner, symbol) = ("A".parse().unwrap(), "ABC".parse().unwrap());
        let order = Order::new(owner, id.into(), symbol, Side::Buy, Qty(1));
        Command::new(Timestamp::EPOCH, order.limit("1".parse().unwrap()))
    };
    let heard = venue.submit(&bid(1)).unwrap();
    assert_eq!([2, 2].map(|id| venue.submit_unheard(&bid(id)).unwrap()), [true, false]);
    assert_eq!(venue.commit().unwrap().last().unwrap().seq, heard);
    venue.close().unwrap();
    assert_eq!(tapebook_journal::Venue::open(&dir).unwrap().state().resting_orders(), 2);
}
