//! A trade's explanation, for people and for programs.

use std::collections::BTreeSet;

use tapebook::OrderRef;
use tapebook_forensics::internal::{order_name, story_record, trades};
use tapebook_forensics::{Rival, TradeStory};
use tapebook_text::EventTable;

use super::order::ahead;
use super::print_cut;
use crate::console::{Console, row};

pub(super) fn print(console: &mut Console, story: &TradeStory) {
    if console.json {
        return console.object(&story_record(story));
    }
    console.use_zone(&story.timezone);
    let (table, prose) = (console.table.clone(), Prose::of(story));
    console.say(format_args!("Trade {}\n{}", story.trade.id, EventTable::HEADER.trim_end()));
    console.say(row(&table, &story.event));
    if let Some(bust) = story.busted {
        let time = table.local(bust.time);
        console.say(format_args!("It was busted by command {}, {time}.", bust.seq));
    }
    console.say(format_args!("\nWhat was decided\n  {}", prose.escape(&story.subject)));
    if let Some(place) = story.place {
        console.say(format_args!("  the order had {} open: {}", place.open, ahead(place)));
    }
    let parties = Vec::from_iter(story.trade.buy.iter().chain(&story.trade.sell));
    if !story.resting.is_empty() {
        console.say("\nWho was resting");
        print_resting(console, &story.resting, &parties, &prose);
    }

    console.say(if story.reported.is_some() { "\nWhat the feed reported" } else { "\nThe rule" });
    let names = Vec::from_iter(parties.iter().map(|it| format!("{}:", raw_name(it))));
    let is_ours = |step: &String| names.iter().any(|name| step.starts_with(name));
    print_cut(console, &story.steps, "step", is_ours, |at, step| {
        format!("{:>4}. {}", at + 1, prose.escape(step))
    });
    if story.trades.len() > 1 {
        console.say("\nAll the trades that came of it");
        print_cut(
            console,
            &story.trades,
            "trade",
            |it| *it == story.event,
            |_, it| row(&table, it),
        );
    }
}

fn print_resting(console: &mut Console, resting: &[Rival], parties: &[&OrderRef], prose: &Prose) {
    let table = console.table.clone();
    let name_of = |it: &Rival| order_name(&it.before.order.participant, &it.before.order.id);
    let width = resting.iter().map(|it| name_of(it).chars().count()).fold(5, usize::max).min(32);
    let line = |[order, side, price, open, shown, capacity, got, why]: [String; 8]| {
        let sizes = format!("{price:>10}  {open:>8}  {shown:>8}  {capacity:<12}  {got:>8}");
        format!("  {order:<width$}  {side:<4}  {sizes}  {why}").trim_end().to_owned()
    };
    let heads = ["ORDER", "SIDE", "PRICE", "OPEN", "SHOWN", "CAPACITY", "GOT", ""];
    console.say(line(heads.map(str::to_owned)));
    print_cut(
        console,
        resting,
        "order",
        |it| parties.contains(&&it.before.order),
        |_, it| {
            line([
                name_of(it),
                it.before.side.to_string(),
                it.before.price.map_or("market".to_owned(), |price| table.price(price)),
                it.before.open.to_string(),
                it.before.shown.to_string(),
                it.before.capacity.to_string(),
                it.got.to_string(),
                it.why_nothing.as_deref().map(|why| prose.escape(why)).unwrap_or_default(),
            ])
        },
    );
}

fn raw_name(order: &OrderRef) -> String {
    format!("{}/{}", order.participant, order.id)
}

/// The names in the rules' sentences that a table would quote, each as it is and as it is shown.
struct Prose(BTreeSet<(String, String)>);

impl Prose {
    fn of(story: &TradeStory) -> Self {
        let parties = trades(&story.trades).flat_map(|(_, it)| it.buy.iter().chain(&it.sell));
        let orders = story.resting.iter().map(|it| &it.before.order).chain(parties);
        let names = orders.map(|it| (raw_name(it), order_name(&it.participant, &it.id)));
        Self(names.filter(|(raw, shown)| raw != shown).collect())
    }

    fn escape(&self, mut sentence: &str) -> String {
        let mut out = String::new();
        while let Some(c) = sentence.chars().next() {
            // Of two names that begin alike, the longer sorts later.
            if let Some((raw, shown)) = self.0.iter().rfind(|it| sentence.starts_with(&it.0)) {
                out.push_str(shown);
                sentence = &sentence[raw.len()..];
                continue;
            }
            let is_hidden = !matches!(c, '"' | '\'' | '\\') && c.escape_debug().len() > 1;
            if is_hidden {
                out.extend(c.escape_unicode())
            } else {
                out.push(c)
            }
            sentence = &sentence[c.len_utf8()..];
        }
        out
    }
}
