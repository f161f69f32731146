//! The depository on a running server: who may do what, and who is told what.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Child;
use std::time::{Duration, SystemTime};

use serde_json::Value;

use crate::depository::rows;
use crate::{Desk, objects};

const TABLES: &str = "
[depository]
late_cutoff = 'off'
recycle_cutoff = 'off'
approval_cutoff = 'off'
[[instrument]]
symbol = 'ABC'
[[account]]
name = 'ALFA'
[[account]]
name = 'BRAVO'
debit_cap = 70
[[account]]
name = 'CHARLIE'
";

struct Server {
    child: Child,
    address: String,
    secrets: BTreeMap<&'static str, String>,
}

impl Server {
    fn start(desk: &Desk) -> Self {
        let secrets = ["ALFA", "BRAVO", "CHARLIE", "OPS"].map(|name| {
            let flag = if name == "OPS" { " --operator" } else { "" };
            (name, desk.ok(&format!("credentials add {name} --file members{flag}")).trim().into())
        });
        // The server takes the machine's time, so its zone is one in which midnight is far off.
        let hour = SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs() / 3600 % 24;
        let zone = if (6..18).contains(&hour) { "UTC" } else { "Etc/GMT-12" };
        desk.write("venue.toml", format!("[venue]\ntimezone = '{zone}'{TABLES}"));
        let line = "serve --journal j --venue venue.toml --credentials members --fix 127.0.0.1:0 \
                    --http 127.0.0.1:0 --log off --json";
        let mut server =
            Self { child: desk.start(line), address: String::new(), secrets: secrets.into() };
        let mut first = String::new();
        BufReader::new(server.child.stdout.as_mut().unwrap()).read_line(&mut first).unwrap();
        server.address = objects(&first)[0]["http"].as_str().unwrap().to_owned();
        server
    }

    /// The events that `who` is shown, or the status of a refusal.
    fn send(&self, who: &str, command: &str) -> Result<Vec<String>, String> {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
        let (host, secret, length) = (&self.address, &self.secrets[who], command.len());
        let request = format!(
            "POST /v1/commands HTTP/1.1\r\nHost: {host}\r\nAuthorization: Bearer {secret}\r\n\
             Content-Length: {length}\r\nConnection: close\r\n\r\n{command}"
        );
        stream.write_all(request.as_bytes()).unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        let (head, body) = response.split_once("\r\n\r\n").unwrap();
        match head.split(' ').nth(1).unwrap() {
            "200" => {
                let body: Value = serde_json::from_str(body).unwrap();
                let fields = "type from id to reason bound lacks_amount lacks_qty";
                Ok(rows(body["events"].as_array().unwrap(), fields))
            }
            status => Err(status.to_owned()),
        }
    }

    #[track_caller]
    fn shows(&self, who: &str, command: &str, events: &[&str]) {
        assert_eq!(self.send(who, command).unwrap(), events);
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn only_the_receiver_approves_and_neither_party_sees_the_others_account() {
    let desk = Desk::new();
    let server = Server::start(&desk);
    server.shows("BRAVO", "approval_limit amount=50", &["limit_set"]);
    let delivery = "deliver id=1 to=BRAVO symbol=ABC qty=10 amount=100";
    server.shows("ALFA", delivery, &["instructed ALFA 1 BRAVO", "awaiting ALFA 1 BRAVO"]);

    for command in [
        "approve participant=BRAVO from=ALFA id=1",
        "approval_limit participant=BRAVO amount=off",
        "deposit participant=ALFA amount=1",
        "account participant=ALFA debit_cap=1",
        "money_market symbol=P issuer=I paying_agent=ALFA maturity=2002-05-28",
        "contingency active=true",
        "depository",
    ] {
        assert_eq!(server.send("ALFA", command), Err("403".to_owned()), "{command}");
    }
    server.shows("ALFA", "approve from=ALFA id=1", &["rejected 1 not_receiver"]);
    server.shows("CHARLIE", "approve from=ALFA id=1", &["rejected 1 unknown_item"]);
    // The receiver is not told what the sender lacks, and the operator is told all.
    let unexplained = ["approved ALFA 1 BRAVO", "blocked ALFA 1 BRAVO"];
    server.shows("BRAVO", "approve from=ALFA id=1", &unexplained);
    server.shows("BRAVO", "approve from=ALFA id=1", &["rejected 1 already_approved"]);
    let explained = ["deposited", "blocked ALFA 1 BRAVO debit_cap 30"];
    server.shows("OPS", "deposit participant=ALFA symbol=ABC qty=10", &explained);

    // A sender is told of its own position, and not of the receiver's cap.
    let delivery = "deliver id=2 to=CHARLIE symbol=ABC qty=14 amount=0";
    let own = ["instructed ALFA 2 CHARLIE", "blocked ALFA 2 CHARLIE position 4"];
    server.shows("ALFA", delivery, &own);
    let charge = "payment_order id=1 to=CHARLIE amount=30";
    server.shows("BRAVO", charge, &["instructed BRAVO 1 CHARLIE", "blocked BRAVO 1 CHARLIE"]);

    // CHARLIE is paid, and so pays BRAVO. That frees ALFA's delivery, which CHARLIE does not see.
    let seen = ["instructed CHARLIE 1 ALFA", "posted CHARLIE 1 ALFA", "posted BRAVO 1 CHARLIE"];
    server.shows("OPS", "account participant=ALFA debit_cap=30", &[]);
    server.shows("CHARLIE", "payment_order id=1 to=ALFA amount=30", &seen);
    server.shows("ALFA", "cancel_item id=1", &["rejected 1 item_ended"]);
}
