//! `tapebook explain`.

mod cut;
mod item;
mod order;
mod trade;

use std::path::PathBuf;

use cut::print_cut;
use tapebook::{Date, Id, OrderNumber, Participant, TradeId};
use tapebook_forensics::Investigation;
use tapebook_text::parse_date;

use crate::console::{Console, open_journal, row};
use crate::failure::Outcome;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tapebook explain day1 --trade 17\n  \
                        tapebook explain day1 --participant ALFA --id 42\n  \
                        tapebook explain day1 --sender ALFA --item 7\n  \
                        tapebook explain day1 --participant ALFA --id 42 --date 2024-03-01 --json")]
#[command(group = clap::ArgGroup::new("what").required(true))]
pub struct Args {
    /// The journal's folder
    dir: PathBuf,
    /// The trade with this number
    #[arg(long, value_name = "N", group = "what")]
    trade: Option<u64>,
    /// An order of this participant
    #[arg(long, value_name = "P", group = "what", requires = "id")]
    participant: Option<Participant>,
    /// The participant's id for the order
    #[arg(long, requires = "participant", conflicts_with_all = ["trade", "order"])]
    id: Option<Id>,
    /// An item that this participant sent to the depository
    #[arg(long, value_name = "P", group = "what", requires = "item")]
    sender: Option<Participant>,
    /// The sender's id for the item
    #[arg(long, value_name = "ID", requires = "sender")]
    #[arg(conflicts_with_all = ["trade", "order", "participant", "id"])]
    item: Option<Id>,
    /// The venue's date on which the order or item was entered [default: the latest with that id]
    #[arg(long, value_name = "D", value_parser = parse_date, conflicts_with_all = ["trade", "order"])]
    date: Option<Date>,
    /// The order to which the venue gave this number
    #[arg(long, value_name = "N", group = "what")]
    order: Option<u64>,
    /// Search the journal itself, and write nothing to its folder
    #[arg(long)]
    no_index: bool,
}

impl Args {
    pub fn run(self, console: &mut Console) -> Outcome {
        let journal = open_journal(&self.dir)?;
        if let Some((sender, id)) = self.sender.zip(self.item) {
            return item::explain(console, &journal, &sender, &id, self.date);
        }
        let case = match self.no_index {
            true => Investigation::new(&journal),
            false => Investigation::indexed(&journal),
        };
        if let Some(id) = self.trade {
            trade::print(console, &case.trade(TradeId(id))?);
        } else if let Some(number) = self.order {
            order::print(console, &case, &case.numbered(OrderNumber(number))?)?;
        } else if let Some((participant, id)) = self.participant.zip(self.id) {
            order::print(console, &case, &case.order(&participant, &id, self.date)?)?;
        }
        Ok(())
    }
}
