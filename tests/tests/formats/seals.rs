//! A release's fixtures never change.

use std::fs;
use std::path::Path;

use crate::fixture::{listing, name, repository};

/// The hash of each release's folder. A release adds a line, and none is ever edited: if a sealed
/// fixture fails a test, it is the code that is wrong.
const SEALS: &[(&str, &str)] =
    &[("v1", "d651dd297d5489f8fe666242a450c08efc0b7dec83f779a6e759fbc4f3860fa1")];

pub fn is_sealed(release: &Path) -> bool {
    SEALS.iter().any(|&(sealed, _)| sealed == name(release))
}

pub fn seal_of(release: &Path) -> String {
    let mut hasher = blake3::Hasher::new();
    for fixture in listing(release) {
        for file in listing(&fixture) {
            let hash = blake3::hash(&fs::read(&file).unwrap());
            hasher.update(format!("{}/{} {hash}\n", name(&fixture), name(&file)).as_bytes());
        }
    }
    hasher.finalize().to_string()
}

#[test]
fn no_sealed_fixture_is_changed_added_or_lost() {
    assert!(is_sealed(Path::new("v1")));
    for (release, seal) in SEALS {
        let found = seal_of(&repository("tests/fixtures").join(release));
        assert_eq!(found, *seal, "restore tests/fixtures/{release} from version control");
    }
}
