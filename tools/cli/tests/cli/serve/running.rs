use std::collections::BTreeSet;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, SystemTime};

use serde_json::json;

use super::{Floor, SERVE, Server, order};
use crate::objects;

/// Four clients send orders until the server has gone. Returns the ids that were acknowledged.
fn under_load(
    floor: &Floor,
    server: &Server,
    round: usize,
    end: impl FnOnce(),
) -> BTreeSet<String> {
    let (count, bearer) = (AtomicUsize::new(0), format!("Bearer {}", floor.alfa));
    let client = |client| {
        let ids = (0..5_000).map(|n| format!("{round}-{client}-{n}"));
        let is_acknowledged = |id: &String| {
            count.fetch_add(1, Ordering::Relaxed);
            let answer = server.try_ask("POST /v1/commands", &bearer, &order(id, "buy", 1, 1));
            answer.is_some_and(|(status, _)| status == 200)
        };
        Vec::from_iter(ids.take_while(is_acknowledged))
    };
    std::thread::scope(|scope| {
        let clients = [0, 1, 2, 3].map(|n| scope.spawn(move || client(n)));
        while count.load(Ordering::Relaxed) < 100 && !clients[0].is_finished() {
            std::thread::sleep(Duration::from_millis(1));
        }
        end();
        clients.into_iter().flat_map(|client| client.join().unwrap()).collect()
    })
}

