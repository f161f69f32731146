//! Golden bytes. Streams that hold these exist, so they must never change.

use bytes::Bytes;
use tapebook::Seq;
use tapebook_journal::Hash;

use super::*;
use crate::message::{Body, Message};

fn bytes(hex: &str) -> Bytes {
    let digits = Vec::from_iter(hex.chars().filter_map(|it| it.to_digit(16)));
    digits.chunks(2).map(|pair| (pair[0] * 16 + pair[1]) as u8).collect()
}

#[test]
fn each_kind_of_message_keeps_its_bytes() {
    let link = |seq, byte| Link { seq: Seq(seq), chain: Hash([byte; 32]) };
    let (node, aa, bb) = (0x1122_3344_5566_7788, "aa".repeat(32), "bb".repeat(32));
    let cases = [
        (
            Body::Lead { node, url: "http://a".to_owned() },
            ("01", "8877665544332211 687474703a2f2f61 e8923a8b".to_owned()),
        ),
        (
            Body::Seed { node, goal: link(0x0304, 0xbb) },
            ("02", format!("8877665544332211 0403000000000000 {bb} 46bfc7ab")),
        ),
        (
            Body::Part { offset: 16, total: 19, bytes: "xyz".into() },
            ("03", "10000000 13000000 78797a d00ca556".to_owned()),
        ),
    ];
    for (body, (kind, rest)) in cases {
        let message = Message { term: 5, reached: link(0x0102, 0xaa), body };
        let golden = format!("54415045 01 {kind} 0500000000000000 0201000000000000 {aa} {rest}");
        assert_eq!(message.encode(), bytes(&golden));
        assert_eq!(Message::decode(1, &bytes(&golden)).unwrap(), message);
    }
}

#[test]
fn a_frame_keeps_its_bytes() {
    let golden = bytes(
        "2730b144f8ad7bd5f3499506f3c6a6881a2b5bda9bee89ff6571323bace8d4b6
         4652414d 0000000000000000 00000000 0a000000 00000000 959464b7
         b7d5f7f66f0996e72ab0372ccd05e06cb9eda0a0dc7214a71fdd801bd7b3b71f 3a375906
         02066c65747465720162",
    );
    let [first, second] = &frames("ab")[..] else { panic!() };
    assert_eq!(second.to_bytes(), golden);
    assert_eq!(Frame::from_bytes(&golden).unwrap(), *second);
    assert_eq!(frame_after(first.end(), b"\x02\x06letter\x01b"), *second);
}
