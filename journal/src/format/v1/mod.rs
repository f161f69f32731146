//! The stored types of format 1, in `postcard`.
//!
//! `postcard` writes a variant as its position and a struct as its fields in order, with no names.
//! So these types stand apart from the ones in memory and never change: no field is added and no
//! variant moves. What is new becomes a new variant at the end of its enum, as
//! `docs/format.md` sets out for each kind of type.

mod actions;
pub(super) mod checkpoint;
mod depository;
pub(super) mod digest;
mod enums;
mod equities;
mod facts;
mod names;
pub(super) mod notes;
mod orders;
pub(super) mod records;
pub(super) mod routine;
mod settings;
mod sparse;
pub(super) mod state;
mod trade;
mod values;

use serde::{Deserialize, Serialize};

use super::DecodeError;

/// `tapebook` marks its enums non-exhaustive, but this crate is always built with the same release.
const UNSTORED: &str = "every variant of this release has a stored form";

#[inline]
fn put(value: &impl Serialize, bytes: &mut Vec<u8>) {
    struct Append<'a>(&'a mut Vec<u8>);

    impl postcard::ser_flavors::Flavor for Append<'_> {
        type Output = ();

        #[inline]
        fn try_push(&mut self, byte: u8) -> postcard::Result<()> {
            self.0.push(byte);
            Ok(())
        }

        /// Most pieces are varints of a few bytes, for which a call to copy them costs more.
        #[inline]
        fn try_extend(&mut self, piece: &[u8]) -> postcard::Result<()> {
            match piece {
                [byte] => self.0.push(*byte),
                _ => self.0.extend_from_slice(piece),
            }
            Ok(())
        }

        fn finalize(self) -> postcard::Result<()> {
            Ok(())
        }
    }

    postcard::serialize_with_flavor(value, Append(bytes)).expect("appending cannot fail");
}

#[inline]
fn take<'a, T: Deserialize<'a>>(bytes: &mut &'a [u8]) -> Result<T, DecodeError> {
    let (value, rest) = postcard::take_from_bytes(bytes).map_err(DecodeError::new)?;
    *bytes = rest;
    Ok(value)
}

/// As [`take`], for a value that must use every byte. `postcard` alone would ignore the rest.
fn take_all<'a, T: Deserialize<'a>>(mut bytes: &'a [u8]) -> Result<T, DecodeError> {
    let value = take(&mut bytes)?;
    if bytes.is_empty() { Ok(value) } else { Err(DecodeError::new("bytes are left over")) }
}
