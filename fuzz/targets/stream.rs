//! The messages of a replicated venue's stream: each piece as the kind and body of the next, behind
//! a sound start and with a good checksum. What is read must encode to the same bytes.

#![no_main]
#![allow(dead_code)]

// They are private to their crate.
#[path = "../../tools/cluster/src/cursor.rs"]
mod cursor;
#[path = "../../tools/cluster/src/error.rs"]
mod error;
#[path = "../../tools/cluster/src/message.rs"]
mod message;

use bytes::Bytes;
use cursor::{Cursor, Mark};
use error::ClusterError;
use message::Message;

fn checked(fields: &[&[u8]]) -> Bytes {
    let mut bytes = [b"TAPE\x01", &fields.concat()[..]].concat();
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes.into()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    drop(Message::decode(1, &Bytes::copy_from_slice(data)));
    let bytes = checked(&[data]);
    Message::decode(1, &bytes).iter().for_each(|message| assert_eq!(message.encode(), bytes));

    let mut cursor = Cursor::new(Mark::ORIGIN, None);
    for (at, piece) in (1_u64..).zip(data.split(|&byte| byte == b'\n')) {
        let Some((kind, body)) = piece.split_at_checked(1) else { return };
        let Mark { term, reached, .. } = cursor.mark;
        let [term, seq] =
            [if kind == [3] { term } else { at }, reached.seq.0].map(u64::to_le_bytes);
        match cursor.accept(at, &checked(&[kind, &term, &seq, &reached.chain.0, body])) {
            // Each says that the journal has not moved, so none can give a frame.
            Ok(frame) => assert!(frame.is_none() && cursor.mark.reached == reached),
            Err(_) => return,
        }
    }
});
