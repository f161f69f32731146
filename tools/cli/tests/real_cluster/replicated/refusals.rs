//! When a node will not go on.

use std::fs;
use std::process::Command;

use async_nats::jetstream::stream::Config;

use crate::rig::nats::Nats;
use crate::rig::venue::Venue;

fn order(venue: &mut Venue, id: &str) {
    venue.give(&format!("order participant=OPS id={id} symbol=ABC side=buy qty=1 price=1"));
}

#[test]
#[ignore = "needs nats-server"]
fn a_stream_that_is_shortened_and_then_grows_otherwise() {
    let mut nats = Nats::start();
    let mut venue = Venue::of_two(&nats, "main");
    order(&mut venue, "kept");
    // What three disks would hold that had lied about their syncs from here on.
    let earlier = venue.path("earlier");
    nats.servers.iter().for_each(|server| server.signal("STOP"));
    let copied = Command::new("cp").arg("-R").arg(nats.stores()).arg(&earlier).status();
    assert!(copied.unwrap().success());
    nats.servers.iter().for_each(|server| server.signal("CONT"));
    order(&mut venue, "lost");
    let before = venue.agreed();

    nats.kill_all();
    fs::remove_dir_all(nats.stores()).unwrap();
    fs::rename(earlier, nats.stores()).unwrap();
    nats.restart_all();
    venue.start("b");
    for node in ["a", "b"] {
        venue.node(node).process.ends_with(1, "the stream has fallen behind this journal");
    }

    venue.start("c");
    order(&mut venue, "other");
    venue.start("a").ends_with(1, "the stream contradicts this journal");
    order(&mut venue, "further");
    venue.start("b").ends_with(1, "the stream contradicts this journal");
    for node in ["a", "b"] {
        assert_eq!(venue.verify(node)["state_hash"], before["state_hash"]);
    }
}

#[test]
#[ignore = "needs nats-server"]
fn a_lost_stream_stops_the_nodes_until_it_is_seeded_again() {
    let nats = Nats::start();
    let mut venue = Venue::of_two(&nats, "main");
    order(&mut venue, "1");
    let before = venue.agreed();
    nats.ask(async |context| {
        drop(context.delete_stream("tapebook_main").await);
        context.get_stream("tapebook_main").await.err()
    });
    for node in ["a", "b"] {
        venue.node(node).process.ends_with(1, "the stream is empty");
    }
    venue.start_with(
        "a",
        &nats.urls(),
        &format!("--seed {}", before["head_hash"].as_str().unwrap()),
    );
    venue.leader();
    venue.start("b");
    assert_eq!(venue.agreed()["state_hash"], before["state_hash"]);
    assert_eq!(venue.running(), ["a", "b"]);
}

#[test]
#[ignore = "needs nats-server"]
fn a_stream_that_could_lose_messages_and_settings_that_cannot_work() {
    let nats = Nats::start();
    let single = Config { name: "tapebook_main".into(), num_replicas: 1, ..Config::default() };
    nats.ask(async |context| context.create_stream(single.clone()).await.ok().map(drop));
    let mut venue = Venue::new(&nats, "main");
    venue.start("a").ends_with(1, "tapebook_main has fewer than three replicas");

    venue.start_with("b", &nats.urls(), "--advertise here").ends_with(2, "URL to advertise");
    venue.start_with("b", &nats.urls(), "--nats-creds absent").ends_with(2, "absent: No such file");
    venue.name = "a.b";
    venue.start("b").ends_with(2, "the venue's name");
    assert!(!venue.path("b").exists());
}

#[test]
#[ignore = "needs nats-server and openssl"]
fn a_node_logs_in_over_tls_and_never_shows_its_password() {
    let keys = tempfile::tempdir().unwrap();
    let make = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=test \
                -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE \
                -keyout key.pem -out cert.pem";
    let made = Command::new("openssl").args(make.split_whitespace()).current_dir(&keys).output();
    assert!(made.unwrap().status.success());
    let [cert, key] = ["cert.pem", "key.pem"].map(|it| keys.path().join(it).display().to_string());
    let nats = Nats::start_with(&format!(
        "authorization {{ user: venue, password: \"hunter@2\" }}\n\
         tls {{ cert_file: {cert:?}, key_file: {key:?}, ca_file: {cert:?}, verify: true, timeout: 20 }}"
    ));
    let mut venue = Venue::new(&nats, "main");
    let flags = format!("--log debug --nats-ca {cert} --nats-cert {cert} --nats-key {key}");
    let urls = |password| nats.urls().replace("nats://", &format!("tls://venue:{password}@"));

    venue.start_with("a", &urls("hunter3"), &flags).ends_with(2, "cannot log in to NATS");
    venue.start_with("b", &urls("hunter/2"), &flags).ends_with(2, "NATS URL number 1");
    venue.start_with("c", &urls("hunter%402"), &flags);
    order(&mut venue, "1");
    for node in ["a", "b", "c"] {
        assert!(!venue.node(node).process.log().contains("hunter"), "{node}");
    }
}
