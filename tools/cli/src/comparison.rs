//! What `whatif` and `diff` both print: participants side by side, commands and events.

use tapebook::{Command, Event};
use tapebook_forensics::{Comparison, Fills};
use tapebook_text::{Record, Spelling, Word};

use crate::console::Console;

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
    let heading = ["PARTICIPANT", "SYMBOL", "FILLS", "VOLUME", "BOUGHT", "SOLD", "AVERAGE PRICE"];
    let mut lines = vec![heading.map(str::to_owned).to_vec()];
    for row in rows {
        let names = [row.participant.as_str(), row.symbol.as_str()].map(|it| Word(it).to_string());
        let pairs = figures(row.before).into_iter().zip(figures(row.after));
        let cells =
            pairs.map(|(old, new)| if old == new { old } else { format!("{old} -> {new}") });
        lines.push(names.into_iter().chain(cells).collect());
    }
    let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max();
    let widths: Vec<_> = (0..heading.len()).filter_map(width).collect();
    for line in &lines {
        let cells = line.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            if column < 2 { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
        });
        console.say(cells.collect::<Vec<_>>().join("  "));
    }
}

pub fn command_words(command: &Command) -> String {
    let mut line = Vec::new();
    Record::new().command(command).write(Spelling::Words, &mut line);
    String::from_utf8_lossy(&line).trim_end().to_owned()
}

pub fn event_row(console: &Console, event: &Event) -> String {
    let mut line = Vec::new();
    console.table.write(event, &mut line);
    String::from_utf8_lossy(&line).trim_end().to_owned()
}
