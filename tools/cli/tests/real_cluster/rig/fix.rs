//! ALFA's FIX engine, which keeps its sequence numbers from one connection to the next.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;

use super::venue::Venue;
use super::{PATIENCE, eventually};

pub type Fields = HashMap<u32, String>;

pub struct Engine {
    socket: BufReader<TcpStream>,
    sent: u64,
}

impl Engine {
    /// Logs on to the leader, having sent `sent` messages before. Returns the answer too.
    pub fn log_on(venue: &mut Venue, sent: u64) -> (Self, Fields) {
        eventually("a logon", || {
            let leader = venue.leader();
            let socket = TcpStream::connect(&venue.node(leader).fix).unwrap();
            socket.set_read_timeout(Some(PATIENCE)).unwrap();
            let mut engine = Self { socket: BufReader::new(socket), sent };
            engine.send("A", [format!("98=0|108=300|554={}", venue.alfa)]);
            let answer = engine.receive()?;
            Some((engine, answer))
        })
    }

    /// Sends all of `bodies` in one write.
    pub fn send(&mut self, kind: &str, bodies: impl IntoIterator<Item = String>) {
        let mut all = String::new();
        for body in bodies {
            self.sent += 1;
            let (number, now) = (self.sent, now());
            let body = format!("35={kind}|49=ALFA|56=TAPEBOOK|34={number}|52={now}|{body}|");
            let message = format!("8=FIX.4.4|9={}|{body}", body.len()).replace('|', "\x01");
            let sum = message.bytes().fold(0, u8::wrapping_add);
            all += &format!("{message}10={sum:03}\x01");
        }
        self.socket.get_mut().write_all(all.as_bytes()).unwrap();
    }

    /// Offers 100 of XYZ at 20 under each id.
    pub fn offer(&mut self, ids: impl IntoIterator<Item = u32>) {
        let order = |id| format!("11=f{id}|55=XYZ|54=2|60={}|38=100|40=2|44=20", now());
        self.send("D", ids.into_iter().map(order));
    }

    /// `None` once the connection has ended.
    pub fn receive(&mut self) -> Option<Fields> {
        let mut fields = Fields::new();
        while !fields.contains_key(&10) {
            let mut field = Vec::new();
            self.socket.read_until(1, &mut field).ok()?;
            let (tag, value) =
                str::from_utf8(&field).unwrap().strip_suffix('\x01')?.split_once('=')?;
            fields.insert(tag.parse().unwrap(), value.to_owned());
        }
        Some(fields)
    }
}

fn now() -> String {
    jiff::Timestamp::now().strftime("%Y%m%d-%H:%M:%S").to_string()
}

/// The values of `tags`, divided by spaces.
pub fn values(fields: &Fields, tags: &[u32]) -> String {
    Vec::from_iter(tags.iter().map(|tag| fields.get(tag).map_or("-", String::as_str))).join(" ")
}
