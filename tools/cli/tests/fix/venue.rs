//! `tapebook serve` in a scratch folder.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use serde_json::Value;
use tapebook::Capacity;
use tapebook_server::{Credentials, Grant};
use tempfile::TempDir;

use crate::client::Client;
use crate::{PATIENCE, until};

const FILE: &str = r#"
[[instrument]]
symbol = "ABC"
tick = "0.01"

[[instrument]]
symbol = "XYZ"
maker_fee = "-0.002"
taker_fee = "0.003"

[[instrument]]
symbol = "CALL"
reopening_call = "1ms"
"#;

pub struct Venue {
    pub fix: SocketAddr,
    pub http: SocketAddr,
    pub secrets: HashMap<&'static str, String>,
    process: Option<Child>,
    dir: TempDir,
}

impl Venue {
    /// ALFA has every capacity, BETA the usual ones, and CUST only `customer`. OPS is an operator.
    pub fn new() -> Self {
        let dir = tempfile::tempdir().unwrap();
        fs::write(dir.path().join("venue.toml"), FILE).unwrap();
        let secrets = HashMap::from(["ALFA", "BETA", "CUST", "OPS"].map(|name| {
            let mut grant = Grant::new(name.parse().unwrap());
            match name {
                "ALFA" => grant.capacities.push(Capacity::Customer),
                "CUST" => grant.capacities = vec![Capacity::Customer],
                _ => grant.is_operator = name == "OPS",
            }
            (name, Credentials::new(dir.path().join("members")).add(grant).unwrap())
        }));
        let any = "127.0.0.1:0".parse().unwrap();
        Self { fix: any, http: any, secrets, process: None, dir }
    }

    pub fn open(flags: &str) -> Self {
        let mut venue = Self::new();
        venue.start(flags);
        venue
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tapebook"));
        command.args(line.split_whitespace()).current_dir(&self.dir);
        command
    }

    pub fn start(&mut self, flags: &str) {
        self.start_by(self.command(""), flags);
    }

    /// On a disk that is full once a file has so many blocks of 512 bytes.
    pub fn start_cramped(&mut self, blocks: u32) {
        let (mut shell, script) = (Command::new("sh"), "trap '' XFSZ; ulimit -f $0; exec \"$@\"");
        shell.args(["-c", script, &blocks.to_string(), env!("CARGO_BIN_EXE_tapebook")]);
        shell.current_dir(&self.dir);
        self.start_by(shell, "");
    }

    fn start_by(&mut self, mut command: Command, flags: &str) {
        let log = File::options().create(true).append(true).open(self.path("log")).unwrap();
        let files = "--journal tape --credentials members --venue venue.toml";
        let line = format!("serve {files} --fix 0 --http 0 --json --log debug {flags}");
        command.args(line.split_whitespace());
        let child = command.stdout(Stdio::piped()).stderr(log).spawn().unwrap();
        let (out, mut greeting) = (self.process.insert(child).stdout.take(), String::new());
        BufReader::new(out.unwrap()).read_line(&mut greeting).unwrap();
        let ports: Value = serde_json::from_str(&greeting).expect("it did not start");
        [self.fix, self.http] =
            ["fix", "http"].map(|it| ports[it].as_str().unwrap().parse().unwrap());
    }

    /// `kill -9`.
    pub fn kill(&mut self) {
        if let Some(mut child) = self.process.take() {
            drop((child.kill(), child.wait()));
        }
    }

    /// Sends SIGTERM, runs `meanwhile`, and waits for a clean exit.
    pub fn terminate(&mut self, meanwhile: impl FnOnce()) {
        let child = self.process.as_mut().unwrap();
        let kill = Command::new("sh").args(["-c", &format!("kill {}", child.id())]).status();
        assert!(kill.unwrap().success());
        meanwhile();
        assert!(until("an exit", || child.try_wait().unwrap()).success());
        self.process = None;
    }

    pub fn client(&self, version: &'static str, name: &str) -> Client {
        Client::new(version, name, &self.secrets[name])
    }

    #[track_caller]
    pub fn log_on(&self, version: &'static str, name: &str) -> Client {
        let mut client = self.client(version, name);
        client.log_on(self.fix, "");
        client
    }

    #[track_caller]
    pub fn drop_copy(&self, version: &'static str, name: &str) -> Client {
        let mut client = self.client(version, name);
        client.target = "TAPEBOOK-COPY";
        client.log_on(self.fix, "");
        client
    }

    /// An operator's request, which must succeed.
    #[track_caller]
    pub fn request(&self, line: &str, body: &str) -> String {
        let (mut stream, mut answer) = (TcpStream::connect(self.http).unwrap(), String::new());
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        let request = format!(
            "{line} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\
             Authorization: Bearer {}\r\nContent-Length: {}\r\n\r\n{body}",
            self.secrets["OPS"],
            body.len()
        );
        stream.write_all(request.as_bytes()).unwrap();
        stream.read_to_string(&mut answer).unwrap();
        assert!(answer.starts_with("HTTP/1.1 200"), "{answer}");
        answer
    }

    /// A command over HTTP, which must not be rejected.
    #[track_caller]
    pub fn post(&self, command: &str) {
        let answer = self.request("POST /v1/commands", command);
        assert!(!answer.contains("rejected"), "{answer}");
    }

    /// Waits until the server has turned somebody away for this reason.
    #[track_caller]
    pub fn await_refusal(&self, reason: &str) {
        let counts = |line: &str| line.contains(reason) && !line.ends_with(" 0");
        until(reason, || self.request("GET /metrics", "").lines().any(counts).then_some(()));
    }

    /// Runs another subcommand, and returns the objects that it prints.
    #[track_caller]
    pub fn run(&self, line: &str) -> Vec<Value> {
        let ran = self.command(line).arg("--json").output().unwrap();
        assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
        serde_json::Deserializer::from_slice(&ran.stdout).into_iter().map(Result::unwrap).collect()
    }

    /// Appends commands while the server is down.
    pub fn append(&self, commands: &str) {
        fs::write(self.path("commands.txt"), commands).unwrap();
        self.run("run commands.txt --journal tape");
    }

    /// The journal's events of one type.
    pub fn events(&self, kind: &str) -> Vec<Value> {
        self.run("replay tape").into_iter().filter(|event| event["type"] == kind).collect()
    }
}

impl Drop for Venue {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            eprintln!("{}", fs::read_to_string(self.path("log")).unwrap_or_default());
        }
    }
}
