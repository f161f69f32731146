//! Faults under load. Each ends with the check of the whole history.

use std::time::{Duration, Instant};

use crate::rig::eventually;
use crate::rig::history::check;
use crate::rig::load::Load;
use crate::rig::nats::Nats;
use crate::rig::proxy::Proxy;
use crate::rig::venue::Venue;

const ORDER: &str = "order participant=OPS id=late symbol=ABC side=buy qty=1 price=1";

#[test]
#[ignore = "needs nats-server"]
fn the_leader_is_killed_and_then_the_next_is_stopped() {
    let nats = Nats::start();
    let mut venue = Venue::of_two(&nats, "main");
    let load = Load::on(&venue, "ABC");
    for signal in ["KILL", "KILL", "TERM"] {
        let leader = venue.leader();
        venue.node(leader).process.signal(signal);
        eventually("its end", || (!venue.node(leader).process.is_running()).then_some(()));
        load.goes_on();
        venue.start(leader);
    }
    assert!(check(&load.finish(), &mut venue, &nats, &["a", "b"]) >= 4);
}

#[test]
#[ignore = "needs nats-server"]
fn the_leader_is_paused_past_its_lease() {
    let nats = Nats::start();
    let mut venue = Venue::of_two(&nats, "main");
    let load = Load::on(&venue, "ABC");
    // The second time, a node that was deposed has to lead again.
    for _ in 0..2 {
        let leader = venue.leader();
        venue.node(leader).process.signal("STOP");
        load.goes_on();
        venue.node(leader).process.signal("CONT");
        load.goes_on();
    }
    assert_eq!(check(&load.finish(), &mut venue, &nats, &["a", "b"]), 2);
}

#[test]
#[ignore = "needs nats-server"]
fn the_leader_is_cut_off_from_nats() {
    let nats = Nats::start();
    let mut venue = Venue::new(&nats, "main");
    let proxies = [Proxy::before(&nats), Proxy::before(&nats)];
    venue.start_with("a", &proxies[0].urls, "");
    venue.start_with("b", &proxies[1].urls, "");
    let load = Load::on(&venue, "ABC");
    for fault in [Proxy::cut, Proxy::hold_answers] {
        let leader = venue.leader();
        let proxy = &proxies[usize::from(leader == "b")];
        fault(proxy);
        load.goes_on();
        assert_ne!(venue.post(leader, ORDER).0, 200);
        proxy.mend();
        eventually("a redirection", || (venue.post(leader, ORDER).0 != 503).then_some(()));
        load.goes_on();
    }
    assert_eq!(check(&load.finish(), &mut venue, &nats, &["a", "b"]), 2);
}

#[test]
#[ignore = "needs nats-server"]
fn a_nats_server_is_killed_and_then_a_whole_machine() {
    let mut nats = Nats::start();
    let mut venue = Venue::of_two(&nats, "main");
    let load = Load::on(&venue, "ABC");
    let server = nats.stream_leader("main");
    nats.servers[server].kill();
    load.goes_on();
    nats.restart(server);
    load.goes_on();

    let (server, leader) = (nats.stream_leader("main"), venue.leader());
    nats.servers[server].kill();
    venue.node(leader).process.kill();
    load.goes_on();
    venue.start(leader);
    assert!(check(&load.finish(), &mut venue, &nats, &["a", "b"]) >= 2);
}

#[test]
#[ignore = "needs nats-server"]
fn everything_is_killed_and_restarted() {
    let mut nats = Nats::start();
    let mut venue = Venue::of_two(&nats, "main");
    let load = Load::on(&venue, "ABC");
    nats.kill_all();
    for node in ["a", "b"] {
        venue.node(node).process.kill();
    }
    for node in ["a", "b"] {
        venue.start(node);
    }
    nats.restart_all();
    load.goes_on();
    assert!(check(&load.finish(), &mut venue, &nats, &["a", "b"]) >= 2);
}

#[test]
#[ignore = "needs nats-server"]
fn without_a_quorum_orders_are_refused_and_reads_go_on() {
    let mut nats = Nats::start();
    let mut venue = Venue::of_two(&nats, "main");
    let load = Load::on(&venue, "ABC");
    // The server that is left believes for a while that it still leads the stream.
    let (leader, left) = (venue.leader(), nats.stream_leader("main"));
    let others = [(left + 1) % 3, (left + 2) % 3];
    others.iter().for_each(|&server| nats.servers[server].kill());

    let began = Instant::now();
    assert_ne!(venue.post(leader, ORDER).0, 200);
    assert!(began.elapsed() < Duration::from_secs(15));
    for node in ["a", "b"] {
        eventually("a node to give up", || venue.get(node, "/health").filter(|it| it.0 == 503));
        assert_eq!(venue.post(node, ORDER).1["reason"], "no_leader");
        eventually("a book", || venue.get(node, "/v1/books/ABC").filter(|it| it.0 == 200));
    }
    nats.restart(others[0]);
    load.goes_on();
    check(&load.finish(), &mut venue, &nats, &["a", "b"]);
}

#[test]
#[ignore = "needs nats-server"]
fn two_venues_share_a_cluster_and_nothing_else() {
    let nats = Nats::start();
    let (mut first, mut second) = (Venue::of_two(&nats, "a-m"), Venue::of_two(&nats, "n-z"));
    let loads = [Load::on(&first, "ABC"), Load::on(&second, "XYZ")];
    let leader = first.leader();
    first.node(leader).process.kill();
    loads.iter().for_each(Load::goes_on);
    first.start(leader);
    let histories = loads.map(Load::finish);
    for ((venue, symbol), history) in
        [(&mut first, "ABC"), (&mut second, "XYZ")].into_iter().zip(histories)
    {
        check(&history, venue, &nats, &["a", "b"]);
        let (_, listed) = eventually("the books", || venue.get("b", "/v1/books"));
        let books = listed["books"].as_array().unwrap();
        assert_eq!(Vec::from_iter(books.iter().map(|it| &it["symbol"])), [symbol]);
    }
}
