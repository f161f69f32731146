//! `tapebook repair`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use tapebook_journal::Repair;
use tapebook_text::Record;

use crate::console::{Console, counted};
use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
#[command(after_help = "A repair cuts the journal back to the last command that can be trusted, \
                        and keeps every original file. If a backup has the damaged file whole, \
                        put that back instead.")]
pub struct Args {
    /// The journal's folder
    dir: PathBuf,
    /// Carry the plan out. Without this, a terminal is asked, and otherwise nothing changes
    #[arg(long, visible_alias = "yes")]
    apply: bool,
}

impl Args {
    pub fn run(self, console: &mut Console) -> Outcome {
        let repair = Repair::plan(&self.dir)?;
        let steps: Vec<String> = repair.steps().map(|step| step.to_string()).collect();
        let (last, lost) = (repair.last_seq(), repair.lost());
        let mut record = Record::new();
        record.flag("needed", repair.is_needed()).maybe("damage", repair.damage(), Record::text);
        record.number("last_seq", last.0).texts("steps", &steps);
        record.maybe("lost_from", lost.as_ref().map(|lost| lost.start().0), Record::number);
        record.maybe("lost_to", lost.as_ref().map(|lost| lost.end().0), Record::number);
        if !repair.is_needed() {
            console.object(record.flag("applied", false));
            console.say(format_args!("The journal is sound up to its last command, {last}."));
            return Ok(());
        }

        repair.damage().inspect(|damage| console.row("damage", damage));
        console.row("kept", format_args!("the commands up to {last}"));
        match lost.map(|lost| (lost.start().0, lost.end().0)) {
            Some((from, to)) => {
                let count = counted(to - from + 1, "command");
                console.row("lost", format_args!("{count}, from {from} to {to}"));
            }
            None => console.row("lost", "no command that is known to have been written"),
        }
        (1..).zip(&steps).for_each(|(n, step)| console.row(&format!("step {n}"), step));
        console.flush()?;

        let applies = self.apply || (!console.json && is_confirmed(console)?);
        if applies {
            repair.apply()?;
        }
        console.object(record.flag("applied", applies));
        if !applies {
            return Err(Failure::Check("nothing was changed; --apply carries the plan out".into()));
        }
        console.say(format_args!("Repaired. The journal ends at command {last}."));
        Ok(())
    }
}

fn is_confirmed(console: &mut Console) -> Outcome<bool> {
    if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
        return Ok(false);
    }
    console.say("Carry this out? [y/N]");
    console.flush()?;
    let answer = io::stdin().lines().next().and_then(Result::ok).unwrap_or_default();
    Ok(matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"))
}
