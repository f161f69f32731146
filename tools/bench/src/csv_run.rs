//! `tapebook run --quiet` of the stream as a CSV file, beside only reading that with `csv`.

use std::fs::File;
use std::hint::black_box;
use std::io::Write;
use std::path::Path;

use anyhow::{Result, ensure};
use tapebook_import::Run;
use tapebook_journal::Journal;
use tapebook_text::{Record, Spelling, VenueFile};

use crate::engines::ours::Translator;
use crate::stream::Op;
use crate::{Figures, medians, try_seconds};

const COLUMNS: Spelling<'_> =
    Spelling::Csv(&["type", "time", "participant", "id", "symbol", "side", "qty", "price", "tif"]);
const VENUE: &str = "[[instrument]]\nsymbol = 'ABC'\ntick = 0.01\n";

pub fn measure(stream: &[Op], rounds: u16, scratch: &Path) -> Result<Figures> {
    let folder = tempfile::tempdir_in(scratch)?;
    let file = folder.path().join("stream.csv");
    write(stream, &file)?;
    let mut run = Run::default();
    run.venue = Some(VenueFile::read(VENUE.as_bytes(), "venue.toml", None)?);
    run.quiet = true;

    medians(rounds, || {
        let journal = tempfile::tempdir_in(scratch)?;
        let peer = try_seconds(|| read(&file, stream.len()))?;
        let ours = try_seconds(|| Ok(run.file(&file, &journal, &mut ())?))?;
        let appended = Journal::open(&journal)?.last_seq().0;
        ensure!(appended > stream.len() as u64, "the run stopped short");
        let millions = stream.len() as f64 / 1e6;
        Ok(vec![
            ("run_vs_csv", peer / ours),
            ("run_millions_per_second", millions / ours),
            ("csv_millions_per_second", millions / peer),
        ])
    })
}

/// Synced, so that no round pays for writing it back.
fn write(stream: &[Op], path: &Path) -> Result<()> {
    let (translator, mut record, mut text) = (Translator::new(), Record::new(), Vec::new());
    Record::write_header(COLUMNS, &mut text);
    for (index, &op) in stream.iter().enumerate() {
        record.clear().command(&translator.command(index, op)).write(COLUMNS, &mut text);
    }
    let mut file = File::create(path)?;
    file.write_all(&text)?;
    Ok(file.sync_all()?)
}

/// The crate's record loop, with one record for all the rows.
fn read(path: &Path, rows: usize) -> Result<()> {
    let (mut reader, mut record) = (csv::Reader::from_path(path)?, csv::StringRecord::new());
    let mut read = 0;
    while reader.read_record(&mut record)? {
        black_box(&record);
        read += 1;
    }
    ensure!(read == rows, "csv read {read} rows of {rows}");
    Ok(())
}
