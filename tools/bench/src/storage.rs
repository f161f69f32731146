//! The runs that touch the disk.

use std::borrow::Borrow;
use std::fs::{self, File};
use std::hint::black_box;
use std::io::Write;
use std::path::Path;

use anyhow::{Result, ensure};
use tapebook::Command;
use tapebook_journal::{Entry, Journal, Venue};

use crate::engines::ours::Translator;
use crate::prebuilt::Prebuilt;
use crate::stream::Op;

const GROUP: usize = 1_000;

/// Applies the stream to a new journal in `dir`, with its automatic checkpoints and snapshots.
#[inline(never)]
pub fn durable(stream: &[Op], dir: &Path) -> Result<()> {
    let translator = Translator::new();
    let listing = translator.listing(tapebook::Settings::default());
    write_in_groups(dir, &[listing], stream, |index, &op| translator.command(index, op))
}

/// Does as [`durable`] does, with commands that are already built.
#[inline(never)]
pub fn durable_prebuilt(stream: &Prebuilt, dir: &Path) -> Result<()> {
    write_in_groups(dir, &stream.setup, &stream.commands, |_, command| command)
}

fn write_in_groups<'a, T, C: Borrow<Command>>(
    dir: &Path,
    setup: &[Command],
    stream: &'a [T],
    command_for: impl Fn(usize, &'a T) -> C,
) -> Result<()> {
    let mut venue = Venue::open(dir)?;
    for command in setup {
        venue.submit(command)?;
    }
    for (start, group) in (0..).step_by(GROUP).zip(stream.chunks(GROUP)) {
        for (index, item) in (start..).zip(group) {
            venue.submit(black_box(command_for(index, item).borrow()))?;
        }
        black_box(venue.commit_behind()?);
    }
    black_box(venue.commit()?);
    venue.close()?;
    Ok(())
}

/// The bytes in the segments of the journal in `dir`.
pub fn tape_bytes(dir: &Path) -> Result<usize> {
    let mut bytes = 0;
    for entry in fs::read_dir(dir)? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "tape") {
            bytes += path.metadata()?.len() as usize;
        }
    }
    Ok(bytes)
}

/// Appends `bytes` to a new file in as many synced writes as `commands` take in groups.
pub fn raw(commands: usize, bytes: usize, path: &Path) -> Result<()> {
    let groups = commands.div_ceil(GROUP);
    let group = vec![0x5a; bytes / groups];
    let mut file = File::create(path)?;
    for _ in 0..groups {
        file.write_all(&group)?;
        file.sync_data()?;
    }
    Ok(())
}

/// Replays from the first command, checking checksums, chain and checkpoints.
#[inline(never)]
pub fn replay(dir: &Path) -> Result<()> {
    let journal = Journal::open(dir)?;
    let mut replay = journal.replay();
    while let Some(entry) = replay.step()? {
        if let Entry::Command { events, .. } = entry {
            black_box(events);
        }
    }
    ensure!(replay.state().seq() == journal.last_seq(), "the replay stopped short");
    Ok(())
}

pub fn snapshot(dir: &Path) -> Result<()> {
    Venue::open(dir)?.snapshot()?;
    Ok(())
}

/// Recovers, as an operator's restart does.
pub fn open(dir: &Path) -> Result<()> {
    black_box(Venue::open(dir)?);
    Ok(())
}
