//! A FIX 4.4 client that does as little as it can, as it shares the server's cores.

use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::sync::LazyLock;

use anyhow::{Context, Result, bail, ensure};
use memchr::memmem::Finder;
use tapebook::Side;

use super::PATIENCE;
use super::child::Member;
use super::flow::Request;
use crate::stream::Kind;

const SOH: u8 = 1;
const BEGINNING: &[u8] = b"8=FIX.4.4\x019=";
const TRAILER_LEN: usize = "10=nnn|".len();
static CL_ORD_ID: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new(b"\x0111="));
static EXEC_TYPE: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new(b"\x01150="));

/// The present, as a SendingTime.
pub fn sending_time() -> String {
    jiff::Timestamp::now().strftime("%Y%m%d-%H:%M:%S%.3f").to_string()
}

pub struct Session {
    pub socket: TcpStream,
    pub outbox: Outbox,
    pub inbox: Inbox,
}

impl Session {
    /// Each ClOrdID is `prefix` and a number.
    pub fn log_on(address: SocketAddr, member: &Member, prefix: &'static str) -> Result<Self> {
        let socket = TcpStream::connect(address)?;
        socket.set_nodelay(true)?;
        socket.set_read_timeout(Some(PATIENCE))?;
        let (sender, bytes, body) = (member.name.clone(), Vec::new(), Vec::new());
        let outbox = Outbox { sender, prefix, sent: 0, body, bytes };
        let mut session = Self { socket, outbox, inbox: Inbox::default() };
        session.outbox.start("A", &sending_time()).put("98=0\x01108=0\x01141=Y\x01554=");
        session.outbox.put(&member.secret).finish();
        session.exchange(|reply| Ok(reply == Reply::Logon)).context("the Logon failed")?;
        Ok(session)
    }

    /// Sends `request`, and waits for the report that accepts it.
    pub fn ask(&mut self, request: &Request) -> Result<()> {
        self.outbox.add(request, &sending_time());
        self.exchange(|reply| match reply {
            Reply::Report { name, .. } => Ok(name == request.name),
            _ => bail!("request {} got {reply:?}", request.name),
        })
    }

    fn exchange(&mut self, is_awaited: impl Fn(Reply) -> Result<bool>) -> Result<()> {
        self.socket.write_all(&self.outbox.bytes)?;
        self.outbox.bytes.clear();
        let (mut buffer, mut has_come) = ([0; 4096], false);
        while !has_come {
            let read = receive(&self.socket, &mut buffer)?;
            self.inbox.take(read, |reply| is_awaited(reply).map(|is_it| has_come |= is_it))?;
        }
        Ok(())
    }
}

/// One read, which fails if the server has hung up.
pub fn receive(mut socket: impl Read, buffer: &mut [u8]) -> io::Result<&[u8]> {
    match socket.read(buffer)? {
        0 => Err(io::Error::other("the server hung up")),
        read => Ok(&buffer[..read]),
    }
}

pub struct Outbox {
    sender: String,
    prefix: &'static str,
    sent: u64,
    body: Vec<u8>,
    /// Whole messages, yet to be written.
    pub bytes: Vec<u8>,
}

impl Outbox {
    pub fn add(&mut self, request: &Request, time: &str) {
        let (&Request { kind, side, symbol, order, name, ticks, qty, .. }, prefix) =
            (request, self.prefix);
        match kind {
            Kind::Add => self.start("D", time),
            Kind::Ioc => self.start("D", time).put("59=3\x01"),
            Kind::Cancel => self.start("F", time).put("41=").put(prefix).number(order).put("\x01"),
            Kind::Amend => self.start("G", time).put("41=").put(prefix).number(order).put("\x01"),
        };
        self.put("11=").put(prefix).number(name).put("\x0155=").put(symbol);
        self.put(if side == Side::Buy { "\x0154=1\x0160=" } else { "\x0154=2\x0160=" }).put(time);
        self.put("\x0138=").number(qty.into());
        if kind != Kind::Cancel {
            let (dollars, cents) = (u64::from(ticks / 100), u64::from(ticks % 100));
            self.put("\x0140=2\x0144=").number(dollars).put(if cents < 10 { ".0" } else { "." });
            self.number(cents);
        }
        self.finish();
    }

