//! .
#![allow(dead_code, unused_imports)]
mod format;
mod schedule;

pub use format::{
    DecodeError, FORMAT_VERSION, Hash, ParseHashError, decode_state, encode_state, state_hash,
};
pub use schedule::{CalendarError, Schedule};
