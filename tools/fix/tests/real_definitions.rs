//! QuickFIX's acceptance definitions, from `$TAPEBOOK_DATA/fix/fix44`, on a simulated clock. Run
//! with `-- --ignored`.

#[path = "session/peer.rs"]
mod peer;

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::path::PathBuf;

use peer::{Fields, Memory, SECOND, START, complete, fields, read, stamp};
use tapebook_fix::{Body, Decoder, Message, Numbers, Session, Version, parse_time};

struct Connection {
    decoder: Decoder,
    wire: Memory,
    unread: VecDeque<Fields>,
}

/// The acceptor that the definitions assume: it starts afresh at each connection, and echoes.
struct Acceptor {
    now: u64,
    session: Session,
    /// The connection that has the session.
    owner: u8,
    connections: BTreeMap<u8, Connection>,
    orders: HashSet<Vec<u8>>,
}

fn new_session() -> Session {
    Session::new(Version::Fix44, "ISLD", "TW44", Numbers::default())
}

impl Acceptor {
    fn input(&mut self, id: u8, bytes: &[u8]) {
        let Connection { decoder, wire, .. } = self.connections.get_mut(&id).unwrap();
        wire.now = self.now;
        decoder.push(bytes);
        while let Some(message) = decoder.next().filter(|_| !wire.closed) {
            let connected = self.session.is_connected();
            match message {
                Ok(message) if connected && self.owner == id => {
                    self.session.receive(message, self.now, wire);
                }
                Ok(message) => {
                    if !connected {
                        (self.session, self.owner) = (new_session(), id);
                    }
                    self.session.log_on(message, self.now, wire);
                }
                Err(_) => wire.closed |= !connected,
            }
            while let Some(message) = self.session.next_application(self.now, wire) {
                let new = self.orders.insert(message.get(11).unwrap_or_default().into());
                if !matches!(message.msg_type(), b"D" | b"d") {
                    self.session.business_reject(&message, 3, "Unsupported", self.now, wire);
                } else if new || message.get(97) != Some(b"Y") {
                    self.session.send(&echo(&message), self.now, wire);
                }
            }
        }
    }

    /// The next message, or `None` for a close. Time passes only while there is neither.
    fn output(&mut self, id: u8) -> Result<Option<Fields>, String> {
        let connection = self.connections.get_mut(&id).unwrap();
        for _ in 0..200 {
            connection.unread.extend(read(&std::mem::take(&mut connection.wire.written)));
            if !connection.unread.is_empty() || connection.wire.closed {
                return Ok(connection.unread.pop_front());
            }
            self.now += SECOND / 10;
            self.session.tick(self.now, &mut connection.wire);
        }
        Err("nothing happened for 20 seconds".into())
    }

    fn step(&mut self, line: &str) -> Result<(), String> {
        let (id, text) = match line.as_bytes() {
            [_, id @ b'1'..=b'9', b',', ..] => (*id, &line[3..]),
            _ => (b'1', &line[1..]),
        };
        let expected = match (&line[..1], text) {
            ("i", "CONNECT") => {
                let (decoder, wire) = (Decoder::new(4096, &[]), Memory::default());
                self.connections.insert(id, Connection { decoder, wire, unread: VecDeque::new() });
                return Ok(());
            }
            ("i", "DISCONNECT") => {
                if self.owner == id {
                    self.session.disconnected();
                }
                return Ok(());
            }
            ("I", _) => {
                self.input(id, &complete(&with_times(text, self.now)));
                return Ok(());
            }
            ("e", "DISCONNECT") => None,
            ("E", _) => Some(comparable(fields(text))),
            _ => return Err("not a step".into()),
        };
        let actual = self.output(id)?;
        for (tag, value) in actual.iter().flatten().filter(|field| is_time(&field.0)) {
            parse_time(value.as_bytes()).ok_or(format!("{tag}={value} is not a time"))?;
        }
        match actual.map(comparable) {
            actual if actual == expected => Ok(()),
            actual => Err(format!("expected {expected:?}\n  but got {actual:?}")),
        }
    }
}

fn echo(message: &Message) -> Body {
    let mut body = Body::new();
    body.start(str::from_utf8(message.msg_type()).unwrap());
    body.bytes(97, message.get(97).unwrap_or_default());
    for (tag, value) in message.fields() {
        body.bytes(tag, value);
    }
    body
}

/// Fills in `<TIME>`, `<TIME+10>` and the like.
fn with_times(text: &str, now: u64) -> String {
    let Some((before, after)) = text.split_once("<TIME") else { return text.into() };
    let (offset, after) = after.split_once('>').unwrap();
    let seconds: i64 = if offset.is_empty() { 0 } else { offset.parse().unwrap() };
    let time = stamp(now.checked_add_signed(seconds * SECOND as i64).unwrap());
    format!("{before}{}{}", &time[..17], with_times(after, now))
}

fn is_time(tag: &str) -> bool {
    ["52", "60", "122"].contains(&tag)
}

/// Leaves out Text, and the length and checksum that depend on it, which `read` has checked. The
/// definitions' times are placeholders, and FIX gives the fields no order.
fn comparable(mut fields: Fields) -> Fields {
    fields.retain(|field| !["9", "10", "58"].contains(&field.0.as_str()));
    fields.iter_mut().filter(|field| is_time(&field.0)).for_each(|field| field.1.clear());
    fields.sort();
    fields
}

fn run(script: &str) -> Result<(), String> {
    let mut acceptor = Acceptor {
        now: START,
        session: new_session(),
        owner: 0,
        connections: BTreeMap::new(),
        orders: HashSet::new(),
    };
    for (line, number) in script.lines().map(str::trim).zip(1..) {
        if !line.is_empty() && !line.starts_with('#') {
            acceptor.step(line).map_err(|error| format!("line {number}: {error}"))?;
        }
    }
    Ok(())
}

#[test]
#[ignore = "needs TAPEBOOK_DATA"]
fn every_definition_passes() {
    let data = std::env::var_os("TAPEBOOK_DATA").expect("TAPEBOOK_DATA must name the data");
    let (mut count, mut failures) = (0, Vec::new());
    for entry in std::fs::read_dir(PathBuf::from(data).join("fix/fix44")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "def") {
            count += 1;
            let outcome = run(&std::fs::read_to_string(&path).unwrap());
            failures.extend(outcome.err().map(|error| format!("{} {error}", path.display())));
        }
    }
    assert!(failures.is_empty(), "{} of {count} failed:\n{}", failures.len(), failures.join("\n"));
    assert!(count >= 59, "only {count} definitions were found");
}
