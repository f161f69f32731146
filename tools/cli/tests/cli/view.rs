//! `view`, as a server. Its routes are tested in `tools/view`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Child;
use std::time::Duration;

use crate::{Desk, objects, orders};

struct Server {
    child: Child,
    url: String,
}

impl Server {
    fn start(desk: &Desk, line: &str) -> Self {
        let mut server = Self { child: desk.start(&format!("{line} --json")), url: String::new() };
        let mut first = String::new();
        BufReader::new(server.child.stdout.as_mut().unwrap()).read_line(&mut first).unwrap();
        server.url = objects(&first)[0]["url"].as_str().unwrap().to_owned();
        server
    }

    fn address(&self) -> &str {
        self.url.split('/').nth(2).unwrap()
    }

    fn get(&self, path: &str, host: &str) -> String {
        let mut stream = TcpStream::connect(self.address()).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
        write!(stream, "GET {path} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n").unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        response
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("in.txt", orders(40)).ok("run in.txt --journal j");
    desk
}

#[test]
fn it_answers_only_under_a_loopback_name() {
    let desk = desk();
    let server = Server::start(&desk, "view j --port 0 --symbol ABC --no-index");
    assert!(server.url.starts_with("http://127.0.0.1:") && server.url.ends_with("/#symbol=ABC"));
    assert!(server.get("/api/trade?id=1", server.address()).contains("first in time"));
    assert!(server.get("/api/trade?id=1", "elsewhere.invalid").starts_with("HTTP/1.1 403"));
    assert!(!desk.path("j/index").exists());
}

#[test]
fn only_the_default_port_gives_way_when_taken() {
    let desk = desk();
    let (first, second) = (Server::start(&desk, "view j"), Server::start(&desk, "view j"));
    assert_ne!(first.address(), second.address());
    let (_, port) = second.address().split_once(':').unwrap();
    desk.run(&format!("view j --port {port}")).fails(2, "cannot listen on");
}

#[test]
fn bad_arguments_are_refused_before_it_serves() {
    let desk = desk();
    desk.run("view j --symbol abc").fails(2, "did you mean ABC?");
    desk.run("view nowhere").fails(2, "nowhere");
}

#[test]
fn the_depositorys_events_are_listed_and_searched() {
    let desk = crate::depository::desk();
    let server = Server::start(&desk, "view j --port 0");
    let found = server.get("/api/events?symbol=ABC&q=debit_cap", server.address());
    assert!(found.contains("short by 5000000.00 in cash") && !found.contains("ACMECP"), "{found}");
    assert!(server.get("/api/events?q=held_back", server.address()).contains("ZENCP"));
}
