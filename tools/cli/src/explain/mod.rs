//! `tapebook explain`.

mod item;
mod order;
mod trade;

use std::path::PathBuf;

use tapebook::{Date, Event, Id, OrderNumber, Participant, TradeId};
use tapebook_forensics::{ExplainError, Extent, Investigation};
use tapebook_text::{EventTable, parse_date};

use crate::console::{Console, counted, open_journal};
use crate::failure::{Failure, Outcome};

/// The most rows of one list that people are shown.
const SHOWN: usize = 40;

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
            false => Investigation::indexed(&journal, &self.dir),
        };
        if let Some(id) = self.trade {
            trade::print(console, &case.trade(TradeId(id))?);
        } else if let Some(number) = self.order {
            let Some(it) = case.numbered(OrderNumber(number))? else {
                return Err(Failure::Input(Extent::of(&journal)?.lacks_order(OrderNumber(number))));
            };
            order::print(console, &case.order(&it.participant, &it.id, Some(it.date))?);
        } else if let Some((participant, id)) = self.participant.zip(self.id) {
            order::print(console, &case.order(&participant, &id, self.date)?);
        }
        Ok(())
    }
}

impl From<ExplainError> for Failure {
    fn from(error: ExplainError) -> Self {
        match error {
            ExplainError::Journal(error) => error.into(),
            unknown => Self::Input(unknown.with_holdings()),
        }
    }
}

/// The row that `replay` prints for `event`.
fn row(table: &EventTable, event: &Event) -> String {
    let mut row = Vec::new();
    table.write(event, &mut row);
    String::from_utf8_lossy(&row).trim_end().to_owned()
}

/// Prints `items`. Of a long list, that is both ends and the items that `matter`, with a count in
/// each gap.
fn print_cut<T>(
    console: &mut Console,
    items: &[T],
    noun: &str,
    matters: impl Fn(&T) -> bool,
    line: impl Fn(usize, &T) -> String,
) {
    let (mut skipped, mut spare) = (0_u64, SHOWN / 4);
    for (at, item) in items.iter().enumerate() {
        if at >= SHOWN * 3 / 4 && at + SHOWN / 4 < items.len() {
            if spare == 0 || !matters(item) {
                skipped += 1;
                continue;
            }
            spare -= 1;
        }
        if skipped > 0 {
            let more = counted(std::mem::take(&mut skipped), &format!("more {noun}"));
            console.say(format_args!("  ... {more}; --json has all"));
        }
        console.say(line(at, item));
    }
}
