//! Which message may follow which.

use bytes::Bytes;

use super::*;
use crate::cursor::{Cursor, Mark};
use crate::message::{Body, Message};

fn lead(term: u64, reached: Link) -> Message {
    Message { term, reached, body: Body::Lead { node: 7, url: "here".to_owned() } }
}

fn parts<const N: usize>(term: u64, frame: &Frame) -> [Message; N] {
    let room = 66 + frame.to_bytes().len().div_ceil(N);
    let parts = Vec::from_iter(Message::parts(term, frame, room));
    assert!(parts.iter().all(|part| part.encode().len() <= room));
    parts.try_into().unwrap()
}

fn read(messages: &[&Message]) -> Result<Vec<Frame>, String> {
    let mut cursor = Cursor::new(Mark::ORIGIN, None);
    let read =
        (1..).zip(messages).filter_map(|(at, it)| cursor.accept(at, &it.encode()).transpose());
    read.collect::<Result<_, _>>().map_err(|error| error.to_string())
}

#[test]
fn a_frame_left_unfinished_before_a_marker_is_dropped() {
    let (lost, kept) = (frames("A"), frames("B"));
    let ([a1, a2, _], [b1, b2]) = (parts(1, &lost[0]), parts(4, &kept[0]));
    let messages = [&lead(1, Link::ORIGIN), &a1, &a2, &lead(4, Link::ORIGIN), &b1, &b2];
    assert_eq!(read(&messages), Ok(kept));
}

#[test]
fn a_message_out_of_place_is_named() {
    let (all, first) = (frames("AB"), lead(1, Link::ORIGIN));
    let ([a1, a2], [b]) = (parts(1, &all[0]), parts(1, &all[1]));
    let seed = Message { body: Body::Seed { node: 7, goal: all[1].end() }, ..first.clone() };
    let (second, ahead) = (lead(2, Link::ORIGIN), lead(2, all[0].end()));
    let cases: [(&[&Message], _); 8] = [
        (&[&a1], "message 1 of the stream cannot be used: its writer was not the leader"),
        (&[&first, &second, &a1], "message 3 of the stream cannot be used: its writer was not"),
        (&[&first, &first], "message 2 of the stream cannot be used: it was written for another"),
        (&[&first, &a2], "not the next part"),
        (&[&first, &a1, &a1], "not the next part"),
        (&[&seed, &second], "cuts a seed short"),
        (&[&first, &b], "contradicts this journal: at message 2"),
        (&[&first, &ahead], "contradicts this journal: at message 2"),
    ];
    for (messages, words) in cases {
        let error = read(messages).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
    let gap = Cursor::new(Mark::ORIGIN, None).accept(2, &second.encode()).unwrap_err();
    assert!(gap.to_string().contains("message 1 of the stream cannot be used: it is missing"));
}

#[test]
fn any_damage_is_an_error_and_none_a_panic() {
    let [whole] = parts(1, &frames("A")[0]);
    let good = whole.encode();
    let accept = |bytes: Vec<u8>| {
        let mut cursor = Cursor::new(Mark { at: 1, term: 1, reached: Link::ORIGIN }, None);
        cursor.accept(2, &Bytes::from(bytes))
    };
    let checked = |mut bytes: Vec<u8>| {
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    };
    assert!(accept(good.to_vec()).unwrap().is_some());
    for at in 0..good.len() - 4 {
        let mut flipped = good.to_vec();
        flipped[at] ^= 0x10;
        assert!(accept(flipped.clone()).is_err() && accept(good[..at].to_vec()).is_err());
        // Even with a checksum to match, it gives no frame.
        flipped.truncate(good.len() - 4);
        for forged in [flipped, good[..at].to_vec()] {
            assert!(!matches!(accept(checked(forged)), Ok(Some(_))), "byte {at}");
        }
    }
    let newer = accept(checked(b"TAPE\x02".to_vec())).unwrap_err().to_string();
    assert!(newer.contains("it is of version 2, and this release reads 1"), "{newer}");
}

/// Sound streams with bytes changed, cut or added, and messages lost or repeated. Each message is
/// given a good checksum, so that the damage reaches the parser.
#[test]
fn hostile_bytes_give_an_error_or_only_the_true_frames_in_order() {
    let all = frames("AbC");
    let seed =
        Message { body: Body::Seed { node: 7, goal: all[0].end() }, ..lead(1, Link::ORIGIN) };
    let ([a1, a2], [b1, b2, b3], [c]) = (parts(1, &all[0]), parts(4, &all[1]), parts(4, &all[2]));
    let sound = [seed, a1, a2, lead(4, all[0].end()), b1, b2, b3, c].map(|it| it.encode());
    let (mut rng, mut errors) = (fastrand::Rng::with_seed(1), std::collections::BTreeSet::new());
    for _ in 0..5_000 {
        let mut stream = Vec::from_iter(sound.iter().map(|it| it[..it.len() - 4].to_vec()));
        for _ in 0..rng.usize(1..4) {
            let which = rng.usize(..stream.len());
            let (bytes, byte) =
                (&mut stream[which], [0, 1, 2, 3, 0xff, rng.u8(..)][rng.usize(..6)]);
            let at = rng.usize(..=bytes.len());
            match rng.u8(..6) {
                0 => bytes.truncate(at),
                1 => bytes.insert(at, byte),
                2 => drop(stream.remove(which)),
                3 => stream.insert(which, stream[rng.usize(..stream.len())].clone()),
                _ => bytes[at..].iter_mut().take(rng.usize(1..=8)).for_each(|it| *it = byte),
            }
        }
        let (mut cursor, mut found) = (Cursor::new(Mark::ORIGIN, None), Vec::new());
        for (at, mut bytes) in (1..).zip(stream) {
            bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
            match cursor.accept(at, &bytes.into()) {
                Ok(frame) => found.extend(frame),
                Err(error) => {
                    let error = error.to_string();
                    assert!(error.contains(&format!("message {at} ")), "{error}");
                    errors.insert(error.replace(|it: char| it.is_ascii_hexdigit(), ""));
                    break;
                }
            }
        }
        assert!(all.starts_with(&found) && cursor.mark.reached == end_of(&found));
    }
    assert!(errors.len() >= 10, "{errors:#?}");
}
