//! A FIX 4.2 and 4.4 codec and acceptor session, with no socket, clock, thread or store.
//!
//! A [`Decoder`] turns a connection's bytes into [`Message`]s. A [`Session`] puts them in order and
//! answers through a [`Wire`]. Its owner commits the session's [`Numbers`], the stored records and
//! the effects of the application's messages together, and only then writes any byte. After a crash
//! nothing is then lost and nothing runs twice.
//!
//! Times are nanoseconds since 1970, in UTC.
//!
//! The dictionaries are QuickFIX's, under the terms in `LICENSE-QUICKFIX`. This product includes
//! software developed by quickfixengine.org (<http://www.quickfixengine.org/>).
//!
//! ```
//! use tapebook_fix::{Body, Numbers, Resend, Session, Version, Wire};
//!
//! #[derive(Default)]
//! struct Journal(Vec<(u64, u64, Vec<u8>)>);
//!
//! impl Wire for Journal {
//!     fn store(&mut self, epoch: u64, seq: u64, record: &[u8]) {
//!         self.0.push((epoch, seq, record.to_vec()));
//!     }
//!     fn write(&mut self, _: &[u8]) {}
//!     fn resend(&mut self, _: Resend) {}
//!     fn close(&mut self) {}
//! }
//!
//! // A report for a participant who is away is numbered and stored, to be resent.
//! let mut session = Session::new(Version::Fix44, "TAPEBOOK", "ALICE", Numbers::default());
//! let mut journal = Journal::default();
//! session.send(Body::new().start("8").text(11, "order-1"), 0, &mut journal);
//! assert_eq!((journal.0.len(), session.numbers().next_out), (1, 2));
//! ```

#![forbid(unsafe_code)]

mod body;
mod decoder;
mod dictionary;
mod flaw;
mod framer;
mod message;
mod resend;
mod session;
pub mod tag;
mod time;
mod validate;
mod version;
mod wire;

pub use body::Body;
pub use decoder::{Decoder, Garbled};
use flaw::RejectReason;
pub use message::Message;
pub use resend::{DamagedRecord, Resend};
pub use session::{Numbers, Session, refusal};
pub use time::parse_time;
pub use version::Version;
pub use wire::Wire;

/// The byte that ends every field.
const SOH: u8 = 1;
