//! A program that a test has started, and that ends with the test.

use std::fs::{self, File};
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::atomic::{AtomicU16, Ordering};

use super::eventually;

pub struct Process {
    child: Child,
    log: PathBuf,
}

impl Process {
    /// All its output goes to `log`.
    pub fn start(command: &mut Command, log: &Path) -> Self {
        let file = File::create(log).unwrap();
        let child = command.stdout(file.try_clone().unwrap()).stderr(file).spawn();
        let child = child.unwrap_or_else(|cause| panic!("{:?}: {cause}", command.get_program()));
        Self { child, log: log.to_owned() }
    }

    pub fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap_or_default()
    }

    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    pub fn kill(&mut self) {
        drop(self.child.kill().and_then(|()| self.child.wait()));
    }

    pub fn is_running(&mut self) -> bool {
        self.child.try_wait().unwrap().is_none()
    }

    #[track_caller]
    pub fn ends_with(&mut self, code: i32, words: &str) {
        let status = eventually("a process to end", || self.child.try_wait().unwrap());
        let log = self.log();
        let last = log.lines().rfind(|line| line.starts_with("error")).unwrap_or_default();
        assert!(status.code() == Some(code) && last.contains(words), "{status}: {last}");
    }

    #[track_caller]
    pub fn stop(&mut self) {
        self.signal("TERM");
        self.ends_with(0, "");
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            let log = self.log();
            let lines = Vec::from_iter(log.lines());
            let end = lines[lines.len().saturating_sub(15)..].join("\n");
            eprintln!("--- {}\n{end}", self.log.display());
        }
    }
}

/// The first of `count` free ports. They are below those that the system hands out, so that a
/// server finds its own still free when it starts again.
pub fn ports(count: u16) -> u16 {
    static TAKEN: AtomicU16 = AtomicU16::new(0);
    let start = 15_000 + (std::process::id() % 40) as u16 * 400;
    eventually("free ports", || {
        let first = start + TAKEN.fetch_add(count, Ordering::Relaxed);
        let is_free = |port| TcpListener::bind(("127.0.0.1", port)).is_ok();
        (first..first + count).all(is_free).then_some(first)
    })
}
