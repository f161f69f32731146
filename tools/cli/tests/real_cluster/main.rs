//! A replicated venue of real processes, through real faults. `.ci/cluster` runs it.
//!
//! Each test has three NATS servers of its own. `NATS_SERVER` names the program, if it is not on PATH.

#![cfg(unix)]

/// Under one name, so that a run of the other ignored tests can skip them.
mod replicated {
    mod clients;
    mod faults;
    mod joining;
    mod refusals;
}
mod rig;
