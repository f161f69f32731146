//! Clients that send orders to any node, and write down what they were told.

use std::io::ErrorKind;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread::{JoinHandle, sleep, spawn};
use std::time::{Duration, Instant};

use super::history::{Attempt, Outcome};
use super::venue::{Venue, request};
use super::{PATIENCE, eventually};

const CLIENTS: u64 = 8;

struct Shared {
    addresses: Arc<Mutex<Vec<String>>>,
    secret: String,
    symbol: &'static str,
    history: Mutex<Vec<Attempt>>,
    is_ending: AtomicBool,
}

pub struct Load {
    shared: Arc<Shared>,
    clients: Vec<JoinHandle<()>>,
}

impl Load {
    pub fn on(venue: &Venue, symbol: &'static str) -> Self {
        let (addresses, secret) = (venue.addresses.clone(), venue.ops.clone());
        let (history, is_ending) = Default::default();
        let shared = Arc::new(Shared { addresses, secret, symbol, history, is_ending });
        let clients = Vec::from_iter((0..CLIENTS).map(|number| {
            let shared = shared.clone();
            spawn(move || shared.trade(number))
        }));
        let load = Self { shared, clients };
        load.goes_on();
        load
    }

    /// Waits until a hundred orders that are sent from now on have been acknowledged.
    #[track_caller]
    pub fn goes_on(&self) {
        let now = Instant::now();
        eventually("orders to be acknowledged", || {
            let history = self.shared.history.lock().unwrap();
            let later = history.iter().rev().take_while(|it| it.ended > now);
            let acknowledged = later.filter(|it| it.began > now && it.seq().is_some());
            (acknowledged.count() >= 100).then_some(())
        });
        println!("trading went on within {:.1?}", now.elapsed());
    }

    /// Every order whose outcome was unknown has by then been acknowledged.
    pub fn finish(mut self) -> Vec<Attempt> {
        self.shared.is_ending.store(true, SeqCst);
        self.clients.drain(..).for_each(|client| client.join().unwrap());
        std::mem::take(&mut self.shared.history.lock().unwrap())
    }
}

impl Drop for Load {
    fn drop(&mut self) {
        self.shared.is_ending.store(true, SeqCst);
        // The ports of a test that has failed may become another program's.
        self.shared.addresses.lock().unwrap().retain(|_| !std::thread::panicking());
    }
}

impl Shared {
    fn trade(&self, client: u64) {
        // Some wait for a paused node to wake, and the others go elsewhere.
        let patience = if client.is_multiple_of(2) { PATIENCE } else { Duration::from_secs(1) };
        let (mut rng, mut node) = (fastrand::Rng::with_seed(client), 0);
        for count in (0..).take_while(|_| !self.is_ending.load(SeqCst)) {
            let (id, side) = (format!("c{client}-{count}"), ["buy", "sell"][rng.usize(..2)]);
            let (symbol, qty, price) = (self.symbol, rng.u32(1..100), rng.u32(98..103));
            let order = format!(
                "order participant=OPS id={id} symbol={symbol} side={side} qty={qty} price={price}"
            );
            let (first_sent, mut is_in_doubt) = (Instant::now(), false);
            loop {
                let addresses = self.addresses.lock().unwrap().clone();
                let Some(address) = addresses.iter().cycle().nth(node) else { return };
                let attempt = self.send(address, &id, &order, patience);
                let is_taken = attempt.seq().is_some();
                is_in_doubt = !is_taken && (is_in_doubt || attempt.outcome == Outcome::Unknown);
                self.history.lock().unwrap().push(attempt);
                node = (node + usize::from(!is_taken)) % addresses.len();
                sleep(Duration::from_millis(if is_taken { 2 } else { 20 }));
                if !is_in_doubt {
                    break;
                }
                assert!(first_sent.elapsed() < 2 * PATIENCE, "{id} was never settled");
            }
        }
    }

    fn send(&self, node: &str, id: &str, order: &str, patience: Duration) -> Attempt {
        let began = Instant::now();
        let outcome = match request(node, &self.secret, "/v1/commands", order, patience) {
            Ok((200, answer)) => Outcome::Acknowledged(answer),
            Ok((503, answer)) if answer["reason"] == "outcome_unknown" => Outcome::Unknown,
            Ok((307 | 503, _)) => Outcome::Refused,
            Ok(other) => panic!("{order}: {other:?}"),
            Err(error) if error.kind() == ErrorKind::ConnectionRefused => Outcome::Refused,
            Err(_) => Outcome::Unknown,
        };
        Attempt { id: id.to_owned(), node: node.to_owned(), began, ended: Instant::now(), outcome }
    }
}
