//! `tapebook credentials`.

use std::path::PathBuf;

use tapebook::{Capacity, Participant};
use tapebook_server::{Credentials, Grant};
use tapebook_text::{Record, Word};

use crate::console::{Console, counted};
use crate::failure::{Failure, Outcome};
use crate::table::{Column, Table};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tapebook credentials add ALFA --file members\n  \
                        tapebook credentials add BROKER --file members --capacity customer,firm\n  \
                        tapebook credentials revoke ALFA --file members")]
pub struct Args {
    #[command(subcommand)]
    job: Job,
}

#[derive(clap::Args)]
struct File {
    /// The credentials file. A running server sees each change
    #[arg(long, value_name = "FILE")]
    file: PathBuf,
}

#[derive(clap::Subcommand)]
enum Job {
    /// Make a secret, store its hash, and print it this once
    Add {
        /// Whom the secret acts as
        participant: Participant,
        #[command(flatten)]
        at: File,
        /// Let it give any command, in any name, and see everything
        #[arg(long)]
        operator: bool,
        /// On whose account it may trade: customer, firm, market_maker [default: firm,market_maker]
        #[arg(long, value_name = "C,...", value_delimiter = ',', value_parser = capacity)]
        #[arg(conflicts_with = "operator")]
        capacity: Vec<Capacity>,
    },
    /// Remove a participant's secrets, and end the connections that used them
    Revoke {
        /// Whose
        participant: Participant,
        #[command(flatten)]
        at: File,
        /// Only the secret with this id in the list
        #[arg(long)]
        id: Option<String>,
    },
    /// List the secrets' ids, and what each allows
    List(File),
}

fn capacity(text: &str) -> Result<Capacity, &'static str> {
    let name = text.trim().replace('-', "_");
    let found = Capacity::ALL.iter().find(|it| it.name().eq_ignore_ascii_case(&name));
    found.copied().ok_or("expected customer, firm or market_maker")
}

impl Args {
    pub fn run(self, console: &mut Console) -> Outcome {
        match self.job {
            Job::Add { participant, at, operator, capacity } => {
                let mut grant = Grant::new(participant);
                grant.is_operator = operator;
                grant.capacities = if capacity.is_empty() { grant.capacities } else { capacity };
                let secret = Credentials::new(at.file).add(grant)?;
                console.say(&secret);
                console.object(Record::new().text("secret", secret));
            }
            Job::Revoke { participant, at, id } => {
                let count = Credentials::new(&at.file).revoke(&participant, id.as_deref())? as u64;
                if count == 0 {
                    let (file, name) = (at.file.display(), Word(participant.as_str()));
                    let problem = format!("{file} has no such secret of {name}");
                    return Err(
                        Failure::Input(problem).and("`tapebook credentials list` shows all.")
                    );
                }
                console.say(format_args!("Revoked {}.", counted(count, "secret")));
                console.object(Record::new().number("revoked", count));
            }
            Job::List(at) => {
                let row = |(id, grant): (String, Grant)| {
                    let mut row = Record::new();
                    let capacities = Vec::from_iter(grant.capacities.iter().map(|it| it.name()));
                    row.text("participant", grant.participant).text("id", id);
                    row.flag("operator", grant.is_operator)
                        .text("capacities", capacities.join(","));
                    row
                };
                let rows = Credentials::new(at.file).list()?.into_iter().map(row).collect();
                let columns = &["participant", "id", "operator", "capacities"].map(Column::Name);
                Table { columns, rows, if_empty: "There are no secrets." }.print(console);
            }
        }
        Ok(())
    }
}
