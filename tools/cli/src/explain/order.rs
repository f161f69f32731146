//! An order's life, for people and for programs.

use std::ops::ControlFlow;

use tapebook::Qty;
use tapebook_forensics::internal::{latest_of, order_name, write_life};
use tapebook_forensics::{Investigation, OrderLife, QueuePlace, Standing};
use tapebook_text::EventTable;

use super::cut::Cut;
use crate::console::{Console, counted, row};
use crate::failure::Outcome;

pub(super) fn print(console: &mut Console, case: &Investigation<'_>, life: &OrderLife) -> Outcome {
    if console.json {
        let mut printed = Ok(());
        write_life(case, life, |piece| {
            printed = console.stream(piece);
            if printed.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        return printed;
    }
    console.say(format_args!("Order {} of {}", order_name(&life.participant, &life.id), life.date));
    if life.dates.len() > 1 {
        let dates = latest_of(&life.dates);
        console.say(format_args!("The id was used on {dates}. --date picks another."));
    }
    console.say(format_args!("\n{}", EventTable::HEADER.trim_end()));
    console.use_zone(&life.timezone);
    let mut cut = Cut::new(life.event_count, "event");
    Ok(case.each_event(life, |it| {
        if cut.shows_next(console, false) {
            console.say(row(&console.table, &it.event));
            if let Some(now) = it.standing {
                console.say(format_args!("{:10}then {}", "", in_words(&console.table, now)));
            }
        }
        ControlFlow::Continue(())
    })?)
}

fn in_words(table: &EventTable, standing: Standing) -> String {
    match standing {
        Standing::Queued(it) => {
            format!("{} open at {}, {}", it.open, table.price(it.price), ahead(it))
        }
        Standing::Unshown { open, .. } => format!("{open} open, off the displayed book"),
        _ => "off the book".to_owned(),
    }
}

pub(super) fn ahead(place: QueuePlace) -> String {
    let here = match place.orders_ahead {
        0 => "first in the queue".to_owned(),
        orders => {
            let shares = counted(place.qty_ahead.0, "share");
            format!("{} and {shares} ahead", counted(orders, "order"))
        }
    };
    match place.qty_better {
        Qty::ZERO => here,
        better => format!("{here}; {} at better prices", counted(better.0, "share")),
    }
}
