//! Seeded random runs. `TAPEBOOK_SEEDS=17..18` runs one again.

use std::ops::Range;

use tapebook_tests::sim::Op;
use tapebook_tests::sim::storm::{CRASHES, Lie, storm};
use tapebook_tests::stream::seeds;

fn weather(seeds: Range<u64>) {
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    std::thread::scope(|scope| {
        for first in 0..threads {
            let share = seeds.clone().skip(first).step_by(threads);
            scope.spawn(|| share.for_each(|seed| storm(seed, |_, _| false).unwrap()));
        }
    });
    println!("{} crashes", (seeds.end - seeds.start) * CRASHES);
}

#[test]
fn ten_thousand_crashes() {
    weather(seeds(10_000 / CRASHES));
}

#[test]
#[ignore = "takes minutes; see docs/durability.md"]
fn a_million_crashes() {
    weather(seeds(1_000_000 / CRASHES));
}

/// The first failure on a disk that swallows these syncs.
fn first_failure(lie: Lie) -> Option<String> {
    (0..10_000 / CRASHES).find_map(|seed| storm(seed, lie).err())
}

#[test]
fn the_simulation_fails_without_any_one_kind_of_sync() {
    let lies: [(&str, Lie); 6] = [
        ("a segment", |op, name| op == Op::SyncFile && name.ends_with(".tape")),
        ("the head", |op, name| op == Op::SyncFile && name == "head"),
        ("a draft", |op, name| op == Op::SyncFile && name == "draft.tmp"),
        ("a compressed draft", |op, name| op == Op::SyncFile && name == "compress.tmp"),
        ("the folder", |op, _| op == Op::SyncFolder),
        ("the folder above", |op, _| op == Op::SyncParent),
    ];
    for (what, lie) in lies {
        let failure = first_failure(lie).unwrap_or_else(|| panic!("{what} needs no sync"));
        println!("without the sync of {what}: {failure}");
    }
}

#[test]
fn a_seed_gives_the_same_failure_again() {
    let lie: Lie = |op, _| op == Op::SyncFolder;
    assert_eq!(first_failure(lie).unwrap(), first_failure(lie).unwrap());
}
