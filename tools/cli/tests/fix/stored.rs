//! A server goes on with the sessions and orders that the first release's server stored.

use std::fs;
use std::path::Path;

use crate::client::NEW;
use crate::venue::Venue;

/// ALFA entered `a` for 100, replaced it by `b` and logged out. Then 20 of it traded.
#[test]
fn a_stored_session_gets_its_resends_and_keeps_its_order() {
    let mut venue = Venue::new();
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/fixtures/v1/server");
    fs::create_dir(venue.path("tape")).unwrap();
    for file in fs::read_dir(stored).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), venue.path("tape").join(file.file_name())).unwrap();
    }
    venue.start("");

    let mut alfa = venue.client(NEW, "ALFA");
    (alfa.next_out, alfa.next_in) = (5, 2);
    let missed = alfa.log_on(venue.fix, "");
    let expected = ["150=0 11=a 44=20", "150=5 11=b 41=a 44=21", "150=F 11=b 32=20 151=80"];
    assert_eq!(missed.len(), expected.len(), "{missed:?}");
    for (report, fields) in missed.into_iter().zip(expected) {
        report.is(&format!("8 {fields}"));
    }
    alfa.send("F 11=c 41=b 55=ABC 54=1").expect("8 150=4 41=b 1=acct 14=20 6=21");
}
