//! The network between one node and its NATS servers.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::{sleep, spawn};
use std::time::Duration;

use super::nats::Nats;

const LOOK: Duration = Duration::from_millis(5);

#[derive(Default)]
struct Gates {
    holds_requests: AtomicBool,
    holds_answers: AtomicBool,
    is_gone: AtomicBool,
}

/// What it holds back it delivers late, as a network does that comes back.
pub struct Proxy {
    pub urls: String,
    gates: Arc<Gates>,
}

impl Proxy {
    pub fn before(nats: &Nats) -> Self {
        let gates = Arc::new(Gates::default());
        let urls = [0, 1, 2].map(|n| {
            let listener = TcpListener::bind("127.0.0.1:0").unwrap();
            let url = format!("nats://{}", listener.local_addr().unwrap());
            let (server, gates) = (nats.address(n), gates.clone());
            spawn(move || accept(&listener, &server, &gates));
            url
        });
        Self { urls: urls.join(","), gates }
    }

    /// Publishes still land, but the node does not hear of it.
    pub fn hold_answers(&self) {
        self.gates.holds_answers.store(true, SeqCst);
    }

    pub fn cut(&self) {
        self.gates.holds_requests.store(true, SeqCst);
        self.hold_answers();
    }

    pub fn mend(&self) {
        self.gates.holds_requests.store(false, SeqCst);
        self.gates.holds_answers.store(false, SeqCst);
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        self.gates.is_gone.store(true, SeqCst);
        self.mend();
    }
}

fn accept(listener: &TcpListener, server: &str, gates: &Arc<Gates>) {
    listener.set_nonblocking(true).unwrap();
    while !gates.is_gone.load(SeqCst) {
        let Ok((node, _)) = listener.accept() else {
            sleep(LOOK);
            continue;
        };
        let Ok(server) = TcpStream::connect(server) else { continue };
        node.set_nonblocking(false).unwrap();
        let (from, to) = (node.try_clone().unwrap(), server.try_clone().unwrap());
        let (out, back) = (gates.clone(), gates.clone());
        spawn(move || carry(from, to, &out.holds_requests));
        spawn(move || carry(server, node, &back.holds_answers));
    }
}

fn carry(mut from: TcpStream, mut to: TcpStream, is_held: &AtomicBool) {
    let mut buffer = vec![0; 64 << 10];
    drop(to.set_nodelay(true));
    loop {
        let read = from.read(&mut buffer).unwrap_or(0);
        while is_held.load(SeqCst) {
            sleep(LOOK);
        }
        if read == 0 || to.write_all(&buffer[..read]).is_err() {
            return drop(to.shutdown(Shutdown::Write));
        }
    }
}
