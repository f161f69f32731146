//! An order's life, for people and for programs.

use tapebook::Qty;
use tapebook_forensics::{OrderLife, QueuePlace, Standing, latest_of, order_name, table_in};
use tapebook_text::EventTable;

use super::{print_cut, row};
use crate::console::{Console, counted};

pub(super) fn print(console: &mut Console, life: &OrderLife) {
    if console.json {
        return console.object(&life.record());
    }
    console.say(format_args!("Order {} of {}", order_name(&life.participant, &life.id), life.date));
    if life.dates.len() > 1 {
        let dates = latest_of(&life.dates);
        console.say(format_args!("The id was used on {dates}. --date picks another."));
    }
    console.say(format_args!("\n{}", EventTable::HEADER.trim_end()));
    let table = table_in(&life.timezone);
    print_cut(
        console,
        &life.events,
        "event",
        |_| false,
        |_, it| match it.standing {
            Some(now) => format!("{}\n{:10}then {}", row(&table, &it.event), "", in_words(now)),
            None => row(&table, &it.event),
        },
    );
}

fn in_words(standing: Standing) -> String {
    match standing {
        Standing::Queued(it) => format!("{} open at {:.2}, {}", it.open, it.price, ahead(it)),
        Standing::Unshown { open } => format!("{open} open, off the displayed book"),
        Standing::Gone => "off the book".to_owned(),
    }
}

pub(super) fn ahead(place: QueuePlace) -> String {
    let here = match place.orders_ahead {
        0 => "first in the queue".to_owned(),
        orders => {
            let shares = counted(place.shares_ahead.0, "share");
            format!("{} and {shares} ahead", counted(orders, "order"))
        }
    };
    match place.shares_better {
        Qty::ZERO => here,
        better => format!("{here}; {} at better prices", counted(better.0, "share")),
    }
}
