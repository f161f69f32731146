//! Three NATS servers, with the configuration that ships.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use async_nats::jetstream::{self, Context};
use tempfile::TempDir;

use super::eventually;
use super::process::{Process, ports};

const CONFIGURATION: &str = include_str!("../../../../../cluster/nats.conf");

pub struct Nats {
    pub servers: Vec<Process>,
    first_port: u16,
    dir: TempDir,
}

/// A message of a venue's stream, read by the layout in `docs/cluster.md`.
pub struct Stored {
    /// The last command in a whole frame so far.
    pub reached: u64,
    /// The URL in a leader's marker.
    pub leader: Option<String>,
    pub is_later_part: bool,
}

impl Nats {
    pub fn start() -> Self {
        Self::start_with("")
    }

    pub fn start_with(more: &str) -> Self {
        let dir = tempfile::tempdir().unwrap();
        fs::write(dir.path().join("nats.conf"), format!("{CONFIGURATION}\n{more}\n")).unwrap();
        let mut nats = Self { servers: Vec::new(), first_port: ports(6), dir };
        nats.servers = Vec::from_iter((0..3).map(|n| nats.launch(n)));
        nats
    }

    fn launch(&self, n: usize) -> Process {
        let mut command =
            Command::new(std::env::var("NATS_SERVER").unwrap_or("nats-server".into()));
        command.arg("-c").arg(self.dir.path().join("nats.conf"));
        command.env("NATS_NAME", format!("nats{n}"));
        command.env("NATS_STORE", format!("{:?}", self.stores().join(n.to_string())));
        command.env("NATS_LISTEN", self.address(n)).env("NATS_CLUSTER_LISTEN", self.address(3 + n));
        for n in 1..=3 {
            command.env(format!("NATS_ROUTE_{n}"), format!("nats://{}", self.address(2 + n)));
        }
        let server = Process::start(&mut command, &self.dir.path().join(format!("nats{n}.log")));
        eventually("NATS to listen", || server.log().contains("Server is ready").then_some(()));
        server
    }

    pub fn restart(&mut self, n: usize) {
        self.servers[n].kill();
        self.servers[n] = self.launch(n);
    }

    pub fn kill_all(&mut self) {
        self.servers.iter_mut().for_each(Process::kill);
    }

    pub fn restart_all(&mut self) {
        (0..3).for_each(|n| self.restart(n));
    }

    /// The folder with all three servers' files.
    pub fn stores(&self) -> PathBuf {
        self.dir.path().join("stores")
    }

    pub fn address(&self, n: usize) -> String {
        format!("127.0.0.1:{}", self.first_port + n as u16)
    }

    pub fn urls(&self) -> String {
        [0, 1, 2].map(|n| format!("nats://{}", self.address(n))).join(",")
    }

    /// Asks until there is an answer.
    pub fn ask<T>(&self, question: impl AsyncFn(Context) -> Option<T>) -> T {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let ask = async || {
            let client = async_nats::connect(Vec::from_iter(self.urls().split(','))).await.ok()?;
            let mut context = jetstream::new(client);
            context.set_timeout(std::time::Duration::from_secs(2));
            question(context).await
        };
        eventually("NATS to answer", || runtime.block_on(ask()))
    }

    /// The server that leads the replicas of the venue's stream.
    pub fn stream_leader(&self, venue: &str) -> usize {
        self.ask(async |context| {
            let stream = context.get_stream(format!("tapebook_{venue}")).await.ok()?;
            stream.cached_info().cluster.clone()?.leader?.strip_prefix("nats")?.parse().ok()
        })
    }

    pub fn length(&self, venue: &str) -> u64 {
        self.ask(async |context| {
            let stream = context.get_stream(format!("tapebook_{venue}")).await.ok()?;
            Some(stream.cached_info().state.last_sequence)
        })
    }

    pub fn messages(&self, venue: &str) -> Vec<Stored> {
        self.ask(async |context| {
            let stream = context.get_stream(format!("tapebook_{venue}")).await.ok()?;
            stream.cached_info().cluster.as_ref()?.leader.as_ref()?;
            let mut all = Vec::new();
            for at in 1..=stream.cached_info().state.last_sequence {
                let bytes = stream.get_raw_message(at).await.ok()?.payload;
                assert_eq!(bytes[..5], *b"TAPE\x01");
                let url = || String::from_utf8(bytes[62..bytes.len() - 4].to_vec()).unwrap();
                all.push(Stored {
                    reached: u64::from_le_bytes(bytes[14..22].try_into().unwrap()),
                    leader: (bytes[5] == 1).then(url),
                    is_later_part: bytes[5] == 3 && bytes[54..58] != [0; 4],
                });
            }
            Some(all)
        })
    }
}
