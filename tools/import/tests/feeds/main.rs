//! Commands, ITCH, Databento and halt lists, on small files that the tests write from the specifications.

mod commands;
mod damage;
mod databento;
mod folder;
mod halts;
mod itch;
mod merging;

use std::io::Write;

use folder::Folder;
use tapebook::EventKind;
use tapebook_import::{FileReport, Import};

impl Folder {
    /// Writes the file, and gives the import of it alone.
    fn with(&self, name: &str, bytes: impl AsRef<[u8]>) -> Import {
        std::fs::write(self.path(name), bytes).unwrap();
        Import::new([self.path(name)])
    }

    /// The trades, halts and resumptions.
    fn tape(&self) -> Vec<String> {
        let line = |kind| match kind {
            EventKind::Trade(it) => {
                let resting = it.buy.map(|it| format!(" bid {}", it.id));
                let resting = resting.or(it.sell.map(|it| format!(" offer {}", it.id)));
                Some(format!("{} {}@{}{}", it.rule, it.qty, it.price, resting.unwrap_or_default()))
            }
            EventKind::Halted(it) => Some(format!("{} halted: {}", it.symbol, it.reason)),
            EventKind::Resumed(it) => Some(format!("{} resumed", it.symbol)),
            _ => None,
        };
        self.events().into_iter().filter_map(|event| line(event.kind)).collect()
    }
}

fn import(name: &str, bytes: impl AsRef<[u8]>) -> (Folder, FileReport) {
    let folder = Folder::new();
    let mut report = folder.run(&folder.with(name, bytes)).unwrap();
    (folder, report.files.remove(0))
}

#[track_caller]
fn assert_refused(name: &str, bytes: impl AsRef<[u8]>, expected: &str) {
    let folder = Folder::new();
    let error = folder.run(&folder.with(name, bytes)).unwrap_err().to_string();
    assert!(error.contains(expected), "{error}");
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packed.write_all(bytes).unwrap();
    packed.finish().unwrap()
}

fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 0).unwrap()
}
