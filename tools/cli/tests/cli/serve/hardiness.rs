use std::io::{Read, Write};
use std::net::TcpStream;

use super::{Floor, order};

#[test]
fn garbage_on_either_port_harms_nobody_else() {
    let floor = Floor::new();
    let (server, mut rng) = (floor.serve(""), fastrand::Rng::with_seed(1));
    let mut feed = server.listen("/v1/events", &floor.alfa);
    let starts: [&[u8]; 4] =
        [b"", b"8=FIX.4.4\x019=", b"GET /v1/books/", b"POST /v1/commands HTTP/1.1\r\n"];
    let mut left_open = Vec::new();
    for n in 0..64 {
        let mut stream = TcpStream::connect([&server.http, &server.fix][n / 4 % 2]).unwrap();
        let noise = Vec::from_iter((0..1 << rng.u8(..18)).map(|_| rng.u8(..)));
        drop(stream.write_all(&[starts[n % 4], &noise].concat()));
        left_open.push(stream);
        server.give(&floor.alfa, &order(n, "buy", 1, 1));
        assert_eq!(feed.next()["events"][0]["id"], n.to_string());
    }
}

#[test]
fn a_bad_request_is_named_and_not_journaled() {
    let floor = Floor::new();
    let server = floor.serve("--max-message 512");
    let (two, long) = (format!("{0}\n{0}", order(1, "buy", 1, 1)), "#".repeat(600));
    for (line, body, status, cause) in [
        ("POST /v1/commands", "", 400, "no command"),
        ("POST /v1/commands", "{\"type\": \"order\"", 400, "the body"),
        ("POST /v1/commands", "order id=1 symbol=ABC side=buy qty=-1", 400, "qty"),
        ("POST /v1/commands", "ordre id=1", 400, "order"),
        ("POST /v1/commands", &two, 400, "more than one"),
        ("POST /v1/commands", &long, 413, "512 bytes"),
        ("GET /v1/commands", "", 405, "openapi"),
        ("GET /v1/books/XYZ", "", 404, "not listed"),
        ("GET /v1/books/%00", "", 404, "not listed"),
        ("GET /v1/books/ABC?levels=many", "", 400, "levels"),
        ("GET /v1/orders?sybmol=ABC", "", 400, "symbol"),
        ("GET /v1/events", "", 400, "upgrade"),
        ("GET /v1/events?after=9", "", 404, "ends at 0"),
        ("GET /v2", "", 404, "openapi"),
    ] {
        let (got, problem) = server.ask(line, &floor.alfa, body);
        let message = problem["message"].as_str().unwrap_or_default();
        assert!(got == status && message.contains(cause), "{line} {body}: {got} {problem}");
    }
    assert_eq!(server.get("/v1/status", &floor.alfa)["last_seq"], 0);
}

#[test]
fn one_who_floods_is_turned_away_and_others_are_not() {
    let floor = Floor::new();
    let server = floor.serve("--max-rate 2");
    let refused = (0..1_000).find(|&n| server.post(&floor.alfa, &order(n, "buy", 1, 1)).0 == 429);
    server.give(&floor.bravo, &order(1, "buy", 1, 1));
    let orders = server.get("/v1/orders?participant=ALFA", &floor.operator);
    assert_eq!(orders["orders"].as_array().map(Vec::len), refused);
    let metrics = server.get("/metrics", "");
    assert!(metrics.as_str().unwrap().contains("tapebook_refusals_total{reason=\"too_fast\"} 1\n"));
}

#[test]
fn a_participant_has_only_so_many_streams() {
    let floor = Floor::new();
    let server = floor.serve("");
    let mut feeds = Vec::from_iter((0..64).map(|_| server.listen("/v1/events", &floor.alfa)));
    let one_more = || server.ask("GET /v1/events", &floor.alfa, "");
    assert_eq!(one_more().1["reason"], "too_many_streams");
    server.listen("/v1/events", &floor.bravo);
    feeds.pop();
    // With room again, all that is wrong is that it asks for no WebSocket.
    assert!((0..10_000).any(|_| one_more().0 == 400));
}

#[test]
fn strangers_who_fill_the_port_make_room_for_a_member() {
    let floor = Floor::new();
    let server = floor.serve("--max-connections 8 --logon-timeout 1h");
    let mut feed = server.listen("/v1/events", &floor.alfa);
    let mut strangers = Vec::from_iter((0..20).map(|_| server.connect()));
    while server.try_ask("GET /health", "", "").is_none() {}
    server.give(&floor.alfa, &order(1, "buy", 1, 1));
    assert_eq!(feed.next()["events"][0]["type"], "accepted");
    assert_eq!(strangers[0].read(&mut [0]).unwrap_or(0), 0);
}

#[test]
fn a_request_that_never_ends_is_closed() {
    let floor = Floor::new();
    let server = floor.serve("--logon-timeout 200ms");
    let head = format!("POST /v1/commands HTTP/1.1\r\nAuthorization: Bearer {}\r\n", floor.alfa);
    for (sent, answer) in
        [("", ""), (&head[..], ""), (&format!("{head}Content-Length: 9\r\n\r\nord"), "408")]
    {
        let (mut stream, mut heard) = (server.connect(), String::new());
        stream.write_all(sent.as_bytes()).unwrap();
        stream.read_to_string(&mut heard).unwrap();
        assert!(heard.contains(answer), "{heard}");
    }
}
