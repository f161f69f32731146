//! Decoding, building and times.

use fastrand::Rng;
use tapebook_fix::{Body, Decoder, Garbled, Message, Version, parse_time};

use crate::peer::{SECOND, START, complete, read, stamp};
use crate::rig::{Rig, VERSIONS, decode, frame, get};

fn outcomes(bytes: &[u8], piece: usize) -> Vec<Result<Message, Garbled>> {
    let (mut decoder, mut all) = (Decoder::new(300, &[]), Vec::new());
    for piece in bytes.chunks(piece) {
        decoder.push(piece);
        all.extend(std::iter::from_fn(|| decoder.next()));
    }
    all
}

#[test]
fn garbage_is_named_once_and_the_next_message_is_found() {
    let good = frame(Version::Fix42, "35=0|34=7", START);
    for (bad, garbled) in [
        (b"GET / HTTP/1.1\r\n8=FI".to_vec(), Garbled::Start),
        (complete("8=FIX.4.2|9=x|35=0|"), Garbled::Start),
        (complete("8=FIX.4.2|9=301|35=0|"), Garbled::TooLong(300)),
        (complete("8=FIX.4.2|9=18446744073709551615|35=0|"), Garbled::TooLong(300)),
        (complete("8=FIX.4.2|9=4|35=0|"), Garbled::Length),
        (complete("8=FIX.4.2|35=0|10=000|"), Garbled::Checksum),
        (complete("8=FIX.4.2|34=1|35=0|"), Garbled::NoMsgType),
        (complete("8=FIX.4.2|35=0|x=1|"), Garbled::Field(4)),
        (complete("8=FIX.4.2|35=0|4294967330=1|"), Garbled::Field(4)),
    ] {
        for piece in [1, 2, 7, 1000] {
            let found = outcomes(&[&good[..], &bad, &good].concat(), piece);
            let found: Vec<_> = found.into_iter().map(|m| m.map(|m| m.seq())).collect();
            assert_eq!(found, [Ok(Some(7)), Err(garbled), Ok(Some(7))]);
        }
    }
}

#[test]
fn endless_garbage_is_not_kept() {
    for garbage in ["x", "8=FIX", "8=FIX.4.4\x019=200\x01"] {
        let mut decoder = Decoder::new(300, &[]);
        for _ in 0..10_000 {
            decoder.push(garbage.as_bytes());
            assert!(std::iter::from_fn(|| decoder.next()).all(|outcome| outcome.is_err()));
            let held: String = format!("{decoder:?}").matches(char::is_numeric).collect();
            assert!(held.parse::<usize>().unwrap() <= 600 + garbage.len());
        }
    }
}

#[test]
fn data_may_hold_any_byte_and_secrets_are_never_shown() {
    let text = "35=A|34=1|98=0|108=30|95=12|96=one|7=secret|554=secret|925=secret";
    let logon = decode(&frame(Version::Fix44, text, START));
    assert_eq!(logon.get(96), Some(&b"one\x017=secret"[..]));
    assert!(logon.fields().map(|field| field.0).eq([98, 108, 95, 96, 554, 925]));
    let miscounted = decode(&frame(Version::Fix44, &text.replace("95=12", "95=1"), START));
    for shown in [format!("{logon:?}"), format!("{miscounted:?}")] {
        assert!(shown.contains("108=30") && !shown.contains("secret"), "{shown}");
    }
}

#[test]
fn no_value_breaks_a_message() {
    let (mut rig, mut body) = (Rig::logged_on(Version::Fix44), Body::new());
    body.start("8").text(1, "forgotten");
    body.start("B").text(1, "a\x0110=0").text(2, "").display(3, "").display(100, "\x01b");
    body.bytes(99, b"c").number(1000, u64::MAX).time(60, START + 1_999_999);
    rig.session.send(&body, START, &mut rig.wire);
    let fields = "1=a 10=0|100= b|99=c|1000=18446744073709551615|60=20240301-14:30:00.001";
    rig.check(&[("+0", &format!("35=B|34=2|{fields}"))]);
}

