//! An import into a durable journal, beside only decompressing and decoding the same file.

mod files;
mod market;

use std::fs::File;
use std::hint::black_box;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use dbn::decode::{DbnDecoder, DecodeRecord};
use tapebook_import::Import;

use crate::memory::{self, Probe};
use crate::{Figures, medians, storage, try_seconds};

/// One format's files and figures.
struct Subject {
    name: &'static str,
    write: fn(&Path, u64, usize) -> Result<()>,
    decode: fn(&Path) -> Result<u64>,
    keys: [&'static str; 6],
}

const SUBJECTS: [Subject; 2] = [
    Subject {
        name: "01302019.NASDAQ_ITCH50.gz",
        write: files::itch,
        decode: with_itchy,
        keys: [
            "itch_import_vs_decode",
            "itch_import_millions_per_second",
            "itch_decode_millions_per_second",
            "itch_bare_disk_share_of_import",
            "itch_time_10x_vs_1x",
            "itch_memory_10x_vs_1x",
        ],
    },
    Subject {
        name: "day.mbo.dbn.zst",
        write: files::dbn,
        decode: with_dbn,
        keys: [
            "dbn_import_vs_decode",
            "dbn_import_millions_per_second",
            "dbn_decode_millions_per_second",
            "dbn_bare_disk_share_of_import",
            "dbn_time_10x_vs_1x",
            "dbn_memory_10x_vs_1x",
        ],
    },
];

/// The longer file tells of `events`, and the shorter of a tenth as many.
pub fn measure(seed: u64, events: usize, rounds: u16, scratch: &Path) -> Result<Figures> {
    let mut figures = Figures::new();
    for subject in SUBJECTS {
        let folders = [tempfile::tempdir_in(scratch)?, tempfile::tempdir_in(scratch)?];
        let [short, long] = folders.each_ref().map(|folder| folder.path().join(subject.name));
        (subject.write)(&short, seed, events / 10)?;
        (subject.write)(&long, seed, events)?;
        figures.extend(medians(rounds, || round(&subject, &short, &long, scratch))?);
        if cfg!(target_os = "linux") {
            let [short, long] = folders.each_ref().map(|it| memory::ask(Probe::Import, it.path()));
            figures.push((subject.keys[5], long? / short?));
        }
    }
    Ok(figures)
}

fn round(subject: &Subject, short: &Path, long: &Path, scratch: &Path) -> Result<Figures> {
    let dir = tempfile::tempdir_in(scratch)?;
    let journal = dir.path().join("long");
    let (mut theirs, mut ours) = (0, 0);
    let decoding = try_seconds(|| (subject.decode)(long).map(|count| theirs = count))?;
    let importing = try_seconds(|| import(long, &journal).map(|count| ours = count))?;
    let tenth = try_seconds(|| import(short, &dir.path().join("short")).map(drop))?;
    ensure!(ours == theirs, "we read {ours} messages, and the peer {theirs}");
    let bytes = storage::tape_bytes(&journal)?;
    let raw = try_seconds(|| {
        storage::raw(ours as usize / GROUPS_IN_ONE, bytes, &dir.path().join("raw"))
    })?;

    let millions = ours as f64 / 1e6;
    let figures = [
        decoding / importing,
        millions / importing,
        millions / decoding,
        raw / importing,
        importing / tenth,
    ];
    Ok(subject.keys.into_iter().zip(figures).collect())
}

/// An import's groups are about this many times those of [`storage::raw`].
const GROUPS_IN_ONE: usize = 32;

fn import(file: &Path, journal: &Path) -> Result<u64> {
    let report = Import::new([file]).run(journal)?;
    ensure!(report.inconsistent() == 0, "the file is inconsistent: {report:?}");
    Ok(report.messages())
}

/// Imports the one file in `dir` into a journal beside it.
pub fn only_file(dir: &Path) -> Result<()> {
    let file = dir.read_dir()?.next().context("the folder is empty")??.path();
    import(&file, &dir.join("journal")).map(drop)
}

fn with_itchy(file: &Path) -> Result<u64> {
    let mut messages = itchy::MessageStream::from_gzip(file)?;
    messages.try_fold(0, |count, message| Ok(black_box(message).map(|_| count + 1)?))
}

fn with_dbn(file: &Path) -> Result<u64> {
    let (mut decoder, mut count) = (DbnDecoder::new(zstd::Decoder::new(File::open(file)?)?)?, 0);
    while black_box(decoder.decode_record::<dbn::MboMsg>()?).is_some() {
        count += 1;
    }
    Ok(count)
}
