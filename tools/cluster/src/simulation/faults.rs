//! Leaders that come and go.

use std::time::Duration;

use tokio::time::sleep;

use super::network::{Cloud, Weather};
use super::*;

const MOMENT: Duration = Duration::from_secs(1);

#[test]
fn a_publish_without_an_answer_is_settled_and_lands_once() {
    for delay in [0, 800, 903, 908, 5_000] {
        simulate(async {
            let (cloud, all) = (Cloud::new(delay), frames("AB"));
            let leader = Member::start(&cloud, &[], false);
            let term = leader.leads_within(1.0).await.unwrap();
            leader.wire.weather.set(Weather::LosesAnAnswer(Duration::from_millis(delay)));
            assert!(commit(&term, &all[0]).await && commit(&term, &all[1]).await);
            let follower = Member::start(&cloud, &[], false);
            sleep(6 * MOMENT).await;
            assert_eq!((leader.frames(), follower.frames()), (all.clone(), all));
        });
    }
}

#[test]
fn a_leader_that_is_cut_off_gives_up_in_two_seconds_and_another_leads_in_three() {
    simulate(async {
        let cloud = Cloud::new(0);
        let first = Member::start(&cloud, &[], false);
        let term = first.leads_within(1.0).await.unwrap();
        let second = Member::start(&cloud, &[], false);
        assert!(second.leads_within(20.0).await.is_none());
        assert!(matches!(second.board.take(), Standing::Following(Some(url)) if url == "node1"));

        first.wire.weather.set(Weather::Cut);
        let began = Instant::now();
        assert!(!commit(&term, &frames("A")[0]).await);
        assert!(began.elapsed() <= 2 * MOMENT);
        assert!(second.leads_within(1.0).await.is_some());
    });
}

#[test]
fn a_leader_that_is_stopped_hands_over_at_once() {
    simulate(async {
        let cloud = Cloud::new(0);
        let mut first = Member::start(&cloud, &[], false);
        let _term = first.leads_within(1.0).await.unwrap();
        let second = Member::start(&cloud, &[], false);
        sleep(MOMENT).await;
        first.stop.take();
        assert!(second.leads_within(0.4).await.is_some());
    });
}

#[test]
fn of_two_that_hold_the_lease_only_the_later_commits() {
    simulate(async {
        let (cloud, ours, theirs) = (Cloud::new(0), frames("AB"), frames("AC"));
        cloud.stored().lease_lies = true;
        let first = Member::start(&cloud, &[], false);
        let old = first.leads_within(1.0).await.unwrap();
        assert!(commit(&old, &ours[0]).await);
        let second = Member::start(&cloud, &[], false);
        let new = second.leads_within(1.0).await.unwrap();
        assert_eq!(second.frames(), ours[..1]);
        assert!(!commit(&old, &ours[1]).await);
        assert!(commit(&new, &theirs[1]).await);
        sleep(MOMENT).await;
        assert_eq!((first.frames(), second.frames()), (theirs.clone(), theirs));
    });
}

/// Composes from the node's own journal whenever it leads, and lists what was acknowledged.
fn trade(member: &Member, told: &Rc<RefCell<Vec<Frame>>>) -> JoinHandle<()> {
    let (board, frames, told) = (member.board.clone(), member.frames.clone(), told.clone());
    let (number, mut count) = (member.wire.number, 0);
    spawn_local(async move {
        loop {
            sleep(MOMENT / 50).await;
            let Standing::Leading(term) = board.take() else { continue };
            let mut end = end_of(&frames.borrow());
            loop {
                count += 1;
                let frame = frame_after(end, format!("{number} {count}").as_bytes());
                end = frame.end();
                if !commit(&term, &frame).await {
                    break;
                }
                told.borrow_mut().push(frame);
                sleep(MOMENT / 4).await;
            }
        }
    })
}

/// Returns how many frames landed without being acknowledged.
async fn storm(seed: u64) -> usize {
    let (cloud, mut rng, told) = (Cloud::new(seed), fastrand::Rng::with_seed(seed), Rc::default());
    let start = |frames: &[Frame]| {
        let member = Member::start_in(tempfile::tempdir().unwrap(), &cloud, frames, false);
        (trade(&member, &told), member)
    };
    let mut members = [start(&[]), start(&[]), start(&[])];
    for _ in 0..20 {
        cloud.stored().lease_lies = rng.u8(..6) == 0;
        let chosen = &mut members[rng.usize(..3)];
        assert!(!chosen.1.node.is_finished(), "{}", chosen.1.error().await);
        match rng.u8(..6) {
            0 => {
                // A crash, after which it may start from an old backup.
                let frames = chosen.1.frames();
                chosen.0.abort();
                *chosen = start(&frames[..rng.usize(..=frames.len())]);
            }
            1 => chosen.1.wire.weather.set(Weather::Cut),
            2 | 3 => chosen.1.wire.weather.set(Weather::Rough(rng.u32(2..12))),
            _ => chosen.1.wire.weather.set(Weather::Fair),
        }
        sleep(Duration::from_millis(rng.u64(..3_000))).await;
    }
    cloud.stored().lease_lies = false;
    members.iter().for_each(|(_, member)| member.wire.weather.set(Weather::Fair));
    let before = told.borrow().len();
    sleep(10 * MOMENT).await;
    assert!(told.borrow().len() > before, "nobody leads");
    members.iter().for_each(|(trader, _)| trader.abort());
    sleep(5 * MOMENT).await;

    let all = members[0].1.frames();
    assert!(members.iter().all(|(_, it)| it.frames() == all && !it.node.is_finished()));
    assert!(all.windows(2).all(|pair| pair[0].end() == pair[1].start()));
    let told = told.take();
    assert!(told.iter().all(|frame| all.contains(frame)), "an acknowledged frame was lost");
    all.len() - told.len()
}

#[test]
fn no_storm_loses_an_acknowledged_frame_or_parts_the_journals() {
    let seeds = std::env::var("TAPEBOOK_SEEDS").unwrap_or("0..40".to_owned());
    let (first, end) = seeds.split_once("..").expect("TAPEBOOK_SEEDS is like 0..40");
    let (seeds, mut untold) = (first.parse::<u64>().unwrap()..end.parse().unwrap(), 0);
    for seed in seeds.clone() {
        println!("seed {seed}");
        simulate(async { untold += storm(seed).await });
    }
    assert!(untold > 0 || seeds.count() < 40, "no storm left a frame in doubt");
}
