use std::process::Command;

use serde_json::json;

use super::{Floor, SERVE, order, secret};

#[test]
fn a_participant_cannot_cancel_see_or_pose_as_another() {
    let floor = Floor::new();
    let (server, Floor { operator, alfa, bravo, .. }) = (floor.serve(""), &floor);
    server.give(alfa, &order("alfas-own", "sell", 100, 20));
    let before = server.get("/v1/status", bravo);
    for command in [
        "cancel participant=ALFA id=alfas-own",
        "amend participant=ALFA id=alfas-own qty=1",
        "mass_cancel participant=ALFA",
        "order participant=ALFA id=2 symbol=ABC side=buy qty=1 price=1",
        "quote participant=ALFA symbol=ABC bid=1 bid_qty=1",
        "order id=2 symbol=ABC side=buy qty=1 price=1 capacity=customer",
        "order id=2 symbol=ABC side=buy qty=1 price=1 time=2199-01-01T00:00:00Z",
        "halt symbol=ABC reason=news",
        "kill participant=ALFA",
        "reinstate participant=BRAVO",
        "participant participant=BRAVO",
        "instrument symbol=ABC tick=5",
        "bust trade_id=1",
        "clock",
    ] {
        assert_eq!(server.post(bravo, command).0, 403, "{command}");
    }
    assert_eq!(server.post(operator, "clock time=2199-01-01T00:00:00Z").0, 403);
    assert_eq!(server.get("/v1/status", bravo), before);

    assert_eq!(server.give(bravo, "cancel id=alfas-own")[0]["reason"], "unknown_order");
    assert_eq!(server.give(bravo, "mass_cancel")[0]["count"], 0);
    assert_eq!(server.get("/v1/orders", bravo)["orders"], json!([]));
    assert_eq!(server.ask("GET /v1/orders?participant=ALFA", bravo, "").0, 403);
    let trade = &server.give(bravo, &order(1, "buy", 40, 20))[1];
    assert_eq!([&trade["buyer"], &trade["qty"]], [&json!("BRAVO"), &json!(40)]);
    assert!(!trade.to_string().to_lowercase().contains("alfa"), "{trade}");
    for secret in [alfa, operator] {
        assert_eq!(server.get("/v1/orders?symbol=ABC", secret)["orders"][0]["qty"], 60);
    }
    assert_eq!(server.give(operator, "mass_cancel").last().unwrap()["count"], 1);
}

#[test]
fn a_secret_works_from_its_adding_to_its_revoking_and_is_kept_nowhere() {
    let floor = Floor::new();
    let (server, desk) = (floor.serve("--log debug"), &floor.desk);
    for wrong in ["", "tb_0", &floor.alfa[1..]] {
        assert_eq!(server.post(wrong, &order(1, "buy", 1, 1)).0, 401);
        assert_eq!(server.ask("GET /v1/status", wrong, "").0, 401);
    }
    let second = secret(desk, "ALFA --capacity customer");
    assert_eq!(server.post(&second, &order(1, "buy", 1, 1)).0, 403);
    server.give(&second, &format!("{} capacity=customer", order(1, "buy", 1, 1)));
    let mut feed = server.listen("/v1/events", &second);

    let listed = crate::objects(&desk.ok("credentials list --file members --json"));
    let id = listed[3]["id"].as_str().unwrap();
    desk.run(&format!("credentials revoke BRAVO --id {id} --file members"))
        .fails(2, "no such secret");
    desk.ok(&format!("credentials revoke ALFA --id {id} --file members"));
    assert_eq!(server.ask("GET /v1/orders", &second, "").0, 401);
    assert_eq!(feed.next(), "the secret was revoked");

    // A slip in the file leaves the server with what it had.
    let file = std::fs::read_to_string(desk.path("members")).unwrap();
    desk.write("members", format!("{file}{}\n", floor.bravo));
    server.get("/v1/orders", &floor.alfa);
    server.terminate();
    let mut kept = server.ended().err + &file + &desk.run(SERVE).err;
    assert!(kept.contains("members: line 4"), "{kept}");
    kept += &String::from_utf8_lossy(&std::fs::read(desk.path("j/segment-000001.tape")).unwrap());
    for secret in [&floor.operator, &floor.alfa, &floor.bravo, &second] {
        assert!(!kept.contains(&secret[3..]));
    }
}

#[test]
fn a_file_that_gives_a_secret_twice_or_to_the_feed_is_refused() {
    let Floor { desk, .. } = Floor::new();
    let file = std::fs::read_to_string(desk.path("members")).unwrap();
    let again = file.lines().nth(1).unwrap().replace("false", "true");
    for (text, cause) in [
        (format!("{file}{again}\n"), "line 4: it has the same secret as line 2"),
        (file.replace("BRAVO", "feed"), "line 3: the name feed"),
    ] {
        desk.write("members", text).run("credentials list --file members").fails(2, cause);
    }
}

#[test]
fn the_viewer_is_for_operators_and_a_browsers_password_changes_nothing() {
    use base64::prelude::{BASE64_STANDARD, Engine};
    let floor = Floor::new();
    let server = floor.serve("");
    let basic = |secret| format!("Basic {}", BASE64_STANDARD.encode(format!("me:{secret}")));
    let status = |line, authorization: &str| server.try_ask(line, authorization, "").unwrap().0;
    for path in ["GET /view/", "GET /view/api/journal"] {
        assert_eq!([status(path, ""), status(path, &basic(&floor.alfa))], [401, 403], "{path}");
    }
    assert_eq!(status("GET /view/", &basic(&floor.operator)), 200);
    assert_eq!(status("POST /v1/commands", &basic(&floor.operator)), 401);
}

#[test]
#[ignore = "needs openssl and curl"]
fn with_a_certificate_it_speaks_only_tls() {
    let floor = Floor::new();
    let run = |line: &str| {
        let mut words = line.split(' ');
        let mut command = Command::new(words.next().unwrap());
        command.args(words).current_dir(floor.desk.path("")).output().unwrap()
    };
    for name in ["a", "b"] {
        let made = run(&format!(
            "openssl req -x509 -newkey rsa:2048 -nodes -keyout {name}.key -out {name}.pem \
             -subj /CN=venue -addext subjectAltName=IP:127.0.0.1"
        ));
        assert!(made.status.success());
    }
    floor
        .desk
        .run(&format!("{SERVE} --tls-cert a.pem --tls-key b.key"))
        .fails(2, "does not suit a.pem");
    floor.desk.run(&format!("{SERVE} --tls-cert a.key --tls-key a.key")).fails(2, "no certificate");
    let server = floor.serve("--tls-cert a.pem --tls-key a.key");
    let health =
        run(&format!("curl -sm 30 --noproxy * --cacert a.pem https://{}/health", server.http));
    assert_eq!(health.stdout, b"{\"role\":\"leader\"}\n");
    assert_eq!(server.try_ask("GET /health", "", ""), None);
    let fix = run(&format!(
        "openssl s_client -CAfile a.pem -verify_return_error -connect {}",
        server.fix
    ));
    assert!(fix.status.success(), "{}", String::from_utf8_lossy(&fix.stderr));
}
