//! The stored format stays as it is. `TAPEBOOK_REGENERATE=1` rewrites `tests/fixtures/` instead,
//! which is right only until the format is released.

mod depository_specimens;
mod equity_specimens;
mod event_text;
mod fixture;
mod golden;
mod newer;
mod option_specimens;
mod specimens;

use std::fs;
use std::path::{Path, PathBuf};

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/v1")
}

fn is_regenerating() -> bool {
    std::env::var_os("TAPEBOOK_REGENERATE").is_some()
}

fn store(name: &str, bytes: impl AsRef<[u8]>) {
    let path = fixtures().join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, bytes).unwrap();
}

#[track_caller]
fn assert_stored(name: &str, text: &str) {
    let stored = fs::read_to_string(fixtures().join(name)).unwrap();
    for (line, (now, stored)) in (1..).zip(text.lines().zip(stored.lines())) {
        assert_eq!(now, stored, "{name} line {line}; see docs/format.md on changing the format");
    }
    assert_eq!(text.lines().count(), stored.lines().count(), "the lines of {name}");
}
