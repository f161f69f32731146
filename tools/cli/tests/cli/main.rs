//! The binary, as its users run it.

mod backtest;
mod bad_input;
mod completions;
mod depository;
mod depository_server;
mod equities;
mod examples;
mod explain;
mod export;
mod interruptions;
mod manual;
mod operating;
mod options;
mod reading;
mod real_data;
mod serve;
mod upkeep;
mod view;
mod whatif;
mod whatif_feed;

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// A scratch folder to run the binary in.
struct Desk(TempDir);

struct Ran {
    code: i32,
    out: String,
    err: String,
}

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(name), content).unwrap();
        self
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tapebook"));
        command.args(line.split(' ')).current_dir(&self.0);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn start(&self, line: &str) -> Child {
        self.command(line).spawn().unwrap()
    }

    fn run(&self, line: &str) -> Ran {
        Ran::of(self.start(line))
    }

    /// Runs with a little `input`.
    fn pipe(&self, input: &str, line: &str) -> Ran {
        let child = self.start(line);
        // It may have refused to start, and gone.
        let _ = child.stdin.as_ref().unwrap().write_all(input.as_bytes());
        Ran::of(child)
    }

    #[track_caller]
    fn ok(&self, line: &str) -> String {
        self.run(line).ok()
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --json"))).unwrap()
    }
}

impl Ran {
    fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code().unwrap(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    #[track_caller]
    fn ok(self) -> String {
        assert_eq!(self.code, 0, "{}", self.err);
        self.out
    }

    #[track_caller]
    fn fails(self, code: i32, cause: &str) -> String {
        assert!(self.code == code && self.err.contains(cause), "{}: {}", self.code, self.err);
        self.out
    }
}

fn objects(lines: &str) -> Vec<Value> {
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Seeded orders that rest, trade and are cancelled, a millisecond apart.
fn orders(count: u64) -> String {
    let mut rng = fastrand::Rng::with_seed(count);
    let line = |n: u64| {
        let (time, side) = (1_709_303_400_000 + n, if rng.bool() { "buy" } else { "sell" });
        let (qty, price) = (rng.u32(1..100), rng.u32(95..105));
        match n % 4 {
            3 => format!("cancel time={time} participant=A id={}\n", n - 2),
            _ => format!(
                "order time={time} participant=A id={n} symbol=ABC side={side} qty={qty} price={price}\n"
            ),
        }
    };
    (0..count).map(line).collect()
}
