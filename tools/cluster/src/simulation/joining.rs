//! A journal meets a stream.

use super::network::Weather;
use super::*;

const A_WHILE: Duration = Duration::from_secs(10);

#[test]
fn a_journal_finds_its_place_among_frames_that_share_a_number() {
    let all = frames("abCdefGHij");
    for length in 0..=all.len() {
        simulate(async {
            let member = Member::start(&stream_of(&all).await, &all[..length], false);
            assert!(member.leads_within(3.0).await.is_some());
            assert_eq!(member.frames(), all);
        });
    }
}

#[test]
fn a_journal_that_is_no_prefix_of_the_stream_stops_its_node() {
    let cases = [
        ("", "A", "is empty"),
        ("A", "Ab", "fallen behind"),
        ("Ab", "AbCD", "fallen behind"),
        ("Ab", "Ax", "contradicts"),
        ("AbC", "Ax", "contradicts"),
        ("AbCD", "AXY", "contradicts"),
        ("AB", "AXYZ", "contradicts"),
    ];
    for (stream, journal, words) in cases {
        // Leave to seed is no leave to add to a stream that has been led.
        for seeds in [false, true] {
            simulate(async {
                let cloud = match (stream, seeds) {
                    ("", true) => return,
                    ("", false) => Cloud::new(0),
                    _ => stream_of(&frames(stream)).await,
                };
                let before = cloud.stored().messages.clone();
                let error = Member::start(&cloud, &frames(journal), seeds).error().await;
                assert!(error.to_string().contains(words), "{stream}, {journal}: {error}");
                assert_eq!(cloud.stored().messages, before);
            });
        }
    }
}

#[test]
fn a_stream_that_changes_stops_both_an_idle_leader_and_a_follower() {
    for words in ["fallen behind", "is empty", "lost messages", "contradicts"] {
        simulate(async {
            let other = stream_of(&frames("AXYZ")).await.stored().messages.clone();
            let cloud = stream_of(&frames("AB")).await;
            let mut leader = Member::start(&cloud, &[], false);
            let _term = leader.leads_within(3.0).await.unwrap();
            let mut follower = Member::start(&cloud, &[], false);
            sleep(A_WHILE).await;
            match words {
                "fallen behind" => cloud.stored().messages.truncate(3),
                "is empty" => cloud.stored().messages.clear(),
                "lost messages" => cloud.stored().purged = 1,
                _ => cloud.stored().messages = other,
            }
            let error = leader.error().await.to_string();
            assert!(error.contains(words), "{error}");
            follower.error().await;
            assert_eq!(follower.frames(), frames("AB"));
        });
    }
}

#[test]
fn a_stream_that_is_short_only_for_a_moment_stops_nobody() {
    simulate(async {
        let cloud = stream_of(&frames("AB")).await;
        let rest = cloud.stored().messages.split_off(3);
        let member = Member::start(&cloud, &frames("AB"), false);
        assert!(member.leads_within(3.0).await.is_none());
        cloud.stored().messages.extend(rest);
        assert!(member.leads_within(3.0).await.is_some());
    });
}

#[test]
fn wherever_a_seed_is_cut_nobody_leads_until_its_own_journal_finishes_it() {
    let all = frames("AbCd");
    for cut in 1..=2 * all.len() {
        simulate(async {
            let cloud = Cloud::new(0);
            let seeder = Member::start(&cloud, &all, true);
            while cloud.stored().messages.len() < cut {
                sleep(Duration::from_millis(1)).await;
            }
            seeder.wire.weather.set(Weather::Cut);
            let others = [0, 1, 3].map(|length| Member::start(&cloud, &all[..length], length > 0));
            for other in &others {
                assert!(other.leads_within(10.0).await.is_none());
            }
            assert_eq!(cloud.stored().messages.len(), cut);

            drop(seeder);
            let seeder = Member::start(&cloud, &all, true);
            sleep(A_WHILE).await;
            let members = Vec::from_iter(others.iter().chain([&seeder]));
            assert!(members.iter().all(|it| it.frames() == all));
            let leads = |it: &&&Member| matches!(it.board.take(), Standing::Leading(_));
            assert_eq!(members.iter().filter(leads).count(), 1);
        });
    }
}
