//! A [`Venue`](crate::Venue) taken apart, for a server that must never pause or that replicates.
//!
//! A [`Composer`] applies commands and seals them into [`Frame`]s. The [`Recorder`] makes frames
//! durable, whoever composed them. The [`Mirror`] folds what is durable a second time, on a thread
//! of its own, and so can answer questions and take snapshots while the composer goes on.
//!
//! ```
//! use tapebook::{Action, Command};
//! use tapebook_journal::live::Recorder;
//! use tapebook_journal::{Options, disk::OsDisk};
//!
//! # let dir = tempfile::tempdir()?;
//! let (mut recorder, mut mirror) = Recorder::open(OsDisk::new(dir.path()), Options::default())?;
//! let mut composer = mirror.composer()?;
//! let command = Command::new("2024-03-01T14:30:00Z".parse()?, Action::Clock);
//! composer.submit(&command, &mut Vec::new())?;
//! recorder.append(composer.seal())?; // only now may anyone hear of it
//! while mirror.fold_frame(|events| println!("{events:?}"))? {}
//! assert_eq!(mirror.state().seq(), composer.state().seq());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod composer;
mod drafting;
mod frame;
mod mirror;
mod recorder;

pub use composer::Composer;
pub use frame::{Frame, Link, StoredFrames};
pub use mirror::{Mirror, Snapshot};
pub use recorder::Recorder;
