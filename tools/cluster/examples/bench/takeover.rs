//! The time from the end of a leader's process to the first order that another node acknowledges.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::{Outcome, ROUNDS, Scratch, median};

const PATIENCE: Duration = Duration::from_secs(30);

struct Node {
    process: Child,
    http: String,
}

impl Drop for Node {
    fn drop(&mut self) {
        drop(self.process.kill().and_then(|()| self.process.wait()));
    }
}

impl Node {
    fn start(tapebook: &str, scratch: &Scratch, dir: &Path, number: usize) -> Outcome<Self> {
        let mut process = Command::new(tapebook)
            .args(["serve", "--json", "--log", "error", "--fix", "0", "--http", "0"])
            .args(["--nats", &scratch.urls, "--venue-name", &scratch.venue])
            .arg("--journal")
            .arg(dir.join(number.to_string()))
            .arg("--credentials")
            .arg(dir.join("members"))
            .stdout(Stdio::piped())
            .spawn()?;
        let output = process.stdout.take().ok_or("it has no output")?;
        let (mut node, mut greeting) = (Self { process, http: String::new() }, String::new());
        BufReader::new(output).read_line(&mut greeting)?;
        let greeting: serde_json::Value = serde_json::from_str(&greeting)?;
        greeting["http"].as_str().ok_or("it gave no address")?.clone_into(&mut node.http);
        Ok(node)
    }

    /// Sends orders until one is answered with `status`.
    fn order_until(&self, secret: &str, status: &str) -> Outcome {
        let began = Instant::now();
        while began.elapsed() < PATIENCE {
            let id = fastrand::u64(..);
            let order = format!("order id=o{id} symbol=ABC side=buy qty=1 price=1");
            let (mut socket, mut answer) = (TcpStream::connect(&self.http)?, String::new());
            let request = format!(
                "POST /v1/commands HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\
                 Authorization: Bearer {secret}\r\nContent-Length: {}\r\n\r\n{order}",
                order.len()
            );
            socket.write_all(request.as_bytes())?;
            socket.read_to_string(&mut answer)?;
            if answer.split(' ').nth(1) == Some(status) {
                return Ok(());
            }
            sleep(Duration::from_millis(5));
        }
        Err(format!("no order was answered with {status}").into())
    }
}

pub fn run(urls: &str, tapebook: &str) -> Outcome {
    let (scratch, dir) = (Scratch::new(urls)?, tempfile::tempdir()?);
    let mut add = Command::new(tapebook);
    add.args(["credentials", "add", "ALFA", "--file"]).arg(dir.path().join("members"));
    let secret = String::from_utf8(add.output()?.stdout)?;
    let (secret, mut started) = (secret.trim(), 0);
    let mut start = || {
        started += 1;
        Node::start(tapebook, &scratch, dir.path(), started)
    };
    let mut leader = start()?;
    println!("signal  median  longest");
    for signal in ["KILL", "STOP", "TERM"] {
        let mut times = Vec::new();
        for _ in 0..ROUNDS {
            leader.order_until(secret, "200")?;
            let follower = start()?;
            follower.order_until(secret, "307")?;
            // The signal may fall anywhere between two renewals of the lease.
            let until = Instant::now() + Duration::from_millis(fastrand::u64(200..600));
            while Instant::now() < until {
                leader.order_until(secret, "200")?;
            }
            let began = Instant::now();
            let kill = format!("kill -{signal} {}", leader.process.id());
            Command::new("sh").args(["-c", &kill]).status()?;
            follower.order_until(secret, "200")?;
            times.push(began.elapsed().as_secs_f64());
            leader = follower;
        }
        let longest = times.iter().copied().fold(0.0, f64::max);
        println!("{signal:6} {:6.2}s {longest:7.2}s", median(times));
    }
    Ok(())
}
