//! `tapebook book`.

use std::path::PathBuf;

use tapebook::{
    BookView, MontageLine, Phase, Price, Qty, RestingOrder, Series, Side, Symbol, UnshownOrder,
};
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
            if let Some(montage) = &montage {
                add_montage(&mut record, montage);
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
            depth.show(console);
            montage.inspect(|montage| show_montage(console, montage));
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

/// The name of the anonymous shares.
const SIZE: &str = "SIZE";

fn add_montage(record: &mut Record, [bids, asks]: &[Vec<MontageLine>; 2]) {
    let mut sides = Record::new();
    for (field, lines) in [("bids", bids), ("asks", asks)] {
        sides.list(field, lines, |record, line| {
            record.text("participant", line.participant.as_ref().map_or(SIZE, |it| it.as_str()));
            record.price("price", line.price).number("qty", line.qty.0);
            record.flag("anonymous", line.participant.is_none());
        });
    }
    record.object("montage", &sides);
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
            let name = Word(participant.as_ref().map_or(SIZE, |it| it.as_str()));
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
        let price = price.map_or(unpriced.to_owned(), |price| console.table.price(price));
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

/// One price, with what is displayed there. That may be nothing, if its queue is wanted.
struct Rung {
    price: Price,
    qty: Qty,
    orders: u32,
    queue: Vec<RestingOrder>,
}

impl Depth<'_> {
    fn side(&self, side: Side) -> Vec<Rung> {
        let Some(book) = self.book else { return Vec::new() };
        let shown = book.levels(side).map(|it| Rung {
            price: it.price,
            qty: it.qty,
            orders: it.orders,
            queue: Vec::new(),
        });
        if !self.orders {
            return shown.take(self.levels).collect();
        }
        let (mut shown, mut orders) = (shown.peekable(), book.orders(side).peekable());
        let rungs = std::iter::from_fn(|| {
            let price = orders.peek()?.price;
            let queue = std::iter::from_fn(|| orders.next_if(|it| it.price == price)).collect();
            let rung = shown.next_if(|it| it.price == price);
            let (qty, orders) = rung.map_or((Qty::ZERO, 0), |it| (it.qty, it.orders));
            Some(Rung { price, qty, orders, queue })
        });
        // Only the prices that are displayed count towards the limit.
        let mut left = self.levels;
        let within = |rung: &Rung| {
            let has_room = left > 0;
            left = left.saturating_sub(usize::from(rung.qty > Qty::ZERO));
            has_room
        };
        rungs.take_while(within).collect()
    }

    /// The bids' lines and the offers', at the best displayed prices.
    fn montage(&self) -> [Vec<MontageLine>; 2] {
        [Side::Buy, Side::Sell].map(|side| {
            let lines = Vec::from_iter(self.book.into_iter().flat_map(|book| book.montage(side)));
            let prices = lines.chunk_by(|one, other| one.price == other.price);
            prices.take(self.levels).flatten().cloned().collect()
        })
    }

    /// `bids` and `asks` are always the displayed book, so prices that show nothing go apart.
    pub fn add_to(&self, record: &mut Record) {
        for (field, odd_field, side) in
            [("bids", "odd_bids", Side::Buy), ("asks", "odd_asks", Side::Sell)]
        {
            let (shown, odd) = self.side(side).into_iter().partition(|it| it.qty > Qty::ZERO);
            self.add_rungs(record, field, shown);
            if !Vec::is_empty(&odd) {
                self.add_rungs(record, odd_field, odd);
            }
        }
    }

    fn add_rungs(&self, record: &mut Record, field: &'static str, rungs: Vec<Rung>) {
        record.list(field, rungs, |record, level| {
            record.price("price", level.price).number("qty", level.qty.0);
            record.number("orders", level.orders);
            if self.orders {
                record.list("queue", level.queue, |record, order| {
                    record.text("participant", &order.participant).text("id", &order.id);
                    record.number("order_number", order.number.0).number("qty", order.shown.0);
                    record.number("reserve", (order.open - order.shown).0);
                    record.number("filled", order.filled.0).text("tif", order.tif);
                    record.text("capacity", order.capacity).terms(&order.terms);
                });
            }
        });
    }

    /// Prints a ladder: offers above bids, so that the best of each meet in the middle.
    pub fn show(&self, console: &mut Console) {
        let (asks, bids) = (self.side(Side::Sell), self.side(Side::Buy));
        if asks.is_empty() && bids.is_empty() {
            return console.say("The displayed book is empty.");
        }
        let spell = prices_alike(console, asks.iter().chain(&bids).map(|level| level.price));
        console.say("SIDE         PRICE         QTY  ORDERS");
        let asks = asks.iter().rev().map(|level| ("ask", level));
        for (side, level) in asks.chain(bids.iter().map(|level| ("bid", level))) {
            let price = spell(level.price);
            console.say(format_args!("{side} {price:>14} {:>11} {:>7}", level.qty, level.orders));
            for &RestingOrder { ref participant, ref id, open, shown, tif, ref terms, .. } in
                &level.queue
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
