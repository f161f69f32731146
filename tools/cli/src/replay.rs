//! `tapebook replay`.

use std::path::PathBuf;
use std::time::Duration;

use indicatif::ProgressBar;
use tapebook::{Action, Seq};
use tapebook_journal::Entry;

use crate::append::GROUP;
use crate::console::{Console, open_journal, progress_beside_output, tell_notices};
use crate::failure::{Failure, Outcome};

/// How long a follower waits before it looks for more.
const POLL: Duration = Duration::from_millis(25);

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tapebook replay day1 --from 100 --to 120\n  \
                        tapebook replay day1 --follow --json")]
pub struct Args {
    /// The journal's folder
    dir: PathBuf,
    /// Start at the command with this sequence number
    #[arg(long, value_name = "N")]
    from: Option<u64>,
    /// Stop after the command with this sequence number
    #[arg(long, value_name = "N")]
    to: Option<u64>,
    /// At the end, wait for more, and print each event as it becomes durable
    #[arg(long)]
    follow: bool,
}

impl Args {
    pub fn run(self, console: &mut Console) -> Outcome {
        let (from, to) = (self.from.unwrap_or(0), self.to.unwrap_or(u64::MAX));
        if from > to {
            return Err(Failure::Input(format!("--from {from} is after --to {to}")));
        }
        let journal = open_journal(&self.dir)?;
        let (before, last) = (from.saturating_sub(1), journal.last_seq().0);
        if before > last && !self.follow {
            return Err(Failure::Input(format!("--from {from} is past the last command, {last}")));
        }
        let mut replay = journal.replay_after(Seq(before.min(last)))?;
        tell_notices(replay.notices());
        console.follow_zone(replay.state());

        let bar = match self.follow {
            true => ProgressBar::hidden(),
            false => progress_beside_output("replaying", to.min(last).saturating_sub(before)),
        };
        while replay.state().seq().0 < to {
            match replay.step()? {
                Some(Entry::Command { seq: Seq(seq), command, events, .. }) => {
                    let events = if seq < from { &[] } else { events };
                    if let Action::Venue(_) = command.action {
                        let events = events.to_vec();
                        console.follow_zone(replay.state());
                        console.events(&events)?;
                    } else {
                        console.events(events)?;
                    }
                    if seq % GROUP as u64 == 0 {
                        bar.inc(GROUP as u64);
                    }
                }
                Some(_) => {}
                None if self.follow => {
                    console.flush()?;
                    std::thread::sleep(POLL);
                    replay.refresh()?;
                }
                None => break,
            }
        }
        Ok(())
    }
}
