//! What a server is told.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

use tapebook_cluster::{ClusterError, Settings};
use tapebook_journal::Options;

/// A server's files, addresses and limits.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// The journal's folder, which is made if need be.
    pub journal: PathBuf,
    /// How the journal is kept.
    pub options: Options,
    /// A venue file. What differs from the journal is journaled, unless this same file already was.
    pub venue: Option<PathBuf>,
    /// The [`Credentials`](crate::Credentials) file. It is read again whenever it changes.
    pub credentials: PathBuf,
    /// Where FIX is accepted. The default is port 9878 on loopback.
    pub fix: SocketAddr,
    /// Where HTTP is served. The default is port 8080 on loopback.
    pub http: SocketAddr,
    /// With this, both ports speak only TLS.
    pub tls: Option<Tls>,
    /// What one client may ask of it.
    pub limits: Limits,
    /// With this, the server is one node of a replicated venue.
    pub cluster: Option<Settings>,
    /// The URL that the other nodes send clients to while this one leads. The default is made from
    /// the HTTP address.
    pub advertise: Option<String>,
}

impl Config {
    /// The defaults, on loopback.
    pub fn new(journal: impl Into<PathBuf>, credentials: impl Into<PathBuf>) -> Self {
        Self {
            journal: journal.into(),
            options: Options::default(),
            venue: None,
            credentials: credentials.into(),
            fix: (Ipv4Addr::LOCALHOST, 9878).into(),
            http: (Ipv4Addr::LOCALHOST, 8080).into(),
            tls: None,
            limits: Limits::default(),
            cluster: None,
            advertise: None,
        }
    }

    /// Checks the settings of a node, before any file is made.
    pub(crate) fn check_cluster(&self) -> Result<(), ClusterError> {
        let Some(settings) = &self.cluster else { return Ok(()) };
        let is_url = |url: &str| {
            let rest = url.strip_prefix("http://").or(url.strip_prefix("https://"));
            let is_plain = |byte: u8| byte.is_ascii_graphic() && !b"@?#".contains(&byte);
            rest.is_some_and(|it| !it.is_empty() && !it.starts_with('/') && it.len() <= 255)
                && url.bytes().all(is_plain)
        };
        let why = match &self.advertise {
            Some(url) if !is_url(url) => "the URL to advertise is not like https://HOST:PORT",
            None if self.http.ip().is_unspecified() => {
                "a node that listens on every address must be told which URL to advertise"
            }
            _ => return settings.check(),
        };
        Err(ClusterError::Settings(why.to_owned()))
    }
}

/// A certificate and its key.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tls {
    /// A PEM file with the certificate, and then those that vouch for it.
    pub certificate: PathBuf,
    /// A PEM file with the private key.
    pub key: PathBuf,
}

impl Tls {
    /// The two PEM files.
    pub fn new(certificate: impl Into<PathBuf>, key: impl Into<PathBuf>) -> Self {
        Self { certificate: certificate.into(), key: key.into() }
    }
}

/// The bounds on clients.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The bytes in a FIX message or a command over HTTP. The default is 16 KiB, and the most 64.
    pub message_bytes: usize,
    /// One participant's messages a second, over all its connections. The default is 100,000.
    pub rate: u32,
    /// The connections on each port. The default is 2,048.
    pub connections: usize,
    /// The time to log on, or to send an HTTP request. The default is five seconds.
    pub logon: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        let logon = Duration::from_secs(5);
        Self { message_bytes: 16 << 10, rate: 100_000, connections: 2_048, logon }
    }
}
