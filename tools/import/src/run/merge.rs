//! Several files' records as one stream, by time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::path::{Path, PathBuf};

use tapebook::Timestamp;

use super::bookmark::Mark;
use crate::record::{Reader, Record};
use crate::{FileReport, ImportError};

/// How many records go from one thread to the other at a time, give or take a reader's run.
const BATCH: usize = 4096;

/// How many reads may go into one batch, so that progress is told while a filter keeps nothing.
const MAX_READS: usize = 64;

/// One file, read a little ahead.
pub(super) struct Stream {
    pub path: PathBuf,
    reader: Box<dyn Reader>,
    ahead: Vec<Record>,
    /// How the file ends after `ahead`, once that is known.
    ending: Option<Result<(), ImportError>>,
    /// Of the records taken so far.
    pub mark: Mark,
}

impl Stream {
    pub fn new(path: &Path, reader: Box<dyn Reader>) -> Self {
        let (path, mark) = (path.to_owned(), Mark::default());
        Self { path, reader, ahead: Vec::new(), ending: None, mark }
    }

    /// The next record, if one has been read.
    pub fn peek(&self) -> Option<&Record> {
        self.ahead.first()
    }

    /// Reads on if nothing is ahead, which a filter may leave so. False at the end of the file.
    pub fn read(&mut self) -> Result<bool, ImportError> {
        if self.ahead.is_empty() && self.ending.is_none() {
            self.ending = match self.reader.read(&mut self.ahead) {
                Ok(true) => None,
                ended => Some(ended.map(drop)),
            };
        }
        match &mut self.ending {
            Some(ending) if self.ahead.is_empty() => {
                std::mem::replace(ending, Ok(())).map(|()| false)
            }
            _ => Ok(true),
        }
    }

    /// Drops up to `most` of the records ahead.
    pub fn pass_over(&mut self, most: u64) {
        let len = most.min(self.ahead.len() as u64) as usize;
        self.ahead.drain(..len).for_each(|record| self.mark.add(&record));
    }

    pub fn report(self) -> FileReport {
        self.reader.report()
    }
}

/// Records that follow each other in one file.
pub(super) struct Run {
    pub file: usize,
    pub len: usize,
    /// The file's, after them.
    pub mark: Mark,
}

#[derive(Default)]
pub(super) struct Batch {
    pub records: Vec<Record>,
    pub runs: Vec<Run>,
}

pub(super) struct Merge {
    streams: Vec<Stream>,
    /// The unfinished files, each under a time that its next record is not before.
    turns: BinaryHeap<Reverse<(Timestamp, usize)>>,
}

impl Merge {
    pub fn new(streams: Vec<Stream>) -> Self {
        let turns = (0..streams.len()).map(|file| Reverse((Timestamp::EPOCH, file))).collect();
        Self { streams, turns }
    }

    /// Refills `batch`. False if it is the last. One file's error stops all the files at that time,
    /// so that they can continue once it is mended.
    pub fn fill(&mut self, batch: &mut Batch) -> Result<bool, ImportError> {
        batch.records.clear();
        batch.runs.clear();
        let mut reads = 0;
        while batch.records.len() < BATCH && reads < MAX_READS {
            let Some(Reverse((since, file))) = self.turns.pop() else { return Ok(false) };
            let stream = &mut self.streams[file];
            reads += usize::from(stream.ahead.is_empty());
            if !stream.read()? {
                continue;
            }
            let rival = self.turns.peek().map(|turn| turn.0);
            let len = stream
                .ahead
                .partition_point(|it| rival.is_none_or(|rival| (it.time, file) < rival));
            let next = stream.ahead.get(len).or(stream.ahead.last()).map_or(since, |it| it.time);
            self.turns.push(Reverse((next, file)));
            if len > 0 {
                stream.ahead[..len].iter().for_each(|record| stream.mark.add(record));
                batch.records.extend(stream.ahead.drain(..len));
                batch.runs.push(Run { file, len, mark: stream.mark });
            }
        }
        Ok(true)
    }

    pub fn into_streams(self) -> Vec<Stream> {
        self.streams
    }
}
