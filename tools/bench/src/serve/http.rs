//! An HTTP client on one connection that is kept alive.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};

use anyhow::{Context, Result, ensure};

use super::PATIENCE;
use super::child::Member;
use super::flow::Request;
use crate::stream::Kind;

pub struct Client {
    socket: BufReader<TcpStream>,
    headers: String,
}

impl Client {
    /// The server closes a connection that is idle for five seconds.
    pub fn connect(address: SocketAddr, member: &Member) -> Result<Self> {
        let socket = TcpStream::connect(address)?;
        socket.set_nodelay(true)?;
        socket.set_read_timeout(Some(PATIENCE))?;
        let headers = format!("Host: {address}\r\nAuthorization: Bearer {}", member.secret);
        Ok(Self { socket: BufReader::new(socket), headers })
    }

    /// Sends `request`, and waits for the events that accept it.
    pub fn ask(&mut self, request: &Request) -> Result<()> {
        let &Request { kind, side, symbol, order, ticks, qty, .. } = request;
        let terms = format!(r#""qty":{qty},"price":{}.{:02}"#, ticks / 100, ticks % 100);
        let new = format!(r#""type":"order","symbol":"{symbol}","side":"{side}",{terms}"#);
        let fields = match kind {
            Kind::Add => new,
            Kind::Ioc => format!(r#"{new},"tif":"ioc""#),
            Kind::Cancel => r#""type":"cancel""#.to_owned(),
            Kind::Amend => format!(r#""type":"amend",{terms}"#),
        };
        let answer = self.call("POST", "/v1/commands", &format!(r#"{{{fields},"id":{order}}}"#))?;
        ensure!(!answer.contains("rejected"), "{fields} got {answer}");
        Ok(())
    }

    pub fn get(&mut self, path: &str) -> Result<String> {
        self.call("GET", path, "")
    }

    /// A value from `/metrics`. A counter that has counted nothing is not shown, and is 0.
    pub fn metric(&mut self, name: &str) -> Result<usize> {
        let text = self.get("/metrics")?;
        let mut lines = text.lines().filter_map(|line| line.strip_prefix("tapebook_"));
        let value = lines.find_map(|line| line.strip_prefix(name)?.strip_prefix(' '));
        Ok(value.unwrap_or("0").parse()?)
    }

    pub fn snapshots(&mut self) -> Result<usize> {
        self.metric(r#"snapshots_total{outcome="written"}"#)
    }

    fn call(&mut self, method: &str, path: &str, body: &str) -> Result<String> {
        let (headers, length) = (&self.headers, body.len());
        let request = format!(
            "{method} {path} HTTP/1.1\r\n{headers}\r\nContent-Length: {length}\r\n\r\n{body}"
        );
        self.socket.get_mut().write_all(request.as_bytes())?;
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            ensure!(self.socket.read_line(&mut head)? > 0, "the server hung up");
        }
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
        let mut body = vec![0; length.context("the answer has no length")?.parse()?];
        self.socket.read_exact(&mut body)?;
        let body = String::from_utf8(body)?;
        ensure!(head.starts_with("HTTP/1.1 200"), "{path} got {head}{body}");
        Ok(body)
    }
}
