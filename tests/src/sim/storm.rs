//! A seeded run of processes on one journal, each of which meets faults and ends in a crash.

use std::io::ErrorKind;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use fastrand::Rng;
use tapebook_journal::Error;

use super::{Act, Failure, Fate, Job, Op, Process, Trial, script};

/// How many crashes there are in one storm.
pub const CRASHES: u64 = 25;

/// Picks out, by step and file name, the syncs that a lying disk swallows.
pub type Lie = fn(Op, &str) -> bool;

/// What befell the processes so far.
#[derive(Default)]
struct Mishaps {
    /// A step of the present process failed.
    any: AtomicBool,
    /// A segment's sync failed, and its frame was not recovered since.
    phantom_frame: AtomicBool,
}

/// Runs the storm for `seed`, with an audit after each crash.
///
/// # Errors
/// A description of the first broken promise, which the same seed gives again.
pub fn storm(seed: u64, lie: Lie) -> Result<(), String> {
    let mut rng = Rng::with_seed(seed);
    let segment_bytes = pick(&mut rng, &[1, 400, 1_500, 1 << 20]);
    let snapshot_every = pick(&mut rng, &[2, 10, 40, 1_000]);
    let mut trial = Trial::new(seed, script(seed, 250), segment_bytes, snapshot_every);
    let mishaps = Arc::new(Mishaps::default());
    for crash in 0..CRASHES {
        let job = job(&mut rng);
        let outcome = round(&mut trial, &job, &mut rng, &mishaps, lie);
        outcome.map_err(|failure| format!("seed {seed}, crash {crash}, {job:?}: {failure:?}"))?;
    }
    Ok(())
}

fn round(
    trial: &mut Trial,
    job: &Job,
    rng: &mut Rng,
    mishaps: &Arc<Mishaps>,
    lie: Lie,
) -> Result<(), Failure> {
    let has_head = trial.disk.files().contains_key("head");
    if matches!(job, Job::Repair) && has_head && rng.bool() {
        trial.disk.edit("head", Vec::clear);
        trial.is_closed = false;
    }
    let told = trial.told;
    match trial.run(job, unlucky(trial, rng.fork(), mishaps.clone(), lie)) {
        Err(Failure::Journal(Error::Io { .. })) if mishaps.any.load(Relaxed) => {}
        Err(Failure::Journal(Error::NotAJournal(_))) if told == 0 => {}
        outcome => outcome?,
    }
    // No sync can tell a reader that the cache shows such a frame. See docs/durability.md.
    if matches!(job, Job::Read) && mishaps.phantom_frame.load(Relaxed) {
        trial.told = told;
    }
    match rng.u32(..8) {
        0..4 => {
            trial.disk.lose_power();
            mishaps.phantom_frame.store(false, Relaxed);
        }
        4 => trial.disk.evict(),
        _ => {}
    }
    trial.audit(rng.u64(..))
}

fn job(rng: &mut Rng) -> Job {
    match rng.u32(..12) {
        0 | 1 => Job::Read,
        2 => Job::Compress,
        3 => Job::Repair,
        _ => Job::Write((0..rng.u32(..7)).map(|_| act(rng)).collect()),
    }
}

fn act(rng: &mut Rng) -> Act {
    let count = pick(rng, &[0, 1, 1, 2, 3, 5, 12]);
    let acts = [Act::Commit, Act::Commit, Act::Commit, Act::Commit, Act::Snapshot, Act::Close];
    pick(rng, &acts)(count)
}

/// A process that is killed at a random step, if it gets that far, and may meet errors before.
fn unlucky(trial: &Trial, mut rng: Rng, mishaps: Arc<Mishaps>, lie: Lie) -> Process {
    let most = pick(&mut rng, &[12, 30, 60]);
    let mut changes_left = rng.u32(..most);
    let odds = pick(&mut rng, &[6, 25, u32::MAX, u32::MAX]);
    mishaps.any.store(false, Relaxed);
    trial.disk.tapped(move |op, name| {
        let fate = match op.is_change() {
            true if changes_left == 0 => Fate::Killed,
            _ if lie(op, name) => Fate::Swallowed,
            true if rng.u32(..odds) == 0 => {
                Fate::Failed(pick(&mut rng, &[ErrorKind::StorageFull, ErrorKind::Other]))
            }
            false if rng.u32(..odds.saturating_mul(20)) == 0 => Fate::Failed(ErrorKind::Other),
            _ if rng.u32(..8) == 0 => Fate::Short,
            _ => Fate::Done,
        };
        changes_left = changes_left.saturating_sub(op.is_change().into());
        let has_failed = matches!(fate, Fate::Failed(_) | Fate::Killed);
        mishaps.any.fetch_or(has_failed, Relaxed);
        match (op, fate) {
            (Op::SyncFile, Fate::Failed(_)) if name.ends_with(".tape") => {
                mishaps.phantom_frame.store(true, Relaxed);
            }
            (Op::Write, Fate::Done) if name == "head" => {
                mishaps.phantom_frame.store(false, Relaxed)
            }
            _ => {}
        }
        fate
    })
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.u32(..choices.len() as u32) as usize]
}
