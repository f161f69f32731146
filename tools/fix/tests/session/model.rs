//! A plain client against the session, through damage, disconnects and crashes.

use std::collections::VecDeque;

use fastrand::Rng;
use tapebook_fix::{Decoder, Numbers, Session, Version};

use crate::peer::{Fields, Memory, START, read};
use crate::rig::{Rig, VERSIONS, frame, get};

/// It never crashes, and queues nothing: what comes early is asked for again.
struct Client {
    version: Version,
    /// The id of each message that was an order, by its number less one.
    sent: Vec<Option<String>>,
    reports: Vec<String>,
    next_in: usize,
    asked_from: usize,
    outbox: VecDeque<Vec<u8>>,
}

impl Client {
    fn write(&mut self, text: &str) {
        self.outbox.push_back(frame(self.version, text, START));
    }

    fn send(&mut self, kind: &str, fields: &str, order: Option<String>) {
        self.sent.push(order);
        self.write(&format!("35={kind}|34={}{fields}", self.sent.len()));
    }

    fn receive(&mut self, message: &Fields) {
        let number = |tag| get(message, tag).unwrap().parse::<usize>().unwrap();
        let (kind, seq) = (get(message, "35").unwrap(), number("34"));
        assert!(!matches!(kind, "3" | "5"), "{message:?}");
        if kind == "2" {
            for seq in number("7")..=self.sent.len() {
                self.write(&match &self.sent[seq - 1] {
                    Some(id) => format!("35=D|34={seq}|^|11={id}|~"),
                    None => format!("35=4|34={seq}|^|123=Y|36={}", seq + 1),
                });
            }
        }
        if seq < self.next_in {
            assert_eq!(get(message, "43"), Some("Y"), "a number was used twice: {message:?}");
        } else if seq == self.next_in {
            self.next_in = if kind == "4" { number("36") } else { seq + 1 };
            self.reports.extend(get(message, "11").map(String::from));
        } else if self.asked_from != self.next_in {
            self.asked_from = self.next_in;
            self.send("2", &format!("|7={}|16=0", self.next_in), None);
        }
    }
}

struct World {
    client: Client,
    server: Rig,
    decoder: Decoder,
    /// Every report that the server has made.
    reports: Vec<String>,
    /// The numbers, the records, and the counts of orders and reports, as last committed.
    durable: (Numbers, Memory, usize, usize),
    inbox: VecDeque<Fields>,
}

impl World {
    fn serve(&mut self, damaged: bool) {
        let Some(mut bytes) = self.client.outbox.pop_front() else { return };
        if damaged && self.server.session.is_connected() {
            bytes[30] ^= 1;
        }
        self.decoder.push(&bytes);
        if let Ok(message) = self.decoder.next().unwrap() {
            let before = self.server.orders.len();
            self.server.take(message);
            self.reports.extend_from_slice(&self.server.orders[before..]);
        }
    }

    /// Nothing is written until it is durable.
    fn commit(&mut self) {
        let Rig { session, wire, orders } = &mut self.server;
        self.inbox.extend(read(&std::mem::take(&mut wire.written)));
        self.durable = (session.numbers(), wire.clone(), orders.len(), self.reports.len());
    }

    fn deliver(&mut self) {
        if let Some(message) = self.inbox.pop_front() {
            self.client.receive(&message);
        }
    }

    fn reconnect(&mut self) {
        self.server.session.disconnected();
        self.server.wire.written.clear();
        self.inbox.clear();
        self.client.outbox.clear();
        self.client.asked_from = 0;
        self.client.send("A", "|98=0|108=30", None);
    }

    fn crash(&mut self) {
        let (numbers, wire, orders, reports) = self.durable.clone();
        self.server.session = Session::new(self.client.version, "VENUE", "ALICE", numbers);
        self.server.wire = wire;
        self.server.orders.truncate(orders);
        self.reports.truncate(reports);
        self.reconnect();
    }
}

#[test]
fn no_report_is_lost_and_no_order_runs_twice() {
    for seed in crate::seeds(200) {
        println!("seed {seed}");
        let mut rng = Rng::with_seed(seed);
        let version = VERSIONS[rng.usize(..2)];
        let server = Rig::new(version, Numbers::default());
        let (sent, reports, outbox) = Default::default();
        let mut world = World {
            client: Client { version, sent, reports, next_in: 1, asked_from: 0, outbox },
            durable: (Numbers::default(), server.wire.clone(), 0, 0),
            server,
            decoder: Decoder::new(4096, &[]),
            reports: Vec::new(),
            inbox: VecDeque::new(),
        };
        world.reconnect();
        for step in 0..1_000 {
            match rng.u8(..200) {
                0 => world.crash(),
                1 => world.reconnect(),
                2 => drop(world.inbox.pop_front()),
                3..6 => world.client.send("1", "|112=x", None),
                6..20 => world.client.send("D", &format!("|11={step}|~"), Some(step.to_string())),
                20..25 => {
                    world.reports.push(format!("fill{step}"));
                    world.server.report(&format!("fill{step}"));
                }
                25..45 => world.commit(),
                45..125 => world.serve(rng.u8(..40) == 0),
                _ => world.deliver(),
            }
        }
        world.crash();
        while !(world.client.outbox.is_empty() && world.inbox.is_empty()) {
            world.serve(false);
            world.commit();
            world.deliver();
        }
        let orders: Vec<_> = world.client.sent.into_iter().flatten().collect();
        assert!(orders.len() > 20);
        assert_eq!(world.server.orders, orders, "seed {seed}");
        assert_eq!(world.client.reports, world.reports, "seed {seed}");
    }
}
