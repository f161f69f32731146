//! `tapebook book`.

use std::path::PathBuf;

use tapebook::{BookView, Level, Price, RestingOrder, Seq, Side, State, Symbol};
use tapebook_journal::{Journal, Moment};
use tapebook_text::{EventTable, Record, Word, nearest, parse_time};

use crate::console::{Console, open_journal, tell_notices, zone};
use crate::failure::{Failure, Outcome};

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
    /// List the orders at each price, in their queue
    #[arg(long)]
    orders: bool,
    /// Show only the best N prices on each side
    #[arg(long, value_name = "N")]
    levels: Option<usize>,
}

impl Args {
    pub fn run(self, console: &mut Console) -> Outcome {
        let journal = open_journal(&self.dir)?;
        let moment = self.at.as_deref().map_or(Ok(Moment::End), |at| moment(&journal, at))?;
        let past = journal.state_at(moment)?;
        tell_notices(&past.notices);
        let book = past.state.book(&self.symbol);
        if book.is_none() {
            // One that is listed only later has an empty book.
            listed(&journal.state_at(Moment::End)?.state, &self.symbol)?;
        }
        let time = if let Moment::Time(time) = moment { time } else { past.state.time() };
        let depth = Depth { book, levels: self.levels.unwrap_or(usize::MAX), orders: self.orders };
        let halt = book.and_then(BookView::halt);

        if console.json {
            let mut record = Record::new();
            record.text("symbol", &self.symbol).number("seq", past.seq.0).time("time", time);
            depth.add_to(record.maybe("halted", halt, Record::text));
            console.object(&record);
        } else {
            let time = EventTable::new(zone(&past.state)).local(time);
            let halt = halt.map_or(String::new(), |it| format!(", halted: {}", Word(it.name())));
            let symbol = Word(self.symbol.as_str());
            console.say(format_args!("{symbol} after command {}, {time}{halt}", past.seq));
            depth.show(console);
        }
        Ok(())
    }
}

fn moment(journal: &Journal, at: &str) -> Outcome<Moment> {
    if let Ok(seq) = at.parse() {
        return Ok(Moment::Seq(Seq(seq)));
    }
    if let Ok(time) = at.parse() {
        return Ok(Moment::Time(time));
    }
    let end = journal.state_at(Moment::End)?.state;
    let time = parse_time(at, &zone(&end), Some(end.time()));
    time.map(Moment::Time).map_err(|error| Failure::Input(format!("--at {at:?}: {error}")))
}

/// The instrument `symbol`, or a failure that suggests another.
pub fn listed<'a>(state: &'a State, symbol: &Symbol) -> Outcome<BookView<'a>> {
    state.book(symbol).ok_or_else(|| {
        let symbols = state.books().map(|book| book.symbol().as_str());
        let hint = match (nearest(symbol.as_str(), symbols), state.books().len()) {
            (Some(nearest), _) => format!("; did you mean {}?", Word(nearest)),
            (None, 1..=8) => {
                let all = state.books().map(|book| Word(book.symbol().as_str()).to_string());
                format!("; it has {}", all.collect::<Vec<_>>().join(", "))
            }
            (None, _) => String::new(),
        };
        Failure::Input(format!("the journal has no symbol {}{hint}", Word(symbol.as_str())))
    })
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
                        record.number("order_number", order.number.0).number("qty", order.open.0);
                        record.number("filled", order.filled.0).text("tif", order.tif);
                        record.text("capacity", order.capacity);
                    });
                }
            });
        }
    }

    /// Prints a ladder: offers above bids, so that the best of each meet in the middle.
    pub fn show(&self, console: &mut Console) {
        let (asks, bids) = (self.side(Side::Sell), self.side(Side::Buy));
        if asks.is_empty() && bids.is_empty() {
            return console.say("The book is empty.");
        }
        let needs = |price: Price| format!("{price:.2}").rsplit('.').next().map_or(0, str::len);
        let decimals = asks.iter().chain(&bids).map(|(level, _)| needs(level.price)).max();
        console.say("SIDE         PRICE         QTY  ORDERS");
        let asks = asks.iter().rev().map(|level| ("ask", level));
        for (side, (level, queue)) in asks.chain(bids.iter().map(|level| ("bid", level))) {
            let price = format!("{:.*}", decimals.unwrap_or(0), level.price);
            console.say(format_args!("{side} {price:>14} {:>11} {:>7}", level.qty, level.orders));
            for RestingOrder { participant, id, open, tif, .. } in queue {
                let (participant, id) = (Word(participant.as_str()), id.to_string());
                console.say(format_args!("{open:>30}  {participant}/{} {tif}", Word(&id)));
            }
        }
    }
}
