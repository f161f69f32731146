//! What a fixture meant to the release that stored it: its commands, events and notes as words.

use std::fs;

use tapebook::Seq;
use tapebook_journal::state_hash;
use tapebook_tests::sim::Record;
use tapebook_text::{Record as Fields, Spelling};

use crate::fixture::Fixture;

pub const FILE: &str = "transcript.txt.zst";

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Messages may be reworded, and so are left out.
fn words(fields: &mut Fields) -> String {
    let mut line = Vec::new();
    fields.retain(|field| field != "message").write(Spelling::Words, &mut line);
    String::from_utf8(line).unwrap()
}

/// What `fixture` means to this release.
pub fn of(fixture: &Fixture) -> String {
    let (mut text, mut seq) = (String::new(), Seq(0));
    for record in &fixture.records {
        match record {
            Record::Note(key, value) => text += &format!("note {key} {}\n", hex(value)),
            Record::Command(command, events) => {
                text += &words(Fields::new().command(command));
                text.extend(
                    events.iter().map(|it| format!("> {}", words(Fields::new().event(it)))),
                );
                seq.0 += 1;
                text.extend(fixture.journal.snapshots().contains(&seq).then_some("snapshot\n"));
            }
        }
    }
    let (state, head) = (state_hash(&fixture.end), fixture.journal.head_hash());
    text + &format!("= state_hash={state} head_hash={head}\n")
}

pub fn stored(fixture: &Fixture) -> String {
    let bytes = fs::read(fixture.dir.join(FILE)).expect("every fixture has a transcript");
    String::from_utf8(zstd::decode_all(&bytes[..]).unwrap()).unwrap()
}

/// The first line at which `now` does not say all that `stored` does. It may have more fields.
pub fn difference(stored: &str, now: &str) -> Option<String> {
    let [stored, now] = [stored, now].map(|text| text.lines().chain(["(the end)"]));
    let (line, (stored, now)) = (1..).zip(stored.zip(now)).find(|(_, (stored, now))| {
        let is_kept = |word| now.split(' ').any(|it| it == word);
        stored != now && !stored.split(' ').all(is_kept)
    })?;
    Some(format!("line {line} was\n  {stored}\nand is now\n  {now}"))
}

#[test]
fn a_field_may_be_added_but_not_changed_or_lost() {
    let stored = "> trade qty=5 price=2\n";
    assert_eq!(difference(stored, "> trade qty=5 venue=X price=2\n"), None);
    for now in ["> trade qty=50 price=2\n", "> trade qty=5\n", "", &stored.repeat(2)] {
        assert!(difference(stored, now).is_some(), "{now}");
    }
}
