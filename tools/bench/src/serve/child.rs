//! The server, in a process of its own so that its memory can be read.

use std::io::{self, BufRead, BufReader};
use std::net::{Ipv4Addr, SocketAddr};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, ensure};
use tapebook::Seq;
use tapebook_journal::Journal;
use tapebook_server::{Config, Credentials, Grant, Server};
use tempfile::TempDir;

use crate::memory;

const CREDENTIALS: &str = "credentials";

/// Runs in the child: serves the journal in `dir` until standard input ends, as it does however
/// the parent goes. A `snapshot_every` of 0 leaves the default.
pub fn serve(dir: &Path, snapshot_every: u64) -> Result<()> {
    let mut config = Config::new(dir, dir.with_file_name(CREDENTIALS));
    let any_port = SocketAddr::from((Ipv4Addr::LOCALHOST, 0));
    (config.fix, config.http) = (any_port, any_port);
    // One session offers more than a participant may send by default.
    config.limits.rate = u32::MAX;
    config.options.snapshot_every = Some(snapshot_every).filter(|&every| every > 0);
    let server = Server::start(config)?;
    println!("{} {}", server.fix_address(), server.http_address());
    io::copy(&mut io::stdin(), &mut io::sink())?;
    server.stopper().stop();
    Ok(server.wait()?)
}

/// A participant that every server of the run knows.
pub struct Member {
    pub name: String,
    pub secret: String,
}

/// Makes `count` members, for the servers that are started in `scratch`.
pub fn enrol(count: usize, scratch: &Path) -> Result<Vec<Member>> {
    let credentials = Credentials::new(scratch.join(CREDENTIALS));
    let member = |number| {
        let name = format!("FIRM{number}");
        Ok(Member { secret: credentials.add(Grant::new(name.parse()?))?, name })
    };
    (0..count).map(member).collect()
}

/// A server on a new journal.
pub struct Served {
    pub fix: SocketAddr,
    pub http: SocketAddr,
    process: Child,
    journal: TempDir,
}

impl Served {
    pub fn start(scratch: &Path, snapshot_every: Option<usize>) -> Result<Self> {
        let journal = tempfile::tempdir_in(scratch)?;
        let mut command = Command::new(std::env::current_exe()?);
        command.arg("--as-server").arg(snapshot_every.unwrap_or(0).to_string());
        command.arg("--dir").arg(journal.path()).stdin(Stdio::piped()).stdout(Stdio::piped());
        let (mut process, mut line) = (command.spawn()?, String::new());
        BufReader::new(process.stdout.take().context("it is piped")?).read_line(&mut line)?;
        let (fix, http) = line.trim().split_once(' ').context("the server did not start")?;
        Ok(Self { fix: fix.parse()?, http: http.parse()?, process, journal })
    }

    pub fn snapshots(&self) -> Result<Vec<Seq>> {
        Ok(Journal::open(self.journal.path())?.snapshots().to_vec())
    }

    pub fn resident_bytes(&self) -> Result<f64> {
        Ok(memory::status_bytes(&self.process.id().to_string(), "VmRSS:")? as f64)
    }

    /// Fails unless the server ends well. Drop its clients first, or it waits for their Logouts.
    pub fn stop(mut self) -> Result<()> {
        let status = self.process.wait()?;
        ensure!(status.success(), "the server ended with {status}");
        Ok(())
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        drop(self.process.kill());
        drop(self.process.wait());
    }
}
