//! The other end of the wire, which shares no code with the codec.

use std::collections::BTreeMap;

use tapebook_fix::{Resend, Wire};

pub const SECOND: u64 = 1_000_000_000;
/// 2024-03-01 14:30:00 UTC.
pub const START: u64 = 1_709_303_400 * SECOND;

pub type Fields = Vec<(String, String)>;

pub fn stamp(nanos: u64) -> String {
    let time = jiff::Timestamp::from_nanosecond(nanos.into()).unwrap();
    time.strftime("%Y%m%d-%H:%M:%S%.3f").to_string()
}

/// Adds BodyLength and CheckSum to a message that lacks them. A `|` stands for SOH.
pub fn complete(text: &str) -> Vec<u8> {
    let mut text = text.replace('|', "\x01");
    if !text.contains("\x019=") {
        let body = text.find('\x01').unwrap() + 1;
        let end = text.find("\x0110=").map_or(text.len(), |at| at + 1);
        text.insert_str(body, &format!("9={}\x01", end - body));
    }
    if !text.contains("\x0110=") {
        text += &format!("10={:03}\x01", text.bytes().map(u32::from).sum::<u32>() % 256);
    }
    text.into_bytes()
}

pub fn fields(text: &str) -> Fields {
    let pairs = text.split_terminator('\x01').map(|field| field.split_once('=').unwrap());
    pairs.map(|(tag, value)| (tag.into(), value.into())).collect()
}

/// Splits what was written into messages, and checks the length and checksum of each.
pub fn read(bytes: &[u8]) -> Vec<Fields> {
    let (text, mut messages) = (String::from_utf8(bytes.to_vec()).unwrap(), Vec::new());
    let mut rest = text.as_str();
    while !rest.is_empty() {
        let trailer = rest.find("\x0110=").unwrap() + 1;
        let [begin, _, body] = rest[..trailer].splitn(3, '\x01').collect::<Vec<_>>()[..] else {
            panic!("{rest:?}")
        };
        assert!(body.starts_with("35="), "{rest:?}");
        let message;
        (message, rest) = rest.split_at(trailer + 7);
        assert_eq!(message.as_bytes(), complete(&format!("{begin}|{body}")), "{message:?}");
        messages.push(fields(message));
    }
    messages
}

/// A journal and a connection in memory, and the time.
#[derive(Clone, Default)]
pub struct Memory {
    pub now: u64,
    pub records: BTreeMap<(u64, u64), Vec<u8>>,
    pub written: Vec<u8>,
    pub closed: bool,
}

impl Wire for Memory {
    fn store(&mut self, epoch: u64, seq: u64, record: &[u8]) {
        assert_eq!(self.records.insert((epoch, seq), record.into()), None, "a number used twice");
    }

    fn write(&mut self, bytes: &[u8]) {
        assert!(!self.closed, "written after closing");
        self.written.extend(bytes);
    }

    fn resend(&mut self, mut resend: Resend) {
        let (epoch, range) = (resend.epoch(), resend.range());
        for (key, record) in self.records.range((epoch, *range.start())..=(epoch, *range.end())) {
            resend.add(key.1, record, self.now, &mut self.written).unwrap();
        }
        resend.finish(self.now, &mut self.written);
    }

    fn close(&mut self) {
        self.closed = true;
    }
}
