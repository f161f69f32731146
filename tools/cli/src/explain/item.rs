//! The life of one of the depository's items, and why it waited.

use tapebook::{Date, Id, Participant};
use tapebook_forensics::{internal::order_name, item_life};
use tapebook_journal::Journal;
use tapebook_text::EventTable;

use super::{print_cut, row};
use crate::console::Console;
use crate::failure::{Failure, Outcome};
use crate::look_up;

pub(super) fn explain(
    console: &mut Console,
    journal: &Journal,
    sender: &Participant,
    id: &Id,
    date: Option<Date>,
) -> Outcome {
    let (past, _) = look_up::past(journal, None)?;
    let name = order_name(sender, id);
    let Some(life) = item_life(journal, &past, sender, id, date)? else {
        let on = date.map(|date| format!(" on {date}")).unwrap_or_default();
        let problem = Failure::Input(format!("the depository took no item {name}{on}"));
        return Err(problem.and("An item goes by its sender and its sender's id."));
    };
    console.object(&life.record());
    console.follow_zone(&past.state);
    console.say(format_args!("Item {name} of {}: {}", life.date, life.status()));
    console.say(format_args!("\n{}", EventTable::HEADER.trim_end()));
    let table = console.table.clone();
    let line = |_, (event, why): &(_, String)| format!("{}\n{:10}{why}", row(&table, event), "");
    print_cut(console, &life.events, "event", |_| false, line);
    Ok(())
}
