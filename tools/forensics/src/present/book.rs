//! A book as JSON.

use tapebook::{BookView, MontageLine, Price, Qty, RestingOrder, Series, Side, UnshownOrder};
use tapebook_text::Record;

/// The best prices of a book.
pub struct Depth<'a> {
    /// The book, or `None` for one that is not yet listed.
    pub book: Option<BookView<'a>>,
    /// How many displayed prices are wanted on each side.
    pub levels: usize,
    /// Whether each level's orders are wanted.
    pub orders: bool,
}

/// One price, with what is displayed there. That may be nothing, if its queue is wanted.
#[derive(Clone, Debug)]
pub struct Rung {
    /// The price.
    pub price: Price,
    /// The size shown there.
    pub qty: Qty,
    /// How many orders show it.
    pub orders: u32,
    /// Its orders, first in the queue first, if they were wanted.
    pub queue: Vec<RestingOrder>,
}

impl Depth<'_> {
    /// The name under which SuperMontage shows all that is anonymous.
    pub const ANONYMOUS: &'static str = "SIZE";

    /// The prices on one side, best first.
    pub fn side(&self, side: Side) -> Vec<Rung> {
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
    pub fn montage(&self) -> [Vec<MontageLine>; 2] {
        [Side::Buy, Side::Sell].map(|side| {
            let lines = Vec::from_iter(self.book.into_iter().flat_map(|book| book.montage(side)));
            let prices = lines.chunk_by(|one, other| one.price == other.price);
            prices.take(self.levels).flatten().cloned().collect()
        })
    }

    /// Adds [`Depth::montage`], as `montage`.
    pub fn add_montage(&self, record: &mut Record) {
        let mut sides = Record::new();
        for (field, lines) in ["bids", "asks"].into_iter().zip(self.montage()) {
            sides.list(field, lines, |record, line| {
                let name = line.participant.as_ref().map_or(Self::ANONYMOUS, |it| it.as_str());
                record.text("participant", name).price("price", line.price);
                record.number("qty", line.qty.0).flag("anonymous", line.participant.is_none());
            });
        }
        record.object("montage", &sides);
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
                record.list("queue", level.queue, |record, it| {
                    record.text("participant", &it.order.participant).text("id", &it.order.id);
                    record.number("order_number", it.order.number.0).number("qty", it.shown.0);
                    record.number("reserve", (it.open - it.shown).0);
                    record.number("filled", it.filled.0).text("tif", it.tif);
                    record.text("capacity", it.capacity).terms(&it.terms);
                });
            }
        });
    }
}

/// Adds the phase of `book`, and whatever else it has besides orders.
pub fn add_status(record: &mut Record, book: BookView<'_>) {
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

/// Adds the fields of an order that is off the displayed book.
pub fn add_unshown(record: &mut Record, it: UnshownOrder) {
    record.text("participant", &it.order.participant).text("id", &it.order.id);
    record.number("order_number", it.order.number.0).text("side", it.side);
    record.maybe("price", it.price, Record::price).number("qty", it.open.0);
    record.number("filled", it.filled.0).text("tif", it.tif).text("capacity", it.capacity);
    record.terms(&it.terms);
}
