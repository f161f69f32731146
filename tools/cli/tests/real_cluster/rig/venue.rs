//! The nodes of one venue, each a `tapebook serve`.

use std::collections::BTreeMap;
use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::path::PathBuf;
use std::process::Command;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;

use super::nats::Nats;
use super::process::{Process, ports};
use super::{PATIENCE, eventually};

pub struct Venue {
    /// By the names of their journals.
    nodes: BTreeMap<&'static str, Node>,
    pub name: &'static str,
    pub urls: String,
    /// The secrets of OPS, an operator, and of ALFA.
    pub ops: String,
    pub alfa: String,
    /// Where clients may find a node.
    pub addresses: Arc<Mutex<Vec<String>>>,
    dir: TempDir,
}

pub struct Node {
    pub process: Process,
    pub http: String,
    pub fix: String,
}

impl Venue {
    pub fn new(nats: &Nats, name: &'static str) -> Self {
        let (nodes, ops, alfa, addresses) = Default::default();
        let (urls, dir) = (nats.urls(), tempfile::tempdir().unwrap());
        let mut venue = Self { nodes, name, urls, ops, alfa, addresses, dir };
        venue.ops = venue.run("credentials add OPS --file members --operator").trim().to_owned();
        venue.alfa = venue.run("credentials add ALFA --file members").trim().to_owned();
        venue
    }

    /// With the nodes `a`, which was the first to lead, and `b`.
    pub fn of_two(nats: &Nats, name: &'static str) -> Self {
        let mut venue = Self::new(nats, name);
        venue.start("a");
        venue.leader();
        venue.start("b");
        venue
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tapebook"));
        command.args(line.split_whitespace()).current_dir(&self.dir);
        command
    }

    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        let ran = self.command(line).output().unwrap();
        assert!(ran.status.success(), "{line}: {}", String::from_utf8_lossy(&ran.stderr));
        String::from_utf8(ran.stdout).unwrap()
    }

    pub fn verify(&self, journal: &str) -> Value {
        serde_json::from_str(&self.run(&format!("verify {journal} --json"))).unwrap()
    }

    pub fn start(&mut self, journal: &'static str) -> &mut Process {
        self.start_with(journal, &self.urls.clone(), "")
    }

    /// Each process has new ports, so that its URL tells it from all others.
    pub fn start_with(&mut self, journal: &'static str, urls: &str, more: &str) -> &mut Process {
        let gone = self.nodes.remove(journal).map(|node| node.http);
        let port = ports(2);
        let (http, fix) = (format!("127.0.0.1:{port}"), format!("127.0.0.1:{}", port + 1));
        let mut serve = self.command(&format!(
            "serve --journal {journal} --credentials members --http {http} --fix {fix} \
             --nats {urls} --venue-name {} {more}",
            self.name
        ));
        let mut process = Process::start(&mut serve, &self.path(&format!("{journal}.log")));
        eventually("a node to start", || {
            (process.log().contains("viewer") || !process.is_running()).then_some(())
        });
        let mut addresses = self.addresses.lock().unwrap();
        addresses.retain(|it| Some(it) != gone.as_ref());
        addresses.push(http.clone());
        &mut self.nodes.entry(journal).or_insert(Node { process, http, fix }).process
    }

    pub fn node(&mut self, journal: &str) -> &mut Node {
        self.nodes.get_mut(journal).unwrap()
    }

    pub fn running(&mut self) -> Vec<&'static str> {
        let nodes = self.nodes.iter_mut();
        nodes.filter_map(|(&name, node)| node.process.is_running().then_some(name)).collect()
    }

    pub fn get(&self, journal: &str, path: &str) -> Option<(u16, Value)> {
        request(&self.nodes[journal].http, &self.ops, path, "", Duration::from_secs(2)).ok()
    }

    pub fn post(&self, journal: &str, command: &str) -> (u16, Value) {
        request(&self.nodes[journal].http, &self.ops, "/v1/commands", command, PATIENCE).unwrap()
    }

    /// Gives `command` to whichever node takes it.
    pub fn give(&mut self, command: &str) -> Value {
        eventually("a command to be taken", || {
            let leader = self.leader();
            Some(self.post(leader, command)).filter(|it| it.0 == 200).map(|it| it.1)
        })
    }

    pub fn leader(&mut self) -> &'static str {
        eventually("a leader", || {
            let leads = |it: (u16, Value)| it.1["role"] == "leader";
            self.running().into_iter().find(|node| self.get(node, "/health").is_some_and(leads))
        })
    }

    /// Waits until all running nodes show one state, and returns it.
    pub fn agreed(&mut self) -> Value {
        eventually("the nodes to agree", || {
            let statuses = self.running().into_iter().map(|node| self.get(node, "/v1/status"));
            let statuses = statuses.map(|it| Some(it?.1)).collect::<Option<Vec<_>>>()?;
            let is_same = |key| statuses.iter().all(|it| it[key] == statuses[0][key]);
            let leaders = statuses.iter().filter(|it| it["role"] == "leader").count();
            (leaders == 1 && is_same("head_hash") && is_same("state_hash"))
                .then(|| statuses[0].clone())
        })
    }
}

/// A GET, or a POST if there is a body.
pub fn request(
    address: &str,
    secret: &str,
    path: &str,
    body: &str,
    patience: Duration,
) -> io::Result<(u16, Value)> {
    let (mut socket, mut answer) = (TcpStream::connect(address)?, String::new());
    socket.set_read_timeout(Some(patience))?;
    let (method, length) = (if body.is_empty() { "GET" } else { "POST" }, body.len());
    let request = format!(
        "{method} {path} HTTP/1.1\r\nHost: {address}\r\nConnection: close\r\n\
         Authorization: Bearer {secret}\r\nContent-Length: {length}\r\n\r\n{body}"
    );
    socket.write_all(request.as_bytes())?;
    socket.read_to_string(&mut answer)?;
    let (head, body) = answer.split_once("\r\n\r\n").ok_or(io::ErrorKind::UnexpectedEof)?;
    Ok((head[9..12].parse().unwrap(), serde_json::from_str(body)?))
}
