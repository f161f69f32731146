//! `tapebook report`. A report is a [`Name`], and a module that gives its [`Table`].

mod positions;
mod table;

use std::path::PathBuf;

use table::Table;
use tapebook::{Participant, Symbol};

use crate::console::{Console, open_journal};
use crate::failure::Outcome;
use crate::look_up;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Name {
    /// What each participant has bought less what it has sold, and its fees
    Positions,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tapebook report day1 positions\n  \
                        tapebook report day1 positions --participant ALFA --at 12:00 --json")]
pub struct Args {
    /// The journal's folder
    dir: PathBuf,
    /// Which report
    #[arg(ignore_case = true)]
    name: Name,
    /// After all commands up to and at this sequence number or time, in the venue's zone by default
    #[arg(long, value_name = "SEQ|TIME")]
    at: Option<String>,
    #[command(flatten)]
    only: Filter,
}

#[derive(clap::Args)]
struct Filter {
    /// Only this participant's rows
    #[arg(long)]
    participant: Option<Participant>,
    /// Only this instrument's rows
    #[arg(long)]
    symbol: Option<Symbol>,
}

impl Filter {
    fn admits(&self, participant: &Participant, symbol: &Symbol) -> bool {
        self.participant.as_ref().is_none_or(|only| only == participant)
            && self.symbol.as_ref().is_none_or(|only| only == symbol)
    }
}

impl Args {
    pub fn run(self, console: &mut Console) -> Outcome {
        let journal = open_journal(&self.dir)?;
        let (past, _) = look_up::past(&journal, self.at.as_deref())?;
        self.only.symbol.iter().try_for_each(|it| look_up::ever_listed(&journal, &past, it))?;
        let table: Table = match self.name {
            Name::Positions => positions::table(&past.state, &self.only),
        };
        table.print(console);
        Ok(())
    }
}
