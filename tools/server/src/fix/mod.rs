//! FIX order entry.
//!
//! A connection's task only decodes and writes. Every session lives in the [`Gateway`], on the
//! sequencer's thread, so that a message's number, its command, and the reports with their numbers
//! go into one frame.

mod answers;
mod connection;
mod deliveries;
mod execution;
mod fields;
mod finished;
mod gateway;
mod line;
mod notes;
mod quotes;
mod reports;
mod requests;
mod resend;
mod sessions;
mod tags;
mod terms;
mod ticket;
mod tickets;

pub(crate) use connection::{Arrival, serve};
pub(crate) use gateway::Gateway;
pub(crate) use line::Delivery;
pub(crate) use requests::Request;
pub(crate) use sessions::SessionIx;
