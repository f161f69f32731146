//! A FIX connection's bytes. Then each line as the body of a well-framed message to a session that
//! is logged on, which must give the application rising numbers and write only sound messages.

#![no_main]

use tapebook_fix::{Body, Decoder, Numbers, Resend, Session, Version, Wire};

const HEADER: &[u8] = b"\x0149=A\x0156=B\x0152=19700101-00:00:00";

struct Check;

impl Wire for Check {
    fn store(&mut self, _: u64, _: u64, _: &[u8]) {}

    fn write(&mut self, bytes: &[u8]) {
        let mut decoder = Decoder::new(usize::MAX, &[]);
        decoder.push(bytes);
        decoder.next().unwrap().unwrap();
        assert!(decoder.next().is_none());
    }

    fn resend(&mut self, resend: Resend) {
        let mut out = Vec::new();
        resend.finish(0, &mut out);
        self.write(&out);
    }

    fn close(&mut self) {}
}

/// Frames a message type and the fields after it.
fn frame(version: Version, line: &[u8]) -> Vec<u8> {
    let (kind, rest) = line.split_at(line.iter().position(|&b| b == 1).unwrap_or(line.len()));
    let body = [b"35=", kind, HEADER, rest, b"\x01"].concat();
    let mut bytes = [format!("8={version}\x019={}\x01", body.len()).into_bytes(), body].concat();
    let sum = bytes.iter().fold(0u8, |sum, &byte| sum.wrapping_add(byte));
    bytes.extend(format!("10={sum:03}\x01").bytes());
    bytes
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut decoder = Decoder::new(512, &[5001]);
    for piece in data.chunks(7) {
        decoder.push(piece);
        while decoder.next().is_some() {}
    }

    for version in [Version::Fix42, Version::Fix44] {
        let mut decoder = Decoder::new(4096, &[5001]);
        let mut session = Session::new(version, "B", "A", Numbers::default());
        decoder.push(&frame(version, b"A\x0134=1\x0198=0\x01108=5"));
        session.log_on(decoder.next().unwrap().unwrap(), 0, &mut Check);
        let mut last = None;
        for (line, now) in data.split(|&byte| byte == b'\n').zip((0..).step_by(1 << 30)) {
            decoder.push(&frame(version, line));
            while let Some(message) = decoder.next() {
                let Ok(message) = message else { continue };
                session.receive(message, now, &mut Check);
                while let Some(message) = session.next_application(now, &mut Check) {
                    let place = Some((session.numbers().epoch, message.seq().unwrap()));
                    assert!(std::mem::replace(&mut last, place) < place);
                    let text = format!("{message:?}");
                    session.send(Body::new().start("B").text(58, &text), now, &mut Check);
                }
            }
            session.tick(now, &mut Check);
        }
    }
});
