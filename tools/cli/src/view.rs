//! `tapebook view`.

use std::io::ErrorKind;
use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use tapebook::Symbol;
use tapebook_journal::Moment;
use tapebook_text::Record;
use tapebook_view::View;

use crate::console::{Console, open_journal};
use crate::failure::{Failure, Outcome};
use crate::look_up::listed;

const DEFAULT_PORT: u16 = 8273;

#[derive(clap::Args)]
#[command(
    after_help = "The page asks for no secret, so it is served only on loopback. From another \
                        machine, forward the port with ssh -L.\n\n\
                        Examples:\n  tapebook view day1\n  \
                        tapebook view day1 --symbol ABC --port 9000"
)]
pub struct Args {
    /// The journal's folder, which may be read-only or still being written
    dir: PathBuf,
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
            place = format!("#symbol={}", utf8_percent_encode(symbol.as_str(), NON_ALPHANUMERIC));
        }
        let listener = bind(self.port)?;
        let cannot_serve = |cause| Failure::Check(format!("cannot serve the page: {cause}"));
        let url = format!("http://{}/{place}", listener.local_addr().map_err(cannot_serve)?);
        console.say(format_args!("Open {url} in a browser. Ctrl-C stops the server."));
        console.object(Record::new().text("url", &url));
        console.flush()?;
        let view = View::new(self.dir);
        let view = if self.no_index { view.without_index() } else { view };
        view.serve(listener).map_err(cannot_serve)
    }
}

fn bind(asked: Option<u16>) -> Outcome<TcpListener> {
    let (host, port) = (Ipv4Addr::LOCALHOST, asked.unwrap_or(DEFAULT_PORT));
    let bound = match TcpListener::bind((host, port)) {
        Err(cause) if asked.is_none() && cause.kind() == ErrorKind::AddrInUse => {
            TcpListener::bind((host, 0))
        }
        bound => bound,
    };
    bound.map_err(|cause| Failure::Input(format!("cannot listen on {host}:{port}: {cause}")))
}
