//! The codec and the session, through their public API.

mod codec;
mod model;
mod peer;
mod rig;
mod rules;

/// The seeds to try: so many, or the range in `TAPEBOOK_SEEDS`.
fn seeds(count: u64) -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("TAPEBOOK_SEEDS") else { return 0..count };
    let (first, end) = range.split_once("..").expect("TAPEBOOK_SEEDS should be like 5..900");
    first.parse().unwrap()..end.parse().unwrap()
}
