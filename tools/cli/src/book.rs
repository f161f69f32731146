//! `tapebook book`.

use std::path::PathBuf;

use tapebook::{BookView, Level, Phase, Price, RestingOrder, Series, Side, Symbol, UnshownOrder};
use tapebook_text::{EventTable, Record, Word};

use crate::console::{Console, open_journal};
use crate::failure::Outcome;
use crate::look_up;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tapebook book day1 ABC --orders\n  \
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
        let unshown = book.filter(|_| self.orders).into_iter().flat_map(BookView::unshown);

        if console.json {
            let mut record = Record::new();
            record.text("symbol", &self.symbol).number("seq", past.seq.0).time("time", time);
            book.inspect(|&book| add_status(&mut record, book));
            depth.add_to(&mut record);
            if self.orders {
                record.list("unshown", unshown, add_unshown);
            }
            console.object(&record);
        } else {
            console.follow_zone(&past.state);
            let (symbol, time) = (Word(self.symbol.as_str()), console.table.local(time));
            console.say(format_args!("{symbol} after command {}, {time}", past.seq));
            book.inspect(|&book| show_status(console, book));
            depth.show(console);
            show_unshown(console, unshown);
        }
        Ok(())
    }
}

fn add_status(record: &mut Record, book: BookView<'_>) {
    record.text("phase", book.phase()).maybe("halted", book.halt(), Record::text);
    record.maybe("last_price", book.last_price(), Record::price);
    if *book.series() != Series::default() {
        record.object("series", Record::new().series(book.series()));
    }
    if let Some([bid, ask]) = book.autoquote() {
        record.object("autoquote", Record::new().price("bid", bid).price("ask", ask));
    }
    if book.indication().is_some() {
        record.object("indication", Record::new().indication(book.indication()));
    }
}

fn show_status(console: &mut Console, book: BookView<'_>) {
    let Series { class, right, strike, expiry, .. } = book.series();
    let series = [
        class.as_ref().map(|class| format!("class {}", Word(class.as_str()))),
        right.map(|right| right.to_string()),
        strike.map(|strike| format!("strike {strike:.2}")),
        expiry.map(|expiry| format!("expires {expiry}")),
    ];
    let series: Vec<_> = series.into_iter().flatten().collect();
    if !series.is_empty() {
        console.row("series", series.join(", "));
    }
    let halt = book.halt().map_or(String::new(), |it| format!(": {}", Word(it.name())));
    console.row("phase", format_args!("{}{halt}", book.phase()));
    if let Some(price) = book.last_price() {
        console.row("last price", format_args!("{price:.2}"));
    }
    if let Some([bid, ask]) = book.autoquote() {
        console.row("autoquote", format_args!("{bid:.2} bid, {ask:.2} offered"));
    }
    if matches!(book.phase(), Phase::Call | Phase::QuoteOnly) {
        console.row("indication", EventTable::indication(book.indication()));
    }
}

fn add_unshown(record: &mut Record, it: UnshownOrder) {
    record.text("participant", &it.order.participant).text("id", &it.order.id);
    record.number("order_number", it.order.number.0).text("side", it.side);
    record.maybe("price", it.price, Record::price).number("qty", it.open.0);
    record.number("filled", it.filled.0).text("tif", it.tif).text("capacity", it.capacity);
    record.terms(&it.terms);
}

fn show_unshown(console: &mut Console, all: impl Iterator<Item = UnshownOrder>) {
    for (n, UnshownOrder { order, side, price, open, tif, terms, .. }) in all.enumerate() {
        if n == 0 {
            console.say("NOT DISPLAYED");
        }
        let unpriced = if terms.peg.is_some() { "no price" } else { "market" };
        let price = price.map_or(unpriced.to_owned(), |price| format!("{price:.2}"));
        let (owner, id) = (Word(order.participant.as_str()), order.id.to_string());
        let conditions = console.table.conditions(tif, &terms);
        console.say(format_args!(
            "{side:<4}{price:>14} {open:>11}  {owner}/{}{conditions}",
            Word(&id)
        ));
    }
}

/// The best prices of a book.
pub struct Depth<'a> {
    pub book: Option<BookView<'a>>,
    pub levels: usize,
    /// Whether each level's orders are wanted.
    pub orders: bool,
}

impl Depth<'_> {
    fn side(&self, side: Side) -> Vec<(Level, Vec<RestingOrder>)> {
        let Some(book) = self.book else { return Vec::new() };
        let mut orders = book.orders(side).peekable();
        let mut queue = |price| {
            std::iter::from_fn(|| orders.next_if(|it| self.orders && it.price == price)).collect()
        };
        book.levels(side).take(self.levels).map(|level| (level, queue(level.price))).collect()
    }

    pub fn add_to(&self, record: &mut Record) {
        for (field, side) in [("bids", Side::Buy), ("asks", Side::Sell)] {
            record.list(field, self.side(side), |record, (level, queue)| {
                record.price("price", level.price).number("qty", level.qty.0);
                record.number("orders", level.orders);
                if self.orders {
                    record.list("queue", queue, |record, order| {
                        record.text("participant", &order.participant).text("id", &order.id);
                        record.number("order_number", order.number.0).number("qty", order.shown.0);
                        record.number("reserve", (order.open - order.shown).0);
                        record.number("filled", order.filled.0).text("tif", order.tif);
                        record.text("capacity", order.capacity).terms(&order.terms);
                    });
                }
            });
        }
    }

    /// Prints a ladder: offers above bids, so that the best of each meet in the middle.
    pub fn show(&self, console: &mut Console) {
        let (asks, bids) = (self.side(Side::Sell), self.side(Side::Buy));
        if asks.is_empty() && bids.is_empty() {
            return console.say("The displayed book is empty.");
        }
        let needs = |price: Price| format!("{price:.2}").rsplit('.').next().map_or(0, str::len);
        let decimals = asks.iter().chain(&bids).map(|(level, _)| needs(level.price)).max();
        console.say("SIDE         PRICE         QTY  ORDERS");
        let asks = asks.iter().rev().map(|level| ("ask", level));
        for (side, (level, queue)) in asks.chain(bids.iter().map(|level| ("bid", level))) {
            let price = format!("{:.*}", decimals.unwrap_or(0), level.price);
            console.say(format_args!("{side} {price:>14} {:>11} {:>7}", level.qty, level.orders));
            for &RestingOrder { ref participant, ref id, open, shown, tif, ref terms, .. } in queue
            {
                let (owner, id) = (Word(participant.as_str()), id.to_string());
                let mut rest = console.table.conditions(tif, terms);
                if open > shown {
                    rest += &format!(", {} in reserve", open - shown);
                }
                console.say(format_args!("{shown:>30}  {owner}/{}{rest}", Word(&id)));
            }
        }
    }
}
