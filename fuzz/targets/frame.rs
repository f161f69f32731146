//! A journal's last frame: any bytes at all, or any records under checksums that hold.

#![no_main]

use std::sync::LazyLock;

use tapebook_journal::Repair;
use tapebook_tests::sim::{Trial, layout};

static SAMPLE: LazyLock<Trial> = LazyLock::new(|| Trial::sample(1, 2));

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&commands, bytes)) = data.split_first() else { return };
    let (trial, is_raw) = (SAMPLE.fork(0), commands == 0);
    let last = layout::frames(&trial.disk).pop().unwrap();
    trial.disk.edit(&last.file, |segment| {
        segment.truncate(if is_raw { last.bytes.start } else { last.records.start });
        if !is_raw {
            let counts = [commands.into(), bytes.len() as u32, 0].map(u32::to_le_bytes);
            segment[last.bytes.start..][12..24].copy_from_slice(counts.as_flattened());
        }
        segment.extend(bytes);
    });
    if !is_raw {
        layout::rechain(&trial.disk);
    }

    if let Ok(verified) = trial.verify() {
        assert_eq!(trial.journal().unwrap().last_seq(), verified.last_seq);
    }
    drop(trial.venue());
    if is_raw {
        Repair::plan_on(trial.disk.process()).unwrap().apply().unwrap();
        assert!(trial.verify().unwrap().last_seq.0 >= last.after);
    }
});
