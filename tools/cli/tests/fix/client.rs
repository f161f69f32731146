//! A FIX client that shares no code with the server. A message is written as its type and then its
//! fields, between spaces: `D 11=a 55=ABC`.

use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream};

use crate::{PATIENCE, until};

pub const OLD: &str = "FIX.4.2";
pub const NEW: &str = "FIX.4.4";

/// With `|` for SOH.
#[derive(Clone, Debug)]
pub struct Message(pub String);

impl Message {
    pub fn get(&self, tag: &str) -> Option<&str> {
        self.0.split('|').find_map(|field| field.strip_prefix(tag)?.strip_prefix('='))
    }

    #[track_caller]
    pub fn number(&self, tag: &str) -> u64 {
        self.get(tag).unwrap_or_else(|| panic!("no {tag} in {}", self.0)).parse().unwrap()
    }

    /// After the type, `11=a` is a value, `58~word` a part of one, and `!41` a tag that is absent.
    #[track_caller]
    pub fn is(self, pattern: &str) -> Self {
        for term in format!("35={pattern}").split_whitespace() {
            let holds = match (term.split_once('='), term.split_once('~')) {
                (Some((tag, value)), _) => self.get(tag) == Some(value),
                (_, Some((tag, part))) => self.get(tag).is_some_and(|it| it.contains(part)),
                _ => self.get(&term[1..]).is_none(),
            };
            assert!(holds, "expected {term} of `{pattern}` in {}", self.0);
        }
        self
    }
}

pub struct Client {
    pub version: &'static str,
    pub sender: String,
    pub target: &'static str,
    pub secret: String,
    pub next_out: u64,
    pub next_in: u64,
    line: Option<BufReader<TcpStream>>,
}

fn checksum(bytes: &[u8]) -> String {
    format!("10={:03}\x01", bytes.iter().fold(0_u8, |sum, &byte| sum.wrapping_add(byte)))
}

impl Client {
    pub fn new(version: &'static str, sender: &str, secret: &str) -> Self {
        let (sender, secret) = (sender.to_owned(), secret.to_owned());
        Self { version, sender, target: "TAPEBOOK", secret, next_out: 1, next_in: 1, line: None }
    }

    /// What differs between the versions.
    pub fn either<T>(&self, old: T, new: T) -> T {
        if self.version == OLD { old } else { new }
    }

    pub fn connect(&mut self, address: SocketAddr) {
        let stream = TcpStream::connect(address).unwrap();
        stream.set_nodelay(true).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.set_write_timeout(Some(PATIENCE)).unwrap();
        self.line = Some(BufReader::new(stream));
    }

    pub fn hang_up(&mut self) {
        self.line = None;
    }

    pub fn stream(&self) -> &TcpStream {
        self.line.as_ref().unwrap().get_ref()
    }

    /// Numbers a message, and adds the fields that the dictionary requires and no test cares about.
    pub fn frame(&mut self, message: &str) -> Vec<u8> {
        let (kind, fields) = message.split_once(' ').unwrap_or((message, ""));
        let now = jiff::Timestamp::now().strftime("%Y%m%d-%H:%M:%S%.3f");
        let Self { version, sender, target, next_out, .. } = self;
        let mut body = format!("35={kind} 34={next_out} 49={sender} 56={target} 52={now} {fields}");
        body += if matches!(kind, "D" | "G") { " 21=1" } else { "" };
        if matches!(kind, "D" | "F" | "G" | "q") {
            body += &format!(" 60={now}");
        }
        let body = String::from_iter(body.split_whitespace().flat_map(|field| [field, "\x01"]));
        let whole = format!("8={version}\x019={}\x01{body}", body.len());
        self.next_out += 1;
        [whole.as_bytes(), checksum(whole.as_bytes()).as_bytes()].concat()
    }

    pub fn send(&mut self, message: &str) -> &mut Self {
        let bytes = self.frame(message);
        self.stream().write_all(&bytes).unwrap();
        self
    }

