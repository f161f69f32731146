//! One journal on several machines, through a stream of NATS JetStream.
//!
//! The leader publishes each frame with the sequence number that it expects the stream to end at,
//! so a node that has been replaced can add nothing. Every node appends to its own journal only
//! what the stream already holds. A lease says who should lead, and no promise rests on it.
//!
//! A program runs a node by giving [`Settings`] to `tapebook-server`, as its `Config::cluster`.
//!
//! ```
//! use tapebook_cluster::{Login, Settings};
//!
//! let mut settings = Settings::new("tls://a:4222,tls://b:4222,tls://c:4222")?;
//! settings.venue = "options".to_owned();
//! settings.login = Some(Login::File("node.creds".into()));
//! # Ok::<(), tapebook_cluster::ClusterError>(())
//! ```

#![forbid(unsafe_code)]

mod cluster;
mod cursor;
mod error;
mod jetstream;
mod lease;
mod local;
mod message;
mod node;
mod place;
mod publish;
mod settings;
#[cfg(test)]
mod simulation;
mod store;

#[doc(hidden)] // For the server. Any release may change them.
pub use cluster::{Cluster, Deposed, Role};
pub use error::ClusterError;
pub use settings::{Login, Settings};
