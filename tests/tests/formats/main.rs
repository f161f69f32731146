//! What a release stored opens, whole, and replays the same in every later one.
//!
//! The tests read only the bytes in `tests/fixtures/`. `docs/format.md` says how to add to those.

mod census;
mod coverage;
mod documented;
mod fixture;
mod newer;
mod promise;
mod recording;
mod seals;
mod timers;
mod transcript;
