//! A venue on the network: FIX order entry, HTTP, and live market data.
//!
//! ```
//! use tapebook_server::{Config, Credentials, Grant, Server};
//!
//! # let dir = tempfile::tempdir()?;
//! # let (journal, file) = (dir.path().join("day1"), dir.path().join("credentials"));
//! let secret = Credentials::new(&file).add(Grant::new("ALFA".parse()?))?;
//! let mut config = Config::new(journal, file);
//! (config.fix, config.http) = ("127.0.0.1:0".parse()?, "127.0.0.1:0".parse()?);
//! let server = Server::start(config)?;
//! println!("POST to http://{}/v1/commands with {secret}", server.http_address());
//! server.stopper().stop();
//! server.wait()?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod access;
mod config;
mod disclosure;
mod error;
mod fix;
mod http;
mod hub;
mod metrics;
mod reading;
mod sequencer;
mod server;

pub use access::credentials::{Credentials, Grant};
pub use config::{Config, Limits, Tls};
pub use error::ServerError;
pub use server::{Server, Stopper};