#[test]
fn decimals_and_joined_texts() {
    let (mut rig, mut body) = (Rig::logged_on(Version::Fix44), Body::new());
    body.start("B").joined(1, ["a", "", "\x01b"]).joined(2, ["", ""]);
    for (tag, value) in (3..).zip([0, 20_000_000_000, 20_010_000_000, -1, i64::MIN]) {
        body.billionths(tag, value);
    }
    rig.session.send(&body, START, &mut rig.wire);
    let fields = "1=a b|3=0|4=20|5=20.01|6=-0.000000001|7=-9223372036.854775808";
    rig.check(&[("+0", &format!("35=B|34=2|{fields}"))]);
}

#[test]
fn times() {
    for (text, nanos) in [
        ("20240301-14:30:00", Some(START)),
        ("20240301-14:29:60", Some(START)),
        ("20240301-14:30:00.000001", Some(START + 1_000)),
        ("20240301-14:30:00.000000001999", Some(START + 1)),
        ("20240229-14:30:00.000000001", Some(START - 86_400 * SECOND + 1)),
        ("20230229-14:30:00", None),
        ("20240301-24:00:00", None),
        ("20240301-14:30:00.", None),
        ("20240301 14:30:00", None),
        ("19691231-23:59:59", None),
        ("99991231-23:59:59", None),
    ] {
        assert_eq!(parse_time(text.as_bytes()), nanos, "{text}");
    }
    let (mut rig, mut body, mut rng) =
        (Rig::logged_on(Version::Fix44), Body::new(), Rng::with_seed(1));
    for nanos in (0..2_000).map(|_| rng.u64(..)).chain([0, u64::MAX]) {
        rig.session.send(body.start("B").time(60, nanos), START, &mut rig.wire);
        let sent = read(&std::mem::take(&mut rig.wire.written));
        assert_eq!(get(&sent[0], "60"), Some(stamp(nanos).as_str()));
        assert_eq!(parse_time(stamp(nanos).as_bytes()), Some(nanos - nanos % 1_000_000));
    }
}

/// Random fields in sound frames reach the dictionary and the session; random damage, the framing.
#[test]
fn seeded_garbage_gets_sound_answers_however_it_is_split() {
    let tags = [7, 16, 34, 36, 43, 78, 79, 89, 93, 95, 96, 98, 108, 112, 115, 122, 123, 141, 0, -1];
    let values = ["", "0", "1", "3", "Y", "-1", "é", "9223372036854775807", "18446744073709551615"];
    for seed in crate::seeds(300) {
        let mut rng = Rng::with_seed(seed);
        let (version, mut bytes) = (VERSIONS[rng.usize(..2)], Vec::new());
        for seq in 2..40 {
            let kind = rng.choice(["0", "1", "2", "4", "A", "D", "", "ZZZ"]).unwrap();
            let mut text = format!("35={kind}|34={seq}");
            for _ in 0..rng.usize(..5) {
                text += &format!("|{}={}", rng.choice(tags).unwrap(), rng.choice(values).unwrap());
            }
            let mut message = frame(version, &text, START);
            let at = rng.usize(..message.len());
            match rng.u8(..20) {
                0 => message[at] = rng.u8(..),
                1 => message.truncate(at),
                _ => {}
            }
            bytes.extend(message);
        }
        let whole = outcomes(&bytes, bytes.len());
        let pieces = outcomes(&bytes, rng.usize(1..50));
        assert_eq!(format!("{whole:?}"), format!("{pieces:?}"), "seed {seed}");

        let mut rig = Rig::logged_on(version);
        for message in whole.into_iter().flatten() {
            rig.take(message);
            read(&std::mem::take(&mut rig.wire.written));
            if !rig.session.is_connected() {
                rig = Rig::logged_on(version);
            }
            assert!(rig.orders.is_empty(), "seed {seed}: an incomplete order ran");
        }
    }
}
