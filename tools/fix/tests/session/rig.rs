//! A session with an application that answers each order with a report.

use tapebook_fix::{Body, Decoder, Message, Numbers, Session, Version};

use crate::peer::{Fields, Memory, START, complete, read, stamp};

pub const VERSIONS: [Version; 2] = [Version::Fix42, Version::Fix44];
/// What an order needs besides its id.
pub const ORDER: &str = "21=1|55=A|54=1|60=20240301-14:30:00|38=5|40=1";

/// Frames `35=X|34=N|...`, adding the rest of the header. `~` stands for [`ORDER`], and `^` for the
/// marks of a duplicate.
pub fn frame(version: Version, text: &str, now: u64) -> Vec<u8> {
    let (kind, rest) = text.split_once('|').unwrap();
    let rest = rest.replace('~', ORDER).replace('^', &format!("43=Y|122={}", stamp(START)));
    complete(&format!("8={version}|{kind}|49=ALICE|56=VENUE|52={}|{rest}|", stamp(now)))
}

pub fn get<'a>(fields: &'a Fields, tag: &str) -> Option<&'a str> {
    fields.iter().find(|field| field.0 == tag).map(|field| field.1.as_str())
}

pub fn decode(bytes: &[u8]) -> Message {
    let mut decoder = Decoder::new(4096, &[5001]);
    decoder.push(bytes);
    decoder.next().unwrap().unwrap()
}

pub struct Rig {
    pub session: Session,
    pub wire: Memory,
    /// The ids of the orders that have run.
    pub orders: Vec<String>,
}

impl Rig {
    pub fn new(version: Version, numbers: Numbers) -> Self {
        let wire = Memory { now: START, ..Memory::default() };
        Self { session: Session::new(version, "VENUE", "ALICE", numbers), wire, orders: Vec::new() }
    }

    pub fn logged_on(version: Version) -> Self {
        let mut rig = Self::new(version, Numbers::default());
        rig.check(&[("35=A|34=1|98=0|108=30", "35=A|34=1|98=0|108=30")]);
        rig
    }

    pub fn take(&mut self, message: Message) {
        let now = self.wire.now;
        if self.session.is_connected() {
            self.session.receive(message, now, &mut self.wire);
        } else {
            self.wire.closed = false;
            self.session.log_on(message, now, &mut self.wire);
        }
        while let Some(order) = self.session.next_application(now, &mut self.wire) {
            assert_eq!(Some(self.session.numbers().next_in - 1), order.seq());
            let id = String::from_utf8_lossy(order.get(11).unwrap_or(b"none")).into_owned();
            self.report(&id);
            self.orders.push(id);
        }
    }

    pub fn report(&mut self, id: &str) {
        self.session.send(Body::new().start("8").text(11, id), self.wire.now, &mut self.wire);
    }

    /// Sends a message, or with `+N` lets N milliseconds pass. Returns what came back, without the
    /// fields that never vary and without text.
    pub fn step(&mut self, text: &str) -> String {
        if let Some(millis) = text.strip_prefix('+') {
            self.wire.now += millis.parse::<u64>().unwrap() * 1_000_000;
            self.session.tick(self.wire.now, &mut self.wire);
        } else {
            self.take(decode(&frame(self.session.version(), text, self.wire.now)));
        }
        let dull = ["8", "9", "10", "49", "52", "56", "58", "122"];
        let mut answers = Vec::new();
        for message in read(&std::mem::take(&mut self.wire.written)) {
            assert_eq!(message[0].1, self.session.version().to_string());
            let kept = message.iter().filter(|field| !dull.contains(&field.0.as_str()));
            answers.push(kept.map(|(t, v)| format!("{t}={v}")).collect::<Vec<_>>().join("|"));
        }
        answers.extend(self.wire.closed.then(|| "closed".into()));
        answers.join(" ")
    }

    #[track_caller]
    pub fn check(&mut self, steps: &[(&str, &str)]) {
        for (step, answer) in steps {
            assert_eq!(self.step(step), *answer, "{} after {step}", self.session.version());
        }
    }
}
