//! Starting the threads, and stopping them in order.

use std::io;
use std::net::SocketAddr;
use std::sync::{Arc, mpsc};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use tapebook_cluster::Cluster;
use tapebook_journal::disk::OsDisk;
use tapebook_journal::live::Recorder;
use tokio::runtime::{Builder, Runtime};
use tokio::sync::watch;

use crate::access::door::Door;
use crate::access::keyring::Keyring;
use crate::access::tls::acceptor;
use crate::hub::{Hub, RECHECK, Role, Stage};
use crate::metrics::Metrics;
use crate::reading::{Reader, Reading};
use crate::sequencer::{Log, Sequencer, Setup};
use crate::{Config, ServerError, fix, http};

/// How long clients have to read their last answers.
const FAREWELL: Duration = Duration::from_secs(2);
/// The open files that are kept for the journal.
const RESERVED_FILES: u64 = 128;

type Thread = JoinHandle<Result<(), ServerError>>;

/// A running server. End with [`Server::wait`].
#[must_use]
pub struct Server {
    hub: Arc<Hub>,
    /// For FIX and for HTTP. Each has a runtime of its own, so that neither queues behind the other.
    ports: [(Arc<Door>, Runtime); 2],
    sequencer: Thread,
    reader: Thread,
}

/// Asks a [`Server`] to stop, from any thread.
#[derive(Clone)]
pub struct Stopper(Arc<Hub>);

impl Stopper {
    /// Has the server finish what it has taken, log its sessions out, and close the journal.
    pub fn stop(&self) {
        self.0.stop();
    }
}

impl Server {
    /// Recovers the journal, and returns once both ports are served. A node of a cluster starts as
    /// a follower, whether or not it can reach NATS.
    ///
    /// # Errors
    /// If a file, an address or the journal cannot be used.
    pub fn start(config: Config) -> Result<Self, ServerError> {
        config.check_cluster()?;
        let Config { journal, options, mut limits, .. } = config;
        let keyring = Keyring::open(config.credentials)?;
        let setup = config.venue.map(Setup::read).transpose()?;
        let tls = config.tls.as_ref().map(acceptor).transpose()?;
        limits.message_bytes = limits.message_bytes.min(64 << 10);
        limits.connections = affordable(limits.connections);
        let [fix, http] = [Door::bind(config.fix)?, Door::bind(config.http)?];
        let (mut recorder, mirror) = Recorder::open(OsDisk::new(&journal), options)?;

        let ((inputs, inbox), (reading, errands)) = (mpsc::channel(), Reading::new(&mirror));
        recorder.on_append(reading.waker());
        let hub = Arc::new(Hub {
            journal,
            limits,
            keyring,
            metrics: Metrics::new(),
            sequencer: inputs,
            reading,
            role: watch::Sender::new(Role::Follower(None)),
            stage: watch::Sender::new(Stage::Running),
        });
        hub.note_durable(recorder.end().seq);
        let (orders, web) = (runtime("tapebook-fix")?, runtime("tapebook-http")?);
        let fix = orders.block_on(Door::open(fix, "fix", &hub, tls.clone(), fix::serve))?;
        let router = http::router(&hub);
        let serve = move |hub, seat, stream| http::serve(hub, router.clone(), seat, stream);
        let http = web.block_on(Door::open(http, "http", &hub, tls, serve))?;
        web.spawn(watch_credentials(hub.clone()));

        let log = match config.cluster {
            None => Log::Local(recorder),
            Some(settings) => {
                let scheme = if config.tls.is_some() { "https" } else { "http" };
                let url = config.advertise.unwrap_or(format!("{scheme}://{}", http.address));
                let url = url.trim_end_matches('/');
                Log::Cluster(Cluster::join(settings, url, &hub.journal, recorder)?)
            }
        };
        let (ready, is_ready) = mpsc::channel::<()>();
        let reader = Reader::new(mirror, hub.clone());
        let sequencer = Sequencer::new(hub.clone(), inbox, log, setup, ready);
        let server = Self {
            reader: spawn("tapebook-reader", &hub, move || reader.run(&errands))?,
            sequencer: spawn("tapebook-sequencer", &hub, move || sequencer.run())?,
            ports: [(fix, orders), (http, web)],
            hub,
        };
        match is_ready.recv() {
            Ok(()) => Ok(server),
            Err(_) => Err(server.wait().err().unwrap_or(io::Error::other("it stopped").into())),
        }
    }

    /// Where FIX is accepted.
    pub fn fix_address(&self) -> SocketAddr {
        self.ports[0].0.address
    }

    /// Where HTTP is served.
    pub fn http_address(&self) -> SocketAddr {
        self.ports[1].0.address
    }

    /// A handle that stops it.
    pub fn stopper(&self) -> Stopper {
        Stopper(self.hub.clone())
    }

    /// Returns once it has stopped, on request or because it cannot go on.
    ///
    /// # Errors
    /// Why it could not go on, such as a full disk. Nothing that it acknowledged is lost.
    pub fn wait(self) -> Result<(), ServerError> {
        let sequenced = join(self.sequencer);
        self.hub.stage.send_replace(Stage::Drained);
        for (door, runtime) in self.ports {
            runtime.block_on(async { tokio::time::timeout(FAREWELL, door.emptied()).await.ok() });
            runtime.shutdown_background();
        }
        self.hub.reading.stop();
        join(self.reader).and(sequenced)
    }
}

/// As many connections on each port as leave the journal its files.
fn affordable(wanted: usize) -> usize {
    let needed = (wanted as u64).saturating_mul(2).saturating_add(RESERVED_FILES);
    let allowed = rlimit::increase_nofile_limit(needed).unwrap_or(needed).min(needed);
    let most = (allowed.saturating_sub(RESERVED_FILES) / 2).max(1) as usize;
    if most < wanted {
        tracing::warn!(most, "the limit on open files allows only so many connections on a port");
    }
    most
}

fn runtime(name: &str) -> io::Result<Runtime> {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let mut builder = Builder::new_multi_thread();
    builder.worker_threads((cores / 2).clamp(1, 8)).max_blocking_threads(16);
    builder.thread_name(name).enable_all().build()
}

/// Whichever thread ends first, the rest of the server follows.
fn spawn(
    name: &str,
    hub: &Arc<Hub>,
    work: impl FnOnce() -> Result<(), ServerError> + Send + 'static,
) -> io::Result<Thread> {
    let hub = hub.clone();
    thread::Builder::new().name(name.to_owned()).spawn(move || {
        let ended = work();
        hub.stop();
        ended
    })
}

fn join(thread: Thread) -> Result<(), ServerError> {
    thread.join().map_err(|_| io::Error::other("a thread panicked"))?
}

async fn watch_credentials(hub: Arc<Hub>) {
    loop {
        tokio::time::sleep(RECHECK / 2).await;
        hub.keyring.refresh();
    }
}
