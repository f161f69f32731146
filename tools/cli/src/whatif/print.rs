//! A what-if's findings, for people and for programs.

use indicatif::HumanCount;
use tapebook_forensics::internal::command_words;
use tapebook_forensics::{Conversion, Divergence, Share, WhatIf};
use tapebook_text::{Record, Word};

use crate::comparison::{add_participants, print_participants};
use crate::console::{Console, counted, row};
use crate::table::percent;

/// The most events of one command that the table shows for each run.
const SHOWN: usize = 20;

/// What the reader must know to weigh the figures.
fn notes(found: &WhatIf) -> Vec<String> {
    let mut notes =
        vec!["Participants do not react: each sends what it sent under the old rules.".to_owned()];
    if found.feed.is_some() {
        let note = "The imported feed was turned into orders, and its executions into the \
                    aggressors that they imply.";
        notes.push(note.to_owned());
    }
    notes.extend(found.followed.iter().map(|symbol| {
        let symbol = Word(symbol.as_str());
        format!("{symbol} still follows its feed. To match it, give it a model in the venue file.")
    }));
    notes.extend(found.strangers.iter().map(|name| {
        format!("The venue file names {}, who sends nothing in the journal.", Word(name.as_str()))
    }));
    notes
}

pub fn record(found: &WhatIf) -> Record {
    let mut record = Record::new();
    record.flag("diverged", found.divergence.is_some());
    add_participants(&mut record, &found.participants, ["before", "after"]);
    for (field, at) in
        [("divergence", &found.divergence), ("fill_divergence", &found.fill_divergence)]
    {
        let Some(Divergence { seq, command, before, after, .. }) = at else { continue };
        let mut inner = Record::new();
        inner.number("seq", seq.0).object("command", Record::new().command(command));
        for (field, events) in [("before", before), ("after", after)] {
            inner.list(field, events, |record, event| _ = record.event(event));
        }
        record.object(field, &inner);
    }
    record.list("no_longer_apply", &found.no_longer_apply, |record, lapsed| {
        record.text("type", &lapsed.kind).text("reason", lapsed.reason.code());
        record.number("count", lapsed.count).list("first", &lapsed.first, |record, (seq, it)| {
            record.number("seq", seq.0).command(it);
        });
    });
    record.number("now_accepted", found.now_accepted);
    if let Some(it) = &found.feed {
        let mut feed = Record::new();
        feed.number("orders", it.orders).number("amendments", it.amendments);
        feed.number("cancels", it.cancels).number("aggressors", it.aggressors);
        feed.number("requeued", it.requeued).number("hidden_left_out", it.hidden);
        feed.number("crosses_left_out", it.crosses).number("real_fills", it.reproduced.whole);
        feed.number("reproduced", it.reproduced.part).number("missed", missed(it).part);
        feed.number("spurious", it.spurious).number("unchanged", it.unchanged.part);
        feed.maybe("error_percent", percent(missed(it)), Record::text);
        record.object("feed", &feed);
    }
    record.texts("notes", &notes(found));
    record
}

pub fn table(console: &mut Console, found: &WhatIf) {
    notes(found).into_iter().for_each(|note| console.say(note));
    if let Some(it) = &found.feed {
        conversion(console, it);
    }
    console.say("");
    print_participants(console, &found.participants);

    match (&found.divergence, &found.fill_divergence) {
        (None, _) => console.say("\nThe runs never diverge."),
        (Some(first), fills) => {
            divergence(console, "runs first diverge", first);
            match fills {
                None => console.say("\nEvery fill is the same."),
                Some(fills) if fills.seq == first.seq => {}
                Some(fills) => divergence(console, "fills first differ", fills),
            }
        }
    }

    match found.no_longer_apply.iter().map(|lapsed| lapsed.count).sum() {
        0_u64 => console.say("\nEvery command still applies."),
        1 => console.say("\n1 command no longer applies:"),
        all => console.say(format_args!("\n{} no longer apply:", counted(all, "command"))),
    }
    for it in &found.no_longer_apply {
        let (count, kind, reason) = (it.count, &it.kind, it.reason);
        console.say(format_args!("  {count} of type {kind}, as {}: {reason}", reason.code()));
        for (seq, command) in &it.first {
            console.say(format_args!("{:>10}  {}", seq.0, command_words(command)));
        }
    }
    if found.now_accepted > 0 {
        console.say(format_args!(
            "Now accepted: {}.",
            counted(found.now_accepted, "rejected command")
        ));
    }
}

fn missed(conversion: &Conversion) -> Share {
    let Share { part, whole } = conversion.reproduced;
    Share { part: whole - part, whole }
}

fn conversion(console: &mut Console, it: &Conversion) {
    let share = |share: Share| {
        let percent = share.percent().map(|it| format!(" ({it}%)")).unwrap_or_default();
        format!(
            "{} of {}{percent}",
            HumanCount(share.part as u64),
            counted(share.whole as u64, "real fill")
        )
    };
    let made = [
        (it.orders, "order"),
        (it.amendments, "amendment"),
        (it.cancels, "cancel"),
        (it.aggressors, "aggressor"),
    ];
    console.say("");
    console.row("made", made.map(|(count, noun)| counted(count, noun)).join(", "));
    let requeued = counted(it.requeued, "order");
    console.row("requeued", format_args!("{requeued}, to keep the feed's queue order"));
    let (hidden, crosses) =
        (counted(it.hidden, "hidden execution"), counted(it.crosses, "auction"));
    console.row("left out", format_args!("{hidden}, {crosses}"));
    console.row("price-time", format_args!("gives back {}", share(it.reproduced)));
    let (missed, spurious) = (share(missed(it)), counted(it.spurious, "other"));
    console.row("method's error", format_args!("misses {missed}, and makes {spurious}"));
    console.row("these rules", format_args!("give back {}", share(it.unchanged)));
}

fn divergence(console: &mut Console, what: &str, at: &Divergence) {
    console.say(format_args!("\nThe {what} at command {}:", at.seq));
    console.say(format_args!("  {}", command_words(&at.command)));
    for (name, events) in [("before", &at.before), ("after", &at.after)] {
        console.say(format_args!("{name}:{}", if events.is_empty() { " no events" } else { "" }));
        for event in events.iter().take(SHOWN) {
            console.say(row(&console.table, event));
        }
        if events.len() > SHOWN {
            console.say(format_args!("  and {} more, which --json has", events.len() - SHOWN));
        }
    }
}
