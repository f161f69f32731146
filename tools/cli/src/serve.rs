//! `tapebook serve`.

use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use tapebook_cluster::{Login, Settings};
use tapebook_journal::Hash;
use tapebook_server::{Config, Limits, Server, Tls};
use tapebook_text::{Record, parse_length};
use tracing::level_filters::LevelFilter;

use crate::console::{Console, tell};
use crate::failure::{Failure, Outcome};

const EXAMPLES: &str = "\
Examples:
  SECRET=$(tapebook credentials add OPS --file members --operator)
  tapebook serve --journal day1 --credentials members
  curl -H \"Authorization: Bearer $SECRET\" -d 'halt symbol=ABC reason=news' localhost:8080/v1/commands

This product includes software developed by quickfixengine.org (http://www.quickfixengine.org/).";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The journal's folder, which is made if need be
    #[arg(long, value_name = "DIR")]
    journal: PathBuf,
    /// The venue's settings, instruments and participants, as TOML. What differs is journaled first
    #[arg(long, value_name = "FILE")]
    venue: Option<PathBuf>,
    /// The file that `tapebook credentials` keeps
    #[arg(long, value_name = "FILE")]
    credentials: PathBuf,
    /// Where to accept FIX [default: 127.0.0.1:9878]
    #[arg(long, value_name = "ADDR", value_parser = address)]
    fix: Option<SocketAddr>,
    /// Where to serve HTTP [default: 127.0.0.1:8080]
    #[arg(long, value_name = "ADDR", value_parser = address)]
    http: Option<SocketAddr>,
    /// Speak only TLS on both ports, with this PEM certificate chain
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The certificate's private key, as PEM
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// The most messages a second from one participant
    #[arg(long, value_name = "N", default_value_t = Limits::default().rate)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    max_rate: u32,
    /// The most connections on each port
    #[arg(long, value_name = "N", default_value_t = Limits::default().connections as u32)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    max_connections: u32,
    /// The most bytes in a message
    #[arg(long, value_name = "N", default_value_t = Limits::default().message_bytes as u32)]
    #[arg(value_parser = clap::value_parser!(u32).range(512..=65_536))]
    max_message: u32,
    /// The time to log on, or to send an HTTP request
    #[arg(long, value_name = "LENGTH", default_value = "5s", value_parser = logon_timeout)]
    logon_timeout: Duration,
    /// What is logged to standard error: off, error, warn, info or debug
    #[arg(long, value_name = "LEVEL", default_value = "info")]
    log: LevelFilter,
    #[command(flatten)]
    cluster: ClusterArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Replication")]
struct ClusterArgs {
    /// Be one node of a venue that is replicated through these NATS servers. It logs in as a URL
    /// says, or with NATS_USER and NATS_PASSWORD, or NATS_TOKEN
    // It is read later, as clap would quote a bad value with its password.
    #[arg(long, value_name = "URL,...")]
    nats: Option<String>,
    /// Which venue on those servers
    #[arg(long, value_name = "NAME", requires = "nats", default_value = Settings::DEFAULT_VENUE)]
    venue_name: String,
    /// Where the other nodes send clients while this one leads [default: the HTTP address]
    #[arg(long, value_name = "URL", requires = "nats")]
    advertise: Option<String>,
    /// Copy the journal, which has this head hash, to an empty stream
    #[arg(long, value_name = "HASH", requires = "nats")]
    seed: Option<Hash>,
    /// Log in to NATS with this .creds file
    #[arg(long, value_name = "FILE", requires = "nats")]
    nats_creds: Option<PathBuf>,
    /// Speak TLS to NATS, and trust these PEM certificates
    #[arg(long, value_name = "FILE", requires = "nats")]
    nats_ca: Option<PathBuf>,
    /// Show NATS this PEM certificate
    #[arg(long, value_name = "FILE", requires_all = ["nats", "nats_key"])]
    nats_cert: Option<PathBuf>,
    /// That certificate's private key, as PEM
    #[arg(long, value_name = "FILE", requires = "nats_cert")]
    nats_key: Option<PathBuf>,
}

impl ClusterArgs {
    fn add_to(self, config: &mut Config) -> Outcome {
        let Some(urls) = self.nats else { return Ok(()) };
        let mut settings = Settings::new(&urls).map_err(Failure::input)?;
        let variable = |name| std::env::var(name).ok().filter(|it| !it.is_empty());
        let password = variable("NATS_USER").zip(variable("NATS_PASSWORD"));
        settings.login = (self.nats_creds.map(Login::File).or(settings.login))
            .or(password.map(|(user, password)| Login::Password(user, password)))
            .or(variable("NATS_TOKEN").map(Login::Token));
        (settings.venue, settings.seed) = (self.venue_name, self.seed);
        settings.authorities = self.nats_ca;
        settings.certificate = self.nats_cert.zip(self.nats_key);
        (config.cluster, config.advertise) = (Some(settings), self.advertise);
        Ok(())
    }
}

/// A port alone is on loopback.
fn address(text: &str) -> Result<SocketAddr, String> {
    let port = text.trim_start_matches(':').parse::<u16>();
    let found =
        port.map_or_else(|_| text.to_socket_addrs(), |it| ("127.0.0.1", it).to_socket_addrs());
    let first = found.ok().and_then(|all| all.min_by_key(SocketAddr::is_ipv6));
    first.ok_or_else(|| "expected an address and a port, such as 127.0.0.1:8080".to_owned())
}

fn logon_timeout(text: &str) -> Result<Duration, String> {
    let length = parse_length(text).map_err(|error| error.to_string())?;
    let is_usable = !length.is_zero() && length.as_secs() <= 3_600;
    is_usable.then_some(length).ok_or_else(|| "expected over 0, and at most an hour".to_owned())
}

/// The usual port, or any if another program has that.
fn or_any(usual: SocketAddr) -> SocketAddr {
    if TcpListener::bind(usual).is_ok() {
        return usual;
    }
    tell("warning", format_args!("{usual} is taken, so another port is used"));
    SocketAddr::new(usual.ip(), 0)
}

impl Args {
    pub fn run(self, console: &mut Console) -> Outcome {
        let logs = tracing_subscriber::fmt().with_writer(std::io::stderr).with_target(false);
        logs.with_max_level(self.log).log_internal_errors(false).init();
        let mut config = Config::new(self.journal, self.credentials);
        config.venue = self.venue;
        self.cluster.add_to(&mut config)?;
        config.fix = self.fix.unwrap_or_else(|| or_any(config.fix));
        config.http = self.http.unwrap_or_else(|| or_any(config.http));
        config.tls = self.tls_cert.zip(self.tls_key).map(|(chain, key)| Tls::new(chain, key));
        let limits = &mut config.limits;
        (limits.rate, limits.connections) = (self.max_rate, self.max_connections as usize);
        (limits.message_bytes, limits.logon) = (self.max_message as usize, self.logon_timeout);
        let scheme = if config.tls.is_some() { "https" } else { "http" };

        let server = Server::start(config)?;
        let mut signals = Signals::new([SIGTERM, SIGINT])
            .map_err(|cause| Failure::Check(format!("cannot listen for signals: {cause}")))?;
        let stopper = server.stopper();
        std::thread::spawn(move || {
            let mut signals = signals.forever();
            signals.next();
            tracing::info!("stopping; a second signal ends the process at once");
            stopper.stop();
            signals.next();
            std::process::exit(1);
        });

        let (fix, http) = (server.fix_address(), server.http_address());
        console.row("FIX", fix);
        console.row("HTTP", format_args!("{scheme}://{http}"));
        console.row("viewer", format_args!("{scheme}://{http}/view/"));
        console.object(Record::new().text("fix", fix).text("http", http));
        // A venue does not close because nobody reads its greeting.
        drop(console.flush());
        Ok(server.wait()?)
    }
}
