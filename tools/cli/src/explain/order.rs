//! An order's life, for people and for programs.

use tapebook::{Date, Qty};
use tapebook_forensics::{OrderLife, QueuePlace, Standing};
use tapebook_text::{EventTable, Record};

use super::{latest_of, name, print_cut, row};
use crate::console::{Console, counted};
use crate::look_up::table_in;

pub(super) fn print(console: &mut Console, life: &OrderLife) {
    if console.json {
        return console.object(&record(life));
    }
    console.say(format_args!("Order {} of {}", name(&life.participant, &life.id), life.date));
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

fn record(life: &OrderLife) -> Record {
    let mut record = Record::new();
    record.text("participant", &life.participant).text("id", &life.id).text("date", life.date);
    if !life.dates.is_empty() {
        record.texts("dates", &Vec::from_iter(life.dates.iter().map(Date::to_string)));
    }
    record.list("events", &life.events, |record, it| {
        record.event(&it.event);
        if let Some(now) = it.standing {
            record.object("standing", &standing(now));
        }
    });
    record
}

pub(super) fn standing(standing: Standing) -> Record {
    let mut record = Record::new();
    match standing {
        Standing::Queued(it) => {
            record.text("state", "queued").number("open", it.open.0).price("price", it.price);
            record.number("orders_ahead", it.orders_ahead);
            record.number("shares_ahead", it.shares_ahead.0);
            record.number("shares_better", it.shares_better.0)
        }
        Standing::Unshown { open } => record.text("state", "unshown").number("open", open.0),
        Standing::Gone => record.text("state", "gone").number("open", 0),
    };
    record
}