    /// Any message, or `None` once the server has closed the connection.
    #[track_caller]
    pub fn read(&mut self) -> Option<Message> {
        let (line, mut bytes) = (self.line.as_mut().unwrap(), Vec::new());
        let mut read = || {
            line.read_until(1, &mut bytes)?;
            let begin = bytes.len();
            line.read_until(1, &mut bytes)?;
            let length = bytes[begin..].strip_prefix(b"9=").and_then(|it| it.strip_suffix(b"\x01"));
            let length = str::from_utf8(length.ok_or(ErrorKind::UnexpectedEof)?).unwrap();
            let (body, length) = (bytes.len(), length.parse::<usize>().unwrap());
            bytes.resize(body + length + 7, 0);
            line.read_exact(&mut bytes[body..])
        };
        if let Err(error) = read() {
            assert!(
                !matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut),
                "silence"
            );
            return None;
        }
        let (summed, trailer) = bytes.split_at(bytes.len() - 7);
        assert_eq!(trailer, checksum(summed).as_bytes());
        let message = Message(String::from_utf8(bytes).unwrap().replace('\x01', "|"));
        assert_eq!(message.get("8"), Some(self.version));
        Some(message)
    }

    /// The next message, which must have the next number.
    #[track_caller]
    pub fn expect(&mut self, pattern: &str) -> Message {
        let message = self.read().expect("the server hung up").is(pattern);
        assert_eq!(message.number("34"), self.next_in, "{}", message.0);
        self.next_in += 1;
        message
    }

    #[track_caller]
    pub fn expect_either(&mut self, old: &str, new: &str) -> Message {
        self.expect(self.either(old, new))
    }

    /// Asserts that nothing else has been sent.
    #[track_caller]
    pub fn expect_nothing(&mut self) {
        self.send("1 112=quiet").expect("0 112=quiet");
    }

    #[track_caller]
    pub fn expect_close(&mut self) {
        assert_eq!(self.read().map(|it| it.0), None);
    }

    /// Connects and sends a Logon, with no heartbeats unless `fields` asks for them.
    #[track_caller]
    pub fn knock(&mut self, address: SocketAddr, fields: &str) -> Option<Message> {
        self.connect(address);
        let tag = self.either(format!("95={} 96", self.secret.len()), "554".to_owned());
        let interval = if fields.contains("108=") { "" } else { "108=0" };
        self.send(&format!("A 98=0 {interval} {tag}={} {fields}", self.secret)).read()
    }

    /// Logs on, and returns the application messages that had been missed.
    #[track_caller]
    pub fn log_on(&mut self, address: SocketAddr, fields: &str) -> Vec<Message> {
        if fields.contains("141=Y") {
            (self.next_in, self.next_out) = (1, 1);
        }
        // The server may not yet have seen the last connection end.
        let number = self.next_out;
        let logon = until("a Logon", || {
            self.next_out = number;
            self.knock(address, fields)
        });
        let last = logon.is("A").number("34");
        let first = std::mem::replace(&mut self.next_in, last + 1);
        assert!(first <= last, "the number {last} was used before");
        if first < last { self.resend(first, last - 1) } else { Vec::new() }
    }

    /// The messages of a resend, which must cover each number once.
    #[track_caller]
    pub fn resend(&mut self, first: u64, last: u64) -> Vec<Message> {
        self.send(&format!("2 7={first} 16={last}"));
        let (mut next, mut messages) = (first, Vec::new());
        while next <= last {
            let message = self.read().expect("the server hung up");
            assert_eq!((message.number("34"), message.get("43")), (next, Some("Y")), "{message:?}");
            if message.get("35") == Some("4") {
                next = message.is("4 123=Y").number("36");
            } else {
                next += 1;
                messages.push(message);
            }
        }
        assert_eq!(next, last + 1);
        messages
    }

    #[track_caller]
    pub fn log_out(&mut self) {
        self.send("5").expect("5");
        self.expect_close();
    }

    /// Enters a limit order in ABC, such as `54=1 38=100 44=20`, and takes its acknowledgement.
    #[track_caller]
    pub fn enter(&mut self, id: &str, terms: &str) -> Message {
        self.send(&format!("D 11={id} 55=ABC 40=2 {terms}")).expect(&format!("8 11={id} 150=0"))
    }

    /// Rests so many bids, whose ids count from 0.
    pub fn enter_many(&mut self, count: usize) {
        for first in (0..count).step_by(500) {
            let ids = first..count.min(first + 500);
            let order = |id| self.frame(&format!("D 11={id} 55=ABC 54=1 38=1 40=2 44=10"));
            let bytes = Vec::from_iter(ids.clone().flat_map(order));
            self.stream().write_all(&bytes).unwrap();
            ids.for_each(|id| drop(self.expect(&format!("8 11={id} 150=0"))));
        }
    }
}
