//! One journal on several machines, through a stream of NATS JetStream.
//!
//! The leader publishes each frame with the sequence number that it expects the stream to end at,
//! so a node that has been replaced can add nothing. Every node appends to its own journal only
//! what the stream already holds. A lease says who should lead, and no promise rests on it.
//!
//! ```no_run
//! use tapebook_cluster::{Cluster, Role, Settings};
//! use tapebook_journal::live::Recorder;
//! use tapebook_journal::{Options, disk::OsDisk};
//!
//! let (recorder, mut mirror) = Recorder::open(OsDisk::new("day1"), Options::default())?;
//! let settings = Settings::new("nats://a:4222,nats://b:4222,nats://c:4222")?;
//! let mut cluster = Cluster::join(settings, "https://a:8443", "day1", recorder)?;
//! if cluster.role()? == Role::Leader {
//!     while mirror.fold_frame(|_| {})? {}
//!     let composer = mirror.composer()?;
//!     let is_durable = cluster.commit(composer.finish()).is_ok();
//! }
//! cluster.close()?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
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

pub use cluster::{Cluster, Deposed, Role};
pub use error::ClusterError;
pub use settings::{Login, Settings};
