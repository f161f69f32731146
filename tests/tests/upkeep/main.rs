//! Running a journal: readers beside the writer, backups, thinning, compression and limits.

mod backup;
mod compression;
mod intake;
mod long_reads;
mod look_ups;
mod readers;
mod real_disk;
