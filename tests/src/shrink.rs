//! Runs a check over a stream, and shortens a stream that fails it to a case that can be read.
//!
//! A check is a closure that takes one step at a time and keeps what it needs between them. The
//! shrinker runs it from the start many times, so it is given as a function that makes a fresh one.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::step::{Step, streams};
use crate::stream::seeds;
use crate::words;

/// How many steps the shrinking of a seeded stream may apply in all. That takes some seconds.
pub const BUDGET: usize = 500_000;

/// Steps that fail a check at the last of them.
#[derive(Clone, Debug)]
pub struct Failure {
    /// The steps.
    pub steps: Vec<Step>,
    /// What the check said, or the message of its panic.
    pub problem: String,
}

impl Failure {
    /// Runs `check` over `steps`, up to the first that fails it or panics.
    pub fn find(
        steps: impl IntoIterator<Item = Step>,
        mut check: impl FnMut(&Step) -> Result<(), String>,
    ) -> Option<Self> {
        let mut taken = Vec::new();
        let outcome = catching_panics(|| {
            steps.into_iter().try_for_each(|step| {
                taken.push(step);
                check(&taken[taken.len() - 1])
            })
        });
        outcome.err().map(|problem| Self { steps: taken, problem })
    }

    /// Drops steps for as long as what is left fails in the same way, by delta debugging: first
    /// halves, then quarters, and so on down to single steps, until none can go.
    ///
    /// It begins no trial once it has applied `budget` steps, and gives the shortest case so far.
    pub fn shrink<Check>(mut self, mut budget: usize, new_check: impl Fn() -> Check) -> Self
    where
        Check: FnMut(&Step) -> Result<(), String>,
    {
        let mut size = self.steps.len().div_ceil(2);
        while budget > 0 && size > 0 {
            let length = self.steps.len();
            // Later steps depend on earlier ones, so they are tried first. The last one must stay.
            let mut end = length - 1;
            while end > 0 && budget > 0 {
                let start = end.saturating_sub(size);
                let rest = self.steps[..start].iter().chain(&self.steps[end..]);
                let counted = rest.cloned().inspect(|_| budget = budget.saturating_sub(1));
                let shorter = Self::find(counted, new_check());
                if let Some(shorter) = shorter.filter(|it| it.kind() == self.kind()) {
                    self = shorter;
                }
                end = start.min(self.steps.len() - 1);
            }
            if size > 1 || self.steps.len() == length {
                size /= 2;
            }
        }
        self
    }

    /// The first line of the problem without its figures, which change as steps are dropped.
    fn kind(&self) -> String {
        let first_line = self.problem.lines().next().unwrap_or_default();
        first_line.replace(|it: char| it.is_ascii_digit(), "")
    }

    /// Shrinks it, and tells which stream failed, where, and the commands of the short case.
    pub fn report<Check>(self, name: &str, budget: usize, new_check: impl Fn() -> Check) -> String
    where
        Check: FnMut(&Step) -> Result<(), String>,
    {
        let length = self.steps.len();
        // A stream applies each command to a venue of its own before it gives it out.
        if Self::find(self.steps.iter().cloned(), new_check()).is_none() {
            return format!(
                "{name} failed in the making of command {}: {}",
                length + 1,
                self.problem
            );
        }
        let Self { steps, problem } = self.shrink(budget, new_check);
        let (count, case) = (steps.len(), words::write(&steps));
        format!("{name} fails at command {length}: {problem}\n\n# Shortened to {count}.\n{case}")
    }
}

/// Runs a fresh check over `steps`.
///
/// # Panics
/// With the [report](Failure::report), if it fails.
pub fn check_steps<Check>(
    name: &str,
    steps: impl IntoIterator<Item = Step>,
    new_check: impl Fn() -> Check,
) where
    Check: FnMut(&Step) -> Result<(), String>,
{
    if let Some(failure) = Failure::find(steps, new_check()) {
        panic!("{}", failure.report(name, BUDGET, new_check));
    }
}

/// Runs a fresh check, made from the seed, over the first `length` steps of the [`streams`] of each
/// of [`seeds(count)`](seeds).
///
/// # Panics
/// With the [report](Failure::report) of the first stream that fails.
pub fn check_streams<Check>(count: u64, length: usize, new_check: impl Fn(u64) -> Check)
where
    Check: FnMut(&Step) -> Result<(), String>,
{
    for seed in seeds(count) {
        for (name, steps) in streams(seed) {
            check_steps(&name, steps.take(length), || new_check(seed));
        }
    }
}

thread_local! {
    /// Whether this thread's panics are being caught.
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
    /// The place and message of the last one that was.
    static CAUGHT: Cell<String> = const { Cell::new(String::new()) };
}

/// Turns a panic into an error, and keeps it from being printed, as shrinking may cause thousands.
fn catching_panics(run: impl FnOnce() -> Result<(), String>) -> Result<(), String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |info| match IS_CATCHING.get() {
            true => CAUGHT.set(info.to_string().replacen('\n', " ", 1)),
            false => print(info),
        }));
    });
    let was_catching = IS_CATCHING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(run));
    IS_CATCHING.set(was_catching);
    outcome.unwrap_or_else(|_| Err(CAUGHT.take()))
}
