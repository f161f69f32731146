//! What clients see of a takeover.

use std::net::TcpStream;

use serde_json::Value;
use tungstenite::client::IntoClientRequest;
use tungstenite::{Message, WebSocket};

use crate::rig::fix::{Engine, values};
use crate::rig::history::check;
use crate::rig::load::Load;
use crate::rig::nats::Nats;
use crate::rig::venue::Venue;
use crate::rig::{PATIENCE, eventually};

#[test]
#[ignore = "needs nats-server"]
fn a_fix_session_keeps_its_numbers_and_its_reports() {
    let nats = Nats::start();
    let mut venue = Venue::of_two(&nats, "main");
    let (mut engine, logon) = Engine::log_on(&mut venue, 0);
    assert_eq!(values(&logon, &[35, 34]), "A 1");
    engine.offer([1]);
    let accepted = engine.receive().unwrap();
    assert_eq!(values(&accepted, &[35, 34, 150, 11]), "8 2 0 f1");

    let leader = venue.leader();
    venue.node(leader).process.kill();
    venue.give("order participant=OPS id=1 symbol=XYZ side=buy qty=40 price=20");
    let (mut engine, logon) = Engine::log_on(&mut venue, 2);
    assert_eq!(values(&logon, &[35, 34]), "A 4", "the fill took number 3");
    engine.send("2", ["7=2|16=3".to_owned()]);
    let again = engine.receive().unwrap();
    assert_eq!(values(&again, &[34, 43]), "2 Y");
    assert_eq!(values(&again, &[11, 17, 37]), values(&accepted, &[11, 17, 37]));
    assert_eq!(values(&engine.receive().unwrap(), &[34, 43, 150, 11, 32]), "3 Y F f1 40");
    engine.offer([2]);
    assert_eq!(values(&engine.receive().unwrap(), &[34, 150, 11]), "5 0 f2");
}

fn events(venue: &mut Venue, node: &str, after: u64) -> WebSocket<TcpStream> {
    let address = venue.node(node).http.clone();
    // A follower may not have come so far yet.
    eventually("a stream", || {
        let url = format!("ws://{address}/v1/events?after={after}");
        let mut request = url.into_client_request().unwrap();
        let secret = format!("Bearer {}", venue.ops).parse().unwrap();
        request.headers_mut().insert("authorization", secret);
        let socket = TcpStream::connect(&address).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        tungstenite::client(request, socket).ok().map(|(stream, _)| stream)
    })
}

/// Reads up to the command `last`, or to the stream's end.
fn read(stream: &mut WebSocket<TcpStream>, last: u64) -> Vec<Value> {
    let mut all = Vec::<Value>::new();
    while all.last().is_none_or(|it| it["seq"] != last) {
        match stream.read() {
            Ok(Message::Text(text)) => all.push(serde_json::from_str(&text).unwrap()),
            Ok(_) => {}
            Err(_) => break,
        }
    }
    all
}

#[test]
#[ignore = "needs nats-server"]
fn event_streams_carry_on_and_a_follower_points_to_the_leader() {
    let nats = Nats::start();
    let mut venue = Venue::of_two(&nats, "main");
    let leader = venue.leader();
    let follower = if leader == "a" { "b" } else { "a" };
    let pointer = eventually("a redirection", || {
        Some(venue.post(follower, "halt symbol=ABC reason=news")).filter(|it| it.0 == 307)
    });
    assert_eq!(pointer.1["leader"], format!("http://{}", venue.node(leader).http));

    let (mut cut, mut unbroken) = (events(&mut venue, leader, 0), events(&mut venue, follower, 0));
    let load = Load::on(&venue, "ABC");
    venue.node(leader).process.kill();
    let mut heard = read(&mut cut, u64::MAX);
    let mut resumed = events(&mut venue, follower, heard.last().unwrap()["seq"].as_u64().unwrap());
    load.goes_on();
    let history = load.finish();
    let last = history.iter().filter_map(|it| it.seq()).max().unwrap();
    heard.extend(read(&mut resumed, last));

    let numbers = Vec::from_iter(heard.iter().map(|it| it["seq"].as_u64().unwrap()));
    assert_eq!(numbers, Vec::from_iter(numbers[0]..=last));
    assert_eq!(heard, read(&mut unbroken, last));
    check(&history, &mut venue, &nats, &[follower]);
}

#[test]
#[ignore = "needs nats-server"]
fn a_frame_over_the_largest_payload_goes_in_parts() {
    let nats = Nats::start_with("max_payload: 2048");
    let mut venue = Venue::of_two(&nats, "main");
    let (mut engine, _) = Engine::log_on(&mut venue, 0);
    engine.offer(0..200);
    for id in 0..200 {
        assert_eq!(values(&engine.receive().unwrap(), &[150, 11]), format!("0 f{id}"));
    }
    assert!(nats.messages("main").iter().any(|it| it.is_later_part));
    let leader = venue.leader();
    venue.node(leader).process.kill();
    let fills = venue.give("order participant=OPS id=1 symbol=XYZ side=buy qty=20000 price=20");
    let trades = fills["events"].as_array().unwrap().iter().filter(|it| it["type"] == "trade");
    assert_eq!(trades.count(), 200);
    venue.start(leader);
    check(&[], &mut venue, &nats, &["a", "b"]);
}
