//! Every stored journal opens, replays as it ran from any of its snapshots, and takes more.

use tapebook::image::Image;
use tapebook::{Action, Command, RULES_VERSION, Seq, State};
use tapebook_journal::live::Recorder;
use tapebook_journal::{Options, Venue};
use tapebook_tests::sim::layout::frames;
use tapebook_tests::sim::{Record, SimDisk, Trial, fold};

use crate::fixture::{self, Fixture, Snapshot};
use crate::transcript;

#[test]
fn it_opens_whole_and_means_what_it_meant() {
    for fixture in fixture::all() {
        let (stored, now) = (transcript::stored(fixture), transcript::of(fixture));
        if let Some(difference) = transcript::difference(&stored, &now) {
            panic!("the transcript of {} at {difference}", fixture.name);
        }
        assert_eq!(fixture.journal.notices(), [], "{}", fixture.name);
        let verified = fixture.journal.verify(None, |_| {}).expect(&fixture.name);
        assert_eq!(verified.snapshots as usize, fixture.snapshots().count(), "{}", fixture.name);
    }
}

#[test]
fn each_snapshot_has_the_timers_and_gives_the_events_of_a_full_replay() {
    for fixture in fixture::all() {
        let (mut full, mut commands) = (State::new(), fixture.commands());
        for Snapshot { state, .. } in fixture.snapshots() {
            let (seq, place) = (state.seq(), format!("{} at {}", fixture.name, state.seq()));
            for (command, _) in commands.by_ref().take((seq.0 - full.seq().0) as usize) {
                full.apply(command, &mut Vec::new());
            }
            assert_eq!(Image::of(&state), Image::of(&full), "{place}");
            assert_eq!(Image::timers(&state), Image::timers(&full), "{place}");

            let mut replay = fixture.journal.replay_after(seq).expect(&place);
            assert_eq!(replay.notices(), [], "{place}");
            let rest = Record::read_all(&mut replay).expect(&place);
            assert!(fixture::commands(&rest).eq(fixture.commands_after(seq)), "{place}");
        }
    }
}

/// Has `write` add a command to a copy of each fixture, which must then hold both.
fn add_to_each(write: impl Fn(&Fixture, &Trial, &Command)) {
    for fixture in fixture::all() {
        let (copy, name) = (fixture.copy(), &fixture.name);
        let more = Command::new(fixture.end.next_timer().unwrap(), Action::Clock);
        write(fixture, &copy, &more);

        let journal = copy.journal().expect(name);
        journal.verify(Some(fixture.journal.head_hash()), |_| {}).expect(name);
        let mut replay = journal.replay();
        let records = Record::read_all(&mut replay).expect(name);
        assert!(records.starts_with(&fixture.records), "{name}");
        assert_eq!(fixture::commands(&records).last().unwrap().0, &more, "{name}");
        assert_eq!(replay.state().rules_version(), RULES_VERSION, "{name}");
    }
}

#[test]
fn a_venue_goes_on_with_it() {
    add_to_each(|fixture, copy, more| {
        let mut venue = copy.venue().expect(&fixture.name);
        assert_eq!(venue.take_notices(), [], "{}", fixture.name);
        assert_eq!(Image::of(venue.state()), Image::of(&fixture.end), "{}", fixture.name);
        venue.execute(more).unwrap();
        venue.close().unwrap();
    });
}

#[test]
fn a_live_writer_goes_on_with_it_and_has_its_notes() {
    add_to_each(|fixture, copy, more| {
        let opened = Recorder::open(copy.disk.process(), Options::default());
        let (mut recorder, mirror) = opened.expect(&fixture.name);
        let notes = mirror.notes().map(|(key, value)| (key.as_str(), value));
        assert!(notes.eq(fold(&fixture.records).1), "{}", fixture.name);
        let mut composer = mirror.composer().unwrap();
        composer.submit(more, &mut Vec::new()).unwrap();
        recorder.append(composer.finish()).unwrap();
        recorder.close().unwrap();
    });
}

/// What is new is written only where it is used, so old records come out as they always did.
#[test]
fn its_records_are_written_as_the_same_bytes_again() {
    let bytes = |disk: &SimDisk| -> Vec<u8> {
        frames(disk).into_iter().flat_map(|it| disk.get(&it.file)[it.records].to_vec()).collect()
    };
    for fixture in fixture::all() {
        let (stored, again) = (fixture.plain(), SimDisk::new(0));
        let ends = Vec::from_iter(frames(&stored).iter().map(|frame| Seq(frame.last)));
        let mut venue = Venue::open_on(again.process(), Options::default()).unwrap();
        for record in &fixture.records {
            record.submit(&mut venue).expect(&fixture.name);
            if ends.contains(&venue.state().seq()) {
                venue.commit().unwrap();
            }
        }
        assert!(bytes(&again) == bytes(&stored), "{}", fixture.name);
    }
}
