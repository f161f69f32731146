//! `tapebook book`.

use std::path::PathBuf;

use tapebook::{
    BookView, MontageLine, Phase, Price, RestingOrder, Series, Side, Symbol, UnshownOrder,
};
use tapebook_forensics::internal::{Depth, add_status, add_unshown, order_name};
use tapebook_text::{Record, Word};

use crate::console::{Console, open_journal};
use crate::failure::Outcome;
use crate::look_up;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tapebook book day1 ABC --orders\n  \
                        tapebook book day1 ABC --montage\n  \
                        tapebook book day1 ABC --at 1500\n  \
                        tapebook book day1 ABC --at 2024-03-01T09:45:00 --json")]
pub struct Args {
    /// The journal's folder
    dir: PathBuf,
    /// The instrument
    symbol: Symbol,
    /// After all commands up to and at this sequence number or time, in the venue's zone by default
    #[arg(long, value_name = "SEQ|TIME")]
    at: Option<String>,
    /// List each price's queue, with reserves, and the orders that are not displayed
    #[arg(long)]
    orders: bool,
    /// List what each participant shows at each price, in round lots, with SIZE for the anonymous
    #[arg(long)]
    montage: bool,
    /// Show only the best N prices on each side
    #[arg(long, value_name = "N")]
    levels: Option<usize>,
}

impl Args {
    pub fn run(self, console: &mut Console) -> Outcome {
        let journal = open_journal(&self.dir)?;
        let (past, time) = look_up::past(&journal, self.at.as_deref())?;
        // One that is listed only later has an empty book.
        look_up::ever_listed(&journal, &past, &self.symbol)?;
        let book = past.state.book(&self.symbol);
        let depth = Depth { book, levels: self.levels.unwrap_or(usize::MAX), orders: self.orders };
        let montage = self.montage.then(|| depth.montage());
        let unshown = book.filter(|_| self.orders).into_iter().flat_map(BookView::unshown);

        if console.json {
            let mut record = Record::new();
            record.text("symbol", &self.symbol).number("seq", past.seq.0).time("time", time);
            book.inspect(|&book| add_status(&mut record, book));
            depth.add_to(&mut record);
            if self.montage {
                depth.add_montage(&mut record);
            }
            if self.orders {
                record.list("unshown", unshown, add_unshown);
            }
            console.object(&record);
        } else {
            console.follow_zone(&past.state);
            let (symbol, time) = (Word(self.symbol.as_str()), console.table.local(time));
            console.say(format_args!("{symbol} after command {}, {time}", past.seq));
            book.inspect(|&book| show_status(console, book));
            show_depth(&depth, console);
            montage.inspect(|montage| show_montage(console, montage));
            show_unshown(console, unshown);
        }
        Ok(())
    }
}

fn show_status(console: &mut Console, book: BookView<'_>) {
    let Series { class, right, strike, expiry, .. } = book.series();
    let series = [
        class.as_ref().map(|class| format!("class {}", Word(class.as_str()))),
        right.map(|right| right.to_string()),
        strike.map(|strike| format!("strike {}", console.table.price(strike))),
        expiry.map(|expiry| format!("expires {expiry}")),
    ];
    let series: Vec<_> = series.into_iter().flatten().collect();
    if !series.is_empty() {
        console.row("series", series.join(", "));
    }
    let halt = book.halt().map_or(String::new(), |it| format!(": {}", Word(it.name())));
    console.row("phase", format_args!("{}{halt}", book.phase()));
    if let Some(price) = book.last_price() {
        console.row("last price", console.table.price(price));
    }
    if let Some([bid, ask]) = book.autoquote() {
        let (bid, ask) = (console.table.price(bid), console.table.price(ask));
        console.row("autoquote", format_args!("{bid} bid, {ask} offered"));
    }
    if matches!(book.phase(), Phase::Call | Phase::QuoteOnly) {
        console.row("indication", console.table.indication(book.indication()));
    }
}

/// Each side best first, and then by time.
fn show_montage(console: &mut Console, [bids, asks]: &[Vec<MontageLine>; 2]) {
    if bids.is_empty() && asks.is_empty() {
        return;
    }
    let spell = prices_alike(console, bids.iter().chain(asks).map(|line| line.price));
    console.say("MONTAGE      PRICE         QTY  PARTICIPANT");
    for (side, lines) in [("bid", bids), ("ask", asks)] {
        for MontageLine { price, participant, qty, .. } in lines {
            let name = Word(participant.as_ref().map_or(Depth::ANONYMOUS, |it| it.as_str()));
            console.say(format_args!("{side} {:>14} {qty:>11}  {name}", spell(*price)));
        }
    }
}

/// How to write a column of `prices`: as fractions if those were asked for, or else with as many
/// decimals as any of them needs.
fn prices_alike<P: Iterator<Item = Price>>(
    console: &Console,
    prices: P,
) -> impl Fn(Price) -> String + use<P> {
    let needs = |price: Price| format!("{price:.2}").rsplit('.').next().map_or(0, str::len);
    let (table, decimals) = (console.table.clone(), prices.map(needs).max().unwrap_or(0));
    move |price| match table.has_fractions() {
        true => table.price(price),
        false => format!("{price:.decimals$}"),
    }
}

fn show_unshown(console: &mut Console, all: impl Iterator<Item = UnshownOrder>) {
    for (n, UnshownOrder { order, side, price, open, tif, terms, .. }) in all.enumerate() {
        if n == 0 {
            console.say("NOT DISPLAYED");
        }
        let unpriced = if terms.peg.is_some() { "no price" } else { "market" };
        let price = price.map_or(unpriced.to_owned(), |price| console.table.price(price));
        let name = order_name(&order.participant, &order.id);
        let conditions = console.table.conditions(tif, &terms);
        console.say(format_args!("{side:<4}{price:>14} {open:>11}  {name}{conditions}"));
    }
}

/// Prints a ladder: offers above bids, so that the best of each meet in the middle.
pub fn show_depth(depth: &Depth<'_>, console: &mut Console) {
    let (asks, bids) = (depth.side(Side::Sell), depth.side(Side::Buy));
    if asks.is_empty() && bids.is_empty() {
        return console.say("The displayed book is empty.");
    }
    let spell = prices_alike(console, asks.iter().chain(&bids).map(|level| level.price));
    console.say("SIDE         PRICE         QTY  ORDERS");
    let asks = asks.iter().rev().map(|level| ("ask", level));
    for (side, level) in asks.chain(bids.iter().map(|level| ("bid", level))) {
        let price = spell(level.price);
        console.say(format_args!("{side} {price:>14} {:>11} {:>7}", level.qty, level.orders));
        for &RestingOrder { ref order, open, shown, tif, ref terms, .. } in &level.queue {
            let mut rest = console.table.conditions(tif, terms);
            if open > shown {
                rest += &format!(", {} in reserve", open - shown);
            }
            let name = order_name(&order.participant, &order.id);
            console.say(format_args!("{shown:>30}  {name}{rest}"));
        }
    }
}
