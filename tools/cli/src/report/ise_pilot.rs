//! The ISE's quarterly figures on its Primary Market Makers.

use std::collections::BTreeMap;

use tapebook::Percent;
use tapebook_forensics::{PilotFigures, Quarter};
use tapebook_text::Record;

use crate::console::Console;
use crate::table::percent;

pub(super) fn threshold(typed: &str) -> Result<Percent, &'static str> {
    let percent = typed.parse().ok().filter(|it| (Percent::ZERO..=Percent::ALL).contains(it));
    percent.ok_or("expected a percentage from 0 to 100")
}

pub(super) fn print(
    quarters: &BTreeMap<Quarter, PilotFigures>,
    threshold: Percent,
    console: &mut Console,
) {
    if quarters.is_empty() {
        console.say("There are no trades in instruments with size_pro_rata.");
    }
    for (n, (quarter, figures)) in quarters.iter().enumerate() {
        if n > 0 {
            console.say("");
        }
        show(*quarter, figures, threshold, console);
        console.object(&record(*quarter, figures, threshold));
    }
}

fn record(quarter: Quarter, it: &PilotFigures, threshold: Percent) -> Record {
    let mut row = Record::new();
    row.text("quarter", quarter).number("facilitation_volume", it.facilitation);
    row.number("volume", it.small_orders.whole).number("small_volume", it.small_orders.part);
    row.number("pmm_small_volume", it.pmm_small_orders.part);
    row.number("maker_trades", it.pmm_trades.whole).number("pmm_trades", it.pmm_trades.part);
    row.number("maker_contracts", it.pmm_contracts.whole);
    row.number("pmm_contracts", it.pmm_contracts.part);
    for (field, share) in [
        ("small_percent", it.small_orders),
        ("pmm_small_percent", it.pmm_small_orders),
        ("pmm_trades_percent", it.pmm_trades),
        ("pmm_contracts_percent", it.pmm_contracts),
        ("pmm_small_of_volume_percent", it.pmm_small_of_volume()),
    ] {
        row.maybe(field, percent(share), Record::text);
    }
    row.text("threshold", threshold).flag("flagged", it.pmm_small_of_volume().is_over(threshold));
    row
}

fn show(quarter: Quarter, it: &PilotFigures, threshold: Percent, console: &mut Console) {
    console.say(format_args!(
        "{:<46}{:>12}{:>12}{:>9}",
        quarter.to_string(),
        "COUNT",
        "OUT OF",
        "PERCENT"
    ));
    for (label, share) in [
        ("1. small orders, of volume", it.small_orders),
        ("2. executed by PMMs, of small orders", it.pmm_small_orders),
        ("3. PMMs' trades, of market makers'", it.pmm_trades),
        ("4. PMMs' contracts, of market makers'", it.pmm_contracts),
        ("small orders executed by PMMs, of volume", it.pmm_small_of_volume()),
    ] {
        let percent = percent(share).unwrap_or("-".to_owned());
        console.say(format_args!("{label:<46}{:>12}{:>12}{percent:>9}", share.part, share.whole));
    }
    console.say(format_args!("{:<46}{:>12}", "facilitation, left out of volume", it.facilitation));
    let verdict = if it.pmm_small_of_volume().is_over(threshold) {
        "FLAGGED: over"
    } else {
        "Not flagged: at most"
    };
    console
        .say(format_args!("{verdict} {threshold}% of volume was small orders executed by PMMs."));
}
