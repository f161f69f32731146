//! `serve` and `credentials`, over HTTP. FIX has a test target of its own.

mod access;
mod hardiness;
mod running;
mod streams;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command};
use std::time::Duration;

use serde_json::Value;
use tungstenite::client::IntoClientRequest;
use tungstenite::{Message, WebSocket};

use crate::{Desk, Ran, objects};

const SERVE: &str = "serve --journal j --credentials members --fix 0 --http 0 --json";
const PATIENCE: Duration = Duration::from_secs(30);

/// A folder with the secrets of an operator and two participants.
struct Floor {
    desk: Desk,
    operator: String,
    alfa: String,
    bravo: String,
}

impl Floor {
    fn new() -> Self {
        let desk = Desk::new();
        let [operator, alfa, bravo] =
            ["OPS --operator", "ALFA", "BRAVO"].map(|it| secret(&desk, it));
        Self { desk, operator, alfa, bravo }
    }

    fn serve(&self, flags: &str) -> Server {
        Server::of(self.desk.start(format!("{SERVE} {flags}").trim()))
    }
}

fn secret(desk: &Desk, whose: &str) -> String {
    desk.ok(&format!("credentials add {whose} --file members")).trim_end().to_owned()
}

struct Server {
    child: Option<Child>,
    fix: String,
    http: String,
}

impl Server {
    fn of(mut child: Child) -> Self {
        let mut first = String::new();
        BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut first).unwrap();
        let Some(ports) = objects(&first).pop() else { panic!("{}", Ran::of(child).err) };
        let [fix, http] = ["fix", "http"].map(|it| ports[it].as_str().unwrap().to_owned());
        Self { child: Some(child), fix, http }
    }

    fn connect(&self) -> TcpStream {
        let stream = TcpStream::connect(&self.http).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream
    }

    /// The status and the body, unless the connection fails.
    fn try_ask(&self, line: &str, authorization: &str, body: &str) -> Option<(u16, String)> {
        let (mut stream, mut response) = (TcpStream::connect(&self.http).ok()?, String::new());
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        let named = if authorization.is_empty() { "X-Nobody: 1" } else { "Authorization: " };
        let request = format!(
            "{line} HTTP/1.1\r\nHost: a\r\n{named}{authorization}\r\nContent-Length: {}\r\n\
             Connection: close\r\n\r\n{body}",
            body.len()
        );
        stream.write_all(request.as_bytes()).ok()?;
        drop(stream.read_to_string(&mut response));
        let (head, body) = response.split_once("\r\n\r\n")?;
        Some((head[9..12].parse().unwrap(), body.to_owned()))
    }

    fn ask(&self, line: &str, secret: &str, body: &str) -> (u16, Value) {
        let bearer = if secret.is_empty() { String::new() } else { format!("Bearer {secret}") };
        let (status, body) = self.try_ask(line, &bearer, body).unwrap();
        (status, serde_json::from_str(&body).unwrap_or(Value::String(body)))
    }

    #[track_caller]
    fn get(&self, path: &str, secret: &str) -> Value {
        let (status, body) = self.ask(&format!("GET {path}"), secret, "");
        assert_eq!(status, 200, "{body}");
        body
    }

    fn post(&self, secret: &str, command: &str) -> (u16, Value) {
        self.ask("POST /v1/commands", secret, command)
    }

    /// The command's events.
    #[track_caller]
    fn give(&self, secret: &str, command: &str) -> Vec<Value> {
        let (status, body) = self.post(secret, command);
        assert_eq!(status, 200, "{body}");
        body["events"].as_array().unwrap().clone()
    }

    fn listen(&self, path: &str, secret: &str) -> Feed {
        let mut request = format!("ws://{}{path}", self.http).into_client_request().unwrap();
        if !secret.is_empty() {
            request
                .headers_mut()
                .insert("Authorization", format!("Bearer {secret}").parse().unwrap());
        }
        Feed(tungstenite::client(request, self.connect()).unwrap().0)
    }

    fn terminate(&self) {
        let id = self.child.as_ref().unwrap().id().to_string();
        assert!(Command::new("sh").args(["-c", "kill $0", &id]).status().unwrap().success());
    }

    fn ended(mut self) -> Ran {
        Ran::of(self.child.take().unwrap())
    }
}

impl Drop for Server {
    /// As `kill -9`.
    fn drop(&mut self) {
        self.child.iter_mut().for_each(|child| drop((child.kill(), child.wait())));
    }
}

struct Feed(WebSocket<TcpStream>);

impl Feed {
    /// The next message, or the reason with which the stream was closed.
    fn next(&mut self) -> Value {
        // Pings keep the socket from timing out.
        for _ in 0..3 {
            match self.0.read().unwrap() {
                Message::Text(text) => return serde_json::from_str(&text).unwrap(),
                Message::Close(frame) => return frame.unwrap().reason.as_str().into(),
                _ => {}
            }
        }
        panic!("only pings came")
    }
}

fn order(id: impl std::fmt::Display, side: &str, qty: u64, price: u64) -> String {
    format!("order id={id} symbol=ABC side={side} qty={qty} price={price}")
}
