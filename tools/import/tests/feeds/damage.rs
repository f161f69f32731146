//! No input may panic, and whatever is appended must verify.

use fastrand::Rng;
use tapebook_import::{Format, ImportError};

use crate::databento::{SCRIPT, csv, dbn, records};
use crate::folder::Folder;
use crate::halts::NYSE;
use crate::itch::{NAME, capture, day};
use crate::{assert_refused, gzip, zstd};

fn samples() -> [(Format, Vec<u8>); 7] {
    let records = records(SCRIPT);
    [
        (Format::Itch, day().bytes),
        (Format::Itch, gzip(&day().bytes)),
        (Format::Itch, capture(&[1, 2])),
        (Format::Databento, dbn(&records[3..8])),
        (Format::Databento, zstd(&dbn(&records))),
        (Format::Databento, csv(&records[4..7], true, true, Some("ABC")).into()),
        (Format::Halts, NYSE.replace("07/05", "02/02").into()),
    ]
}

/// The error, once it is clear that it gives a place and that the journal is sound.
fn survive(bytes: &[u8], format: Option<Format>) -> Option<String> {
    let folder = Folder::new();
    let mut import = folder.with(NAME, bytes);
    import.format = format;
    let outcome = folder.run(&import);
    if folder.path("journal").exists() {
        folder.events();
    }
    assert!(!matches!(outcome, Err(ImportError::Journal(_))), "{outcome:?}");
    let error = outcome.err()?.to_string();
    assert!(error.contains(" byte ") || error.contains(" line "), "{error}");
    Some(error)
}

#[test]
fn every_truncation_is_met_in_order() {
    for (format, bytes) in samples() {
        let refused = (0..bytes.len()).filter_map(|len| survive(&bytes[..len], Some(format)));
        // The rest end where a record does, or within a last cell.
        assert!(refused.count() * 10 > bytes.len() * 8, "{format}");
    }
}

#[test]
fn seeded_garbage_is_met_in_order() {
    for seed in 0..700 {
        let mut rng = Rng::with_seed(seed);
        let (format, mut bytes) = samples()[seed as usize % 7].clone();
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(..bytes.len());
            match rng.u8(..4) {
                0 => drop(bytes.remove(at)),
                1 => bytes[at] = bytes[rng.usize(..bytes.len())],
                _ => bytes[at] = rng.u8(..),
            }
        }
        println!("seed {seed}");
        survive(&bytes, rng.bool().then_some(format));
    }
}

#[test]
fn a_file_of_another_kind_is_named_for_what_it_is() {
    assert_refused("a.csv", "", "the file is empty");
    assert_refused("a.zip", "PK\x03\x04", "zip archive");
    assert_refused("a.csv", "type,symbol\norder,ABC\n", "it begins \"type,symbol\"");
    assert_refused("a.csv", "ts_event,price,bid_px_00\n", "only the mbo schema");
}