    fn start(&mut self, kind: &str, time: &str) -> &mut Self {
        self.sent += 1;
        self.body.clear();
        self.put("35=").put(kind).put("\x0149=");
        self.body.extend_from_slice(self.sender.as_bytes());
        let number = self.sent;
        self.put("\x0156=TAPEBOOK\x0134=").number(number).put("\x0152=").put(time).put("\x01")
    }

    fn put(&mut self, text: &str) -> &mut Self {
        self.body.extend_from_slice(text.as_bytes());
        self
    }

    fn number(&mut self, number: u64) -> &mut Self {
        self.put(itoa::Buffer::new().format(number))
    }

    /// Ends the last field, and frames the message.
    fn finish(&mut self) {
        self.body.push(SOH);
        let (start, mut digits) = (self.bytes.len(), itoa::Buffer::new());
        let length = digits.format(self.body.len()).as_bytes();
        for part in [BEGINNING, length, &[SOH], &self.body] {
            self.bytes.extend_from_slice(part);
        }
        let sum = self.bytes[start..].iter().fold(0, |sum: u8, &byte| sum.wrapping_add(byte));
        let [hundreds, tens, units] = [sum / 100, sum / 10 % 10, sum % 10].map(|it| b'0' + it);
        self.bytes.extend_from_slice(&[b'1', b'0', b'=', hundreds, tens, units, SOH]);
    }
}

/// A message from the server, with the number in its ClOrdID.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reply {
    Logon,
    Report {
        name: u64,
        is_fill: bool,
    },
    /// An OrderCancelReject.
    TooLate {
        name: u64,
    },
}

/// The start of a message whose end has not come.
#[derive(Default)]
pub struct Inbox(Vec<u8>);

impl Inbox {
    /// Shows `visit` each message that `bytes` complete. A rejection or a Logout is an error.
    pub fn take(&mut self, bytes: &[u8], mut visit: impl FnMut(Reply) -> Result<()>) -> Result<()> {
        self.0.extend_from_slice(bytes);
        let mut rest = &self.0[..];
        while let Some((message, after)) = next_body(rest) {
            let text = || String::from_utf8_lossy(message).replace('\x01', "|");
            visit(reply(message).with_context(|| format!("the server sent {}", text()))?)?;
            rest = after;
        }
        let taken = self.0.len() - rest.len();
        ensure!(rest.len() < 1 << 16, "the server sent no end to a message");
        self.0.drain(..taken);
        Ok(())
    }
}

/// The first message from its MsgType on, if it is whole, and what follows it.
fn next_body(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (length, rest) = number(bytes.strip_prefix(BEGINNING)?)?;
    rest.split_at_checked(length as usize + TRAILER_LEN)
}

/// The digits of the value at the start of `bytes`, and the fields after it.
fn number(bytes: &[u8]) -> Option<(u64, &[u8])> {
    let end = bytes.iter().position(|&byte| byte == SOH)?;
    let digits = bytes[..end].iter().filter(|byte| byte.is_ascii_digit());
    Some((digits.fold(0, |number, digit| 10 * number + u64::from(digit - b'0')), &bytes[end + 1..]))
}

fn reply(body: &[u8]) -> Option<Reply> {
    let after = |tag: &Finder<'_>| body.get(tag.find(body)? + tag.needle().len()..);
    let name = || Some(number(after(&CL_ORD_ID)?)?.0);
    match body.get(..5)? {
        b"35=A\x01" => Some(Reply::Logon),
        b"35=9\x01" => Some(Reply::TooLate { name: name()? }),
        b"35=8\x01" => {
            let kind = *after(&EXEC_TYPE)?.first().filter(|&&kind| kind != b'8')?;
            Some(Reply::Report { name: name()?, is_fill: kind == b'F' })
        }
        _ => None,
    }
}
