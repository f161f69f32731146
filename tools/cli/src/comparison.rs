//! What `whatif` and `diff` both print: participants side by side.

use tapebook_forensics::{Comparison, Fills};
use tapebook_text::{Record, Word};

use crate::console::Console;
use crate::table::Column::{Name, Number};
use crate::table::print_aligned;

/// Adds `participants`, with the two runs under the fields `names`.
pub fn add_participants(record: &mut Record, rows: &[Comparison], names: [&'static str; 2]) {
    record.list("participants", rows, |record, row| {
        record.text("participant", &row.participant).text("symbol", &row.symbol);
        record.flag("changed", row.before != row.after);
        for (name, fills) in names.into_iter().zip([row.before, row.after]) {
            let mut run = Record::new();
            run.number("fills", fills.count()).number("volume", fills.volume());
            run.number("bought", fills.bought()).number("sold", fills.sold());
            record.object(name, run.maybe("average_price", fills.average_price(), Record::price));
        }
    });
}

/// A figure that differs is shown as `before -> after`.
pub fn print_participants(console: &mut Console, rows: &[Comparison]) {
    if rows.is_empty() {
        return console.say("No one traded in either.");
    }
    let figures = |fills: Fills| {
        let average = fills.average_price().map_or("none".to_owned(), |it| format!("{it:.2}"));
        let [count, volume, bought, sold] =
            [fills.count(), fills.volume(), fills.bought(), fills.sold()].map(|it| it.to_string());
        [count, volume, bought, sold, average]
    };
    let cells = |row: &Comparison| {
        let names = [row.participant.as_str(), row.symbol.as_str()].map(|it| Word(it).to_string());
        let pairs = figures(row.before).into_iter().zip(figures(row.after));
        let cells =
            pairs.map(|(old, new)| if old == new { old } else { format!("{old} -> {new}") });
        names.into_iter().chain(cells).collect()
    };
    let numbers = ["fills", "volume", "bought", "sold", "average price"].map(Number);
    let columns = [&["participant", "symbol"].map(Name)[..], &numbers].concat();
    print_aligned(console, &columns, rows.iter().map(cells));
}
