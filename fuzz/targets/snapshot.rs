//! A stored state, which must be refused or else go on working; and a whole snapshot file, which
//! must never change what a journal opens as.

#![no_main]

use std::sync::LazyLock;

use tapebook::{Command, Timestamp};
use tapebook_journal::{Hash, decode_state, encode_state, state_hash};
use tapebook_tests::sim::{Trial, layout};
use tapebook_tests::stream::Stream;

static SAMPLE: LazyLock<(Trial, Hash)> = LazyLock::new(|| {
    let trial = Trial::sample(1, 6);
    let hash = trial.verify().unwrap().state_hash;
    (trial, hash)
});

static COMMANDS: LazyLock<Vec<Command>> = LazyLock::new(|| Stream::new(1).take(120).collect());

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Ok(mut state) = decode_state(data) {
        for (n, command) in (0..).zip(COMMANDS.iter()) {
            let time = state.next_timer().filter(|_| n % 40 == 39).unwrap_or(state.time());
            let command = Command::new(time.min(Timestamp::END), command.action.clone());
            state.apply(&command, &mut Vec::new());
        }
        encode_state(&state);
    } else if data.len() >= layout::SNAPSHOT_HEADER && data.starts_with(b"T") {
        let (trial, mut file) = (SAMPLE.0.fork(0), data.to_vec());
        layout::seal_header(&mut file[..layout::SNAPSHOT_HEADER]);
        trial.disk.put(&layout::named(&trial.disk, ".snap").pop().unwrap(), file);
        if let Ok(venue) = trial.venue() {
            assert_eq!(state_hash(venue.state()), SAMPLE.1);
        }
    }
});