fn accepted(floor: &Floor) -> BTreeSet<String> {
    let events = objects(&floor.desk.ok("replay j --json"));
    let accepted = events.iter().filter(|it| it["type"] == "accepted");
    accepted.map(|it| it["id"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn sigterm_answers_all_that_it_journals_and_kill_loses_nothing_that_was_answered() {
    let floor = Floor::new();
    let server = floor.serve("");
    let mut feed = server.listen("/v1/events", &floor.alfa);
    let mut answered = under_load(&floor, &server, 0, || server.terminate());
    server.ended().ok();
    assert_eq!(accepted(&floor), answered);
    let streamed = std::iter::from_fn(|| Some(feed.next()["events"][0]["id"].as_str()?.to_owned()));
    assert_eq!(BTreeSet::from_iter(streamed), answered);

    for round in 1..=3 {
        let mut server = floor.serve("");
        let mut child = server.child.take().unwrap();
        answered.extend(under_load(&floor, &server, round, || drop((child.kill(), child.wait()))));
    }
    assert!(accepted(&floor).is_superset(&answered));
    let (server, verified) = (floor.serve(""), floor.desk.json("verify j"));
    let status = server.get("/v1/status", &floor.bravo);
    assert_eq!(
        [&status["last_seq"], &status["state_hash"]],
        [&verified["last_seq"], &verified["state_hash"]]
    );
    assert_eq!(server.give(&floor.alfa, &order("1-0-0", "buy", 1, 1))[0]["reason"], "duplicate_id");
}

#[test]
fn a_full_disk_stops_the_server_with_nothing_answered_lost() {
    let floor = Floor::new();
    let mut limited = Command::new("sh");
    limited.args([
        "-c",
        "trap '' XFSZ; ulimit -f 8; exec \"$@\"",
        "sh",
        env!("CARGO_BIN_EXE_tapebook"),
    ]);
    limited.args(SERVE.split(' ')).current_dir(floor.desk.path(""));
    let server = Server::of(limited.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap());
    let answered = under_load(&floor, &server, 0, || {});
    server.ended().fails(1, "Nothing that was acknowledged is lost");
    assert!(answered.len() > 10 && accepted(&floor) == answered);
    floor.serve("").give(&floor.alfa, &order("more", "buy", 1, 1));
}

#[test]
fn timers_fire_with_no_traffic_and_across_a_restart() {
    let floor = Floor::new();
    let expiring = |id| {
        let due =
            (SystemTime::now() + Duration::from_secs(2)).duration_since(SystemTime::UNIX_EPOCH);
        format!("{} tif=gtd expire_time={}", order(id, "buy", 1, 1), due.unwrap().as_millis())
    };
    let due = floor.serve("").give(&floor.alfa, &expiring(1))[0]["expire_time"].clone();
    let server = floor.serve("");
    let mut feed = server.listen("/v1/events?after=0", &floor.alfa);
    let ended = [feed.next(), feed.next()][1]["events"][0].clone();
    assert_eq!([&ended["reason"], &ended["time"]], [&json!("expired"), &due]);
}

#[test]
fn a_halt_that_ran_out_while_the_server_was_down_has_ended() {
    let floor = Floor::new();
    floor.desk.write("v.toml", "[[instrument]]\nsymbol = 'ABC'\nmodel = 'otcbb'\n");
    let halt = "halt time=2024-03-01T15:00:00Z symbol=ABC reason=foreign_regulatory";
    let halted = floor.desk.pipe(halt, "run - --journal j --venue v.toml").ok();
    assert!(halted.contains("halted"), "{halted}");
    let server = floor.serve("");
    let mut feed = server.listen("/v1/events?after=0", &floor.alfa);
    assert_eq!([feed.next(), feed.next()][1]["events"][0]["reason"], "expired");
}

#[test]
fn the_clock_holds_for_a_journal_that_is_ahead_of_it() {
    let floor = Floor::new();
    floor.desk.pipe("clock time=2190-01-01T00:00:00Z", "run - --journal j").ok();
    let events = floor.serve("").give(&floor.alfa, &order(1, "buy", 1, 1));
    assert_eq!(events[0]["time"], "2190-01-01T00:00:00Z");
}

#[test]
fn the_same_venue_file_does_not_undo_an_operators_change() {
    let floor = Floor::new();
    let file = |tick| {
        floor.desk.write("v.toml", format!("[[instrument]]\nsymbol = 'ABC'\ntick = {tick}\n"))
    };
    let tick = || floor.serve("--venue v.toml").get("/v1/books", "")["books"][0]["tick"].clone();
    file(1);
    floor.serve("--venue v.toml").give(&floor.operator, "instrument symbol=ABC tick=5");
    assert_eq!(tick(), "5");
    file(2);
    assert_eq!(tick(), "2");
    floor.desk.write("v.toml", "[[instrument]]\nsymbol = 'ABC'\nmodel = 'feed'\n");
    floor.desk.run(&format!("{SERVE} --venue v.toml")).fails(2, "v.toml: ABC");
}

#[test]
fn an_operator_halts_resumes_and_busts_in_one_line_each() {
    let floor = Floor::new();
    let (server, Floor { operator, alfa, bravo, .. }) = (floor.serve(""), &floor);
    server.give(alfa, &order(1, "sell", 9, 20));
    server.give(operator, "halt symbol=ABC reason=news");
    assert_eq!(server.give(bravo, &order(1, "buy", 4, 20))[0]["reason"], "halted");
    assert_eq!(server.get("/v1/books/ABC", "")["halted"], "news");
    server.give(operator, "resume symbol=ABC");
    server.give(bravo, &order(1, "buy", 4, 20));
    assert_eq!(server.give(operator, "bust trade_id=1")[0]["qty"], 4);
    assert_eq!(server.give(operator, "bust trade_id=2")[0]["reason"], "unknown_trade");
}

#[test]
fn every_route_that_is_described_answers_as_described() {
    let floor = Floor::new();
    let server = floor.serve("");
    server.give(&floor.alfa, &order(1, "sell", 9, 20));
    let description = server.get("/openapi.json", "");
    for (path, item) in description["paths"].as_object().unwrap() {
        let (method, operation) = item.as_object().unwrap().iter().next().unwrap();
        let line = format!("{} {}", method.to_uppercase(), path.replace("{symbol}", "ABC"));
        let (status, body) =
            server.ask(&line, &floor.operator, if method == "post" { "clock" } else { "" });
        let response = &operation["responses"][status.to_string()];
        let is_a_stream = operation["responses"]["101"].is_object();
        assert!(response.is_object() && status == if is_a_stream { 400 } else { 200 }, "{line}");
        let required = &response["content"]["application/json"]["schema"]["required"];
        for field in required.as_array().into_iter().flatten() {
            assert!(body.get(field.as_str().unwrap()).is_some(), "{line} lacks {field}");
        }
        let is_open = operation["security"]
            .as_array()
            .is_some_and(|it| it.first().is_none_or(|it| *it == json!({})));
        assert_eq!(server.ask(&line, "", "").0 != 401, is_open, "{line}");
    }
}

#[test]
fn what_stops_it_from_starting_is_named() {
    let floor = Floor::new();
    let (server, desk) = (floor.serve(""), &floor.desk);
    desk.run(SERVE).fails(2, "is locked");
    let taken = format!("serve --journal k --credentials members --fix 0 --http {}", server.http);
    desk.run(&taken).fails(2, "cannot listen on");
    desk.run("serve --journal k --credentials absent --fix 0 --http 0").fails(2, "credentials add");
    desk.run("serve --journal k --credentials members --fix 99999")
        .fails(2, "an address and a port");
    assert!(!desk.path("k").exists());
}
