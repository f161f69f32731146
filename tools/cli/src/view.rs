//! `tapebook view`.

use std::io::ErrorKind;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::path::PathBuf;

use tapebook::Symbol;
use tapebook_journal::Moment;
use tapebook_text::Record;

use crate::console::{Console, open_journal};
use crate::failure::{Failure, Outcome};
use crate::look_up::listed;

const DEFAULT_PORT: u16 = 8273;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tapebook view day1\n  \
                        tapebook view day1 --symbol ABC --port 9000")]
pub struct Args {
    /// The journal's folder, which may be read-only or still being written
    dir: PathBuf,
    /// The loopback address and port to serve on
    #[arg(long, value_name = "ADDR", conflicts_with = "port")]
    listen: Option<SocketAddr>,
    /// The port on 127.0.0.1 [default: 8273, or any free one if that is taken]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// The instrument to open on
    #[arg(long, value_name = "S")]
    symbol: Option<Symbol>,
    /// Search the journal itself, and write nothing to its folder
    #[arg(long)]
    no_index: bool,
}

impl Args {
    pub fn run(self, console: &mut Console) -> Outcome {
        let journal = open_journal(&self.dir)?;
        let mut place = String::new();
        if let Some(symbol) = &self.symbol {
            listed(&journal.state_at(Moment::End)?.state, symbol)?;
            place = format!("#symbol={}", percent_encoded(symbol.as_str()));
        }
        let listener = bind(self.listen.or(self.port.map(on_loopback)))?;
        let cannot_serve = |cause| Failure::Check(format!("cannot serve the page: {cause}"));
        let url = format!("http://{}/{place}", listener.local_addr().map_err(cannot_serve)?);
        console.say(format_args!("Open {url} in a browser. Ctrl-C stops the server."));
        console.object(Record::new().text("url", &url));
        console.flush()?;
        let router = match self.no_index {
            true => tapebook_view::router_without_index(self.dir),
            false => tapebook_view::router(self.dir),
        };
        tapebook_view::serve(listener, router).map_err(cannot_serve)
    }
}

fn on_loopback(port: u16) -> SocketAddr {
    (Ipv4Addr::LOCALHOST, port).into()
}

fn bind(asked: Option<SocketAddr>) -> Outcome<TcpListener> {
    let address = asked.unwrap_or(on_loopback(DEFAULT_PORT));
    if !address.ip().is_loopback() {
        return Err(Failure::Input(format!(
            "--listen {address}: the page asks for no secret, so it is served only on loopback, \
             such as 127.0.0.1:{DEFAULT_PORT}; from another machine, forward the port with ssh -L"
        )));
    }
    let bound = match TcpListener::bind(address) {
        Err(cause) if asked.is_none() && cause.kind() == ErrorKind::AddrInUse => {
            TcpListener::bind(on_loopback(0))
        }
        bound => bound,
    };
    bound.map_err(|cause| Failure::Input(format!("cannot listen on {address}: {cause}")))
}

fn percent_encoded(text: &str) -> String {
    let encode = |byte: u8| match byte.is_ascii_alphanumeric() {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    text.bytes().map(encode).collect()
}
