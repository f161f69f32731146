//! `tapebook report`. A report is a [`Name`], and a module that lays out its rows.

mod alerts;
mod depository;
mod ise_pilot;
mod positions;
mod raes;

use std::path::PathBuf;

use tapebook::{Participant, Percent, Symbol};
use tapebook_forensics::PilotFigures;

use crate::console::{Console, open_journal};
use crate::failure::{Failure, Outcome};
use crate::{look_up, table};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Name {
    /// What each participant has bought less what it has sold, and its fees
    Positions,
    /// For each quarter, the part of small orders and of Primary Market Makers in ISE trading
    IsePilot,
    /// For each class and review period, each market maker's share in person and of RAES
    Raes,
    /// Violations and alerts, by participant and rule
    #[value(alias = "violations")]
    Alerts,
    /// The depository's items that wait for approval or recycle, and why
    Pending,
    /// Each depository account's cash, cap and positions
    Balances,
    /// Each depository account's cash and positions at the close of each day
    EndOfDay,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tapebook report day1 positions\n  \
                        tapebook report day1 positions --participant ALFA --at 12:00 --json\n  \
                        tapebook report day1 alerts --symbol ABC\n  \
                        tapebook report day1 pending --at 15:05\n  \
                        tapebook report year1 ise-pilot --threshold 35")]
pub struct Args {
    /// The journal's folder
    dir: PathBuf,
    /// Which report
    #[arg(ignore_case = true)]
    name: Name,
    /// After all commands up to and at this sequence number or time, in the venue's zone by default
    #[arg(long, value_name = "SEQ|TIME")]
    at: Option<String>,
    /// For ise-pilot: flag a quarter in which PMMs' small orders are over this share [default: 40]
    #[arg(long, value_name = "PERCENT", value_parser = ise_pilot::threshold)]
    threshold: Option<Percent>,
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
        self.admits_participant(participant)
            && self.symbol.as_ref().is_none_or(|only| only == symbol)
    }

    fn admits_participant(&self, participant: &Participant) -> bool {
        self.participant.as_ref().is_none_or(|only| only == participant)
    }
}

impl Args {
    pub fn run(self, console: &mut Console) -> Outcome {
        self.check_options()?;
        let journal = open_journal(&self.dir)?;
        let (past, _) = look_up::past(&journal, self.at.as_deref())?;
        let depository = past.state.depository();
        let is_paper = |it: &&Symbol| depository.is_some_and(|at| at.money_market(it).is_some());
        if let Some(symbol) = self.only.symbol.as_ref().filter(|it| !is_paper(it)) {
            look_up::ever_listed(&journal, &past, symbol)?;
        }
        match self.name {
            Name::Positions => positions::table(&past.state, &self.only).print(console),
            Name::IsePilot => {
                let symbol = self.only.symbol.as_ref();
                let quarters = tapebook_forensics::ise_pilot(&journal, &past, symbol)?;
                ise_pilot::print(
                    &quarters,
                    self.threshold.unwrap_or(PilotFigures::THRESHOLD),
                    console,
                );
            }
            Name::Raes => {
                let shares = tapebook_forensics::raes_shares(&journal, &past)?;
                raes::table(&shares, &self.only).print(console);
            }
            Name::Alerts => {
                let wanted = |alert: &_| alerts::is_wanted(alert, &self.only);
                console.follow_zone(&past.state);
                alerts::print(&tapebook_forensics::alerts(&journal, &past, wanted)?, console);
            }
            Name::Pending => depository::pending(&past.state, &self.only).print(console),
            Name::Balances => depository::balances(&past.state, &self.only).print(console),
            Name::EndOfDay => {
                let days = tapebook_forensics::closing_balances(&journal, &past)?;
                depository::end_of_day(&days, &self.only).print(console);
            }
        }
        Ok(())
    }

    fn check_options(&self) -> Outcome {
        let unused = match self.name {
            name if self.threshold.is_some() && !matches!(name, Name::IsePilot) => "--threshold",
            Name::IsePilot if self.only.participant.is_some() => "--participant",
            Name::Raes if self.only.symbol.is_some() => "--symbol",
            _ => return Ok(()),
        };
        Err(Failure::Input(format!("this report takes no {unused}")))
    }
}
