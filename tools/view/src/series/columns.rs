//! Downsampling without knowing the length: columns double in width whenever they are too many.

use std::fmt::Display;

use serde::{Serialize, Serializer};
use tapebook::{BookView, Event, EventKind, HaltReason, Price, Seq, Side, Timestamp};

use super::Axis;

const COLUMNS: u64 = 1024;
/// The prices kept on each side of a column.
const LEVELS: usize = 32;
/// The trades kept in a column. It counts them all.
const TRADES: usize = 4;

/// A place on both axes.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Point {
    seq: u64,
    #[serde(serialize_with = "as_text")]
    nanos: u64,
}

impl Point {
    pub fn new(seq: Seq, time: Timestamp) -> Self {
        Self { seq: seq.0, nanos: time.nanos() }
    }
}

#[derive(Clone, Copy, Serialize)]
struct Grid {
    #[serde(skip)]
    axis: Axis,
    origin: Point,
    /// A column is two to this power wide.
    #[serde(skip)]
    shift: u32,
}

impl Grid {
    fn index(self, point: Point) -> u64 {
        let offset = match self.axis {
            Axis::Time => point.nanos.saturating_sub(self.origin.nanos),
            Axis::Seq => point.seq - self.origin.seq,
        };
        offset >> self.shift
    }
}

#[derive(Serialize)]
pub(super) struct Columns {
    #[serde(flatten)]
    grid: Grid,
    /// Those that hold a command, in order.
    columns: Vec<Column>,
    halts: Vec<Halt>,
}

#[derive(Serialize)]
struct Column {
    /// Its last command, after which the book was read.
    #[serde(flatten)]
    end: Point,
    bids: Vec<Shown>,
    asks: Vec<Shown>,
    trades: Vec<Mark>,
    trade_count: u64,
    volume: u128,
}

/// A price and the size shown there.
#[derive(Serialize)]
struct Shown(#[serde(serialize_with = "as_text")] Price, u64);

#[derive(Serialize)]
struct Mark {
    id: u64,
    #[serde(flatten)]
    at: Point,
    #[serde(serialize_with = "as_text")]
    price: Price,
    qty: u64,
    aggressor: Option<&'static str>,
}

#[derive(Serialize)]
struct Halt {
    from: Point,
    to: Option<Point>,
    reason: String,
}

fn as_text<S: Serializer>(value: &impl Display, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(value)
}

impl Columns {
    pub fn new(axis: Axis, origin: Point, halt: Option<&HaltReason>) -> Self {
        let halt = halt.map(|it| Halt { from: origin, to: None, reason: it.to_string() });
        let grid = Grid { axis, origin, shift: 0 };
        Self { grid, columns: vec![Column::new(origin)], halts: Vec::from_iter(halt) }
    }

    /// Moves on to the command at `now`, before which the book was `before`.
    pub fn advance<'a>(&mut self, now: Point, before: impl FnOnce() -> Option<BookView<'a>>) {
        while self.grid.index(now) >= COLUMNS {
            self.widen();
        }
        match self.columns.last_mut() {
            Some(last) if self.grid.index(last.end) == self.grid.index(now) => last.end = now,
            _ => {
                self.sample(before());
                self.columns.push(Column::new(now));
            }
        }
    }

    /// Reads `book` into the last column.
    pub fn sample(&mut self, book: Option<BookView<'_>>) {
        let Some((book, last)) = book.zip(self.columns.last_mut()) else { return };
        [last.bids, last.asks] = [Side::Buy, Side::Sell].map(|side| {
            book.levels(side).take(LEVELS).map(|it| Shown(it.price, it.qty.0)).collect()
        });
    }

    pub fn note(&mut self, event: &Event) {
        let at = Point::new(event.seq, event.time);
        match (&event.kind, self.columns.last_mut(), self.halts.last_mut()) {
            (EventKind::Trade(it), Some(column), _) => {
                let aggressor = it.aggressor.map(Side::name);
                column.add(Mark { id: it.id.0, at, price: it.price, qty: it.qty.0, aggressor });
                column.trade_count += 1;
                column.volume += u128::from(it.qty.0);
            }
            (EventKind::Halted(it), ..) => {
                self.add_halt(Halt { from: at, to: None, reason: it.reason.to_string() });
            }
            (EventKind::Resumed(_), _, Some(halt)) => halt.to = Some(at),
            _ => {}
        }
    }

    /// Halts that no column parts become one, which bounds their number.
    fn add_halt(&mut self, halt: Halt) {
        let grid = self.grid;
        match self.halts.last_mut() {
            Some(last) if last.to.is_none_or(|to| grid.index(to) == grid.index(halt.from)) => {
                last.to = halt.to;
            }
            _ => self.halts.push(halt),
        }
    }

    fn widen(&mut self) {
        self.grid.shift += 1;
        for column in std::mem::take(&mut self.columns) {
            match self.columns.last_mut() {
                Some(last) if self.grid.index(last.end) == self.grid.index(column.end) => {
                    last.absorb(column);
                }
                _ => self.columns.push(column),
            }
        }
        std::mem::take(&mut self.halts).into_iter().for_each(|halt| self.add_halt(halt));
    }
}

impl Column {
    fn new(end: Point) -> Self {
        Self { end, bids: vec![], asks: vec![], trades: vec![], trade_count: 0, volume: 0 }
    }

    fn absorb(&mut self, later: Self) {
        (self.end, self.bids, self.asks) = (later.end, later.bids, later.asks);
        self.trade_count += later.trade_count;
        self.volume += later.volume;
        later.trades.into_iter().for_each(|mark| self.add(mark));
    }

    /// Keeps the highest and the lowest, so that no spike is lost, and of the rest the largest.
    fn add(&mut self, mark: Mark) {
        self.trades.push(mark);
        if self.trades.len() > TRADES {
            self.trades.sort_unstable_by_key(|it| (it.price, it.id));
            let least = (1..TRADES).min_by_key(|&at| self.trades[at].qty);
            self.trades.remove(least.unwrap_or(1));
        }
    }
}
