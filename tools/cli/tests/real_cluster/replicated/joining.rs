//! How nodes and journals come to a cluster.

use std::fs;
use std::process::Command;
use std::thread::sleep;
use std::time::{Duration, Instant};

use tapebook::{Action, Timestamp};

use crate::rig::history::check;
use crate::rig::load::Load;
use crate::rig::nats::Nats;
use crate::rig::process::{Process, ports};
use crate::rig::venue::{Venue, request};
use crate::rig::{PATIENCE, eventually};

#[test]
#[ignore = "needs nats-server"]
fn new_nodes_catch_up_from_the_stream_and_from_a_backup() {
    let nats = Nats::start();
    let mut venue = Venue::new(&nats, "main");
    venue.start("a");
    let load = Load::on(&venue, "ABC");
    venue.run("backup a restored");
    load.goes_on();
    venue.start("empty");
    let restored = venue.start("restored");
    eventually("it to join", || restored.log().contains("joined the stream").then_some(()));
    assert!(!restored.log().contains("joined the stream at=0 "), "it read from the start");
    venue.node("a").process.stop();
    load.goes_on();
    assert!(check(&load.finish(), &mut venue, &nats, &["empty", "restored"]) >= 2);
}

#[test]
#[ignore = "needs nats-server"]
fn a_single_journal_is_moved_onto_a_cluster_whole_or_not_at_all() {
    let nats = Nats::start();
    let mut venue = Venue::new(&nats, "main");
    let order = "order participant=ALFA id=1 symbol=XYZ side=sell qty=5 price=20 tif=gtc";
    fs::write(venue.path("order.txt"), order).unwrap();
    venue.run("run order.txt --journal a");
    let mut alone = tapebook_journal::Venue::open(venue.path("a")).unwrap();
    for _ in 0..600 {
        let time = Timestamp::from_nanos(alone.state().time().nanos() + 1);
        alone.execute(&tapebook::Command::new(time, Action::Clock)).unwrap();
    }
    drop(alone);
    let (before, urls) = (venue.verify("a"), nats.urls());
    let head = before["head_hash"].as_str().unwrap();
    venue.start("a").ends_with(1, &format!("seed it with the head hash {head}"));

    let seed = format!("--seed {head}");
    venue.start_with("a", &urls, &seed);
    eventually("some of the seed", || (nats.length("main") > 5).then_some(()));
    venue.node("a").process.kill();
    assert!(nats.length("main") < 600, "the seed was too quick to interrupt");
    let follower = venue.start("b");
    eventually("it to notice", || follower.log().contains("being seeded").then_some(()));
    sleep(Duration::from_secs(3));
    assert_eq!(venue.post("b", "halt symbol=XYZ reason=news").1["reason"], "no_leader");

    venue.start_with("a", &urls, &seed);
    let answer = venue.give("order participant=OPS id=1 symbol=XYZ side=buy qty=5 price=20");
    assert!(answer["events"].as_array().unwrap().iter().any(|it| it["type"] == "trade"));
    // A flag that was left in a supervisor's command line does no harm.
    venue.start_with("a", &urls, &seed);
    check(&[], &mut venue, &nats, &["a", "b"]);
    venue.run(&format!("verify b --head {head}"));
}

#[test]
#[ignore = "needs nats-server"]
fn the_script_runs_a_cluster_and_ends_it() {
    /// Killing the script would leave its servers running.
    struct Script(Process);
    impl Drop for Script {
        fn drop(&mut self) {
            if self.0.is_running() {
                self.0.signal("TERM");
            }
            let began = Instant::now();
            while self.0.is_running() && began.elapsed() < PATIENCE {
                sleep(Duration::from_millis(50));
            }
        }
    }
    let (dir, base) = (tempfile::tempdir().unwrap(), ports(11));
    let mut command = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../cluster/local"));
    command.arg(dir.path().join("my venue")).env("BASE_PORT", base.to_string());
    command.env("TAPEBOOK", env!("CARGO_BIN_EXE_tapebook"));
    let mut script = Script(Process::start(&mut command, &dir.path().join("log")));
    eventually("the script", || script.0.log().contains("ready;").then_some(()));

    let secret = fs::read_to_string(dir.path().join("my venue/secret")).unwrap();
    let order = "order participant=OPS id=1 symbol=ABC side=buy qty=1 price=1";
    let post = |port: u16| {
        let address = format!("127.0.0.1:{}", base + port);
        request(&address, secret.trim(), "/v1/commands", order, PATIENCE).unwrap().0
    };
    eventually("both nodes", || matches!([7, 8].map(post), [200, 307] | [307, 200]).then_some(()));
    let mut second = Script(Process::start(&mut command, &dir.path().join("second")));
    eventually("a refusal", || (!second.0.is_running()).then_some(()));
    assert!(second.0.log().contains("is taken"), "{}", second.0.log());
    script.0.stop();
    for port in base + 1..=base + 10 {
        std::net::TcpListener::bind(("127.0.0.1", port)).expect("a server was left running");
    }
}
